"""Section 3.4: a tank holds two batches, and lets the batch size change from side to side."""

from itertools import pairwise

import numpy as np

from xlbatch.linear.model import Ids, Term
from xlbatch.milp.ceilings import BATCHES_IN_TANK
from xlbatch.milp.variables import Milp
from xlbatch.plant.problem import StageType


def add_storage(milp: Milp) -> None:
    """Adds the rows that link each two neighbouring batch stages, with or without a tank."""
    tanks = milp.problem.stages_of(StageType.TANK)
    for upstream, downstream in pairwise(milp.problem.stages_of(StageType.BATCH)):
        if between := [tank for tank in tanks if upstream < tank < downstream]:
            _add_tank(milp, between[0], upstream, downstream)
        else:
            same_batches(milp, upstream, downstream)


def _add_tank(milp: Milp, tank: int, upstream: int, downstream: int) -> None:
    sizes, ceilings = milp.sizes[tank], milp.ceilings
    f = milp.shares("production_by_tank", tank, ceilings.production, sizes)
    lam = milp.shares("batches_by_tank", tank, ceilings.batches[:, upstream], sizes)
    milp.batches_by_tank[tank] = lam
    one_tank_size(milp, tank)
    tank_upstream(milp, tank, upstream, f)
    tank_downstream(milp, tank, downstream, f)
    tank_size_share(milp, tank, f)
    tank_size_total(milp, tank, f)
    least_batch_ratio(milp, tank, upstream, downstream, lam)
    most_batch_ratio(milp, tank, upstream, downstream, lam)
    tank_batches_share(milp, tank, upstream, lam)
    tank_batches_total(milp, tank, upstream, lam)


def same_batches(milp: Milp, upstream: int, downstream: int) -> None:
    """n downstream = n upstream, where there is no place for a tank [45]."""
    milp.add_up("same_batches", upstream, milp.batches[upstream], milp.batches[downstream])


def one_tank_size(milp: Milp, tank: int) -> None:
    """Σ st = 1 [50]."""
    milp.choose_one("one_tank_size", tank, milp.sizes[tank])


def tank_upstream(milp: Milp, tank: int, upstream: int, f: Ids) -> None:
    """n upstream ≥ Σ 2 · Factor / size · f, size 0 aside [54]."""
    milp.at_least(
        "tank_upstream", tank, milp.batches[upstream], [_batches_that_tank_needs(milp, tank, f)]
    )


def tank_downstream(milp: Milp, tank: int, downstream: int, f: Ids) -> None:
    """n downstream ≥ Σ 2 · Factor / size · f, size 0 aside [55]."""
    terms = [_batches_that_tank_needs(milp, tank, f)]
    milp.at_least("tank_downstream", tank, milp.batches[downstream], terms)


def _batches_that_tank_needs(milp: Milp, tank: int, f: Ids) -> Term:
    sizes = milp.sizes[tank].values
    return BATCHES_IN_TANK * milp.factor(tank)[..., None] / np.where(sizes > 0, sizes, np.inf), f


def tank_size_share(milp: Milp, tank: int, f: Ids) -> None:
    """f ≤ q^U · st [56]."""
    milp.only_if_chosen("tank_size_share", tank, f, milp.ceilings.production, milp.sizes[tank])


def tank_size_total(milp: Milp, tank: int, f: Ids) -> None:
    """q = Σ f [57]."""
    milp.add_up("tank_size_total", tank, f, milp.plan.production)


def least_batch_ratio(milp: Milp, tank: int, upstream: int, downstream: int, lam: Ids) -> None:
    """n downstream ≥ n upstream + (1/Φ − 1) · Σ λ, size 0 aside [60]."""
    fewer = (1 / milp.problem.settings.max_batch_ratio - 1) * (milp.sizes[tank].values > 0)
    terms: list[Term] = [(1, milp.batches[upstream]), (fewer, lam)]
    milp.at_least("least_batch_ratio", tank, milp.batches[downstream], terms)


def most_batch_ratio(milp: Milp, tank: int, upstream: int, downstream: int, lam: Ids) -> None:
    """n downstream ≤ n upstream + (Φ − 1) · Σ λ, size 0 aside [61]."""
    more = (milp.problem.settings.max_batch_ratio - 1) * (milp.sizes[tank].values > 0)
    terms: list[Term] = [(1, milp.batches[downstream]), (-more, lam)]
    milp.at_least("most_batch_ratio", tank, milp.batches[upstream], terms)


def tank_batches_share(milp: Milp, tank: int, upstream: int, lam: Ids) -> None:
    """λ ≤ n^U · st [62]."""
    ceiling = milp.ceilings.batches[:, upstream]
    milp.only_if_chosen("tank_batches_share", tank, lam, ceiling, milp.sizes[tank])


def tank_batches_total(milp: Milp, tank: int, upstream: int, lam: Ids) -> None:
    """n upstream = Σ λ [63]."""
    milp.add_up("tank_batches_total", tank, lam, milp.batches[upstream])
