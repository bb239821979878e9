"""Keep, add or replace; cash flow; payback."""

import numpy as np
import pytest

from tests.support.cases import expected_profit
from tests.support.explained import explained, explained_case, kettle, settings
from xlbatch.analysis.explain.investment import periods_to_repay
from xlbatch.report.sentences import payback_sentence, what_to_build


def retrofit(sizes, max_units=1, **market):
    stage = {"Stage": "Kettle", "Type": "Batch", "Size unit": "L", "Max units": max_units}
    inputs = kettle(
        Settings=settings(Mode="Retrofit"),
        Stages=[stage | {"Installed size": 1000, "Installed units": 1}],
        Sizes=[{"Stage": "Kettle", "Size": size, "Price": price} for size, price in sizes.items()],
        Market=[{"Period": "All", "Product": "Jam", "Price": 3, "Max demand": 9000} | market],
    )
    return explained(inputs)[1].analysis


@pytest.mark.parametrize(
    ("sizes", "max_units", "action", "sentence"),
    [
        ({2000: 99_000}, 1, "keep", "Keep the installed plant"),
        ({1000: 6000, 2000: 9000}, 2, "add", "Add 1 × 1,000 L at Kettle, for $6,000."),
        ({1000: 9000, 2000: 6000}, 2, "replace", "Replace Kettle with 1 × 2,000 L, for $6,000."),
    ],
)
def test_keep_add_or_replace(sizes, max_units, action, sentence):
    found = retrofit(sizes, max_units)
    assert found.purchases[0].action == action
    assert what_to_build(found.problem, found.solution.design).startswith(sentence)


def test_a_retrofit_pays_back_from_its_gain_alone():
    # 4,000 kg more at $3 in each period.
    assert retrofit({2000: 18_000}, **{"Max stock": 0}).payback.periods == pytest.approx(1.5)


def test_the_baseline_is_plan_mode():
    net = explained_case("retrofit")[2].analysis.baseline.net
    assert net.sum() == pytest.approx(expected_profit("plan"), abs=0.01)


def test_no_payback_against_a_plant_that_has_no_plan():
    found = retrofit({2000: 18_000}, **{"Min demand": 8000})
    assert found.payback is None
    assert "alone cannot keep to the limits" in payback_sentence(found)


def test_discounting_delays_the_payback():
    sizes = [{"Stage": "Kettle", "Size": 1000, "Price": 15_000}]
    _, explanation = explained(kettle(Settings=settings(Discount_rate=0.25), Sizes=sizes))
    record = explanation.record()
    assert record["payback_periods"] == pytest.approx(1)
    assert record["discounted_payback_periods"] == pytest.approx(1 + 3000 / 9600)


def test_payback_counts_the_whole_capital_and_may_pass_the_horizon():
    sizes = [{"Stage": "Kettle", "Size": 1000, "Price": 60_000}]
    _, explanation = explained(kettle(Settings=settings(Capital_charge_factor=0.1), Sizes=sizes))
    assert explanation.record()["payback_periods"] is None
    assert payback_sentence(explanation.analysis).endswith("it would take 4 periods.")


@pytest.mark.parametrize(
    ("returns", "periods"),
    [([200, 0], 0.5), ([150, -100, 100], 2.5), ([150, -100], None), ([100 - 1e-12], 1)],
)
def test_the_capital_must_stay_paid(returns, periods):
    assert periods_to_repay(100, np.array(returns, float)) == periods


@pytest.mark.parametrize("case", ["economics", "shutdown", "retrofit"])
def test_the_cash_flow_adds_up_to_the_known_profit(case):
    inputs, _, explanation = explained_case(case)
    record = explanation.record()
    charge = inputs.problem.settings.capital_charge_factor * record["capital"]
    present = sum(row["present_value"] for row in record["cash_flow"])
    assert present - charge == pytest.approx(expected_profit(case), abs=0.01)
