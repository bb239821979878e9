"""The shared design, against enumeration of every design."""

from dataclasses import replace
from itertools import count, islice

import pytest

from tests.support.brute_force import all_designs, brute_force_shared, operating_profit
from tests.support.explained import kettle, settings
from tests.support.random_plants import Dice, random_futures
from xlbatch.analysis.compare.scenarios import solve_in_turn
from xlbatch.analysis.compare.shared_design import best_shared_design, why_not_shared
from xlbatch.control import Control, Watcher
from xlbatch.plant.equipment import design_capital
from xlbatch.plant.problem import Scenario


def with_other_settings(weighted, seed):
    """Scenarios may also change the settings and the hours, and have no probability at all."""
    dice = Dice(seed, 2)
    (first, base), (second, other), *rest = weighted
    changed = replace(
        other.settings,
        max_batch_ratio=dice.pick([1.0, 2.0, 6.0]),
        discount_rate=dice.pick([0.0, 0.1]),
        max_capital=other.settings.max_capital * dice.pick([0.8, 1.0]),
    )
    periods = replace(other.periods, hours=other.periods.hours * dice.pick([0.7, 1.3]))
    weights = dice.pick([(first, second), (first + second, 0.0), (0.0, first + second)])
    other = replace(other, settings=changed, periods=periods)
    return [(weights[0], base), (weights[1], other), *rest]


def check(weighted):
    scenarios = [Scenario(f"S{n}", *pair) for n, pair in enumerate(weighted)]
    assert why_not_shared(scenarios) == ""
    own = [one.answer for one in solve_in_turn(scenarios, Watcher())]
    shared, ranking = best_shared_design(scenarios, own, Control()), brute_force_shared(weighted)
    if not ranking:
        assert (shared.status, shared.design) == ("infeasible", None)
        assert shared.note
        return False
    assert shared.status == "optimal"
    assert shared.bound == pytest.approx(shared.profit)
    assert shared.profit == pytest.approx(ranking[0][0], rel=1e-6, abs=1e-3)
    for (_, problem), earned in zip(weighted, shared.profits, strict=True):
        charge = problem.settings.capital_charge_factor * design_capital(problem, shared.design)
        best = operating_profit(problem, shared.design) - charge
        assert earned == pytest.approx(best, rel=1e-6, abs=1e-3)
    return True


def plants(number, most_designs, **options):
    """The first seeds' plants that are quick to enumerate, with their seeds."""
    seeded = ((random_futures(seed, **options), seed) for seed in count())
    quick = (pair for pair in seeded if 4 <= len(list(all_designs(pair[0][0][1]))) <= most_designs)
    return list(islice(quick, number))


def test_it_agrees_with_brute_force():
    assert sum(check(weighted) for weighted, _ in plants(12, 36)) >= 6


def test_it_agrees_when_settings_differ_and_a_probability_is_zero():
    assert sum(check(with_other_settings(*plant)) for plant in plants(14, 24)) >= 6


def test_it_agrees_with_whole_batches_and_changeovers():
    assert sum(check(with_other_settings(*plant)) for plant in plants(4, 12, discrete=True)) >= 2


@pytest.mark.parametrize("whole", [False, True])
@pytest.mark.parametrize("chance", [0.0, 1e-15, 1e-12])
def test_an_unlikely_scenario_uses_installed_units_that_the_likely_one_would_leave_idle(
    chance, whole
):
    stage = {"Stage": "Kettle", "Type": "Batch", "Max units": 3}
    base = kettle(
        Settings=settings(Mode="Retrofit", Whole_batches=whole),
        Stages=[stage | {"Installed size": 1000, "Installed units": 2}],
        Market=[{"Period": "All", "Product": "Jam", "Price": 3, "Max demand": 2000}],
    ).problem
    boom = replace(base, market=replace(base.market, max_demand=base.market.max_demand * 10))
    assert check([(1 - chance, base), (chance, boom)])
