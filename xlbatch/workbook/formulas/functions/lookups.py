"""VLOOKUP, MATCH, INDEX and their kin."""

from bisect import bisect_right
from itertools import pairwise

from xlbatch.workbook.formulas.functions.criteria import text_matcher
from xlbatch.workbook.formulas.values import (
    Block,
    Doubtful,
    GivesError,
    Operand,
    Scalar,
    block,
    compare,
    not_error,
    truth,
    whole,
)


def match(key: Operand, line: Operand, order: Operand = 1.0) -> float:
    """MATCH: the position of a key, from 1. `order` is 1 if sorted up, -1 if down, 0 if not."""
    return _position(key, _as_column(block(line)), whole(order)) + 1


def vertical_lookup(key: Operand, table: Operand, index: Operand, near: Operand = True) -> Scalar:
    """VLOOKUP."""
    cells, column = block(table), whole(index) - 1
    if not 0 <= column < cells.width:
        raise Doubtful
    return cells.cells.get((_position(key, cells.column(0), int(truth(near))), column))


def horizontal_lookup(key: Operand, table: Operand, index: Operand, near: Operand = True) -> Scalar:
    """HLOOKUP."""
    return vertical_lookup(key, block(table).transposed, index, near)


def lookup(key: Operand, keys: Operand, results: Operand) -> Scalar:
    """LOOKUP, with a line of sorted keys and a line of results."""
    searched, found = _as_column(block(keys)), _as_column(block(results))
    if searched.height != found.height:
        raise Doubtful
    return found.cells.get((_position(key, searched, 1), 0))


def index(table: Operand, first: Operand, second: Operand | tuple[()] = ()) -> Block:
    """INDEX: a cell by its row and column, from 1. With 0 for either, the whole line."""
    cells, row = block(table), whole(first)
    if isinstance(second, tuple):
        if min(cells.shape) > 1:
            raise Doubtful
        row, column = (1, row) if cells.height == 1 else (row, 1)
    else:
        column = whole(second)
    if not (0 <= row <= cells.height and 0 <= column <= cells.width):
        raise Doubtful
    cells = cells.column(column - 1) if column else cells
    if row and cells.width == 1:
        value = cells.cells.get((row - 1, 0))
        return Block(1, 1, {} if value is None else {(0, 0): value}, cells.is_reference)
    return cells.transposed.column(row - 1).transposed if row else cells


def _as_column(line: Block) -> Block:
    if min(line.shape) > 1:
        raise Doubtful
    return line if line.width == 1 else line.transposed


def _position(key: Operand, column: Block, order: int) -> int:
    """Returns the row of a key in a column, from 0, or gives #N/A."""
    wanted = not_error(key)
    if isinstance(wanted, bool) or bool in column.kinds or order not in (-1, 0, 1):
        raise Doubtful
    row = _nearest_row(wanted, column, order) if order else _exact_row(wanted, column)
    if row is None:
        raise GivesError("#N/A")
    return row


def _exact_row(wanted: Scalar, column: Block) -> int | None:
    if wanted is None or wanted == "":
        # A blank key finds nothing in Excel. LibreOffice may match it with a blank or a zero.
        if len(column.cells) < column.size or {(str, ""), (float, 0.0)} & column.groups.keys():
            raise Doubtful
        return None
    if isinstance(wanted, str):
        matches = text_matcher(wanted, column)
        if not wanted.isascii() or {"*", "?"} & set(wanted):
            return next((row for (row, _), value in column.cells.items() if matches(value)), None)
    row = column.remember("first rows", lambda: _first_rows(column)).get(_search_key(wanted))
    # Excel's lookups compare every bit of a number, and LibreOffice's do not.
    if row is not None and isinstance(wanted, float) and column.cells[row, 0] != wanted:
        raise Doubtful
    return row


def _first_rows(column: Block) -> dict[Scalar, int]:
    return {_search_key(value): row for (row, _), value in reversed(column.cells.items())}


def _search_key(value: Scalar) -> Scalar:
    if isinstance(value, float):
        return float(f"{value:.14g}")
    return value.lower() if isinstance(value, str) else value


def _nearest_row(wanted: Scalar, column: Block, order: int) -> int | None:
    """Returns the last row whose key is not past the wanted one."""
    if wanted is None or (isinstance(wanted, str) and (not wanted or set("*?~") & set(wanted))):
        raise Doubtful
    kind = type(wanted)
    first, keys = column.remember(("sorted", kind, order), lambda: _sorted(column, kind, order))
    count = bisect_right(keys, 0, key=lambda key: order * compare(key, wanted))
    if (
        count
        and kind is float
        and keys[count - 1] != wanted
        and not compare(keys[count - 1], wanted)
    ):
        raise Doubtful
    return first + count - 1 if count else None


def _sorted(column: Block, kind: type, order: int) -> tuple[int, list[Scalar]]:
    """Returns the first row of a column's keys, and the keys.

    Each program searches in its own way, and they agree only on an unbroken run of sorted keys.
    Blank rows may follow it, and a header may stand above numbers.
    """
    rows = [row for (row, _), value in column.cells.items() if type(value) is kind]
    keys = [column.cells[row, 0] for row in rows]
    others = [(row, value) for (row, _), value in column.cells.items() if type(value) is not kind]
    if (
        not rows
        or rows[-1] - rows[0] >= len(rows)
        or "" in keys
        or any(row > rows[0] or not isinstance(value, str) for row, value in others)
        or any(order * compare(left, right) >= 0 for left, right in pairwise(keys))
    ):
        raise Doubtful
    return rows[0], keys
