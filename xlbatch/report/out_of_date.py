"""An ordinary formula that says whether the inputs still are what was solved.

A hidden sheet holds a copy of each input column, and for each a formula that counts the
differences. The copies stand one under another, so any inputs fit within Excel's columns. No
formula needs array entry, and in Excel 2007 and 2010 only `_name_moved` does nothing.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from xlbatch.cells import (
    DAY_ZERO,
    LAST_COLUMN,
    LAST_ROW,
    Area,
    ErrorValue,
    Grid,
    Uncalculated,
    Value,
    quoted,
)
from xlbatch.inputs.reading import Inputs
from xlbatch.inputs.schema.columns import SCENARIOS, SWEEPS, input_sheet
from xlbatch.inputs.tables.table import Region, Table
from xlbatch.sheets.edit_detection import cells_digest
from xlbatch.sheets.layout import Cell, Formula, Sheet

CURRENT = "These results match the inputs."
OUTDATED = "OUT OF DATE: the inputs have changed since these results were made. Run xlbatch again."

_READ_ONLY_BY = {SCENARIOS: "scenarios", SWEEPS: "sensitivity"}  # the job
_TOP_OF_SHEET = Area(0, 0, 999, 99)
_MOST_OTHER_HEADERS = 100
_LONGEST_RUN = 100_000  # rows that one formula compares
_WIDEST_GAP = 20  # rows that need no watching, between two that one formula compares
_NEVER_THE_SAME = (1.0, 0.0)  # bounds that no number lies between
_NO_VALUE = (ErrorValue, Uncalculated)
_DAY = timedelta(days=1)
# Recalculating or saving may change a number's last digits, and a live book rounds its times.
_NUMBER_SLACK = 1e-12
_DURATION_SLACK = timedelta(milliseconds=1) / _DAY
_MOMENT_SLACK = timedelta(seconds=1) / _DAY

# In a check, these stand for its two copies. No sheet's name can hold a bracket.
_LOW, _HIGH = "[low]", "[high]"

Copy = str | float | bool | Formula | None


class _Check(NamedTuple):
    """A formula that counts differences, with the copied cells that it compares."""

    text: str
    low: Sequence[Copy] = ()
    high: Sequence[Copy] = ()


def freshness(inputs: Inputs, job: str) -> tuple[Formula, list[Sheet]]:
    """Returns the formula to show, and the hidden sheet that it needs. Each job has its own."""
    sheet = Sheet(f"xlbatch {job} inputs", hidden=True)
    column = _lay_out(sheet, _checks(inputs, job))

    # A copy of the results keeps the edition that it was made from, and goes out of date with it.
    values = {
        place: getattr(cell.value, "value", cell.value) for place, cell in sheet.cells.items()
    }
    edition = f"Edition {cells_digest(values)}"
    sheet.cells[0, 0] = Cell(edition)
    sheet.cells[1, 0] = Cell("xlbatch keeps the solved inputs here, to tell when they change.")
    here, counts = quoted(sheet.name), Area(0, 1, 0, column).address(absolute=True)
    same = f'AND({here}!$A$1="{edition}",SUM({here}!{counts})=0)'
    return Formula(f'=IF(IFERROR({same},FALSE),"{CURRENT}","{OUTDATED}")', CURRENT), [sheet]


def _lay_out(sheet: Sheet, checks: Iterator[_Check]) -> int:
    """Fills bands of three columns: the counts, under their sum, and the low and high copies.

    Returns the last column of the last band.
    """
    column, count, top = 1, 0, 1
    for check in checks:
        if max(count + 1, top + len(check.low)) > LAST_ROW:
            column, count, top = column + 3, 0, 1
        count += 1
        copies = [check.low] if check.low == check.high else [check.low, check.high]
        low, high = (
            Area(top, c, top + len(check.low) - 1, c) for c in (column + 1, column + len(copies))
        )
        text = check.text.replace(_LOW, low.address()).replace(_HIGH, high.address())
        sheet.cells[count, column] = Cell(Formula(f"={text}", 0))
        sheet.cells[0, column] = Cell(
            Formula(f"=SUM({Area(1, column, count, column).address()})", 0)
        )
        for at, copy in enumerate(copies, column + 1):
            filled = ((row, value) for row, value in enumerate(copy, top) if value is not None)
            sheet.cells.update(((row, at), Cell(value)) for row, value in filled)
        top += len(check.low)
    return column + 2


def _checks(inputs: Inputs, job: str) -> Iterator[_Check]:
    for table in inputs.tables.values():
        if _READ_ONLY_BY.get(table.sheet, job) != job:
            continue
        if not any(input_sheet(name) for name in table.grids):
            yield _Check(f"1*ISREF({_by_name(table.sheet.name)})")
        for grid in table.grids.values():
            regions = [region for region in table.regions if region.sheet == grid.name]
            top = regions[0].header_rows[-1] if regions else 0
            yield _Check(f"1-ISREF({_by_name(grid.name)})+{_name_moved(grid, top)}")
            if regions:
                yield from _sheet_checks(grid, regions, table)
            else:
                filled = sum(
                    _is_filled(grid, *p)
                    for p in grid.cells
                    if p[0] <= _TOP_OF_SHEET.bottom and p[1] <= _TOP_OF_SHEET.right
                )
                yield _filled_differs(grid, _TOP_OF_SHEET, filled)


def _by_name(sheet: str) -> str:
    """Refers to a sheet by its name. A plain reference to an absent one would break for good."""
    name = quoted(sheet).replace('"', '""')
    return f'INDIRECT("{name}!A1")'


def _name_moved(grid: Grid, row: int) -> str:
    """References follow a sheet that is renamed, while the inputs are whatever took its name."""
    header = _reference(grid, Area(row, 0, row, LAST_COLUMN))
    return f"IFERROR(ABS(SHEET({_by_name(grid.name)})-SHEET({header})),0)"


def _sheet_checks(grid: Grid, regions: list[Region], table: Table) -> Iterator[_Check]:
    """Watches all that was read. The planner's own columns may change, all but their headers."""
    headers = {row for region in regions for row in region.header_rows}
    read = {column for region in regions for column in region.columns}
    if table.unit_column is not None and table.name == grid.name and not table.turned:
        read.add(table.unit_column)
    top = min(headers)
    data = headers.union(*(region.data_rows for region in regions))
    rows_by_column: dict[int, list[int]] = defaultdict(list)
    for row, column in grid.cells:
        if row >= top and _is_filled(grid, row, column):
            rows_by_column[column].append(row)
    widths = Counter(row for rows in rows_by_column.values() for row in rows)
    for row in sorted(headers):
        yield _filled_differs(grid, Area(row, 0, row, LAST_COLUMN), widths[row])
    others = [
        c for c in sorted(rows_by_column.keys() - read) if headers.intersection(rows_by_column[c])
    ]
    for column in others[:_MOST_OTHER_HEADERS]:
        yield from _column_checks(
            grid, column, top, sorted(headers.intersection(rows_by_column[column]))
        )
    # From row 1, a reference would be to the whole column, and take in a title put above later.
    first, last = min(top + 1, max(data)), max(data)
    below = Counter(row for column in read for row in rows_by_column[column] if row > last)
    for column in sorted(read):
        rows = sorted(rows_by_column[column])
        area = Area(first, column, LAST_ROW, column)
        yield _filled_differs(grid, area, sum(row >= first for row in rows))
        # A total's figures may change with a filter, but not its label: that makes it data.
        # A footnote, alone in its row, may change too.
        watched = [
            row
            for row in rows
            if row in data or (isinstance(grid.cells[row, column], str) and below[row] != 1)
        ]
        yield from _column_checks(grid, column, top, watched)


