"""`xlbatch solve`: design and plan the plant of one workbook."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from xlbatch.cli import running
from xlbatch.cli.terminal import watching
from xlbatch.errors import InputError


def add_arguments(parser: ArgumentParser) -> None:
    """Declares the arguments of `solve`, which takes either a file or --live."""
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("book", metavar="BOOK", type=Path, nargs="?", help="the plant's workbook")
    source.add_argument(
        "--live",
        metavar="NAME",
        nargs="?",
        const="",
        help="solve a workbook that is open in Excel (default: the active one)",
    )
    running.add_output_arguments(parser)
    running.add_solver_arguments(parser)


def run(args: Namespace) -> int:
    """Solves a workbook file, or with --live a workbook that is open in Excel."""
    if args.live is None:
        from xlbatch.jobs.solve import solve_job

        return running.run_on_file(solve_job, args)
    from xlbatch.excel.run.live import solve_live

    if args.out is not None:
        raise InputError("With --live the results go into the open workbook: leave out -o.")
    notes: list[str] = []
    with watching() as watcher:
        outcome = solve_live(args.live or None, running.overrides(args), watcher, notes.append)
    return running.show(outcome, args.json, None, notes)
