"""Reads cell grids into a checked problem, or finds all that is wrong with them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from xlbatch.cells import Grid
from xlbatch.errors import InputError
from xlbatch.inputs.arrays.building import Sheets, build_problem
from xlbatch.inputs.arrays.names import Names, check_references, list_names
from xlbatch.inputs.arrays.spreading import (
    Spread,
    spread_by_period,
    spread_list,
    spread_settings,
    spread_sizes,
)
from xlbatch.inputs.checked import ANSWER_SHEET, Inputs
from xlbatch.inputs.checks.newer_columns import NewerColumns
from xlbatch.inputs.checks.operation_warnings import warn_of_operations
from xlbatch.inputs.checks.required_sheets import check_required_sheets
from xlbatch.inputs.checks.rules import check_rules
from xlbatch.inputs.checks.warnings import warn_of_unlikely_figures
from xlbatch.inputs.layouts.choosing import find_list, find_table, own_grid
from xlbatch.inputs.layouts.figure_sheets import OtherSheets
from xlbatch.inputs.layouts.named_total import spellings_without_totals
from xlbatch.inputs.layouts.repeated_keys import repeat_blank_keys
from xlbatch.inputs.layouts.vocabulary import Vocabulary
from xlbatch.inputs.measures.choosing import choose_units
from xlbatch.inputs.measures.converting import Converter
from xlbatch.inputs.parsing.units import Units
from xlbatch.inputs.scenarios import check_scenario_rows, read_scenario_rows
from xlbatch.inputs.schema.columns import (
    BY_PERIOD,
    INPUT_SHEETS,
    LISTS,
    SCENARIOS,
    SETTINGS,
    SIZES,
    SUPPLY,
    SWEEPS,
)
from xlbatch.inputs.schema.faults import FaultLog
from xlbatch.inputs.schema.size_limits import MOST_FIGURES
from xlbatch.inputs.sweeps import SweepSheet
from xlbatch.inputs.tables.rows import read_rows
from xlbatch.inputs.tables.settings import read_settings
from xlbatch.inputs.tables.table import Row, Table
from xlbatch.inputs.tables.totals_and_notes import drop_totals_and_notes
from xlbatch.version import EDITION

__all__ = ["Inputs", "read_inputs"]


def read_inputs(
    grids: Sequence[Grid],
    sheet_names: Iterable[str] = (),
    read_sheet: Callable[[str], Grid] = Grid,
    editions: tuple[int, int] = (EDITION, EDITION),
) -> Inputs:
    """Returns the checked inputs. Raises InputError with all of their faults.

    `sheet_names` may list the workbook's other sheets, so that a misspelt one is noticed.
    `read_sheet` is called for the stored answer, and for a sheet such as Price if a table lacks
    that figure.
    `editions` are those of the first and of the last xlbatch that wrote into the workbook.
    """
    given = {grid.name: grid for grid in grids}
    others = OtherSheets(
        sorted({*sheet_names, *given}), lambda name: given.get(name) or read_sheet(name)
    )
    newer_columns = NewerColumns(editions)
    while True:
        log = FaultLog()
        try:
            inputs = _read(grids, others, newer_columns, log)
        except InputError as error:
            if not newer_columns.leave_out_more(log):
                raise newer_columns.with_hints(error, log) from None
        else:
            if not newer_columns.leave_out_other_units(log):
                return replace(inputs, stored_answer=_stored_answer(others))


def _stored_answer(others: OtherSheets) -> Grid | None:
    try:
        return others.read(ANSWER_SHEET) if ANSWER_SHEET in others.names else None
    except InputError:
        return None  # it is no input, so damage to it stops nothing


def _read(
    grids: Sequence[Grid], others: OtherSheets, newer_columns: NewerColumns, log: FaultLog
) -> Inputs:
    scenario_log = FaultLog()
    # The settings come first, because the other sheets are read against their units.
    settings = find_list(SETTINGS, own_grid(SETTINGS, grids, log), Units("", ""), log)
    newer_columns.sort_out_settings(settings, log)
    setting_rows, figures, units = read_settings(settings, log)
    tables = {SETTINGS.name: settings} | _find_tables(grids, others, units, newer_columns, log)
    scenarios = find_list(SCENARIOS, own_grid(SCENARIOS, grids, scenario_log), units, scenario_log)
    tables[SCENARIOS.name] = scenarios

    for sheet in (*LISTS, SIZES, *BY_PERIOD):
        figures += read_rows(tables[sheet.name], units, log)
    typed = [name for name, row in setting_rows.items() if name in row.cells]
    converter = Converter(
        choose_units(figures, units, typed, log), tables["Periods"], tables["Stages"]
    )
    converter.convert(figures, log)
    sheets: Sheets = {"Settings": _settings(settings, setting_rows, converter)}
    check_required_sheets(tables, sheets["Settings"]["Mode"].item(), list(others.names), log)

    names = _list_all_names(tables, log)
    _check_model_size(tables, names, log)
    for sheet in LISTS:
        sheets[sheet.name] = spread_list(tables[sheet.name], names[sheet.keys[0].name])
    sheets[SIZES.name] = spread_sizes(tables[SIZES.name], names["Stage"])
    for sheet in BY_PERIOD:
        sheets[sheet.name] = spread_by_period(tables[sheet.name], names, log)
    check_rules(sheets, log)
    read_scenario_rows(scenarios, converter, scenario_log)
    sweeps = SweepSheet(grids, converter, newer_columns.editions)
    if log.faults:
        check_scenario_rows(scenarios, sheets, converter, log, scenario_log)
        log.faults.extend(scenario_log.faults)
        if not sweeps.may_be_own:
            log.faults.extend(sweeps.log.faults)
    log.raise_faults()
    sweeps.match_rows(sheets, log)
    tables[SWEEPS.name] = sweeps.table

    problem = build_problem(sheets)
    warn_of_unlikely_figures(sheets, problem.periods.calendar_hours, log)
    warn_of_operations(sheets, log)
    warnings = tuple(log.warnings)
    return Inputs(
        problem,
        warnings,
        tuple(warning for warning in warnings if warning not in log.harmless),
        tuple(log.conversions),
        tuple(log.unread + scenario_log.unread + sweeps.log.unread),
        tuple({n: grid for table in tables.values() for n, grid in table.grids.items()}.values()),
        {sheet.name: tables[sheet.name] for sheet in INPUT_SHEETS},
        names,
        sheets,
        converter,
        scenario_log,
        sweeps,
    )


def _find_tables(
    grids: Sequence[Grid], others: OtherSheets, units: Units, newer: NewerColumns, log: FaultLog
) -> dict[str, Table]:
    """Returns the plant's tables in long form, without their totals and notes."""
    own = {s: newer.disguised(s, own_grid(s, grids, log)) for s in (*LISTS, SIZES, *BY_PERIOD)}
    tables = {sheet.name: find_list(sheet, own[sheet], units, log) for sheet in LISTS}
    spellings = spellings_without_totals(tables, own, units, log)
    for sheet in (SIZES, *BY_PERIOD):
        is_needed = sheet is not SUPPLY or bool(tables["Materials"].rows)
        words, grid = Vocabulary(sheet, spellings), own[sheet]
        tables[sheet.name] = find_table(words, grid, others if is_needed else None, units, log)
    newer.sort_out(tables, log)
    drop_totals_and_notes(tables, log)
    for sheet in (SIZES, *BY_PERIOD):
        repeat_blank_keys(tables[sheet.name], spellings)
    return tables


