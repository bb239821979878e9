"""Reads the Settings sheet, where each row has a type and a unit of its own."""

from dataclasses import replace

from xlbatch.inputs.parsing.cell_values import Unreadable, read_value
from xlbatch.inputs.parsing.conversion import Source, UnitLabel
from xlbatch.inputs.parsing.units import Units
from xlbatch.inputs.schema.columns import SETTING_LIST
from xlbatch.inputs.schema.faults import FaultLog
from xlbatch.inputs.schema.spelling import as_text, shown
from xlbatch.inputs.tables.headers import match_heading, resembled
from xlbatch.inputs.tables.rows import Figures, read_columns, refuse_blank_key, warn_of_struck_rows
from xlbatch.inputs.tables.table import Row, Table
from xlbatch.inputs.tables.totals_and_notes import drop_setting_totals


def read_settings(table: Table, log: FaultLog) -> tuple[dict[str, Row], list[Figures], Units]:
    """Returns each setting's row, the figures among them, and the units that they name.

    A row has its cell and its value under the setting's own name.
    """
    drop_setting_totals(table, log)
    warn_of_struck_rows(table, table.rows, log)
    by_name = _setting_rows(table, log)
    rows = list(by_name.values())
    words = [setting for setting in SETTING_LIST if not setting.is_number]
    read_columns(table, words, rows, Units("", ""), log)
    labels = {setting.name: str(setting.default) for setting in words}
    labels |= {name: value for row in rows for name, value in row.values.items()}
    units = Units(labels["Currency"], labels["Mass unit"])
    numbers = [setting for setting in SETTING_LIST if setting.is_number]
    return by_name, read_columns(table, numbers, rows, units, log), units


def _setting_rows(table: Table, log: FaultLog) -> dict[str, Row]:
    rows: dict[str, Row] = {}
    key = table.sheet["Setting"]
    for row in table.rows:
        place = table.place_of(row, key.name)
        if key.name not in row.cells:
            refuse_blank_key(table, row, key, log)
            continue
        label = row.cells[key.name]
        try:
            heading = match_heading(
                label if isinstance(label, str) else read_value(key, label), SETTING_LIST
            )
        except Unreadable as fault:
            log.refuse(place, str(fault))
            continue
        if heading is None:
            near = resembled(as_text(label), SETTING_LIST)
            remedy = f"If it is meant as {near.name}, rename it." if near else "Check its name."
            message = f"{shown(label)} is not a setting, and is not read. {remedy}"
            (log.warn if near else log.remark)(place, message)
        elif (name := heading.column.name) in rows:
            first = table.mention(rows[name], key.name)
            log.refuse(place, f"{name} is already set in {first}. Keep one of them.")
        else:
            labels = [UnitLabel(heading.remark, Source.HEADER, place)] if heading.remark else []
            if table.unit_column is not None and table.unit_column in row.line:
                beside = table.place_at(row.number, table.unit_column)
                labels.append(
                    UnitLabel(as_text(row.line[table.unit_column]), Source.HEADER, beside)
                )
            origin = table.origin_of(row, "Value")._replace(labels=tuple(labels))
            value = {name: row.cells["Value"]} if "Value" in row.cells else {}
            rows[name] = replace(row, cells=row.cells | value, origins={name: origin}, values={})
    return rows
