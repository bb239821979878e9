"""The Scenarios sheet: each scenario's rows, applied in order to the other sheets."""

import math
from collections import defaultdict

from xlbatch.inputs.arrays.building import Sheets, build_problem
from xlbatch.inputs.checks.rules import check_rules
from xlbatch.inputs.measures.converting import Converter
from xlbatch.inputs.scenario_changes import Change, apply_change, read_change
from xlbatch.inputs.schema.columns import LISTS
from xlbatch.inputs.schema.faults import FaultLog
from xlbatch.inputs.schema.size_limits import (
    MOST_CHANGED_FIGURES,
    MOST_SCENARIO_FIGURES,
    MOST_SCENARIOS,
)
from xlbatch.inputs.schema.spelling import as_text, folded, listing, shown
from xlbatch.inputs.tables.rows import read_rows
from xlbatch.inputs.tables.table import Row, Table
from xlbatch.inputs.tables.totals_and_notes import drop_notes_among_changes
from xlbatch.plant.problem import Scenario

_PROBABILITY_TOLERANCE = 1e-6
_MOST_BROKEN_RULES = 5  # listed for one scenario: one row can break a rule in every period


def read_scenario_rows(table: Table, converter: Converter, log: FaultLog) -> None:
    """Reads the cells of the Scenarios table."""
    drop_notes_among_changes(table, log)
    converter.convert_more(read_rows(table, converter.units, log), log)


def check_scenario_rows(
    table: Table, sheets: Sheets, converter: Converter, elsewhere: FaultLog, log: FaultLog
) -> None:
    """Checks the scenarios as far as the faults of other sheets, in `elsewhere`, allow."""
    groups = _by_scenario(table)
    if not groups or not _within_limits(table, len(groups), sheets, log):
        return
    _probabilities(table, groups, log)
    faulty = {fault.sheet for fault in elsewhere.faults}
    faultless = {
        name
        for name, spread in sheets.items()
        if faulty.isdisjoint([spread.table.name, *spread.table.grids])
    }
    for row in table.rows:
        if faultless >= {row.values.get("Sheet"), *(sheet.name for sheet in LISTS)}:
            read_change(table, row, sheets, converter, log)


def _by_scenario(table: Table) -> list[list[Row]]:
    groups: dict[str, list[Row]] = defaultdict(list)
    for row in table.rows:
        if "Scenario" in row.values:
            groups[folded(row.values["Scenario"])].append(row)
    return list(groups.values())


def build_scenarios(
    table: Table, sheets: Sheets, converter: Converter, log: FaultLog
) -> list[Scenario]:
    """Builds each scenario's problem. A scenario that has a fault is left out."""
    groups = _by_scenario(table)
    if not _within_limits(table, len(groups), sheets, log):
        return []
    probabilities = _probabilities(table, groups, log)
    scenarios = []
    for rows, probability in zip(groups, probabilities, strict=True):
        name = rows[0].values["Scenario"]
        changed = _changed_sheets(table, rows, sheets, converter, log)
        if changed is not None:
            scenarios.append(Scenario(name, probability, build_problem(changed)))
    return scenarios


def _within_limits(table: Table, count: int, sheets: Sheets, log: FaultLog) -> bool:
    figures = max(sheets["Recipes"].rows.size, sheets["Ingredients"].rows.size, 1)
    for found, what, most in (
        (count, "scenarios", min(MOST_SCENARIOS, MOST_SCENARIO_FIGURES // figures)),
        (len(table.rows), "rows", MOST_CHANGED_FIGURES // figures),
    ):
        if found > most:
            log.refuse(
                table.header_of("Scenario"),
                f"There are {found:,} {what}, and the limit for a plant of this size is "
                f"{most:,}. Split them among several workbooks.",
            )
            return False
    return True


def _probabilities(table: Table, groups: list[list[Row]], log: FaultLog) -> list[float | None]:
    stated = [[row for row in rows if "Probability" in row.cells] for rows in groups]
    probabilities = [rows[0].values.get("Probability") if rows else None for rows in stated]
    if not any(stated):
        return probabilities
    is_valid = None not in probabilities and all("Scenario" in row.values for row in table.rows)
    for rows, given, probability in zip(groups, stated, probabilities, strict=True):
        name = shown(rows[0].values["Scenario"])
        if not given:
            log.refuse(
                table.place_of(rows[0], "Probability"),
                f"Probability is blank for {name}, though other scenarios have one. Give one to "
                "each scenario, or to none.",
            )
        for row in given[1:] if probability is not None else ():
            other = row.values.get("Probability", probability or 0)
            if not math.isclose(other, probability or 0):
                is_valid = False
                log.refuse(
                    table.place_of(row, "Probability"),
                    f"Probability is {as_text(other)}, but {name} has {probability:g} in "
                    f"{table.mention(given[0], 'Probability')}. Make them equal, or fill in only "
                    "the first.",
                )
    known = [probability or 0 for probability in probabilities]
    if is_valid and abs(math.fsum(known) - 1) > _PROBABILITY_TOLERANCE:
        log.refuse(
            table.place_of(stated[0][0], "Probability"),
            f"The probabilities, {listing([f'{share:g}' for share in known])}, sum to "
            f"{math.fsum(known):.7g}. Make them sum to 1, counting each scenario once; for a "
            "third, type =1/3.",
        )
    return probabilities


def _changed_sheets(
    table: Table, rows: list[Row], sheets: Sheets, converter: Converter, log: FaultLog
) -> Sheets | None:
    """Applies one scenario's rows. Returns None if a row is refused, or a rule is broken."""
    changed = dict(sheets)
    changes: list[Change] = []
    is_valid = True
    for row in rows:
        if row.cells.keys() <= {"Scenario", "Probability"}:
            continue
        change = read_change(table, row, changed, converter, log)
        spread = apply_change(change, changed[change.sheet], log) if change else None
        if change is None or spread is None:
            is_valid = False
        else:
            changed[change.sheet] = spread
            changes.append(change)
    if not is_valid:
        return None
    broken = FaultLog()
    if changes:
        check_rules(changed, broken)
    for fault in list(broken.faults)[:_MOST_BROKEN_RULES]:
        near = [change for change in changes if fault.sheet in sheets[change.sheet].table.grids]
        about = broken.faults.columns_of(fault)
        named = [change for change in near if change.column.name in about]
        log.refuse(
            (named or near or changes)[-1].place,
            f"Scenario {shown(rows[0].values['Scenario'])} breaks a rule at {fault}",
        )
    return None if broken.faults else changed
