"""`xlbatch batch`: solve many workbooks in parallel."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from xlbatch.cli import running, workers
from xlbatch.cli.terminal import interruption, print_json, tell
from xlbatch.errors import Fault

if TYPE_CHECKING:
    from xlbatch.batch.running import FinishedWorkbook


def add_arguments(parser: ArgumentParser) -> None:
    """Declares the paths, the output folder and the flags of `batch`."""
    parser.add_argument(
        "paths",
        metavar="PATH",
        nargs="+",
        help='a workbook, a folder, or a pattern such as "*.xlsx"',
    )
    parser.add_argument(
        "-o",
        "--out",
        metavar="DIR",
        type=Path,
        required=True,
        help="the folder for the solved workbooks and their summary",
    )
    parser.add_argument(
        "--json", action="store_true", help="print a line of JSON for each workbook"
    )
    workers.add_arguments(parser)
    running.add_solver_arguments(parser)


def run(args: Namespace) -> int:
    """Solves the workbooks and writes the summary. Returns 0 only if every one has a plan."""
    from tqdm import tqdm

    from xlbatch.batch.running import Batch
    from xlbatch.batch.sources import find_sources
    from xlbatch.report.compare.batch import NOT_RUN, tally

    overrides = running.overrides(args)
    sources, warnings = find_sources(args.paths, args.out)
    tell(*(f"Warning: {warning}" for warning in warnings))
    skipped = 0

    def show(finished: "FinishedWorkbook") -> None:
        nonlocal skipped
        skipped += finished.skipped
        with tqdm.external_write_mode():
            _show(finished, args.json)
        bar.update()

    executor = workers.executor(args)
    batch = Batch(sources, args.out, overrides)
    bar = tqdm(total=len(sources), unit="workbook", disable=None, leave=False)
    with interruption() as stop:
        try:
            with executor, bar:
                batch.run(executor, stop.is_set, show)
        finally:
            # After the workers have gone, so that a long summary adds nothing to the peak memory.
            summary = batch.write_summary()
    lines = list(batch.lines.values())
    closing = [
        tally(lines)
        + f" {skipped:,} skipped, because already solved and unchanged." * (skipped > 0)
    ]
    if any(line.status == NOT_RUN for line in lines):
        closing.append("Stopped. Repeat the command to continue from here.")
    closing += [*summary.notes, f"The summary is in {summary.path}"]
    print(*closing, sep="\n", file=sys.stderr if args.json else sys.stdout)
    return 0 if all(line.profit is not None for line in lines) else 1


def _show(finished: "FinishedWorkbook", as_json: bool) -> None:
    path, record = finished.source.path, finished.result.record
    if as_json:
        print_json(finished.record)
    elif record["errors"] and finished.output is None:
        lines = [finished.result.headline] * (record["profit"] is not None)
        lines += [str(Fault(**row)) for row in record["errors"]]
        print(*(f"{path}: {line}" for line in lines), sep="\n", flush=True)
    elif not finished.skipped or record["profit"] is None:
        verdict = "Infeasible: " * bool(record["errors"])
        print(f"{path}: {verdict}{finished.result.headline}", flush=True)
    if not as_json and not finished.skipped:
        tell(*(f"Warning: {path}: {Fault(**row)}" for row in record["warnings"]))
    tell(*(f"{path}: {note}" for note in finished.notes))
