"""`xlbatch scenarios`: solve each scenario, and find the one design that is best for all."""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from xlbatch.cli import running, workers
from xlbatch.control import Watcher

if TYPE_CHECKING:
    from xlbatch.analysis.compare.scenarios import Solved
    from xlbatch.plant.problem import Scenario


def add_arguments(parser: ArgumentParser) -> None:
    """Declares the arguments of `scenarios`, and its JSON keys for invalid input."""
    parser.add_argument("book", metavar="BOOK", type=Path, help="a workbook with a Scenarios sheet")
    running.add_output_arguments(parser)
    workers.add_arguments(parser)
    running.add_solver_arguments(parser)
    parser.set_defaults(
        keys_if_invalid={"scenarios": [], "shared": None, "note": None, "designs": [], "plans": []}
    )


def run(args: Namespace) -> int:
    """Solves the scenarios in this process, on local workers or on a cluster."""
    from xlbatch.jobs.scenarios import scenarios_job

    job = partial(scenarios_job, solve_all=partial(solve_as_asked, args))
    return running.run_on_file(job, args)


def solve_as_asked(
    args: Namespace, scenarios: Sequence["Scenario"], watcher: Watcher
) -> list["Solved"]:
    """Solves scenarios on the workers that --jobs and --scheduler ask for."""
    from xlbatch.analysis.compare.scenarios import solve_in_turn
    from xlbatch.batch.scenarios import solve_here_if_quick, solve_on

    if args.scheduler is not None or (args.jobs or 0) > 1:
        return solve_on(workers.executor(args), scenarios, watcher)
    return (solve_in_turn if args.jobs else solve_here_if_quick)(scenarios, watcher)
