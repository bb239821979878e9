"""An open workbook's cells and names, asked of Excel in few calls."""

from collections.abc import Iterator
from typing import Any

from xlbatch.cells import Area, Grid, Value, address
from xlbatch.excel.book.blocks import alike_groups
from xlbatch.excel.book.read.cell_formats import apply_font_effects, apply_number_formats
from xlbatch.excel.system.connection import native_sheets
from xlbatch.inputs.schema.columns import is_input_sheet
from xlbatch.sheets import ownership
from xlbatch.sheets.layout import Formula
from xlbatch.workbook.ooxml import limits
from xlbatch.workbook.read.worksheet import Place, parse_area

_CELLS_PER_READ = 100_000
_WIDE = 100  # columns


def read_grids(book: Any) -> list[Grid]:
    """Returns the input sheets, as the file reader would if the workbook were saved now."""
    grids: list[Grid] = []
    for name in [sheet.name for sheet in book.sheets]:
        if is_input_sheet(name):
            room = limits.FILLED_CELLS - sum(len(grid.cells) for grid in grids)
            grids.append(read_grid(book, name, room))
    return grids


def read_grid(book: Any, name: str, room: int = limits.FILLED_CELLS) -> Grid:
    """Reads one sheet, and refuses it if it has more than `room` filled cells."""
    sheet = book.sheets[name]
    cells = filled_cells(sheet, room)
    grid = Grid(name, cells, _merged_areas(sheet, cells))
    apply_number_formats(book, sheet, grid)
    apply_font_effects(sheet, grid)
    return grid


def our_names(book: Any) -> dict[str, str]:
    """Returns the formula of each of xlbatch's defined names, without those of single sheets."""
    names = {name.name: name for name in book.names}
    return {
        key: name.refers_to
        for key, name in names.items()
        if key.lower().startswith(ownership.PREFIX) and "!" not in key
    }


def typed_cells(sheet: Any) -> dict[Place, object]:
    """Returns a sheet's constants and formulas, from which its digest is made."""
    cells: dict[Place, object] = {}
    for area, rows in _blocks(sheet):
        formulas = sheet.range(area.address()).formula
        formulas = [formulas] if isinstance(formulas, str) else formulas
        flat = (text for row in formulas for text in ([row] if isinstance(row, str) else row))
        for (place, value), formula in zip(_placed(area, rows), flat, strict=True):
            # Text that starts with "=" reads back as its own formula.
            if str(formula).startswith("=") and formula != value:
                cells[place] = Formula(formula, "")
            elif value is not None:
                cells[place] = value
    return cells


def used_area(sheet: Any) -> Area:
    """Returns the area that Excel counts as used, which includes cells with only a format."""
    used = sheet.used_range
    top, left, (height, width) = used.row - 1, used.column - 1, used.shape
    return Area(top, left, top + height - 1, left + width - 1)


def filled_cells(sheet: Any, room: int = limits.FILLED_CELLS) -> dict[Place, Value]:
    """Returns a sheet's values as Excel stores them, so a date is still a number."""
    cells: dict[Place, Value] = {}
    for area, rows in _blocks(sheet):
        for place, value in _placed(area, rows):
            if value is not None and value != "":
                cells[place] = float(value) if type(value) is int else value
        if len(cells) > room:
            raise limits.TooLarge(
                f"with sheet {sheet.name}, there are over {limits.FILLED_CELLS:,} filled cells "
                "to read"
            )
    return cells


def _blocks(sheet: Any) -> Iterator[tuple[Area, list[list[Any]]]]:
    """Yields the used range in blocks of values, and skips long stretches with no value.

    Excel's Find misses hidden cells, so it is only asked after a wide margin has been read.
    """
    used = used_area(sheet)
    if used.right - used.left > _WIDE:
        last = sheet.range(used.address()).find("*", direction="backward", order="columns")
        reach = used.left if last is None else last.column
        used = used._replace(right=min(used.right, reach + _WIDE))
    height = max(1, _CELLS_PER_READ // (used.right - used.left + 1))
    top = used.top
    while top <= used.bottom:
        area = used._replace(top=top, bottom=min(used.bottom, top + height - 1))
        rows = native_sheets.stored_values(sheet.range(area.address()))
        top = area.bottom + 1
        if any(value is not None for row in rows for value in row):
            yield area, rows
        elif top <= used.bottom:
            found = sheet.range(used._replace(top=top).address()).find("*")
            if found is None:
                return
            top = max(top, found.row - 1 - height // 2)


def _placed(area: Area, rows: list[list[Any]]) -> Iterator[tuple[Place, Any]]:
    for row, values in enumerate(rows, area.top):
        for column, value in enumerate(values, area.left):
            yield (row, column), value


def _merged_areas(sheet: Any, cells: dict[Place, Value]) -> list[Area]:
    """Returns the merged areas that hold a value. Excel only says whether a range has any."""

    def is_unmerged(area: Area) -> bool | None:
        return sheet.range(area.address()).merge_cells is False or None

    corners = [places[0] for places, unmerged in alike_groups(cells, is_unmerged) if not unmerged]
    return sorted(parse_area(sheet.range(address(*at)).merge_area.address) for at in corners)
