"""The classes that describe a sheet as data: its cells, styles, charts and page set-up.

They hold only what can be drawn both in a file and in a live workbook. Rows and columns count from
0.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from xlbatch.cells import Area

# Unless a chart has colours of its own, its series take these in turn.
PALETTE = ("#1F5C99", "#E8912D", "#2E9E7B", "#C2453D", "#7B62A8", "#6B7785", "#5DB3DC", "#A67C2E")
LONGEST_TEXT = 32_767  # Excel's limit for a cell
_MOST_MARKERS = 30  # on one line of a chart


@dataclass(frozen=True)
class Style:
    """How a cell looks. Colours are "#RRGGBB", and the font size is in points."""

    bold: bool = False
    italic: bool = False
    size: float = 11
    color: str | None = None
    fill: str | None = None
    number_format: str | None = None
    align: Literal["left", "center", "right"] | None = None
    valign: Literal["top", "center", "bottom"] = "center"
    wrap: bool = False
    border: Literal["top", "bottom", "box"] | None = None
    border_color: str = "#BFC7D1"


@dataclass(frozen=True)
class Formula:
    """An English formula with its "=", and the value to cache. Sheet names are always quoted."""

    text: str
    value: str | float | bool


@dataclass(frozen=True)
class Link:
    """Text that leads to a cell of this workbook, or to a file by its relative path."""

    text: str
    sheet: str | None = None
    cell: str = "A1"
    file: str | None = None

    @property
    def file_url(self) -> str:
        """The file's path as a hyperlink spells it, or "" for a link within the workbook."""
        return (self.file or "").replace("%", "%25").replace("#", "%23").replace(" ", "%20")


class Cell(NamedTuple):
    """A value and its style. A `str` stays text, whatever it looks like. Numbers are finite."""

    value: str | float | bool | Formula | Link | None
    style: Style = Style()


@dataclass(frozen=True)
class Chart:
    """A native chart of one block of cells.

    The block's first row names the series, and its first column holds the categories as text.
    In a scatter chart, that column holds the numbers along the bottom.
    """

    kind: Literal["column", "stacked column", "bar", "line", "scatter"]
    title: str
    source: Area
    place: Area  # the cells that the chart covers
    category_title: str
    value_title: str
    number_format: str = "#,##0"
    source_sheet: str | None = None  # another of our sheets; by default the chart's own
    lines: int = 0  # of a column chart: so many of its last series are lines over the columns
    colors: tuple[str, ...] = PALETTE
    overlap: bool = False  # of a bar chart: its series share one row, as in a tornado chart

    @property
    def series_count(self) -> int:
        """The number of series: one for each column after the categories."""
        return self.source.right - self.source.left

    @property
    def has_markers(self) -> bool:
        """Whether a line has few enough points to mark each one."""
        return self.source.bottom - self.source.top <= _MOST_MARKERS

    def is_line(self, series: int) -> bool:
        """Tells whether the series with this index is drawn as a line."""
        return self.kind == "line" or series >= self.series_count - self.lines

    def marker_size(self, series: int) -> int:
        """Returns the size of a series' markers. A scatter chart's first series stands out."""
        return 5 if self.kind != "scatter" else 7 if series else 12

    def color(self, series: int) -> str:
        """Returns the colour of the series with this index."""
        return self.colors[series % len(self.colors)]

    def axis_ends(self, values: Sequence[float]) -> dict[str, float]:
        """Returns the "min" and "max" to set on the value axis, if any.

        Left to itself, Excel may start bars above zero, or run a percentage up to 120%.
        """
        least, most = min(values, default=0), max(values, default=0)
        if self.kind in ("line", "scatter") or least < 0 <= most:
            return {}
        if most < 0:
            return {"max": 0}
        is_full = self.number_format.endswith("%") and 0.9 < most < 1.001
        return {"min": 0, "max": 1} if is_full else {"min": 0}


@dataclass(frozen=True)
class Validation:
    """What may be typed into some cells, and the tip that they show."""

    area: Area
    title: str
    tip: str
    choices: tuple[str, ...] = ()
    choices_from: str | None = None  # a reference, such as "='Products'!$A$2:$A$500"
    minimum: float | None = None
    maximum: float | None = None
    whole: bool = False
    strict: bool = True  # if not, other entries are let through


@dataclass
class Sheet:
    """One sheet that we write, with its cells by (row, column)."""

    name: str
    cells: dict[tuple[int, int], Cell] = field(default_factory=dict)
    widths: dict[int, float] = field(default_factory=dict)  # in characters
    heights: dict[int, float] = field(default_factory=dict)  # in points
    merged: list[Area] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)
    validations: list[Validation] = field(default_factory=list)
    column_styles: dict[int, Style] = field(default_factory=dict)  # of cells yet to be typed
    frozen: tuple[int, int] = (0, 0)  # rows and columns; they repeat on each printed page
    page_breaks: list[int] = field(default_factory=list)  # rows that start a printed page
    landscape: bool = True
    printed_pages: tuple[int, int] = (1, 0)  # the most pages across and down; 0 is any number
    gridlines: bool = False
    tab_color: str | None = None
    hidden: bool = False
    only_if_present: bool = False  # blanks an earlier result, and is otherwise not added
