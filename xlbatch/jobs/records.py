"""Turns an answer into plain rows, for the JSON of `xlbatch solve` and the API's DataFrames."""

from collections.abc import Iterable
from typing import Any

from xlbatch.analysis.rows import Rows, design_rows, plan_rows, purchase_rows
from xlbatch.errors import Fault
from xlbatch.jobs.outcome import fault_rows
from xlbatch.plant.problem import Problem
from xlbatch.plant.solution import Answer, Status


def invalid_record(faults: Iterable[Fault]) -> dict[str, Any]:
    """Returns the JSON for invalid input: the faults, with null figures and empty tables."""
    figures = dict.fromkeys(["profit", "bound", "gap", "solver", "seconds"])
    tables: dict[str, Rows] = {"design": [], "plan": [], "purchases": []}
    errors = {"errors": fault_rows(faults), "warnings": [], "unread": [], "conversions": []}
    return {"status": Status.INVALID.value, **figures, **tables, **errors}


def answer_record(problem: Problem, answer: Answer) -> dict[str, Any]:
    """Returns the JSON for an answer: its status, figures, design, plan and purchases."""
    record = invalid_record([]) | {
        "status": answer.status.value,
        "profit": answer.profit,
        "bound": answer.bound,
        "gap": answer.gap,
        "solver": answer.solver,
        "seconds": answer.seconds,
    }
    if answer.solution is not None:
        record["design"] = design_rows(problem, answer.solution.design)
        record["plan"] = plan_rows(problem, answer.solution.plan)
        record["purchases"] = purchase_rows(problem, answer.solution.plan)
    return record
