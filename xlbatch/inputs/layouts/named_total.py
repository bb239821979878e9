"""Decides whether a list's last row, named Total or Year, is a sum or a real name.

A table that is laid out across can only be read once this is known.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

from xlbatch.cells import Grid
from xlbatch.inputs.layouts.choosing import find_table
from xlbatch.inputs.layouts.vocabulary import Spellings, Vocabulary, listed_spellings
from xlbatch.inputs.parsing.units import Units
from xlbatch.inputs.schema.columns import BY_PERIOD, LISTS
from xlbatch.inputs.schema.declaration import InputSheet
from xlbatch.inputs.schema.faults import FaultLog
from xlbatch.inputs.schema.spelling import shown, spelling_of
from xlbatch.inputs.tables.table import Row, Table
from xlbatch.inputs.tables.totals_and_notes import total_of

_AS_TYPED = 0.005  # a sum that was typed, and not calculated, may be rounded
# A real name has figures on this sheet.
_PROVED_BY = {"Period": "Market", "Product": "Recipes", "Material": "Ingredients"}


def spellings_without_totals(
    lists: Mapping[str, Table], grids: Mapping[InputSheet, Grid | None], units: Units, log: FaultLog
) -> Spellings:
    """Returns the names on the lists. A last Total is one of them if its figures are no sums."""
    totals = {table.rows[-1]: table for s in LISTS if _ends_in_total(table := lists[s.name])}
    doubtful = [row for row, table in totals.items() if not _is_sum(row, [table])]
    if doubtful:
        spellings = listed_spellings(lists, totals.keys() - set(doubtful))
        trial = {
            sheet.name: find_table(
                Vocabulary(sheet, spellings), grids[sheet], None, units, FaultLog()
            )
            for sheet in BY_PERIOD
        }
        for row in doubtful if any(table.blocks for table in trial.values()) else ():
            key = totals[row].sheet.keys[0].name
            if _has_figures(row, key, trial) and not _is_sum(row, [totals[row], *trial.values()]):
                log.warn(
                    totals.pop(row).place_of(row, key),
                    f"{shown(row.cells[key])} is read as a {key.lower()}, because its figures are "
                    "not sums of the others. If it is a total, delete it from this list.",
                )
    return listed_spellings(lists, totals)


def _ends_in_total(table: Table) -> bool:
    if len(table.rows) < 2 or "Type" in table.rows[-1].cells:
        return False
    name = spelling_of(table.rows[-1].cells.get(table.sheet.keys[0].name))
    return total_of(name) == "" or name == "year"


def _has_figures(listed: Row, key: str, tables: Mapping[str, Table]) -> bool:
    name = spelling_of(listed.cells[key])
    rows = tables[_PROVED_BY[key]].rows if key in _PROVED_BY else []
    has_hours = key != "Period" or "Hours" in listed.cells
    return has_hours and any(spelling_of(row.cells.get(key)) == name for row in rows)


def _is_sum(listed: Row, tables: Sequence[Table]) -> bool:
    """Tells whether the name sums the others in most rows of some column. Its list comes first."""
    key = tables[0].sheet.keys[0].name
    name = spelling_of(listed.cells[key])
    for table in (table for table in tables if key in table.headers):
        other_keys = [other.name for other in table.sheet.keys if other.name != key]
        for column in table.sheet.figures:
            terms, totals = defaultdict(list), {}
            for row in table.rows:
                if isinstance(figure := row.cells.get(column.name), float) and figure:
                    group = tuple(spelling_of(row.cells.get(other)) for other in other_keys)
                    if spelling_of(row.cells.get(key)) == name:
                        totals[group] = figure
                    else:
                        terms[group].append(figure)
            sums = sum(_adds_up(terms[group], total, name) for group, total in totals.items())
            if 2 * sums > len(totals):
                return True
    return False


def _adds_up(terms: list[float], total: float, name: str) -> bool:
    count = len(terms) if "average" in name else 1
    return math.isclose(sum(terms), total * count, rel_tol=_AS_TYPED)
