"""The inputs of an open workbook as they are now, saved or not."""

from collections.abc import Callable
from functools import partial
from time import monotonic, sleep
from typing import Any, NamedTuple

from xlbatch.cells import Grid
from xlbatch.errors import XlbatchError
from xlbatch.excel.book.read import cells
from xlbatch.excel.book.read.saved_copy import saved_copy
from xlbatch.excel.system import connection
from xlbatch.excel.system.connection import native, or_the_slow_way, retry_while_busy
from xlbatch.excel.system.settings import BorrowedSettings
from xlbatch.sheets import ownership

_MOST_CALCULATIONS = 3
_SECONDS_BETWEEN_LOOKS = 0.1


class InputSheets(NamedTuple):
    """What the input reader needs to know of a workbook."""

    grids: list[Grid]
    sheet_names: list[str]
    read_sheet: Callable[[str], Grid]  # reads one more sheet as an input sheet
    editions: tuple[int, int]
    from_copy: bool


def read_input_sheets(book: Any, settings: BorrowedSettings, quick: bool) -> InputSheets:
    """Reads the input sheets: from a saved copy if `quick` and that works, else through calls."""
    if quick:
        with or_the_slow_way("read a saved copy"):
            if copy := saved_copy(book, settings):
                read_sheet = copy.input_grid
                return InputSheets(copy.grids, copy.sheet_names, read_sheet, copy.editions, True)
    names = cells.our_names(book)
    ownership.check_format(names)
    return InputSheets(
        cells.read_grids(book),
        native.sheet_names(book),
        partial(retry_while_busy, _other_sheet, book),
        ownership.editions(names),
        from_copy=False,
    )


def _other_sheet(book: Any, name: str) -> Grid:
    is_worksheet = name in [sheet.name for sheet in book.sheets]  # and not a chart sheet
    return cells.read_grid(book, name) if is_worksheet else Grid(name)


def finish_calculating(excel: Any) -> bool:
    """Brings all formulas up to date, and returns whether Excel agrees that they are.

    Some workbooks, such as those with circular references, always need another calculation.
    """
    if excel.calculation != "automatic":
        excel.calculate()
    deadline, calculations = monotonic() + connection.SECONDS_TO_WAIT, 0
    while (state := native.calculation_state(excel)) != "done":
        if state == "pending":  # a key press may have interrupted it
            if calculations == _MOST_CALCULATIONS:
                return False
            calculations += 1
            excel.calculate()
        elif monotonic() >= deadline:
            raise XlbatchError("Excel is still calculating. Wait until it is done, and try again.")
        else:
            sleep(_SECONDS_BETWEEN_LOOKS)
    return True
