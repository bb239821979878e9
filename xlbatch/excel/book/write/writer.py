"""Writes our sheets into an open workbook, by the same rules as in a file.

A sheet is written in one of three ways. A new one is copied in from a file. An old one is
updated, which changes only what differs. If either cannot be done, the sheet is cleared and
painted, which is slow but needs no file.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from itertools import product
from typing import Any, Literal, NamedTuple

from xlbatch.excel.book.read.cells import typed_cells
from xlbatch.excel.book.regional import RegionalSettings, find_regional
from xlbatch.excel.book.write import copying
from xlbatch.excel.book.write.changes import CellChanges, cell_changes
from xlbatch.excel.book.write.charts import ChartPainter
from xlbatch.excel.book.write.formatting import SheetPainter, clear_sheet, set_up_page
from xlbatch.excel.book.write.survey import Survey, refuse_if_locked, survey
from xlbatch.excel.system.connection import if_possible, native, or_the_slow_way, retry_while_busy
from xlbatch.excel.system.settings import BorrowedSettings
from xlbatch.sheets import edit_detection, ownership
from xlbatch.sheets.excel_limits import within_limits
from xlbatch.sheets.layout import Sheet
from xlbatch.sheets.ownership import Placement

Way = Literal["copied", "updated", "painted"]


class Written(NamedTuple):
    """What a write did."""

    notes: list[str]  # for the user
    ways: dict[str, Way]  # by the sheet's name


def write_sheets(
    book: Any,
    settings: BorrowedSettings,
    sheets: Sequence[Sheet],
    quick: bool,
    on_progress: Callable[[float], None],
) -> Written:
    """Writes the sheets, and shows the first unless it only blanks an old one.

    Without `quick`, every sheet is painted. A person may interrupt Excel at any moment, so each
    step can be repeated.
    """
    sheets, notes = within_limits(sheets)
    before = retry_while_busy(survey, book, settings, sheets, quick)
    if not (placements := before.placements):
        return Written(notes, {})
    retry_while_busy(refuse_if_locked, book, placements)
    retry_while_busy(settings.prepare_for_writing, book)
    writer = retry_while_busy(_Writer, book, settings, before)
    shown_before = retry_while_busy(lambda: book.sheets.active.name)
    retry_while_busy(writer.ungroup)
    for placement in placements:
        retry_while_busy(writer.keep_planners_version, placement)
    if quick and (new := [placement for placement in placements if not placement.replaces]):
        writer.copy_in(new)
    # All the sheets exist before any formula names them, and all the cells before any chart.
    steps = list(product((writer.add_if_missing, writer.write, writer.finish), placements))
    for done, (step, placement) in enumerate(steps):
        on_progress(done / len(steps))
        retry_while_busy(step, placement)
    retry_while_busy(writer.define, ownership.stamp(before.names))
    first = shown_before if sheets[0].only_if_present else placements[0].sheet.name
    retry_while_busy(writer.show, first)
    notes += [ownership.kept_note(placement) for placement in placements if placement.keep_as]
    return Written(notes, writer.ways)


class _Writer:
    def __init__(self, book: Any, settings: BorrowedSettings, before: Survey) -> None:
        self._book, self._settings, self._sheets = book, settings, book.sheets
        self._names = {name.lower(): formula for name, formula in before.names.items()}
        self._present = list(before.sheet_names)
        self._ours = {placement.sheet.name: placement.sheet for placement in before.placements}
        self._layouts = before.layouts
        self._old = dict(before.layouts)  # each sheet as it is, until its cells are written
        self._old_pages: dict[str, Sheet] = {}  # the same, until its page and charts are
        self._blank: set[str] = set()
        self._begun: set[str] = set()
        self._rounds_numbers = native.rounds_as_displayed(book)
        self.ways: dict[str, Way] = dict.fromkeys(self._old, "updated")

    def ungroup(self) -> None:
        with if_possible("the selection of sheets"):
            native.ungroup_sheets(self._book)

    def keep_planners_version(self, placement: Placement) -> None:
        if not placement.keep_as:
            return

        def make_copy() -> Any:
            with self._settings.without_alerts():  # about names that the copy shares
                return self._sheets[placement.sheet.name].copy(after=self._sheets[-1])

        copy = self._added(placement.keep_as, make_copy)
        with if_possible("the copy's names"):
            # Excel gives a copy its own version of each name that points at the sheet.
            for local in reversed(list(copy.names)):
                if local.name.rpartition("!")[2].startswith(ownership.PREFIX):
                    local.delete()

    def copy_in(self, placements: Sequence[Placement]) -> None:
        """Whatever does not arrive whole is painted later."""
        parts = {p.sheet.name: copying.self_contained(p.sheet) for p in placements}
        with or_the_slow_way("copy the new sheets in"):
            copying.copy_sheets(self._book, self._settings, list(parts.values()))
            self._old |= parts
            self.ways |= dict.fromkeys(parts, "copied")
        if not parts.keys() <= self._old.keys():
            arrived = retry_while_busy(native.sheet_names, self._book)
            parts = {name: part for name, part in parts.items() if name in arrived}
        self._present += parts
        retry_while_busy(self.ungroup)  # or each change would go to all the copied sheets
        for placement in placements:
            if part := parts.get(placement.sheet.name):
                retry_while_busy(self._mark, placement, edit_detection.sheet_digest(part))

    def add_if_missing(self, placement: Placement) -> None:
        name = placement.sheet.name
        if name not in self._present or name in self._blank:
            self._blank.add(name)
            self._added(name, lambda: self._sheets.add(after=self._sheets[-1]))
            self._mark(placement, edit_detection.cells_digest({}))

    def write(self, placement: Placement) -> None:
        """An update that fails or is interrupted leaves an unknown state, so painting follows."""
        name = placement.sheet.name
        if old := self._old.pop(name, None):
            with or_the_slow_way(f"update sheet {name}"):
                self._write_cells(placement, cell_changes(old, placement.sheet), is_blank=False)
                self._old_pages[name] = old
                return
        self.ways[name] = "painted"
        if name in self._blank:
            self._blank.remove(name)
        else:
            clear_sheet(self._sheets[name])
            self._mark(placement, edit_detection.cells_digest({}))
        self._write_cells(placement, cell_changes(Sheet(name), placement.sheet), is_blank=True)

    def finish(self, placement: Placement) -> None:
        sheet = placement.sheet
        target, old = self._sheets[sheet.name], self._old_pages.pop(sheet.name, None)
        if sheet.hidden:
            if not (old and old.hidden):
                target.visible = False
        elif (not old.hidden) if old else _is_visible(target):
            set_up_page(self._book, target, sheet, old, not (old or placement.replaces))
        charts = ChartPainter(self._sheets, target, sheet, self._ours, lambda: self._regional)
        if old:
            with or_the_slow_way(f"update the charts of sheet {sheet.name}"):
                charts.update(old)
                return
            self.ways[sheet.name] = "painted"
        charts.draw_all()

    def show(self, name: str) -> None:
        with if_possible("the sheet in view"):
            sheet = self._sheets[name]
            if not _is_visible(sheet):
                sheet.visible = True
            native.activate(self._book, sheet)

    def define(self, formulas: Mapping[str, str]) -> None:
        for name, formula in formulas.items():
            old = self._names.get(name.lower())
            if old is None or old.replace("'", "") != formula.replace("'", ""):
                native.define_name(self._book, name, formula, old is not None)
                self._names[name.lower()] = formula

    def _write_cells(self, placement: Placement, changes: CellChanges, is_blank: bool) -> None:
        sheet = placement.sheet
        if changes != CellChanges():
            needs_signs = changes.restyle or changes.merge or changes.widths or changes.heights
            regional = self._regional if needs_signs else RegionalSettings()
            painter = SheetPainter(self._sheets[sheet.name], sheet, changes, regional)
            if not is_blank:
                painter.clear_changed_cells()
            painter.write_constants()
            if changes.formulas:
                with self._settings.without_alerts():  # about a sheet that was just renamed
                    painter.write_formulas()
            self._mark(placement, edit_detection.sheet_digest(sheet))
            painter.format_cells(is_blank)
        if self._rounds_numbers and not sheet.hidden:  # so Excel holds other numbers than ours
            held = typed_cells(self._sheets[sheet.name])
            self._mark(placement, edit_detection.cells_digest(held))
        elif changes == CellChanges():
            self._mark(placement, edit_detection.sheet_digest(sheet))

    def _mark(self, placement: Placement, digest: str) -> None:
        self.define(ownership.marks(placement, digest))

    @cached_property
    def _regional(self) -> RegionalSettings:
        """It is first needed when all our sheets exist. The trial uses a cell beside the first."""
        sheet = next(iter(self._ours.values()))
        versions = (sheet, self._layouts.get(sheet.name, sheet))
        used = [*sheet.widths, *(column for one in versions for _, column in one.cells)]
        used += [area.right for one in versions for area in one.merged]
        return find_regional(self._sheets[sheet.name], max(used, default=0) + 1)

    def _added(self, name: str, add: Callable[[], Any]) -> Any:
        """Returns the sheet that `add` makes. An interrupted attempt may have made it already."""
        if name not in self._present:
            titles = native.sheet_names(self._book) if name in self._begun else []
            new = [title for title in titles if title not in self._present]
            self._begun.add(name)
            sheet = self._sheets[new[0]] if new else add()
            sheet.name = name
            self._present.append(name)
        return self._sheets[name]


def _is_visible(sheet: Any) -> bool:
    """On Windows, xlwings passes on Excel's code: -1, 0, or 2 for "very hidden"."""
    return sheet.visible in (True, -1)
