"""The input tables as plain records, cleaned of a planner's habits; and the way back to grids."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from xlbatch.cells import Grid, Value
from xlbatch.inputs.arrays.names import is_all
from xlbatch.inputs.parsing.cell_values import NO_LIMIT
from xlbatch.inputs.parsing.number_formats import shown_unit
from xlbatch.inputs.parsing.unit_labels import is_unit
from xlbatch.inputs.reading import Inputs
from xlbatch.inputs.schema.columns import ALL, SETTING_LIST, SETTINGS
from xlbatch.inputs.schema.declaration import Column
from xlbatch.inputs.schema.spelling import as_text
from xlbatch.inputs.tables.table import Row, Table

Record = dict[str, str | float]  # a row's filled cells, by declared column


def records(inputs: Inputs) -> dict[str, list[Record]]:
    """Returns each declared sheet's rows. Every setting is listed, and All rows stay All rows."""
    tables = {
        name: [_record(inputs, table, row) for row in table.rows]
        for name, table in inputs.tables.items()
        if table.sheet is not SETTINGS
    }
    return {SETTINGS.name: [_setting(inputs, setting) for setting in SETTING_LIST]} | tables


def _setting(inputs: Inputs, setting: Column) -> Record:
    value = inputs.sheets[SETTINGS.name][setting.name].item()
    if setting.name == "Discount rate" and inputs.problem.settings.discount_is_annual:
        return {"Setting": f"{setting.name} (annual)", "Value": value}
    if value in ("", math.inf):
        return {"Setting": setting.name}
    return {"Setting": setting.name, "Value": plain(value)}


def _record(inputs: Inputs, table: Table, row: Row) -> Record:
    record: Record = {}
    for column in table.sheet.columns:
        if column.listed_on:
            name = row.values.get(column.name, ALL)
            every = column.name == "Period" and is_all(name)
            record[column.name] = ALL if every else inputs.names[column.name].spelling(name)
        elif column.name in row.cells:  # on Scenarios, a cell may be one that is yet to be refused
            record[column.name] = plain(row.values.get(column.name, row.cells[column.name]))
    if "Set to" in record:  # its number format is not kept, so its unit joins the text
        sheet, number, position, _ = table.origin_of(row, "Set to")
        code, value = table.grids[sheet].formats.get((number, position)), record["Set to"]
        if code and isinstance(value, float):
            label, divisor = shown_unit(code, value)
            record["Set to"] = f"{value / divisor:.15e} {label}" if is_unit(label) else value
    return record


def plain(value: Any) -> str | float:
    """Returns a value as it would be typed in a clean sheet."""
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, int | float):
        return NO_LIMIT if value == math.inf else float(value)
    return as_text(value)


def grid_of(name: str, rows: Iterable[Sequence[Value | None]]) -> Grid:
    """Returns a grid with these rows, starting in A1."""
    cells: dict[tuple[int, int], Value] = {
        (row, column): float(value) if type(value) is int else value
        for row, line in enumerate(rows)
        for column, value in enumerate(line)
        if value is not None
    }
    return Grid(name, cells)


def grids_of(tables: Mapping[str, Iterable[Sequence[Value | None]]]) -> list[Grid]:
    """Returns a grid for each table, by the sheet's name."""
    return [grid_of(name, rows) for name, rows in tables.items()]
