"""The flags and steps that the commands which solve one workbook share."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from xlbatch.cli.terminal import EXIT_STATUS, print_json, tell, warn, watching
from xlbatch.errors import XlbatchError

if TYPE_CHECKING:
    from xlbatch.jobs.outcome import Job, Outcome, Overrides


def add_output_arguments(parser: ArgumentParser) -> None:
    """Declares -o and --json."""
    parser.add_argument(
        "-o", "--out", metavar="OUT", type=Path, help="write to this file, and leave BOOK as it is"
    )
    parser.add_argument("--json", action="store_true", help="print the result as JSON")


def add_solver_arguments(parser: ArgumentParser) -> None:
    """Declares the flags that override the Settings sheet."""
    group = parser.add_argument_group("flags that override the Settings sheet")
    group.add_argument("--solver", metavar="NAME", help="auto, search, scip or cp-sat")
    group.add_argument(
        "--time-limit",
        metavar="S",
        type=float,
        help="stop after S seconds, with the best plan so far",
    )
    group.add_argument(
        "--gap", metavar="G", type=float, help="stop when proved within this gap: 0.01 is 1%%"
    )


def overrides(args: Namespace) -> "Overrides":
    """Returns the values of the solver flags. Raises InputError if one is out of range."""
    from xlbatch.jobs.outcome import Overrides

    return Overrides(args.solver, args.time_limit, args.gap)


def run_on_file(job: "Job", args: Namespace) -> int:
    """Runs a job on BOOK, saves its sheets and prints its outcome. Returns the exit status."""
    from xlbatch.jobs.check import book_inputs
    from xlbatch.workbook.book import open_book

    given = overrides(args)
    book = open_book(args.book)
    book.check_output(args.out)
    inputs = book_inputs(book)
    # Saving is inside too, so that a late Ctrl-C does not throw the results away.
    with watching() as watcher:
        outcome = job(inputs, given, watcher)
        try:
            saved = book.save(book.with_results(outcome.sheets), args.out)
            output, notes = str(saved.path), saved.notes
        except XlbatchError as failure:  # such as a full disk: the answer is still worth having
            output, notes = None, [str(failure)]
    status = show(outcome, args.json, output, notes)
    return status if output else 1


def show(outcome: "Outcome", as_json: bool, output: str | None, notes: list[str]) -> int:
    """Prints a job's outcome, and returns the exit status."""
    warn(outcome.warnings)
    if as_json:
        print_json(outcome.record | {"output": output, "notes": notes})
        tell(*notes)
    else:
        where = [f"The results are in {output}"] if output else []
        print(outcome.headline, *outcome.details, *notes, *where, sep="\n")
    return EXIT_STATUS[outcome.status]
