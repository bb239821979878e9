"""The cells of one worksheet part, as they are stored."""

import math
import re
from collections.abc import Container, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from xlbatch.cells import LAST_COLUMN, LAST_ROW, Area, ErrorValue, address, column_letters
from xlbatch.workbook.ooxml import limits, markup
from xlbatch.workbook.ooxml.markup import Element
from xlbatch.workbook.ooxml.unreadable import Damaged
from xlbatch.workbook.read.dates import iso_to_serial
from xlbatch.workbook.read.strings import text_of

Place = tuple[int, int]
Stored = str | float | bool | ErrorValue

LOST_TEXT = ErrorValue("#REF!")  # for a cell whose shared string is not in the file

_BOOLEANS = {"1": True, "true": True, "0": False, "false": False}
_CELL_NAME = re.compile(r"\$?([A-Za-z]{1,3})\$?([0-9]{1,7})")
_COLUMNS = {column_letters(column): column for column in range(100)}  # the rest take longer
_RULES = ("{*}conditionalFormatting", "{*}dataValidation", "{*}sparklineGroup")
_NUMBERED_ROW = b'<row r="'
# In rows, only cell contents start so: <v>, <f>, <is>, and <!-- or <![CDATA[.
_CONTENT = re.compile(rb"<[vfi!]|</sheetData|<\w+:")


class StoredFormula(NamedTuple):
    """A cell's formula, as the file holds it."""

    text: str  # without its "="
    origin: Place  # where the text was written: a shared formula is shifted from there
    spill: Area | None = None  # the cells that an array formula fills
    is_dynamic: bool = False  # whether Excel resizes that area to fit the result


@dataclass
class Worksheet:
    """A worksheet's cells by (row, column), before styles and calculation are applied."""

    name: str
    values: dict[Place, Stored] = field(default_factory=dict)
    styles: dict[Place, str] = field(default_factory=dict)  # of formulas, and the noted ones
    formulas: dict[Place, StoredFormula] = field(default_factory=dict)
    shared: dict[Place, int] = field(default_factory=dict)  # text yet to be looked up
    malformed: set[Place] = field(default_factory=set)  # text in a cell marked as a number
    merged: list[Area] = field(default_factory=list)
    size: int = 0  # filled cells
    has_rules: bool = False  # conditional formats, validations or sparklines
    asks_for_recalculation: bool = False


def read_worksheet(
    name: str,
    chunks: Iterable[bytes],
    from_1904: bool,
    noted_styles: Container[str],
    cells_left: int,
    budget: markup.ParseBudget,
) -> Worksheet:
    """Reads a worksheet part, and refuses one with more than `cells_left` filled cells.

    A cell's style is kept if it is among `noted_styles`, or if the cell holds a formula.
    """
    label = f"sheet {name}"
    reader = _RowReader(Worksheet(name), from_1904, noted_styles)
    stream = markup.ElementStream(label, budget, "row", "mergeCell")
    for piece in _without_empty_rows(markup.checked_utf8(label, chunks)):
        for element in stream.feed(piece):
            if element.tag.endswith("row"):
                reader.read(element)
            else:
                with suppress(Damaged):  # a merge of no cells changes nothing
                    reader.sheet.merged.append(parse_area(element.get("ref", "")))
        if reader.sheet.size > cells_left:
            raise limits.TooLarge(
                f"with sheet {name}, there are over {limits.FILLED_CELLS:,} filled cells to read"
            )
        if len(reader.sheet.merged) > limits.MERGED_AREAS:
            raise limits.TooLarge(f"sheet {name} has over {limits.MERGED_AREAS:,} merged areas")
    root = stream.close()
    reader.sheet.has_rules = next(root.iter(*_RULES), None) is not None
    requests = (item.get("fullCalcOnLoad") for item in root.iterfind("{*}sheetCalcPr"))
    reader.sheet.asks_for_recalculation = any(map(markup.is_true, requests))
    return reader.sheet


def parse_place(name: str) -> Place:
    """Returns the row and column of a cell's name, such as B3."""
    if match := _CELL_NAME.fullmatch(name):
        row, column = int(match[2]) - 1, column_index(match[1])
        if 0 <= row <= LAST_ROW and column <= LAST_COLUMN:
            return row, column
    raise Damaged(f"{name[:20]!r} is not a cell")


