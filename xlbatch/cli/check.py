"""`xlbatch check`: list what is wrong with a workbook's inputs, and how they were read."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from xlbatch.cli.terminal import print_json, warn


def add_arguments(parser: ArgumentParser) -> None:
    """Declares the command's arguments."""
    parser.add_argument("book", metavar="BOOK", type=Path, help="the plant's workbook")
    parser.add_argument("--json", action="store_true", help="print the findings as JSON")


def run(args: Namespace) -> int:
    """Runs the command, and returns its exit status."""
    from xlbatch.analysis.wording import counted
    from xlbatch.jobs.check import all_warnings, book_inputs, reading_record
    from xlbatch.jobs.outcome import fault_rows
    from xlbatch.report.faults import all_conversions, ranges_read
    from xlbatch.workbook.book import open_book

    inputs = book_inputs(open_book(args.book))
    warnings, problem = all_warnings(inputs), inputs.problem
    warn(warnings)
    ranges, conversions = ranges_read(inputs), all_conversions(inputs)
    if args.json:
        record = {"status": "valid", "errors": [], "warnings": fault_rows(warnings)}
        understood = {"conversions": fault_rows(conversions), "read": fault_rows(ranges)}
        print_json(record | reading_record(inputs) | understood)
        return 0
    for title, lines in (("Read", ranges), ("Converted", conversions), ("Not read", inputs.unread)):
        if lines:
            print(f"{title}:", *(f"  {line}" for line in lines), sep="\n")
    counts = [
        counted(len(problem.products.names), "product"),
        counted(len(problem.materials.names), "material"),
        counted(len(problem.stages), "stage"),
        counted(len(problem.periods.names), "period"),
    ]
    print(f"{args.book} has no faults: {', '.join(counts)}, in {problem.settings.mode} mode.")
    return 0
