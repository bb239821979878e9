"""`xlbatch new`: start a workbook, or add the input sheets to one of your own."""

from argparse import ArgumentParser, Namespace
from pathlib import Path


def add_arguments(parser: ArgumentParser) -> None:
    """Declares the command's arguments."""
    parser.add_argument(
        "book",
        metavar="BOOK",
        type=Path,
        help="the workbook to make; an existing one gains the input sheets, and loses nothing",
    )
    parser.add_argument(
        "--example",
        metavar="NAME",
        help="oleoresins, existing-plant, debottlenecking, scenarios or weekly-dairy "
        "(default: a small template)",
    )
    parser.add_argument(
        "--layout",
        choices=("long", "wide"),
        help="wide has periods, stages and materials across the page (default: long, but wide "
        "for weekly-dairy)",
    )


def run(args: Namespace) -> int:
    """Runs the command, and returns its exit status."""
    from xlbatch.jobs.new import start_workbook

    path, added, notes = start_workbook(args.book, args.example, args.layout)
    print(f"Added {', '.join(added)} to {path}." if added else f"Wrote {path}.")
    for note in notes:
        print(note)
    name = f'"{path}"' if " " in str(path) else path
    command = "scenarios" if args.example == "scenarios" else "solve"
    print(f"{'Next' if args.example else 'Fill in your plant, then'}: xlbatch {command} {name}")
    return 0
