"""Native charts, drawn by XlsxWriter."""

from typing import Any

from xlbatch.cells import Area, quoted
from xlbatch.sheets.layout import Chart, Formula, Link, Sheet

_KINDS = {
    "column": {"type": "column"},
    "stacked column": {"type": "column", "subtype": "stacked"},
    "bar": {"type": "bar"},
    "line": {"type": "line"},
    "scatter": {"type": "scatter"},
}
_INK, _SOFT_INK, _RULE, _GRID = "#1F2937", "#4B5563", "#BFC7D1", "#E5E9EF"
_LABEL_FONT = {"size": 9, "color": _SOFT_INK}
# Excel's sizes in pixels at 100%, with the default font.
_DEFAULT_WIDTH, _DEFAULT_HEIGHT = 64, 20
_CHARACTER, _PADDING = 7, 5


def draw(workbook: Any, chart: Chart, name: str, sheet: Sheet, source: Sheet) -> Any:
    """Returns an XlsxWriter chart that will stand on `sheet` and plot cells of `source`."""
    drawn = workbook.add_chart(_KINDS[chart.kind] | {"name": name})
    _keep_text_as_text(drawn, "num" if chart.kind == "scatter" else "str")
    columns = range(chart.source.left + 1, chart.source.right + 1)
    series = [_series(chart, source, column) for column in columns]
    overlay = workbook.add_chart(_KINDS["line"]) if chart.lines else drawn
    for index, one in enumerate(series):
        (overlay if chart.is_line(index) else drawn).add_series(one | _look(chart, index))
    if chart.lines:
        _keep_text_as_text(overlay, "str")
        drawn.combine(overlay)

    categories = _axis(chart.category_title) | {
        "label_position": "low",  # clear of negative values
        "line": {"color": _RULE},
        "major_gridlines": {"visible": False},
        "reverse": chart.kind == "bar",  # the first row on top, as in the table
    }
    if chart.kind == "scatter":
        categories["num_format"] = chart.number_format
    values = _axis(chart.value_title) | {
        "num_format": chart.number_format,
        "line": {"none": True},
        "major_gridlines": {"visible": True, "line": {"color": _GRID, "width": 0.75}},
    }
    values |= chart.axis_ends([value for one in series for value in one["values_data"] if value])
    if chart.kind == "bar":
        # Reversed categories would put the value axis on top.
        drawn.set_y_axis(categories | {"crossing": "max"})
        drawn.set_x_axis(values)
    else:
        drawn.set_x_axis(categories)
        drawn.set_y_axis(values)
    drawn.set_title({"name": chart.title, "name_font": {"size": 12, "bold": True, "color": _INK}})
    one_series = chart.series_count == 1
    drawn.set_legend({"none": True} if one_series else {"position": "bottom", "font": _LABEL_FONT})
    drawn.set_chartarea({"border": {"color": _RULE}, "fill": {"color": "#FFFFFF"}})
    drawn.set_size(_pixels(sheet, chart.place))
    drawn.show_hidden_data()
    return drawn


def _keep_text_as_text(drawn: Any, categories: str) -> None:
    """Stops XlsxWriter from taking the label 007 for a number, or Go!A1 for a reference."""
    drawn._get_data_type = lambda data: categories
    drawn._process_names = lambda name, formula: (name, formula)


def _series(chart: Chart, source: Sheet, column: int) -> dict[str, Any]:
    top, left, bottom, _ = chart.source
    rows = range(top + 1, bottom + 1)
    values = [_shown(source, row, column) for row in rows]
    return {
        "name_formula": _reference(source, Area(top, column, top, column)),
        "name_data": [_shown(source, top, column) or ""],
        "categories": _reference(source, Area(top + 1, left, bottom, left)),
        "categories_data": [_shown(source, row, left) for row in rows],
        "values": _reference(source, Area(top + 1, column, bottom, column)),
        "values_data": [None if isinstance(value, str) else value for value in values],
    }


def _reference(sheet: Sheet, area: Area) -> str:
    cells = area.address(absolute=True)
    first, _, last = cells.partition(":")
    return f"={quoted(sheet.name)}!{first if first == last else cells}"


def _shown(sheet: Sheet, row: int, column: int) -> str | float | None:
    cell = sheet.cells.get((row, column))
    value = cell.value if cell else None
    if isinstance(value, Formula):
        return value.value
    return value.text if isinstance(value, Link) else value


def _look(chart: Chart, index: int) -> dict[str, Any]:
    color = chart.color(index)
    paint = {"color": color}
    marker = {"type": "circle", "size": chart.marker_size(index), "fill": paint, "border": paint}
    if chart.kind == "scatter":
        return {"marker": marker}
    if not chart.is_line(index):
        bars = {"fill": paint, "border": {"none": True}, "gap": 60}
        return bars | ({"overlap": 100} if chart.overlap else {})
    return {"line": paint | {"width": 2}} | ({"marker": marker} if chart.has_markers else {})


def _axis(title: str) -> dict[str, Any]:
    return {
        "name": title or None,
        "name_font": _LABEL_FONT | {"bold": False},
        "num_font": _LABEL_FONT,
        "major_tick_mark": "none",
    }


def _pixels(sheet: Sheet, place: Area) -> dict[str, int]:
    widths = (sheet.widths.get(column) for column in range(place.left, place.right + 1))
    heights = (sheet.heights.get(row) for row in range(place.top, place.bottom + 1))
    # One pixel short, so that the chart does not reach into the next column or page.
    return {
        "width": sum(_DEFAULT_WIDTH if w is None else _column_pixels(w) for w in widths) - 1,
        "height": sum(_DEFAULT_HEIGHT if h is None else int(h * 4 / 3) for h in heights) - 1,
    }


def _column_pixels(width: float) -> int:
    if width < 1:
        return int(width * (_CHARACTER + _PADDING) + 0.5)
    return int(width * _CHARACTER + 0.5) + _PADDING
