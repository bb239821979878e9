"""Renders sheets as a new workbook. XlsxWriter writes everything except the cells."""

import io
from collections.abc import Callable, Sequence
from datetime import datetime
from functools import cache, partial
from typing import Any, NamedTuple

import xlsxwriter

from xlbatch.cells import quoted
from xlbatch.sheets import ownership
from xlbatch.sheets.excel_limits import within_limits
from xlbatch.sheets.layout import Link, Sheet, Style, Validation
from xlbatch.workbook.ooxml.archive import Archive
from xlbatch.workbook.ooxml.package import Package
from xlbatch.workbook.ooxml.workbook_part import WorkbookPart
from xlbatch.workbook.write import charts
from xlbatch.workbook.write.sheet_data import styles_of, with_cells

_A4 = 9
_CREATED = datetime(2000, 1, 1)  # fixed, so that the same sheets give the same bytes

Formats = Callable[[Style], Any]


class Skeleton(NamedTuple):
    """A workbook with its charts, styles and page set-up, but without its cells yet."""

    workbook: WorkbookPart
    style_indices: dict[Style, int]


def render(sheets: Sequence[Sheet]) -> bytes:
    """Returns a new .xlsx file that holds these sheets, as far as Excel's limits allow."""
    sheets, _ = within_limits([sheet for sheet in sheets if not sheet.only_if_present])
    workbook, style_indices = render_without_cells(sheets)
    package = workbook.package
    for sheet, tab in zip(sheets, workbook.tabs(), strict=False):  # a workbook is never empty
        package.write(tab.worksheet, with_cells(package.read(tab.worksheet), sheet, style_indices))
    return package.to_bytes()


def render_without_cells(sheets: Sequence[Sheet]) -> Skeleton:
    """Has XlsxWriter write the sheets. `sheet_data.with_cells` then adds their cells."""
    output = io.BytesIO()
    workbook = xlsxwriter.Workbook(output, {"in_memory": True})
    workbook.set_properties({"created": _CREATED})
    for name, formula in ownership.stamp({}).items():
        workbook.define_name(name, formula)
    formats = cache(partial(_format, workbook))
    styles = dict.fromkeys(style for sheet in sheets for style in styles_of(sheet.cells).values())
    indices = {style: formats(style)._get_xf_index() for style in styles}
    _add_sheets(workbook, sheets, formats)
    workbook.close()
    package = Package(Archive(output.getvalue(), "results"))
    return Skeleton(WorkbookPart(package, "xl/workbook.xml"), indices)


def _add_sheets(workbook: Any, sheets: Sequence[Sheet], formats: Formats) -> None:
    by_name = {sheet.name: sheet for sheet in sheets}
    first_shown = next((sheet for sheet in sheets if not sheet.hidden), None)
    for sheet in sheets:
        page = workbook.add_worksheet(sheet.name)
        _lay_out(page, sheet, formats)
        _set_up_printing(page, sheet)
        _mark_cells(page, sheet, formats)
        for validation in sheet.validations:
            page.data_validation(*validation.area, _validation(validation))
        for number, chart in enumerate(sheet.charts, 1):
            source = by_name[chart.source_sheet or sheet.name]
            drawn = charts.draw(workbook, chart, ownership.chart_name(number), sheet, source)
            placing = {"description": chart.title}
            page.insert_chart(chart.place.top, chart.place.left, drawn, placing)
        if sheet is first_shown:
            page.activate()
        elif sheet.hidden:
            page.hide()


def _format(workbook: Any, style: Style) -> Any:
    properties = {
        "bold": style.bold,
        "italic": style.italic,
        "font_size": style.size,
        "font_color": style.color,
        "bg_color": style.fill,
        "num_format": style.number_format,
        "align": style.align,
        "valign": "vcenter" if style.valign == "center" else style.valign,
        "text_wrap": style.wrap,
    }
    if style.border:
        side = "border" if style.border == "box" else style.border
        properties |= {side: 1, f"{side}_color": style.border_color}
    return workbook.add_format({key: value for key, value in properties.items() if value})


def _lay_out(page: Any, sheet: Sheet, formats: Formats) -> None:
    for column in sorted(sheet.widths.keys() | sheet.column_styles.keys()):
        style = sheet.column_styles.get(column)
        page.set_column(column, column, sheet.widths.get(column), style and formats(style))
    if sheet.charts:  # the heights decide where they are anchored
        for row, height in sheet.heights.items():
            page.set_row(row, height)
    if any(sheet.frozen):
        page.freeze_panes(*sheet.frozen)
    if not sheet.gridlines:
        page.hide_gridlines(2)
    if sheet.tab_color:
        page.set_tab_color(sheet.tab_color)


def _set_up_printing(page: Any, sheet: Sheet) -> None:
    page.set_paper(_A4)
    page.fit_to_pages(*sheet.printed_pages)
    page.set_margins(left=0.5, right=0.5, top=0.6, bottom=0.7)
    page.set_footer("&L&9&A&R&9Page &P of &N")
    page.set_h_pagebreaks(list(sheet.page_breaks))
    if sheet.landscape:
        page.set_landscape()
    if sheet.frozen[0]:
        page.repeat_rows(0, sheet.frozen[0] - 1)
    if sheet.frozen[1] and sheet.printed_pages[0] > 1:
        page.repeat_columns(0, sheet.frozen[1] - 1)


def _mark_cells(page: Any, sheet: Sheet, formats: Formats) -> None:
    """Adds merges and hyperlinks, which a worksheet stores apart from its cells."""
    for area in sheet.merged:
        if (area.top, area.left) != (area.bottom, area.right):
            page.merge_range(*area, "")
    for (row, column), (value, style) in sheet.cells.items():
        if isinstance(value, Link):
            page.write_url(row, column, _address(value, sheet), formats(style), value.text)
    # Names such as 007 are text on purpose, and need no green triangle.
    page.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})


def _address(link: Link, sheet: Sheet) -> str:
    if link.file is None:
        return f"internal:{quoted(link.sheet or sheet.name)}!{link.cell}"
    return f"external:{link.file_url}"


def _validation(validation: Validation) -> dict[str, Any]:
    options: dict[str, Any] = {
        "validate": "any",
        "show_error": validation.strict,
        "input_title": validation.title,
        "input_message": validation.tip,
    }
    if source := validation.choices_from or list(validation.choices):
        return options | {"validate": "list", "source": source}
    low, high = validation.minimum, validation.maximum
    if low is None and high is None:
        return options
    options["validate"] = "integer" if validation.whole else "decimal"
    number = "a whole number" if validation.whole else "a number"
    if low is not None and high is not None:
        options |= {"criteria": "between", "minimum": low, "maximum": high}
        return options | {"error_message": f"Type {number} from {low:g} to {high:g}."}
    criteria, limit, side = (">=", low, "more") if high is None else ("<=", high, "less")
    options |= {"criteria": criteria, "value": limit}
    return options | {"error_message": f"Type {number}, {limit:g} or {side}."}
