"""Plans again after one small change: on an LP that stays warm, or as a MILP of its own."""

import math
from dataclasses import replace

import numpy as np

from xlbatch.analysis.plan_limits import HOURS
from xlbatch.control import Control, Stopped
from xlbatch.linear.model import Members
from xlbatch.linear.simplex import Simplex, Vertex
from xlbatch.planning.fixed_design import best_plan
from xlbatch.planning.plan_model import plan_model
from xlbatch.plant.campaigns import underfilled, unit_campaigns
from xlbatch.plant.choice import Design
from xlbatch.plant.economics import operating_profit
from xlbatch.plant.problem import Flags, Floats, Problem
from xlbatch.plant.solution import Solution, relative_gap

_PROVED_GAP = 1e-7  # a MILP's bound is no more precise than this


def proved_operating_profit(problem: Problem, design: Design, control: Control) -> float | None:
    """Returns a design's best operating profit under all the rules, or None if it has no plan.

    Raises Stopped unless that is proved within the control's time and gap. The design need not be
    on offer, nor have a price.
    """
    if control.should_stop():
        raise Stopped
    free = (
        replace(stage, sizes=(choice.size, choice.added_size), quoted_prices=(0.0, 0.0))
        for stage, choice in zip(problem.stages, design, strict=True)
    )
    result = best_plan(replace(problem, stages=tuple(free)), design, control)
    if result.solution is None and result.bound == -math.inf:
        return None
    if result.solution is not None:
        earned = operating_profit(problem, result.solution)
        if relative_gap(earned, result.bound) <= max(2 * control.gap, _PROVED_GAP):
            return earned
    raise Stopped


class Replanner:
    """The LP of a solution's design, with fractional batches and the solution's campaigns.

    Each gain is measured from `best`, the LP's own optimum, and is None if the change leaves no
    plan. With whole batches or rules on campaigns, a gain is therefore only an estimate.

    On a large plant, any solve may raise Stopped, and the LP is then of no further use.
    """

    def __init__(self, problem: Problem, solution: Solution, control: Control) -> None:
        self._solution, products = solution, problem.products
        made = solution.plan.production > 0
        none = np.zeros(len(made))
        linear = replace(
            problem.with_fractional_batches(),
            products=replace(
                products, changeover_hours=none, changeover_cost=none, min_campaign=none
            ),
        )
        linear = HOURS.with_values(linear, HOURS.values(problem) - products.changeover_hours @ made)
        self.planned = plan_model(linear, solution.design, charge=0.0)
        no_campaign = products.has_campaign_rule[:, None] & ~made
        self.ruled_out = no_campaign | self.planned.blocked
        self._most = np.where(no_campaign, 0, problem.market.max_production)
        self._least = np.minimum(products.min_campaign[:, None] * made, self._most)
        variables, ids = self.planned.model.variables, self.planned.variables.production
        variables.lower[ids], variables.upper[ids] = (
            self._least,
            np.where(self.ruled_out, 0, self._most),
        )
        self._simplex = Simplex(self.planned.model, control)
        self.best = self._simplex.solve()

    def gain_from_limit(self, members: Members, member: int, step: float) -> float | None:
        """Returns the gain from moving the limit of a row or variable by `step`.

        A positive step raises the upper limit, and a negative step lowers the lower one.
        """
        simplex, ids = self._simplex, np.array([member])
        is_row = members is self.planned.model.rows
        set_limits = simplex.set_row_limits if is_row else simplex.set_variable_limits
        lower, upper = members.lower[ids], members.upper[ids]
        set_limits(ids, lower + min(step, 0), upper + max(step, 0))
        gain = self._gain()
        set_limits(ids, lower, upper)
        return gain

    def gain_from_design(self, problem: Problem, design: Design) -> float | None:
        """Returns the gain in operating profit with other equipment, or other limits on batches.

        Both change the hours per unit of mass, and may change which products meet Min fill.
        """
        planned, simplex, ids = self.planned, self._simplex, self.planned.variables.production
        rates = unit_campaigns(problem, design).hours
        blocked = np.logical_or.reduce(underfilled(problem, design), axis=1)
        changed = blocked != planned.blocked
        if np.array_equal(rates, planned.rates) and not changed.any():
            return 0.0

        def apply(rates: Floats, blocked: Flags) -> None:
            simplex.set_coefficients(planned.timing.campaign_sums, ids, rates)
            if changed.any():
                ends = (np.where(blocked, 0, end)[changed] for end in (self._least, self._most))
                simplex.set_variable_limits(ids[changed], *ends)

        apply(rates, blocked)
        gain = self._gain()
        apply(planned.rates, planned.blocked)
        return gain

    def gain_from_rules(self, problem: Problem, control: Control) -> float | None:
        """Returns the gain with another Shelf life, Min campaign or Min fill, from a new LP."""
        if control.should_stop():
            raise Stopped
        return self._gain_at(Replanner(problem, self._solution, control).best)

    def _gain(self) -> float | None:
        return self._gain_at(self._simplex.solve())

    def _gain_at(self, vertex: Vertex | None) -> float | None:
        if vertex is None or self.best is None:
            return None
        gain = vertex.objective - self.best.objective
        rounding = 1e-12 * float(np.abs(self.planned.model.objective) @ self.best.values)
        return gain if abs(gain) > rounding else 0.0
