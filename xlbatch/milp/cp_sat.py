"""The paper's MILP, solved by CP-SAT on a grid. Only its designs and its bounds are used."""

import math
from functools import partial
from itertools import count

import numpy as np
from ortools.sat.python import cp_model

from xlbatch.control import Control, Progress
from xlbatch.errors import XlbatchError
from xlbatch.linear.mip import MipResult
from xlbatch.linear.model import LinearModel
from xlbatch.linear.waiting import LONG_SOLVE_ROWS, run_until_stopped
from xlbatch.milp.busy_period import good_design
from xlbatch.milp.ceilings import limit_hours, limit_plan
from xlbatch.milp.formulation import formulate
from xlbatch.milp.integer_grid import IntegerGrid, IntegerRow
from xlbatch.milp.variables import Milp
from xlbatch.milp.verification import Verification, solve_and_verify
from xlbatch.plant.choice import Design
from xlbatch.plant.problem import Problem
from xlbatch.plant.solution import SolverResult

_FIRST_EFFORT = 2e-4  # of CP-SAT's deterministic time, for each row
_BUSY_PERIOD_EFFORT = 1e-3  # the same, for the cheapest design of one period


def solve_by_cp_sat(problem: Problem, control: Control) -> SolverResult:
    """Returns the best solution that CP-SAT leads to, and a bound on all solutions."""
    milp = _bounded_milp(problem)
    verification = Verification(milp, control)
    is_large = len(milp.model.rows) >= LONG_SOLVE_ROWS and len(problem.periods.names) > 1
    if is_large and not control.should_stop():
        limits = control.part(control.remaining / 2)
        if design := good_design(milp, limits, partial(_cheapest_design, limits)):
            verification.try_design(design)
            verification.report()
    return solve_and_verify(verification, partial(_next_grid_point, milp.model))


def _bounded_milp(problem: Problem) -> Milp:
    """Returns the MILP with an upper limit on every variable, as the grid needs."""
    milp = formulate(problem)
    limit_plan(milp.model, problem, milp.plan)
    limit_hours(milp.model, problem, milp.timing, milp.ceilings)
    for pairs in milp.pairs.values():
        milp.model.integer[pairs] = True
    return milp


def _cheapest_design(control: Control, problem: Problem) -> Design | None:
    """Returns the best design on the grid that CP-SAT finds with a small, fixed effort."""
    milp = _bounded_milp(problem)
    grid = IntegerGrid(milp.model)
    rows = grid.rows()
    if any(row.lower > row.upper for row in rows):
        return None
    solver = _solver(control, 0, len(rows))
    solver.parameters.stop_after_first_solution = False
    solver.parameters.max_deterministic_time = _BUSY_PERIOD_EFFORT * len(rows)
    solver.parameters.relative_gap_limit = 0.01
    status = run_until_stopped(
        partial(solver.solve, _sat_model(grid, rows)), solver.stop_search, control
    )
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    return milp.design(np.array(solver.response_proto.solution))


def _next_grid_point(model: LinearModel, control: Control, to_beat: float) -> MipResult:
    """Returns the first grid point found that may earn more than `to_beat`.

    Its plan is not improved further, as the design is planned again off the grid.
    """
    grid = IntegerGrid(model)
    rows = grid.rows()
    if math.isfinite(to_beat):
        to_beat += 0.999 * control.gap * max(1, abs(to_beat))
        rows.append(grid.earning_at_least(to_beat))
    if any(row.lower > row.upper for row in rows):
        return MipResult(None, to_beat)
    sat, bound = _sat_model(grid, rows), math.inf

    def tighten(objective: float) -> None:
        nonlocal bound
        bound = min(bound, max(to_beat, grid.most_profit(objective)))
        control.watcher.on_progress(Progress(None, bound))

    for attempt in count():
        solver = _solver(control, attempt, len(rows))
        solver.best_bound_callback = tighten
        status = run_until_stopped(partial(solver.solve, sat), solver.stop_search, control)
        if status != cp_model.UNKNOWN or control.should_stop():
            break
    if status == cp_model.MODEL_INVALID:
        raise XlbatchError(
            "This plant's figures are too far apart in size for CP-SAT, which works in whole "
            "numbers. Use the solver auto, and check the inputs for very large or small figures."
        )
    if status == cp_model.INFEASIBLE:
        return MipResult(None, to_beat)
    if status == cp_model.UNKNOWN:
        return MipResult(None, bound)
    return MipResult(grid.step * np.array(solver.response_proto.solution), bound)


def _sat_model(grid: IntegerGrid, rows: list[IntegerRow]) -> cp_model.CpModel:
    sat = cp_model.CpModel()
    for domain in np.column_stack([grid.first, grid.last]).tolist():
        sat.proto.variables.add().domain.extend(domain)
    for row in rows:
        linear = sat.proto.constraints.add().linear
        linear.vars.extend(row.variables)
        linear.coeffs.extend(row.coefficients)
        linear.domain.extend([row.lower, row.upper])
    # CP-SAT minimises, and reports the objective times the scaling factor.
    sat.proto.objective.vars.extend(grid.earning.tolist())
    sat.proto.objective.coeffs.extend([-int(coefficient) for coefficient in grid.objective])
    sat.proto.objective.scaling_factor = -1
    return sat


def _solver(control: Control, attempt: int, rows: int) -> cp_model.CpSolver:
    """Returns a solver for one attempt.

    A search can creep along the grid one step at a time, so each attempt starts differently and may
    run twice as long as the one before.
    """
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.max_time_in_seconds = control.remaining
    parameters.max_deterministic_time = _FIRST_EFFORT * rows * 2**attempt
    parameters.random_seed = attempt
    if attempt % 2:
        parameters.search_branching = cp_model.PORTFOLIO_WITH_QUICK_RESTART_SEARCH
    parameters.stop_after_first_solution = True
    parameters.num_workers = 1
    parameters.linearization_level = 2
    parameters.cut_level = 0
    parameters.catch_sigint_signal = False
    return solver
