"""Collects a workbook's faults and warnings, so that all are reported at once."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from xlbatch.errors import Fault, InputError
from xlbatch.inputs.schema.columns import INPUT_SHEETS, input_sheet
from xlbatch.inputs.schema.size_limits import MOST_FAULTS


class Place(NamedTuple):
    """A cell of the workbook, and the declared column that it belongs to, if any."""

    sheet: str | None
    cell: str | None
    column: str = ""


class Unread(NamedTuple):
    """A column of figures on an input sheet that was not read. `cell` holds its header."""

    sheet: str | None
    cell: str | None
    header: str
    may_mean: str | None = None  # the declared column that it looks like

    @property
    def sentence(self) -> str:
        """Says that it is not read, and what it may mean."""
        subject = f'"{self.header}"' if self.header else "A column with no header"
        hint = f" It may mean {self.may_mean}." if self.may_mean else ""
        return f"{subject} is not read.{hint}"

    def __str__(self) -> str:
        return str(Fault(self.sheet, self.cell, self.sentence))


class FaultList:
    """Faults or warnings, each listed once, in the order of the sheets and their cells."""

    def __init__(self) -> None:
        self._columns: dict[Fault, set[str]] = {}
        self._counts: Counter[str | None] = Counter()

    def add(self, place: Place, message: str, related: Iterable[str] = ()) -> None:
        """Adds a fault. `related` names the other columns that have a part in it."""
        fault = Fault(place.sheet, place.cell, message)
        if fault not in self._columns:
            self._counts[fault.sheet] += 1
            if self._counts[fault.sheet] <= MOST_FAULTS:
                self._columns[fault] = {place.column, *related}

    def extend(self, faults: "FaultList") -> None:
        """Adds faults that were collected elsewhere."""
        for fault in faults:
            self.add(Place(fault.sheet, fault.cell), fault.message, faults.columns_of(fault))

    def columns_of(self, fault: Fault) -> set[str]:
        """Returns the names of the declared columns that a listed fault is about."""
        return self._columns.get(fault, set())

    def __bool__(self) -> bool:
        return bool(self._columns)

    def __iter__(self) -> Iterator[Fault]:
        yield from sorted(self._columns, key=_reading_order)
        for sheet, count in self._counts.items():
            if count > MOST_FAULTS:
                more = f"{count - MOST_FAULTS:,} more are not listed. Fix these, and check again."
                yield Fault(sheet, None, more)


class FaultLog:
    """Collects the faults and the warnings that are found while a workbook is read."""

    def __init__(self) -> None:
        self.faults = FaultList()
        self.warnings = FaultList()
        self.harmless: set[Fault] = set()  # the warnings that cannot change the profit
        self.unit_warnings = FaultList()  # those about a unit that does not suit its column
        self.conversions = FaultList()
        self.unread: list[Unread] = []
        self._misspellings: list[tuple[Place, str]] = []

    def refuse(self, place: Place, message: str, related: Iterable[str] = ()) -> None:
        """Records a fault. `related` names the other columns that have a part in it."""
        self.faults.add(place, message, related)

    def warn(self, place: Place, message: str) -> None:
        """Records a warning about something that may change the profit."""
        self.warnings.add(place, message)

    def remark(self, place: Place, message: str) -> None:
        """Records a warning about something that does not change the profit."""
        self.warn(place, message)
        self.harmless.add(Fault(place.sheet, place.cell, message))

    def warn_of_misspelling(self, place: Place, message: str) -> None:
        """Warns that the header at `place` looks like a misspelling of `place.column`.

        If the missing column causes a fault on that sheet, the warning becomes a fault too.
        """
        self.warn(place, message)
        self._misspellings.append((place, message))

    def extend(self, other: "FaultLog") -> None:
        """Adds all that another log holds."""
        self.faults.extend(other.faults)
        self.warnings.extend(other.warnings)
        self.harmless |= other.harmless
        self.unread += other.unread
        self._misspellings += other._misspellings

    def raise_faults(self) -> None:
        """Raises InputError with all the faults, if there are any."""
        for place, message in self._misspellings if self.faults else ():
            caused = [
                fault
                for fault in self.faults
                if fault.sheet == place.sheet and place.column in self.faults.columns_of(fault)
            ]
            if caused and all(fault.cell != place.cell for fault in caused):
                self.refuse(place, message)
        if self.faults:
            raise InputError(self.faults)


def _reading_order(fault: Fault) -> tuple[int, str, int, int, str]:
    sheet = input_sheet(fault.sheet or "")
    cell = re.fullmatch(r"([A-Z]+)(\d+)", fault.cell or "")
    letters, row = (cell[1], int(cell[2])) if cell else ("", 0)
    return INPUT_SHEETS.index(sheet) if sheet else -1, fault.sheet or "", row, len(letters), letters
