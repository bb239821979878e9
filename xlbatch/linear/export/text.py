"""Writes a linear model as free MPS or CPLEX LP text, with every digit.

MathOpt's own export keeps only six digits. Other solvers disagree about how to read a constant in
the objective, so here it multiplies a variable that is fixed at 1.
"""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from xlbatch.linear.export.names import ExportNames, exact_text
from xlbatch.linear.model import Ids, LinearModel
from xlbatch.plant.problem import Floats

_OBJECTIVE = "profit"
_CONSTANT = "one"
_RELATIONS = {"L": "<=", "G": ">=", "E": "="}


def mps_text(model: LinearModel) -> str:
    """Returns the model as the text of a free MPS file."""
    return _text(_mps_lines(model))


def lp_text(model: LinearModel) -> str:
    """Returns the model as the text of a CPLEX LP file."""
    return _text(_lp_lines(model))


def _text(lines: Iterable[str]) -> str:
    return "\n".join(lines) + "\n"


def _names(model: LinearModel) -> tuple[list[str], list[str]]:
    namer = ExportNames()
    return namer.names(model.variables), namer.names(model.rows)


def _senses(model: LinearModel) -> list[tuple[str, float]]:
    """Returns each row's MPS type and right-hand side."""
    senses = []
    for lower, upper in zip(model.rows.lower.tolist(), model.rows.upper.tolist(), strict=True):
        if lower != upper and math.isinf(lower) == math.isinf(upper):
            raise ValueError("Only equations and rows with one limit can be written")
        senses.append(
            ("G", lower) if upper == math.inf else ("E" if lower == upper else "L", upper)
        )
    return senses


def _grouped(keys: Ids, others: Ids, values: Floats, groups: int) -> list[list[tuple[int, float]]]:
    entries: list[list[tuple[int, float]]] = [[] for _ in range(groups)]
    for key, other, value in zip(keys.tolist(), others.tolist(), values.tolist(), strict=True):
        entries[key].append((other, value))
    return entries


def _limits(model: LinearModel) -> Iterator[tuple[float, float]]:
    """Returns each variable's limits. Some solvers refuse a fractional limit on an integer."""
    upper = np.where(model.integer, np.floor(model.variables.upper + 1e-9), model.variables.upper)
    return zip(model.variables.lower.tolist(), upper.tolist(), strict=True)


def _mps_lines(model: LinearModel) -> Iterator[str]:
    variables, rows = _names(model)
    senses = _senses(model)
    yield from ("NAME xlbatch", "OBJSENSE", "    MAX", "ROWS", f" N {_OBJECTIVE}")
    yield from (f" {sense} {row}" for row, (sense, _) in zip(rows, senses, strict=True))
    yield "COLUMNS"
    owners, columns, values = model.matrix()
    for column, entries in enumerate(_grouped(columns, owners, values, len(variables))):
        name, whole = variables[column], model.integer[column]
        if whole:
            yield "    MARKER 'MARKER' 'INTORG'"
        if model.objective[column] or not entries:
            yield f"    {name} {_OBJECTIVE} {exact_text(model.objective[column])}"
        yield from (f"    {name} {rows[row]} {exact_text(value)}" for row, value in entries)
        if whole:
            yield "    MARKER 'MARKER' 'INTEND'"
    yield from (f"    {_CONSTANT} {_OBJECTIVE} {exact_text(model.offset)}", "RHS")
    for row, (_, side) in zip(rows, senses, strict=True):
        if side:
            yield f"    RHS {row} {exact_text(side)}"
    yield "BOUNDS"
    for name, (lower, upper) in zip(variables, _limits(model), strict=True):
        if lower:
            yield f" LO BOUND {name} {exact_text(lower)}"
        yield f" PL BOUND {name}" if upper == math.inf else f" UP BOUND {name} {exact_text(upper)}"
    yield from (f" FX BOUND {_CONSTANT} 1", "ENDATA")


def _lp_lines(model: LinearModel) -> Iterator[str]:
    variables, rows = _names(model)

    def term(value: float, name: str) -> str:
        return f"   {'-' if value < 0 else '+'} {exact_text(abs(value))} {name}"

    yield from ("Maximize", f" {_OBJECTIVE}:", term(model.offset, _CONSTANT))
    yield from (term(model.objective[j], variables[j]) for j in np.flatnonzero(model.objective))
    yield "Subject To"
    by_row = _grouped(*model.matrix(), len(rows))
    for row, entries, (sense, side) in zip(rows, by_row, _senses(model), strict=True):
        yield f" {row}:"
        yield from [term(value, variables[j]) for j, value in entries] or [term(0, _CONSTANT)]
        yield f"   {_RELATIONS[sense]} {exact_text(side)}"
    yield from ("Bounds", f" {_CONSTANT} = 1")
    for name, (lower, upper) in zip(variables, _limits(model), strict=True):
        most = "+inf" if upper == math.inf else exact_text(upper)
        yield f" {exact_text(lower)} <= {name} <= {most}"
    yield "General"
    yield from (f" {variables[j]}" for j in np.flatnonzero(model.integer))
    yield "End"
