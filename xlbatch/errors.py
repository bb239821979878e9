"""The errors that a user can fix. Any other exception is a defect in xlbatch."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Fault:
    """One fault or warning about the inputs.

    Attributes:
        sheet: The name of the sheet, or None if it is about the whole workbook.
        cell: An address such as "B7", or None if it is about no single cell.
        message: What was found, and how to fix it.
    """

    sheet: str | None
    cell: str | None
    message: str

    def __str__(self) -> str:
        place = "!".join(part for part in (self.sheet, self.cell) if part)
        return f"{place}: {self.message}" if place else self.message


class XlbatchError(Exception):
    """A failure whose message can be shown to the user as it is, with no traceback."""


class InputError(XlbatchError):
    """The inputs cannot be used.

    Attributes:
        faults: Every fault that was found, so that all can be fixed at once.
    """

    def __init__(self, faults: Iterable[Fault] | str) -> None:
        self.faults = (Fault(None, None, faults),) if isinstance(faults, str) else tuple(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))
