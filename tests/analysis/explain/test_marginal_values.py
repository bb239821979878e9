"""Every figure is checked by solving again, with the brute force's own LP."""

from dataclasses import replace

import numpy as np
import pytest

from tests.report.reading import by_name, place_of, text_of
from tests.support.brute_force import operating_profit
from tests.support.explained import (
    explained,
    explained_case,
    inputs_of,
    kettle,
    real_plants,
    settings,
)
from tests.support.random_plants import random_problem
from xlbatch.analysis import plan_limits
from xlbatch.analysis.explain import whole_number_gains
from xlbatch.control import Stopped


def gains(explanation):
    values = explanation.analysis.marginal_values
    return {(value.limit.name, value.item, value.period): value.gain for value in values}


def relaxed_problems(problem):
    for limit in (plan_limits.MAX_DEMAND, *plan_limits.CAPACITIES, *plan_limits.COMMITMENTS):
        values = limit.values(problem)
        is_overtime = limit is plan_limits.OVERTIME_HOURS
        for item, period in np.argwhere(values > 0 if is_overtime else np.isfinite(values)):
            relaxed = values.copy()
            relaxed[item, period] = max(0, relaxed[item, period] + limit.sign)
            key = limit.name, limit.items(problem)[item], problem.periods.names[period]
            yield key, limit.with_values(problem, relaxed)
    products, ratio = problem.products, problem.settings.max_batch_ratio
    for name, more in zip(products.names, np.eye(len(products.names)), strict=True):
        larger = replace(products, max_batch=products.max_batch + more)
        yield ("Max batch", name, None), replace(problem, products=larger)
        if (products.min_campaign * more).any():
            less = replace(products, min_campaign=np.maximum(0, products.min_campaign - more))
            yield ("Min campaign", name, None), replace(problem, products=less)
    for part, limit in (("products", "Shelf life"), ("materials", "Shelf life of material")):
        items = getattr(problem, part)
        for name, more in zip(items.names, np.eye(len(items.names)), strict=True):
            if np.isfinite(items.shelf_life[more > 0]):
                longer = replace(items, shelf_life=items.shelf_life + more)
                yield (limit, name, None), replace(problem, **{part: longer})
    looser = replace(problem.settings, max_batch_ratio=ratio + 1)
    yield ("Max batch ratio", None, None), replace(problem, settings=looser)


def lower_fills(problem, values):
    """A Min fill that is listed is lowered as its row says, and any other by one point."""
    said = {value.item: value.eased_to for value in values if value.limit.name == "Min fill"}
    for stage in (stage for stage in problem.stages if stage.min_fill):
        lower = replace(stage, min_fill=said.get(stage.name, stage.min_fill - 0.01))
        stages = tuple(lower if other is stage else other for other in problem.stages)
        yield ("Min fill", stage.name, None), replace(problem, stages=stages)


def check_against_solving_again(inputs, answer, explanation):
    design, listed = answer.solution.design, gains(explanation)
    before = operating_profit(inputs.problem, design)
    fills = lower_fills(inputs.problem, explanation.analysis.marginal_values)
    for key, relaxed in (*relaxed_problems(inputs.problem), *fills):
        gain = operating_profit(relaxed, design) - before
        assert listed.pop(key, 0) == pytest.approx(gain, rel=1e-6, abs=1e-5), key
    assert not listed
    assert all(value.exact for value in explanation.analysis.marginal_values)


@pytest.mark.parametrize(
    ("seed", "discrete"),
    [(seed, False) for seed in range(30)] + [(seed, True) for seed in (2, 3, 5, 6, 8)],
)
def test_each_limit_of_a_random_plant(seed, discrete):
    inputs = inputs_of(random_problem(seed, discrete=discrete))
    answer, explanation = explained(inputs)
    if answer.solution:
        check_against_solving_again(inputs, answer, explanation)
    else:
        assert explanation.record()["marginal_values"] == []


def test_each_limit_of_real_plants():
    for inputs in real_plants(range(2, 12)) + real_plants((0, 2), discrete=True):
        answer, explanation = explained(inputs)
        if answer.solution:
            check_against_solving_again(inputs, answer, explanation)


@pytest.mark.parametrize("case", ["limits", "max-batch", "economics", "shutdown"])
def test_each_limit_of_a_stored_case(case):
    check_against_solving_again(*explained_case(case))


def test_an_hour_is_worth_what_it_makes():
    _, explanation = explained(kettle())
    assert gains(explanation) == pytest.approx({("Hours", None, p): 50 * 3 for p in ("P1", "P2")})


def test_neither_limit_gains_when_both_bind():
    # Demand fills the hours exactly, so some dual is positive though no limit gains alone.
    market = [{"Period": "All", "Product": "Jam", "Price": 3, "Max demand": 5000}]
    _, explanation = explained(kettle(Market=market))
    assert gains(explanation) == {}


