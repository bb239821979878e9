"""Finds a table that has a header over each column, and gathers the cells under each."""

import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Collection

from xlbatch.cells import Area, ErrorValue, Grid, Uncalculated
from xlbatch.inputs.parsing.cell_values import is_blank
from xlbatch.inputs.parsing.conversion import Source, UnitLabel
from xlbatch.inputs.parsing.unit_labels import is_unit, names_an_amount
from xlbatch.inputs.parsing.units import Units
from xlbatch.inputs.schema.declaration import InputSheet
from xlbatch.inputs.schema.faults import FaultLog
from xlbatch.inputs.schema.size_limits import MOST_ROWS
from xlbatch.inputs.schema.spelling import shown
from xlbatch.inputs.tables.header_row import read_header
from xlbatch.inputs.tables.headers import heads_units, match_heading
from xlbatch.inputs.tables.table import Line, Row, Table
from xlbatch.inputs.tables.unread import (
    holds_figures,
    list_unread,
    note_misspelling,
    refuse_absent_column,
    warn_of_misspelling,
)
from xlbatch.inputs.tables.zero_rows import drop_zero_rows

TOO_MANY_ROWS = (
    f"The table has more than {MOST_ROWS:,} rows. Use All for figures that do not change by "
    "period, and keep other data on a sheet of your own."
)


def lines_of(grid: Grid) -> dict[int, Line]:
    """Returns the cells that are not blank, by row and column."""
    lines: dict[int, Line] = defaultdict(dict)
    blanks = {cell for cell in set(grid.cells.values()) if type(cell) is str and is_blank(cell)}
    for (row, column), value in grid.cells.items():
        if not blanks or value not in blanks:
            lines[row][column] = value
    return dict(lines)


def find_long_table(
    sheet: InputSheet,
    grid: Grid,
    lines: dict[int, Line],
    units: Units,
    log: FaultLog,
    turned: bool = False,
    elsewhere: Collection[str] = (),
) -> Table:
    """Reads a sheet's table. With `turned`, `lines` are the sheet's columns.

    `elsewhere` names the required columns that other sheets give.
    """
    table = Table(sheet, grid.name, {grid.name: grid}, turned=turned)
    if not lines:
        return table
    merged = [Area(a.left, a.top, a.right, a.bottom) if turned else a for a in grid.merged]
    header, repeats = read_header(table, lines, merged, units, log)
    if not header:
        return table
    numbers = sorted(row for row in lines if row > table.header_row and row not in repeats)
    others = {at: text for at, text in header.items() if at not in table.positions.values()}
    _take_period_synonym(table, others, [lines[number] for number in numbers])
    _check_other_headers(table, others, max(header) + 1, elsewhere, log)
    if not table.unusable:
        _gather_rows(table, lines, numbers, log)
        _take_units_row(table)
        _note_units_nearby(table, lines, others)
        _fill_merged(table, lines, merged)
        drop_zero_rows(table, log)
        _check_figures_across(table, lines, merged, log)
        _list_unread_columns(table, lines[table.header_row] | header, log)
    return table


def _take_period_synonym(table: Table, others: Line, body: list[Line]) -> None:
    """Reads a column such as Month as the Period, if the rows would otherwise repeat."""
    periods = tuple(key for key in table.sheet.keys if key.name == "Period")
    found = [at for at, text in others.items() if match_heading(str(text), periods, synonyms=True)]
    if len(found) == 1 and "Period" not in table.positions:
        keys = [table.positions.get(key.name, -1) for key in table.sheet.keys]
        named = [tuple(line.get(at) for at in keys) for line in body if found[0] in line]
        if len(set(named)) < len(named) or len(named) > sum(any(names) for names in named):
            table.add_column("Period", found[0])
            del others[found[0]]


def _check_other_headers(
    table: Table, others: Line, free: int, elsewhere: Collection[str], log: FaultLog
) -> None:
    """Reports the headers that were not understood, and the columns that were not found."""
    absent = [column for column in table.sheet.columns if column.name not in table.positions]
    places = {table.place_at(table.header_row, at): at for at in sorted(others)}
    for place, at in places.items():
        if isinstance(others[at], ErrorValue | Uncalculated) and absent:
            log.refuse(place, f"This header is {shown(others[at])}. Type the column's name.")
        note_misspelling(table, others[at], place, log)
    for column in (column for column in absent if column.required):
        likely = table.misspelt.get(column.name)
        if column.name in elsewhere:
            if likely:
                warn_of_misspelling(likely[1], [column], likely[0], log)
            continue
        refuse_absent_column(
            table, column, table.place_at(table.header_row, free), log, others.values()
        )
        table.lacking.append(column.name)
        if likely:  # so that the faults under it are found in the same pass
            table.add_column(column.name, places[likely[0]])
        elif column.key:
            table.unusable = True


