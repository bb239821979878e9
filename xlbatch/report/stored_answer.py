"""A solve's answer on a hidden sheet, with a digest that ties it to the problem that was solved.

Column A holds the verdict, which counts only for the very same problem. Column B holds what is
still of use after an edit: see `last_solve`. Release 1 reads both columns as one, finds that the
digest does not fit, and so takes the workbook for unsolved.
"""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import fields, is_dataclass
from typing import Any, NamedTuple

import numpy as np

from xlbatch.cells import Grid
from xlbatch.inputs.checked import ANSWER_SHEET
from xlbatch.plant.choice import Choice, Design
from xlbatch.plant.problem import Problem
from xlbatch.plant.solution import Answer, Status
from xlbatch.sheets.layout import Cell, Sheet

# How many fields each part of a problem had in format 1. Those must keep their order, and new
# fields go after them. A new field counts in the digest only where it is set, so that adding one
# does not void the answers that are stored in planners' workbooks.
_FORMAT_1_FIELDS = {
    "Problem": 8,
    "Settings": 13,
    "Periods": 3,
    "Products": 5,
    "Materials": 3,
    "Stage": 11,
    "Recipes": 3,
    "Market": 8,
    "Supply": 4,
}


class Verdict(NamedTuple):
    """The part of an answer that a solved workbook stores."""

    status: Status
    profit: float | None
    design: Design | None

    @classmethod
    def of(cls, answer: Answer) -> "Verdict":
        """Returns the part of this answer that is stored."""
        design = answer.solution.design if answer.solution else None
        return cls(answer.status, answer.profit, design)


def answer_sheet(problem: Problem, answer: Answer, column_b: Sequence[str] = ()) -> Sheet:
    """Returns the hidden sheet. It holds only text, which no spreadsheet program rounds."""
    status, profit, design = Verdict.of(answer)
    lines = [str(status), "none" if profit is None else f"profit {float(profit)!r}"]
    lines += [choice.stored_text() for choice in design or ()]
    cells = {(row, 0): Cell(text) for row, text in enumerate([_digest(problem, lines), *lines])}
    cells |= {(row, 1): Cell(text) for row, text in enumerate(column_b)}
    return Sheet(ANSWER_SHEET, cells, hidden=True)


def stored_verdict(problem: Problem, grid: Grid | None) -> Verdict | None:
    """Returns the stored answer, or None if the sheet was edited or the inputs have changed."""
    lines = stored_lines(grid, 0)
    return unchecked_verdict(grid) if lines[:1] == [_digest(problem, lines[1:])] else None


def unchecked_verdict(grid: Grid | None) -> Verdict | None:
    """Returns the stored answer, whichever problem it was for, or None if it cannot be read."""
    try:
        _, status, profit, *design = stored_lines(grid, 0)
        if profit == "none":
            return Verdict(Status(status), None, None)
        choices = tuple(map(Choice.from_stored_text, design))
        return Verdict(Status(status), float(profit.removeprefix("profit ")), choices)
    except ValueError:
        return None


def stored_lines(grid: Grid | None, column: int) -> list[str]:
    """Returns the text of one column of the hidden sheet."""
    cells = sorted(grid.cells.items()) if grid else []
    return [str(value) for (_, at), value in cells if at == column]


def _digest(problem: Problem, lines: Sequence[str]) -> str:
    digest = hashlib.sha256("\n".join(lines).encode())
    for part in _parts(problem):
        digest.update(part + b"\0")
    return f"Digest {digest.hexdigest()[:32]}"


def _parts(value: Any) -> Iterator[bytes]:
    """Numbers count to about 12 digits, because saving a workbook may change the last few."""
    if is_dataclass(value):
        for position, field in enumerate(fields(value)):
            member = getattr(value, field.name)
            if position < _FORMAT_1_FIELDS.get(type(value).__name__, 0):
                yield from _parts(member)
            elif np.any(member != field.metadata.get("blank", field.default)):
                yield field.name.encode()
                yield from _parts(member)
    elif isinstance(value, tuple):
        yield str(len(value)).encode()
        for member in value:
            yield from _parts(member)
    elif isinstance(value, float | np.ndarray):
        bits = np.array(value, "<f8", ndmin=1).view("<u8")
        yield ((bits + 2048) >> 12).astype("<u8").tobytes()
    else:
        yield str(value).encode()
