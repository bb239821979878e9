"""Section 3.6: the equipment's part of the objective [77]."""

import math
from dataclasses import replace

import numpy as np

from xlbatch.linear.model import Ids
from xlbatch.milp.variables import Milp
from xlbatch.plant.choice import Choice
from xlbatch.plant.equipment import stage_capital
from xlbatch.plant.problem import Floats


def add_capital(milp: Milp) -> None:
    """Charges the equipment's price to the objective, and limits it to Max capital."""
    costs = [
        _size_and_units_cost(milp, stage) if stage in milp.units else _tank_cost(milp, stage)
        for stage in milp.sizes
    ]
    for prices, bought in costs:
        milp.model.add_profit(-milp.problem.settings.capital_charge_factor * prices, bought)
    max_capital(milp, costs)


def _tank_cost(milp: Milp, tank: int) -> tuple[Floats, Ids]:
    prices = _prices(milp, tank)
    return np.array([prices[single] for single in milp.single_units[tank]]), milp.sizes[tank].chosen


def _size_and_units_cost(milp: Milp, stage: int) -> tuple[Floats, Ids]:
    """Adds r or ρ, between 0 and 1 [80, 81], and returns their prices and ids.

    A pair of size and units that is not on offer is held at 0.
    """
    sizes, units, offered = milp.sizes[stage], milp.units[stage], _prices(milp, stage)
    prices = np.array(
        [
            [offered.get(replace(single, units=int(count)), math.inf) for count in units.values]
            for single in milp.single_units[stage]
        ]
    )
    axes = (milp.label(stage), sizes.labels, units.labels)
    pairs = milp.model.add_variables("size_and_units", axes, upper=np.isfinite(prices))
    milp.pairs[stage] = pairs
    pair_chosen(milp, stage, pairs)
    return np.nan_to_num(prices, posinf=0), pairs


def _prices(milp: Milp, stage: int) -> dict[Choice, float]:
    row, mode = milp.problem.stages[stage], milp.problem.settings.mode
    return {choice: stage_capital(row, choice, mode) for choice in milp.offers[stage]}


def pair_chosen(milp: Milp, stage: int, pairs: Ids) -> None:
    """r ≥ z + y − 1, and ρ ≥ a + x − 1 [78, 79]."""
    sizes, units = milp.sizes[stage], milp.units[stage]
    axes = (milp.label(stage), sizes.labels, units.labels)
    terms = [(1, pairs), (-1, sizes.chosen[..., None]), (-1, units.chosen)]
    milp.model.add_rows("pair_chosen", axes, terms, lower=-1)


def max_capital(milp: Milp, costs: list[tuple[Floats, Ids]]) -> None:
    """The capital of [77] ≤ Max capital. An addition to the paper."""
    limit = milp.problem.settings.max_capital
    if math.isfinite(limit):
        milp.model.add_rows("max_capital", [["plant"]], costs, upper=limit)