def _is_filled(grid: Grid, row: int, column: int) -> bool:
    return grid.cells[row, column] != ""


def _filled_differs(grid: Grid, area: Area, filled: int) -> _Check:
    """Notices new rows and columns. Unlike COUNTA, COUNTBLANK takes a formula's "" for blank."""
    cells = _reference(grid, area)
    return _Check(f"ABS(ROWS({cells})*COLUMNS({cells})-COUNTBLANK({cells})-{filled})")


def _column_checks(grid: Grid, column: int, top: int, rows: list[int]) -> Iterator[_Check]:
    """Compares each run of rows with its copy. A run must keep its distance from the header."""
    for run in _runs(grid, column, rows):
        watched = set(run)
        bounds = (
            _bounds(grid.full_text.get((row, column), grid.cells[row, column]))
            if row in watched
            else _NEVER_THE_SAME
            if (row, column) in grid.cells
            else (None, None)
            for row in range(run[0], run[-1] + 1)
        )
        low, high = zip(*bounds, strict=True)
        now = _reference(grid, Area(run[0], column, run[-1], column))
        # Text cannot be subtracted, but it can be compared, so numbers lie between two bounds.
        same_number = f"ISNUMBER({_LOW})*ISNUMBER({now})*({now}>={_LOW})*({now}<={_HIGH})"
        same_text = f"(1-ISNUMBER({_LOW}))*EXACT({now},{_LOW})"
        same = f"SUMPRODUCT({same_number}+{same_text})"
        reach = _reference(grid, Area(top, column, run[-1], column))
        moved = f"ABS(ROWS({reach})-{run[-1] - top + 1})"
        yield _Check(f"{moved}+ABS({same}-{len(run) + low.count(None)})", low, high)


def _runs(grid: Grid, column: int, rows: list[int]) -> list[list[int]]:
    """Groups the rows. A run ends at a long gap, or at an error, which would spoil its count."""
    runs: list[list[int]] = []
    for row in rows:
        if isinstance(grid.cells[row, column], _NO_VALUE):
            continue
        gap = range(runs[-1][-1] + 1, row) if runs else range(_WIDEST_GAP + 1)
        if (
            len(gap) > _WIDEST_GAP
            or row - runs[-1][0] >= _LONGEST_RUN
            or any(isinstance(grid.cells.get((other, column)), _NO_VALUE) for other in gap)
        ):
            runs.append([])
        runs[-1].append(row)
    return runs


def _bounds(value: Value | None) -> tuple[Copy, Copy]:
    """Returns the least and the most that a cell may hold and still be the same."""
    if isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.min
    if isinstance(value, timedelta):
        return value / _DAY - _DURATION_SLACK, value / _DAY + _DURATION_SLACK
    if isinstance(value, date):
        return _moment(value, -_MOMENT_SLACK), _moment(value, _MOMENT_SLACK)
    if isinstance(value, float) and float(f"{value:.12g}") != value:
        return value - abs(value) * _NUMBER_SLACK, value + abs(value) * _NUMBER_SLACK
    copy = None if isinstance(value, _NO_VALUE) else value
    return copy, copy


def _moment(value: date, slack: float) -> Formula:
    """DATE gives the right day whether the workbook counts from 1900 or from 1904."""
    midnight = datetime.combine(value, time())
    part = (value - midnight) / _DAY + slack if isinstance(value, datetime) else slack
    text = f"=DATE({value.year},{value.month},{value.day}){part:+.9f}"
    return Formula(text, (midnight - DAY_ZERO) / _DAY + part)


def _reference(grid: Grid, area: Area) -> str:
    return f"{quoted(grid.name)}!{area.address(absolute=True)}"
