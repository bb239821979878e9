"""Numbers and headers that are typed as text."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from xlbatch.inputs.parsing.cell_values import Context, Unreadable, read_value
from xlbatch.inputs.parsing.numbers import parse_duration, parse_number
from xlbatch.inputs.parsing.units import Units
from xlbatch.inputs.schema.columns import INPUT_SHEETS, MARKET, SETTING_LIST
from xlbatch.inputs.schema.spelling import cleaned, folded
from xlbatch.inputs.tables.headers import match_heading, resembled

GROUPS = [*(sheet.columns for sheet in INPUT_SHEETS), SETTING_LIST]
COLUMNS = [column for group in GROUPS for column in group]
CONTEXT = Context(Units("$", "kg"), set, lambda doubt: None)


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("12", 12), (" 12.5\xa0", 12.5), ("12,5", 12.5), ("0,125", 0.125), (".5", 0.5), (",5", 0.5),
        ("1234,567", 1234.567), ("1 200,5", 1200.5), ("1\u202f200", 1200), ("1.200,50", 1200.5),
        ("1,200.50", 1200.5), ("1,200,000", 1.2e6), ("1.200.000", 1.2e6), ("1'200.5", 1200.5),
        ("12,34,567", 1234567), ("1e3", 1000), ("1,5E-03", 0.0015), ("+7", 7), ("'12", 12),
        ("$ 1,200.00", 1200), ("12,50 €", 12.5), ("EUR 12", 12), ("12EUR", 12), ("R$ 3,5", 3.5),
        ("Rs. 500", 500), ("12,- €", 12), ("12.", 12), ("１２３", 123), ("١٢", 12), ("0", 0),
    ],
)  # fmt: skip
def test_a_price_as_text(text, number):
    assert read_value(MARKET["Price"], text, CONTEXT) == number


@pytest.mark.parametrize(
    "text",
    ["1,2,3", "1.2.3", "12 34", "1,20.5", "1.200,5.0", "10²", "1/2", "½", "5-10", "5-", "--5", "1e",
     "1e999", "0x10", "1_000", "1 2 3", "about 5", "5?", "<5", "~5", "5 or 6", "$", "5 $ 6", "2x3",
     "01.02.2026", "−5", "$(5)", "-$5", "$-5", "Infinity", "NaN", "5 M", "5 000 000 000 000 000",
     "5 kg", "5 per 1000", "5 ¢", "1.5 000", "5 in"],
)  # fmt: skip
def test_text_that_is_no_price(text):
    with pytest.raises(Unreadable):
        read_value(MARKET["Price"], text, CONTEXT)


@pytest.mark.parametrize(
    ("text", "hours"),
    [("30:00", 30), ("1:30", 1.5), ("0:00:36", 0.01), ("1 day, 6:00:00", 30), ("500:15 h", 500.25)],
)
def test_a_duration_as_text(text, hours):
    assert parse_duration(text) == pytest.approx(hours * 3600)


@given(
    st.decimals(0, 10**9, places=4),
    st.integers(0, 4),
    st.sampled_from([("", "."), (",", "."), (".", ","), (" ", ","), ("'", "."), ("", ",")]),
)
def test_a_formatted_number_is_read_right_or_flagged(number, places, marks):
    text = f"{number:,.{places}f}".translate(str.maketrans(dict(zip(",.", marks, strict=True))))
    found = parse_number(text)
    assert float(f"{number:.{places}f}") in (found.value, found.if_grouped)


@settings(max_examples=1000)
@given(
    st.sampled_from(COLUMNS),
    st.text("0123456789.,' -+eE%$€():kgh/²٣", max_size=12) | st.text(max_size=12),
)
def test_any_text_gives_a_value_in_range_or_our_own_error(column, text):
    try:
        value = read_value(column, text, CONTEXT)
    except Unreadable as refusal:
        assert column.name in str(refusal)
        return
    if column.is_number:
        assert column.minimum <= value <= column.maximum or (column.is_limit and value == math.inf)


@settings(max_examples=500)
@given(
    st.sampled_from(GROUPS), st.data(), st.text(max_size=10) | st.text("()[] /$%kg_-*", max_size=8)
)
def test_a_header_never_names_a_column_that_it_does_not_spell(columns, data, tail):
    text = data.draw(st.sampled_from(["", *(column.name for column in columns)])) + tail
    heading = match_heading(text, columns)
    assert heading is None or folded(heading.column.name.split()[0]) in folded(text)
    assert resembled(text, columns) in (None, *columns)


@pytest.mark.parametrize("columns", GROUPS)
def test_each_name_with_a_unit_is_its_own_column(columns):
    for column in columns:
        for text in (column.name, f"{column.name.upper()} ($/kg)", column.name.replace(" ", "_")):
            assert match_heading(text, columns).column is column


@given(st.text())
def test_a_cleaned_name_still_matches_what_was_typed(text):
    assert cleaned(cleaned(text)) == cleaned(text)
    assert folded(cleaned(text)) == folded(text)
