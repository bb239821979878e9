"""Reads the worksheets that are asked for, within the size limits, and makes grids of them."""

from collections.abc import Iterable, Sequence
from functools import cached_property

from xlbatch.cells import Grid, Uncalculated, Value
from xlbatch.workbook.ooxml import limits
from xlbatch.workbook.ooxml.markup import ParseBudget
from xlbatch.workbook.ooxml.unreadable import Damaged
from xlbatch.workbook.ooxml.workbook_part import Tab, WorkbookPart
from xlbatch.workbook.read import dates
from xlbatch.workbook.read.cell_styles import CellStyle, cell_styles
from xlbatch.workbook.read.rich_text import RichText, as_read
from xlbatch.workbook.read.strings import shared_strings
from xlbatch.workbook.read.worksheet import LOST_TEXT, Place, Stored, Worksheet, read_worksheet

Calculated = dict[Place, Stored | Uncalculated]  # what replaces the stored values of formulas


class Reader:
    """Reads worksheets of one workbook. The size limits hold for all of them together."""

    def __init__(self, workbook: WorkbookPart) -> None:
        self.workbook = workbook
        self.from_1904 = workbook.flag("workbookPr", "date1904")
        settings = workbook.root.iterfind("{*}calcPr")
        self.precision_as_displayed = any(
            s.get("fullPrecision") in ("0", "false") for s in settings
        )
        self._package = workbook.package
        self._cells_left = limits.FILLED_CELLS
        self._budget = ParseBudget()

    def worksheets(self, tabs: Iterable[Tab]) -> list[Worksheet]:
        """Reads these worksheets. The shared strings are searched once for all of them.

        Raises Damaged for a sheet that is listed but missing: to skip it could change the answer.
        """
        sheets = [self.without_shared_text(tab) for tab in tabs if tab.part or tab.is_missing]
        self.fill_shared_text(sheets)
        return sheets

    def without_shared_text(self, tab: Tab) -> Worksheet:
        """Reads a worksheet, but leaves its shared strings for `fill_shared_text` to look up."""
        chunks = self._package.chunks(tab.worksheet)
        sheet = read_worksheet(
            tab.name, chunks, self.from_1904, self._noted_styles, self._cells_left, self._budget
        )
        self._cells_left -= sheet.size
        return sheet

    def fill_shared_text(self, sheets: Sequence[Worksheet]) -> None:
        """Puts the text of each shared string into the cells that use it."""
        if wanted := {index for sheet in sheets for index in sheet.shared.values()}:
            parts = self._package.related(self.workbook.part, "sharedStrings")
            if not parts:
                raise Damaged("the text of its cells is missing")
            strings = shared_strings(parts[0], self._package.chunks(parts[0]), wanted)
            for sheet in sheets:
                found = ((place, strings.get(i, LOST_TEXT)) for place, i in sheet.shared.items())
                sheet.values.update(found)

    def grid(self, sheet: Worksheet, calculated: Calculated) -> Grid:
        """Returns a sheet's cells as a person reads them, with `calculated` for its formulas."""
        values = {**sheet.values, **calculated}
        cells: dict[Place, Value] = {p: values[p] for p in sorted(values) if values[p] != ""}
        grid = Grid(sheet.name, cells, sheet.merged)
        rich = {place for place, value in cells.items() if type(value) is RichText}
        for place in rich | (sheet.styles.keys() & cells.keys()):
            style = self.styles.get(sheet.styles.get(place, ""), CellStyle())
            self._apply_style(grid, place, style)
        return grid

    def _apply_style(self, grid: Grid, place: Place, style: CellStyle) -> None:
        value, struck = grid.cells[place], style.font.struck
        if isinstance(value, RichText):
            grid.cells[place], struck = as_read(value.runs, style.font)
            if grid.cells[place] != value:
                grid.full_text[place] = str(value)
        elif isinstance(value, float) and style.shown:
            grid.cells[place] = dates.from_serial(value, style.shown, self.from_1904)
        elif isinstance(value, float) and style.has_label:
            grid.formats[place] = style.number_format
        if struck:
            grid.struck.add(place)

    @cached_property
    def _noted_styles(self) -> set[str]:
        every = self.precision_as_displayed
        return {index for index, style in self.styles.items() if every or style.adds_meaning}

    @cached_property
    def styles(self) -> dict[str, CellStyle]:
        """The workbook's cell styles, each by its index as a cell spells it."""
        parts = self._package.related(self.workbook.part, "styles")
        return cell_styles(self._package.tree(parts[0])) if parts else {}
