"""Additions to the paper that never change the best profit, but let a solver prove it sooner.

The paper's LP can take a small part of a unit or a tank, and have nearly all of its benefit. These
rows make a part of the equipment give only that part of the hours.
"""

from itertools import pairwise

import numpy as np

from xlbatch.linear.model import Ids, RowKind, Term
from xlbatch.milp.variables import Milp, StageOptions
from xlbatch.plant.coefficients import bypasses
from xlbatch.plant.equipment import stage_capital
from xlbatch.plant.problem import Floats
from xlbatch.plant.stage import StageType


def add_valid_inequalities(milp: Milp) -> None:
    """Adds the rows below to the paper's model, and rules out dominated equipment."""
    problem = milp.problem
    for stage, pairs in milp.pairs.items():
        pairs_total(milp, stage, milp.sizes[stage], pairs)
        pairs_total(milp, stage, milp.units[stage], pairs.swapaxes(1, 2))
    for stage in problem.stages_of(StageType.SEMICONTINUOUS):
        _rule_out_dominated(milp, stage)
    for stage in problem.stages_of(StageType.BATCH):
        hours_by_units(milp, stage)
    for upstream, downstream in pairwise(problem.stages_of(StageType.BATCH)):
        for tank in set(problem.stages_of(StageType.TANK)) & set(range(upstream, downstream)):
            hours_by_tank(milp, tank, upstream)
            hours_gained_by_tank(milp, tank, upstream, downstream)
            hours_gained_by_tank(milp, tank, downstream, upstream)
    for stage in milp.sizes:
        size_or_larger(milp, stage)


def branching_priorities(milp: Milp) -> Ids:
    """Ranks the design's variables: tanks first, then batch stages' units, then the sizes.

    Semicontinuous stages come last, as they cost the least. All other variables have the rank 0.
    """
    ranks = np.zeros(len(milp.model.variables), int)
    for stage, at_least in milp.sizes_at_least.items():
        kind = milp.problem.stages[stage].type
        ranks[at_least] = 1 if kind is StageType.SEMICONTINUOUS else 2
        if kind is StageType.TANK:
            ranks[at_least[:, :1]] = 4
        else:
            ranks[milp.units[stage].chosen] = 3 if kind is StageType.BATCH else 1
    return ranks


def pairs_total(milp: Milp, stage: int, options: StageOptions, pairs: Ids) -> None:
    """z = Σ r over units, and y = Σ r over sizes.

    Without these rows, the LP pays no capital for a stage until both are nearly chosen.
    """
    axes = (
        milp.label(stage),
        ["size" if options is milp.sizes[stage] else "units"],
        options.labels,
    )
    terms = [(1, pairs[:, None]), (-1, options.chosen[:, None])]
    milp.model.add_rows("pairs_total", axes, terms, 0, 0, kind=RowKind.BALANCE)


def hours_by_units(milp: Milp, stage: int) -> None:
    """Σ over products (μ filling + Hours · w + μ emptying) / units ≤ H · y."""
    units, used = milp.units[stage], ~bypasses(milp.problem, stage)[..., None]
    terms = [_over_products(np.asarray(hours) * used, ids) for hours, ids in milp.occupied[stage]]
    axes = (milp.label(stage), milp.problem.periods.names, units.labels)
    terms.append((-_most_hours(milp)[:, None], units.chosen))
    milp.model.add_rows("hours_by_units", axes, terms, upper=0)


def hours_by_tank(milp: Milp, tank: int, upstream: int) -> None:
    """Σ over products Hours upstream · λ ≤ H · most units upstream · st."""
    sizes, hours = milp.sizes[tank], milp.problem.recipes.hours[:, upstream, :, None]
    unit_hours = _most_hours(milp)[:, None] * milp.units[upstream].values.max()
    axes = (milp.label(tank), milp.problem.periods.names, sizes.labels)
    terms = [_over_products(hours, milp.batches_by_tank[tank]), (-unit_hours, sizes.chosen)]
    milp.model.add_rows("hours_by_tank", axes, terms, upper=0)


def hours_gained_by_tank(milp: Milp, tank: int, stage: int, other: int) -> None:
    """Σ over products Hours · (n − n beyond the tank) ≤ (1 − 1/Φ) · H · most units · tank built."""
    problem, sizes = milp.problem, milp.sizes[tank]
    hours, share = problem.recipes.hours[:, stage], 1 - 1 / problem.settings.max_batch_ratio
    most = share * _most_hours(milp)[:, None] * milp.units[stage].values.max()
    rows = milp.model.add_rows(
        "hours_gained_by_tank",
        (milp.label(tank), milp.label(stage), problem.periods.names),
        [],
        upper=0,
    )
    terms = [
        _over_products(hours, milp.batches[stage]),
        _over_products(-hours, milp.batches[other]),
    ]
    milp.model.add_terms(rows[0], [*terms, (-most, sizes.chosen[:, None, sizes.values > 0])])


def size_or_larger(milp: Milp, stage: int) -> None:
    """s = z + s of the next larger size, where s is binary.

    A branch on s halves the catalogue, where a branch on z rules out only one size.
    """
    sizes = milp.sizes[stage]
    order = np.argsort(sizes.values, kind="stable")[1:]
    axes = (milp.label(stage), [sizes.labels[place] for place in order])
    at_least = milp.model.add_variables("size_at_least", axes, upper=1, integer=True)
    larger = np.append(at_least[:, 1:], [[-1]], axis=1)[:, : len(order)]
    terms = [(1, at_least), (-1, larger), (-1, sizes.chosen[:, order])]
    milp.model.add_rows("size_or_larger", axes, terms, 0, 0)
    milp.sizes_at_least[stage] = at_least


def _rule_out_dominated(milp: Milp, stage: int) -> None:
    """Holds ρ and h at 0 where another pair is at least as fast, and costs less."""
    row, mode = milp.problem.stages[stage], milp.problem.settings.mode
    sizes, units, cheapest = milp.sizes[stage], milp.units[stage], np.inf
    for choice in sorted(milp.offers[stage], key=lambda choice: -choice.flow_capacity):
        if (price := stage_capital(row, choice, mode)) > cheapest:
            place = (..., sizes.labels.index(choice.size), units.labels.index(choice.units))
            for variables in (milp.pairs[stage], milp.production_by_equipment[stage]):
                milp.model.variables.upper[variables[place]] = 0
        cheapest = min(cheapest, price)


def _most_hours(milp: Milp) -> Floats:
    """Returns H by [period]: the most hours that all campaigns together can take."""
    problem = milp.problem
    return np.minimum(problem.periods.most_hours, len(problem.products.names) * milp.ceilings.hours)


def _over_products(coefficients: Floats, variables: Ids) -> Term:
    """Moves the products' index of a term by [stage, product, period, ...] last, to be summed."""
    values = np.broadcast_to(coefficients, variables.shape)
    return np.moveaxis(values, 1, -1), np.moveaxis(variables, 1, -1)
