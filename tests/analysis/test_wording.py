import pytest
from hypothesis import given
from hypothesis import strategies as st

from xlbatch.analysis.wording import figure, full_figure, listed, money, rounded_outward


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0, "0"),
        (1240.4, "1,240"),
        (100, "100"),
        (2.5, "2.5"),
        (0.0012345, "0.00123"),
        (3e20, "3e+20"),
    ],
)
def test_figures(value, text):
    assert figure(value) == text


@pytest.mark.parametrize(
    ("value", "currency", "text"),
    [
        (1500, "$", "$1,500"),
        (-2.5, "R$", "-R$2.50"),
        (15.146, "$", "$15.15"),
        (1500, "EUR", "1,500 EUR"),
        (1500, "kr.", "1,500 kr."),
        (1500, "円", "1,500 円"),
        (1500, "", "1,500"),
    ],
)
def test_money(value, currency, text):
    assert money(value, currency) == text


def test_lists():
    assert [listed("ABCDEF"[:count], 3) for count in (0, 1, 2, 4, 6)] == [
        *("", "A", "A and B", "A, B, C and D", "A, B, C and 3 more"),
    ]


@given(st.floats(1e-6, 1e11), st.sampled_from([1, -1]))
def test_a_rounded_remedy_is_safe_close_and_typed_as_shown(value, sign):
    rounded = rounded_outward(value, sign)
    assert -1e-12 <= sign * (rounded - value) / value <= 1e-3
    assert float(full_figure(rounded).replace(",", "")) == rounded
