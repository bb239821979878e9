"""Scenarios and the study keep every rule of real equipment and real operations."""

from dataclasses import fields, replace

import numpy as np
import pytest

from tests.support.brute_force import brute_force_shared
from tests.support.explained import kettle
from tests.support.real_plants import real_problem
from xlbatch.analysis.compare.shared_design import best_shared_design, why_not_shared
from xlbatch.analysis.compare.study import study
from xlbatch.analysis.compare.uniform_periods import like_average, like_period
from xlbatch.analysis.without_prices import without_prices
from xlbatch.control import Control, Watcher
from xlbatch.plant.problem import Scenario
from xlbatch.plant.solution import Status
from xlbatch.solving import solve_problem


def test_a_uniform_horizon_stays_as_it_is():
    costs = {"Hourly cost": 2, "Overtime hours": 20, "Overtime cost": 5}
    problem = kettle(
        Periods=[{"Period": name, "Hours": 100} | costs for name in ("P1", "P2")],
        Market=[
            {"Period": "All", "Product": "Jam", "Price": 3, "Max demand": 9, "Late penalty": 1}
        ],
    ).problem
    for uniform in (like_average(problem), like_period(problem, 1)):
        for part in ("periods", "market"):
            for field in fields(table := getattr(problem, part)):
                same = getattr(getattr(uniform, part), field.name)
                assert np.array_equal(same, getattr(table, field.name)), field.name


@pytest.mark.parametrize("seed", (0, 2, 3, 4, 5))
def test_without_prices_only_equipment_costs_anything(seed):
    problem = real_problem(seed, discrete=True)
    free = replace(
        without_prices(problem), settings=replace(problem.settings, capital_charge_factor=0)
    )
    answer, priced = (solve_problem(one, "auto", Control(gap=1)) for one in (free, problem))
    assert answer.profit == (None if priced.profit is None else 0)


@pytest.mark.parametrize(
    ("seed", "ranges"), [(0, False), (2, False), (3, False), (6, True), (9, True)]
)
def test_the_shared_design_is_proved_and_beats_the_brute_force(seed, ranges):
    problem = real_problem(seed, ranges=ranges)
    slump = replace(problem, market=replace(problem.market, price=problem.market.price * 0.7))
    scenarios = [Scenario("Base", 0.6, problem), Scenario("Slump", 0.4, slump)]
    own = [solve_problem(one.problem, "auto", Control()) for one in scenarios]
    shared = best_shared_design(scenarios, own, Control())
    if not (ranked := brute_force_shared([(0.6, problem), (0.4, slump)], grid=3)):
        assert ranges or shared.status is Status.INFEASIBLE
        return
    assert shared.status is Status.OPTIMAL
    assert shared.profit >= ranked[0][0] - (2e-4 if ranges else 1e-6) * abs(ranked[0][0]) - 1e-6
    assert study(problem, Watcher()).status is Status.OPTIMAL


@pytest.mark.parametrize(
    ("change", "words"),
    [({"min_fill": 0.4}, "the Min fill of Kettle"), ({"size_step": 1.0}, "the range of sizes")],
)
def test_scenarios_that_differ_inside_a_range_or_in_min_fill_share_no_design(change, words):
    stage = {"Stage": "Kettle", "Type": "Batch", "Min size": 100, "Max size": 5000}
    problem = kettle(Stages=[stage | {"Cost coefficient": 5, "Cost exponent": 0.6}]).problem
    other = replace(problem, stages=(replace(problem.stages[0], **change),))
    assert words in why_not_shared([Scenario("A", 0.5, problem), Scenario("B", 0.5, other)])
