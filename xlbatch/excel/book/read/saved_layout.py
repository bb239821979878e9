"""Reads one of our sheets back from a saved file, with its formats and charts.

The result is only compared with the sheet that is to be written. A format that is misread here
is set again, which costs calls and does no harm.
"""

import re
from collections.abc import Mapping
from functools import cached_property

from xlbatch.cells import Area, ErrorValue
from xlbatch.excel.book.blocks import Place
from xlbatch.excel.book.read.saved_charts import saved_charts
from xlbatch.sheets.formula_text import sheet_of
from xlbatch.sheets.layout import Cell, Formula, Link, Sheet, Style
from xlbatch.workbook.book import Book
from xlbatch.workbook.ooxml.markup import Element, is_true
from xlbatch.workbook.read.cell_styles import cell_styles
from xlbatch.workbook.read.reading import Reader
from xlbatch.workbook.read.rich_text import RichText
from xlbatch.workbook.read.worksheet import Worksheet, parse_area, parse_place

FONT = "Calibri"  # the one that our column widths are measured for
NOT_OUR_STYLE = Style(size=0)  # for a format that no sheet of ours has
_NOT_OUR_VALUE = Formula("", "")
_PADDING = 5 / 7  # in characters: a file counts it in a column's width, and Excel does not
_ALIGNMENTS = {"left": "left", "center": "center", "right": "right", "general": None}


class SavedLayouts:
    """The sheets of one saved file."""

    def __init__(self, book: Book) -> None:
        self._workbook = book.workbook_part
        self._package = book.workbook_part.package
        self._tabs = {tab.name: tab for tab in self._workbook.tabs()}

    def sheet(self, name: str) -> Sheet | None:
        """Returns the sheet, or None if it has a filter, hidden lines or a chart not of ours."""
        tab = self._tabs[name]
        root = self._package.tree(tab.worksheet)
        rows, columns = root.findall("{*}sheetData/{*}row"), root.findall("{*}cols/{*}col")
        has_hidden_lines = any(is_true(line.get("hidden")) for line in rows + columns)
        if has_hidden_lines or root.find("{*}autoFilter") is not None:
            return None
        sheet = Sheet(name, hidden=tab.element.get("state", "visible") != "visible")
        (stored,) = Reader(self._workbook).worksheets([tab])
        styles = {
            parse_place(cell.get("r", "")): self._styles[int(cell.get("s", 0))]
            for row in rows
            for cell in row
        }
        links = {
            parse_area(link.get("ref", ""))[:2]: link.get("location", "")
            for link in root.iterfind("{*}hyperlinks/{*}hyperlink")
        }
        for place, style in styles.items():
            sheet.cells[place] = Cell(_value(stored, place, links), style)
        sheet.merged = [Area(*area) for area in stored.merged]
        _read_sizes(sheet, rows, columns)
        _read_page(sheet, root)
        charts = saved_charts(self._package, tab.worksheet, sheet)
        if charts is None:
            return None
        sheet.charts = list(charts)
        return sheet

    @cached_property
    def _styles(self) -> list[Style]:
        root = self._package.tree(self._package.related(self._workbook.part, "styles")[0])
        fonts, fills, borders = (root.findall(f"{{*}}{s}/*") for s in ("fonts", "fills", "borders"))
        codes = [style.number_format for style in cell_styles(root).values()]
        return [
            _style(
                entry,
                fonts[int(entry.get("fontId", 0))],
                fills[int(entry.get("fillId", 0))],
                borders[int(entry.get("borderId", 0))],
                code,
            )
            for entry, code in zip(root.iterfind("{*}cellXfs/*"), codes, strict=True)
        ]


