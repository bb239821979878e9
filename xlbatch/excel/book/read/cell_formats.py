"""What formats add to the meaning of cells, asked of Excel: dates, units and struck text."""

import re
from functools import cache
from typing import Any

from xlbatch.cells import Grid, address
from xlbatch.excel.book.blocks import Place, alike_groups
from xlbatch.excel.book.regional import english_format, shown_by_local_format
from xlbatch.excel.system.connection import native, native_sheets
from xlbatch.workbook.read.cell_styles import shows_text
from xlbatch.workbook.read.dates import from_serial
from xlbatch.workbook.read.rich_text import Effects, Run, as_read

_STARTS_AS_A_FIGURE = re.compile(r"\W*\d")


def apply_number_formats(book: Any, sheet: Any, grid: Grid) -> None:
    """Turns numbers that are shown as dates or times into those, and fills `grid.formats`."""
    numbers = {place: value for place, value in grid.cells.items() if isinstance(value, float)}
    from_1904 = native.counts_from_1904(book)
    spelling = cache(lambda: native.format_spelling(book.app))
    in_english = {"General": "General"}
    for places, code in alike_groups(numbers, lambda a: sheet.range(a.address()).number_format):
        if shown := shown_by_local_format(code or ""):
            grid.cells.update((at, from_serial(numbers[at], shown, from_1904)) for at in places)
        elif code:
            if code not in in_english:
                # `code` may or may not be in English, and may spell any currency as $.
                local = native_sheets.local_number_format(sheet.range(address(*places[0])))
                in_english[code] = english_format(local, *spelling())
            if shows_text(in_english[code]):
                grid.formats.update(dict.fromkeys(places, in_english[code]))


def apply_font_effects(sheet: Any, grid: Grid) -> None:
    """Fills `grid.struck`, and reads partly struck or raised text as a person would."""
    groups = alike_groups(
        grid.cells, lambda a: native_sheets.font_effects(sheet.range(a.address()))
    )
    for places, effects in groups:
        if effects is None:
            _read_rich_text(sheet.range(address(*places[0])), grid, places[0])
        elif _as_effects(*effects).struck:
            grid.struck.update(places)


def _read_rich_text(cell: Any, grid: Grid, place: Place) -> None:
    text = grid.cells[place]
    if not isinstance(text, str):
        return
    runs = _runs(cell, text, 0)
    if runs is not None:
        grid.cells[place], struck = as_read(runs, Effects())
        if struck:
            grid.struck.add(place)
    elif _STARTS_AS_A_FIGURE.match(text):
        # Its digits cannot be told apart, so it must not pass for a number.
        grid.cells[place] = f"{text} (partly struck through or raised)"
    if grid.cells[place] != text:
        grid.full_text[place] = text


def _runs(cell: Any, text: str, start: int) -> list[Run] | None:
    """Splits text, which begins at `start` in the cell, into runs. None if Excel cannot tell."""
    if effects := native_sheets.character_effects(cell, start, _length(text)):
        return [Run(text, _as_effects(*effects))]
    if len(text) == 1:
        return None
    head, tail = text[: len(text) // 2], text[len(text) // 2 :]
    first = _runs(cell, head, start)
    second = first and _runs(cell, tail, start + _length(head))
    if not first or not second:
        return None
    if first[-1].effects == second[0].effects:
        second[0] = Run(first.pop().text + second[0].text, second[0].effects)
    return first + second


def _length(text: str) -> int:
    """Excel counts UTF-16 units."""
    return len(text.encode("utf-16-le", "surrogatepass")) // 2


def _as_effects(struck: bool, raised: bool, lowered: bool) -> Effects:
    return Effects(struck, "superscript" if raised else "subscript" if lowered else "baseline")
