"""Turns a sheet that is laid out across into rows of the long form, and keeps each value's cell."""

from collections import Counter
from collections.abc import Hashable

from xlbatch.cells import Grid
from xlbatch.inputs.layouts.blocks import SheetCells
from xlbatch.inputs.layouts.entries import Entry, Part, find_parts
from xlbatch.inputs.layouts.own_figures import OwnFigures
from xlbatch.inputs.layouts.vocabulary import FIGURE, Meaning, Vocabulary
from xlbatch.inputs.schema.columns import ALL, INGREDIENTS, SIZES
from xlbatch.inputs.schema.faults import FaultLog
from xlbatch.inputs.schema.size_limits import MOST_ROWS
from xlbatch.inputs.schema.spelling import as_text, listing
from xlbatch.inputs.tables.locating import TOO_MANY_ROWS
from xlbatch.inputs.tables.table import ANY_COLUMN, Line, Origin, Region, Row, Table

_IMPLIED = {INGREDIENTS: Meaning("Usage"), SIZES: Meaning("Size")}  # there, a blank means none


def read_across(
    words: Vocabulary,
    grid: Grid,
    lines: dict[int, Line],
    log: FaultLog,
    only: Meaning | None = None,
) -> Table | None:
    """Reads a sheet in any layout. Returns None if it has no figures with all of their keys.

    `only` is the figure that the sheet is named for. Without it, the result is None too for a
    plain long table, which has a reader of its own.
    """
    sheet, cells = words.sheet, SheetCells(grid, lines, words)
    table = Table(sheet, grid.name, {grid.name: grid})
    own = OwnFigures(cells, table, log)
    parts = find_parts(cells, only or _IMPLIED.get(sheet), only is not None, own, log)
    if not parts or not (only or any(map(_is_across, parts))):
        return None
    entries = [entry for part in parts for entry in part.entries]
    if sheet is SIZES:
        _number_sizes(entries)
    keys = [key.name for key in words.keys]
    rows = _rows(table, cells, keys, entries, log)
    table.rows = [row for row in rows if sheet not in _IMPLIED or row.cells.keys() - keys]
    table.blocks = [_region(grid.name, part, keys) for part in parts]
    if len(table.rows) > MOST_ROWS:
        log.refuse(table.place_of(table.rows[MOST_ROWS], ANY_COLUMN), TOO_MANY_ROWS)
        table.rows, table.unusable = [], True
    own.report()
    return table


def _is_across(part: Part) -> bool:
    """Tells whether a part is anything but keys in columns, beside one column for each figure."""
    sizes = Counter(entry.row for entry in part.entries if entry.figure.name == "Size")
    return max(sizes.values(), default=0) > 1 or any(
        entry.figure.option
        or FIGURE not in part.panel.columns[entry.column].tags
        or entry.tags.keys() - part.panel.labels.keys() != {FIGURE}
        for entry in part.entries
    )


def _number_sizes(entries: list[Entry]) -> None:
    """Adds a number to each key, so that a stage's first Size goes with its first Price."""
    counts: Counter[Hashable] = Counter()
    for entry in entries:
        counts[entry.key, entry.figure.name] += 1
        entry.key += (entry.figure.option or counts[entry.key, entry.figure.name],)


def _rows(
    table: Table, cells: SheetCells, keys: list[str], entries: list[Entry], log: FaultLog
) -> list[Row]:
    """Gathers the entries that have the same keys, and records the table's headers."""
    rows: dict[Hashable, Row] = {}
    firsts: dict[Hashable, Entry] = {}
    refused: set[Origin] = set()
    for entry in entries:
        name = entry.figure.name
        if name not in table.headers:
            for column, role in (*zip(keys, keys, strict=True), (name, FIGURE)):
                table.headers.setdefault(column, entry.tags.get(role, entry).origin.place(column))
        first = firsts.setdefault((entry.key, name), entry)
        if first is not entry:
            _refuse_duplicate(entry, first, refused, log)
            continue
        row = rows.get(entry.key) or rows.setdefault(entry.key, _new_row(entry, keys))
        row.origins[name] = entry.origin
        if (value := cells.at(entry.row, entry.column)) is not None:
            row.cells[name] = value
    return list(rows.values())


def _new_row(entry: Entry, keys: list[str]) -> Row:
    row = Row(entry.row, {}, {}, False, {ANY_COLUMN: entry.origin})
    for key in keys:
        tag = entry.tags.get(key)
        if tag is None:
            row.cells[key] = ALL
            continue
        row.origins[key] = tag.origin
        if tag.value is not None:
            row.cells[key] = tag.meaning.name if tag.meaning else tag.value
    return row


def _refuse_duplicate(entry: Entry, first: Entry, refused: set[Origin], log: FaultLog) -> None:
    """Gives one fault for each row or column that repeats another's labels."""
    pairs = [(tag.origin, first.tags.get(role, first).origin) for role, tag in entry.tags.items()]
    differing = [pair for pair in pairs if pair[0] != pair[1]] or [(entry.origin, first.origin)]
    label, earlier = differing[-1]
    if label not in refused:
        refused.add(label)
        names = [as_text(tag.value or "") for role, tag in entry.tags.items() if role != FIGURE]
        log.refuse(
            label.place(),
            f"{entry.figure.name} for {listing(names)} has two cells, {first.origin.place().cell} "
            f"and {entry.origin.place().cell}. Correct this label or the one in "
            f"{earlier.place().cell}, or delete one of the two.",
        )


def _region(sheet: str, part: Part, keys: list[str]) -> Region:
    block, panel, entries = part.block, part.panel, part.entries
    labels = {tag.origin for entry in entries for tag in entry.tags.values()}
    labels |= {tag.origin for tag in part.titles.units}
    labels = {origin for origin in labels if origin.row >= min(block.titles + block.headers)}
    headers = {origin.row for origin in labels if origin.row < block.headers[0]}
    columns = {entry.column for entry in entries} | {origin.column for origin in labels}

    across = {role for heads in panel.columns.values() for role in heads.tags}
    ways = dict.fromkeys(across, " across") | dict.fromkeys(panel.labels, " down")
    roles = dict.fromkeys(role for entry in entries for role in entry.tags if role in keys)
    figures = list(dict.fromkeys(entry.figure.name for entry in entries))
    by = listing([role.lower() + ways.get(role, "") for role in roles])
    return Region(
        sheet,
        sorted(headers.union(block.headers)),
        sorted({entry.row for entry in entries}),
        sorted(columns.union(panel.labels.values())),
        f"{listing(figures, most=20)}, by {by}",
    )
