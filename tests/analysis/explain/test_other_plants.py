"""The best plant with no tank, with the fewest units and with less capital, by brute force."""

import pytest

from tests.support.brute_force import all_designs, brute_force
from tests.support.explained import explained_case, inputs_of, real_plants
from tests.support.random_plants import random_problem
from xlbatch.analysis.explain.other_plants import Kind, other_plants
from xlbatch.control import Control
from xlbatch.plant.equipment import vessels_to_buy
from xlbatch.plant.problem import Mode
from xlbatch.plant.stage import StageType
from xlbatch.solving import solve_problem


def check(problem):
    """Returns the kinds for which a plant other than the chosen one was found."""
    answer = solve_problem(problem, "auto", Control())
    if answer.solution is None or problem.settings.mode is Mode.PLAN:
        return set()
    ranked, capital, kinds = brute_force(problem), dict(all_designs(problem)), set()

    def units(design):
        pairs = zip(problem.stages, design, strict=True)
        return sum(vessels_to_buy(*pair, problem.settings.mode) for pair in pairs)

    def is_of_kind(design, plant):
        if plant.kind is Kind.SMALLER_BUDGET:
            return capital[design] <= plant.capital * (1 + 1e-9)
        if plant.kind is Kind.FEWEST_UNITS:
            return units(design) == min(units(other) for _, other in ranked)
        tanks = [at for at, s in enumerate(problem.stages) if s.type is StageType.TANK]
        return all(design[at].units == problem.stages[at].min_units for at in tanks)

    for plant in other_plants(problem, answer, Control()):
        if not plant.proved:
            assert plant.design is None and problem.settings.max_capital < float("inf")
            continue
        best = next((profit for profit, design in ranked if is_of_kind(design, plant)), None)
        assert plant.profit == (best and pytest.approx(best, rel=1e-6, abs=1e-4))
        if plant.design not in (None, answer.solution.design):
            assert is_of_kind(plant.design, plant)
            kinds.add(plant.kind)
    return kinds


def test_random_plants():
    plants = [inputs_of(random_problem(seed)) for seed in range(14)] + real_plants(range(9, 18))
    assert set().union(*(check(inputs.problem) for inputs in plants)) == set(Kind)


def test_the_papers_plant():
    rows = explained_case("oleoresins")[2].record()["other_plants"]
    assert [row["kind"] for row in rows][:3] == ["no-tank", "fewest-units", "smaller-budget"]
    assert all(row["proved"] and row["profit_given_up"] > 0 for row in rows)
    assert rows[1]["units_bought"] == 7
