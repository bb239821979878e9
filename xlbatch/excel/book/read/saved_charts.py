"""Reads our charts back from a saved file, to compare them with those that are to be drawn."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from xlbatch.cells import Area
from xlbatch.excel.book.regional import DEFAULT_WIDTH
from xlbatch.sheets import ownership
from xlbatch.sheets.formula_text import sheet_of
from xlbatch.sheets.layout import Chart, Sheet
from xlbatch.sheets.text_size import LINE_POINTS
from xlbatch.workbook.ooxml.markup import Element, unescape
from xlbatch.workbook.ooxml.package import Package
from xlbatch.workbook.ooxml.unreadable import Damaged
from xlbatch.workbook.read.worksheet import parse_area

_UNITS_PER_POINT, _POINTS_PER_CHARACTER = 12_700, 5.25


@dataclass(frozen=True)
class SavedChart(Chart):
    """A chart as a file has it, with the ends that its value axis was given."""

    ends: dict[str, float] = field(default_factory=dict)
    follows_cells: bool = True  # whether it moves and sizes with the cells under it

    def axis_ends(self, values: Sequence[float]) -> dict[str, float]:
        """Returns the ends that were set, whatever the values are now."""
        return self.ends


def saved_charts(package: Package, part: str, sheet: Sheet) -> list[SavedChart] | None:
    """Returns a sheet's charts in the order of their numbers, or None if any is not as ours are.

    `sheet` has the sizes of the rows and columns.
    """
    found = {}
    for drawing in package.related(part, "drawing"):
        targets = {link.id: link.part for link in package.relationships(drawing)}
        for anchor in package.tree(drawing):
            name = next((item.get("name") for item in anchor.iter("{*}cNvPr")), None)
            ids = (value for chart in anchor.iter("{*}chart") for value in chart.values())
            target = next(map(targets.get, ids), None)
            if name in found or target is None or anchor.find("{*}to") is None:
                return None
            found[name] = _chart(package.tree(target), anchor, sheet)
    charts = [found.get(ownership.chart_name(number)) for number in range(1, len(found) + 1)]
    return None if None in charts else list(filter(None, charts))


def _chart(root: Element, anchor: Element, sheet: Sheet) -> SavedChart | None:
    bars = root.findall(".//{*}barChart/{*}ser")
    lines = root.findall(".//{*}lineChart/{*}ser")
    points = root.findall(".//{*}scatterChart/{*}ser")
    axes = [*root.iterfind(".//{*}catAx"), *root.iterfind(".//{*}valAx")]
    source = _source(points, ("xVal", "yVal")) if points else _source(bars + lines, ("cat", "val"))
    if source is None or len(axes) < 2 or root.find(".//{*}valAx") is None:
        return None
    category_axis, value_axis = axes[0], axes[1 if points else len(root.findall(".//{*}catAx"))]
    if points:
        kind = "scatter"
    elif _setting(root, ".//{*}barDir") == "bar":
        kind = "bar"
    elif _setting(root, ".//{*}barChart/{*}grouping") == "stacked":
        kind = "stacked column"
    else:
        kind = "column" if bars else "line"
    ends = {end: _setting(value_axis, f"{{*}}scaling/{{*}}{end}") for end in ("min", "max")}
    colors = [_setting(series, "{*}spPr/{*}solidFill/{*}srgbClr") for series in bars]
    colors += [_setting(series, "{*}spPr/{*}ln/{*}solidFill/{*}srgbClr") for series in lines]
    colors += [_setting(series, "{*}marker/{*}spPr/{*}solidFill/{*}srgbClr") for series in points]
    return SavedChart(
        kind,  # type: ignore[arg-type]
        _title(root.find("{*}chart")),
        source[1],
        _place(anchor, sheet),
        _title(category_axis),
        _title(value_axis),
        _setting(value_axis, "{*}numFmt", "formatCode"),
        None if source[0] == sheet.name else source[0],
        len(lines) if bars else 0,
        tuple(f"#{color.upper()}" for color in colors),
        kind == "bar" and _setting(root, ".//{*}overlap") == "100",
        {end: float(at) for end, at in ends.items() if at},
        anchor.get("editAs", "twoCell") == "twoCell",
    )


def _source(all_series: Sequence[Element], parts: tuple[str, str]) -> tuple[str, Area] | None:
    """Returns the sheet and the block that the series plot, if they plot one block as ours do."""
    references = [
        series.findtext(f"{{*}}{part}//{{*}}f", "")
        for series in all_series
        for part in ("tx", *parts)
    ]
    sheets = set(map(sheet_of, references))
    if len(sheets) != 1 or not (sheet := sheets.pop()):
        return None
    try:
        areas = [parse_area(reference.rpartition("!")[2]) for reference in references]
    except Damaged:  # #REF!, after the planner has deleted its cells
        return None
    top, left, bottom = areas[0].top, areas[1].left, areas[1].bottom
    expected = [
        area
        for at in range(left + 1, left + 1 + len(all_series))
        for area in ((top, at, top, at), (top + 1, left, bottom, left), (top + 1, at, bottom, at))
    ]
    return (sheet, Area(top, left, bottom, areas[-1].right)) if areas == expected else None


def _place(anchor: Element, sheet: Sheet) -> Area:
    """Returns the cells that a chart covers. Each edge counts as the nearest line of the grid."""

    def line(corner: str, axis: str, sizes: Mapping[int, float], usual: float, unit: float) -> int:
        index = int(anchor.findtext(f"{{*}}{corner}/{{*}}{axis}"))
        points = int(anchor.findtext(f"{{*}}{corner}/{{*}}{axis}Off")) / _UNITS_PER_POINT
        return index + (points > sizes.get(index, usual) * unit / 2)

    top, below = (line(corner, "row", sheet.heights, LINE_POINTS, 1) for corner in ("from", "to"))
    left, beyond = (
        line(corner, "col", sheet.widths, DEFAULT_WIDTH, _POINTS_PER_CHARACTER)
        for corner in ("from", "to")
    )
    return Area(top, left, below - 1, beyond - 1)


def _setting(parent: Element, path: str, attribute: str = "val") -> str:
    found = parent.find(path)
    return "" if found is None else found.get(attribute, "")


def _title(parent: Element) -> str:
    return "".join(unescape(run.text or "") for run in parent.iterfind("{*}title//{*}t"))
