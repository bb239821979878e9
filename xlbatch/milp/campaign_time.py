"""Section 3.3: a campaign lasts as long as its busiest stage, and the campaigns fit the period."""

from dataclasses import dataclass
from itertools import product

from xlbatch.linear.model import Ids, RowKind, Term
from xlbatch.milp.semicontinuous import Subtrain
from xlbatch.milp.variables import Milp
from xlbatch.planning.timing import add_timing, count_hours
from xlbatch.plant.coefficients import bypasses
from xlbatch.plant.stage import StageType


@dataclass(frozen=True, eq=False)
class Transfer:
    """One way in which a batch stage is filled or emptied."""

    label: str
    hours: list[Term]  # Σ μ / units, or nothing where there is no subtrain
    unless_built: list[Ids]  # for a subtrain beyond a tank: the tank's binaries, size 0 aside


def add_campaign_time(milp: Milp, subtrains: list[Subtrain]) -> None:
    """Adds the rows that set each campaign's hours T, and fit all campaigns in their period."""
    problem, model = milp.problem, milp.model
    for subtrain in subtrains:
        subtrain_campaign(milp, subtrain)
    for stage in problem.stages_of(StageType.BATCH):
        _add_batch_stage(milp, stage, subtrains)
    milp.timing = add_timing(model, problem, milp.plan.production, milp.ceilings.production)
    count_hours(model, milp.timing, 1, milp.campaign_hours)


def _add_batch_stage(milp: Milp, stage: int, subtrains: list[Subtrain]) -> None:
    units = milp.units[stage]
    w = milp.shares("batches_by_units", stage, milp.ceilings.batches[:, stage], units)
    one_batch_count(milp, stage)
    batches_share(milp, stage, w)
    batches_total(milp, stage, w)
    processing = (milp.problem.recipes.hours[:, stage, :, None] / units.values, w)
    sides = (_transfers(milp, stage, step, subtrains) for step in (-1, 1))
    for filling, emptying in product(*sides):
        occupied = [*filling.hours, processing, *emptying.hours]
        if tanks := filling.unless_built + emptying.unless_built:
            time_without_tank(milp, stage, occupied, tanks, (filling.label, emptying.label))
        else:
            batch_stage_time(milp, stage, occupied)
            milp.occupied[stage] = occupied


def _transfers(milp: Milp, stage: int, step: int, subtrains: list[Subtrain]) -> list[Transfer]:
    """Returns the ways to fill (step -1) or empty (step +1) a batch stage.

    The first is the subtrain next to it. A second is the subtrain beyond a place for a tank.
    """
    by_stage = {member: subtrain for subtrain in subtrains for member in subtrain.stages}
    near = by_stage.get(stage + step)
    transfers = [_transfer(milp, stage, near, []) if near else Transfer("none", [], [])]
    tank = stage + step * (1 + (len(near.stages) if near else 0))
    if tank in milp.problem.stages_of(StageType.TANK) and (far := by_stage.get(tank + step)):
        sizes = milp.sizes[tank]
        transfers.append(_transfer(milp, stage, far, [sizes.chosen[:, sizes.values > 0]]))
    return transfers


def _transfer(milp: Milp, stage: int, subtrain: Subtrain, unless_built: list[Ids]) -> Transfer:
    units, label = milp.units[stage], milp.label(subtrain.stages[0])
    axes = milp.axes(stage, label, units.labels)
    mu = milp.model.add_variables(
        "subtrain_hours_by_units", axes, upper=subtrain.ceiling[..., None, None]
    )
    subtrain_share(milp, stage, subtrain, mu)
    subtrain_total(milp, stage, subtrain, mu)
    return Transfer(label[0], [(1 / units.values, mu[..., 0, :])], unless_built)


def one_batch_count(milp: Milp, stage: int) -> None:
    """Σ y = 1 [27]."""
    milp.choose_one("one_batch_count", stage, milp.units[stage])


def subtrain_campaign(milp: Milp, subtrain: Subtrain) -> None:
    """T ≥ ξ [35]."""
    terms = [(1, subtrain.hours)]
    milp.at_least("subtrain_campaign", subtrain.stages[0], milp.campaign_hours, terms)


def batch_stage_time(milp: Milp, stage: int, occupied: list[Term]) -> None:
    """T ≥ Σ (μ filling + Hours · w + μ emptying) / units [36, 64]."""
    used = ~bypasses(milp.problem, stage)
    milp.at_least("batch_stage_time", stage, milp.campaign_hours, occupied, where=used)


def time_without_tank(
    milp: Milp, stage: int, occupied: list[Term], tanks: list[Ids], labels: tuple[str, str]
) -> None:
    """T ≥ Σ (μ filling + Hours · w + μ emptying) / units − BM · tanks built [65].

    Here a subtrain beyond a tank fills or empties the stage. BM is the most hours that the
    period can work, which no subtrain exceeds.
    """
    big_m = milp.ceilings.hours[None, None, :, None]
    rows = milp.model.add_rows(
        "time_without_tank",
        milp.axes(stage, *([label] for label in labels)),
        [],
        upper=0,
        where=~bypasses(milp.problem, stage)[..., None, None],
    )
    released = [(-big_m, built) for built in tanks]
    milp.model.add_terms(rows[..., 0, 0], [(-1, milp.campaign_hours), *occupied, *released])


def batches_share(milp: Milp, stage: int, w: Ids) -> None:
    """w ≤ n^U · y [37]."""
    ceiling = milp.ceilings.batches[:, stage]
    milp.only_if_chosen("batches_share", stage, w, ceiling, milp.units[stage])


def batches_total(milp: Milp, stage: int, w: Ids) -> None:
    """n = Σ w [38]."""
    milp.add_up("batches_total", stage, w, milp.batches[stage])


def subtrain_share(milp: Milp, stage: int, subtrain: Subtrain, mu: Ids) -> None:
    """μ ≤ ξ^U · y [39]."""
    units = milp.units[stage]
    axes = milp.axes(stage, milp.label(subtrain.stages[0]), units.labels)
    terms: list[Term] = [(1, mu), (-subtrain.ceiling[..., None, None], units.chosen)]
    milp.model.add_rows("subtrain_share", axes, terms, upper=0, kind=RowKind.SWITCH)


def subtrain_total(milp: Milp, stage: int, subtrain: Subtrain, mu: Ids) -> None:
    """ξ = Σ μ [40]."""
    axes = milp.axes(stage, milp.label(subtrain.stages[0]))
    terms = [(1, mu), (-1, subtrain.hours[..., None])]
    milp.model.add_rows("subtrain_total", axes, terms, 0, 0, kind=RowKind.BALANCE)
