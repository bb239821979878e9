"""Finds each input table in whatever layout it has. The long form is always tried first."""

from collections import defaultdict
from collections.abc import Collection, Sequence

from xlbatch.cells import Grid
from xlbatch.inputs.layouts.figure_sheets import OtherSheets, add_figure, read_figure_sheets
from xlbatch.inputs.layouts.vocabulary import FIGURE, Vocabulary
from xlbatch.inputs.parsing.cell_values import is_figure
from xlbatch.inputs.parsing.units import Units
from xlbatch.inputs.schema.columns import BY_PERIOD, EXTRACTION, INGREDIENTS, input_sheet
from xlbatch.inputs.schema.declaration import InputSheet
from xlbatch.inputs.schema.faults import FaultLog, Place
from xlbatch.inputs.schema.size_limits import MOST_ROWS
from xlbatch.inputs.tables.headers import match_heading
from xlbatch.inputs.tables.locating import find_long_table, lines_of
from xlbatch.inputs.tables.table import Line, Table
from xlbatch.inputs.tables.unread import refuse_absent_column


def own_grid(sheet: InputSheet, grids: Sequence[Grid], log: FaultLog) -> Grid | None:
    """Returns the grid that has an input sheet's name, and refuses a second one."""
    own = [grid for grid in grids if input_sheet(grid.name) is sheet]
    for other in own[1:]:
        log.refuse(
            Place(other.name, None),
            f'The sheets "{own[0].name}" and "{other.name}" both count as {sheet.name}. '
            "Rename the one that is not meant.",
        )
    return own[0] if own else None


def find_list(sheet: InputSheet, grid: Grid | None, units: Units, log: FaultLog) -> Table:
    """Finds a table with one key, such as Periods. Its headers may run down the sheet."""
    if grid is None:
        return Table(sheet, sheet.name)
    lines, own_log = lines_of(grid), FaultLog()
    table = find_long_table(sheet, grid, lines, units, own_log)
    names = (cell for row in table.rows[:2] for cell in row.line.values())
    if own_log.faults or any(type(n) is str and match_heading(n, sheet.figures) for n in names):
        turned_log = FaultLog()
        turned = find_long_table(sheet, grid, _turned(sheet, lines), units, turned_log, turned=True)
        if not turned_log.faults and len(turned.headers) > len(table.headers) and turned.rows:
            table, own_log = turned, turned_log
    log.extend(own_log)
    return table


def _turned(sheet: InputSheet, lines: dict[int, Line]) -> dict[int, Line]:
    """Swaps rows and columns. Without a key header, the names are above the first figure."""
    turned: dict[int, Line] = defaultdict(dict)
    for row, line in lines.items():
        for column, value in line.items():
            turned[column][row] = value
    found = {
        column: {
            row: h.column
            for row, c in line.items()
            if type(c) is str and (h := match_heading(c, sheet.columns, True))
        }
        for column, line in turned.items()
    }
    column = max(found, key=lambda column: len(found[column]))
    if (
        found[column]
        and sheet.keys[0] not in found[column].values()
        and min(found[column]) - 1 in lines
    ):
        turned[column][min(found[column]) - 1] = sheet.keys[0].name
    return dict(turned)


def find_table(
    words: Vocabulary, grid: Grid | None, others: OtherSheets | None, units: Units, log: FaultLog
) -> Table:
    """Finds a table that uses the names on the lists, such as Market.

    A figure that it cannot do without is looked for among the `others`, if they are given.
    """
    sheet = words.sheet
    lines = lines_of(grid) if grid else {}
    table, own_log = _read(words, grid, lines, units, ())
    wanted = _lacking(table) if sheet in BY_PERIOD else []
    if others and wanted and (parts := read_figure_sheets(words, wanted, others, log)):
        table, own_log = _read(words, grid, lines, units, parts.keys())
        if not table.rows and not table.unusable:
            name = grid.name if grid else next(iter(parts.values())).name
            table, own_log = Table(sheet, name, table.grids), FaultLog()
        for part in parts.values():
            add_figure(table, part, words)
    log.extend(own_log)
    if table.blocks and not table.positions:
        for column in sheet.required:
            if column.name not in table.headers:
                refuse_absent_column(table, column, table.next_free_place, log)
    return table


def _read(
    words: Vocabulary,
    grid: Grid | None,
    lines: dict[int, Line],
    units: Units,
    elsewhere: Collection[str],
) -> tuple[Table, FaultLog]:
    log, across_log = FaultLog(), FaultLog()
    if grid is None:
        return Table(words.sheet, words.sheet.name), log
    table = find_long_table(words.sheet, grid, lines, units, log, elsewhere=elsewhere)
    is_whole = not log.faults and not (set(_lacking(table)) - set(elsewhere) and table.rows)
    if not 0 < len(lines) <= MOST_ROWS or (is_whole and not _may_be_across(table, lines, words)):
        return table, log
    has_rows = max(lines) > table.header_row or any(map(is_figure, lines[max(lines)].values()))
    if not is_whole and table.headers and not has_rows:
        return Table(words.sheet, grid.name, table.grids), across_log
    from xlbatch.inputs.layouts.long_form import read_across  # late: a long table needs none of it

    across = read_across(words, grid, lines, across_log)
    if across is None or (is_whole and not _says_more(across, table)):
        return table, log
    return across, across_log


def _lacking(table: Table) -> list[str]:
    """Returns the figures that a table would be refused without: all, if there is no table."""
    sheet = table.sheet
    if sheet is INGREDIENTS:
        return ["Usage"] if table.rows and not {"Usage", *EXTRACTION} & table.headers.keys() else []
    if not table.rows:
        return [] if table.unusable else [column.name for column in sheet.figures]
    required = (column.name for column in sheet.figures if column.required)
    return [name for name in required if name not in table.headers or name in table.lacking]


def _may_be_across(table: Table, lines: dict[int, Line], words: Vocabulary) -> bool:
    """Tells whether a table that has every header may still have keys in or between its headers."""
    keys = [table.positions.get(key.name) for key in words.keys]
    known = set(table.positions.values())
    cells = [
        cell
        for row in (table.header_row, table.header_row + 1)
        if row == table.header_row or not any(at in lines.get(row, {}) for at in keys)
        for at, cell in lines.get(row, {}).items()
        if at not in (known if row == table.header_row else keys)
    ]
    has_names = any(words.meanings(cell).keys() - {FIGURE} for cell in cells)
    return has_names or (table.repeats_header and "Period" not in table.headers)


def _says_more(across: Table, long: Table) -> bool:
    has_periods = any(row.origins.get("Period") for row in across.rows)
    gained = across.headers.keys() - long.headers.keys() - (set() if has_periods else {"Period"})
    return bool(gained) and long.headers.keys() <= across.headers.keys()
