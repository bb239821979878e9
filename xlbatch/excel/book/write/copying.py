"""Brings new sheets into an open workbook by copying them from a file that we render.

One call then does the work of thousands, and the sheets look exactly as they do in a file.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile
from pathlib import Path
from typing import Any

from xlbatch.errors import XlbatchError
from xlbatch.excel.system import windows_files
from xlbatch.excel.system.connection import native, retry_while_busy
from xlbatch.excel.system.settings import BorrowedSettings
from xlbatch.sheets.layout import Formula, Sheet
from xlbatch.workbook.book import book_from_bytes
from xlbatch.workbook.write.render import render


def self_contained(sheet: Sheet) -> Sheet:
    """Returns the part of a sheet that is safe to copy between workbooks.

    A formula or a chart that names another sheet would arrive as a link to the temporary file.
    Excel may also refuse to copy a hidden sheet.
    """
    cells = {
        place: cell._replace(value=None)
        for place, cell in sheet.cells.items()
        if isinstance(cell.value, Formula) and "!" in cell.value.text
    }
    # Charts are numbered in order, so none can be left out of the middle.
    charts = takewhile(lambda chart: chart.source_sheet in (None, sheet.name), sheet.charts)
    return replace(sheet, cells=sheet.cells | cells, charts=list(charts), hidden=False)


def copy_sheets(book: Any, settings: BorrowedSettings, sheets: Sequence[Sheet]) -> None:
    """Adds self-contained sheets at the end of the workbook, which must not have their names.

    Raises an error if that fails, or leaves a link. Some sheets may have arrived all the same.
    """
    names = [sheet.name for sheet in sheets]
    with settings.temporary_workbook() as path:
        path.write_bytes(_rendered(sheets))
        already_open = retry_while_busy(_open, settings, path)
        retry_while_busy(_copy, book, settings, path, names, already_open)
    if links := retry_while_busy(windows_files.links_to, book, path.name):
        for link in links:
            retry_while_busy(windows_files.break_link, book, link)
        raise XlbatchError("The copied sheets were linked to the temporary file.")


def _rendered(sheets: Sequence[Sheet]) -> bytes:
    """Returns a file whose sheets take nothing but their own looks into another workbook."""
    workbook = book_from_bytes(render(sheets), "results.xlsx").workbook_part
    # A copied name that the planner's workbook has already would become a sheet's own name.
    for name in workbook.names():
        workbook.define(name, None)
    # A font that follows the theme or the Normal style would become the planner's font.
    styles = workbook.package.edit(workbook.package.related(workbook.part, "styles")[0])
    for scheme in styles.findall("{*}fonts/{*}font/{*}scheme"):
        scheme.getparent().remove(scheme)
    for color in styles.iterfind("{*}fonts/{*}font/{*}color[@theme]"):
        color.attrib.clear()
        color.set("rgb", "FF000000")
    for style in styles.findall("{*}cellXfs/{*}xf")[1:]:
        style.set("applyFont", "1")
    return workbook.package.to_bytes()


def _open(settings: BorrowedSettings, path: Path) -> list[str]:
    """Returns the names of the workbooks that were open before."""
    already_open = [other.name for other in settings.excel.books]
    if path.name not in already_open:
        with settings.without_alerts():
            windows_files.open_read_only(settings.excel, path)
    return already_open


def _copy(
    book: Any, settings: BorrowedSettings, path: Path, names: list[str], already_open: list[str]
) -> None:
    books = settings.excel.books
    if not set(names) & set(native.sheet_names(book)):  # an interrupted attempt may have copied
        with settings.without_alerts():
            windows_files.copy_all_sheets(books[path.name], book)
    if native.sheet_names(book)[-len(names) :] != names:
        # If Excel is not told where to copy to, it makes a new workbook.
        for other in list(books):
            if other.name not in [*already_open, path.name] and native.sheet_names(other) == names:
                other.close()
        raise XlbatchError("The copied sheets did not arrive at the end of the workbook.")
