"""Shapes and charts."""

import uuid

import uno
from cells import format_key
from members import Collection, Member, hundredths_of_mm, rgb, struct, writes

_COLUMNS, _STACKED_COLUMNS, _BARS, _LINES, _SCATTER = 51, 52, 57, 4, -4169
_AT_MAXIMUM = 2


def _enum(kind, name):
    return uno.Enum(f"com.sun.star.{kind}", name)


class Part(Member):
    """Any part of a chart. Excel nests its formats, where UNO has one set of properties."""

    Visible = MarkerSize = MarkerForegroundColor = None

    def __init__(self, properties):
        self._properties = properties

    def put(self, name, value):
        # A chart that is given a double for a float cannot be saved.
        typed = uno.Any("float", value) if name.startswith("Char") else value
        uno.invoke(self._properties, "setPropertyValue", (name, typed))

    Font = Format = Fill = Line = ForeColor = property(lambda self: self)
    Text = property(lambda self: self._properties.String, writes("String").fset)
    Size = writes("CharHeight", float)
    Bold = writes("CharWeight", lambda bold: 150.0 if bold else 100.0)
    RGB = MarkerBackgroundColor = writes("Color", rgb)
    MarkerStyle = writes("SymbolType", {8: 8}.get)
    GapWidth, Overlap = writes("GapWidth"), writes("Overlap")
    Position = writes("Alignment", lambda _: _enum("chart.ChartLegendPosition", "BOTTOM"))

    def Solid(self):
        pass


class Axis(Part):
    def __init__(self, chart, letter):
        self._chart, self._letter = chart, letter
        super().__init__(getattr(chart.model.Diagram, f"{letter}Axis"))

    def _show_title(self, shown):
        self._chart.model.Diagram.setPropertyValue(f"Has{self._letter}AxisTitle", shown)

    def _format(self, code):
        self.put("LinkNumberFormatToSource", False)
        self.put("NumberFormat", format_key(self._chart.book, code))

    def _cross(self, where):
        """Excel tells an axis where the other crosses it, and UNO tells the other."""
        assert (self._letter, where) == ("X", _AT_MAXIMUM)
        Axis(self._chart, "Y").put("CrossoverPosition", _enum("chart.ChartAxisPosition", "END"))

    Crosses = property(fset=_cross)
    HasTitle = property(fset=_show_title)
    AxisTitle = property(
        lambda self: Part(getattr(self._chart.model.Diagram, f"{self._letter}AxisTitle"))
    )
    TickLabels = property(lambda self: self)
    NumberFormat = property(fset=_format)
    MinimumScale, MaximumScale = writes("Min"), writes("Max")
    MinimumScaleIsAuto, MaximumScaleIsAuto = writes("AutoMin"), writes("AutoMax")
    ReversePlotOrder = writes("ReverseDirection")
    TickLabelPosition = writes(
        "LabelPosition", lambda _: _enum("chart.ChartAxisLabelPosition", "OUTSIDE_START")
    )


class Series(Part):
    def __init__(self, diagram, index, count):
        self._diagram, self._index, self._count = diagram, index, count

    _properties = property(lambda self: self._diagram.getDataRowProperties(self._index))

    def _set_kind(self, kind):
        """UNO can only say how many of the last series are lines."""
        assert kind == _LINES
        self._diagram.NumberOfLines = max(self._diagram.NumberOfLines, self._count - self._index)

    ChartType = property(fset=_set_kind)


