"""Which input sheets a workbook must have, and which of its sheets may be meant as one."""

import re
from collections.abc import Sequence

from xlbatch.errors import InputError
from xlbatch.inputs.schema import columns
from xlbatch.inputs.schema.columns import INPUT_SHEETS
from xlbatch.inputs.schema.faults import FaultLog, Place
from xlbatch.inputs.schema.spelling import folded, listing, nearest, shown
from xlbatch.inputs.tables.table import Table
from xlbatch.plant.problem import Mode


def check_required_sheets(
    tables: dict[str, Table], mode: Mode | None, sheet_names: list[str], log: FaultLog
) -> None:
    """Refuses a needed sheet that is absent or empty, and warns of a misspelt sheet name."""
    if not any(map(columns.is_input_sheet, sheet_names)):
        raise no_input_sheets(sheet_names)
    needed = {sheet.name for sheet in INPUT_SHEETS if sheet.needed == "Always"}
    has_ranges = any({"Min size", "Max size"} & row.cells.keys() for row in tables["Stages"].rows)
    if mode is Mode.DESIGN and not has_ranges:
        needed.add("Sizes")
    if tables["Materials"].rows:
        needed.add("Supply")
    if tables["Supply"].rows or tables["Ingredients"].rows:
        needed.add("Materials")
    other_names = [name for name in sheet_names if not columns.is_input_sheet(name)]
    present = set(map(columns.input_sheet, sheet_names))
    for name, table in tables.items():
        alike = [] if table.sheet in present else _similar_names(name, other_names)
        if name in needed and not table.rows and not table.unusable:
            table.unusable = True
            header = listing([column.name for column in table.sheet.required])
            if table.sheet in present:
                fault = f"The {name} sheet has no rows. Fill in at least one, with {header}."
            else:
                remedy = f"Rename {shown(alike[0])}, or add" if alike else "Add"
                fault = f"There is no {name} sheet. {remedy} one with {header} in its header."
            log.refuse(table.next_free_place, fault)
        for other in alike:
            remedy = f"If it is meant as {name}, rename it."
            log.warn(Place(other, None), f"The sheet {shown(other)} is not read. {remedy}")


def _similar_names(name: str, others: Sequence[str]) -> list[str]:
    """Returns the sheets that may be meant as an absent one, the likeliest first."""
    near = nearest(name, others, likeness=0.82) if others else None
    longer = [other for other in others if other != near and _is_longer_name(other, name)]
    return [near, *longer] if near else longer


def no_input_sheets(sheet_names: Sequence[str]) -> InputError:
    """Returns the error for a workbook that has no input sheet, with a hint if some look alike."""
    renamings = [
        f"{shown(other)} to {sheet.name}"
        for sheet in INPUT_SHEETS
        for other in sheet_names
        if _is_longer_name(other, sheet.name)
    ]
    remedy = "`xlbatch new` adds them to it."
    if renamings:
        remedy = f"Rename {listing(renamings, most=len(INPUT_SHEETS))}. Or else, {remedy}"
    return InputError(
        "This workbook has none of the input sheets, such as Periods, Products and Stages. "
        + remedy
    )


def _is_longer_name(other: str, name: str) -> bool:
    """Tells whether a sheet has an input sheet's name with something added, as "Market (2)" has."""
    other, name = folded(other), folded(name)
    is_ours = other.startswith("xlbatch ")
    return not is_ours and re.search(rf"^{name}|(?<![a-z]){name}(?![a-z])", other) is not None
