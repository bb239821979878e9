"""The calls on sheets, cells and charts that xlwings lacks, for macOS.

windows_sheets.py has the same functions. Sheets, cells and charts are xlwings' objects.
"""

from collections.abc import Callable
from typing import Any

from appscript import CommandError, k

from xlbatch.cells import ErrorValue
from xlbatch.excel.system.mac import is_busy

_ANY_NUMBER_OF_PAGES = 999


def stored_values(cells: Any) -> list[list[Any]]:
    """Returns a range's values, row by row.

    An error cell has no value, and differs from an empty one only in the text that it shows.
    """
    values = _by_row(cells, lambda part: part.api.value2.get())
    if all(value not in ("", k.missing_value) for row in values for value in row):
        return values
    shown = _by_row(cells, lambda part: part.api.string_value.get())
    return [list(map(_or_error, *pair)) for pair in zip(values, shown, strict=True)]


def _by_row(cells: Any, read: Callable[[Any], Any]) -> list[list[Any]]:
    """Excel may leave error cells out of its reply, so a short row is read cell by cell."""
    height, width = cells.shape
    reply = read(cells)
    if len(flat := _flat(reply)) == height * width:
        return [flat[row * width : (row + 1) * width] for row in range(height)]
    if height == width == 1:
        return [[k.missing_value]]
    if height == 1:
        return [[_by_row(cells[0, column], read)[0][0] for column in range(width)]]
    has_all_rows = isinstance(reply, list) and len(reply) == height
    rows = [_flat(row) for row in reply] if has_all_rows else [[]] * height
    return [
        row if len(row) == width else _by_row(cells[index, :], read)[0]
        for index, row in enumerate(rows)
    ]


def _flat(reply: Any) -> list[Any]:
    """One cell comes bare, and one row may come as a plain list."""
    return [cell for part in reply for cell in _flat(part)] if isinstance(reply, list) else [reply]


def _or_error(value: Any, shown: Any) -> Any:
    if value not in ("", k.missing_value):
        return value
    return ErrorValue(shown) if isinstance(shown, str) and shown.startswith("#") else None


def set_formulas(cells: Any, formulas: str | list[list[str]]) -> None:
    """Sets English formulas. xlwings would first measure the range, in dozens of calls."""
    cells.api.formula.set(formulas)


def shown_text(cell: Any) -> str:
    """Returns a cell's text as Excel shows it."""
    return cell.api.string_value.get()


def is_protected(sheet: Any) -> bool:
    """Tells whether the sheet's cells or its shapes are protected."""
    return True in (sheet.api.protect_contents.get(), sheet.api.protect_drawing_objects.get())


def has_rules_or_comments(sheet: Any) -> bool:
    """Tells whether the sheet has a conditional format or a validation.

    Excel's AppleScript dictionary has no terms for sparklines or comment threads.
    """
    kinds = (k.cell_type_all_format_conditions, k.cell_type_all_validation)
    return any(_has_cells(sheet, kind) for kind in kinds)


def _has_cells(sheet: Any, kind: Any) -> bool:
    try:
        sheet.api.cells.special_cells(type=kind).get_address()
    except CommandError as error:  # which is how Excel says that there are none
        if is_busy(error):
            raise
        return False
    return True


def union(sheet: Any, addresses: str) -> Any:
    """Returns the range for an address, which may hold several areas.

    xlwings would keep only the first cell of such an address, but it joins two halves of one.
    """
    return sheet.range(*addresses.split(":", 1))


def merge(cells: Any) -> None:
    """Merges each area of a range. xlwings' own `merge` would also switch the alerts."""
    cells.api.merge(across=False)


def draw_boxes(cells: Any, color: tuple[int, int, int]) -> None:
    """Draws a thin line around each cell of a range, given red, green and blue."""
    cells.borders.set("all", line_style="continuous", color=color)


def remove_filter(sheet: Any) -> None:
    """Shows all filtered rows, and removes the filter."""
    if sheet.api.filter_mode.get() is True:
        sheet.api.show_all_data()
    if sheet.api.autofilter_mode.get() is True:
        sheet.api.autofilter_mode.set(False)


def color_tab(sheet: Any, color: tuple[int, int, int]) -> None:
    """Colours the sheet's tab, given red, green and blue."""
    sheet.api.sheet_tab.color.set(color)


def set_up_printing(
    sheet: Any, landscape: bool, pages: tuple[int, int], title_rows: int, title_columns: str
) -> None:
    """Fits the sheet to `pages` across and down, with its titles on each. 0 is any number."""
    setup = sheet.api.page_setup_object
    setup.page_orientation.set(k.landscape if landscape else k.portrait)
    setup.zoom.set(False)
    setup.fit_to_pages_wide.set(pages[0])
    setup.fit_to_pages_tall.set(pages[1] or _ANY_NUMBER_OF_PAGES)
    if title_rows:
        setup.print_title_rows.set(f"$1:${title_rows}")
    if title_columns:
        setup.print_title_columns.set(title_columns)


def break_pages(sheet: Any, rows: list[int]) -> None:
    """Starts a printed page at each of these rows, and at no other. Rows count from 0."""
    sheet.api.reset_all_page_breaks()
    for row in rows:
        sheet.api.rows[row + 1].page_break.set(k.page_break_manual)
    sheet.api.display_page_breaks.set(False)


def fix_chart_labels(chart: Any, source: Any) -> None:
    """Says that one row names the series and one column the categories. Excel would guess."""
    chart.api[1].chart_wizard(
        source=source.api, plot_by=k.by_columns, category_labels=1, series_labels=1
    )


def draw_as_line(series: Any) -> None:
    """Draws one series of a column chart as a line."""
    series.api.chart_type.set(k.line_chart)


def format_chart(chart: Any, title_size: float, gap: int | None) -> None:
    """Formats the title and the labels. `gap` is the space between columns, in percent."""
    drawn = chart.api[1]
    drawn.plot_visible_only.set(False)
    drawn.chart_title.font_object.font_size.set(title_size)
    drawn.chart_title.font_object.bold.set(True)
    chart.category_axis.api.tick_label_position.set(k.tick_label_position_low)
    if gap is not None:
        drawn.chart_groups[1].gap_width.set(gap)


def overlap_bars(chart: Any) -> None:
    """Draws the bars of all series in one row."""
    chart.api[1].chart_groups[1].overlap.set(100)


def add_link(sheet: Any, cell: str, file: str | None, place: str, tip: str) -> None:
    """Makes a cell lead to a file, or else to a place in this workbook."""
    sheet.range(cell).add_hyperlink(file or f"#{place}", "…", tip)


def local_number_format(cell: Any) -> str:
    """Returns a cell's number format as the user sees it, with their own currency sign."""
    return cell.api.number_format_local.get()


def font_effects(cells: Any) -> tuple[bool, bool, bool] | None:
    """Tells whether all text is struck through, raised and lowered. None if the cells differ."""
    font = cells.api.font_object
    effects = font.strikethrough.get(), font.superscript.get(), font.subscript.get()
    return effects if all(isinstance(effect, bool) for effect in effects) else None


def character_effects(cell: Any, start: int, length: int) -> tuple[bool, bool, bool] | None:
    """Returns None, because AppleScript cannot reach a part of a cell's text."""
    return None
