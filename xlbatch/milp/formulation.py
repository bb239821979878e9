"""The whole model. Section 3.5 and the operating profit come from xlbatch.planning."""

from collections.abc import Callable

from xlbatch.errors import Fault, InputError
from xlbatch.milp.batch_equipment import add_batch_equipment
from xlbatch.milp.campaign_time import add_campaign_time
from xlbatch.milp.capital import add_capital
from xlbatch.milp.semicontinuous import add_semicontinuous
from xlbatch.milp.storage import add_storage
from xlbatch.milp.valid_inequalities import add_valid_inequalities
from xlbatch.milp.variables import Milp
from xlbatch.plant.equipment import stage_choices
from xlbatch.plant.problem import Problem, StageType

MOST_SHARES = 1_000_000


def formulate(problem: Problem, strengthened: bool = True) -> Milp:
    """Builds the MILP. Raises InputError if the plant is too large, or a range has no step.

    It has the valid inequalities too, unless `strengthened` is False.
    """
    check_steps(problem)
    _check_size(problem)
    mode = problem.settings.mode
    milp = Milp(problem, [stage_choices(stage, mode, every_step=True) for stage in problem.stages])
    add_batch_equipment(milp)
    subtrains = add_semicontinuous(milp)
    add_campaign_time(milp, subtrains)
    add_storage(milp)
    add_capital(milp)
    if strengthened:
        add_valid_inequalities(milp)
    return milp


def check_steps(
    problem: Problem, place_of: Callable[[str], tuple[str, str | None]] = lambda _: ("Stages", None)
) -> None:
    """Raises InputError for each range with no step, as the MILP has a variable for each size.

    `place_of` gives the sheet and cell of the named stage's Size step.
    """
    faults = [
        Fault(
            *place_of(stage.name),
            f"{stage.name} has a Min size and a Max size, but no Size step. The full MILP (scip, "
            "cp-sat and export) needs a list of sizes. Fill in Size step, or use the solver auto.",
        )
        for stage in problem.stages
        if problem.has_open_ranges and stage.has_open_range and stage.size_step is None
    ]
    if faults:
        raise InputError(faults)


def _check_size(problem: Problem) -> None:
    """Counts the shares, which are nearly all of the variables, and refuses too many."""
    options = 0
    for stage in problem.stages:
        choices = stage_choices(stage, problem.settings.mode)
        sizes = len({(choice.size, choice.in_phase, choice.added_size) for choice in choices})
        if problem.has_open_ranges and stage.has_open_range:  # only its two ends are listed
            sizes += (stage.step_count - 2) * stage.max_in_phase
        units = len({choice.units for choice in choices})
        options += sizes * units if stage.type is StageType.SEMICONTINUOUS else sizes + units
    shares = options * problem.market.price.size
    if shares > MOST_SHARES:
        raise InputError(
            f"This plant is too large for the full MILP: its products × periods × equipment "
            f"options make {shares:,}, and the limit is {MOST_SHARES:,}. Solve it with the "
            "solver auto, or use fewer periods, sizes or units, or a larger Size step."
        )
