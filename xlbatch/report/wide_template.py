"""The input sheets that have two or more keys, with periods, stages or materials across."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from xlbatch.cells import Area
from xlbatch.inputs.column_help import tip
from xlbatch.inputs.records import Record
from xlbatch.inputs.schema.columns import ALL, INGREDIENTS, MARKET, RECIPES, SIZES, SUPPLY
from xlbatch.inputs.schema.declaration import Column, InputSheet, Type
from xlbatch.inputs.schema.size_limits import MOST_ROWS
from xlbatch.report.template import column_validation, table_sheet
from xlbatch.sheets.layout import Sheet, Validation

_ACROSS = {RECIPES: "Stage", INGREDIENTS: "Material", MARKET: "Period", SUPPLY: "Period"}
_SPARE_SIZES = 2  # empty columns, to show that more may be added


def wide_sheets(tables: Mapping[str, Sequence[Record]]) -> dict[str, Sheet]:
    """Returns the sheets that the wide layout changes, by name, filled in from long records."""
    sheets = [_sizes(tables[SIZES.name]), *(_keys_across(sheet, tables) for sheet in _ACROSS)]
    return {sheet.name: sheet for sheet in sheets}


def _keys_across(declared: InputSheet, tables: Mapping[str, Sequence[Record]]) -> Sheet:
    records, across = tables[declared.name], _ACROSS[declared]
    names = [str(record[across]) for record in tables[f"{across}s"]]
    names = [ALL, *names] if across == "Period" else names
    by_period = any(record["Period"] != ALL for record in records)
    down = [key for key in declared.keys if key.name != across and (key.required or by_period)]
    figures = [
        column
        for column in declared.figures
        if across == "Period" or column.required or any(column.name in r for r in records)
    ]
    rows: dict[tuple[object, ...], Record] = defaultdict(dict)
    for record in records:
        keys = {key.name: record[key.name] for key in down}
        for column in figures:
            row = rows[*keys.values(), column]
            row |= keys | {"Figure": column.name}
            if column.name in record:
                row[f"{across} {record[across]}"] = record[column.name]

    figure = Column(
        "Figure",
        "What this row holds. The Guide sheet explains each. A row that is blank may be deleted.",
        Type.CHOICE,
        required=True,
        choices=tuple(column.name for column in declared.figures),
    )
    more = f"For another {across.lower()}, add a column with its name from the {across}s sheet."
    every = "Holds for every period whose own cell is blank."
    columns = [
        Column(f"{across} {name}", every if name == ALL else more, required=True, if_blank="-")
        for name in names
    ]
    sheet = _sheet(declared, [*down, figure], columns, list(rows.values()))
    for at, name in enumerate(names, len(down) + 1):
        sheet.cells[0, at] = sheet.cells[0, at]._replace(value=name)
    return sheet


def _sizes(records: Sequence[Record]) -> Sheet:
    figures = [SIZES["Size"], *([SIZES["Price"]] if any("Price" in r for r in records) else [])]
    rows: dict[object, Record] = defaultdict(dict)
    counts: dict[object, int] = defaultdict(int)
    for record in records:
        stage = record["Stage"]
        counts[stage] += 1
        rows[stage]["Stage"] = stage
        rows[stage] |= {
            f"{c.name} {counts[stage]}": record[c.name] for c in figures if c.name in record
        }
    columns = [
        replace(column, name=f"{column.name} {number}", help=tip(column), required=number == 1)
        for number in range(1, max(counts.values(), default=1) + _SPARE_SIZES + 1)
        for column in figures
    ]
    return _sheet(SIZES, [SIZES["Stage"]], columns, list(rows.values()))


def _sheet(
    declared: InputSheet, labels: list[Column], columns: list[Column], rows: list[Record]
) -> Sheet:
    """Any figure may stand in a column here, so only the labels are validated."""
    sheet = table_sheet(replace(declared, columns=(*labels, *columns)), rows)
    sheet.frozen = (1, len(labels))
    sheet.validations = [
        column_validation(column, Area(1, at, MOST_ROWS, at)) for at, column in enumerate(labels)
    ]
    for at, column in enumerate(columns, len(labels)):
        sheet.validations.append(Validation(Area(0, at, 0, at), declared.name, column.help))
    return sheet
