"""Reports the headers that were not understood, and the columns that were not found."""

from collections.abc import Iterable, Sequence

from xlbatch.cells import Value
from xlbatch.inputs.parsing.cell_values import is_figure
from xlbatch.inputs.schema.declaration import Column
from xlbatch.inputs.schema.faults import FaultLog, Place, Unread
from xlbatch.inputs.schema.spelling import as_text, listing, shown
from xlbatch.inputs.tables.headers import match_heading, possible_meanings
from xlbatch.inputs.tables.table import Table


def holds_figures(cells: Iterable[Value | None]) -> bool:
    """Tells whether at least half of the filled cells are figures."""
    filled = [cell for cell in cells if cell is not None]
    return bool(filled) and 2 * sum(map(is_figure, filled)) >= len(filled)


def note_misspelling(table: Table, text: Value | None, place: Place, log: FaultLog) -> None:
    """Remembers a header that may mean an absent column, and warns if nothing else will say so."""
    meanings = _absent_meanings(table, text)
    for column in meanings:
        table.misspelt.setdefault(column.name, (place, as_text(text or "")))
    if text and meanings and not any(column.required for column in meanings):
        warn_of_misspelling(text, meanings, place, log)


def warn_of_misspelling(
    text: Value, meanings: Sequence[Column], place: Place, log: FaultLog
) -> None:
    """Warns that a column is not read, and says what to call it."""
    remedy = f"If it is meant as {meanings[0].name}, rename it."
    log.warn_of_misspelling(
        place._replace(column=meanings[0].name),
        f"The column {shown(text)} is not read. {_question(meanings) or remedy}",
    )


def list_unread(table: Table, text: Value | None, place: Place, log: FaultLog) -> None:
    """Lists a column of figures as not read, with the absent columns that it may mean."""
    names = [column.name for column in _absent_meanings(table, text)]
    header = "" if text is None else as_text(text)[:200]
    log.unread.append(Unread(place.sheet, place.cell, header, listing(names, "or") or None))


def refuse_absent_column(
    table: Table, column: Column, free: Place, log: FaultLog, others: Iterable[Value] = ()
) -> None:
    """Refuses a table that lacks a required column: at a likely header, or else at `free`.

    `others` are headers that were not understood, beyond those already listed as unread.
    """
    place, text = table.misspelt.get(column.name, (free, ""))
    needed = f"the sheet needs {listing([needed.name for needed in table.sheet.required])}."
    remedy = f"Rename {shown(text)}: {needed}" if text else f"Add it: {needed}"
    headers = [*others, *(one.header for one in log.unread if one.sheet == place.sheet)]
    unread = list(dict.fromkeys(shown(header) for header in headers if header))
    if unread and not text:
        remedy += f" If it is there as {listing(unread, 'or')}, rename that."
    if question := _question(_absent_meanings(table, text)):
        remedy = f"{shown(text)} is not read. {question}"
    is_long = bool(table.positions)
    lack = f"The header has no {column.name} column" if is_long else f"There is no {column.name}"
    log.refuse(place._replace(column=column.name), f"{lack}. {remedy}")


def _absent_meanings(table: Table, text: Value | None) -> list[Column]:
    if not isinstance(text, str) or match_heading(text, table.sheet.columns):
        return []
    absent = [column for column in table.sheet.columns if column.name not in table.headers]
    return possible_meanings(text, absent)


def _question(meanings: Sequence[Column]) -> str:
    names = listing([column.name for column in meanings], "or")
    return f"Does it mean {names}? Rename it to say which." if len(meanings) > 1 else ""
