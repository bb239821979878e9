"""Looks at a workbook before anything is written: where our sheets go, and whether they may."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

from xlbatch.errors import XlbatchError
from xlbatch.excel.book.read.cells import our_names, typed_cells
from xlbatch.excel.book.read.saved_copy import saved_copy
from xlbatch.excel.book.read.saved_layout import SavedLayouts
from xlbatch.excel.system.connection import native, native_sheets, or_the_slow_way
from xlbatch.excel.system.settings import BorrowedSettings
from xlbatch.sheets import edit_detection, ownership
from xlbatch.sheets.layout import Sheet
from xlbatch.sheets.ownership import Placement
from xlbatch.workbook.book import Book
from xlbatch.workbook.write.planner_edits import edited_sheets


class WorkbookLocked(XlbatchError):
    """The workbook is protected or shared in a way that forbids our changes."""


class Survey(NamedTuple):
    """The state of a workbook just before a write."""

    names: dict[str, str]  # defined names, with their formulas
    sheet_names: list[str]
    placements: list[Placement]
    layouts: dict[str, Sheet]  # our sheets as they are now, where that is known


def survey(book: Any, settings: BorrowedSettings, sheets: Sequence[Sheet], quick: bool) -> Survey:
    """Decides where each sheet goes. If `quick`, a saved copy is tried before asking Excel.

    The copy that the inputs came from will not do: a planner may have typed during the solve.
    """
    if quick:
        with or_the_slow_way("look at a saved copy"):
            if copy := saved_copy(book, settings):
                return _survey_of_copy(copy, sheets)
    names, sheet_names = our_names(book), native.sheet_names(book)
    placements = ownership.place(sheets, names, sheet_names, partial(_was_edited, book, names))
    return Survey(names, sheet_names, placements, {})


def refuse_if_locked(book: Any, placements: Sequence[Placement]) -> None:
    """Raises an error if Excel would stop the write half-way, mixing old and new results."""
    if native.is_shared(book):
        raise WorkbookLocked(
            "The workbook is shared in Excel's older way, which allows no charts or merged cells: "
            "click Unshare Workbook on the Review tab, or work on a copy that is not shared."
        )
    adds_sheets = any(p.keep_as or not p.replaces for p in placements)
    if adds_sheets and native.has_locked_structure(book):
        raise WorkbookLocked(
            "The workbook's structure is protected: click Protect Workbook on the Review tab."
        )
    sheets = book.sheets
    for name in (p.sheet.name for p in placements if p.replaces):
        if native_sheets.is_protected(sheets[name]):
            raise WorkbookLocked(
                f"Sheet {name} is protected: click Unprotect Sheet on the Review tab."
            )


def _survey_of_copy(copy: Book, sheets: Sequence[Sheet]) -> Survey:
    workbook, layouts = copy.workbook_part, SavedLayouts(copy)
    names, tabs = workbook.names(), {tab.name: tab for tab in workbook.tabs()}
    suspects = ownership.place(sheets, names, [*tabs], lambda name, _: True)
    edited = edited_sheets(workbook, [tabs[p.sheet.name] for p in suspects if p.keep_as])
    placements = ownership.place(sheets, names, [*tabs], lambda name, _: name in edited)
    unedited = (layouts.sheet(p.sheet.name) for p in placements if p.replaces and not p.keep_as)
    return Survey(names, [*tabs], placements, {sheet.name: sheet for sheet in unedited if sheet})


def _was_edited(book: Any, names: dict[str, str], name: str, digest: str | None) -> bool:
    sheet = book.sheets[name]
    cells = typed_cells(sheet)
    # A write that failed may have left the sheet empty, under the old digest.
    if cells and edit_detection.cells_digest(cells) != digest:
        return True
    if len(sheet.notes) or len(sheet.tables) or native_sheets.has_rules_or_comments(sheet):
        return True
    shapes = [shape.name for shape in sheet.shapes]
    if len(set(filter(ownership.is_our_chart, shapes))) == len(shapes):
        return False
    titles = [chart.title or "" for chart in sheet.charts]
    return len(titles) < len(shapes) or not ownership.are_our_charts(titles, name, names)
