"""How fast `xlbatch batch` gets through variants of the oleoresin workbook.

Each run is the whole command, from start-up to the summary. Memory is sampled over the command and
its workers.
"""

import json
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from benchmarks.figures import in_b
from benchmarks.memory import SECONDS_BETWEEN_SAMPLES, megabytes_in_use
from xlbatch.examples.oleoresins import OLEORESINS
from xlbatch.inputs.records import grids_of
from xlbatch.report.template import input_sheets
from xlbatch.workbook.write.render import render

COUNT = 200
_VARIED = {"Market": ("Price", "Max demand"), "Supply": ("Cost",)}
_SPREAD = 0.1  # each figure moves by up to this share, either way


class Run(NamedTuple):
    seconds: float
    megabytes: float  # the peak of all processes together


def variant(seed: int) -> bytes:
    dice, tables = random.Random(seed), dict(OLEORESINS.tables)
    for sheet, columns in _VARIED.items():
        header, *rows = (list(row) for row in tables[sheet])
        for row in rows:
            for at in map(header.index, columns):
                if isinstance(figure := row[at], int | float):
                    row[at] = round(figure * dice.uniform(1 - _SPREAD, 1 + _SPREAD), 3)
        tables[sheet] = [header, *rows]
    return render(input_sheets(grids_of(tables)))


def run_batch(inputs: Path, jobs: int) -> Run:
    """Fails unless every workbook is proved and written."""
    with tempfile.TemporaryDirectory() as out, tempfile.TemporaryFile("w+") as printed:
        command = [sys.executable, "-m", "xlbatch", "batch", str(inputs), "--out", out, "--json"]
        started, peak = time.perf_counter(), 0.0
        command += ["--jobs", str(jobs)]
        process = subprocess.Popen(command, stdout=printed, stderr=subprocess.DEVNULL)
        while process.returncode is None:
            peak = max(peak, megabytes_in_use(process.pid))
            with suppress(subprocess.TimeoutExpired):
                process.wait(SECONDS_BETWEEN_SAMPLES)
        seconds = time.perf_counter() - started
        printed.seek(0)
        records = map(json.loads, printed)
        done = sum(row["status"] == "optimal" and Path(row["output"]).exists() for row in records)
    if done != (count := len(list(inputs.iterdir()))):
        raise SystemExit(f"Only {done} of {count} workbooks were proved and written.")
    return Run(seconds, peak)


def measure(b: float) -> Iterator[tuple[str, str]]:
    with tempfile.TemporaryDirectory() as few, tempfile.TemporaryDirectory() as many:
        for seed in range(10 * COUNT):
            data = variant(seed)
            for folder in (few, many) if seed < COUNT else (many,):
                Path(folder, f"variant {seed:04}.xlsx").write_bytes(data)
        # The short run comes before, between and after the others, as a machine's speed drifts.
        runs = [(few, 2), (few, 1), (few, 2), (many, 2), (few, 2)]
        first, one, second, long, third = (run_batch(Path(folder), jobs) for folder, jobs in runs)
    two = Run(*map(fmean, zip(first, second, third, strict=True)))
    taken = f"{in_b(two.seconds, b)}, {two.megabytes:.0f} MB"
    yield f"{COUNT} workbooks, two workers", taken
    yield "Two workers against one", f"{one.seconds / two.seconds:.2f} times as fast"
    longer, larger = long.seconds / two.seconds, long.megabytes / two.megabytes
    yield (
        f"{10 * COUNT:,} workbooks",
        f"{longer:.1f} times as long, in {larger:.2f} times the memory",
    )
