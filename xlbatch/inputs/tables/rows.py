"""Reads the cells of a table's rows. Figures that have a unit are set aside, to be converted."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any

from xlbatch.cells import Grid, Value
from xlbatch.inputs.parsing.cell_values import (
    Context,
    Unreadable,
    in_range,
    read_number,
    read_value,
)
from xlbatch.inputs.parsing.conversion import UnitLabel
from xlbatch.inputs.parsing.number_formats import depends_on_number
from xlbatch.inputs.parsing.numbers import decimal_marks
from xlbatch.inputs.parsing.units import Units
from xlbatch.inputs.schema.columns import SETTINGS, SWEEPS
from xlbatch.inputs.schema.declaration import Column, Type
from xlbatch.inputs.schema.faults import FaultLog, Place
from xlbatch.inputs.schema.size_limits import SMALLEST_AMOUNT
from xlbatch.inputs.schema.spelling import shown
from xlbatch.inputs.tables.table import Row, Table


@dataclass
class Figures:
    """The numbers of one column that have the same unit labels, or none."""

    table: Table
    column: Column
    labels: tuple[UnitLabel, ...]
    numbers: dict[Row, float] = field(default_factory=dict)

    def place(self, label: UnitLabel | None = None) -> Place:
        """Returns the cell of a label, or else of the first figure."""
        first = self.table.place_of(next(iter(self.numbers)), self.column.name)
        return ((label and label.place) or first)._replace(column=self.column.name)


def read_rows(table: Table, units: Units, log: FaultLog) -> list[Figures]:
    """Fills in each row's `values`, but for labelled figures. Returns the figures by label."""
    keys = [key for key in table.sheet.keys if table.has_key(key)]
    _refuse_blank_keys(table, keys, log)
    warn_of_struck_rows(table, table.rows, log)
    return read_columns(
        table, [table.sheet[name] for name in table.headers], table.rows, units, log
    )


def read_columns(
    table: Table, columns: Iterable[Column], rows: Sequence[Row], units: Units, log: FaultLog
) -> list[Figures]:
    """Reads some columns of some rows. `units` need only be those that Settings names."""
    sheet_marks = cache(partial(_sheet_marks, table.grids.values()))
    figures = []
    for column in columns:
        filled = [(row, cell) for row in rows if (cell := row.cells.get(column.name)) is not None]
        if column.is_number:
            figures += _read_numbers(table, column, filled, sheet_marks, units, log)
        else:
            _read_words(table, column, filled, log)
    return figures


def _sheet_marks(grids: Iterable[Grid]) -> set[str]:
    return decimal_marks(
        cell for grid in grids for cell in grid.cells.values() if type(cell) is str
    )


def _read_words(
    table: Table, column: Column, filled: list[tuple[Row, Value]], log: FaultLog
) -> None:
    name = column.name
    known: dict[str, Any] = {}
    for row, cell in filled:
        if type(cell) is str and cell in known:
            row.values[name] = known[cell]
            continue
        try:
            row.values[name] = read_value(column, cell)
        except Unreadable as fault:
            log.refuse(table.place_of(row, name), str(fault))
        else:
            if type(cell) is str:
                known[cell] = row.values[name]