def _value(
    stored: Worksheet, place: Place, links: Mapping[Place, str]
) -> str | float | bool | Formula | Link | None:
    if formula := stored.formulas.get(place):
        return Formula(f"={formula.text}", "") if formula.origin == place else _NOT_OUR_VALUE
    value = stored.values.get(place)
    if place in links:
        return Link(str(value), sheet_of(links[place]), links[place].rpartition("!")[2])
    return _NOT_OUR_VALUE if isinstance(value, ErrorValue | RichText) else value


def _style(entry: Element, font: Element, fill: Element, border: Element, code: str) -> Style:
    def setting(tag: str) -> str:
        found = font.find(f"{{*}}{tag}")
        return "0" if found is None else found.get("val", "1")

    alignment = next((dict(found.attrib) for found in entry.iterfind("{*}alignment")), {})
    horizontal = alignment.get("horizontal", "general")
    pattern = fill.find("{*}patternFill")
    is_filled = pattern is None or pattern.get("patternType", "none") != "none"
    # The first cell of a merged area may have only its left and top lines.
    sides = {s: border.find(f"{{*}}{s}[@style]") for s in ("left", "top", "bottom")}
    drawn = [side for side, line in sides.items() if line is not None]
    style = Style(
        bold=is_true(setting("b")),
        italic=is_true(setting("i")),
        size=float(setting("sz")),
        color=_color(font.find("{*}color")),
        fill=(_color(fill.find("*/{*}fgColor")) or "#000000") if is_filled else None,
        number_format=None if code == "General" else code,
        align=_ALIGNMENTS.get(horizontal),  # type: ignore[arg-type]
        valign=alignment.get("vertical", "bottom"),
        wrap=is_true(alignment.get("wrapText")),
        border=None if not drawn else "box" if "left" in drawn else drawn[0],  # type: ignore[arg-type]
        border_color=(_color(sides[drawn[0]].find("{*}color")) or "#000000") if drawn else "",
    )
    is_plain = setting("name") == FONT and not is_true(setting("strike"))
    if is_plain and horizontal in _ALIGNMENTS:
        return style
    # An empty cell shows no font, so only a fill or a border sets it apart.
    return NOT_OUR_STYLE if not (style.fill or style.border) else Style(size=0, fill="other")


def _color(element: Element | None) -> str | None:
    """Returns "#RRGGBB", None for the usual black, or a text that is none of our colours."""
    if element is None or element.get("theme") == "1" or is_true(element.get("auto")):
        return None
    digits = element.get("rgb", "")[-6:].upper()
    return None if digits == "000000" else f"#{digits}"


def _read_sizes(sheet: Sheet, rows: list[Element], columns: list[Element]) -> None:
    for row in rows:
        if is_true(row.get("customHeight")):
            sheet.heights[int(row.get("r")) - 1] = float(row.get("ht"))
    for column in columns:
        if is_true(column.get("customWidth")):
            covered = range(int(column.get("min")) - 1, int(column.get("max")))
            sheet.widths.update(dict.fromkeys(covered, float(column.get("width")) - _PADDING))


def _read_page(sheet: Sheet, root: Element) -> None:
    def attributes(path: str) -> dict[str, str]:
        found = root.find(re.sub(r"(\w+)", r"{*}\1", path))
        return {} if found is None else dict(found.attrib)

    pane = attributes("sheetViews/sheetView/pane")
    if pane.get("state", "").startswith("frozen"):
        sheet.frozen = (int(float(pane.get("ySplit", 0))), int(float(pane.get("xSplit", 0))))
    sheet.gridlines = is_true(attributes("sheetViews/sheetView").get("showGridLines", "1"))
    sheet.tab_color = _color(root.find("{*}sheetPr/{*}tabColor"))
    sheet.landscape = attributes("pageSetup").get("orientation") == "landscape"
    across, down = (attributes("pageSetup").get(f"fitTo{way}", "1") for way in ("Width", "Height"))
    sheet.printed_pages = (int(across), int(down))
    sheet.page_breaks = [int(found.get("id")) for found in root.iterfind("{*}rowBreaks/{*}brk")]
