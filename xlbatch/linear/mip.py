"""Solves a model with whole-number variables by SCIP, within a Control's limits.

A failure of the solver is never taken for an answer. SCIP then tries again with other settings,
and its word "infeasible" counts only when it is said twice.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import partial

import numpy as np
from ortools.math_opt import result_pb2
from ortools.math_opt.model_parameters_pb2 import ModelSolveParametersProto
from ortools.math_opt.model_pb2 import ModelProto
from ortools.math_opt.parameters_pb2 import SolveParametersProto

from xlbatch.control import Control, Progress, Watcher
from xlbatch.errors import XlbatchError
from xlbatch.linear.arrays import ModelArrays
from xlbatch.linear.model import Ids, LinearModel
from xlbatch.linear.protos import fill_vector, model_proto, to_array
from xlbatch.linear.scaling.units import Scaling
from xlbatch.linear.scip import Scip, ScipError
from xlbatch.linear.scip_process import ScipProcess
from xlbatch.linear.waiting import LONG_SOLVE_ROWS, run_until_stopped
from xlbatch.plant.problem import Floats

# SCIP's settings at each attempt. Most of its false verdicts come from presolving.
_SETTINGS: tuple[dict[str, int], ...] = (
    {},
    {"presolving/maxrounds": 0},
    {"presolving/maxrounds": 0, "lp/scaling": 2, "randomization/randomseedshift": 1},
)
# Where each LP is slow and the tree is small, cuts, strong branching and most heuristics cost more
# than they save. A first dive that rounds up gives a good solution to prune with.
_PLAIN_BRANCHING = {
    "separating/maxroundsroot": 0,
    "separating/maxrounds": 0,
    "presolving/maxrestarts": 0,
    "branching/pscost/priority": 1_000_000,
    "nodeselection/estimate/minplungedepth": 0,
    "nodeselection/estimate/maxplungedepth": 100,
    "heuristics/shiftandpropagate/freq": 0,  # for some solution before the first LP
}
_FEW_NODES_ROWS = 6000  # with a node limit, a smaller model ends soon enough in this process
_CUTOFF_MARGIN = 1e-5  # relative. SCIP's solve fails on an optimum that ties with its cutoff
_STRICT_TOLERANCE = 1e-9  # SCIP's own is 1e-6
_INFEASIBLE = (
    result_pb2.TERMINATION_REASON_INFEASIBLE,
    # Our models are never unbounded: time or demand limits every product.
    result_pb2.TERMINATION_REASON_INFEASIBLE_OR_UNBOUNDED,
)
_ANSWERED = (
    result_pb2.TERMINATION_REASON_OPTIMAL,
    result_pb2.TERMINATION_REASON_FEASIBLE,
    result_pb2.TERMINATION_REASON_NO_SOLUTION_FOUND,
)


@dataclass(frozen=True, eq=False)
class Effort:
    """How a plan's MILP is solved. There are many of those, and most need only be ruled out."""

    cutoff: float = -math.inf  # a solution that earns no more is of no use
    nodes: int | None = None  # with 0, a plan is only rounded from LPs
    start: Floats | None = None  # a value for each variable, as a hint


@dataclass(frozen=True, eq=False)
class Branching:
    """How to search a large model in which a few whole numbers decide most of the profit."""

    priorities: Ids  # by variable: the highest is decided first
    are_few: bool  # that there are no other whole numbers, so that plain branching is quickest
    nodes: int | None = None  # the most to search


@dataclass(frozen=True, eq=False)
class MipResult:
    """The best values found, if any, and the most that any solution earns.

    `bound` is -infinity when the model is infeasible, and +infinity when nothing is known.
    """

    values: Floats | None
    bound: float
    failure: XlbatchError | None = None  # why nothing is known, if the solver is at fault


@dataclass(frozen=True)
class _Attempt:
    """How SCIP is run once."""

    effort: Effort | None
    branching: Branching | None
    settings: dict[str, int]
    keep_far_limits: bool = False
    is_strict: bool = False