def _settings(table: Table, rows: dict[str, Row], converter: Converter) -> Spread:
    """Returns the settings, with the units that were chosen in place of blanks."""
    spread = spread_settings(table, rows)
    for name, unit in (("Currency", converter.units.currency), ("Mass unit", converter.units.mass)):
        spread.columns[name] = replace(spread.columns[name], default=unit)
    spread.discount_is_annual = converter.discount_is_annual
    return spread


def _list_all_names(tables: dict[str, Table], log: FaultLog) -> dict[str, Names]:
    """Returns the names on each list, by key column, and refuses the unknown names elsewhere."""
    names = {}
    for sheet in LISTS:
        source, key = tables[sheet.name], sheet.keys[0].name
        users = [tables[user.name] for user in (SIZES, *BY_PERIOD)]
        users = [table for table in users if key in table.headers]
        names[key] = list_names(source, log)
        check_references(names[key], source, users, log)
    return names


def _check_model_size(tables: dict[str, Table], names: dict[str, Names], log: FaultLog) -> None:
    products, periods = len(names["Product"].names), len(names["Period"].names)
    for key in ("Stage", "Material"):
        count = len(names[key].names)
        if products * count * periods > MOST_FIGURES:
            log.refuse(
                tables["Periods"].place_of(tables["Periods"].rows[-1], "Period"),
                f"{products:,} products × {count:,} {key.lower()}s × {periods:,} periods make "
                f"{products * count * periods:,}, and the limit is {MOST_FIGURES:,}. Use fewer, "
                "longer periods, or group similar products.",
            )
            log.raise_faults()
