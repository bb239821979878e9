"""Input sheets to fill in: help on each column, drop-downs and validation, and a guide."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from xlbatch.cells import Area, Grid, quoted
from xlbatch.inputs.column_help import ANY_UNITS, tip, when_blank
from xlbatch.inputs.reading import read_inputs
from xlbatch.inputs.records import Record, records
from xlbatch.inputs.schema.columns import INPUT_SHEETS, SETTING_LIST, SETTINGS, STAGES
from xlbatch.inputs.schema.declaration import Column, InputSheet, Type
from xlbatch.inputs.schema.size_limits import LARGEST_AMOUNT, MOST_ROWS
from xlbatch.sheets import page_builder, theme
from xlbatch.sheets.layout import Cell, Link, Sheet, Style, Validation
from xlbatch.sheets.text_size import text_height, text_width

GUIDE = "Guide"

_NAME = Style(number_format="@", align="left")  # keeps 007 and Jan-26 as they are typed
_FIGURE = Style(align="right")
_OPTIONAL_HEADER = replace(theme.HEADER, fill=theme.PALE_BLUE, color=theme.NAVY)
_HELP = replace(theme.NOTE, valign="center")
_HELP_WIDTH = 96.0

_STEPS = (
    "1. Replace the rows on the yellow tabs with your own, from left to right. Keep the headers. "
    "Columns with a pale header are optional. Click any cell of a column for its help.",
    "2. Figures are in the Mass unit and Currency on Settings, and in hours. For another unit, "
    "put it in the header, as in Cost ($/t). For one figure in every period, use the period All.",
    "3. Click Check inputs on the xlbatch ribbon, or run:  xlbatch check BOOK.xlsx",
    "4. Click Solve, or run:  xlbatch solve BOOK.xlsx.  The results are added as new sheets.",
    "Formulas, and columns and sheets of your own, are welcome, and stay as they are. Periods or "
    "stages may also run across the page, as in your own tables.",
)
_FACTORS = (
    ("Batch", "L", "A 4,000 L reactor yields 1,000 kg a batch: 4,000 / 1,000 = 4"),
    ("Tank", "L", "It holds that same liquid: 4. xlbatch itself allows for two batches"),
    ("Semicontinuous", "m²", "A 2 m² filter passes 200 kg of product an hour: 2 / 200 = 0.01"),
    ("Semicontinuous", "L/h", "A pump moves 4 L for each kg of product: 4"),
)


def input_sheets(grids: Sequence[Grid]) -> list[Sheet]:
    """Returns every input sheet with every column, filled in from grids that have no faults."""
    rows = records(read_inputs(grids))
    return [table_sheet(sheet, rows[sheet.name]) for sheet in INPUT_SHEETS]


def table_sheet(declared: InputSheet, rows: Sequence[Record]) -> Sheet:
    """Returns one input sheet with these rows, its help and its drop-downs."""
    frozen = (1, 1 if declared is STAGES else 0)  # Stages is wider than a screen
    sheet = Sheet(declared.name, frozen=frozen, gridlines=True, tab_color=theme.INPUT_TAB)
    sheet.heights[0] = 22
    for at, column in enumerate(declared.columns):
        style = _style(column, after_figure=at > 0 and declared.columns[at - 1].is_number)
        header = theme.HEADER if column.required else _OPTIONAL_HEADER
        sheet.cells[0, at] = Cell(column.name, replace(header, align=style.align))
        sheet.column_styles[at] = style
        values = {row: record.get(column.name) for row, record in enumerate(rows, 1)}
        sheet.cells |= {
            (row, at): Cell(value, style) for row, value in values.items() if value is not None
        }
        sheet.widths[at] = _width(column, values.values())
        sheet.validations.append(Validation(Area(0, at, 0, at), column.name, tip(column)))
        if declared is not SETTINGS:
            sheet.validations.append(column_validation(column, Area(1, at, MOST_ROWS, at)))
    if declared is SETTINGS:
        _explain_settings(sheet, rows)
    return sheet


def _style(column: Column, after_figure: bool) -> Style:
    if column.is_number or column.type is Type.ANY:
        return _FIGURE
    return replace(_NAME, align="center") if after_figure else _NAME  # or 0.6 and L read as 0.6 L


def _width(column: Column, values: Collection[str | float | None]) -> float:
    texts = {value for value in values if isinstance(value, str)} | set(column.choices)
    widest = max(map(text_width, [*texts, column.name]))
    return round(
        min(page_builder.WIDEST_COLUMN, max(12 if column.is_number else 18, widest + 3)), 1
    )


def column_validation(column: Column, area: Area) -> Validation:
    """Returns what may be typed into an area of a column: a drop-down, or a range of numbers."""
    validation = Validation(area, column.name, tip(column))
    if column.listed_on:
        listed = quoted(column.listed_on)
        names = f"=OFFSET({listed}!$A$1,1,0,MAX(1,COUNTA({listed}!$A:$A)-1),1)"
        return replace(validation, choices_from=names, strict=column.required)  # Period takes All
    if column.is_number:
        maximum = column.maximum if column.maximum < LARGEST_AMOUNT else None
        whole = column.type is Type.WHOLE
        return replace(validation, minimum=column.minimum, maximum=maximum, whole=whole)
    choices = ("Yes", "No") if column.type is Type.YES_NO else column.choices
    return replace(validation, choices=tuple(map(str, choices)))


def _explain_settings(sheet: Sheet, rows: Sequence[Record]) -> None:
    settings = {setting.name: setting for setting in SETTING_LIST}
    sheet.cells[0, 2] = Cell("What it means", replace(_OPTIONAL_HEADER, align="left"))
    sheet.widths |= {1: max(sheet.widths[1], 24), 2: _HELP_WIDTH}
    for row, record in enumerate(rows, 1):
        setting = settings[str(record["Setting"]).partition(" (")[0]]
        look = _NAME if setting.type is Type.TEXT else Style()
        sheet.cells[row, 1] = Cell(record.get("Value"), replace(look, align="center"))
        sheet.cells[row, 2] = Cell(tip(setting), _HELP)
        sheet.heights[row] = max(20, text_height(tip(setting), _HELP_WIDTH, _HELP))
        sheet.validations.append(column_validation(setting, Area(row, 1, row, 1)))
    sheet.cells[0, 1] = Cell("Value", replace(theme.HEADER, align="center"))


def guide_sheet(title: str, about: str) -> Sheet:
    """Returns the sheet that explains how to fill in the workbook."""
    page = page_builder.Page(GUIDE, title, about, tab_color=theme.GREY)
    page.heading("How to use this workbook")
    for step in _STEPS:
        page.note(step, theme.TEXT)
    page.row += 1
    page.heading("The sheets")
    meaning = page_builder.TableColumn("What it holds", widest=72)
    page.table(
        ["Sheet", "Needed", meaning],
        [[Link(sheet.name, sheet.name), sheet.needed, sheet.help] for sheet in INPUT_SHEETS],
    )
    page.heading("Working out a Factor")
    page.table(["Type", "Size unit", meaning._replace(header="Example")], _FACTORS)
    page.heading("The columns")
    page.table(
        [
            "Sheet",
            "Column",
            meaning._replace(header="What it means"),
            "Unit",
            page_builder.TableColumn("If blank", widest=28),
        ],
        [
            [sheet.name, column.name, column.help, ANY_UNITS.of(column), when_blank(column)]
            for sheet in INPUT_SHEETS
            for column in sheet.columns
            if sheet is not SETTINGS and not column.listed_on
        ],
    )
    return page.finish()
