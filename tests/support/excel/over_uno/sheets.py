"""Worksheets and their pages."""

import re

from cell_parts import Hyperlinks
from cells import Range
from drawings import ChartObjects, Shape
from members import Collection, Member, Refusal, rgb, struct, writes
from names import Names

_PAGE_SETTINGS = ["IsLandscape", "Width", "Height", "ScaleToPagesX", "ScaleToPagesY"]
_PAGE_SETTINGS += ["LeftMargin", "RightMargin", "TopMargin", "BottomMargin", "HeaderIsOn"]
_PAGE_SETTINGS += ["FooterIsOn", "RightPageFooterContent"]


class Worksheets(Collection):
    def __init__(self, book):
        self.Parent, self._sheets = book, book.document.Sheets

    Count = property(lambda self: self._sheets.Count)

    def items(self):
        return [Worksheet(self.Parent, self._sheets.getByIndex(i)) for i in range(self.Count)]

    def Item(self, key):
        if isinstance(key, int):
            return Worksheet(self.Parent, self._sheets.getByIndex(key - 1))
        if not self._sheets.hasByName(key):
            raise Refusal(f"There is no sheet {key}.")
        return Worksheet(self.Parent, self._sheets.getByName(key))

    def Add(self, Before):
        for _ in range(self.Parent.SelectedSheets):
            name = f"Sheet{self.Count + 1}"
            self._sheets.insertNewByName(name, Before.Index - 1)
        return self.Item(name)

    def Copy(self, *positions, After=None):
        """pywin32 may lose the keyword After, and Excel then copies into a new workbook."""
        source = self.Parent
        source.Application.ask_user()
        sheets, names = self.items(), [sheet.Name for sheet in self.items()]
        if not all(sheet.Visible for sheet in sheets):
            raise Refusal("Copy method of Sheets class failed")
        last = positions[1] if positions and not source.Application.controls.LosesAfter else None
        book = last.Parent if last else source.blank_like_this()
        assert not source.document.NamedRanges.ElementNames, "names would be copied too"
        if book.ProtectStructure:
            raise Refusal("Workbook is protected and cannot be changed.")
        start = last.Index if last else 1
        for index, name in enumerate(names, start):
            book.document.Sheets.importSheet(source.document, name, index)
            copy = book.Sheets.Item(index + 1)
            copy.take_view_from(self.Item(name))
            copy.UsedRange.round_as_displayed()
        if not last:
            book.document.Sheets.removeByName(book.Sheets.Item(1).Name)
        if source.Application.controls.LeavesLinks or any(s.names_another_sheet() for s in sheets):
            book.links_out += (source.FullName,)
        book.Activate()
        book.Sheets.Item(names[0]).Activate()
        book.SelectedSheets = len(names)


def _extra(key, default):
    """A property that LibreOffice lacks, kept by the workbook."""
    return property(
        lambda self: self.Parent.extras.get((self.Name, key), default),
        lambda self, value: self.Parent.extras.update({(self.Name, key): value}),
    )


