"""Finds a table's header among a sheet's rows, and the declared columns in it."""

from itertools import groupby

from xlbatch.cells import Area
from xlbatch.inputs.parsing.conversion import Source, UnitLabel
from xlbatch.inputs.parsing.units import Units, is_own_unit
from xlbatch.inputs.schema.declaration import Column, InputSheet
from xlbatch.inputs.schema.faults import FaultLog
from xlbatch.inputs.schema.spelling import listing, shown
from xlbatch.inputs.tables.headers import Heading, match_heading
from xlbatch.inputs.tables.table import Line, Table


def read_header(
    table: Table, lines: dict[int, Line], merged: list[Area], units: Units, log: FaultLog
) -> tuple[Line, set[int]]:
    """Finds the header, and records the position of each declared column in `table`.

    Returns the header, and the rows further down that only repeat it.
    """
    sheet = table.sheet
    headings = _heading_rows(sheet, lines)
    if not headings:
        names = listing([column.name for column in sheet.required])
        first = min(lines)
        log.refuse(
            table.place_at(first, min(lines[first])),
            f"No header was found on this sheet. Put a row with {names} above the table, or "
            "rename the sheet if it is not meant for xlbatch.",
        )
        table.unusable = True
        return {}, set()
    best = max(headings, key=lambda row: _fit(headings[row], row))
    row, header = best, lines[best]
    for top in (best, best - 1):
        stacked = _stacked(sheet, lines, top, best, merged)
        if len(_named(sheet, stacked)) > len(_named(sheet, header)):
            row, header = top + 1, stacked
    if header is not lines[best]:
        headings.pop(row - 1, None)
        table.header_height = 2
    table.header_row = table.bottom = row
    kept = _without_side_tables(table, header, log)
    own = headings[row] = _headings(sheet, kept)
    _place_columns(table, kept, _with_synonyms(sheet, kept, own), units, log)
    return kept, _other_tables(table, headings, log)


def _heading_rows(sheet: InputSheet, lines: dict[int, Line]) -> dict[int, dict[int, Heading]]:
    """Returns the headings in each row that has any. Each distinct text is matched only once."""
    texts = {cell for line in lines.values() for cell in line.values() if type(cell) is str}
    for synonyms in (False, True):
        found = {text for text in texts if match_heading(text, sheet.columns, synonyms)}
        rows = [row for row, line in lines.items() if not found.isdisjoint(line.values())]
        headings = {row: _headings(sheet, lines[row], synonyms) for row in rows}
        if headings:
            break
    return headings


def _with_synonyms(
    sheet: InputSheet, header: Line, headings: dict[int, Heading]
) -> dict[int, Heading]:
    """Adds other names for the required columns that the header lacks, such as Selling price."""
    lacking = set(sheet.required) - {heading.column for heading in headings.values()}
    others = _headings(sheet, header, synonyms=True)
    return {at: found for at, found in others.items() if found.column in lacking} | headings


def _headings(sheet: InputSheet, line: Line, synonyms: bool = False) -> dict[int, Heading]:
    return {
        position: heading
        for position, value in line.items()
        if isinstance(value, str) and (heading := match_heading(value, sheet.columns, synonyms))
    }


def _named(sheet: InputSheet, line: Line) -> set[Column]:
    return {heading.column for heading in _headings(sheet, line).values()}


def _fit(headings: dict[int, Heading], row: int) -> tuple[int, int, int, int]:
    """Scores a row as the header: the first of the rows that name the most columns wins."""
    columns = {heading.column for heading in headings.values()}
    certain = any(heading.certain for heading in headings.values())
    return sum(column.required for column in columns), len(columns), certain, -row


