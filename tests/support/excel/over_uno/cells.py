"""Ranges. An area is (top, left, bottom, right), counted from 0."""

import re
from functools import cached_property

import uno
from cell_parts import SIDES, Borders, Characters, Effects, Lines, text_runs
from members import Collection, Member, Refusal, hundredths_of_mm, points, rgb, struct, writes

_ERROR_BASE = -2146828288
_ERRORS = {503: 2036, 519: 2015, 521: 2000, 524: 2023, 525: 2029, 532: 2007, 32767: 2042}
_EVERYTHING, _CONTENTS, _FORMULAS, _BOOLEAN_FORMAT = 1023 - 128, 23, 16, 1024
_MANUAL_BREAK, _WITH_VALIDATION, _RICH_TEXT = -4135, -4174, 512
_ENGLISH = struct("lang.Locale", Language="en", Country="US")
_HORIZONTAL = {-4131: "LEFT", -4108: "CENTER", -4152: "RIGHT"}
_VERTICAL = {-4160: 1, -4108: 2, -4107: 3}


def _area(address):
    return address.StartRow, address.StartColumn, address.EndRow, address.EndColumn


def _places(addresses):
    for top, left, bottom, right in map(_area, addresses):
        yield from ((r, c) for r in range(top, bottom + 1) for c in range(left, right + 1))


def _place(name):
    letters, digits = re.fullmatch(r"\$?([A-Z]*)\$?(\d+)", name).groups()
    column = sum((ord(letter) - 64) * 26**power for power, letter in enumerate(letters[::-1]))
    return int(digits) - 1, max(0, column - 1)


def _name(row, column):
    letters = ""
    while column >= 0:
        letters, column = chr(65 + column % 26) + letters, column // 26 - 1
    return f"${letters}${row + 1}"


def _in_bulk(value):
    """Text that may look like a number is set singly, as LibreOffice then changes its format."""
    if not isinstance(value, str):
        return float(value)
    return value[1:] if re.match(r"'(?!TRUE|FALSE)[A-Za-z]", value) else ""


def format_key(book, local):
    """As COM does for Python, this takes a format with the user's signs."""
    thousands, decimal = book.Application.NumberSigns
    english = {",": '","', ".": '"."'} | {thousands: ",", decimal: "."}
    code = re.sub(r'"[^"]*"|.', lambda match: english.get(match[0], match[0]), local)
    formats = book.document.NumberFormats
    key = formats.queryKey(code, _ENGLISH, True)
    return key if key != -1 else formats.addNew(code, _ENGLISH)


