"""The public functions that solve a plant. None of them writes a file."""

from functools import partial

from xlbatch.api.plant import Plant, Source, load
from xlbatch.api.results import Comparison, Result, Sensitivity, Study
from xlbatch.api.writing import ResultWriter
from xlbatch.batch.scenarios import solve_here_if_quick
from xlbatch.control import Watcher
from xlbatch.jobs.outcome import Job, Outcome, Overrides
from xlbatch.jobs.scenarios import scenarios_job
from xlbatch.jobs.sensitivity import sensitivity_job
from xlbatch.jobs.solve import solve_job
from xlbatch.jobs.study import study_job


def solve(
    plant: Plant | Source,
    *,
    solver: str | None = None,
    time_limit: float | None = None,
    gap: float | None = None,
) -> Result:
    """Finds the most profitable design of a plant, and its plan.

    Args:
        plant: A Plant, or anything that `load` accepts.
        solver: "auto", "search", "scip" or "cp-sat". The first two use the fast exact search.
            The others solve the paper's MILP.
        time_limit: The seconds allowed to solve and explain. The best plan so far is then returned.
        gap: The solve stops once (bound - profit) / max(1, |profit|) is at most this fraction.
            0 means within 1e-9.

    Where `solver`, `time_limit` or `gap` is None, the plant's Settings sheet decides.

    Returns:
        The design, the plan and their explanations. If no plan exists, nothing is raised: the
        status is "infeasible", and `errors` says why. `write()` saves the result sheets.

    Raises:
        InputError: The inputs have faults, or an argument is out of range.
        XlbatchError: The solver could not be loaded, or failed.
    """
    return Result(*_run(solve_job, plant, Overrides(solver, time_limit, gap)))


def solve_scenarios(
    plant: Plant | Source,
    *,
    solver: str | None = None,
    time_limit: float | None = None,
    gap: float | None = None,
) -> Comparison:
    """Finds the best design for each scenario on the Scenarios sheet.

    If the scenarios have probabilities, it also finds the one design with the best expected profit.

    Args:
        plant: A Plant, or anything that `load` accepts.
        solver: "auto", "search", "scip" or "cp-sat". The first two use the fast exact search.
            The others solve the paper's MILP.
        time_limit: The seconds allowed for each solve. The best plan so far is then returned.
        gap: The solve stops once (bound - profit) / max(1, |profit|) is at most this fraction.
            0 means within 1e-9.

    Where `solver`, `time_limit` or `gap` is None, the plant's Settings sheet decides.

    Returns:
        Each scenario's profit, design and plan, and the shared design.

    Raises:
        InputError: The inputs have faults or no scenarios, or an argument is out of range.
        XlbatchError: The solver could not be loaded, or failed.
    """
    return Comparison(*_run(scenarios_job, plant, Overrides(solver, time_limit, gap)))


def study(
    plant: Plant | Source,
    *,
    solver: str | None = None,
    time_limit: float | None = None,
    gap: float | None = None,
) -> Study:
    """Finds what is lost by designing for the slackest, the busiest or the average period alone.

    Args:
        plant: A Plant, or anything that `load` accepts.
        solver: "auto", "search", "scip" or "cp-sat". The first two use the fast exact search.
            The others solve the paper's MILP.
        time_limit: The seconds allowed for each solve. The best plan so far is then returned.
        gap: The solve stops once (bound - profit) / max(1, |profit|) is at most this fraction.
            0 means within 1e-9.

    Where `solver`, `time_limit` or `gap` is None, the plant's Settings sheet decides.

    Returns:
        The multiperiod design and the three others, each with its profit over the real horizon.

    Raises:
        InputError: The inputs have faults, Mode is Plan, or an argument is out of range.
        XlbatchError: The solver could not be loaded, or failed.
    """
    return Study(*_run(study_job, plant, Overrides(solver, time_limit, gap)))


def sensitivity(
    plant: Plant | Source,
    *,
    solver: str | None = None,
    time_limit: float | None = None,
    gap: float | None = None,
) -> Sensitivity:
    """Moves one input at a time, and finds the profit with the design kept and chosen afresh.

    The Sweeps sheet says which inputs move. Without it, prices, demand, material costs, hours and
    equipment cost each move by up to 20% either way. A long run uses a process for each core.

    Args:
        plant: A Plant, or anything that `load` accepts.
        solver: "auto", "search", "scip" or "cp-sat", as for `solve`.
        time_limit: The seconds allowed for each solve. The best plan so far is then returned.
        gap: Each solve stops once its relative gap is at most this fraction.

    Where `solver`, `time_limit` or `gap` is None, the plant's Settings sheet decides.

    Returns:
        Both profits at each point, the best plants for smaller budgets, and the findings in words.

    Raises:
        InputError: The inputs or the Sweeps sheet have faults, or an argument is out of range.
    """
    job = partial(sensitivity_job, solve_all=solve_here_if_quick)
    return Sensitivity(*_run(job, plant, Overrides(solver, time_limit, gap)))


def _run(job: Job, plant: Plant | Source, overrides: Overrides) -> tuple[Outcome, ResultWriter]:
    loaded = plant if isinstance(plant, Plant) else load(plant)
    return job(loaded._inputs, overrides, Watcher()), loaded._writer
