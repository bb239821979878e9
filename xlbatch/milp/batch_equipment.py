"""Section 3.1: a batch stage's size sets the fewest batches that hold the production."""

import numpy as np

from xlbatch.linear.model import Ids, Term
from xlbatch.milp.variables import Milp
from xlbatch.plant.problem import StageType


def add_batch_equipment(milp: Milp) -> None:
    """Adds the variables e and the rows below, for each batch stage."""
    for stage in milp.problem.stages_of(StageType.BATCH):
        e = milp.shares("production_by_size", stage, milp.ceilings.production, milp.sizes[stage])
        one_batch_size(milp, stage)
        batch_count(milp, stage, e)
        batch_size_share(milp, stage, e)
        batch_size_total(milp, stage, e)
        max_batch(milp, stage)
        min_fill(milp, stage, e)


def one_batch_size(milp: Milp, stage: int) -> None:
    """Σ z = 1 [6]."""
    milp.choose_one("one_batch_size", stage, milp.sizes[stage])


def batch_count(milp: Milp, stage: int, e: Ids) -> None:
    """n ≥ Σ Factor / size · e [8].

    With vessels in phase, size is that of all the vessels of one unit together.
    """
    per_mass = milp.factor(stage)[..., None] / milp.sizes[stage].values
    milp.at_least("batch_count", stage, milp.batches[stage], [(per_mass, e)])


def batch_size_share(milp: Milp, stage: int, e: Ids) -> None:
    """e ≤ q^U · z [9]."""
    milp.only_if_chosen("batch_size_share", stage, e, milp.ceilings.production, milp.sizes[stage])


def batch_size_total(milp: Milp, stage: int, e: Ids) -> None:
    """q = Σ e [10]."""
    milp.add_up("batch_size_total", stage, e, milp.plan.production)


def max_batch(milp: Milp, stage: int) -> None:
    """n ≥ q / Max batch, which is a limit on the batch size of [3]."""
    per_mass = 1 / milp.problem.products.max_batch[:, None]
    terms = [(per_mass, milp.plan.production)]
    milp.at_least("max_batch", stage, milp.batches[stage], terms, where=per_mass > 0)


def min_fill(milp: Milp, stage: int, e: Ids) -> None:
    """n ≤ Σ Factor / (Min fill · smallest vessel) · e, where Factor is not 0. An addition."""
    if share := milp.problem.stages[stage].min_fill:
        smallest = np.array([single.smallest_vessel for single in milp.single_units[stage]])
        factor = milp.factor(stage)
        terms: list[Term] = [(1, milp.batches[stage]), (-factor[..., None] / (share * smallest), e)]
        milp.model.add_rows("min_fill", milp.axes(stage), terms, upper=0, where=factor > 0)
