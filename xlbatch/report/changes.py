"""What has changed since a workbook's last solve: the profit, the design and the inputs."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from xlbatch.analysis.wording import equipment
from xlbatch.errors import InputError
from xlbatch.inputs.comparing import Difference, differences
from xlbatch.inputs.reading import Inputs, read_inputs
from xlbatch.inputs.records import Record, grid_of
from xlbatch.inputs.schema.spelling import folded
from xlbatch.plant.solution import Answer, Status
from xlbatch.report.last_solve import LastSolve

_Tables = dict[str, list[Record]]


class Result(NamedTuple):
    """How one solve ended."""

    status: Status
    profit: float | None
    currency: str


class StageChange(NamedTuple):
    """A stage's equipment then and now, in words."""

    stage: str
    before: str
    after: str


@dataclass(frozen=True)
class Changes:
    """`design` is None unless both solves gave one, and `inputs` if the old ones are not known."""

    before: Result
    after: Result
    design: list[StageChange] | None
    inputs: list[Difference] | None

    def record(self) -> dict[str, Any]:
        """Returns the changes under their JSON keys."""
        design, inputs = (
            None if rows is None else [row._asdict() for row in rows]
            for rows in (self.design, self.inputs)
        )
        before = {"status": self.before.status.value, "profit": self.before.profit}
        return before | {"design": design, "inputs": inputs}


def changes_since(earlier: LastSolve, inputs: Inputs, tables: _Tables, answer: Answer) -> Changes:
    """Compares a solve with the one before. `tables` holds the rows of the inputs now."""
    currency = inputs.problem.settings.currency
    return Changes(
        Result(earlier.status, earlier.profit, earlier.currency or currency),
        Result(answer.status, answer.profit, currency),
        _design_changes(earlier, inputs, answer),
        _input_changes(earlier.tables, inputs, tables),
    )


def _design_changes(earlier: LastSolve, inputs: Inputs, answer: Answer) -> list[StageChange] | None:
    if answer.solution is None or not earlier.equipment:
        return None
    before = {folded(name): (name, words) for name, words in earlier.equipment.items()}
    rows = [
        StageChange(
            stage.name, before.pop(folded(stage.name), ("", "none"))[1], equipment(stage, choice)
        )
        for stage, choice in zip(inputs.problem.stages, answer.solution.design, strict=True)
    ]
    rows += [StageChange(name, words, "none") for name, words in before.values()]
    return [row for row in rows if row.before != row.after]


def _input_changes(old: _Tables | None, inputs: Inputs, new: _Tables) -> list[Difference] | None:
    if old is None or old == new:
        return None if old is None else []
    grids = []
    for name, rows in old.items():
        if headers := list(dict.fromkeys(header for row in rows for header in row)):
            grids.append(grid_of(name, [headers, *([*map(row.get, headers)] for row in rows)]))
    try:
        return [one for one in differences(read_inputs(grids), inputs) if one.sheet in new]
    except InputError:  # a later release may refuse what an earlier one read
        return None
