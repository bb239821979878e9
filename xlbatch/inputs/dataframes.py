"""pandas DataFrames in and out: one for each input sheet, under the sheet's name."""

import numbers
from collections.abc import Iterator, Mapping
from datetime import date, time, timedelta
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from xlbatch.cells import Grid, Value
from xlbatch.errors import Fault, InputError
from xlbatch.inputs.parsing.cell_values import NO_LIMIT
from xlbatch.inputs.reading import Inputs
from xlbatch.inputs.records import grid_of, records
from xlbatch.inputs.schema.columns import BY_PERIOD, INPUT_SHEETS, SETTINGS, SIZES, input_sheet
from xlbatch.inputs.schema.declaration import InputSheet
from xlbatch.inputs.schema.size_limits import MOST_ROWS
from xlbatch.inputs.tables.headers import match_heading

_TABLES = pd.DataFrame | pd.Series
_MOST_EXACT = 10**15  # a longer whole number is a code, which a float would round


def grids_from_frames(frames: Mapping[str, Any]) -> list[Grid]:
    """Returns a grid for each DataFrame, Series or, for Settings, dict. An index may hold keys.

    The header is row 1, so a fault in row n is about the frame's row at position n − 2. A table
    that is laid out across has its index first, and a header row for each level of its columns.
    """
    grids = []
    for name, table in frames.items():
        sheet = input_sheet(str(name))
        if sheet is not None and table is not None:
            grids.append(_grid(name, sheet, _as_frame(name, sheet, table)))
        elif sheet is None and _names_a_figure(str(name)) and isinstance(table, _TABLES):
            grids.append(_grid_across(str(name), pd.DataFrame(table).iloc[: MOST_ROWS + 1]))
        elif sheet is None:
            grids.append(Grid(str(name)))  # only its name counts, in case it is misspelt
    return grids


def _names_a_figure(name: str) -> bool:
    return any(match_heading(name, sheet.figures, synonyms=True) for sheet in BY_PERIOD)


def _as_frame(name: str, sheet: InputSheet, table: Any) -> pd.DataFrame:
    if sheet is SETTINGS and isinstance(table, Mapping | pd.Series):
        return pd.DataFrame(list(table.items()), columns=["Setting", "Value"], dtype=object)
    if isinstance(table, _TABLES):
        return pd.DataFrame(table).iloc[: MOST_ROWS + 1]  # one more, for the reader to refuse
    fault = f"{name} is a {type(table).__name__}. Pass a pandas DataFrame."
    raise InputError([Fault(name, None, fault)])


def _grid(name: str, sheet: InputSheet, frame: pd.DataFrame) -> Grid:
    header = [_label(label) for label in frame.columns]
    # Column by column, because a whole row would be cast to one type.
    columns = [frame.iloc[:, at].array for at in range(frame.shape[1])]
    found = {heading.column for text in header if (heading := match_heading(text, sheet.columns))}
    absent = [key.name for key in sheet.keys if key not in found and key.required]
    for level, label in enumerate(frame.index.names):
        keys = frame.index.get_level_values(level)
        if label is None and len(absent) == frame.index.nlevels == 1:
            label = None if isinstance(frame.index, pd.RangeIndex) else absent[0]
        if label is not None and _label(label) not in header:
            header.append(_label(label))
            columns.append(keys.array)
    if _is_across(sheet, header, frame):
        return _grid_across(name, frame)
    return grid_of(name, [header, *_rows(columns)])


def _is_across(sheet: InputSheet, header: list[str], frame: pd.DataFrame) -> bool:
    """Tells whether a frame is something else than a long table with this header."""
    if sheet in (SIZES, *BY_PERIOD):
        headings = (match_heading(text, sheet.columns, synonyms=True) for text in header)
        found = {heading.column for heading in headings if heading}
        return not found >= set(sheet.required) or all(column.listed_on for column in found)
    labels = frame.index[:100]
    return any(isinstance(text, str) and match_heading(text, sheet.figures) for text in labels)


def _grid_across(name: str, frame: pd.DataFrame) -> Grid:
    """Lays a frame out as pandas prints it."""
    index, levels = frame.index, range(frame.columns.nlevels)
    is_a_count = index.names == [None] and isinstance(index, pd.RangeIndex) and index.start == 0
    kept = [
        level
        for level, label in enumerate(index.names)
        if not is_a_count and (label is None or label not in frame.columns.get_level_values(0))
    ]
    headers = [
        [_value(index.names[at]) if level == levels[-1] else None for at in kept]
        + [_value(label) for label in frame.columns.get_level_values(level)]
        for level in levels
    ]
    columns = [index.get_level_values(level).array for level in kept]
    columns += [frame.iloc[:, at].array for at in range(frame.shape[1])]
    return grid_of(name, [*headers, *_rows(columns)])


def _rows(columns: list[Any]) -> Iterator[tuple[Value | None, ...]]:
    return zip(*([_value(entry) for entry in column] for column in columns), strict=True)


def _label(label: Any) -> str:
    """The levels of a MultiIndex header, such as ("Price", "$/kg"), read as one line."""
    return " ".join(map(str, label)) if isinstance(label, tuple) else str(label)


def _value(entry: Any) -> Value | None:
    if isinstance(entry, str):
        return str(entry)
    if pd.api.types.is_scalar(entry) and pd.isna(entry):
        return None
    if isinstance(entry, bool | np.bool_):
        return bool(entry)
    if isinstance(entry, pd.Timestamp | np.datetime64):
        return pd.Timestamp(entry).tz_localize(None).to_pydatetime(warn=False)
    if isinstance(entry, timedelta | np.timedelta64):
        return pd.Timedelta(entry).to_pytimedelta()
    if isinstance(entry, numbers.Integral) and abs(int(entry)) >= _MOST_EXACT:
        return str(entry)
    if isinstance(entry, np.float32 | np.float16):
        return float(str(entry))  # 0.1, and not 0.10000000149
    if isinstance(entry, numbers.Real | Decimal):
        return float(entry)
    return entry if isinstance(entry, date | time) else str(entry)


def frames_from_inputs(inputs: Inputs) -> dict[str, pd.DataFrame]:
    """Returns a DataFrame with every column for each sheet. A blank cell is a missing value."""
    tables = records(inputs)
    return {sheet.name: _frame(sheet, tables[sheet.name]) for sheet in INPUT_SHEETS}


def _frame(sheet: InputSheet, rows: list[dict[str, Any]]) -> pd.DataFrame:
    columns = {}
    for column in sheet.columns:
        entries = [row.get(column.name) for row in rows]
        if column.is_limit:
            entries = [np.inf if entry == NO_LIMIT else entry for entry in entries]
        numeric = column.is_number and not any(isinstance(entry, str) for entry in entries)
        columns[column.name] = pd.Series(entries, dtype=float if numeric else object)
    return pd.DataFrame(columns)
