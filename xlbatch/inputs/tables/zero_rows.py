"""Skips the rows of zeros that formulas give where they link to empty cells."""

from datetime import datetime, time, timedelta

from xlbatch.cells import Value
from xlbatch.inputs.schema.faults import FaultLog, Place
from xlbatch.inputs.tables.table import Table

# 0 as each number format delivers it.
_ZEROS = (0.0, time(), timedelta(), datetime(1899, 12, 30), datetime(1904, 1, 1))


def is_zero(value: Value | None) -> bool:
    """Tells whether a cell holds the number 0, however it is formatted."""
    return value in _ZEROS and value is not False


def drop_zero_rows(table: Table, log: FaultLog) -> None:
    """Removes each row whose keys and figures are all 0, unless it starts a count: 0, 1, 2."""
    key = next((key.name for key in table.sheet.keys if key.required), "")
    zeros = {
        row
        for row, following in zip(table.rows, [*table.rows[1:], None], strict=False)
        if type(row.cells.get(key)) is not str
        and is_zero(row.cells.get(key))
        and all(map(is_zero, row.cells.values()))
        and not (following and following.cells.get(key) == 1)
    }
    if zeros:
        first = next(row for row in table.rows if row in zeros)
        warn_of_zero_rows(table.place_of(first, key), len(zeros), log)
        table.rows = [row for row in table.rows if row not in zeros]


def warn_of_zero_rows(first: Place, count: int, log: FaultLog) -> None:
    """Says that rows of zeros were skipped."""
    others = f" So are {count - 1:,} more like it." if count > 1 else ""
    log.remark(
        first,
        "This row holds only zeros, as formulas give when they link to empty cells, so it is "
        f"skipped.{others}",
    )
