"""What must change to turn a sheet as it is into the sheet as it should be."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import product

from xlbatch.cells import Area
from xlbatch.excel.book.blocks import Place, enclosing, is_one_cell, places_in
from xlbatch.excel.book.regional import DEFAULT_WIDTH
from xlbatch.sheets.edit_detection import as_stored
from xlbatch.sheets.layout import Cell, Chart, Formula, Link, Sheet, Style
from xlbatch.sheets.text_size import LINE_POINTS

# Excel rounds widths and heights to whole pixels.
_WIDTH_SLACK, _HEIGHT_SLACK = 0.3, 0.8
_EMPTY = Cell(None)


@dataclass
class CellChanges:
    """The changes to a sheet's cells, rows and columns, in the order in which they are made."""

    unmerge: list[Area] = field(default_factory=list)
    restyle: set[Place] = field(default_factory=set)  # cleared, and then formatted afresh
    constants: Area | None = None  # the one block that holds each changed constant
    formulas: set[Place] = field(default_factory=set)
    merge: list[Area] = field(default_factory=list)
    widths: dict[int, float] = field(default_factory=dict)
    heights: dict[int, float | None] = field(default_factory=dict)  # None fits a row to its text


def cell_changes(old: Sheet, new: Sheet) -> CellChanges:
    """Compares the cells, merges, widths and heights of two versions of a sheet."""
    old_merges, new_merges = (
        {area for area in sheet.merged if not is_one_cell(area)} for sheet in (old, new)
    )
    covered = {p for area in old_merges & new_merges for p in places_in(area) if p != area[:2]}
    restyle = {place for area in old_merges ^ new_merges for place in places_in(area)}
    retyped = set()
    for place in (old.cells.keys() | new.cells.keys()) - covered:
        before, after = old.cells.get(place, _EMPTY), new.cells.get(place, _EMPTY)
        if _content(before) != _content(after):
            retyped.add(place)
        # Nobody sees the formats of a hidden sheet.
        if not new.hidden and _looks_different(before, after, place in old.cells, new.name):
            restyle.add(place)
    restyle.update([p for area in new_merges if area[:2] in restyle for p in places_in(area)])
    retyped |= {place for place in restyle if _content(new.cells.get(place, _EMPTY))}

    formulas = {place for place, cell in new.cells.items() if isinstance(cell.value, Formula)}
    block = enclosing(constants) if (constants := retyped - formulas) else None
    # Excel may refuse a block that cuts through a merged area.
    disturbed = {
        area for area in old_merges if area[:2] in restyle or (block and _overlap(area, block))
    }
    return CellChanges(
        unmerge=sorted(disturbed),
        restyle=restyle,
        constants=block,
        formulas={p for p in formulas if p in retyped or (block and _overlap(Area(*p, *p), block))},
        merge=sorted(new_merges - (old_merges - disturbed)),
        widths=_changed_widths(old.widths, new.widths),
        heights=_changed_heights(old.heights, new.heights),
    )


def sizes_differ(old: Sheet, new: Sheet) -> bool:
    """Tells whether any row or column has another size."""
    return bool(
        _changed_widths(old.widths, new.widths) or _changed_heights(old.heights, new.heights)
    )


def plotted_values(chart: Chart, data: Sheet) -> list[float | None]:
    """Returns the values that a chart plots, with None for a cell that holds no number."""
    top, left, bottom, right = chart.source
    places = product(range(top + 1, bottom + 1), range(left + 1, right + 1))
    entries = (data.cells.get(place, _EMPTY).value for place in places)
    values = (entry.value if isinstance(entry, Formula) else entry for entry in entries)
    return [value if isinstance(value, int | float) else None for value in values]


def chart_changes(old: Chart, new: Chart, data: Sheet) -> set[str]:
    """Names the parts in which two charts differ. `data` is the sheet that the new one plots.

    The parts are "design", "source", "place", "titles", "number format" and "scale".
    """
    values = [value for value in plotted_values(new, data) if value]
    before, after = (
        {
            "design": (chart.kind, chart.series_count, chart.lines, chart.has_markers),
            "source": (
                chart.source_sheet or data.name,
                chart.source,
                [chart.color(series).upper() for series in range(chart.series_count)],
            ),
            "place": chart.place,
            "titles": [t.strip() for t in (chart.title, chart.category_title, chart.value_title)],
            "number format": _plain_format(chart.number_format),
            "scale": chart.axis_ends(values),
        }
        for chart in (old, new)
    )
    return {part for part in after if before[part] != after[part]}


def _content(cell: Cell) -> tuple[str, object] | None:
    """Returns a cell's content in a form that is the same before and after Excel saves it."""
    value = cell.value.text if isinstance(cell.value, Link) else cell.value
    if value is None or value == "":
        return None
    if isinstance(value, Formula):
        # A file leaves out needless quotes around sheet names, and marks newer functions.
        return "formula", re.sub(r"""("[^"]*")|'|_xlfn\.|(?<=TRUE|ALSE)\(\)""", r"\1", value.text)
    if isinstance(value, str):
        return "text", value
    return ("truth", value) if isinstance(value, bool) else ("number", as_stored(value))


def _looks_different(before: Cell, after: Cell, existed: bool, sheet_name: str) -> bool:
    if _destination(before, sheet_name) != _destination(after, sheet_name):
        return True
    old, new = _plain_style(before.style), _plain_style(after.style)
    if _content(after):
        return not existed or old != new
    return (old.fill, old.border, old.border_color) != (new.fill, new.border, new.border_color)


def _destination(cell: Cell, sheet_name: str) -> tuple[str, str] | None:
    if not isinstance(link := cell.value, Link):
        return None
    return link.file or link.sheet or sheet_name, link.cell.replace("$", "")


@lru_cache(maxsize=1024)
def _plain_style(style: Style) -> Style:
    return replace(
        style,
        color=style.color and style.color.upper(),
        fill=style.fill and style.fill.upper(),
        number_format=_plain_format(style.number_format or "General"),
        border_color=style.border_color.upper() if style.border else "",
    )


def _plain_format(code: str) -> str:
    """Programs differ in how they quote the text in a number format, and may add a language."""
    return re.sub(r'[\\"]|\[\$-\w+\]', "", code)


def _overlap(one: Area, other: Area) -> bool:
    rows = one.top <= other.bottom and other.top <= one.bottom
    return rows and one.left <= other.right and other.left <= one.right


def _changed_widths(old: Mapping[int, float], new: Mapping[int, float]) -> dict[int, float]:
    wanted = dict.fromkeys(old, DEFAULT_WIDTH) | dict(new)
    return {
        column: width
        for column, width in wanted.items()
        if abs(width - old.get(column, 0)) > _WIDTH_SLACK
    }


def _changed_heights(old: Mapping[int, float], new: Mapping[int, float]) -> dict[int, float | None]:
    return {
        row: new.get(row)
        for row in old.keys() | new.keys()
        if abs(new.get(row, LINE_POINTS) - old.get(row, LINE_POINTS)) > _HEIGHT_SLACK
    }
