"""`xlbatch sensitivity`: see how the profit and the design change if the inputs are wrong."""

from argparse import ArgumentParser, Namespace
from functools import partial
from pathlib import Path

from xlbatch.cli import running, workers
from xlbatch.cli.scenarios import solve_as_asked


def add_arguments(parser: ArgumentParser) -> None:
    """Declares the arguments of `sensitivity`, and its JSON keys for invalid input."""
    parser.add_argument("book", metavar="BOOK", type=Path, help="the plant's workbook")
    running.add_output_arguments(parser)
    workers.add_arguments(parser)
    running.add_solver_arguments(parser)
    parser.set_defaults(keys_if_invalid={"points": [], "budgets": [], "findings": []})


def run(args: Namespace) -> int:
    """Solves the points in this process, on local workers or on a cluster."""
    from xlbatch.jobs.sensitivity import sensitivity_job

    job = partial(sensitivity_job, solve_all=partial(solve_as_asked, args))
    return running.run_on_file(job, args)