class Worksheet(Member):
    DisplayPageBreaks = False

    def __init__(self, book, sheet):
        self.Parent, self.sheet = book, sheet

    def put(self, name, value):
        self.sheet.setPropertyValue(name, value)

    Name = property(lambda self: self.sheet.getName(), lambda self, name: self.sheet.setName(name))
    Index = property(lambda self: self.sheet.getRangeAddress().Sheet + 1)
    Visible = property(lambda self: -int(self.sheet.IsVisible), writes("IsVisible", bool).fset)
    ProtectContents = property(lambda self: self.sheet.isProtected())
    ProtectDrawingObjects = _extra("protects shapes", False)
    Gridlines = _extra("gridlines", True)
    Sparklines, Threads = _extra("sparklines", 0), _extra("threads", 0)
    CommentsThreaded = property(lambda self: Collection([Member()] * self.Threads))
    Hyperlinks = property(lambda self: Hyperlinks())
    Names = property(lambda self: Names(self.Parent, self.sheet.NamedRanges, f"'{self.Name}'!"))
    Shapes = property(lambda self: Collection([Shape(self, s) for s in self.sheet.DrawPage]))
    Comments = property(lambda self: Collection([Member() for _ in self.sheet.Annotations]))
    ListObjects = property(lambda self: Collection())
    Cells = property(lambda self: Range(self, [(0, 0, self.Parent.RowsOfSheets - 1, 16_383)]))
    Tab = property(lambda self: Tab(self))
    PageSetup = property(lambda self: PageSetup(self))

    @property
    def UsedRange(self):
        """Excel's takes in cells that are only formatted, as LibreOffice's does not."""
        cursor = self.sheet.createCursor()
        cursor.gotoStartOfUsedArea(False)
        cursor.gotoEndOfUsedArea(True)
        used = cursor.getRangeAddress()
        filled = self.sheet.getCellByPosition(used.StartColumn, 1_048_575).CellBackColor != -1
        bottom = 1_048_575 if filled else used.EndRow
        return Range(self, [(used.StartRow, used.StartColumn, bottom, used.EndColumn)])

    def Range(self, first, last=None):
        if last is not None:
            return Range(self, [first.areas[0][:2] + last.areas[0][2:]])
        parts = first.split(self.Parent.Application.ListSeparator)
        if len(first) > 255 or not all(re.fullmatch(r"[$A-Z0-9:]+", part) for part in parts):
            raise Refusal("Method 'Range' of object '_Worksheet' failed")
        return Range.parse(self, parts)

    def ChartObjects(self):
        return ChartObjects(self)

    def Activate(self):
        self.Parent.view.setActiveSheet(self.sheet)

    def Select(self):
        self.Parent.SelectedSheets = 1

    def Move(self, Before):
        self.Parent.document.Sheets.moveByName(self.Name, Before.Index - 1)

    def check_can_draw(self):
        self.Parent.check_can_draw()
        if self.ProtectDrawingObjects:
            raise Refusal("The shape is locked and cannot be changed.")

    def take_view_from(self, original):
        """In Excel, the panes, the gridlines and the print settings come with a sheet."""
        source, view = original.Parent.view, self.Parent.view
        original.Activate()
        self.Activate()
        self.Gridlines = original.Gridlines
        page = original.Parent.document.StyleFamilies.getByName("PageStyles")
        page = page.getByName(original.sheet.PageStyle)
        PageSetup(self, {name: page.getPropertyValue(name) for name in _PAGE_SETTINGS})
        if original.sheet.getPrintTitleRows():
            rows = original.sheet.getTitleRows().EndRow + 1
            self.PageSetup.PrintTitleRows = f"$1:${rows}"
        if source.hasFrozenPanes():
            view.freezeAtPosition(source.getSplitColumn(), source.getSplitRow())

    def names_another_sheet(self):
        """In Excel, a copy of such a formula or chart may lead back to its own workbook."""
        formulas = self.sheet.queryContentCells(16).Cells.createEnumeration()
        charts = [self.sheet.Charts.getByIndex(i) for i in range(self.sheet.Charts.Count)]
        return any(re.search(r"\$[^$]+\.\$?[A-Z]", cell.Formula) for cell in formulas) or any(
            area.Sheet != self.Index - 1 for chart in charts for area in chart.Ranges
        )

    def Copy(self, Before, After):
        self.Parent.Application.ask_user()
        self.Parent.document.Sheets.copyByName(self.Name, f"{self.Name} (2)", After.Index)

    def Protect(self):
        self.sheet.protect("")

    def _filtered(self):
        ranges = self.Parent.document.getPropertyValue("UnnamedDatabaseRanges")
        found = ranges.hasByTable(self.Index - 1) and ranges.getByTable(self.Index - 1)
        return found if found and found.AutoFilter else None

    FilterMode = property(lambda self: bool(self._filtered()) and self._has_filtered_rows())
    AutoFilterMode = property(
        lambda self: bool(self._filtered()),
        lambda self, on: self._filtered().setPropertyValue("AutoFilter", on),
    )

    def _has_filtered_rows(self):
        return bool(self._filtered().getFilterDescriptor().getFilterFields())

    def ShowAllData(self):
        cells = self._filtered().getReferredCells()
        cells.filter(cells.createFilterDescriptor(True))


class Tab(Member):
    def __init__(self, sheet):
        self.put = sheet.put

    Color = writes("TabColor", rgb)


class PageSetup(Member):
    Zoom = False

    def __init__(self, sheet, settings=None):
        self._sheet, document = sheet.sheet, sheet.Parent.document
        styles, name = document.StyleFamilies.getByName("PageStyles"), f"Page of {sheet.Name}"
        if not styles.hasByName(name):
            styles.insertByName(name, document.createInstance("com.sun.star.style.PageStyle"))
        self._style = styles.getByName(name)
        if settings:  # at once, as LibreOffice lays out the pages after each change
            self._style.setPropertyValues(*zip(*sorted(settings.items()), strict=True))
        self._sheet.PageStyle = name
        self.put = self._style.setPropertyValue

    FitToPagesWide = writes("ScaleToPagesX")
    FitToPagesTall = writes("ScaleToPagesY", int)

    def _orient(self, orientation):
        style, landscape = self._style, orientation == 2
        style.IsLandscape = landscape
        style.Width, style.Height = sorted((style.Width, style.Height), reverse=landscape)

    def _repeat(self, rows):
        self._sheet.setTitleRows(struct("table.CellRangeAddress", EndRow=int(rows[4:]) - 1))

    Orientation = property(fset=_orient)

    def _repeat_columns(self, columns):
        last = ord(columns[-1]) - ord("A")
        self._sheet.setTitleColumns(struct("table.CellRangeAddress", EndColumn=last))
        self._sheet.setPrintTitleColumns(True)

    PrintTitleRows, PrintTitleColumns = property(fset=_repeat), property(fset=_repeat_columns)
