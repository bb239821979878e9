"""Moves one input at a time, and describes what that does to the profit and the design."""

from dataclasses import replace
from typing import Any

from xlbatch.analysis.compare.scenarios import SolveAll, solve_in_turn
from xlbatch.analysis.compare.sensitivity import Point, sensitivity
from xlbatch.analysis.explain.explaining import SECONDS_TO_EXPLAIN
from xlbatch.analysis.infeasibility.diagnosis import Diagnosis, diagnose
from xlbatch.control import Control, Watcher
from xlbatch.inputs.reading import Inputs
from xlbatch.jobs.check import check_solver
from xlbatch.jobs.outcome import Outcome, Overrides, fault_rows
from xlbatch.jobs.scenarios import design_record
from xlbatch.plant.problem import Problem
from xlbatch.plant.solution import Status
from xlbatch.report.compare.findings import findings
from xlbatch.report.compare.sensitivity import sensitivity_sheets
from xlbatch.report.faults import faults_sheet
from xlbatch.report.last_solve import last_solve


def sensitivity_job(
    inputs: Inputs,
    overrides: Overrides = Overrides(),
    watcher: Watcher = Watcher(),
    solve_all: SolveAll = solve_in_turn,
) -> Outcome:
    """Runs the sweeps. `solve_all` decides which processes solve their points."""
    check_solver(inputs, overrides)

    def overridden(problem: Problem) -> Problem:
        return replace(problem, settings=overrides.applied_to(problem.settings))

    sweeps = [
        sweep._replace(problems=tuple(one and overridden(one) for one in sweep.problems))
        for sweep in inputs.sweeps()
    ]
    problem, warnings = overridden(inputs.problem), inputs.warnings + inputs.sweep_warnings()
    hint = earlier.hint(problem) if (earlier := last_solve(inputs)) else None
    found = sensitivity(problem, sweeps, hint, watcher, solve_all)
    diagnosis = Diagnosis()
    if found.status is Status.INFEASIBLE:
        diagnosis = diagnose(inputs, Control(SECONDS_TO_EXPLAIN, watcher=watcher).part())
    paragraphs = findings(problem, found)
    record = {
        "status": found.status.value,
        "profit": found.base.profit,
        **design_record(problem, found.base.design),
        "points": [
            {
                "sheet": sweep.sheet,
                "column": sweep.column,
                "item": sweep.item,
                "factor": point.factor,
            }
            | _figures(problem, point, kept_profit=point.kept_profit)
            for sweep, curve in found.curves
            for point in curve
        ],
        "budgets": [
            {"share": point.factor, "max_capital": point.problem.settings.max_capital}
            | _figures(problem, point)
            for point in found.budgets
            if point.problem
        ],
        "findings": list(paragraphs.values()),
        "errors": fault_rows(diagnosis.faults),
        "warnings": fault_rows(warnings),
    }
    (_, headline), *others = paragraphs.items()
    return Outcome(
        found.status,
        [*sensitivity_sheets(inputs, problem, found, diagnosis), faults_sheet()],
        record,
        headline,
        [f"  {label}: {text}" for label, text in others] + list(map(str, diagnosis.faults)),
        warnings,
    )


def _figures(problem: Problem, point: Point, **more: float | None) -> dict[str, Any]:
    return {
        "status": point.status.value,
        "profit": point.profit,
        **more,
        **design_record(point.problem or problem, point.design),
        "note": point.note or None,
    }
