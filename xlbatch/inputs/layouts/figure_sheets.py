"""Reads the sheets that are named for a figure, such as Price, where a table lacks that figure."""

from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from xlbatch.cells import Grid
from xlbatch.inputs.layouts.repeated_keys import repeat_blank_keys
from xlbatch.inputs.layouts.vocabulary import FIGURE, Vocabulary
from xlbatch.inputs.parsing.cell_values import is_figure
from xlbatch.inputs.schema.columns import ALL, is_input_sheet
from xlbatch.inputs.schema.faults import FaultLog, Place
from xlbatch.inputs.schema.spelling import spelling_of
from xlbatch.inputs.tables.locating import lines_of
from xlbatch.inputs.tables.table import Row, Table


class OtherSheets(NamedTuple):
    """A workbook's sheets by name, and the way to read one of them when it is needed."""

    names: Sequence[str]
    read: Callable[[str], Grid]


def read_figure_sheets(
    words: Vocabulary, wanted: Collection[str], sheets: OtherSheets, log: FaultLog
) -> dict[str, Table]:
    """Returns a table for each wanted figure that has a sheet with the right keys on it."""
    from xlbatch.inputs.layouts.long_form import read_across

    named = [
        (figure, name)
        for name in sheets.names
        if not is_input_sheet(name) and (figure := words.meanings(name).get(FIGURE))
    ]
    tables: dict[str, Table] = {}
    ranks: dict[str, int] = {}
    for figure, name in sorted(named, key=lambda pair: pair[0].rank):
        # "Price (2)" may be a copy with other figures.
        if figure.name not in wanted or figure.rank > ranks.get(figure.name, 1):
            continue
        grid, own_log = sheets.read(name), FaultLog()
        table = read_across(words, grid, lines_of(grid), own_log, figure._replace(rank=0))
        if table and figure.name in tables:
            log.refuse(
                Place(name, None),
                f'The sheets "{tables[figure.name].name}" and "{name}" both hold {figure.name}. '
                "Rename the one that is not meant.",
            )
        elif table:
            tables[figure.name], ranks[figure.name] = table, figure.rank
            log.extend(own_log)
    for figure, name in named if tables else ():
        if figure.name not in wanted and not words.sheet[figure.name].required:
            log.warn(
                Place(name, None),
                f"This sheet is not read, as {words.sheet.name} can do without {figure.name}. If "
                f"its figures are inputs, move them to {words.sheet.name}.",
            )
    return tables


def add_figure(table: Table, part: Table, words: Vocabulary) -> None:
    """Joins the rows of a figure's sheet to a table's rows that have the same keys."""

    def names_of(row: Row) -> tuple[str, ...]:
        cells = ((key.name, row.cells.get(key.name)) for key in words.keys)
        return tuple(
            words.names[key].get(spelling_of(cell), spelling_of(cell)) for key, cell in cells
        )

    repeat_blank_keys(table, words.names)
    if not table.has_key(table.sheet["Period"]):
        for row in table.rows:
            if any(is_figure(cell) or words.meanings(cell) for cell in row.cells.values()):
                row.cells["Period"] = ALL  # but not in a note, which is yet to be skipped
    rows = {names_of(row): row for row in reversed(table.rows)}
    figures = part.headers.keys() - {key.name for key in words.keys}
    for other in part.rows:
        names = names_of(other)
        if names not in rows or "" in names:
            table.rows.append(other)
        else:
            row = rows[names]
            row.origins |= {name: other.origins[name] for name in figures}
            row.cells |= {name: other.cells[name] for name in figures if name in other.cells}
    table.headers |= {k: place for k, place in part.headers.items() if k not in table.headers}
    table.grids |= part.grids
    table.blocks += part.blocks
    table.unusable |= part.unusable
