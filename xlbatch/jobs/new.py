"""Starts a workbook from the template or an example, or adds the input sheets to a planner's."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from xlbatch.cells import Grid, quoted
from xlbatch.errors import InputError
from xlbatch.examples.catalogue import EXAMPLES, example
from xlbatch.inputs.layouts.choosing import find_list
from xlbatch.inputs.parsing.units import Units
from xlbatch.inputs.reading import read_inputs
from xlbatch.inputs.records import grids_of, records
from xlbatch.inputs.schema.columns import INPUT_SHEETS, SETTING_LIST, SETTINGS, SWEEPS, input_sheet
from xlbatch.inputs.schema.faults import FaultLog
from xlbatch.inputs.schema.spelling import folded, listing
from xlbatch.report.template import guide_sheet, input_sheets, table_sheet
from xlbatch.report.wide_template import wide_sheets
from xlbatch.sheets.layout import Link, Sheet
from xlbatch.workbook.book import Book, open_book
from xlbatch.workbook.saving import write_atomically
from xlbatch.workbook.write.render import render


class Started(NamedTuple):
    """What `start_workbook` did."""

    path: Path
    added: list[str]  # the sheets that an existing workbook gained; none for a new one
    notes: list[str]


def example_names() -> list[str]:
    """Returns the names of the example plants."""
    return list(EXAMPLES)


def example_sheets(name: str | None, layout: str | None = None) -> list[Sheet]:
    """Returns the sheets of an example, or of the template: "long", "wide", or its own layout."""
    title, about, tables, own_layout = example(name)
    grids = grids_of(tables | {"Settings": [*tables["Settings"], ("Stop early", "Yes")]})
    sheets = [guide_sheet(title, about), *input_sheets(grids)]
    wide = wide_sheets(records(read_inputs(grids))) if (layout or own_layout) == "wide" else {}
    return [wide.get(sheet.name, sheet) for sheet in sheets]


def example_bytes(name: str | None, layout: str | None = None) -> bytes:
    """Returns an example, or the template, as an .xlsx file."""
    return render(example_sheets(name, layout))


def start_workbook(path: Path, name: str | None = None, layout: str | None = None) -> Started:
    """Writes a new workbook, or adds to an existing one the input sheets that it lacks."""
    sheets = example_sheets(name, layout)
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a workbook, such as {path / 'plant.xlsx'}.")
    if path.is_file() and path.stat().st_size:
        return _add_to(open_book(path), sheets, name)
    if path.suffix.lower() != ".xlsx":
        raise InputError(f"A new workbook's name ends in .xlsx. Try {path.with_suffix('.xlsx')}.")
    write_atomically(path, render(sheets))
    return Started(path, [], [])


def _add_to(book: Book, sheets: list[Sheet], name: str | None) -> Started:
    """Adds the missing sheets. Beside a planner's own tables, they have no sample rows."""
    present = {folded(taken): taken for taken in book.sheet_names}
    samples = {folded(sheet.name): sheet for sheet in sheets}
    tables = [grid for grid in book.grids if _has_table(grid)]
    own = [grid.name for grid in tables if not _is_same(grid, samples[folded(grid.name)])]
    if all(folded(sheet.name) in present for sheet in INPUT_SHEETS if sheet is not SWEEPS):
        raise InputError(
            f"{book.name} already has all the input sheets of a plant, and nothing is overwritten. "
            "For a fresh start, give a new name."
        )
    if own and name is not None:
        raise InputError(
            f"{book.name} already has its own {listing(own)}, which the example would not fit. "
            "Give a new name, or leave out --example to add only the sheets that it lacks."
        )
    if own:
        sheets = [sheets[0], *_empty_sheets()]
    added = [_detached(sheet, present) for sheet in sheets if folded(sheet.name) not in present]
    saved = book.save(book.with_inputs(added))
    with_table = {grid.name for grid in tables}
    notes = [
        f"Your sheet {present[folded(sheet.name)]} is untouched, but xlbatch needs its name. "
        "Rename it, and run this again."
        for sheet in INPUT_SHEETS
        if folded(sheet.name) in present and present[folded(sheet.name)] not in with_table
    ]
    return Started(saved.path, [sheet.name for sheet in added], notes + saved.notes)


def _has_table(grid: Grid) -> bool:
    sheet = input_sheet(grid.name)
    return sheet is not None and bool(find_list(sheet, grid, Units("", ""), FaultLog()).headers)


def _is_same(grid: Grid, sample: Sheet) -> bool:
    cells = sample.cells.items()
    return grid.cells == {place: cell.value for place, cell in cells if cell.value is not None}


def _empty_sheets() -> list[Sheet]:
    return [
        table_sheet(sheet, [{"Setting": s.name} for s in SETTING_LIST] if sheet is SETTINGS else [])
        for sheet in INPUT_SHEETS
    ]


def _detached(sheet: Sheet, present: dict[str, str]) -> Sheet:
    """Removes the drop-downs that would read a planner's own sheet, whose layout may differ."""
    references = [
        f"{quoted(other.name)}!" for other in INPUT_SHEETS if folded(other.name) in present
    ]
    validations = [
        replace(rule, choices_from=None)
        if any(reference in (rule.choices_from or "") for reference in references)
        else rule
        for rule in sheet.validations
    ]
    cells = dict(sheet.cells)
    for place, cell in sheet.cells.items():
        if isinstance(cell.value, Link) and (actual := present.get(folded(cell.value.sheet or ""))):
            cells[place] = cell._replace(value=replace(cell.value, sheet=actual))
    return replace(sheet, cells=cells, validations=validations)
