"""One sheet while its formulas are calculated: which cells are known, waiting or unknown."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from xlbatch.cells import LAST_COLUMN, LAST_ROW, Area, ErrorValue, Uncalculated, address
from xlbatch.workbook.formulas.values import Block, Operand, Scalar, Unsupported
from xlbatch.workbook.ooxml import limits
from xlbatch.workbook.read.reading import Calculated
from xlbatch.workbook.read.worksheet import Place, Worksheet


class Failure(NamedTuple):
    """Why a cell has no value, and the cell in which that cause lies."""

    cause: str
    cell: str


class SheetState:
    """A formula's `home` is the cell that holds it. An array formula fills other cells too."""

    def __init__(self, sheet: Worksheet, doubted: dict[Place, str]) -> None:
        self.sheet = sheet
        self.doubted = doubted  # by home: why the stored value cannot be used, or ""
        self.waiting: dict[Place, Place] = {}  # each cell that is yet to be calculated: its home
        for home in doubted:
            if len(self.waiting) + _size(self.area_of(home)) > limits.CALCULATED_CELLS:
                raise limits.TooLarge(
                    f"sheet {sheet.name} has over {limits.CALCULATED_CELLS:,} formulas "
                    "that Excel has not calculated"
                )
            self.waiting.update(dict.fromkeys([home, *places_in(self.area_of(home))], home))
        self.known: dict[Place, Scalar] = {
            place: str(value) if isinstance(value, str) else value
            for place, value in sheet.values.items()
            if place not in self.waiting and place not in sheet.malformed
        }
        self.unknown = {
            place: Failure("the file stores text as a number", self.name_of(place))
            for place in sheet.malformed - self.waiting.keys()
        }
        # A dynamic array that has no result yet may spill into any blank cell of this area.
        reaches = {home: self._reach(home) for home in doubted if sheet.formulas[home].is_dynamic}
        self.may_spill = {h: reach for h, reach in reaches.items() if reach != self.area_of(h)}
        self.results: Calculated = {}

    def name_of(self, place: Place) -> str:
        """Returns a cell's name for a message."""
        return f"{self.sheet.name}!{address(*place)}"

    def area_of(self, home: Place) -> Area:
        """Returns the cells that a formula fills, according to the file."""
        return self.sheet.formulas[home].spill or Area(*home, *home)

    def spills_into(self, area: Area) -> list[Place]:
        """Returns the dynamic arrays without a result that could fill a blank cell of an area."""
        found = []
        for home, reach in self.may_spill.items():
            if reach.top > area.bottom or reach.bottom < area.top:
                continue
            shared = Area(*map(max, area[:2], reach[:2]), *map(min, area[2:], reach[2:]))
            if any(map(self._is_blank, places_in(shared))):
                found.append(home)
        return found

    def lay_out(self, home: Place, result: Operand) -> dict[Place, Scalar]:
        """Returns the value that a formula's result gives to each of its cells."""
        formula, area = self.sheet.formulas[home], self.area_of(home)
        array = result if isinstance(result, Block) else Block(1, 1, {(0, 0): result})
        if formula.is_dynamic:
            area = Area(*home, home[0] + array.height - 1, home[1] + array.width - 1)
            if array.size > limits.CALCULATED_CELLS:
                raise Unsupported("the formula fills too many cells for xlbatch")
            if not self._has_room(home, area):
                return {home: ErrorValue("#SPILL!")}
        height, width = area.bottom - area.top + 1, area.right - area.left + 1
        is_short = 1 < array.height < height or 1 < array.width < width
        if is_short or (array.size > 1 and not formula.spill):
            raise Unsupported("the formula's result is not the size of the cells that it fills")
        values = {
            (r, c): array.cells.get(((r - area.top) % array.height, (c - area.left) % array.width))
            for r, c in places_in(area)
        }
        return {place: 0.0 if value is None else value for place, value in values.items()}

    def finish(self, home: Place, values: dict[Place, Scalar]) -> None:
        """Records a formula's values. Cells that it no longer fills become blank."""
        self.results.update(dict.fromkeys(self._release(home), ""))
        self.may_spill.pop(home, None)
        self.known.update(values)
        self.results.update((p, value) for p, value in values.items() if value is not None)

    def fail(self, home: Place, failure: Failure) -> None:
        """Records that a formula has no value that can be trusted."""
        cause = failure.cause
        if failure.cell != self.name_of(home):
            cause = f"it needs {failure.cell}, where {cause}"
        refused = Uncalculated(
            f"={self.sheet.formulas[home].text}", f"{self.doubted[home]}, and {cause}"
        )
        places = self._release(home)
        self.unknown.update(dict.fromkeys(places, failure))
        if home in self.may_spill:  # the cells beside it must not pass for blank either
            places += filter(self._is_blank, self._neighbours(home))
        self.results.update(dict.fromkeys(places, refused))

    def stored(self, home: Place) -> dict[Place, Scalar]:
        """Returns the values that the file stores for a formula's cells."""
        places = places_in(self.area_of(home))
        return {place: self.sheet.values[place] for place in places if place in self.sheet.values}

    def _release(self, home: Place) -> list[Place]:
        places = {home, *places_in(self.area_of(home))}
        return [place for place in places if self.waiting.pop(place, None)]

    def _is_blank(self, place: Place) -> bool:
        return not (place in self.known or place in self.waiting or place in self.unknown)

    def _has_room(self, home: Place, area: Area) -> bool:
        is_on_sheet = area.bottom <= LAST_ROW and area.right <= LAST_COLUMN
        return is_on_sheet and all(
            self._is_blank(place) or self.waiting.get(place) == home for place in places_in(area)
        )

    def _neighbours(self, home: Place) -> tuple[Place, Place]:
        """Returns the first cells below and to the right of a formula's area."""
        area = self.area_of(home)
        return (area.bottom + 1, area.left), (area.top, area.right + 1)

    def _reach(self, home: Place) -> Area:
        area, (below, beside) = self.area_of(home), self._neighbours(home)
        return area._replace(
            bottom=LAST_ROW if self._is_blank(below) else area.bottom,
            right=LAST_COLUMN if self._is_blank(beside) else area.right,
        )


def places_in(area: Area) -> Iterator[Place]:
    """Yields an area's cells, row by row."""
    columns = range(area.left, area.right + 1)
    rows = range(area.top, area.bottom + 1) if columns else ()
    return ((row, column) for row in rows for column in columns)


def among(places: Collection[Place], area: Area) -> list[Place]:
    """Returns those of the places that are in an area, row by row."""
    if _size(area) <= len(places):
        return [place for place in places_in(area) if place in places]
    top, left, bottom, right = area
    return sorted(p for p in places if top <= p[0] <= bottom and left <= p[1] <= right)


def _size(area: Area) -> int:
    return (area.bottom - area.top + 1) * (area.right - area.left + 1)
