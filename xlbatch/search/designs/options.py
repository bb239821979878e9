"""The options of one stage, and the figures by which the search compares them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xlbatch.plant.choice import Choice
from xlbatch.plant.coefficients import capacity, least_contents, units_taking_turns
from xlbatch.plant.equipment import (
    can_gain_a_vessel,
    groupings,
    installed_choice,
    stage_capital,
    stage_choices,
)
from xlbatch.plant.problem import Flags, Floats, Mode
from xlbatch.plant.stage import Stage, StageType

# An option's figures: 1 / capacity, 1 / units out of phase, and the least that a batch must fill.
# In each of them, less is never worse. The last is used only in a plant that has a Min fill.
PER_SIZE, PER_UNIT, LEAST_FILL = range(3)


class Option(NamedTuple):
    """One choice, or if `is_range`, that choice with any size of the stage's open range.

    The size that varies is that of the added vessel, if the choice has one.
    """

    choice: Choice
    is_range: bool = False

    def at(self, size: float) -> Choice:
        """Returns the choice that a range option gives at one size."""
        if self.choice.added_size:
            return replace(self.choice, added_size=size)
        return replace(self.choice, size=size)

    @property
    def vessels(self) -> int:
        """Returns how many vessels of the varying size a range option buys."""
        return self.choice.units if self.choice.added_size else self.choice.vessel_count


def varying_size(choice: Choice) -> float:
    """Returns the size that a choice takes from the catalogue or the range."""
    return choice.added_size or choice.size


def is_installed_size(stage: Stage, choice: Choice, mode: Mode) -> bool:
    """Tells whether a retrofit's choice has vessels of the installed size only."""
    return mode is Mode.RETROFIT and varying_size(choice) == stage.installed_size


def figures_of(stage: Stage, choice: Choice) -> tuple[float, float, float]:
    """Returns a choice's three figures. No tank has a PER_UNIT of infinity, to tell it apart."""
    per_unit = 1 / units_taking_turns(stage, choice) if choice.is_built else np.inf
    return 1 / capacity(stage, choice), per_unit, least_contents(stage, choice)


def stage_options(stage: Stage, mode: Mode) -> list[Option]:
    """Returns a stage's options. Sizes that its range offers at the same price are left out."""
    choices = stage_choices(stage, mode)
    if mode is Mode.PLAN or not stage.has_open_range:
        return [Option(choice) for choice in choices]

    def is_in_a_range_option(choice: Choice) -> bool:
        size = varying_size(choice)
        at_law_price = stage.is_in_range(size) and stage.unit_price(size) == stage.law_price(size)
        return at_law_price and not is_installed_size(stage, choice, mode)

    largest = stage.range_sizes()[-1]
    ranged = [Choice(largest, *grouping) for grouping in groupings(stage)]
    if can_gain_a_vessel(stage, mode):
        ranged.append(replace(installed_choice(stage), added_size=largest))
    listed = [Option(choice) for choice in choices if not is_in_a_range_option(choice)]
    return listed + [Option(choice, is_range=True) for choice in ranged]


def best_case(stage: Stage, option: Option, mode: Mode) -> tuple[float, ...]:
    """Returns an option's figures and then its capital. Of a range, each is the least it can be."""
    if not option.is_range:
        return *figures_of(stage, option.choice), stage_capital(stage, option.choice, mode)
    ends = [figures_of(stage, option.at(size)) for size in stage.range_sizes()]
    return *map(min, *ends), option.vessels * stage.law_price(stage.range_sizes()[0])


def undominated(stage: Stage, options: list[Option], cases: Floats) -> Flags:
    """Tells which options no other one matches in every figure and in price.

    `cases` has their `best_case` by [option, figure]. Of equal options, the installed one stays.
    """
    if stage.has_open_range or len(options) == 1:
        return np.ones(len(options), bool)
    installed = installed_choice(stage)
    rank = np.array([(o.choice != installed) * (1 + o.choice.vessel_count) for o in options])
    rank = rank * len(options) + np.arange(len(options))
    as_good = (cases[:, None] <= cases).all(axis=2)
    beats = as_good & (~as_good.T | (rank[:, None] < rank))
    if stage.type is StageType.TANK:  # a tank and no tank are not alike
        built = np.array([option.choice.is_built for option in options])
        beats &= built[:, None] == built
    return ~beats.any(axis=0)