def solve_mip(
    model: LinearModel,
    control: Control,
    effort: Effort | None = None,
    branching: Branching | None = None,
) -> MipResult:
    """Returns SCIP's best solution and bound, in the model's own units, which may be of any size.

    With no `effort` or `branching`, SCIP keeps its settings. A failure is returned, not raised.
    """
    arrays, said_infeasible = ModelArrays.of(model), False
    if arrays.has_crossed_limits():
        return MipResult(None, -math.inf)
    failure: XlbatchError = ScipError("its attempts did not agree")
    for settings in _SETTINGS:
        try:
            found = _solve(arrays, control, _Attempt(effort, branching, settings))
        except ScipError as error:
            failure = error
        except XlbatchError as error:  # its process died, and another would too
            return MipResult(None, math.inf, error)
        else:
            if found.bound > -math.inf or said_infeasible:
                return found
            said_infeasible = True
        if control.should_stop():
            return MipResult(None, math.inf)
        effort = effort and Effort(nodes=effort.nodes)  # the cutoff or the hint may be to blame
    return MipResult(None, math.inf, failure)


def _solve(model: ModelArrays, control: Control, attempt: _Attempt) -> MipResult:
    """Runs SCIP, and again if a far limit or its tolerance matters. Raises ScipError on failure."""
    scaling = Scaling(model, attempt.keep_far_limits)
    proto, as_posed = _scaled_proto(model, scaling)
    cutoff = attempt.effort.cutoff / scaling.money if attempt.effort else -math.inf
    cutoff -= _CUTOFF_MARGIN * max(1, abs(cutoff))
    ending, values = _run(proto, scaling, control, attempt, cutoff)
    may_be_unbounded = ending.reason not in (*_ANSWERED, result_pb2.TERMINATION_REASON_INFEASIBLE)
    if (scaling.lacks_limits and may_be_unbounded) or (
        values is not None and scaling.breaks_far_limit(as_posed, values)
    ):
        if control.should_stop():
            return MipResult(None, math.inf)
        return _solve(model, control, replace(attempt, keep_far_limits=True))
    if ending.limit == result_pb2.LIMIT_CUTOFF or ending.reason in _INFEASIBLE:
        return MipResult(None, cutoff * scaling.money)
    if ending.reason not in _ANSWERED:
        raise ScipError(ending.detail)
    found = MipResult(values, max(cutoff, ending.objective_bounds.dual_bound) * scaling.money)
    # An optimum that leans on SCIP's tolerance puts the bound where no real plan can reach it.
    wants_proof = attempt.effort and control.gap < _CUTOFF_MARGIN and not attempt.is_strict
    is_optimal = ending.reason == result_pb2.TERMINATION_REASON_OPTIMAL
    if not (wants_proof and is_optimal) or values is None or control.should_stop():
        return found
    is_loose = scaling.leans_on_tolerance(model, values)
    return _made_strict(found, model, control, attempt) if is_loose else found


def _made_strict(
    found: MipResult, model: ModelArrays, control: Control, attempt: _Attempt
) -> MipResult:
    """Solves again with a far smaller tolerance. If that gives nothing, `found` stands."""
    with suppress(XlbatchError):
        again = _solve(model, control, replace(attempt, is_strict=True))
        if again.bound > -math.inf:
            is_better = again.values is not None and not control.should_stop()
            return MipResult((again if is_better else found).values, min(found.bound, again.bound))
    return found


def _run(
    proto: ModelProto, scaling: Scaling, control: Control, attempt: _Attempt, cutoff: float
) -> tuple[result_pb2.TerminationProto, Floats | None]:
    """Returns how one run of SCIP ended, and its best values in the model's own units."""
    effort, hints = attempt.effort or Effort(), ModelSolveParametersProto()
    if effort.start is not None:
        start = effort.start / scaling.variables.units
        fill_vector(hints.solution_hints.add().variable_values, np.arange(len(start)), start)
    if attempt.branching:
        ranked = np.flatnonzero(priorities := attempt.branching.priorities)
        fill_vector(hints.branching_priorities, ranked, priorities[ranked])
    most_rows = LONG_SOLVE_ROWS if effort.nodes is None else _FEW_NODES_ROWS
    scip = (Scip if len(scaling.rows.units) < most_rows else ScipProcess)(
        proto,
        _parameters(control, attempt, cutoff),
        partial(_report_progress, control.watcher, scaling.money),
        hints,
    )
    result = run_until_stopped(scip.solve, scip.interrupt, control, getattr(scip, "kill", None))
    if not (result.solutions and result.solutions[0].HasField("primal_solution")):
        return result.termination, None
    best = result.solutions[0].primal_solution
    return result.termination, scaling.values(to_array(best.variable_values))


