"""Tells a table's data from its Total rows and notes.

The other sheets help to decide: a product named Total has recipes, and a Total row has none.
"""

import math
import re
from functools import lru_cache

from xlbatch.cells import ErrorValue, Uncalculated, Value
from xlbatch.inputs.parsing.numbers import parse_duration, parse_number
from xlbatch.inputs.schema.columns import ALL, BY_PERIOD, LISTS, PERIODS, SIZES, STAGES, SWEEPS
from xlbatch.inputs.schema.faults import FaultLog
from xlbatch.inputs.schema.size_limits import MOST_NAMES
from xlbatch.inputs.schema.spelling import folded, nearest, shown, spelling_of
from xlbatch.inputs.tables.table import Row, Table
from xlbatch.inputs.tables.zero_rows import drop_zero_rows

_TOTAL = (
    r"(?:(?:grand|sub)[ -]?)?totals?|sum|σ|∑"
    # What Excel in other languages writes in the last row of a table.
    r"|summe|gesamt|(?:gesamt)?ergebnis|totale|totaal|totalt|summa|suma|итог|итого|合计|合計|汇总|集計"
)
_SUM_FORMULA = re.compile(r"=(?:SUM|SUBTOTAL)\(", re.I)
_BARE_TOTAL = re.compile(rf"\W*(?:{_TOTAL}|average)\W*")
_TOTAL_OF = re.compile(rf"(?:{_TOTAL})\b\W*(?:of |for )?(.+)|(.+?)\W*\b(?:{_TOTAL})\W*")
_NOTE = re.compile(r"(?:notes?|source|nb|n\.b|comments?)\b.*|[*#].*")
_PROSE = re.compile(rf"{_NOTE.pattern}|.*[:.!]|(?:\S+ ){{4}}.*")
UNLABELLED_SUM = (
    "This row has no name and sums those above, so it is not read. Label it Total to silence this."
)
_PROVED_BY = {"Products": "Recipes", "Stages": "Recipes", "Materials": "Ingredients"}


def drop_totals_and_notes(tables: dict[str, Table], log: FaultLog) -> None:
    """Removes Total rows and notes from the tables that describe the plant."""
    for sheet in LISTS:
        _drop_from_list(tables[sheet.name], tables, log)
        _drop_unlabelled_sum(tables[sheet.name], log)
    listed = {
        sheet.name: {spelling_of(row.cells.get(sheet.keys[0].name)) for row in table.rows} - {""}
        for sheet in LISTS
        for table in [tables[sheet.name]]
    }
    listed[PERIODS.name].add(folded(ALL))
    for sheet in (SIZES, *BY_PERIOD):
        table = tables[sheet.name]
        keys = {
            key.name: listed[key.listed_on]
            for key in sheet.keys
            if key.listed_on and table.has_key(key)
        }
        skipped = {
            row
            for key, names in keys.items()
            for odd in [_not_among(names, {row.cells.get(key) for row in table.rows})]
            if odd
            for row in table.rows
            if row.cells.get(key) in odd and _is_total_or_note(table, row, keys)
        }
        table.rows = [row for row in table.rows if row not in skipped]
        _drop_unlabelled_sum(table, log)


def drop_setting_totals(table: Table, log: FaultLog) -> None:
    """Removes Total rows from the Settings table."""
    drop_zero_rows(table, log)
    table.rows = [
        row
        for row in table.rows
        if not _is_bare_total(row.cells.get("Setting", row.cells.get("Value")))
    ]


def drop_notes_among_changes(table: Table, log: FaultLog) -> None:
    """Removes Total rows and notes from the Scenarios or the Sweeps table."""
    drop_zero_rows(table, log)
    key = table.sheet.keys[0].name

    def is_total_or_note(row: Row) -> bool:
        name = row.cells.get(key)
        if row.cells.keys() <= {key, "Probability"} and (
            _is_bare_total(name) or _has_total_label(table, row)
        ):
            return True
        if table.sheet is SWEEPS and name is None and not row.after_gap:
            return False  # it may be a row whose Sheet was forgotten
        pattern = _PROSE if row.after_gap else _NOTE
        if (
            len(row.cells) == 1
            and _has_only_words(row)
            and pattern.fullmatch(spelling_of(name) or "*")
        ):
            _warn_of_note(table, row, log)
            return True
        return False

    table.rows = [row for row in table.rows if not is_total_or_note(row)]
    _drop_unlabelled_sum(table, log)


def _not_among(names: set[str], cells: set[Value | None]) -> set[Value | None]:
    return {cell for cell in cells if spelling_of(cell) not in names}


def _is_bare_total(value: Value | None) -> bool:
    return isinstance(value, str) and total_of(value) == ""


@lru_cache(maxsize=4096)
def total_of(text: str) -> str | None:
    """Returns what a label totals: "q1" for "Q1 Total", "" for "Total", and None for other text."""
    if len(text) > 100:
        return None
    if _BARE_TOTAL.fullmatch(folded(text)):
        return ""
    label = _TOTAL_OF.fullmatch(folded(text))
    return label and (label[1] or label[2])


def _has_total_label(table: Table, row: Row) -> bool:
    """Tells whether Total stands in a column of numbers, or anywhere in a row with no name."""
    sheet = table.sheet
    if any(_is_bare_total(cell) and sheet[name].is_number for name, cell in row.cells.items()):
        return True
    names = [key.name for key in sheet.keys if not key.is_number]
    return not any(name in row.cells for name in names) and any(
        isinstance(cell, str) and total_of(cell) is not None for cell in row.line.values()
    )


