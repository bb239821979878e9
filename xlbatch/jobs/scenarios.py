"""Solves each scenario, finds the design that is best for all, and describes the comparison."""

from dataclasses import replace
from typing import Any

from xlbatch.analysis.compare.scenarios import Comparison, SolveAll, compare, solve_in_turn
from xlbatch.analysis.rows import Rows, design_rows, plan_rows
from xlbatch.control import Watcher
from xlbatch.inputs.reading import Inputs
from xlbatch.jobs.check import all_warnings, check_solver
from xlbatch.jobs.outcome import Outcome, Overrides, fault_rows
from xlbatch.plant.choice import Design
from xlbatch.plant.equipment import design_capital
from xlbatch.plant.problem import Problem
from xlbatch.report.compare.scenarios import own_designs_sentence, scenario_sheets, shared_sentence
from xlbatch.report.faults import faults_sheet

_MOST_LISTED = 60  # scenarios, on a terminal


def scenarios_job(
    inputs: Inputs,
    overrides: Overrides = Overrides(),
    watcher: Watcher = Watcher(),
    solve_all: SolveAll = solve_in_turn,
) -> Outcome:
    """Solves and compares the scenarios. `solve_all` decides which processes solve them."""
    check_solver(inputs, overrides)
    scenarios = [
        replace(
            one, problem=replace(one.problem, settings=overrides.applied_to(one.problem.settings))
        )
        for one in inputs.scenarios()
    ]
    settings, warnings = overrides.applied_to(inputs.problem.settings), all_warnings(inputs)
    comparison = compare(inputs, solve_all(scenarios, watcher), settings, watcher)
    own, shared = (
        say(comparison, settings.currency) for say in (own_designs_sentence, shared_sentence)
    )
    return Outcome(
        comparison.status,
        [*scenario_sheets(inputs, comparison), faults_sheet()],
        _record(comparison) | {"warnings": fault_rows(warnings)},
        shared if comparison.shared else own,
        _listing(comparison) + ([] if comparison.shared else [shared]),
        warnings,
    )


def design_record(problem: Problem, design: Design | None) -> dict[str, Any]:
    """Returns a design and its capital under their JSON keys."""
    if design is None:
        return {"capital": None, "design": []}
    return {"capital": design_capital(problem, design), "design": design_rows(problem, design)}


def flat_designs(rows: Rows) -> Rows:
    """Returns the designs of several named rows as one table, with a row for each stage."""
    return [{"name": row["name"], **stage} for row in rows for stage in row["design"]]


def _record(comparison: Comparison) -> dict[str, Any]:
    rows = [_scenario_row(comparison, index) for index in range(len(comparison.solved))]
    return {
        "status": comparison.status.value,
        "scenarios": rows,
        "shared": _shared_record(comparison),
        "note": (comparison.shared.note if comparison.shared else comparison.not_shared) or None,
        "designs": flat_designs(rows),
        "plans": _plan_rows(comparison),
        "errors": fault_rows(comparison.conflicts),
    }


def _scenario_row(comparison: Comparison, index: int) -> dict[str, Any]:
    one = comparison.solved[index]
    scenario, answer = one.scenario, one.answer
    return {
        "name": scenario.name,
        "probability": scenario.probability,
        "status": answer.status.value,
        "profit": answer.profit,
        "bound": answer.bound,
        "gap": answer.gap,
        "seconds": answer.seconds,
        "shared_profit": comparison.shared_profit(index),
        "given_up": comparison.given_up(index),
        "note": one.note or None,
        **design_record(scenario.problem, one.design),
    }


def _shared_record(comparison: Comparison) -> dict[str, Any] | None:
    if (shared := comparison.shared) is None:
        return None
    return {
        "status": shared.status.value,
        "profit": shared.profit,
        "bound": shared.bound,
        "gap": shared.gap,
        "seconds": shared.seconds,
        "given_up": comparison.expected_given_up,
        **design_record(comparison.solved[0].scenario.problem, shared.design),
    }


def _plan_rows(comparison: Comparison) -> Rows:
    rows: Rows = []
    for index, one in enumerate(comparison.solved):
        solutions = {"own": one.answer.solution}
        if comparison.shared and comparison.shared.solutions:
            solutions["shared"] = comparison.shared.solutions[index]
        for design, solution in solutions.items():
            plan = plan_rows(one.scenario.problem, solution.plan) if solution else []
            rows += [{"name": one.scenario.name, "design": design, **row} for row in plan]
    return rows


def _listing(comparison: Comparison) -> list[str]:
    listed = comparison.solved[:_MOST_LISTED]
    width = max(len(one.scenario.name) for one in listed)
    lines = []
    for index, one in enumerate(listed):
        text = one.note if one.answer.profit is None else f"profit {one.answer.profit:>14,.2f}"
        if (shared := comparison.shared_profit(index)) is not None:
            text += f"  with the shared design {shared:>14,.2f}"
        lines.append(f"  {one.scenario.name:<{width}}  {one.answer.status:<11} {text}")
    if more := len(comparison.solved) - len(listed):
        lines.append(f"  The sheet Scenario comparison has these and {more:,} more.")
    return lines
