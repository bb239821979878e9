"""One row of Scenarios or Sweeps: which figures it means, and what it makes of them."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from xlbatch.inputs.arrays.building import Sheets
from xlbatch.inputs.arrays.names import Names, is_all
from xlbatch.inputs.arrays.spreading import NO_ROW, Mask, Spread
from xlbatch.inputs.measures.converting import Converter
from xlbatch.inputs.parsing.cell_values import Unreadable, in_range
from xlbatch.inputs.parsing.conversion import Source, UnitLabel
from xlbatch.inputs.schema.columns import ALL, EXTRACTION
from xlbatch.inputs.schema.declaration import Column, Dimension, Type
from xlbatch.inputs.schema.faults import FaultLog, Place
from xlbatch.inputs.schema.spelling import listing, shown, squashed, suggestion
from xlbatch.inputs.tables.headers import match_heading
from xlbatch.inputs.tables.rows import read_columns
from xlbatch.inputs.tables.table import Origin, Row, Table
from xlbatch.plant.problem import StageType


@dataclass(frozen=True)
class Change:
    """A change to some entries of one column: a factor to multiply by, or a new value."""

    sheet: str
    column: Column
    where: Mask
    multiplies: bool
    value: Any
    place: Place  # of the value
    is_annual: bool = False  # for a Discount rate that is labelled so


class _Refusal(Exception):
    """A fault in a row. Its arguments are the column at fault and the message."""


def read_change(
    table: Table, row: Row, sheets: Sheets, converter: Converter, log: FaultLog
) -> Change | None:
    """Returns the change that a Scenarios row asks for, or None if the row is refused."""
    if row.cells.keys() != row.values.keys():
        return None  # a cell is already refused
    try:
        if "Sheet" not in row.values:
            raise _Refusal("Sheet", "Sheet is blank. Name the sheet that this row changes.")
        sheet = row.values["Sheet"]
        column, label = _column(table, row, sheets[sheet])
        where = _entries(row, column, sheets)
        action = _action(row, column)
    except _Refusal as refusal:
        log.refuse(table.place_of(row, refusal.args[0]), refusal.args[1])
        return None
    place = table.place_of(row, action)
    if action == "Multiply by":
        return Change(sheet, column, where, True, row.values[action], place)
    origin = table.origin_of(row, action)
    origin = origin._replace(labels=((label,) if label.text else ()) + origin.labels)
    change = Change(sheet, column, where, False, row.values[action], place)
    return _with_new_value(change, table, origin, sheets[sheet], converter, log)


def read_multiplication(table: Table, row: Row, sheets: Sheets, log: FaultLog) -> Change | None:
    """Returns what a Sweeps row multiplies, with the factor 1, or None if the row is refused."""
    sheet = row.values["Sheet"]
    try:
        column, _ = _column(table, row, sheets[sheet])
        if not column.is_number:
            raise _Refusal("Column", f"{column.name} is not a number. Choose one that is.")
        where = _entries(row, column, sheets)
    except _Refusal as refusal:
        log.refuse(table.place_of(row, refusal.args[0]), refusal.args[1])
        return None
    return Change(sheet, column, where, True, 1.0, table.place_of(row, "Column"))


def _with_new_value(
    change: Change,
    table: Table,
    origin: Origin,
    spread: Spread,
    converter: Converter,
    log: FaultLog,
) -> Change | None:
    """Reads Set to as a cell of the column that it changes. A size is read for each stage."""
    column, name = change.column, change.column.name
    is_size = Dimension.SIZE in column.dimension
    stages = list(spread.axes["Stage"]) if is_size else [""]
    shape = [-1 if axis == "Stage" and is_size else 1 for axis in spread.axes]
    touched = np.broadcast_to(np.arange(len(stages)).reshape(shape), change.where.shape)
    rows = {
        at: Row(origin.row, {}, {name: change.value}, False, {name: origin}, {"Stage": stages[at]})
        for at in np.unique(touched[change.where]).tolist()
    }
    figures = read_columns(table, [column], list(rows.values()), converter.units, log)
    is_annual = converter.convert_more(figures, log)
    if any(name not in row.values for row in rows.values()):
        return None
    if not any(group.labels for group in figures) and (unit := converter.typed_units.get(column)):
        log.warn(
            change.place,
            f"Set to has no unit, so it is read in {converter.units.of(column)}, though {name} is "
            f"in {unit} on {change.sheet}. Type the unit after the number.",
        )
    values = [rows[at].values[name] if at in rows else np.nan for at in range(len(stages))]
    return replace(
        change, value=np.reshape(values, shape) if is_size else values[0], is_annual=is_annual
    )


def _column(table: Table, row: Row, spread: Spread) -> tuple[Column, UnitLabel]:
    """Finds the column to change, and any unit after its name. Item may name a setting."""
    field, kind = "Column", f"column of {spread.table.sheet.name} that can change"
    if not spread.axes:
        kind = "setting"
        field = "Item" if _names_setting(row) else field
    text = row.values.get(field)
    heading = text and match_heading(text, tuple(spread.columns.values()))
    if heading:
        return heading.column, UnitLabel(heading.remark, Source.HEADER, table.place_of(row, field))
    found = f"{field} is blank." if text is None else f"{shown(text)} is not a {kind}."
    raise _Refusal(
        field,
        f"{found}{suggestion(text or '', spread.columns)} "
        f"Choose {listing(list(spread.columns), 'or', most=20)}.",
    )


def _names_setting(row: Row) -> bool:
    """Tells whether a row that changes Settings names its setting under Item."""
    return squashed(row.values.get("Column", "Value")) == "value"


def _action(row: Row, column: Column) -> str:
    actions = [action for action in ("Multiply by", "Set to") if action in row.values]
    if len(actions) != 1:
        state = "filled" if actions else "blank"
        raise _Refusal("Multiply by", f"Multiply by and Set to are both {state}. Fill in one.")
    if actions == ["Multiply by"] and not column.is_number:
        raise _Refusal("Multiply by", f"{column.name} is not a number. Use Set to instead.")
    return actions[0]


def _entries(row: Row, column: Column, sheets: Sheets) -> Mask:
    sheet = row.values["Sheet"]
    spread = sheets[sheet]
    where = spread.rows != NO_ROW if spread.axes else np.array(True)
    narrowed = []
    for field in ("Item", "Stage", "Period"):
        name = row.values.get(field, ALL)
        if field == "Item":
            keys = [key for key in spread.axes if key != "Period" or sheet == "Periods"]
        else:
            keys = [key for key in spread.axes if key == field]
        if is_all(name) or (field == "Item" and not spread.axes and _names_setting(row)):
            continue
        if not keys:
            raise _Refusal(
                field, f"{field} is {shown(name)}, but {sheet} has no {field}. Clear the cell."
            )
        where = where & _named(spread, keys, name, field, sheets)
        narrowed.append((field, name))
    batch_only = sheet == "Recipes" and column.name == "Hours"
    if batch_only:
        where = where & (sheets["Stages"]["Type"] == StageType.BATCH)[:, None]
    if not where.any():
        names = f" for {listing([name for _, name in narrowed])}" if narrowed else ""
        raise _Refusal(
            narrowed[-1][0] if narrowed else "Sheet",
            f"This row matches nothing: {sheet} has no {'batch stage' if batch_only else 'row'}"
            f"{names}. Correct the row, or delete it.",
        )
    return where


def _named(spread: Spread, keys: list[str], name: str, field: str, sheets: Sheets) -> Mask:
    """Returns a mask of the entries that belong to one name, on whichever list has it."""
    masks, known = [], []
    for key in keys:
        listed = Names()
        for other in sheets[f"{key}s"].axes[key]:
            listed.add(other)
        known += listed.names
        if (position := listed.find(name)) is not None:
            along = np.array([other == listed.names[position] for other in spread.axes[key]], bool)
            masks.append(along.reshape([-1 if axis == key else 1 for axis in spread.axes]))
    kinds = [key.lower() for key in keys]
    if not masks:
        raise _Refusal(
            field,
            f"This row matches nothing: {shown(name)} is not a {listing(kinds, 'or')}."
            f"{suggestion(name, known)} Correct it, or type All.",
        )
    if len(masks) > 1 and "Stage" not in keys:  # a stage has a column of its own
        raise _Refusal(field, f"{shown(name)} is both a {' and a '.join(kinds)}. Rename one.")
    return masks[0]


def apply_change(change: Change, spread: Spread, log: FaultLog) -> Spread | None:
    """Returns a changed copy of a sheet's figures, or None if the new figures are refused."""
    name, where = change.column.name, change.where
    values, sources = dict(spread.values), dict(spread.sources)
    values[name] = values[name].copy()
    if change.multiplies:
        if not (where & spread.filled(name)).any():
            log.warn(
                change.place,
                f"This row changes nothing: {name} is blank on {change.sheet}, and a blank that "
                "is multiplied stays blank. Fill it in there, or use Set to.",
            )
        where = where & np.isfinite(values[name])
        try:
            values[name][where] = _in_range(change.column, values[name][where] * change.value)
        except Unreadable as fault:
            log.refuse(change.place, f"Multiplied by {change.value:g}, {fault}")
            return None
    else:
        values[name][where] = np.broadcast_to(
            np.array(change.value, values[name].dtype), where.shape
        )[where]
        sources[name] = np.where(where, np.maximum(spread.rows, 0), sources[name])
        for rival in EXTRACTION if name == "Usage" else ("Usage",) if name in EXTRACTION else ():
            values[rival] = np.where(where, np.nan, values[rival])
            sources[rival] = np.where(where, NO_ROW, sources[rival])
    is_annual = spread.discount_is_annual or change.is_annual
    return replace(spread, values=values, sources=sources, discount_is_annual=is_annual)


def _in_range(column: Column, numbers: np.ndarray) -> np.ndarray:
    """Applies `in_range`, but for speed only to the figures that it might alter or refuse."""
    column = replace(
        column, dimension=Dimension.NONE
    )  # a product of 2 is no percentage typed without its sign
    usual = (numbers >= max(column.minimum, 1e-6)) & (numbers <= column.maximum)
    odd = ~usual | (column.type is Type.WHOLE)
    distinct, positions = np.unique(numbers[odd], return_inverse=True)
    numbers[odd] = np.array([in_range(column, number) for number in distinct.tolist()])[positions]
    return numbers