def _drop_unlabelled_sum(table: Table, log: FaultLog) -> None:
    """Removes a last row that has no name and sums the rows above, as AutoSum leaves it."""
    if not table.rows:
        return
    *above, last = table.rows

    def adds_up(column: str, total: Value) -> bool:
        if isinstance(total, Uncalculated):
            return bool(_SUM_FORMULA.match(total.formula))
        terms = [cell for row in above if isinstance(cell := row.cells.get(column), float) and cell]
        return isinstance(total, float) and len(terms) > 1 and math.isclose(sum(terms), total)

    is_named = any(key.name in last.cells for key in table.sheet.keys)
    if last.line and not is_named and all(adds_up(*cell) for cell in last.cells.items()):
        table.rows = above
        log.remark(table.place_of(last, table.sheet.keys[0].name), UNLABELLED_SUM)


def _has_only_words(row: Row) -> bool:
    """Tells whether a row has no figure and no error, so that skipping it loses nothing."""
    return not any(
        isinstance(cell, int | float | ErrorValue | Uncalculated)
        or (isinstance(cell, str) and _is_figure(cell))
        for cell in row.cells.values()
    )


def _is_figure(text: str) -> bool:
    number = parse_number(text)
    return (number is not None and not number.unit.isalpha()) or parse_duration(text) is not None


def _is_total_or_note(table: Table, row: Row, listed: dict[str, set[str]]) -> bool:
    """Judges a row of a sheet that uses other sheets' names, which `listed` has by key."""
    unlisted = [
        key for key, names in listed.items() if spelling_of(row.cells.get(key)) not in names
    ]
    if not unlisted:
        return False
    named = [key for key in listed if key in row.cells]
    stands_alone = len(named) == 1 and table.sheet is not SIZES
    for key in named:
        label = row.cells[key]
        subject = total_of(label) if isinstance(label, str) else None
        if subject == "" and (key in unlisted or stands_alone):
            return True
        is_known = any(subject in names for names in listed.values())
        if subject and key in unlisted and (is_known or stands_alone):
            return True
    if _has_total_label(table, row):
        return True
    is_note = len(row.cells) == 1 or row.after_gap
    return is_note and set(named) <= set(unlisted) and _has_only_words(row)


def _drop_from_list(table: Table, tables: dict[str, Table], log: FaultLog) -> None:
    key = table.sheet.keys[0].name
    kept: list[Row] = []
    uses: dict[str, set[str]] = {}

    def used_on(name: Value) -> set[str]:
        if not uses:
            uses.update({"": set()} | _uses(key, tables))
        return uses.get(spelling_of(name), set())

    if len(table.rows) > 2 * MOST_NAMES[table.sheet.name]:
        return  # it is about to be refused
    for row in table.rows:
        name = row.cells.get(key)
        if _has_total_label(table, row) or (
            name is None and _has_only_words(row) and row.after_gap
        ):
            continue
        if isinstance(name, str) and (subject := total_of(name)) is not None:
            repeated = any(spelling_of(other.cells.get(key)) == folded(name) for other in kept)
            if (repeated and not subject) or not _is_real_name(table, row, kept, used_on(name)):
                if subject:
                    log.warn(
                        table.place_of(row, key),
                        f"{shown(name)} is taken as a Total row, and is not read. If it is a "
                        f"{key.lower()}, rename it.",
                    )
                continue
        elif isinstance(name, str) and _reads_as_note(row, key, kept) and not used_on(name):
            _warn_of_note(table, row, log)
            continue
        kept.append(row)
    table.rows = kept


def _uses(key: str, tables: dict[str, Table]) -> dict[str, set[str]]:
    """Returns, for each name, the sheets on which a complete row uses it."""
    uses: dict[str, set[str]] = {}
    for sheet in BY_PERIOD:
        others = [other.name for other in sheet.keys if other.name != key and other.required]
        for row in tables[sheet.name].rows:
            if key in row.cells and all(
                other in row.cells and not _is_bare_total(row.cells[other]) for other in others
            ):
                uses.setdefault(spelling_of(row.cells[key]), set()).add(sheet.name)
    return uses


def _is_real_name(table: Table, row: Row, above: list[Row], used_on: set[str]) -> bool:
    """Tells whether a name that looks like a total is really a period, product or the like."""
    bare = _is_bare_total(row.cells[table.sheet.keys[0].name])
    if len(table.rows) == 1:
        return bool(used_on) or table.sheet is PERIODS
    if table.sheet is PERIODS:
        return bool(used_on) and not _sums_hours(row, above)
    if table.sheet is STAGES and isinstance(row.cells.get("Type"), str):
        return True
    return _PROVED_BY[table.sheet.name] in used_on if bare else bool(used_on)


def _sums_hours(row: Row, above: list[Row]) -> bool:
    """Tells whether a period's Hours are the sum of two or more rows just above it."""
    total, running = row.cells.get("Hours"), 0.0
    for count, other in enumerate(reversed(above), 1):
        hours = other.cells.get("Hours")
        if not isinstance(hours, int | float) or not isinstance(total, int | float):
            return True  # it cannot be told, and a total is far more likely
        running += hours
        if count > 1 and math.isclose(running, total):
            return True
    return False


def _reads_as_note(row: Row, key: str, above: list[Row]) -> bool:
    """Tells whether a row is only a sentence, or stands apart, and is unlike the names above."""
    text = spelling_of(row.cells[key])
    if row.cells.keys() != {key} or not (row.after_gap or _PROSE.fullmatch(text)):
        return False
    if not _PROSE.fullmatch(text) and " " not in text:
        return False
    return nearest(text, [spelling_of(other.cells.get(key)) for other in above[-5:]]) is None


def _warn_of_note(table: Table, row: Row, log: FaultLog) -> None:
    column, text = next(iter(row.cells.items()))
    log.remark(
        table.place_of(row, column),
        f"{shown(text)} is taken as a note, and is not read. Move it above the header to "
        "silence this.",
    )
