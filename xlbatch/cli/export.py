"""`xlbatch export`: write the plant's MILP for another solver."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from xlbatch.cli.terminal import warn
from xlbatch.errors import InputError


def add_arguments(parser: ArgumentParser) -> None:
    """Declares the workbook to read and the model file to write."""
    parser.add_argument("book", metavar="BOOK", type=Path, help="the plant's workbook")
    parser.add_argument(
        "model", metavar="MODEL", type=Path, help="the file to write: its name ends in .mps or .lp"
    )


def run(args: Namespace) -> int:
    """Writes the MILP in the format that the model file's name asks for."""
    from xlbatch.jobs.check import book_inputs, check_solver
    from xlbatch.jobs.outcome import Overrides
    from xlbatch.milp.export import WRITERS, model_text
    from xlbatch.workbook.book import open_book
    from xlbatch.workbook.saving import write_atomically

    format = args.model.suffix.lower().removeprefix(".")
    if format not in WRITERS:
        raise InputError(f"{args.model} has an unknown format. Its name must end in .mps or .lp.")
    inputs = book_inputs(open_book(args.book))
    if args.model.exists() and args.model.samefile(args.book):
        raise InputError(f"{args.model} is the workbook itself: give the model another name.")
    check_solver(inputs, Overrides(solver="scip"))
    warn(inputs.warnings)
    write_atomically(args.model, model_text(inputs.problem, format).encode("ascii"))
    print(f"The model is in {args.model}. Its objective, the profit, is to be maximised.")
    return 0
