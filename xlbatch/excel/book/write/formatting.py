"""Draws one of our sheets in an open workbook: its cells, their formats and its page."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from xlbatch.cells import Area, address, quoted
from xlbatch.excel.book.blocks import (
    Place,
    addresses,
    enclosing,
    is_one_cell,
    places_in,
    rectangles,
)
from xlbatch.excel.book.read.cells import used_area
from xlbatch.excel.book.read.saved_layout import FONT
from xlbatch.excel.book.regional import DEFAULT_WIDTH, RegionalSettings
from xlbatch.excel.book.write.changes import CellChanges
from xlbatch.excel.system.connection import if_possible, native, native_sheets
from xlbatch.sheets.edit_detection import as_stored
from xlbatch.sheets.layout import Cell, Formula, Link, Sheet, Style

_CELLS_PER_WRITE = 50_000
_LONGEST_IN_ARRAY = 255  # characters of a formula that are safe to send with others
_LONGEST_TIP = 255
_TRIES_AT_THE_VIEW = 3


def clear_sheet(target: Any) -> None:
    """Empties a sheet without deleting it, so that formulas that point at it keep working."""
    native_sheets.remove_filter(target)  # or blocks would land in the wrong rows
    used = target.range(used_area(target)._replace(top=0, left=0).address())
    target.clear()
    used.rows.hidden = False
    used.columns.hidden = False
    used.column_width = DEFAULT_WIDTH
    used.rows.autofit()
    # From the end: on macOS each is known only by its position.
    for chart in reversed(list(target.charts)):
        chart.delete()
    for shape in reversed(list(target.shapes)):
        shape.delete()


class SheetPainter:
    """Makes a set of changes to one sheet. `target` is the sheet in Excel."""

    def __init__(
        self, target: Any, sheet: Sheet, changes: CellChanges, regional: RegionalSettings
    ) -> None:
        self._target, self._sheet = target, sheet
        self._changes, self._regional = changes, regional

    def clear_changed_cells(self) -> None:
        """Unmerges and clears the cells whose look changes. A blank sheet does not need this."""
        for cells in self._ranges(self._changes.unmerge):
            cells.unmerge()
        for cells in self._ranges(rectangles(self._changes.restyle)):
            cells.clear()

    def write_constants(self) -> None:
        """Writes the links, and then the text and the numbers in blocks."""
        sheet = self._sheet
        # Links go first, because adding one retypes the cell's text and restyles it.
        for place, (link, _) in sheet.cells.items():
            if isinstance(link, Link) and place in self._changes.restyle:
                to, tip = f"{quoted(link.sheet or sheet.name)}!{link.cell}", link.text
                with if_possible("a link"):
                    native_sheets.add_link(
                        self._target, address(*place), link.file, to, tip[:_LONGEST_TIP]
                    )
        if block := self._changes.constants:
            height = max(1, _CELLS_PER_WRITE // (block.right - block.left + 1))
            for top in range(block.top, block.bottom + 1, height):
                area = block._replace(top=top, bottom=min(block.bottom, top + height - 1))
                rows = _rows(area, lambda place: _constant(sheet.cells.get(place)))
                self._target.range(area.address()).raw_value = rows

    def write_formulas(self) -> None:
        """Writes the formulas, which must come after the constants."""
        entries = ((place, self._sheet.cells[place].value) for place in self._changes.formulas)
        texts = {place: entry.text for place, entry in entries if isinstance(entry, Formula)}
        long = [Area(*at, *at) for at, text in texts.items() if len(text) > _LONGEST_IN_ARRAY]
        for area in long + rectangles(texts.keys() - {area[:2] for area in long}):
            rows = _rows(area, texts.get)
            cells = self._target.range(area.address())
            native_sheets.set_formulas(cells, rows[0][0] if is_one_cell(area) else rows)

    def format_cells(self, is_blank: bool) -> None:
        """Formats the cells. Each property is set once for all the cells that share its value."""
        all_styles = _styles_by_place(self._sheet)
        styles = {place: all_styles[place] for place in self._changes.restyle & all_styles.keys()}
        if styles:
            self._set_styles(styles, [enclosing(styles)] if is_blank else rectangles(styles))
        # Clearing a cell may have taken the line that it shares with a neighbour.
        near = () if is_blank else _with_neighbours(self._changes.restyle) & all_styles.keys()
        self._draw_borders(styles | {place: all_styles[place] for place in near})
        for cells in self._ranges(self._changes.merge):
            native_sheets.merge(cells)
        self._set_sizes()
        # Last, as Excel fits rows to wrapped text at the widths that it finds.
        for cells, _ in self._groups(styles, lambda style: style.wrap):
            cells.wrap_text = True

    def _set_styles(self, styles: Mapping[Place, Style], areas: Iterable[Area]) -> None:
        plain = Style()
        for cells in self._ranges(areas):
            font = cells.font
            font.name = FONT
            font.size = plain.size
            cells.vertical_alignment = plain.valign
        for cells, size in self._groups(styles, lambda s: s.size != plain.size and s.size):
            cells.font.size = size
        for cells, _ in self._groups(styles, lambda style: style.bold):
            cells.font.bold = True
        for cells, _ in self._groups(styles, lambda style: style.italic):
            cells.font.italic = True
        for cells, color in self._groups(styles, lambda style: style.color):
            cells.font.color = color
        for cells, fill in self._groups(styles, lambda style: style.fill):
            cells.color = fill
        for cells, pattern in self._groups(styles, lambda style: style.number_format):
            cells.number_format = self._regional.number_format(pattern)
        for cells, align in self._groups(styles, lambda style: style.align):
            cells.horizontal_alignment = align
        for cells, valign in self._groups(styles, lambda s: s.valign != plain.valign and s.valign):
            cells.vertical_alignment = valign

    def _draw_borders(self, styles: Mapping[Place, Style]) -> None:
        groups = self._groups(styles, lambda s: s.border and (s.border, s.border_color))
        for cells, (border, color) in groups:
            with if_possible("borders"):
                if border == "box":
                    native_sheets.draw_boxes(cells, _rgb(color))
                else:
                    sides = [f"edge_{border}", "inside_horizontal"]
                    cells.borders.set(sides, line_style="continuous", color=color)

    def _set_sizes(self) -> None:
        for width, columns in _keys_by_value(self._changes.widths).items():
            for cells in self._ranges(rectangles((0, column) for column in columns)):
                cells.column_width = width
        for height, rows in _keys_by_value(self._changes.heights).items():
            areas = rectangles((row, 0) for row in rows)
            if height is None:
                for area in areas:  # `rows` would take only the first of several areas
                    self._target.range(area.address()).rows.autofit()
            else:
                for cells in self._ranges(areas):
                    cells.row_height = height

    def _groups(
        self, styles: Mapping[Place, Style], setting: Callable[[Style], Any]
    ) -> Iterator[tuple[Any, Any]]:
        """Yields each value that a setting has, other than a false one, with its cells."""
        places = _keys_by_value({place: setting(style) for place, style in styles.items()})
        for value in filter(None, places):
            yield from ((cells, value) for cells in self._ranges(rectangles(places[value])))

    def _ranges(self, areas: Iterable[Area]) -> Iterator[Any]:
        joined = addresses(areas, self._regional.list_separator)
        return (native_sheets.union(self._target, address) for address in joined)


def set_up_page(book: Any, target: Any, sheet: Sheet, old: Sheet | None, is_new: bool) -> None:
    """Sets the tab's colour, the view and the printing, where they differ from the `old` sheet's.

    Print settings are slow to change, so a sheet whose old state is unknown keeps its own.
    """
    if sheet.tab_color and not (old and old.tab_color == sheet.tab_color.upper()):
        with if_possible("the tab's colour"):
            native_sheets.color_tab(target, _rgb(sheet.tab_color))
    if not old or (old.frozen, old.gridlines) != (sheet.frozen, sheet.gridlines):
        with if_possible("frozen panes and gridlines"):
            for _ in range(_TRIES_AT_THE_VIEW):
                native.activate(book, target)
                if native.set_view(book, sheet.name, sheet.frozen, sheet.gridlines):
                    break
    with if_possible("printing"):
        if not old or old.page_breaks != sheet.page_breaks:
            native_sheets.break_pages(target, sheet.page_breaks)
        if is_new or (old and _printing(old) != _printing(sheet)):
            native_sheets.set_up_printing(target, *_printing(sheet))


def _printing(sheet: Sheet) -> tuple[bool, tuple[int, int], int, str]:
    """Returns the orientation, the pages, and the rows and columns to repeat on each page."""
    rows, columns = sheet.frozen
    repeats = columns and sheet.printed_pages[0] > 1
    titles = f"$A:${chr(ord('A') + columns - 1)}" if repeats else ""
    return sheet.landscape, sheet.printed_pages, rows, titles


def _rgb(color: str) -> tuple[int, int, int]:
    red, green, blue = bytes.fromhex(color.removeprefix("#"))
    return red, green, blue


def _styles_by_place(sheet: Sheet) -> dict[Place, Style]:
    """All cells of a merged area take the style of its first."""
    styles = {place: cell.style for place, cell in sheet.cells.items()}
    for area in sheet.merged:
        styles.update(dict.fromkeys(places_in(area), styles.get((area.top, area.left), Style())))
    return styles


def _with_neighbours(places: Iterable[Place]) -> set[Place]:
    steps = ((0, 0), (-1, 0), (1, 0), (0, -1), (0, 1))
    return {(row + down, column + across) for row, column in places for down, across in steps}


def _rows(area: Area, entry: Callable[[Place], Any]) -> list[list[Any]]:
    columns = range(area.left, area.right + 1)
    return [[entry((row, c)) for c in columns] for row in range(area.top, area.bottom + 1)]


def _constant(cell: Cell | None) -> str | float | bool:
    """Returns what to send for a cell. An apostrophe keeps Excel from converting text."""
    value = cell.value if cell else None
    value = value.text if isinstance(value, Link) else value
    if value is None or value == "" or isinstance(value, Formula):
        return ""
    if isinstance(value, str):
        return "'" + value
    return value if isinstance(value, bool) else as_stored(value)


def _keys_by_value(values: Mapping[Any, Any]) -> dict[Any, list[Any]]:
    keys = defaultdict(list)
    for key, value in values.items():
        keys[value].append(key)
    return keys
