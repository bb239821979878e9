"""What a workbook keeps of its last solve: the plan to start from, and the inputs to compare with.

It is stored by name, so that it still serves after stages, products or periods have been added,
removed or moved. The form is JSON, compressed and cut into short lines of text.
"""

import base64
import json
import zlib
from dataclasses import dataclass
from typing import Any

import numpy as np

from xlbatch.analysis.wording import equipment
from xlbatch.inputs.reading import Inputs
from xlbatch.inputs.records import Record, records
from xlbatch.inputs.schema.spelling import folded
from xlbatch.plant.choice import NO_TANK, Choice, Design
from xlbatch.plant.equipment import design_capital, is_on_offer, within_capital_limit
from xlbatch.plant.problem import Floats, Problem
from xlbatch.plant.solution import Answer, Hint, Status
from xlbatch.report.stored_answer import stored_lines, unchecked_verdict

_MARK = "v1:"  # starts each line, so that none is taken for a number or a formula
_LINE = 250  # characters; some ways into Excel cut a text at 255
_MOST_BYTES = 200_000_000
_NOT_SOLVED = ("Scenarios", "Sweeps")  # sheets that a solve does not read


@dataclass(frozen=True, eq=False)
class LastSolve:
    """The last solve of a workbook. Release 1 stored only its status, profit and design."""

    status: Status
    profit: float | None
    design: dict[str, Choice]  # by stage
    equipment: dict[str, str]  # the same in words, in the Size units of that time
    currency: str | None = None
    production: dict[str, dict[str, float]] | None = None  # by product and period
    tables: dict[str, list[Record]] | None = None  # the inputs

    def hint(self, problem: Problem) -> Hint | None:
        """Returns as much of the answer as fits the problem now, for a solve to start from."""
        design, production = self._design_for(problem), self._production_for(problem)
        return None if design is None and production is None else Hint(design, production)

    def _design_for(self, problem: Problem) -> Design | None:
        known = {folded(name): choice for name, choice in self.design.items()}
        design = tuple(known.get(folded(stage.name), NO_TANK) for stage in problem.stages)
        pairs = zip(problem.stages, design, strict=True)
        if not all(is_on_offer(stage, choice, problem.settings.mode) for stage, choice in pairs):
            return None
        return design if within_capital_limit(problem, design_capital(problem, design)) else None

    def _production_for(self, problem: Problem) -> Floats | None:
        known = {
            (folded(product), folded(period)): amount
            for product, amounts in (self.production or {}).items()
            for period, amount in amounts.items()
        }
        periods = list(map(folded, problem.periods.names))
        made = np.array(
            [
                [known.get((product, period), 0.0) for period in periods]
                for product in map(folded, problem.products.names)
            ]
        )
        return made if made.any() else None


def solved_tables(inputs: Inputs) -> dict[str, list[Record]]:
    """Returns the rows of the input sheets that a solve reads."""
    return {name: rows for name, rows in records(inputs).items() if name not in _NOT_SOLVED}


def last_solve_lines(
    problem: Problem, answer: Answer, tables: dict[str, list[Record]]
) -> list[str]:
    """Returns the lines of text that keep this solve for the next one."""
    design, production = [], {}
    if answer.solution is not None:
        design = list(zip(problem.stages, answer.solution.design, strict=True))
        made = zip(problem.products.names, answer.solution.plan.production.tolist(), strict=True)
        production = {
            name: dict(zip(problem.periods.names, row, strict=True)) for name, row in made
        }
    kept = {
        "status": answer.status.value,
        "profit": answer.profit,
        "currency": problem.settings.currency,
        "design": {stage.name: choice.stored_text() for stage, choice in design},
        "equipment": {stage.name: equipment(stage, choice) for stage, choice in design},
        "production": production,
        "tables": tables,
    }
    text = base64.b64encode(zlib.compress(json.dumps(kept).encode())).decode()
    return [_MARK + text[at : at + _LINE] for at in range(0, len(text), _LINE)]


def last_solve(inputs: Inputs) -> LastSolve | None:
    """Returns the workbook's last solve, or None if there was none or its record is damaged."""
    if not (lines := stored_lines(inputs.stored_answer, 1)):
        return _of_release_1(inputs)
    try:
        packed = base64.b64decode("".join(line.removeprefix(_MARK) for line in lines))
        return _unpacked(json.loads(zlib.decompressobj().decompress(packed, _MOST_BYTES)))
    except (ValueError, TypeError, LookupError, AttributeError, zlib.error):
        return None


def _unpacked(kept: dict[str, Any]) -> LastSolve:
    return LastSolve(
        Status(kept["status"]),
        None if kept["profit"] is None else float(kept["profit"]),
        {name: Choice.from_stored_text(text) for name, text in kept["design"].items()},
        dict(kept["equipment"]),
        str(kept["currency"]),
        {
            product: {period: float(amount) for period, amount in amounts.items()}
            for product, amounts in kept["production"].items()
        },
        {name: list(map(dict, rows)) for name, rows in kept["tables"].items()},
    )


def _of_release_1(inputs: Inputs) -> LastSolve | None:
    """That release stored no names, so its design is taken to be for today's stages."""
    stages = inputs.problem.stages
    if (verdict := unchecked_verdict(inputs.stored_answer)) is None:
        return None
    fits = len(verdict.design or ()) == len(stages)
    pairs = list(zip(stages, verdict.design or (), strict=False)) * fits
    return LastSolve(
        verdict.status,
        verdict.profit,
        {stage.name: choice for stage, choice in pairs},
        {stage.name: equipment(stage, choice) for stage, choice in pairs},
    )
