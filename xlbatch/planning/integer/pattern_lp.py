"""The best plan for a given pattern of campaigns: which products are made in which periods."""

from typing import NamedTuple

import numpy as np

from xlbatch.control import Control
from xlbatch.linear.simplex import Simplex, Vertex
from xlbatch.planning.plan_model import PlanModel, plan_model
from xlbatch.plant.choice import Design
from xlbatch.plant.problem import Flags, Floats, Problem

_SPREADING_ROUNDS = 4
_MISSING_HOUR = 100  # its price, in hours' worth


class Trial(NamedTuple):
    """A pattern by [product, period], and its LP's optimum, less the price of any missing hours."""

    pattern: Flags
    profit: float
    vertex: Vertex | None  # None if the pattern has no plan, however many hours there are
    fits: bool  # whether no hours are missing


class PatternLp:
    """An LP in fractional batches that stays warm from pattern to pattern.

    Hours may be exceeded at a steep price, so that a search can work toward a pattern that fits.
    """

    def __init__(
        self, problem: Problem, design: Design, charge: float, hour_worth: float, control: Control
    ) -> None:
        self.planned = planned = plan_model(problem, design, charge)
        model, timing = planned.model, planned.timing
        self._missing = model.add_variables("missing_hours", (problem.periods.names,))
        model.add_terms(timing.period_hours, [(-1, self._missing)])
        model.add_profit(-_MISSING_HOUR * hour_worth, self._missing)
        self._has_rule = timing.made >= 0
        self._simplex = Simplex(model, control)
        # The amounts' own limits switch them off here, and those rows would only slow the LP down.
        self._simplex.delete_rows(timing.switches[self._has_rule])
        self._row_places = np.delete(np.arange(len(model.rows)), timing.switches[self._has_rule])
        self._pattern: Flags | None = None

    def trial(self, pattern: Flags) -> Trial:
        """Solves the LP in which exactly the marked campaigns are on."""
        planned, pattern = self.planned, pattern | ~self._has_rule
        changed = self._has_rule if self._pattern is None else pattern != self._pattern
        self._pattern, on = pattern, pattern[changed] * 1.0
        self._simplex.set_variable_limits(planned.timing.made[changed], on, on)
        most = np.where(pattern & ~planned.blocked, planned.ceiling, 0)[changed]
        self._simplex.set_variable_limits(planned.variables.production[changed], 0, most)
        if (vertex := self._simplex.solve()) is None:
            return Trial(pattern, -np.inf, None, False)
        return Trial(pattern, vertex.objective, vertex, vertex.values[self._missing].max() <= 0)

    def hour_prices(self, vertex: Vertex) -> Floats:
        """Returns what one more hour would earn in each period, at a trial's optimum."""
        places = np.searchsorted(self._row_places, self.planned.timing.campaign_sums)
        return np.maximum(0, vertex.duals[places])


def spread_patterns(
    planned: PlanModel, simplex: Simplex, start: Vertex, least: Floats
) -> list[Flags]:
    """Returns the LP's own pattern, and those in which its small campaigns have died out.

    Each round spreads a campaign's changeover over the amount that it last made, which is taken as
    at least `least`, by [product, period]. This changes `simplex`, the LP whose optimum is `start`.
    """
    made, production = planned.timing.made, planned.variables.production
    vertex: Vertex | None = start
    patterns: list[Flags] = []
    simplex.set_variable_limits(made[made >= 0], 0, np.inf)
    while vertex is not None:
        amounts = vertex.values[production]
        pattern = amounts > 1e-9 * amounts.max(axis=1, keepdims=True)
        if patterns and (pattern == patterns[-1]).all():
            break
        patterns.append(pattern)
        if len(patterns) > _SPREADING_ROUNDS:
            break
        on = patterns[-1] & (made >= 0)
        spread_over = np.maximum(np.maximum(amounts, least), 1e-3 * amounts.max(axis=1)[:, None])
        simplex.set_coefficients(planned.timing.switches[on], made[on], -spread_over[on])
        vertex = simplex.solve()
    return patterns
