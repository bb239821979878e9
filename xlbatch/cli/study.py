"""`xlbatch study`: see what designing for a single period would lose."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from xlbatch.cli import running


def add_arguments(parser: ArgumentParser) -> None:
    """Declares the arguments of `study`, and its JSON keys for invalid input."""
    parser.add_argument("book", metavar="BOOK", type=Path, help="the plant's workbook")
    running.add_output_arguments(parser)
    running.add_solver_arguments(parser)
    parser.set_defaults(keys_if_invalid={"cases": [], "designs": []})


def run(args: Namespace) -> int:
    """Runs the study on a workbook file, and returns the exit status."""
    from xlbatch.jobs.study import study_job

    return running.run_on_file(study_job, args)
