"""Finds what a reference in a formula stands for: cells, a defined name or a table's column."""

import re
from functools import cached_property
from typing import NamedTuple

from xlbatch.cells import LAST_COLUMN, LAST_ROW, Area
from xlbatch.workbook.formulas.values import Doubtful, Unsupported
from xlbatch.workbook.ooxml import markup
from xlbatch.workbook.ooxml.markup import Element
from xlbatch.workbook.ooxml.workbook_part import WorkbookPart
from xlbatch.workbook.read.worksheet import Place, column_index, parse_area

_CORNER = re.compile(r"(?:(\$?)([A-Z]{1,3}))?(?:(\$?)([0-9]{1,7}))?", re.I)
_TABLE_PART = re.compile(r"(?P<table>[\w.]*)\[(?P<inside>.*)\]", re.S)
_SPECIFIER = re.compile(r"\[((?:'.|[^\[\]'])*)\]", re.S)  # ' escapes the character after it


class Site(NamedTuple):
    """The cell for which a formula is calculated."""

    sheet: str
    place: Place
    shift: Place | None  # how far relative references move; None inside a name, which has none


class Resolver:
    """Knows one workbook's sheets, defined names and tables."""

    def __init__(self, workbook: WorkbookPart) -> None:
        self.from_1904 = workbook.flag("workbookPr", "date1904")
        self._package = workbook.package
        self._tabs = workbook.tabs()
        self._sheets = {tab.name.casefold(): tab.name for tab in self._tabs if tab.part}
        scopes = {None: None} | {tab.name: index for index, tab in enumerate(self._tabs)}
        self._names = {
            (scope, name.casefold()): formula.removeprefix("=")
            for scope, index in scopes.items()
            for name, formula in workbook.names(index).items()
        }

    def resolve(self, text: str, site: Site) -> tuple[str, Area] | str:
        """Returns the sheet and the area of a reference, or the formula of a defined name."""
        try:
            return self._resolve(text, site)
        except Doubtful:
            raise Unsupported(f"xlbatch cannot follow the reference {text[:60]}") from None

    def _resolve(self, text: str, site: Site) -> tuple[str, Area] | str:
        if match := _TABLE_PART.fullmatch(text + "[]" * (text.casefold() in self._tables)):
            return self._table_part(match, site)
        prefix, _, rest = text.rpartition("!")
        spelt = prefix[1:-1].replace("''", "'") if prefix.startswith("'") else prefix
        # Another file, several sheets at once and a deleted sheet all end here.
        if (sheet := self._sheets.get((spelt or site.sheet).casefold())) is None:
            raise Doubtful
        for scope in (sheet, None):
            if meaning := self._names.get((scope, rest.casefold())):
                return meaning
        return sheet, _shifted_area(rest, site.shift)

    @cached_property
    def _tables(self) -> dict[str, tuple[str, Element]]:
        """Each Excel table's sheet and definition, by its lower-case name."""
        tables = {}
        for tab in self._tabs:
            for part in self._package.related(tab.part, "table") if tab.part else ():
                table = self._package.tree(part)
                tables[table.get("displayName", "").casefold()] = tab.name, table
        return tables

    def _table_part(self, match: re.Match[str], site: Site) -> tuple[str, Area]:
        """Resolves forms such as Table[Price] and Table[[#This Row],[Jan]:[Dec]]."""
        name = match["table"].casefold() or self._table_around(site)
        if name not in self._tables:
            raise Doubtful
        sheet, table = self._tables[name]
        top, left, bottom, right = parse_area(table.get("ref", ""))
        first = top + (table.get("headerRowCount") != "0")
        last = bottom - (table.get("totalsRowCount") == "1")
        rows_of = {
            "#all": range(top, bottom + 1),
            "#headers": range(top, first),
            "#data": range(first, last + 1),
            "#totals": range(last + 1, bottom + 1),
            "#this row": range(max(first, site.place[0]), min(last, site.place[0]) + 1),
        }
        items = _specifiers(match["inside"].casefold())
        rows = [rows_of[item] for item in items if item in rows_of] or [rows_of["#data"]]
        wanted = [re.sub("'(.)", r"\1", item) for item in items if item not in rows_of]
        elements = table.iterfind("{*}tableColumns/{*}tableColumn")
        headers = [markup.unescape(item.get("name", "")).casefold() for item in elements]
        if not all(rows) or not set(wanted) <= set(headers):
            raise Doubtful
        columns = sorted(left + headers.index(header) for header in wanted) or [left, right]
        return sheet, Area(
            min(r[0] for r in rows), columns[0], max(r[-1] for r in rows), columns[-1]
        )

    def _table_around(self, site: Site) -> str:
        """Returns the table that holds a formula, which may then leave out the table's name."""
        row, column = site.place
        for name, (sheet, table) in self._tables.items():
            top, left, bottom, right = parse_area(table.get("ref", ""))
            if sheet == site.sheet and top <= row <= bottom and left <= column <= right:
                return name
        raise Doubtful


def _specifiers(inside: str) -> list[str]:
    """Splits what stands in a table reference's outer brackets into row and column names."""
    if not inside.startswith("["):
        return [inside] if inside else []
    # XlsxWriter writes [[#This Row],Days], without brackets round the column.
    inside = re.sub(r"(?<=\],) ?([^\[\]]+)$", r"[\1]", inside)
    if _SPECIFIER.sub("", inside).strip(" ,:"):
        raise Doubtful
    return _SPECIFIER.findall(inside)


def _shifted_area(text: str, shift: Place | None) -> Area:
    """Returns the area of A1, A1:B2, A:B or 1:2, with its relative parts moved by `shift`."""
    corners = [_CORNER.fullmatch(corner) for corner in text.split(":")]
    rows, columns = [], []
    for corner in corners:
        if corner is None or not corner[0]:
            raise Doubtful
        if corner[2]:
            columns.append(_moved(column_index(corner[2]), corner[1], shift, 1))
        if corner[4]:
            rows.append(_moved(int(corner[4]) - 1, corner[3], shift, 0))
    if (len(corners), len(rows), len(columns)) not in ((1, 1, 1), (2, 2, 2), (2, 0, 2), (2, 2, 0)):
        raise Doubtful
    rows, columns = sorted(rows) or [0, LAST_ROW], sorted(columns) or [0, LAST_COLUMN]
    if min(rows[0], columns[0]) < 0 or rows[-1] > LAST_ROW or columns[-1] > LAST_COLUMN:
        raise Doubtful
    return Area(rows[0], columns[0], rows[-1], columns[-1])


def _moved(index: int, anchor: str, shift: Place | None, axis: int) -> int:
    if anchor:
        return index
    if shift is None:
        raise Doubtful
    return index + shift[axis]
