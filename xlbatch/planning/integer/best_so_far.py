"""One design's plan model, with its best plan and its bound so far, and SCIP's part in both."""

import math
from functools import cached_property

from xlbatch.control import Control, Stopped
from xlbatch.linear.arrays import ModelArrays
from xlbatch.linear.mip import Effort, solve_mip
from xlbatch.linear.restriction import Restriction
from xlbatch.linear.simplex import PrecisionError
from xlbatch.planning.integer.lot_sizing_rows import Rows
from xlbatch.planning.plan_model import PlanModel, plan_model, whole_numbers, with_integers_fixed
from xlbatch.plant.audit import plan_violations
from xlbatch.plant.choice import Design
from xlbatch.plant.economics import operating_profit
from xlbatch.plant.problem import Floats, Problem
from xlbatch.plant.solution import Solution


class BestSoFar:
    """Profits are after `charge`, which is what the design's capital costs."""

    def __init__(self, problem: Problem, design: Design, charge: float) -> None:
        self.problem, self.design, self.charge = problem, design, charge
        self.solution: Solution | None = None
        self.values: Floats | None = None  # the solution, as values of the model's variables
        self.profit, self.bound = -math.inf, math.inf

    @cached_property
    def planned(self) -> PlanModel:
        """The model. It is built when first needed, as most designs are ruled out without it."""
        return plan_model(self.problem, self.design, self.charge)

    @cached_property
    def arrays(self) -> ModelArrays:
        """The same model as flat arrays."""
        return ModelArrays.of(self.planned.model)

    def free_memory(self) -> None:
        """Drops the model, which is built again if it is needed."""
        vars(self).pop("planned", None)
        vars(self).pop("arrays", None)

    def offer(self, values: Floats | None) -> bool:
        """Plans again with the whole numbers in `values`, and tells whether that is a new best."""
        try:
            values = None if values is None else with_integers_fixed(self.arrays, values)
        except PrecisionError:
            return False
        if values is None:
            return False
        solution = Solution(self.design, self.planned.variables.plan(self.problem, values))
        earned = operating_profit(self.problem, solution) - self.charge
        if earned <= self.profit + 1e-12 * abs(earned) or plan_violations(self.problem, solution):
            return False
        self.solution, self.values, self.profit = solution, values, earned
        return True

    def offer_amounts(self, production: Floats) -> bool:
        """Does what `offer` does, with the campaigns and batches that make these amounts."""
        return self.offer(whole_numbers(self.problem, self.design, self.planned, production))

    def run_scip(
        self, rows: Rows, cutoff: float, nodes: int | None, control: Control
    ) -> Floats | None:
        """Lowers the bound by SCIP, with these lot-sizing rows. Returns the values that it found.

        Plans that earn no more than `cutoff` are of no use, so the bound may stop there.
        """
        arrays = rows.added_to(self.arrays)
        part = Restriction(arrays, arrays.lower == arrays.upper, arrays.lower)
        if part.model is None:
            self.bound = -math.inf
            return None
        is_hinted = self.values is not None and self.profit >= cutoff
        start = self.values[part.free] if is_hinted and self.values is not None else None
        effort = Effort(-math.inf if is_hinted else cutoff, nodes, start)
        try:
            found = solve_mip(part.model, control, effort)
        except Stopped:
            return None
        self.bound = max(self.profit, min(self.bound, found.bound))
        return None if found.values is None else part.all_values(found.values)
