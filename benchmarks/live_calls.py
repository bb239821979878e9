"""Counts the calls that a live solve makes to Excel, on the tests' model of it in LibreOffice."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from unittest import mock

from benchmarks.plants import CASES
from xlbatch.excel.addin.buttons import click

# The prices on Market that change before each solve, by their rows.
_SOLVES = {
    "First solve": {},
    "After one price rises by 10%": {2: 60.5},
    "After one product's prices fall so far that the design changes": dict.fromkeys(
        range(2, 62, 5), 5.0
    ),
}


def counted_solves(excel: Any, folder: Path, solves: int = len(_SOLVES)) -> Iterator[int]:
    """Solves the paper's plant in the open workbook, and yields the calls of each solve."""
    book = excel.Open(str(shutil.copy(CASES / "oleoresins.xlsx", folder)))
    for prices in list(_SOLVES.values())[:solves]:
        for row, price in prices.items():
            book.Sheets("Market").Range(f"C{row}").Value = price
        before = excel.Calls
        if not click("solve", "oleoresins.xlsx"):
            raise SystemExit("The live solve failed.")
        yield excel.Calls - before


def print_calls() -> None:
    """Prints a table of the calls, reading included, for both ways of writing."""
    from tests.support.excel.desk import Desk
    from tests.support.excel.office import running_office

    counts = []
    with running_office() as (_, excel), tempfile.TemporaryDirectory() as folder:
        Desk(folder).install()
        for slow in ("", "1"):
            with mock.patch.dict(os.environ, XLBATCH_SLOW_WRITE=slow):
                counts.append(list(counted_solves(excel, Path(folder))))
            excel.Reset()
    print("\n| Live solve of oleoresins | Calls, quick way | Calls, slow way |\n|---|---|---|")
    for solve, quick, slow_calls in zip(_SOLVES, *counts, strict=True):
        print(f"| {solve} | {quick:,} | {slow_calls:,} |", flush=True)
