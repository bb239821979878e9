"""Draws Excel's own charts in an open workbook, or brings them up to date."""

from collections.abc import Callable, Mapping
from typing import Any

from xlbatch.excel.book.read.saved_charts import SavedChart
from xlbatch.excel.book.regional import RegionalSettings
from xlbatch.excel.book.write.changes import chart_changes, plotted_values, sizes_differ
from xlbatch.excel.system.connection import if_possible, native_sheets
from xlbatch.sheets.layout import Chart, Sheet
from xlbatch.sheets.ownership import chart_name

_KINDS = {
    "column": "column_clustered",
    "stacked column": "column_stacked",
    "bar": "bar_clustered",
    "line": "line",
    "scatter": "xy_scatter",
}
_SCALE_ENDS = {"min": "minimum_scale", "max": "maximum_scale"}
_TITLE_SIZE, _GAP = 12, 60


class ChartPainter:
    """The charts of one sheet.

    `sheets` and `target` are the workbook's sheets and this sheet in Excel. `ours` holds the
    sheets that are being written, by name.
    """

    def __init__(
        self,
        sheets: Any,
        target: Any,
        sheet: Sheet,
        ours: Mapping[str, Sheet],
        regional: Callable[[], RegionalSettings],
    ) -> None:
        self._sheets, self._target, self._sheet = sheets, target, sheet
        self._ours, self._regional = ours, regional

    def draw_all(self) -> None:
        """Draws the charts in place of any that the sheet has."""
        for old in reversed(list(self._target.charts)):
            old.delete()
        for number, chart in enumerate(self._sheet.charts, 1):
            self._draw(number, chart)

    def update(self, old_sheet: Sheet) -> None:
        """Changes only what differs from the charts that the sheet has."""
        old_charts, charts = old_sheet.charts, self._sheet.charts
        resized = sizes_differ(old_sheet, self._sheet)
        for number in range(len(charts) + 1, len(old_charts) + 1):
            self._target.charts[chart_name(number)].delete()
        for number, chart in enumerate(charts, 1):
            if number > len(old_charts):
                self._draw(number, chart)
                continue
            old = old_charts[number - 1]
            parts = chart_changes(old, chart, self._data(chart))
            if resized and isinstance(old, SavedChart) and not old.follows_cells:
                parts.add("place")
            if parts:
                drawn = self._target.charts[chart_name(number)]
                if "design" in parts:
                    drawn.delete()
                    self._draw(number, chart)
                else:
                    self._adjust(drawn, chart, parts)

    def _draw(self, number: int, chart: Chart) -> None:
        source = self._source(chart)
        drawn = self._target.charts.add(
            *self._box(chart),
            chart_type=_KINDS[chart.kind],
            source=source,
            plot_by="columns",
            name=chart_name(number),
        )
        self._format_series(drawn, chart, source)
        _set_titles(drawn, chart)
        with if_possible("a chart's legend"):
            if chart.series_count > 1:
                drawn.legend.position = "bottom"
            else:
                drawn.legend.visible = False
        with if_possible("a chart's axes"):
            self._format_numbers(drawn, chart)
            if chart.kind == "bar":
                # The first row on top, as in the table, with the values still along the bottom.
                drawn.category_axis.set(reverse_order=True, crosses="maximum")
        with if_possible("a chart's scale"):
            for end, at in self._axis_ends(chart).items():
                setattr(drawn.value_axis, _SCALE_ENDS[end], at)
        with if_possible("a chart's finish"):
            gap = None if chart.kind in ("line", "scatter") else _GAP
            native_sheets.format_chart(drawn, _TITLE_SIZE, gap)
            if chart.overlap:
                native_sheets.overlap_bars(drawn)

    def _adjust(self, drawn: Any, chart: Chart, parts: set[str]) -> None:
        if "source" in parts:
            source = self._source(chart)
            drawn.set_source_data(source, plot_by="columns")
            self._format_series(drawn, chart, source)
        if "place" in parts:
            drawn.left, drawn.top, drawn.width, drawn.height = self._box(chart)
        if "titles" in parts:
            _set_titles(drawn, chart)
        if "number format" in parts:
            self._format_numbers(drawn, chart)
        if "scale" in parts:
            ends = self._axis_ends(chart)
            drawn.value_axis.set(**{name: ends.get(end) for end, name in _SCALE_ENDS.items()})

    def _format_series(self, drawn: Any, chart: Chart, source: Any) -> None:
        # Where a value is missing, Excel might take a row or a column of values for labels.
        if None in plotted_values(chart, self._data(chart)):
            with if_possible("a chart's series"):
                native_sheets.fix_chart_labels(drawn, source)
        with if_possible("a chart's lines"):
            for index in range(chart.series_count - chart.lines, chart.series_count):
                native_sheets.draw_as_line(drawn.series[index])
        with if_possible("a chart's colours"):
            _color(drawn, chart)

    def _format_numbers(self, drawn: Any, chart: Chart) -> None:
        drawn.value_axis.number_format = self._regional().number_format(chart.number_format)

    def _axis_ends(self, chart: Chart) -> dict[str, float]:
        return chart.axis_ends([v for v in plotted_values(chart, self._data(chart)) if v])

    def _data(self, chart: Chart) -> Sheet:
        return self._ours[chart.source_sheet or self._sheet.name]

    def _source(self, chart: Chart) -> Any:
        return self._sheets[self._data(chart).name].range(chart.source.address())

    def _box(self, chart: Chart) -> tuple[float, float, float, float]:
        """Returns left, top, width and height in points, just short of the next column and row."""
        cells = self._target.range(chart.place.address())
        return cells.left, cells.top, cells.width - 1, cells.height - 1


def _set_titles(drawn: Any, chart: Chart) -> None:
    drawn.title = _as_text(chart.title)
    with if_possible("the titles of a chart's axes"):
        drawn.category_axis.title = _as_text(chart.category_title)
        drawn.value_axis.title = _as_text(chart.value_title)


def _color(drawn: Any, chart: Chart) -> None:
    for index, series in enumerate(drawn.series):
        color = chart.color(index)
        is_point = chart.kind == "scatter"
        if chart.is_line(index):
            series.line_color = color
        elif not is_point:
            series.fill_color = color
        if is_point or (chart.is_line(index) and chart.has_markers):
            series.set(
                marker_style="circle",
                marker_size=chart.marker_size(index),
                marker_foreground_color=color,
                marker_background_color=color,
            )


def _as_text(title: str) -> str | None:
    """Returns a title that Excel will not take for a reference, as it would one with "=" first."""
    return (" " + title if title.startswith("=") else title)[:255] or None