def parse_area(name: str) -> Area:
    """Returns the area that a name such as A1:C4 or B3 stands for."""
    first, _, last = name.partition(":")
    rows, columns = zip(parse_place(first), parse_place(last or first), strict=True)
    return Area(min(rows), min(columns), max(rows), max(columns))


@lru_cache(maxsize=1024)
def column_index(letters: str) -> int:
    """Returns a column's number: 0 for A, and 26 for AA."""
    number = 0
    for letter in letters.upper():
        number = number * 26 + ord(letter) - ord("A") + 1
    return number - 1


def _without_empty_rows(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Drops rows that hold only formatting, without parsing them. There may be a million."""
    for chunk in chunks:
        start, end = chunk.find(_NUMBERED_ROW), chunk.rfind(_NUMBERED_ROW)
        if start < end and not _CONTENT.search(chunk, start, end):
            chunk = chunk[:start] + chunk[end:]
        yield chunk


class _RowReader:
    def __init__(self, sheet: Worksheet, from_1904: bool, noted_styles: Container[str]) -> None:
        self.sheet = sheet
        self._from_1904 = from_1904
        self._noted_styles = noted_styles
        self._row = -1
        self._shared_formulas: dict[str | None, StoredFormula] = {}

    def read(self, row: Element) -> None:
        parent = row.getparent()
        if parent is None or not parent.tag.endswith("sheetData"):
            return  # a control's anchor has a <row> too
        number = row.get("r")
        self._row = self._row + 1 if number is None else markup.whole_number(number, "a row") - 1
        if not 0 <= self._row <= LAST_ROW:
            raise Damaged(f"sheet {self.sheet.name} has a row {self._row + 1}")
        named, past = None, 0  # a cell without a name follows the one before it
        for cell in row.iterchildren("{*}c"):
            name = cell.get("r")
            named, past = (name, 0) if name else (named, past + 1)
            if not len(cell):
                continue
            if name and number and (column := _COLUMNS.get(name.removesuffix(number))) is not None:
                self._read_cell(cell, (self._row, column))
            else:
                row_index, column = parse_place(named) if named else (self._row, -1)
                self._read_cell(cell, (row_index, column + past))

    def _read_cell(self, cell: Element, place: Place) -> None:
        sheet, kind = self.sheet, cell.get("t", "n")
        sheet.size += 1
        if self._noted_styles and (style := cell.get("s", "0")) in self._noted_styles:
            sheet.styles[place] = style
        for item in cell:
            tag = item.tag.rpartition("}")[2]
            if tag == "f":
                sheet.formulas[place] = self._formula(item, place)
                sheet.styles[place] = cell.get("s", "0")
            elif tag == "is":
                sheet.values[place] = text_of(item)
            elif tag != "v":
                continue
            elif kind in ("str", "inlineStr"):
                sheet.values[place] = markup.unescape(item.text or "")
            elif not item.text:
                continue
            elif kind == "s":
                try:
                    sheet.shared[place] = markup.whole_number(item.text, "a text's index")
                except Damaged:
                    sheet.values[place] = LOST_TEXT
            else:
                sheet.values[place] = self._value(item.text.strip(), kind, place)

    def _value(self, text: str, kind: str, place: Place) -> Stored:
        """A value that is not of its cell's kind, such as the number 44,79, is kept as text."""
        if kind == "e":
            return ErrorValue(text)
        try:
            if kind == "b":
                return _BOOLEANS[text.lower()]
            number = iso_to_serial(text, self._from_1904) if kind == "d" else float(text)
        except (KeyError, ValueError):
            self.sheet.malformed.add(place)
            return text
        return number if math.isfinite(number) else ErrorValue("#NUM!")

    def _formula(self, element: Element, place: Place) -> StoredFormula:
        kind, text = element.get("t"), markup.unescape(element.text or "")
        if kind in ("array", "dataTable"):
            area = parse_area(element.get("ref") or address(*place))
            return StoredFormula(text, place, area, is_dynamic="cm" in element.getparent().attrib)
        formula = StoredFormula(text, place)
        if kind != "shared":
            return formula
        if text:
            self._shared_formulas[element.get("si")] = formula
        return self._shared_formulas.get(element.get("si"), formula)