def _gather_rows(table: Table, lines: dict[int, Line], numbers: list[int], log: FaultLog) -> None:
    positions = list(table.positions.items())
    for number in numbers:
        line = lines[number]
        cells = {name: line[at] for name, at in positions if at in line}
        if not cells:
            continue
        if len(table.rows) == MOST_ROWS:
            log.refuse(table.next_free_place, TOO_MANY_ROWS)
            table.rows, table.unusable = [], True
            return
        table.rows.append(Row(number, line, cells, number > table.bottom + 1))
        table.bottom = number


def _take_units_row(table: Table) -> None:
    """Takes the units from a row of their own, under the header."""
    if not table.rows:
        return
    row = table.rows[0]
    stated = {name: text for name, text in row.cells.items() if text not in ("-", "–", "[-]")}
    titles = [name for name, text in stated.items() if table.sheet[name].key and heads_units(text)]
    if len(titles) < len(stated):
        stated = {name: text for name, text in stated.items() if name not in titles}
    if all(
        isinstance(text, str) and table.sheet[name].is_number and is_unit(text)
        for name, text in stated.items()
    ):
        del table.rows[0]
        for name, text in stated.items():
            label = UnitLabel(str(text), Source.HEADER, table.place_of(row, name))
            table.labels[name] = (*table.labels.get(name, ()), label)


def _note_units_nearby(table: Table, lines: dict[int, Line], others: Line) -> None:
    """Notes the units in a title, or in a Unit column, which may be meant for any column."""
    table.unit_column = next((at for at, text in others.items() if heads_units(text)), None)
    top = table.header_row - table.header_height + 1
    cells = [(number, at) for number in lines if number < top for at in lines[number]]
    if table.unit_column is not None:
        cells += [(row.number, table.unit_column) for row in table.rows]
    texts = {lines[number].get(at): (number, at) for number, at in reversed(cells)}
    for text, cell in texts.items():
        if not isinstance(text, str):
            continue
        # A title such as "Sizes (m³)" is about one column, and is as good as its header.
        singular = re.sub(r"^(\w+)s\b", r"\1", text)
        heading = match_heading(text, table.sheet.columns) or match_heading(
            singular, table.sheet.columns
        )
        if heading and cell[0] < top and heading.column.is_number and is_unit(heading.remark):
            columns, label = [heading.column], UnitLabel(heading.remark, Source.HEADER)
        elif names_an_amount(text):
            columns, label = list(table.sheet.columns), UnitLabel(text, Source.NOTE)
        else:
            continue
        for name in (column.name for column in columns if column.dimension):
            own = table.labels.get(name, ())
            table.labels[name] = (label._replace(place=table.place_at(*cell)), *own)
        if label.source is Source.HEADER:
            table.header_height = max(table.header_height, table.header_row - cell[0] + 1)


def _fill_merged(table: Table, lines: dict[int, Line], merged: list[Area]) -> None:
    """A merged cell holds for each of its rows; a figure, for each of its columns too."""
    numbers = [row.number for row in table.rows]
    figures = [table.positions.get(column.name) for column in table.sheet.figures]
    for top, left, bottom, right in merged:
        value = lines.get(top, {}).get(left)
        if top <= table.header_row or value is None:
            continue
        for name, at in table.positions.items():
            if at == left or (left < at <= right and left in figures and at in figures):
                for row in table.rows[bisect_left(numbers, top) : bisect_right(numbers, bottom)]:
                    row.cells[name], row.origins[name] = value, table.origin_at(top, left, name)


def _check_figures_across(
    table: Table, lines: dict[int, Line], merged: list[Area], log: FaultLog
) -> None:
    """Reports figures side by side under one header, of which only the first would be read."""
    top = table.header_row
    headed = lines[top].keys() | lines.get(top - 1, {}).keys()
    spanning = {a.left for a in merged if a.top <= top <= a.bottom and a.left < a.right}
    for name, at in table.positions.items():
        if at + 1 in headed or not table.sheet[name].is_number:
            continue
        beside = [row.line[at + 1] for row in table.rows if at + 1 in row.line and at in row.line]
        figures = sum(type(cell) is float for cell in beside)
        place = table.headers[name]
        remedy = f"If they are more of {name}, put its name or period over each."
        if figures and at in spanning:
            log.refuse(
                place,
                f"{name} is merged over several columns of figures. {remedy} If not, unmerge it.",
            )
        elif figures and 2 * figures > sum(type(row.line.get(at)) is float for row in table.rows):
            log.warn(
                place,
                f"The figures to the right of {name} have no header, and are not read. {remedy}",
            )


def _list_unread_columns(table: Table, header: Line, log: FaultLog) -> None:
    wider = (row.line for row in table.rows if len(row.line) > len(row.cells) or row.origins)
    for at in sorted(set().union(*wider) - set(table.positions.values())):
        if holds_figures(row.line.get(at) for row in table.rows):
            list_unread(table, header.get(at), table.place_at(table.header_row, at), log)
