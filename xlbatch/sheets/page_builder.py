"""Lays a sheet out from top to bottom, and sizes its columns and rows to what they hold."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from xlbatch.cells import Area
from xlbatch.sheets import theme
from xlbatch.sheets.fitting import DEFAULT_WIDTH, break_pages, fit_charts, fit_rows, shown, span
from xlbatch.sheets.layout import Cell, Chart, Formula, Link, Sheet, Style
from xlbatch.sheets.text_size import (
    number_format,
    number_width,
    style_scale,
    text_width,
)

Entry = str | float | Formula | Link | Cell | None  # a Cell brings its own style

WIDEST_COLUMN = 48.0  # longer text wraps
CHART_ROWS = 17
UNPLACED = Area(0, 0, 0, 0)  # the place of a chart that `Page.charts` is to set
_PADDING = 2.0
_NUMBER = (float, int)
_PLAIN = frozenset({float, int, str, type(None)})  # most entries, which need no unwrapping
_LONGEST_CENTRED = 70
_WIDEST_PORTRAIT = 200  # a wider sheet would print too small to read


class TableColumn(NamedTuple):
    """A column of a table. If it has no number format, one is chosen to suit its figures."""

    header: str
    number_format: str | None = None
    widest: float = WIDEST_COLUMN


class Fact(NamedTuple):
    """One row of a table of labels and single values."""

    label: str
    value: Entry
    number_format: str | None = None


class Page:
    """Builds a sheet from top to bottom. `row` is the next free row.

    The title is in A1, and the subtitle in A2. All tables on a page share its columns. `width` is
    the least width of the whole page, in characters.
    """

    def __init__(
        self,
        name: str,
        title: str,
        subtitle: str = "",
        tab_color: str = theme.RESULT_TAB,
        width: float = 120,
        landscape: bool = True,
    ) -> None:
        self.sheet = Sheet(name, tab_color=tab_color, landscape=landscape)
        self.row = 0
        self._width = width
        self._paragraphs: list[tuple[int, int]] = []
        self._chart_rows: list[tuple[int, int, int, Sequence[Chart]]] = []
        self._section_rows: list[int] = []
        self.note(title, replace(theme.TITLE, wrap=True, align="left"))
        self.note(subtitle)
        self.row += 1

    def put(self, row: int, column: int, value: Entry, style: Style = theme.BODY) -> None:
        """Sets one cell, and leaves the column's width as it is."""
        self.sheet.cells[row, column] = value if isinstance(value, Cell) else Cell(value, style)

    def widen(self, column: int, width: float) -> None:
        """Makes a column at least this wide, in characters."""
        self.sheet.widths[column] = max(self.sheet.widths.get(column, 0), round(width, 1))

    def heading(self, text: str) -> None:
        """Starts a section, which is kept on one printed page if it fits."""
        self._section_rows.append(self.row)
        self.note(text, replace(theme.HEADING, wrap=True, align="left"))

    def allow_page_break(self, row: int) -> None:
        """Lets a printed page start at this row of a table. Call it from the top down."""
        self._section_rows.append(row)

    def note(self, text: str | Formula | Link, style: Style = theme.NOTE) -> None:
        """Writes one row of text that wraps across the page. Empty text leaves a blank row."""
        if text:
            self.put(self.row, 0, text, style)
            self._paragraphs.append((self.row, 0))
        self.row += 1

    def is_current(self, formula: Formula) -> None:
        """Writes, under the subtitle, the formula that says whether the inputs have changed."""
        self.row -= 1
        self.note(formula, replace(theme.TEXT, bold=True, italic=True, color=theme.GREY))

    def remark(self, label: str | Link | None, text: str) -> None:
        """Writes a note with a label or a link in the first column."""
        color = theme.BLUE if isinstance(label, Link) else theme.NAVY
        self.put(self.row, 0, label, replace(theme.TEXT, bold=True, color=color))
        self.put(self.row, 1, text, theme.TEXT)
        self._paragraphs.append((self.row, 1))
        self.row += 1

    def table(
        self,
        columns: Sequence[TableColumn | str],
        rows: Sequence[Sequence[Entry]],
        *,
        total: Sequence[Entry] | None = None,
        freeze: int | None = None,
        beside: Area | None = None,
        band: int = 0,
    ) -> Area:
        """Writes a table and a blank row. Returns the area of its header and rows.

        The total row is not in that area. `freeze` is the number of key columns to freeze along
        with the header. With `beside`, the table goes to the right of that one. With `band`, every
        second group of that many rows is shaded.
        """
        top, left = (beside.top, beside.right + 2) if beside else (self.row, 0)
        if beside:
            self.widen(left - 1, 2)
        follows_figures = False
        body = [*rows, total] if total else rows
        for index, column in enumerate(columns):
            entries = [row[index] for row in body]
            described = TableColumn(column) if isinstance(column, str) else column
            follows_figures |= self._column(
                (top, left + index), described, entries, total is not None, follows_figures, band
            )
        if freeze is not None:
            self.sheet.frozen = (top + 1, freeze)
        self.row = max(self.row, top + len(rows) + (total is not None) + 2)
        return Area(top, left, top + len(rows), left + len(columns) - 1)

    def facts(self, header: str, facts: Sequence[Fact], *, beside: Area | None = None) -> Area:
        """Writes a table of labels and values, each with its own format. Returns its area."""
        area = self.table([header, ""], [(fact.label, None) for fact in facts], beside=beside)
        for row, (_, value, pattern) in enumerate(facts, area.top + 1):
            seen = shown(value)
            if isinstance(seen, int | float):
                pattern = pattern or number_format([seen])
                self.widen(area.right, _padded(number_width(seen, pattern)))
            else:
                self.widen(area.right, _padded(text_width(seen or "")))
            style = replace(theme.BODY, number_format=pattern, align="right")
            self.put(row, area.right, value, style)
        return area

    def charts(
        self, *charts: Chart, rows: int = CHART_ROWS, beside: Area | None = None
    ) -> list[Chart]:
        """Places charts side by side, across the page or to the right of the table `beside`.

        Returns a list to which charts of tables further down can still be added.
        """
        top, left = (beside.top, beside.right + 2) if beside else (self.row, 0)
        if beside:
            self.widen(left - 1, 2)
        placed = list(charts)
        self._chart_rows.append((top, top + rows - 1, left, placed))
        self.row = max(self.row, top + rows + 1)
        return placed

    def finish(self) -> Sheet:
        """Sizes the columns, rows and charts, sets the page breaks, and returns the sheet."""
        sheet = self.sheet
        self._fill_width()
        last = max(sheet.widths)
        sheet.landscape |= span(self.sheet, 0, last) > _WIDEST_PORTRAIT
        for top, bottom, left, charts in (row for row in self._chart_rows if row[3]):
            edges = self._even_edges(left, last, len(charts))
            for chart, first, after in zip(charts, edges, edges[1:], strict=False):
                sheet.charts.append(replace(chart, place=Area(top, first, bottom, after - 1)))
        # A paragraph on a very wide sheet must still be read without scrolling.
        reach = next((at for at in range(last) if span(self.sheet, 0, at) >= self._width - 1), last)
        sheet.merged += [Area(row, at, row, reach) for row, at in self._paragraphs if reach > at]
        fit_rows(sheet)
        fit_charts(sheet)
        break_pages(sheet, [0, *self._section_rows[1:], self.row])
        return sheet

    def _column(
        self,
        place: tuple[int, int],
        column: TableColumn,
        entries: Sequence[Entry],
        has_total: bool,
        follows_figures: bool,
        band: int,
    ) -> bool:
        """Writes one column of a table, and returns whether it holds figures.

        Text that follows a column of figures is centred, so that the two do not touch.
        """
        top, at = place
        values = [entry if type(entry) in _PLAIN else shown(entry) for entry in entries]
        numbers = [value for value in values if isinstance(value, _NUMBER)]
        texts = {value for value in values if isinstance(value, str)}
        pattern = column.number_format or (number_format(numbers) if numbers else None)
        lines = [line for text in texts for line in text.split("\n")]
        needed = _padded(max(map(text_width, lines), default=0))
        wrap = needed > column.widest or len(lines) > len(texts)
        if numbers and pattern:
            figures = max(number_width(extreme(numbers), pattern) for extreme in (min, max))
            self.widen(at, _padded(figures))
        self.widen(at, max(min(needed, column.widest), _header_width(column.header)))

        centred = follows_figures and needed <= _LONGEST_CENTRED
        styles = _column_styles(pattern, centred, wrap)
        self.put(top, at, column.header, styles.header)
        cells = self.sheet.cells
        for index, entry in enumerate(entries):
            if not isinstance(entry, Cell):
                shaded = band > 1 and index // band % 2
                body = styles.shaded if shaded else styles.body
                entry = Cell(entry, styles.link if isinstance(entry, Link) else body)
            cells[top + 1 + index, at] = entry
        if has_total:
            self.put(top + len(entries), at, entries[-1], styles.total)
        return pattern is not None

    def _fill_width(self) -> None:
        """Adds blank columns until the page is wide enough for its notes and its charts."""
        widths = self.sheet.widths
        needs = [(0, self._width)]
        needs += [(left, 55.0 * len(charts)) for _, _, left, charts in self._chart_rows]
        last = max(widths, default=0)
        for left, needed in needs:
            while span(self.sheet, left, last) < needed - DEFAULT_WIDTH / 2:
                last += 1
        for at in range(last + 1):
            widths.setdefault(at, DEFAULT_WIDTH)

    def _even_edges(self, first: int, last: int, count: int) -> list[int]:
        """Returns the first column of each of `count` equal charts, and the one after them."""
        share = min(span(self.sheet, first, last), max(self._width, 70.0 * count)) / count
        edges = [first]
        for part in range(1, count + 1):
            ends = range(edges[-1], max(last, edges[-1]) + 1)
            misses = [abs(span(self.sheet, first, end) - part * share) for end in ends]
            edges.append(ends[misses.index(min(misses))] + 1)
        return edges


class _ColumnStyles(NamedTuple):
    header: Style
    body: Style
    shaded: Style
    link: Style
    total: Style


@lru_cache(maxsize=256)
def _column_styles(pattern: str | None, centred: bool, wrap: bool) -> _ColumnStyles:
    def styled(base: Style) -> Style:
        if pattern:
            return replace(base, number_format=pattern, align="right", wrap=wrap)
        return replace(base, align="center" if centred else "left", wrap=wrap)

    body, link, total = map(styled, (theme.BODY, theme.LINK, theme.TOTAL))
    header = replace(theme.HEADER, align=body.align)
    return _ColumnStyles(header, body, replace(body, fill=theme.PALE_GREY), link, total)


def _padded(width: float) -> float:
    """Returns the column width that an entry of this width needs, even in bold."""
    return width * style_scale(theme.TOTAL) + _PADDING


@lru_cache(maxsize=1024)
def _header_width(header: str) -> float:
    """Returns the width that shows a header on two lines without breaking a word."""
    longest_word = max(map(text_width, header.split()), default=0)
    needed = max(longest_word, min(text_width(header) * 0.64, 22)) * style_scale(theme.HEADER)
    return min(WIDEST_COLUMN, max(10, needed + _PADDING))
