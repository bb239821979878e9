"""The calls on sheets, cells and charts that xlwings lacks, for Windows.

mac_sheets.py has the same functions. Sheets, cells and charts are xlwings' objects.
"""

from collections.abc import Callable
from typing import Any

from xlbatch.cells import ErrorValue
from xlbatch.excel.system.windows import is_busy

_ERROR_BASE = -2146828288  # an error cell arrives as this, plus Excel's number for the error
_ERRORS = {
    2000: "#NULL!",
    2007: "#DIV/0!",
    2015: "#VALUE!",
    2023: "#REF!",
    2029: "#NAME?",
    2036: "#NUM!",
    2042: "#N/A",
    2043: "#GETTING_DATA",
    2045: "#SPILL!",
    2046: "#CONNECT!",
    2047: "#BLOCKED!",
    2049: "#FIELD!",
    2050: "#CALC!",
}
_PORTRAIT, _LANDSCAPE = 1, 2
_NO_BREAK, _MANUAL_BREAK = -4142, -4135
_LABELS_LOW, _COLUMNS, _LINE = -4134, 2, 4
_CELLS_WITH_VALIDATION, _CONTINUOUS = -4174, 1


def stored_values(cells: Any) -> list[list[Any]]:
    """Returns a range's values, row by row.

    Value2 keeps all the digits of a currency, as Value does not. Only errors arrive as `int`.
    """
    values = cells.api.Value2
    rows = values if isinstance(values, tuple) else [[values]]
    return [[_error(value) if type(value) is int else value for value in row] for row in rows]


def _error(number: int) -> ErrorValue:
    return ErrorValue(_ERRORS.get(number - _ERROR_BASE, "#UNKNOWN!"))


def set_formulas(cells: Any, formulas: str | list[list[str]]) -> None:
    """Sets English formulas. xlwings would first measure the range, in dozens of calls."""
    cells.api.Formula = formulas


def shown_text(cell: Any) -> str:
    """Returns a cell's text as Excel shows it."""
    return cell.api.Text


def is_protected(sheet: Any) -> bool:
    """Tells whether the sheet's cells or its shapes are protected."""
    return sheet.api.ProtectContents or sheet.api.ProtectDrawingObjects


def has_rules_or_comments(sheet: Any) -> bool:
    """Tells whether the sheet has a conditional format, sparkline, validation or comment thread."""
    cells = sheet.api.Cells
    return bool(
        cells.FormatConditions.Count
        or cells.SparklineGroups.Count
        or _unless_refused(lambda: cells.SpecialCells(_CELLS_WITH_VALIDATION) is not None)
        or _unless_refused(lambda: sheet.api.CommentsThreaded.Count)
    )


def _unless_refused(ask: Callable[[], int]) -> int:
    """Excel gives an error if it finds no such cells, or is too old to have comment threads."""
    try:
        return ask()
    except Exception as error:
        if is_busy(error):
            raise
        return 0


def union(sheet: Any, addresses: str) -> Any:
    """Returns the range for an address, which may hold several areas."""
    return sheet.range(addresses)


def merge(cells: Any) -> None:
    """Merges each area of a range. xlwings' own `merge` would also switch the alerts."""
    cells.api.Merge(False)


def draw_boxes(cells: Any, color: tuple[int, int, int]) -> None:
    """Draws a thin line around each cell of a range, given red, green and blue."""
    borders = cells.api.Borders
    borders.LineStyle = _CONTINUOUS
    borders.Color = int.from_bytes(bytes(color), "little")


def remove_filter(sheet: Any) -> None:
    """Shows all filtered rows, and removes the filter."""
    if sheet.api.FilterMode:
        sheet.api.ShowAllData()
    if sheet.api.AutoFilterMode:
        sheet.api.AutoFilterMode = False


def color_tab(sheet: Any, color: tuple[int, int, int]) -> None:
    """Colours the sheet's tab, given red, green and blue."""
    sheet.api.Tab.Color = int.from_bytes(bytes(color), "little")


def set_up_printing(
    sheet: Any, landscape: bool, pages: tuple[int, int], title_rows: int, title_columns: str
) -> None:
    """Fits the sheet to `pages` across and down, with its titles on each. 0 is any number."""
    setup = sheet.api.PageSetup
    setup.Orientation = _LANDSCAPE if landscape else _PORTRAIT
    setup.Zoom = False
    setup.FitToPagesWide = pages[0]
    setup.FitToPagesTall = pages[1] or False
    if title_rows:
        setup.PrintTitleRows = f"$1:${title_rows}"
    if title_columns:
        setup.PrintTitleColumns = title_columns


def break_pages(sheet: Any, rows: list[int]) -> None:
    """Starts a printed page at each of these rows, and at no other. Rows count from 0."""
    sheet.api.Cells.PageBreak = _NO_BREAK
    for row in rows:
        sheet.api.Range(f"{row + 1}:{row + 1}").PageBreak = _MANUAL_BREAK
    sheet.api.DisplayPageBreaks = False


def fix_chart_labels(chart: Any, source: Any) -> None:
    """Says that one row names the series and one column the categories. Excel would guess."""
    chart.api[1].ChartWizard(Source=source.api, PlotBy=_COLUMNS, CategoryLabels=1, SeriesLabels=1)


def draw_as_line(series: Any) -> None:
    """Draws one series of a column chart as a line."""
    series.api.ChartType = _LINE


def format_chart(chart: Any, title_size: float, gap: int | None) -> None:
    """Formats the title and the labels. `gap` is the space between columns, in percent."""
    drawn = chart.api[1]
    drawn.PlotVisibleOnly = False
    drawn.ChartTitle.Font.Size = title_size
    drawn.ChartTitle.Font.Bold = True
    chart.category_axis.api.TickLabelPosition = _LABELS_LOW
    if gap is not None:
        drawn.ChartGroups(1).GapWidth = gap


def overlap_bars(chart: Any) -> None:
    """Draws the bars of all series in one row."""
    chart.api[1].ChartGroups(1).Overlap = 100


def add_link(sheet: Any, cell: str, file: str | None, place: str, tip: str) -> None:
    """Makes a cell lead to a file, or else to a place in this workbook."""
    anchor = sheet.api.Range(cell)
    sheet.api.Hyperlinks.Add(anchor, file or "", "" if file else place, tip)


def local_number_format(cell: Any) -> str:
    """Returns a cell's number format as the user sees it, with their own currency sign."""
    return cell.api.NumberFormatLocal


def font_effects(cells: Any) -> tuple[bool, bool, bool] | None:
    """Tells whether all text is struck through, raised and lowered. None if the cells differ."""
    return _effects(cells.api.Font)


def character_effects(cell: Any, start: int, length: int) -> tuple[bool, bool, bool] | None:
    """Does the same as `font_effects` for a part of a cell's text, which counts from 0."""
    return _effects(cell.api.GetCharacters(start + 1, length).Font)


def _effects(font: Any) -> tuple[bool, bool, bool] | None:
    effects = font.Strikethrough, font.Superscript, font.Subscript
    return None if None in effects else effects
