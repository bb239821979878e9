"""Compares the result sheets of an open workbook with those of a file."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from xlbatch.cells import address
from xlbatch.excel.book.read.cells import filled_cells
from xlbatch.excel.book.read.saved_layout import SavedLayouts
from xlbatch.excel.book.write.changes import cell_changes, chart_changes
from xlbatch.sheets.layout import Sheet
from xlbatch.workbook.book import Book


def value_differences(book: Any, file: Book, sheets: Sequence[Sheet]) -> Iterator[str]:
    """Describes each cell whose value, and each sheet whose charts' titles, are not the file's."""
    for sheet in sheets:
        live, grid = book.sheets[sheet.name], file.grid(sheet.name)
        found, expected = filled_cells(live), grid.cells if grid else {}
        for place in sorted(found.keys() | expected.keys()):
            if not _is_same(found.get(place), expected.get(place)):
                cell = f"{sheet.name}!{address(*place)}"
                yield f"{cell} holds {found.get(place)!r}, not {expected.get(place)!r}"
        titles = sorted((chart.title or "").strip() for chart in live.charts)
        if titles != sorted(chart.title.strip() for chart in sheet.charts):
            yield f"{sheet.name} has the charts {titles}"


def chart_differences(copy: Book, sheets: Sequence[Sheet]) -> Iterator[str]:
    """Describes each chart of a saved copy that does not plot what it should, where it should."""
    layouts, by_name = SavedLayouts(copy), {sheet.name: sheet for sheet in sheets}
    for sheet in (sheet for sheet in sheets if sheet.charts):
        if (saved := layouts.sheet(sheet.name)) is None:
            yield f"a chart on {sheet.name} does not plot one block of cells"
            continue
        for old, new in zip(saved.charts, sheet.charts, strict=False):
            parts = chart_changes(old, new, by_name[new.source_sheet or sheet.name])
            # Rows that fit themselves to their text can move an edge by a cell.
            if all(abs(a - b) <= 1 for a, b in zip(old.place, new.place, strict=True)):
                parts.discard("place")
            if parts:
                yield f"the chart {new.title!r} differs in its {' and '.join(sorted(parts))}"


def format_differences(copy: Book, sheets: Sequence[Sheet]) -> Iterator[str]:
    """Describes each sheet of a saved copy whose formats the next solve would set again."""
    layouts = SavedLayouts(copy)
    for sheet in (sheet for sheet in sheets if not sheet.hidden):
        saved = layouts.sheet(sheet.name)
        if saved and (places := cell_changes(saved, sheet).restyle):
            first = f"{sheet.name}!{address(*min(places))}"
            yield f"the format of {first} and {len(places) - 1} more cells"


def _is_same(found: object, expected: object) -> bool:
    if isinstance(found, float) and isinstance(expected, float):
        return math.isclose(found, expected, rel_tol=1e-12)
    return found == expected
