"""The full MILP, solved by SCIP."""

import math

from xlbatch.control import Control
from xlbatch.linear.mip import Branching, MipResult, solve_mip
from xlbatch.milp.formulation import formulate
from xlbatch.milp.valid_inequalities import branching_priorities
from xlbatch.milp.verification import Verification, solve_and_verify
from xlbatch.plant.problem import Problem
from xlbatch.plant.solution import SolverResult, relative_gap

_FEWEST_NODES = 200  # worth a try
_TOLERANCE_GAP = 1e-5


def solve_by_scip(problem: Problem, control: Control, strengthened: bool = True) -> SolverResult:
    """Returns the best solution that SCIP leads to, and a bound on all solutions.

    With `strengthened` False, SCIP gets only the paper's rows, and keeps its own settings.
    """
    milp = formulate(problem, strengthened)
    branching = Branching(branching_priorities(milp), problem.is_linear) if strengthened else None
    return solve_and_verify(
        Verification(milp, control),
        lambda limits, _: solve_mip(milp.model, limits, branching=branching),
    )


def try_scip(problem: Problem, control: Control, work: int) -> SolverResult:
    """Does what `solve_by_scip` does, but gives up when nodes × rows reach `work`."""
    milp = formulate(problem)
    if (nodes := work // len(milp.model.rows)) < _FEWEST_NODES:
        return SolverResult(None, math.inf)
    branching = Branching(branching_priorities(milp), problem.is_linear, nodes)
    verification, is_first = Verification(milp, control), iter([True])

    def solve(limits: Control, earned: float) -> MipResult:
        # Another solve is worth its time only to close what SCIP's tolerance has left.
        is_near = earned > -math.inf and relative_gap(earned, verification.bound) <= _TOLERANCE_GAP
        if next(is_first, False) or is_near:
            return solve_mip(milp.model, limits, branching=branching)
        return MipResult(None, math.inf)

    return solve_and_verify(verification, solve)
