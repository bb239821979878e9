"""`xlbatch doctor`: check Python, the solvers, Excel and the add-in."""

import argparse
import platform
from collections.abc import Iterator
from itertools import chain

from xlbatch.excel.addin.doctor import Check, checks


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Adds the command's arguments."""
    parser.add_argument(
        "--excel",
        action="store_true",
        help="also solve an example in a hidden Excel, and print a report for a bug report",
    )
    parser.epilog = "The exit status is 1 if a check failed."


def run(args: argparse.Namespace) -> int:
    """Prints each check as it ends, and returns 1 if any failed."""
    results = checks()
    if args.excel:
        print(f"xlbatch doctor --excel, on {platform.platform()}", flush=True)
        results = chain(results, _self_test())
    failed = False
    for subject, check in results:
        print(f"{check.state:<7}{subject}: {check.finding}", flush=True)
        if check.remedy:
            print(f"{'':<7}{check.remedy}")
        failed |= check.state == "FAILED"
    if args.excel:
        from xlbatch.excel.run.log import log_path

        print(f"To report a problem, paste all of the above, and attach {log_path()}")
    return int(failed)


def _self_test() -> Iterator[tuple[str, Check]]:
    """Imports late, so that a broken library is first named by the plain checks."""
    from xlbatch.excel.addin.self_test.running import self_test

    yield from self_test()