def _read_numbers(
    table: Table,
    column: Column,
    filled: list[tuple[Row, Value]],
    sheet_marks: Callable[[], set[str]],
    units: Units,
    log: FaultLog,
) -> list[Figures]:
    name = column.name
    warnings: list[str] = []
    texts = (cell for _, cell in filled if isinstance(cell, str))
    context = Context(units, cache(lambda: decimal_marks(texts)), warnings.append, sheet_marks)
    groups: dict[tuple[UnitLabel, ...], dict[Row, float]] = defaultdict(dict)
    # For speed, a number that stands under its header is sorted by its number format alone.
    position = -1 if table.turned else table.positions.get(name, -1)
    formats = table.grids[table.name].formats if position >= 0 else {}
    by_format = {"": groups[table.labels.get(name, ())]}
    first_warning = None
    for row, cell in filled:
        is_simple = position >= 0 and name not in row.origins
        if is_simple and type(cell) is float:
            code = formats.get((row.number, position), "") if formats else ""
            if code in by_format:
                by_format[code][row] = cell
                continue
        origin = table.origin_of(row, name)
        code = table.grids[origin.sheet].formats.get((origin.row, origin.column), "")
        try:
            number, own_labels = read_number(column, cell, context, code)
        except Unreadable as fault:
            log.refuse(origin.place(name), str(fault))
            continue
        group = groups[origin.labels + own_labels]
        group[row] = number
        if is_simple and type(cell) is float and not depends_on_number(code):
            by_format[code] = group
        if warnings and first_warning is None:
            first_warning = origin.place(name)
    if first_warning:
        more = " The column has more like it." if len(warnings) > 1 else ""
        log.warn(first_warning, warnings[0] + more)
    figures = [Figures(table, column, labels, found) for labels, found in groups.items() if found]
    for plain in figures:
        if not plain.labels:
            enter_numbers(plain, plain.numbers, log)
    return figures


def enter_numbers(
    figures: Figures, numbers: dict[Row, float], log: FaultLog, note: str = ""
) -> None:
    """Puts numbers into their rows' `values`, and refuses those out of range, adding `note`."""
    column, name = figures.column, figures.column.name
    least, most = max(column.minimum, SMALLEST_AMOUNT), column.maximum
    may_have_decimals = column.type is Type.NUMBER
    may_be_zero = column.minimum == 0 and not column.positive
    for row, number in numbers.items():
        if may_have_decimals and least <= number <= most:
            row.values[name] = number
            continue
        try:
            row.values[name] = 0.0 if number == 0 and may_be_zero else in_range(column, number)
        except Unreadable as fault:
            log.refuse(figures.table.place_of(row, name), f"{fault}{note}")


def _refuse_blank_keys(table: Table, keys: list[Column], log: FaultLog) -> None:
    """Gives one fault for a row that has no key at all, and one for each other blank key."""
    for key in keys:
        refused: set[Place] = set()
        for row in [row for row in table.rows if key.name not in row.cells]:
            place = table.place_of(row, key.name)
            is_named = any(other.name in row.cells for other in keys)
            if place not in refused and (key is keys[0] or is_named):
                refused.add(place)
                refuse_blank_key(table, row, key, log)


def refuse_blank_key(table: Table, row: Row, column: Column, log: FaultLog) -> None:
    """Records the fault that a row's key is blank."""
    figures = (cell for name, cell in row.cells.items() if row.line or not table.sheet[name].key)
    found = shown(next(figures, next(iter(row.cells.values()), "")))
    every = ", or All" if column.listed_on == "Periods" else ""
    if any(key.name in row.cells for key in table.sheet.keys if not key.is_number):
        hint = " A blank repeats the name above only if all groups of rows have the same keys."
        hint = "" if column.is_number else hint
    else:
        hint = "" if table.sheet in (SETTINGS, SWEEPS) else " If the row is a sum, label it Total."
    log.refuse(
        table.place_of(row, column.name),
        f"{column.name} is blank, in a row that holds {found}. Type the "
        f"{column.name.lower()}{every}.{hint}",
    )


def warn_of_struck_rows(table: Table, rows: Iterable[Row], log: FaultLog) -> None:
    """Warns once for each row of the sheet in which a cell that is read is struck through."""
    if not any(grid.struck for grid in table.grids.values()):
        return
    warned = set()
    for row in rows:
        for name, cell in row.cells.items():
            sheet, number, position, _ = table.origin_of(row, name)
            if (number, position) in table.grids[sheet].struck and (sheet, number) not in warned:
                warned.add((sheet, number))
                log.warn(
                    table.place_of(row, name),
                    f"{shown(cell)} is struck through on {sheet}, but it is still read. If it no "
                    "longer applies, delete it.",
                )