class Chart(Member):
    def __init__(self, sheet, shape):
        self.book, self.model = sheet.Parent, shape.Model
        self._table_chart = sheet.sheet.Charts.getByName(shape.PersistName)
        self.put = self.model.setPropertyValue
        self.book.hold(self.model)

    def SetSourceData(self, source, plot_by):
        self._table_chart.setRanges((source.parts[0].RangeAddress,))
        self._table_chart.HasColumnHeaders = True
        self._take_categories(True)
        direction = "COLUMNS" if plot_by == 2 else "ROWS"
        self.model.Diagram.DataRowSource = _enum("chart.ChartDataRowSource", direction)

    def ChartWizard(self, Source, PlotBy, CategoryLabels, SeriesLabels):
        self.SetSourceData(Source, PlotBy)
        self._take_categories(bool(CategoryLabels))
        self._table_chart.HasColumnHeaders = bool(SeriesLabels)

    def _take_categories(self, wanted):
        """Excel's categories are a scatter chart's x values, which UNO counts as a data column."""
        self._table_chart.HasRowHeaders = wanted and not self._is_scatter()

    def _is_scatter(self):
        return self.model.Diagram.DiagramType.endswith("XYDiagram")

    def _set_style(self, number):
        """Excel's style 227 has a white plot area, where LibreOffice's default is grey."""
        assert number == 227
        self.model.Diagram.Wall.FillColor = 0xFFFFFF

    def _set_kind(self, kind):
        if kind == _LINES:
            self.model.Diagram = self.model.createInstance("com.sun.star.chart.LineDiagram")
        elif kind == _SCATTER:
            self.model.Diagram = self.model.createInstance("com.sun.star.chart.XYDiagram")
            self.model.Diagram.Lines = False
        else:
            assert kind in (_COLUMNS, _STACKED_COLUMNS, _BARS)
            self.model.Diagram.Stacked = kind == _STACKED_COLUMNS
            self.model.Diagram.Vertical = kind == _BARS

    ChartType = property(fset=_set_kind)
    ChartStyle = property(fset=_set_style)
    HasTitle = property(lambda self: self.model.HasMainTitle, writes("HasMainTitle").fset)
    PlotVisibleOnly = writes(
        "IncludeHiddenCells", lambda only: not only, lambda self: Part(self.model.Diagram)
    )
    HasLegend = writes("HasLegend")
    ChartTitle = property(lambda self: Part(self.model.Title))
    Legend = property(lambda self: Part(self.model.Legend))

    def HasAxis(self, kind, group, shown=True):
        return shown

    def Axes(self, kind, group):
        return Axis(self, "XY"[kind - 1])

    def ChartGroups(self, number):
        return Part(self.model.Diagram.YAxis)

    def SeriesCollection(self):
        if self._is_scatter():  # UNO's series 0 is then the x values
            count = len(self.model.FirstDiagram.CoordinateSystems[0].ChartTypes[0].DataSeries)
            return Collection([Series(self.model.Diagram, i + 1, count) for i in range(count)])
        count = len(self.model.Data.getColumnDescriptions())
        return Collection([Series(self.model.Diagram, i, count) for i in range(count)])


class Shape(Member):
    def __init__(self, sheet, shape):
        self.Parent, self._shape = sheet, shape

    Name = property(lambda self: self._shape.Name, lambda self, name: self._shape.setName(name))
    Chart = property(lambda self: Chart(self.Parent, self._shape))

    def _box(attribute, field):
        def put(self, value):
            # LibreOffice 7.4 shrinks a copied chart to nothing unless it is loaded and untied.
            self.Parent.Parent.hold(self._shape.Model)
            self._shape.ResizeWithCell = False
            box = getattr(self._shape, attribute)
            setattr(box, field, hundredths_of_mm(value))
            setattr(self._shape, attribute, box)

        return property(fset=put)

    Left, Top = _box("Position", "X"), _box("Position", "Y")
    Width, Height = _box("Size", "Width"), _box("Size", "Height")

    def Delete(self):
        self.Parent.check_can_draw()
        self.Parent.sheet.DrawPage.remove(self._shape)


class ChartObjects(Collection):
    def __init__(self, sheet):
        self.Parent = sheet

    def items(self):
        shapes = self.Parent.sheet.DrawPage
        return [Shape(self.Parent, s) for s in shapes if s.ShapeType.endswith("OLE2Shape")]

    def Add(self, *box):
        self.Parent.check_can_draw()
        sides = dict(zip(("X", "Y", "Width", "Height"), map(hundredths_of_mm, box), strict=True))
        name = uuid.uuid4().hex
        corner = (self.Parent.sheet.getCellRangeByName("A1:B2").RangeAddress,)
        charts = self.Parent.sheet.Charts
        charts.addNewByName(name, struct("awt.Rectangle", **sides), corner, True, True)
        return self.items()[-1]
