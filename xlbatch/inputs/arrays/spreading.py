"""Each sheet's figures as arrays by name and period, with the row that each came from."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xlbatch.inputs.arrays.names import Names, is_all
from xlbatch.inputs.schema.columns import SETTING_LIST
from xlbatch.inputs.schema.declaration import Column
from xlbatch.inputs.schema.faults import FaultLog, Place
from xlbatch.inputs.schema.spelling import as_text, listing
from xlbatch.inputs.tables.table import Row, Table

Mask = NDArray[np.bool_]
Index = tuple[int, ...]
NO_ROW = -1


@dataclass
class Spread:
    """One sheet's columns as arrays, such as Price by [product, period].

    An All row is spread over every period. A cell that was refused counts as filled, but its value
    is NaN or None, so that it breaks no further rule.
    """

    table: Table
    columns: dict[str, Column]
    axes: dict[str, Sequence[str]]  # the names along each, by key column; Period is last
    table_rows: Sequence[Row]  # `rows`, `sources` and `all_rows` hold positions in this list
    rows: NDArray[np.int32]  # the row that covers each entry most closely
    values: dict[str, NDArray[Any]] = field(default_factory=dict)
    sources: dict[str, NDArray[np.int32]] = field(default_factory=dict)  # NO_ROW where blank
    all_rows: dict[Index, int] = field(default_factory=dict)  # those whose Period is All
    discount_is_annual: bool = False  # of Settings, where a label says so
    # For each row with a refused key: its index, with None for that key, and the key's text.
    unplaced_rows: list[tuple[list[int | slice | None], str]] = field(default_factory=list)

    def filled(self, column: str) -> Mask:
        """Returns a mask of the entries whose cell is not blank."""
        return self.sources[column] != NO_ROW

    def __getitem__(self, column: str) -> NDArray[Any]:
        """Returns a column's array, with the default in place of each blank."""
        default = self.columns[column].default
        if default is None:
            return self.values[column]
        values = self.values[column].copy()
        values[~self.filled(column)] = default
        return values

    def row_of(self, column: str, index: Index = ()) -> Row | None:
        """Returns the row that a figure came from, or in which it would be typed."""
        source = self.sources[column][index] if column in self.sources else NO_ROW
        if source != NO_ROW:
            return self.table_rows[source]
        numbers = int(self.rows[index]), self.all_rows.get(index[:-1], NO_ROW)
        rows = [self.table_rows[number] for number in numbers if number != NO_ROW]
        with_cell = [row for row in rows if self.table.has_cell_for(row, column)]
        return next(iter(with_cell + rows), None)

    def place(self, column: str, index: Index = ()) -> Place:
        """Returns the cell that a figure came from, or where it would be typed."""
        row = self.row_of(column, index)
        return self.table.place_of(row, column) if row else Place(self.table.name, None, column)

    def label(self, index: Index) -> str:
        """Returns an entry's names, as in "Pepper, Blending, P03"."""
        return ", ".join(names[at] for names, at in zip(self.axes.values(), index, strict=False))

    def in_periods(self, mask: Mask) -> str:
        """Names the periods in the mask, as in " in Jan and Mar", or "" for all of them."""
        return "" if mask.all() else f" in {listing(list(compress(self.axes['Period'], mask)))}"


def _empty(
    table: Table, rows: Sequence[Row], columns: Sequence[Column], axes: dict[str, Sequence[str]]
) -> Spread:
    shape = tuple(map(len, axes.values()))
    by_name = {column.name: column for column in columns}
    spread = Spread(table, by_name, axes, rows, np.full(shape, NO_ROW, np.int32))
    for column in columns:  # views that cost no memory, until a column has figures
        blank = np.array(np.nan if column.is_number else None)
        spread.values[column.name] = np.broadcast_to(blank, shape)
        spread.sources[column.name] = np.broadcast_to(np.int32(NO_ROW), shape)
    return spread


def _enter(spread: Spread, numbers: Sequence[int], indices: Sequence[Index]) -> None:
    """Enters the rows' figures. An index that leaves out the last axis covers all of that axis."""
    if not numbers:
        return
    rows, positions = [spread.table_rows[number] for number in numbers], np.array(numbers)
    where = np.array(indices, np.intp).T
    along = (-1,) + (1,) * (spread.rows.ndim - len(where))
    spread.rows[tuple(where)] = positions.reshape(along)
    for name, column in spread.columns.items():
        if name not in spread.table.headers:
            continue
        filled = [at for at, row in enumerate(rows) if name in row.cells]
        if not filled:
            continue
        refused = np.nan if column.is_number else None
        values, sources = spread.values[name].copy(), spread.sources[name].copy()
        cells = tuple(where[:, filled])
        given = [rows[at] for at in filled]
        found = np.array([row.values.get(name, refused) for row in given], values.dtype)
        values[cells] = found.reshape(along)
        sources[cells] = positions[filled].reshape(along)
        spread.values[name], spread.sources[name] = values, sources


