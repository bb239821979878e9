"""Runner-up designs and single steps, against the brute force."""

from itertools import combinations
from operator import ne

import pytest

from tests.support.brute_force import brute_force, operating_profit
from tests.support.explained import explained, inputs_of, kettle, real_plants, settings
from tests.support.random_plants import random_problem
from tests.support.real_plants import real_problem
from xlbatch.plant.choice import with_choice
from xlbatch.plant.equipment import is_on_offer
from xlbatch.plant.problem import Mode


def check_against_brute_force(inputs, answer, explanation):
    problem, found = inputs.problem, explanation.analysis
    ranked = brute_force(problem)
    if not ranked:
        assert found is None
        return
    assert explanation.left_out == []
    if problem.settings.mode is not Mode.PLAN:
        expected = [ranked[0][0] - profit for profit, _ in ranked[:5]]
        given_up = [other.profit_given_up for other in found.alternatives]
        assert given_up == pytest.approx(expected, abs=1e-6 * abs(answer.profit) + 1e-5)
        assert len({other.design for other in found.alternatives}) == len(expected)
        assert found.alternatives[0].design == answer.solution.design

    on_offer = {design: profit for profit, design in ranked}
    names = [stage.name for stage in problem.stages]
    before = operating_profit(problem, answer.solution.design)
    close = {"abs": 3e-6 * abs(before) + 1e-5}
    for step in found.steps:
        design = list(answer.solution.design)
        design[names.index(step.stage)] = step.choice
        after = operating_profit(problem, tuple(design))
        if after is None:
            assert step.operating_change is None
            assert "No plan" in step.note
        else:
            assert step.operating_change == pytest.approx(after - before, **close)
        if problem.settings.mode is not Mode.PLAN:
            assert (tuple(design) in on_offer) == (step.note == "")
        if tuple(design) in on_offer:
            change = on_offer[tuple(design)] - answer.profit
            assert step.profit_change == pytest.approx(change, **close)


@pytest.mark.parametrize(
    ("seed", "discrete"),
    [(seed, False) for seed in range(14)] + [(seed, True) for seed in (0, 2, 3, 4)],
)
def test_random_plants(seed, discrete):
    inputs = inputs_of(random_problem(seed, discrete=discrete))
    check_against_brute_force(inputs, *explained(inputs))


def test_real_plants():
    for inputs in real_plants(range(9, 19)) + real_plants((0, 2), discrete=True):
        check_against_brute_force(inputs, *explained(inputs))


@pytest.mark.parametrize("seed", range(6))
def test_steps_and_runners_up_with_ranges_are_true_and_differ_by_more_than_a_litre(seed):
    answer, explanation = explained(inputs := inputs_of(real_problem(seed, ranges=True)))
    if answer.solution is None:
        return
    problem, chosen, found = inputs.problem, answer.solution.design, explanation.analysis
    before, names = operating_profit(problem, chosen), [stage.name for stage in problem.stages]
    for step in found.steps:
        design = with_choice(chosen, at := names.index(step.stage), step.choice)
        after = operating_profit(problem, design)
        assert step.operating_change == (after and pytest.approx(after - before, abs=1e-3))
        if not step.notes:
            assert is_on_offer(problem.stages[at], step.choice, problem.settings.mode)
            assert step.profit_change <= 1e-4 * abs(answer.profit) + 1e-3
    for one, other in combinations((other.design for other in found.alternatives), 2):
        differing = [trio for trio in zip(problem.stages, one, other, strict=True) if ne(*trio[1:])]
        assert any(
            not stage.has_open_range
            or (a.units, a.in_phase, a.vessel_count) != (b.units, b.in_phase, b.vessel_count)
            or stage.installed_size in (a.size, b.size)
            for stage, a, b in differing
        )


def ranged_kettle(**stage):
    row = {"Stage": "Kettle", "Type": "Batch", "Min size": 100, "Max size": 5000}
    row |= {"Cost coefficient": 50, "Cost exponent": 0.6}
    return kettle(Stages=[row | {key.replace("_", " "): stage[key] for key in stage}], Sizes=[])


def test_a_size_from_a_range_moves_by_a_tenth():
    _, explanation = explained(ranged_kettle())
    larger, smaller, *_ = explanation.analysis.steps
    assert (larger.choice.size, smaller.choice.size) == (1980, 1620)
    assert larger.profit_change < 0 and smaller.profit_change < 0


def test_a_step_past_max_size_shows_what_the_limit_costs():
    _, explanation = explained(ranged_kettle(Max_size=1000))
    larger = explanation.analysis.steps[0]
    assert (larger.choice.size, larger.note) == (1100, "Over Max size")
    assert larger.operating_change == pytest.approx(1000 * 3)


def test_a_step_past_max_units_shows_what_the_limit_costs():
    _, explanation = explained(kettle())
    (step,) = explanation.analysis.steps
    assert (step.step, step.note) == ("One unit more", "Over Max units")
    assert step.profit_change == pytest.approx(2 * 4000 * 3 - 1000)


def test_a_step_with_no_price_still_shows_its_gain():
    stages = [{"Stage": "Kettle", "Type": "Batch", "Installed size": 1000, "Installed units": 1}]
    plan = settings(Mode="Plan", Whole_batches=True, Capital_charge_factor=0)
    _, explanation = explained(kettle(Settings=plan, Stages=stages, Sizes=[]))
    (step,) = explanation.analysis.steps
    assert (step.capital_change, step.profit_change, step.note) == (None, None, "No price")
    assert step.operating_change == pytest.approx(24_000)
