"""Makes a workbook file from inputs that had none: a live workbook's, or a script's tables."""

from collections.abc import Sequence
from datetime import date, time, timedelta

from xlbatch.cells import ErrorValue, Grid, Uncalculated, Value
from xlbatch.sheets.layout import Cell, Sheet, Style
from xlbatch.workbook.book import Book, book_from_bytes
from xlbatch.workbook.read.dates import iso_to_serial
from xlbatch.workbook.write.render import render

_COLUMN_WIDTH = 16.0


def book_from_grids(grids: Sequence[Grid], name: str) -> Book:
    """Returns a workbook with each value in its original cell, as our messages refer to those."""
    return book_from_bytes(render([_plain_sheet(grid) for grid in grids]), name)


def _plain_sheet(grid: Grid) -> Sheet:
    cells = {place: _cell(value) for place, value in grid.cells.items()}
    for place, code in grid.formats.items():
        cells[place] = cells[place]._replace(style=Style(number_format=code))
    widths = dict.fromkeys((column for _, column in cells), _COLUMN_WIDTH)
    return Sheet(grid.name, cells, widths, merged=grid.merged, gridlines=True)


def _cell(value: Value) -> Cell:
    if isinstance(value, timedelta):
        return Cell(value / timedelta(days=1), Style(number_format="[h]:mm"))
    if isinstance(value, date | time):
        shown = "h:mm" if isinstance(value, time) else "yyyy-mm-dd"
        return Cell(iso_to_serial(value.isoformat(), False), Style(number_format=shown))
    if isinstance(value, ErrorValue):
        return Cell(value.code)
    return Cell(value.formula if isinstance(value, Uncalculated) else value)