class Range(Member):
    def __init__(self, sheet, areas):
        self.Worksheet, self.areas, self._book = sheet, areas, sheet.Parent
        self.top, self.left, self.bottom, self.right = areas[0]
        self.Row, self.Column = self.top + 1, self.left + 1
        self._single = areas[0][:2] == areas[0][2:]

    @classmethod
    def parse(cls, sheet, parts):
        corners = [part.split(":") for part in parts]
        return cls(sheet, [_place(ends[0]) + _place(ends[-1]) for ends in corners])

    @cached_property
    def parts(self):
        at = self.Worksheet.sheet.getCellRangeByPosition
        return [at(left, top, right, bottom) for top, left, bottom, right in self.areas]

    def put(self, name, value):
        self._check_unprotected()
        for part in self.parts:
            part.setPropertyValue(name, value)

    def _check_unprotected(self):
        self._book.document  # noqa: B018  (refuses once the workbook is closed)
        if self.Worksheet.ProtectContents:
            raise Refusal("The cell or chart you're trying to change is on a protected sheet.")
        assert self._book.SelectedSheets == 1, "Excel might change all the selected sheets"
        self._book.AutoSavedWrites += self._book.AutoSaveOn

    def _check_whole_merges(self):
        for area in self.areas:
            if Range(self.Worksheet, [area]).MergeArea.areas != [area]:
                raise Refusal("We can't do that to a merged cell.")

    def round_as_displayed(self):
        """With Precision as displayed, Excel rounds a constant for good."""
        if self._book.PrecisionAsDisplayed:
            for part in self.parts:
                for cell in part.queryContentCells(1).Cells.createEnumeration():
                    shown = re.fullmatch(r"([-+]?[\d,]+\.?\d*)(%?).*", cell.String)
                    if shown and cell.NumberFormat % 1000:
                        cell.Value = float(shown[1].replace(",", "")) / (100 if shown[2] else 1)

    def _cell(self, row, column):
        return self.Worksheet.sheet.getCellByPosition(column, row)

    def Item(self, row, column):
        return Range(self.Worksheet, [(self.top + row - 1, self.left + column - 1) * 2])

    @property
    def Address(self):
        corners = ([_name(*area[:2]), _name(*area[2:])] for area in self.areas)
        return ",".join(":".join(dict.fromkeys(pair)) for pair in corners)

    Rows = EntireRow = property(lambda self: Lines(self, "Rows", self.bottom - self.top + 1))
    Columns = property(lambda self: Lines(self, "Columns", self.right - self.left + 1))
    EntireColumn = Columns
    Left = property(lambda self: points(self.parts[0].Position.X))
    Top = property(lambda self: points(self.parts[0].Position.Y))
    Width = property(lambda self: points(self.parts[0].Size.Width))
    Height = property(lambda self: points(self.parts[0].Size.Height))
    Text = property(lambda self: self._cell(self.top, self.left).String)
    FormatConditions = property(
        lambda self: Collection(self.Worksheet.sheet.ConditionalFormats.getConditionalFormats())
    )
    Cells = Interior = property(lambda self: self)
    SparklineGroups = property(lambda self: Collection([Member()] * self.Worksheet.Sparklines))

    def SpecialCells(self, kind):
        assert kind == _WITH_VALIDATION
        for alike in self.parts[0].getUniqueCellFormatRanges():
            if alike.Validation.Type.value != "ANY":
                return Range(self.Worksheet, list(map(_area, alike.RangeAddresses)))
        raise Refusal("No cells were found.")

    def _shaped(self, rows):
        return rows[0][0] if self._single else tuple(map(tuple, rows))

    @property
    def Value2(self):
        rows = [list(row) for row in self.parts[0].getDataArray()]
        for r, row in enumerate(rows):
            for c, value in enumerate(row):
                if value is None:
                    row[c] = _ERROR_BASE + _ERRORS[self._cell(self.top + r, self.left + c).Error]
                elif value == "":
                    row[c] = None
        formats = self._book.document.NumberFormats
        for alike in self.parts[0].getUniqueCellFormatRanges():
            if formats.getByKey(alike.NumberFormat).Type & _BOOLEAN_FORMAT:
                for r, c in _places(alike.RangeAddresses):
                    rows[r - self.top][c - self.left] = bool(rows[r - self.top][c - self.left])
        return self._shaped(rows)

    @property
    def Formula(self):
        rows = [[str(value) for value in row] for row in self.parts[0].getDataArray()]
        for r, c in _places(self.parts[0].queryContentCells(_FORMULAS).RangeAddresses):
            cell = self._cell(r, c)
            text = self._book.parser.printFormula(cell.getTokens(), cell.CellAddress)
            rows[r - self.top][c - self.left] = "=" + text
        return self._shaped(rows)

    @Formula.setter
    def Formula(self, rows):
        """Text is read as if it were typed: 007 is a number, and =x a formula."""
        self._check_unprotected()
        if self.Worksheet.FilterMode:
            raise AssertionError("Excel would write this block into the wrong rows")
        rows = rows if isinstance(rows, list | tuple) else [[rows]]
        assert self._single or self.MergeCells is False, "Excel may refuse to fill merged cells"
        links = self._links()
        self.parts[0].setDataArray([list(map(_in_bulk, row)) for row in rows])
        for r, row in enumerate(rows, self.top):
            for c, value in enumerate(row, self.left):
                if isinstance(value, bool):
                    self._cell(r, c).setValue(value)
                    self._cell(r, c).NumberFormat = format_key(self._book, "BOOLEAN")
                elif isinstance(value, str) and value.startswith("="):
                    # UNO's parser would turn a bare TRUE into 1.
                    cell, text = self._cell(r, c), re.sub(r"(TRUE|FALSE)(?=[,)])", r"\1()", value)
                    cell.setTokens(self._book.parser.parseFormula(text[1:], cell.CellAddress))
                elif isinstance(value, str) and value.startswith("'"):
                    if not _in_bulk(value):
                        cell = self._cell(r, c)
                        cell.String, cell.NumberFormat = value[1:], cell.NumberFormat
                elif isinstance(value, str) and value:
                    self._cell(r, c).setFormula(value)
                if (r, c) in links and value != "":
                    self._link(self._cell(r, c), links[r, c])
        self.round_as_displayed()

    def _links(self):
        """In Excel, a link outlives its cell's text."""
        links = self._book.links.setdefault(self.Worksheet.Name, {})
        for r, c in _places(self.parts[0].queryContentCells(_RICH_TEXT).RangeAddresses):
            for field in self._cell(r, c).TextFields.createEnumeration():
                links.setdefault((r, c), field.URL)
        return links

    Value = property(fset=Formula.fset)

    def _link(self, cell, address):
        field = self._book.document.createInstance("com.sun.star.text.TextField.URL")
        field.URL, field.Representation, cell.String = address, cell.String, ""
        cell.insertTextContent(cell.createTextCursor(), field, False)

    @property
    def NumberFormat(self):
        keys = {alike.NumberFormat for alike in self.parts[0].getUniqueCellFormatRanges()}
        codes = {self._book.document.NumberFormats.getByKey(key).FormatString for key in keys}
        return codes.pop() if len(codes) == 1 else None

    @NumberFormat.setter
    def NumberFormat(self, code):
        self.put("NumberFormat", format_key(self._book, code))
        self.round_as_displayed()

    @property
    def NumberFormatLocal(self):
        application = self._book.Application
        local = dict(zip(",.", application.NumberSigns, strict=True))
        local["General"] = application.NameOfGeneral
        pieces = r'"[^"]*"|\\.|\[[^\]]*\]|General|[,.]'
        return re.sub(pieces, lambda match: local.get(match[0], match[0]), self.NumberFormat)

    def GetCharacters(self, start, length):
        return Characters(self._cell(self.top, self.left), start - 1, length)

    Name = writes("CharFontName")
    Size = writes("CharHeight", float)
    Bold = writes("CharWeight", lambda bold: 150.0 if bold else 100.0)
    Italic = writes("CharPosture", lambda _: uno.Enum("com.sun.star.awt.FontSlant", "ITALIC"))
    Font = property(lambda self: Font(self.Worksheet, self.areas))
    Color = writes("CellBackColor", rgb)
    WrapText = writes("IsTextWrapped")
    VerticalAlignment = writes("VertJustify", _VERTICAL.get)
    HorizontalAlignment = writes(
        "HoriJustify",
        lambda code: uno.Enum("com.sun.star.table.CellHoriJustify", _HORIZONTAL[code]),
    )
    ColumnWidth = writes(
        "Width", lambda digits: hundredths_of_mm((digits * 7 + 5) * 0.75), lambda self: self.Columns
    )
    RowHeight = writes("Height", hundredths_of_mm, lambda self: self.Rows)

    def _break_page(self, kind):
        if kind == _MANUAL_BREAK:
            self.Rows.put("IsStartOfNewPage", True)
        else:
            self.Worksheet.sheet.removeAllManualPageBreaks()

    PageBreak = property(fset=_break_page)

    Borders = property(lambda self: Borders(self, SIDES.values()))

    @property
    def MergeArea(self):
        cursor = self.Worksheet.sheet.createCursorByRange(self.parts[0])
        cursor.collapseToMergedArea()
        return Range(self.Worksheet, [_area(cursor.RangeAddress)])

    @property
    def MergeCells(self):
        if self._single:
            return not self.MergeArea._single
        return None if self.parts[0].getIsMerged() or self.MergeArea.areas != self.areas else False

    def UnMerge(self):
        self._check_unprotected()
        for part in self.parts:
            part.merge(False)

    def Merge(self, across):
        self._book.check_can_draw()
        for part in self.parts:
            part.merge(True)

    def Clear(self):
        self._check_unprotected()
        self._check_whole_merges()
        links = self._book.links.get(self.Worksheet.Name, {})
        for part, (top, left, bottom, right) in zip(self.parts, self.areas, strict=True):
            part.merge(False)
            part.clearContents(_EVERYTHING)
            for r, c in [(r, c) for r, c in links if top <= r <= bottom and left <= c <= right]:
                del links[r, c]
        if self.right - self.left > 16_000:
            self.Worksheet.Sparklines = self.Worksheet.Threads = 0

    def Find(self, What, SearchOrder, SearchDirection, **_):
        """Like Excel's when it looks in values, this passes over hidden cells."""
        assert What == "*"
        filled = self.parts[0].queryVisibleCells().queryContentCells(_CONTENTS).RangeAddresses
        corners = [area[at : at + 2] for area in map(_area, filled) for at in (0, 2)]
        corners.sort(key=lambda place: place if SearchOrder == 1 else place[::-1])
        return Range(self.Worksheet, [corners[1 - SearchDirection] * 2]) if corners else None


class Font(Effects, Range):
    Color = writes("CharColor", rgb)

    def _effect(self, test):
        """None if the cells differ, or the characters in one of them."""
        rich = self.parts[0].queryContentCells(_RICH_TEXT).RangeAddresses
        runs = [run for place in _places(rich) for run in text_runs(self._cell(*place))]
        cells = [] if runs and self._single else self.parts[0].getUniqueCellFormatRanges()
        answers = set(map(test, [*runs, *cells]))
        return answers.pop() if len(answers) == 1 else None