def _scaled_proto(model: ModelArrays, scaling: Scaling) -> tuple[ModelProto, ModelArrays]:
    """Returns SCIP's form of the model, and that form's rows in the model's own units.

    In q ≤ M · z with a far M, a z that passes for 0 would admit any real amount. So that row
    becomes q ≤ M, and an indicator constraint says that z = 0 forces q ≤ 0.
    """
    far = model.switches[model.rows] & (-model.values > scaling.rows.far[model.rows])
    rows, binaries, row_upper = model.rows[far], model.columns[far], model.row_upper.copy()
    row_upper[rows] = -model.values[far]
    model = replace(model, row_upper=row_upper, values=np.where(far, 0, model.values))
    scaled = scaling.scaled(model)
    proto = model_proto(scaled, np.arange(len(row_upper)))
    for row, binary in zip(rows.tolist(), binaries.tolist(), strict=True):
        rule = proto.indicator_constraints[row]
        amounts = slice(*np.searchsorted(scaled.rows, [row, row + 1]))
        rule.indicator_id, rule.activate_on_zero = binary, True
        rule.lower_bound, rule.upper_bound = -math.inf, 0
        fill_vector(rule.expression, scaled.columns[amounts], scaled.values[amounts])
    return proto, model


def _parameters(control: Control, attempt: _Attempt, cutoff: float) -> SolveParametersProto:
    parameters = SolveParametersProto(relative_gap_tolerance=control.gap, absolute_gap_tolerance=0)
    if math.isfinite(control.remaining):
        parameters.time_limit.FromTimedelta(timedelta(seconds=min(control.remaining, 1e9)))
    parameters.gscip.int_params["display/freq"] = 1
    parameters.gscip.int_params.update(attempt.settings)
    if attempt.branching:
        # Presolving would otherwise replace a variable that was added to be branched on.
        parameters.gscip.bool_params["presolving/donotmultaggr"] = True
        if attempt.branching.nodes is not None:
            parameters.node_limit = attempt.branching.nodes
        if attempt.branching.are_few:
            parameters.gscip.heuristics = parameters.gscip.OFF
            parameters.gscip.int_params.update(_PLAIN_BRANCHING)
            parameters.gscip.char_params.update({"lp/pricing": "d", "nodeselection/childsel": "u"})
    if attempt.is_strict:
        parameters.gscip.real_params["numerics/feastol"] = _STRICT_TOLERANCE
    if (effort := attempt.effort) is not None:
        # Long rounds of cuts, and restarts, cost a plan's MILP more than they save.
        parameters.gscip.int_params.update(
            {"separating/maxroundsroot": 3, "separating/maxrounds": 0, "presolving/maxrestarts": 0}
        )
        if effort.nodes is not None:
            parameters.node_limit = effort.nodes
    if math.isfinite(cutoff):
        parameters.cutoff_limit = cutoff
    return parameters


def _report_progress(watcher: Watcher, money: float, log_lines: list[str]) -> None:
    """Reads SCIP's log, as a callback would turn off some of its presolving.

    A row of the log ends "| dual bound | primal bound | gap | completed".
    """
    for line in log_lines:
        with suppress(ValueError):
            bound, profit, _, _ = (cell.strip(" *") for cell in line.split("|")[-4:])
            earned = None if profit == "--" else _beyond_rounding(float(profit), -1) * money
            watcher.on_progress(Progress(earned, _beyond_rounding(float(bound), 1) * money))


def _beyond_rounding(figure: float, sign: int) -> float:
    """The log has seven digits, so a figure is moved to the side on which it is sure to hold."""
    return figure + sign * 5e-7 * abs(figure)
