"""Section 3.2: the slowest stage of a subtrain sets its hours."""

from dataclasses import dataclass
from itertools import groupby

import numpy as np

from xlbatch.linear.model import Ids
from xlbatch.milp.variables import Milp
from xlbatch.plant.problem import Floats, StageType


@dataclass(frozen=True, eq=False)
class Subtrain:
    """A run of semicontinuous stages, named after the first. A place for a tank ends it."""

    stages: list[int]
    hours: Ids  # ξ
    ceiling: Floats  # ξ^U


def add_semicontinuous(milp: Milp) -> list[Subtrain]:
    """Adds the variables ξ and h and the rows below, and returns the subtrains in plant order."""
    kinds = [stage.type for stage in milp.problem.stages]
    runs = groupby(range(len(kinds)), kinds.__getitem__)
    return [
        _add_subtrain(milp, list(run)) for kind, run in runs if kind is StageType.SEMICONTINUOUS
    ]


def _add_subtrain(milp: Milp, stages: list[int]) -> Subtrain:
    ceiling = milp.ceilings.flow_hours[:, stages].max(axis=1)
    hours = milp.model.add_variables("subtrain_hours", milp.axes(stages[0]), upper=ceiling)
    for stage in stages:
        options = (milp.sizes[stage], milp.units[stage])
        h = milp.shares("production_by_equipment", stage, milp.ceilings.production, *options)
        milp.production_by_equipment[stage] = h
        one_semicontinuous_size(milp, stage)
        one_semicontinuous_count(milp, stage)
        subtrain_time(milp, stage, hours, h)
        semicontinuous_size_share(milp, stage, h)
        semicontinuous_count_share(milp, stage, h)
        semicontinuous_total(milp, stage, h)
    return Subtrain(stages, hours, ceiling)


def one_semicontinuous_size(milp: Milp, stage: int) -> None:
    """Σ a = 1 [15]."""
    milp.choose_one("one_semicontinuous_size", stage, milp.sizes[stage])


def one_semicontinuous_count(milp: Milp, stage: int) -> None:
    """Σ x = 1 [17]."""
    milp.choose_one("one_semicontinuous_count", stage, milp.units[stage])


def subtrain_time(milp: Milp, stage: int, hours: Ids, h: Ids) -> None:
    """ξ ≥ Σ Factor / (units · size) · h [21]."""
    capacity = np.outer(milp.sizes[stage].values, milp.units[stage].values)
    per_mass = milp.factor(stage)[..., None, None] / capacity
    milp.at_least("subtrain_time", stage, hours, [(per_mass, h)])


def semicontinuous_size_share(milp: Milp, stage: int, h: Ids) -> None:
    """Σ over units h ≤ q^U · a [22]."""
    ceiling = milp.ceilings.production
    milp.only_if_chosen("semicontinuous_size_share", stage, h, ceiling, milp.sizes[stage])


def semicontinuous_count_share(milp: Milp, stage: int, h: Ids) -> None:
    """Σ over sizes h ≤ q^U · x [23]."""
    by_units, ceiling = h.swapaxes(-1, -2), milp.ceilings.production
    milp.only_if_chosen("semicontinuous_count_share", stage, by_units, ceiling, milp.units[stage])


def semicontinuous_total(milp: Milp, stage: int, h: Ids) -> None:
    """q = Σ h [24]."""
    milp.add_up("semicontinuous_total", stage, h, milp.plan.production)
