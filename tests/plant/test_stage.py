"""The sizes that a range offers, and what they cost."""

import pytest

from xlbatch.plant.choice import Choice
from xlbatch.plant.equipment import is_on_offer, stage_capital
from xlbatch.plant.problem import Mode
from xlbatch.plant.stage import Stage, StageType


def vessel(sizes=(), quotes=(), **columns):
    return Stage("Reactor", StageType.BATCH, 1, 2, sizes, quotes, 100.0, 0.5, **columns)


def test_steps_are_the_sizes_that_a_person_would_type():
    stage = vessel(min_size=0.1, max_size=0.75, size_step=0.1)
    assert stage.range_sizes() == [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7]
    assert (stage.size_below(0.35), stage.size_above(0.35), stage.size_above(9)) == (0.3, 0.4, 0.7)
    assert stage.is_in_range(0.3) and not stage.is_in_range(0.75)


def test_a_size_with_no_step_is_rounded_to_six_digits_within_the_range():
    stage = vessel(min_size=250.0, max_size=2500.0)
    assert (stage.size_below(1285.714286), stage.size_above(1285.714286)) == (1285.71, 1285.72)
    assert (stage.size_above(1000.0), stage.size_above(3000.0)) == (1000, 2500)


def test_fixed_cost_joins_the_cost_law_but_not_a_quoted_price():
    stage = vessel((400.0, 900.0), (1500.0, None), fixed_cost=50.0)
    assert (stage.unit_price(400), stage.unit_price(900)) == (1500, 3050)


@pytest.mark.parametrize(
    ("choice", "on_offer", "capital"),
    [
        (Choice(400.0, 1, 2), True, 0),  # the two installed vessels, regrouped
        (Choice(400.0, 2, 2), True, 4000),
        (Choice(400.0, 2, 1, 100.0), True, 2000),  # one added vessel for each installed unit
        (Choice(400.0, 1, 1, 100.0), False, 1000),
        (Choice(100.0, 2, 2), True, 4000),
        (Choice(100.0, 1, 3), False, 3000),
    ],
)
def test_a_retrofits_choices(choice, on_offer, capital):
    stage = vessel((100.0,), (None,), installed_size=400.0, installed_units=2, max_in_phase=2)
    assert is_on_offer(stage, choice, Mode.RETROFIT) is on_offer
    assert stage_capital(stage, choice, Mode.RETROFIT) == capital
    assert Choice.from_stored_text(choice.stored_text()) == choice
