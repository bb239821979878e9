"""Groups cells into a few addresses, because each call to Excel is slow."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import product
from typing import TypeVar

from xlbatch.cells import Area

Place = tuple[int, int]
Answer = TypeVar("Answer")

_LONGEST_ADDRESS = 255


def rectangles(places: Iterable[Place]) -> list[Area]:
    """Returns rectangles that cover exactly these cells.

    Neighbours in a row form a run, and equal runs in neighbouring rows are joined.
    """
    runs: dict[int, list[list[int]]] = defaultdict(list)
    for row, column in sorted(set(places)):
        if runs[row] and runs[row][-1][1] == column - 1:
            runs[row][-1][1] = column
        else:
            runs[row].append([column, column])
    tops: dict[tuple[int, int, int], int] = {}
    for row, spans in runs.items():
        for left, right in spans:
            tops[row, left, right] = tops.pop((row - 1, left, right), row)
    return sorted(Area(top, left, bottom, right) for (bottom, left, right), top in tops.items())


def addresses(areas: Iterable[Area], separator: str | None) -> Iterator[str]:
    """Joins areas into addresses that are as long as Excel accepts.

    Without a separator, each area gets an address of its own.
    """
    joined = ""
    for area in areas:
        address = area.address()
        if joined and separator and len(joined) + len(address) < _LONGEST_ADDRESS:
            joined += separator + address
        else:
            if joined:
                yield joined
            joined = address
    if joined:
        yield joined


def enclosing(places: Iterable[Place]) -> Area:
    """Returns the smallest area that holds all these cells. There must be at least one."""
    rows, columns = zip(*places, strict=True)
    return Area(min(rows), min(columns), max(rows), max(columns))


def places_in(area: Area) -> Iterator[Place]:
    """Yields each cell of an area, row by row."""
    return product(range(area.top, area.bottom + 1), range(area.left, area.right + 1))


def is_one_cell(area: Area) -> bool:
    """Tells whether an area is a single cell."""
    return area[:2] == area[2:]


def alike_groups(
    places: Iterable[Place], ask: Callable[[Area], Answer | None]
) -> Iterator[tuple[list[Place], Answer | None]]:
    """Splits cells into groups for which Excel has one answer, and yields each with its answer.

    Excel answers None for an area whose cells differ, and that area is then halved. The answer
    for a single cell may be None too.
    """
    pending = [group] if (group := sorted(places)) else []
    while pending:
        group = pending.pop()
        area = enclosing(group)
        if (answer := ask(area)) is not None or len(group) == 1:
            yield group, answer
            continue
        # A long table is alike down its columns, and a table laid out across along its rows.
        is_line = area.top == area.bottom or area.left == area.right
        if is_line:
            axis = int(area.top == area.bottom)
        else:
            axis = int(ask(area._replace(bottom=area.top)) is None)
        middle = (area[axis] + area[axis + 2]) // 2
        pending.append([place for place in group if place[axis] <= middle])
        pending.append([place for place in group if place[axis] > middle])
