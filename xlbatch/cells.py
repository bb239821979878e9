"""Plain cell grids: what a file, a live workbook and a DataFrame all turn into.

Rows and columns count from 0.
"""

from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

LAST_ROW, LAST_COLUMN = 1_048_575, 16_383  # of a sheet in Excel
DAY_ZERO = datetime(1899, 12, 30)  # from which Excel counts days


@dataclass(frozen=True)
class ErrorValue:
    """A cell that shows an error, such as #N/A."""

    code: str


@dataclass(frozen=True)
class Uncalculated:
    """A formula that has no value that can be trusted.

    `reason` completes the sentence "It has no value that xlbatch can trust, because ...", as in
    "the file stores none, and xlbatch does not calculate OFFSET".
    """

    formula: str
    reason: str = field(default="the file stores none", compare=False)


Value = str | float | bool | datetime | date | time | timedelta | ErrorValue | Uncalculated


def column_letters(column: int) -> str:
    """Returns a column's name: A for 0, and AA for 26."""
    letters = ""
    while column >= 0:
        letters = chr(ord("A") + column % 26) + letters
        column = column // 26 - 1
    return letters


def address(row: int, column: int, *, absolute: bool = False) -> str:
    """Returns a cell's name, such as B3, or $B$3 if it is absolute."""
    anchor = "$" if absolute else ""
    return f"{anchor}{column_letters(column)}{anchor}{row + 1}"


def quoted(sheet: str) -> str:
    """Returns a sheet's name in quotes, as a formula spells it."""
    return "'" + sheet.replace("'", "''") + "'"


class Area(NamedTuple):
    """A rectangle of cells, both ends included."""

    top: int
    left: int
    bottom: int
    right: int

    def address(self, *, absolute: bool = False) -> str:
        """Returns the area's name, such as A1:C4, or $A$1:$C$4 if it is absolute."""
        corners = ((self.top, self.left), (self.bottom, self.right))
        return ":".join(address(*corner, absolute=absolute) for corner in corners)


@dataclass
class Grid:
    """One sheet's filled cells. A number formatted as a date or a duration arrives as one.

    `formats` holds a number cell's format code, in English, where the format shows text or
    scales the number: `0.0 "t"`, `0"%"`, `0%`, `[$€-407]#,##0` or `#,##0,`. `struck` holds the
    cells that are wholly struck through. Where only part of a text is struck through, that part is
    left out of the cell's value, and raised digits arrive as superscripts. `full_text` then holds
    the cell's text as a formula sees it, with every character plain.
    """

    name: str
    cells: dict[tuple[int, int], Value] = field(default_factory=dict)
    merged: list[Area] = field(default_factory=list)
    formats: dict[tuple[int, int], str] = field(default_factory=dict)
    struck: set[tuple[int, int]] = field(default_factory=set)
    full_text: dict[tuple[int, int], str] = field(default_factory=dict)
