"""Fits a finished sheet's rows to their text and charts, and its sections to printed pages."""

from itertools import pairwise

from xlbatch.cells import Area
from xlbatch.sheets.layout import Cell, Formula, Link, Sheet
from xlbatch.sheets.text_size import LINE_POINTS, text_height, text_width

DEFAULT_WIDTH = 11.0
_SHORT_LABEL, _POINTS_PER_LETTER = 22, 5.0  # on a chart's axis
# Of a printed page, A4 or Letter: its width, and its points of height for each unit of width.
_LANDSCAPE, _PORTRAIT = (130, 3.5), (90, 6.9)
_MOST_SHRUNK = 1.6  # times the height of a page


def shown(entry: str | float | Formula | Link | Cell | None) -> str | float | None:
    """Returns the text or number that an entry shows in its cell."""
    value = entry.value if isinstance(entry, Cell) else entry
    if isinstance(value, Link):
        return value.text
    return value.value if isinstance(value, Formula) else value


def span(sheet: Sheet, first: int, last: int) -> float:
    """Returns the width of the columns from `first` to `last`, in characters."""
    return sum(sheet.widths.get(at, DEFAULT_WIDTH) for at in range(first, last + 1))


def fit_rows(sheet: Sheet) -> None:
    """Makes each row tall enough for its text. Excel does not do so for merged cells."""
    merged = {(area.top, area.left): area for area in sheet.merged}
    for (row, column), cell in sheet.cells.items():
        if (cell.style.wrap or cell.style.size > 11) and (text := shown(cell)) is not None:
            area = merged.get((row, column), Area(row, column, row, column))
            height = text_height(str(text), span(sheet, column, area.right), cell.style)
            if height > LINE_POINTS + 3 and area.bottom == row:
                sheet.heights[row] = max(sheet.heights.get(row, 0), height)


def fit_charts(sheet: Sheet) -> None:
    """Makes a chart taller if its labels are long, as those are turned on their side."""
    for chart in sheet.charts:
        if chart.kind in ("bar", "scatter") or chart.source_sheet:
            continue
        top, left, bottom, _ = chart.source
        labels = (shown(sheet.cells.get((row, left))) for row in range(top + 1, bottom + 1))
        longest = max((text_width(str(label)) for label in labels), default=0)
        if longest > _SHORT_LABEL:
            rows = range(chart.place.top, chart.place.bottom + 1)
            extra = min(longest - _SHORT_LABEL, 60) * _POINTS_PER_LETTER / len(rows)
            for row in rows:
                sheet.heights[row] = max(sheet.heights.get(row, 0), LINE_POINTS + round(extra))


def fit_one_page(sheet: Sheet) -> None:
    """Shrinks a sheet to one printed page, unless it would then be too small to read."""
    rows = range(max(max(sheet.cells)[0], *(chart.place.bottom for chart in sheet.charts), 0) + 1)
    if sum(sheet.heights.get(row, LINE_POINTS) for row in rows) <= _MOST_SHRUNK * _room(sheet):
        sheet.printed_pages, sheet.page_breaks = (1, 1), []


def _room(sheet: Sheet) -> float:
    """Returns the height of a printed page, in the sheet's own points."""
    width, shape = _LANDSCAPE if sheet.landscape else _PORTRAIT
    frozen = span(sheet, 0, sheet.frozen[1] - 1)
    across = frozen + (span(sheet, 0, max(sheet.widths)) - frozen) / sheet.printed_pages[0]
    return max(width, across) * shape


def break_pages(sheet: Sheet, starts: list[int]) -> None:
    """Starts a new printed page before each section that would otherwise be cut in two.

    `starts` holds the first row of each section, and then the row after the last.
    """
    repeated = sum(sheet.heights.get(row, LINE_POINTS) for row in range(sheet.frozen[0]))
    room, used = _room(sheet), 0.0
    for start, end in pairwise(starts):
        height = sum(sheet.heights.get(row, LINE_POINTS) for row in range(start, end))
        if used and used + height > room:
            sheet.page_breaks.append(start)
            used = repeated
        used += height
