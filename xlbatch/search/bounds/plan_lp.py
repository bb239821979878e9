"""The plan as one LP, in which only the rates change from design to design."""

from collections.abc import Sequence
from statistics import median

import numpy as np

from xlbatch.control import Control
from xlbatch.linear.model import Ids, LinearModel
from xlbatch.linear.simplex import Simplex, Vertex
from xlbatch.planning.ceilings import production_ceiling
from xlbatch.planning.integer.estimates import MANY_CAMPAIGNS
from xlbatch.planning.prices import PlanIds, Pricing
from xlbatch.planning.rules import add_plan
from xlbatch.planning.timing import add_timing, count_hours
from xlbatch.plant.problem import Floats, Problem
from xlbatch.plant.solution import Plan

WeightedScenario = tuple[float, Problem]  # a probability, and the problem that holds then

_MISSING_HOURS = 100  # the price of missing all the hours, as a multiple of all that is at stake


class PlanLp:
    """Maximises the expected operating profit. An item is one product in one scenario.

    Hours may be exceeded at a steep price, so that a design that is too slow still gives duals.
    Batches and changeovers may be fractional, so where they must be whole, the LP is a bound.
    """

    def __init__(
        self,
        scenarios: Sequence[WeightedScenario],
        best_rates: Floats,
        capital: float,
        control: Control,
    ) -> None:
        """`best_rates` are the least of any design, by [item, period], and `capital` the most."""
        self.problems = [problem.with_fractional_batches() for _, problem in scenarios]
        self.model = model = LinearModel()
        self._plans: list[PlanIds] = []
        ceilings = []
        by_scenario = np.split(best_rates, len(scenarios))
        for (probability, _), problem, rates in zip(
            scenarios, self.problems, by_scenario, strict=True
        ):
            first, offset = len(model.variables), model.offset
            variables, rows = add_plan(model, problem)
            ceilings.append(production_ceiling(problem, rates))
            timing = add_timing(model, problem, variables.production, ceilings[-1])
            count_hours(model, timing, rates, variables.production)
            model.objective[first:] *= probability
            model.offset = offset + probability * (model.offset - offset)
            self._plans.append((variables, rows, timing))
        self.ceiling = np.concatenate(ceilings)
        self._production = np.concatenate([plan[0].production for plan in self._plans])
        model.variables.upper[self._production] = self.ceiling
        # By [scenario, period].
        self.period_hours = np.array([timing.period_hours for _, _, timing in self._plans])
        self.campaign_sums = np.array([timing.campaign_sums for _, _, timing in self._plans])
        self.overtime = np.array([timing.overtime for _, _, timing in self._plans])
        self.stake = self._money_at_stake() + capital or 1.0
        self._missing = self._add_missing_hours()
        self.pricing = Pricing(model, self.problems, self._plans)
        self._simplex = Simplex(model, control)
        self._blocked = np.zeros(self.ceiling.shape, bool)

    def _money_at_stake(self) -> float:
        """Returns roughly the most that the plan's sales can earn, or its lost sales can cost."""
        objective, stake = np.append(np.abs(self.model.objective), 0), 0.0
        made = self.ceiling.sum(axis=1).reshape(len(self._plans), -1)
        for (ids, _, _), most in zip(self._plans, made, strict=True):
            sold = np.minimum(most, self.model.variables.upper[ids.sales].sum(axis=1))
            stake += (objective[ids.sales] + objective[ids.shortfall]).max(axis=1) @ sold
        return stake

    def _add_missing_hours(self) -> Ids:
        model, rows = self.model, self.period_hours
        hours = np.array([problem.periods.most_hours for problem in self.problems])
        # np.median would load numpy.ma, which takes half as long as the paper's plant does.
        typical = median(hours[hours > 0].tolist() or [1.0])
        dearest = np.abs(np.append(model.objective, 0)[self.overtime])
        price = _MISSING_HOURS * (self.stake / (typical * hours.size) + dearest.max())
        missing = model.add_variables("missing_hours", [range(length) for length in rows.shape])
        model.add_terms(rows, [(-1, missing)])
        model.add_profit(-price, missing)
        return missing

    def solve(self, rates: Floats) -> Vertex | None:
        """Returns the optimum at rates by [item, period], in which hours may be missing.

        An infinite rate means that the item cannot be made then. None means that there is no plan,
        however many hours there are.
        """
        blocked = np.isinf(rates)
        if (changed := blocked != self._blocked).any():
            most = np.where(blocked, 0, self.ceiling)[changed]
            self._simplex.set_variable_limits(self._production[changed], 0, most)
            self._blocked = blocked
        sums, made = self.pricing.campaign_sums, ~blocked
        self._simplex.set_coefficients(sums[made], self._production[made], rates[made])
        return self._simplex.solve()

    def misses_hours(self, vertex: Vertex) -> bool:
        """Tells whether an optimum takes more hours than some period has."""
        return bool(vertex.values[self._missing].max() > 0)

    def within_hours(self, vertex: Vertex) -> Vertex | None:
        """Returns the optimum with no hours missing, given the last one that `solve` found."""
        if not self.misses_hours(vertex):
            return vertex
        self._simplex.set_variable_limits(self._missing, 0, 0)
        try:
            return self._simplex.solve()
        finally:
            self._simplex.set_variable_limits(self._missing, 0, np.inf)

    @property
    def effort(self) -> float:
        """Returns the effort of all solves so far."""
        return self._simplex.effort

    @property
    def has_many_campaigns(self) -> bool:
        """Tells whether the strong LP of one design would take seconds."""
        return bool((self.pricing.made >= 0).sum() > MANY_CAMPAIGNS * len(self._plans))

    def turnover(self, vertex: Vertex) -> float:
        """Returns all the money that comes in or goes out at an optimum."""
        real = slice(int(self._missing.min()))
        return float(np.abs(self.model.objective[real]) @ vertex.values[real])

    def plans(self, vertex: Vertex) -> list[Plan]:
        """Returns each scenario's plan at an optimum."""
        return [
            variables.plan(problem, vertex.values)
            for (variables, _, _), problem in zip(self._plans, self.problems, strict=True)
        ]