def spread_settings(table: Table, rows: dict[str, Row]) -> Spread:
    """Returns the settings, each as an array with no axes."""
    spread = _empty(table, list(rows.values()), SETTING_LIST, {})
    for position, (name, row) in enumerate(rows.items()):
        if name in row.cells:
            number = spread.columns[name].is_number
            value = row.values.get(name, np.nan if number else None)
            spread.values[name] = np.array(value, float if number else object)
            spread.sources[name] = np.array(position, np.int32)
    return spread


def spread_list(table: Table, listed: Names) -> Spread:
    """Returns the columns of Periods, Products, Materials or Stages as arrays by name."""
    spread = _empty(
        table, listed.rows, table.sheet.figures, {table.sheet.keys[0].name: listed.names}
    )
    _enter(spread, range(len(listed.rows)), [(at,) for at in range(len(listed.rows))])
    return spread


def spread_sizes(table: Table, stages: Names) -> Spread:
    """Returns an entry for each row of Sizes. Size is a figure here: scenarios may scale it."""
    owners = [stages.find(row.values.get("Stage", "")) for row in table.rows]
    rows = [row for row, owner in zip(table.rows, owners, strict=True) if owner is not None]
    names = [stages.names[owner] for owner in owners if owner is not None]
    spread = _empty(table, rows, table.sheet.columns[1:], {"Stage": names})
    _enter(spread, range(len(rows)), [(at,) for at in range(len(rows))])
    spread.unplaced_rows = [
        ([None], row.values.get("Stage", ""))
        for row, owner in zip(table.rows, owners, strict=True)
        if owner is None
    ]
    return spread


def spread_by_period(table: Table, names: dict[str, Names], log: FaultLog) -> Spread:
    """Returns arrays by name and period. A row that names a period overrides the All row."""
    keys = [key.name for key in table.sheet.keys if key.name != "Period"] + ["Period"]
    spread = _empty(table, table.rows, table.sheet.figures, {key: names[key].names for key in keys})
    positions = [_positions(table, key, names[key]) for key in keys]
    general: dict[Index, int] = {}
    particular: dict[Index, int] = {}
    for number, found in enumerate(zip(*positions, strict=True)):
        row = table.rows[number]
        if None in found:
            spread.unplaced_rows.append((list(found), row.values.get(keys[found.index(None)], "")))
            continue
        every_period = isinstance(found[-1], slice)
        rows, index = (general, found[:-1]) if every_period else (particular, found)
        first = rows.setdefault(index, number)
        if first != number:
            _refuse_duplicate(table, row, table.rows[first], log)
    for rows in (general, particular):
        _enter(spread, list(rows.values()), list(rows))
    spread.all_rows = general
    return spread


def _positions(table: Table, key: str, listed: Names) -> list[Any]:
    """Returns each row's position on a list: a slice for All, and None for an unknown name."""
    if not table.has_key(table.sheet[key]):
        return [slice(None)] * len(table.rows)
    names = [row.values.get(key, "") for row in table.rows]
    found = {
        name: slice(None) if key == "Period" and is_all(name) else listed.find(name)
        for name in set(names)
    }
    return [found[name] for name in names]


def _refuse_duplicate(table: Table, row: Row, first: Row, log: FaultLog) -> None:
    if "Period" in table.misspelt:
        log.refuse(
            table.misspelt["Period"][0],
            "Rows repeat, because this column is not read as the period. Rename it Period.",
        )
        return
    keys = sorted((key for key in table.sheet.keys if key.name in row.values),
                  key=lambda key: table.origin_of(row, key.name).column)  # fmt: skip
    other = "Correct one" if table.has_key(table.sheet["Period"]) else "Give each row its Period"
    log.refuse(
        table.place_of(row, keys[0].name),
        f"{listing([as_text(row.values[key.name]) for key in keys])} "
        f"{'are' if keys[1:] else 'is'} already in {table.mention(first, keys[0].name)}. "
        f"{other}, or delete one of the two rows.",
    )