def _stacked(
    sheet: InputSheet, lines: dict[int, Line], top: int, best: int, merged: list[Area]
) -> Line:
    """Joins two rows into one header: Max over stock, or Stock over both Min and Max.

    One of the two is the `best` single row. The result is empty if the other row holds data.
    """
    upper, lower = lines.get(top, {}), lines.get(top + 1, {})
    if not all(isinstance(cell, str) for cell in (*upper.values(), *lower.values())):
        return {}
    tall = {area.left for area in merged if area.top == top < area.bottom}
    header: Line = {}
    group = ""  # the upper text holds until the next one
    for at in sorted(upper.keys() | lower.keys()):
        above, below = str(upper.get(at, "")), str(lower.get(at, ""))
        group = above or group
        if not below:
            if top == best or at in tall:
                header[at] = above
            continue
        readings = (f"{above} {below}".strip(), below, f"{below} {group}", f"{group} {below}")
        name = next((text for text in readings if match_heading(text, sheet.columns)), None)
        if name is None and top == best and match_heading(above, sheet.columns):
            return {}
        header[at] = name or below
    return header


def _without_side_tables(table: Table, header: Line, log: FaultLog) -> Line:
    """Leaves out a smaller table beside ours, such as totals by product."""
    sheet = table.sheet
    runs = groupby(enumerate(sorted(header)), lambda pair: pair[1] - pair[0])
    blocks = [{at: header[at] for _, at in run} for _, run in runs]
    whole = [named for block in blocks if (named := _named(sheet, block)) >= set(sheet.required)]
    kept: Line = {}
    for block in blocks:
        named, keys = _named(sheet, block), set(sheet.keys)
        is_rival = named in whole and not named <= keys
        if named & keys and not is_rival and any(named < other for other in whole):
            log.warn(
                table.place_at(table.header_row, min(block)),
                "The table that starts here is taken as your own, and is not read.",
            )
        else:
            kept |= block
    return kept


def _place_columns(
    table: Table, header: Line, headings: dict[int, Heading], units: Units, log: FaultLog
) -> None:
    ranks = {at: _preference(heading, units) for at, heading in headings.items()}
    for position in sorted(headings, key=lambda at: (ranks[at], at)):
        column, remark, _ = headings[position]
        place = table.place_at(table.header_row, position)
        first = table.positions.get(column.name)
        if first is None:
            table.add_column(column.name, position)
            if remark:
                table.labels[column.name] = (UnitLabel(remark, Source.HEADER, place),)
            continue
        both = (
            f"{shown(header[position])} and {shown(header[first])} in "
            f"{table.headers[column.name].cell} both name the {column.name} column."
        )
        if ranks[position] == ranks[first]:
            log.refuse(place, f"{both} Rename or delete the one that is not meant.")
        else:
            log.warn(place, f"{both} This one is taken as your own, and is not read.")


def _preference(heading: Heading, units: Units) -> int:
    """Ranks rival headers, lowest first: Hours, then "Hours per day", then "Hours (last year)"."""
    column, remark, certain = heading
    if not certain:
        return 2
    return int(bool(remark) and not is_own_unit(remark, column, units))


def _other_tables(table: Table, headings: dict[int, dict[int, Heading]], log: FaultLog) -> set[int]:
    """Returns the rows that repeat the header, and reports any second table."""
    own = headings[table.header_row]
    layout = {at: heading.column for at, heading in own.items()}
    repeats = set()
    for row, found in headings.items():
        columns = {at: heading.column for at, heading in found.items()}
        if row == table.header_row or not set(table.sheet.required) <= set(columns.values()):
            continue
        place = table.place_at(row, min(found))
        certain = any(heading.certain for heading in found.values())
        if row > table.header_row and found == own and certain:
            repeats.add(row)
            table.repeats_header = True
            log.remark(place, "The header is repeated. The rows below are read as well.")
        elif len(set(columns.values())) < 2:
            continue
        elif columns.keys() & layout.keys():
            table.unusable = True
            log.refuse(
                place,
                f"This row and row {table.header_row + 1} both head a {table.sheet.name} table. "
                "Keep one table on this sheet, and move the other to a sheet of your own.",
            )
        else:
            log.warn(
                place,
                f"This second table is not read, only the one in row {table.header_row + 1}.",
            )
    return repeats
