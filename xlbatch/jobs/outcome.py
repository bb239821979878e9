"""What every job is given, and what it returns."""

from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from xlbatch.analysis.rows import Rows
from xlbatch.control import Watcher
from xlbatch.errors import Fault, InputError
from xlbatch.inputs.reading import Inputs
from xlbatch.inputs.schema.columns import SOLVERS
from xlbatch.plant.problem import Settings
from xlbatch.plant.solution import Status
from xlbatch.sheets.layout import Sheet


@dataclass(frozen=True)
class Overrides:
    """Settings from the command line or the API. Each overrides the Settings sheet unless None.

    `time_limit` is in seconds, and `gap` is a fraction. A value out of range raises InputError.
    """

    solver: str | None = None
    time_limit: float | None = None
    gap: float | None = None

    def __post_init__(self) -> None:
        faults = []
        if self.solver is not None and self.solver not in SOLVERS:
            faults.append(f"There is no solver {self.solver!r}. Choose from {', '.join(SOLVERS)}.")
        if self.time_limit is not None and not self.time_limit > 0:
            faults.append(f"The time limit is {self.time_limit:g}. It must be more than 0 seconds.")
        if self.gap is not None and not 0 <= self.gap <= 1:
            faults.append(f"The gap is {self.gap:g}. Give a fraction from 0 to 1: 0.01 is 1%.")
        if faults:
            raise InputError(Fault(None, None, fault) for fault in faults)

    def applied_to(self, settings: Settings) -> Settings:
        """Returns a copy of `settings` with the overridden values replaced."""
        given = {name: value for name, value in asdict(self).items() if value is not None}
        return replace(settings, **given)


@dataclass(frozen=True, eq=False)
class Outcome:
    """The result of a job, in the forms that a workbook, a terminal and a script need."""

    status: Status
    sheets: list[Sheet]  # the first is the one to show
    record: dict[str, Any]  # what --json prints
    headline: str  # for a status bar or a terminal
    details: list[str] = field(default_factory=list)  # further lines, for a terminal
    warnings: tuple[Fault, ...] = ()


Job = Callable[[Inputs, Overrides, Watcher], Outcome]


def fault_rows(faults: Iterable[Fault]) -> Rows:
    """Returns faults as JSON rows, with the keys sheet, cell and message."""
    return [asdict(fault) for fault in faults]
