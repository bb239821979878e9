"""Writes a sheet's cells as XML.

Text goes into the cell itself, so a planner's table of shared strings stays as it is. XlsxWriter
can do that only through temporary files, and takes several times as long.
"""

import re
from collections.abc import Mapping
from functools import lru_cache

from xlbatch.cells import Area, column_letters
from xlbatch.sheets.layout import Cell, Formula, Link, Sheet, Style
from xlbatch.workbook.ooxml import markup

_CELLS = re.compile(rb"<sheetData/>|<sheetData>.*</sheetData>", re.S)
_EXTENT = re.compile(rb'(?<=<dimension ref=")[^"]*')
# A file spells the functions that came after Excel 2007 with a prefix.
_NEWER_FUNCTION = re.compile(r'("[^"]*")|\b(SHEET\()')
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})

_letters = lru_cache(maxsize=None)(column_letters)


def with_cells(part: bytes, sheet: Sheet, style_indices: Mapping[Style, int]) -> bytes:
    """Returns the worksheet part with the sheet's cells and row heights in place of its own."""
    cells = _blanks_under_merges(sheet) | sheet.cells
    # By identity: hashing a style for each cell is slow.
    indices = {key: style_indices[style] for key, style in styles_of(cells).items()}
    rows: dict[int, list[str]] = {row: [] for row in sheet.heights}
    for row, column in sorted(cells):
        value, style = cells[row, column]
        start = f'<c r="{_letters(column)}{row + 1}" s="{indices[id(style)]}"'
        rows.setdefault(row, []).append(start + _content(value))
    data = "".join(_row(row, rows[row], sheet.heights.get(row)) for row in sorted(rows))
    right = max((column for _, column in cells), default=0)
    extent = Area(0, 0, max(rows, default=0), right).address()
    before, after = _CELLS.split(_EXTENT.sub(extent.encode(), part, count=1))
    return b"%b<sheetData>%b</sheetData>%b" % (before, data.encode(), after)


def styles_of(cells: Mapping[tuple[int, int], Cell]) -> dict[int, Style]:
    """Returns each style object that the cells use, by its `id`."""
    return {id(style): style for _, style in cells.values()}


def _blanks_under_merges(sheet: Sheet) -> dict[tuple[int, int], Cell]:
    """Returns a styled blank for each cell of a merged area, as they all draw its border."""
    return {
        (row, column): Cell(None, corner.style)
        for top, left, bottom, right in sheet.merged
        if (corner := sheet.cells.get((top, left)))
        for row in range(top, bottom + 1)
        for column in range(left, right + 1)
    }


def _row(row: int, cells: list[str], height: float | None) -> str:
    size = "" if height is None else f' ht="{height:g}" customHeight="1"'
    return f'<row r="{row + 1}"{size}>{"".join(cells)}</row>'


def _content(value: str | float | bool | Formula | Link | None) -> str:
    """Returns the rest of a <c> element whose start tag is still open."""
    if value is None or value == "":
        return "/>"
    if isinstance(value, (str, Link)):
        text = _text(value if isinstance(value, str) else value.text)
        return f' t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'
    formula = ""
    if isinstance(value, Formula):
        spelt = _NEWER_FUNCTION.sub(lambda m: m[1] or f"_xlfn.{m[2]}", value.text.lstrip("="))
        formula, value = f"<f>{_text(spelt)}</f>", value.value
    if isinstance(value, str):
        return f' t="str">{formula}<v>{_text(value)}</v></c>'
    if isinstance(value, bool):
        return f' t="b">{formula}<v>{value:d}</v></c>'
    return f">{formula}<v>{value + 0.0:.15g}</v></c>"  # as edit_detection.as_stored rounds


@lru_cache(maxsize=1 << 12)
def _text(text: str) -> str:
    return markup.escape(text).translate(_ENTITIES)