def test_gain_stops_at_the_next_limit():
    market = [{"Period": "All", "Product": "Jam", "Price": 3, "Max demand": 5010}]
    _, explanation = explained(kettle(Market=market))
    assert gains(explanation)["Hours", None, "P2"] == pytest.approx(10 * 3)


def one_period(hours, **market):
    return {
        "Periods": [{"Period": "P1", "Hours": hours}],
        "Market": [{"Period": "P1", "Product": "Jam", "Price": 3, "Max demand": 9000} | market],
        "Settings": settings(Whole_batches=True),
    }


def test_an_hour_that_makes_room_for_no_whole_batch_gains_nothing():
    _, explanation = explained(kettle(**one_period(100)))
    assert gains(explanation) == {}


def test_an_hour_that_makes_room_for_a_whole_batch_gains_though_fractions_would_fit():
    _, explanation = explained(kettle(**one_period(99, **{"Max demand": 4750})))
    assert gains(explanation) == pytest.approx({("Hours", None, "P1"): 250 * 3})


def test_what_could_not_be_proved_is_called_an_estimate(monkeypatch):
    def too_slow(*_):
        raise Stopped

    monkeypatch.setattr(whole_number_gains, "proved_operating_profit", too_slow)
    answer, explanation = explained(inputs := kettle(**one_period(100)))
    (row,) = explanation.record()["marginal_values"]
    assert (row["gain"], row["exact"], row["estimate"]) == (pytest.approx(150), False, True)
    sheets = by_name(inputs, answer, explanation)
    summary, values = text_of(sheets["Summary"]), sheets["Marginal values"]
    assert "As an estimate, one more hour is worth most in P1: about $150." in summary
    assert "The marginal values of Hours, Max batch ratio and Max demand are estimates." in summary
    top, left = place_of(values, "Jam")
    assert values.cells[top + 1, left].style.number_format.startswith('"≈ "')


@pytest.mark.parametrize(("hours", "gaining"), [(15, ["P1"]), (20, ["P1", "P2"])])
def test_an_hour_may_make_room_for_a_new_campaign(hours, gaining):
    periods = [{"Period": "P1", "Hours": 100}, {"Period": "P2", "Hours": hours}]
    products = [{"Product": "Jam", "Changeover hours": 20}]
    _, explanation = explained(kettle(Periods=periods, Products=products))
    assert gains(explanation) == pytest.approx({("Hours", None, name): 150 for name in gaining})


def test_an_hour_of_overtime_is_worth_what_it_makes_less_its_costs():
    period = {"Period": "P1", "Hours": 100, "Hourly cost": 10}
    periods = [period | {"Overtime hours": 20, "Overtime cost": 30}]
    _, explanation = explained(kettle(Periods=periods))
    expected = {("Hours", None, "P1"): 140, ("Overtime hours", None, "P1"): 110}
    assert gains(explanation) == pytest.approx(expected)


def test_a_longer_shelf_life_lets_stock_wait_for_its_sale():
    hours = {"P1": 100, "P2": 0, "P3": 0}
    _, explanation = explained(
        kettle(
            Periods=[{"Period": name, "Hours": each} for name, each in hours.items()],
            Products=[{"Product": "Jam", "Shelf life": 1}],
            Market=[{"Period": "All", "Product": "Jam", "Price": 3, "Max demand": 1000}],
        )
    )
    assert gains(explanation)["Shelf life", "Jam", None] == pytest.approx(3000)


def test_min_campaign_costs_what_it_makes_in_vain():
    sheets = one_period(100, **{"Max demand": 1000, "Production cost": 1}) | {"Settings": []}
    _, explanation = explained(
        kettle(**sheets, Products=[{"Product": "Jam", "Min campaign": 1500}])
    )
    assert gains(explanation)["Min campaign", "Jam", None] == pytest.approx(1)


def test_min_fill_is_lowered_far_enough_to_let_the_product_through():
    stages = [{"Stage": "Kettle", "Type": "Batch", "Min fill": 0.5}]
    _, explanation = explained(
        kettle(Stages=stages, Products=[{"Product": "Jam", "Max batch": 112}])
    )
    (value,) = explanation.analysis.marginal_values
    assert (value.limit.name, value.eased_to) == ("Min fill", 0.22)
    assert value.gain == pytest.approx(20 * 112 * 3)


def test_what_max_capital_costs():
    # The 2,000 L kettle meets all demand: 8,000 kg more at $3, for $4,000 more.
    prices = {1000: 1000, 2000: 5000, 4000: 9000}
    sizes = [{"Stage": "Kettle", "Size": size, "Price": price} for size, price in prices.items()]
    _, explanation = explained(kettle(Settings=settings(Max_capital=3000), Sizes=sizes))
    assert explanation.analysis.capital_value == pytest.approx((5000, 20_000, True))


def test_max_capital_that_does_not_bind():
    _, explanation = explained(kettle(Settings=settings(Max_capital=5000)))
    assert explanation.record()["without_max_capital"]["gain"] == 0
