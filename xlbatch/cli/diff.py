"""`xlbatch diff`: what differs between two versions of a workbook."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from xlbatch.cli.terminal import watching


def add_arguments(parser: ArgumentParser) -> None:
    """Declares the two workbooks and the flags of `diff`."""
    parser.add_argument("old", metavar="BOOK", type=Path, help="the earlier version")
    parser.add_argument("new", metavar="BOOK", type=Path, help="the later version")
    parser.add_argument(
        "--inputs-only", action="store_true", help="compare only the inputs, without solving"
    )
    parser.add_argument(
        "--time-limit",
        metavar="S",
        type=float,
        help="seconds for each workbook that has to be solved (default: its own setting)",
    )


def run(args: Namespace) -> int:
    """Prints how the inputs differ, and then how the designs and profits differ."""
    from xlbatch.inputs.comparing import differences
    from xlbatch.jobs.diff import answered, read_both
    from xlbatch.jobs.outcome import Overrides
    from xlbatch.report.compare.differences import input_lines, result_lines

    overrides = Overrides(time_limit=args.time_limit)
    old, new = read_both(args.old, args.new)
    print(f"{old.name} -> {new.name}\n")
    print(*input_lines(differences(old.inputs, new.inputs)), sep="\n", flush=True)
    if not args.inputs_only:
        with watching() as watcher:
            versions = [answered(workbook, overrides, watcher) for workbook in (old, new)]
        print("", *result_lines(*versions), sep="\n")
    return 0
