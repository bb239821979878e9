"""The designs on offer, and all that is known so far of what each can earn."""

import hashlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xlbatch.control import Control, Stopped
from xlbatch.linear.model import Ids
from xlbatch.linear.simplex import PrecisionError, Vertex
from xlbatch.planning.prices import Prices
from xlbatch.plant.equipment import capital_limit
from xlbatch.plant.problem import Floats
from xlbatch.plant.solution import Plan
from xlbatch.search.bounds.cuts import Cuts
from xlbatch.search.bounds.hour_prices import HourPrices
from xlbatch.search.bounds.item_limits import ItemLimits
from xlbatch.search.bounds.lot_sizing import MOST_PERIODS
from xlbatch.search.bounds.plan_lp import PlanLp, WeightedScenario
from xlbatch.search.designs.boxes import Box
from xlbatch.search.designs.catalogue import Catalogue, Masks
from xlbatch.search.designs.options import LEAST_FILL
from xlbatch.search.designs.rates import Rates
from xlbatch.search.designs.recipes import base_recipes, distinct_recipes, recipe_table
from xlbatch.search.designs.size_ranges import SizeRanges

_DIRECT_CHUNK = 2_000_000  # items × periods × designs whose rates are held at once
_MOST_FAILURES = 20  # of the plan LP, beyond its successes. The search then ends with what it has


class Relaxed(NamedTuple):
    """The plan LP's answer for one design's rates."""

    operating_profit: float  # -infinity if there is no plan, and +infinity if the LP failed
    plans: list[Plan] | None  # by scenario


class DesignSpace:
    """`figures` are those of the catalogue, by [figure, stage, design]."""

    def __init__(
        self,
        scenarios: Sequence[WeightedScenario],
        charge: float,
        control: Control,
        keep_dominated: bool = False,
        hours: Floats | None = None,
    ) -> None:
        """`charge` is the capital charge factor. The scenarios must offer the same equipment.

        `hours` are those of a good plan's campaigns, by [item, period], for recipes that vary.
        """
        problems = [problem for _, problem in scenarios]
        self.scenarios, self.plant, self.charge = scenarios, problems[0], charge
        self.is_linear = all(problem.is_linear for problem in problems)
        self.max_capital = min(capital_limit(problem) for problem in problems)
        self.catalogue = catalogue = Catalogue(self.plant, keep_dominated)
        self.ranges = ranges = SizeRanges(self.plant, catalogue)
        self.is_one_design = catalogue.counts.max() == 1 and not len(ranges.numbers)
        table = recipe_table(problems)
        self.base = base = base_recipes(self.plant, table, hours)
        recipes, self._recipe_of = distinct_recipes(table)
        self._rates = Rates(self.plant, recipes)
        self._base_rates = Rates(self.plant, base.recipes)
        _, dearest = ranges.worst_cases(ranges.whole)
        self.most_capital = float(catalogue.most(True, dearest).sum())
        extremes = self._extremes(True, ranges.whole)[:LEAST_FILL]
        best_rates = self.rates(extremes[..., :1])[..., 0]
        self.lp = PlanLp(scenarios, best_rates, charge * self.most_capital, control)
        may_block = base.same_vessels & (len(catalogue.figures) > LEAST_FILL)
        rates, fine = self._base_rates(extremes).T, bool(len(ranges.numbers))
        limits = ItemLimits(self.lp)
        self.cuts = Cuts(limits, base, rates, may_block, fine)
        # With one design or few campaigns, the strong LP gives better prices, and soon enough.
        needs_prices = self.lp.has_many_campaigns and not self.is_one_design
        self._hour_prices = None
        if needs_prices and best_rates.shape[1] <= MOST_PERIODS:
            self._hour_prices = HourPrices(self.lp, limits)
        knows_fill = len(catalogue.figures) == LEAST_FILL or self.cuts.may_block.all()
        self._tables_suffice = bool(base.is_exact and self.cuts.tabulated.all() and knows_fill)
        self.money = charge * self.most_capital  # the order of size of a profit
        self._solved: dict[bytes, Relaxed] = {}  # by rates
        self._failures = 0
        self.relaxing_effort = 0.0

    @property
    def effort(self) -> float:
        """Returns the work done so far. One unit takes about a millisecond.

        It is counted from the sizes of LPs and arrays, so it is the same in every run.
        """
        pricing = self._hour_prices.effort if self._hour_prices else 0
        return self.lp.effort + self.cuts.effort + self.relaxing_effort + pricing

    def box_of(self, mask: Masks, bound: float = np.inf) -> Box:
        """Returns the box of all designs with these open options."""
        return Box(bound, mask, self.ranges.whole, self.cuts.rate_limits)

    def has_rate_limits(self, box: Box) -> bool:
        """Tells whether the box has been split on a rate."""
        whole = self.cuts.rate_limits
        return box.rates is not whole and box.rates.tobytes() != whole.tobytes()

    def rate_limits(self, box: Box) -> Floats:
        """Returns the box's limits on log r, narrowed by its fastest and slowest options."""
        cuts, extremes = self.cuts, self._extremes(box.mask, box.sizes)
        rates = np.where(cuts.tabulated, self.base_rates(extremes).T, 1)
        low, high = np.clip(np.log(rates) + np.array([[-1e-9], [1e-9]]), *cuts.rate_limits)
        high = np.minimum(np.where(cuts.tabulated, high, np.inf), box.rates[1])
        return np.array([np.minimum(np.maximum(low, box.rates[0]), high), high])

    def _extremes(self, mask: Masks | bool, sizes: Floats) -> Floats:
        """Returns the least and the greatest figures of a box, by [figure, stage, 2]."""
        best, worst = self.ranges.best_cases(sizes)[0], self.ranges.worst_cases(sizes)[0]
        return np.stack(
            [self.catalogue.least(mask, best), self.catalogue.most(mask, worst)], axis=2
        )

    def rates(self, figures: Floats) -> Floats:
        """Returns r by [item, period, design]. It is infinite where Min fill cannot be met."""
        return self._rates(figures)[self._recipe_of]

    def base_rates(self, figures: Floats) -> Floats:
        """Returns r by [base recipe, design], infinite where Min fill is met in no period."""
        return self._base_rates(figures, self.cuts.may_block)

    def figures(self, designs: Ids) -> Floats:
        """Returns the figures of designs that are given as options by [design, stage]."""
        return self.catalogue.figures[:, designs.T]

    def learn(self, figures: Floats, scaled_to: Floats | None = None) -> Vertex | None:
        """Solves the plan LP for one design's figures, and keeps its cut.

        Each base recipe is made faster or slower, to the rate that it is `scaled_to`, if any.
        """
        rates, base_rates = self.rates(figures)[..., 0], self.base_rates(figures)[:, 0]
        if scaled_to is not None:
            factors = np.divide(
                scaled_to, base_rates, np.ones_like(base_rates), where=self.cuts.tabulated
            )
            rates, base_rates = rates * factors[self.base.of_item, None], base_rates * factors
        vertex = self.lp.solve(rates)
        if vertex is not None:
            if not len(self.cuts):
                self.money = max(self.money, 0.1 * self.lp.turnover(vertex)) or self.lp.stake
            self.cuts.add(self._prices(vertex, rates), rates, base_rates)
        return vertex

    def _prices(self, vertex: Vertex, rates: Floats) -> Prices:
        if self._hour_prices is None:
            return self.lp.pricing.prices(vertex)
        return self._hour_prices.best_prices(vertex, rates)

    def learn_prices(self, figures: Floats, prices: Prices) -> None:
        """Keeps the cut of prices that were found for one design in some other way."""
        self.cuts.add(prices, self.rates(figures)[..., 0], self.base_rates(figures)[:, 0])

    def relaxed(self, figures: Floats) -> Relaxed:
        """Returns the plan LP's answer for a design's figures. Equal rates are solved once."""
        key = hashlib.blake2b(self.rates(figures).tobytes(), digest_size=16).digest()
        if key not in self._solved:
            try:
                vertex = self.learn(figures)
                vertex = vertex and self.lp.within_hours(vertex)
            except PrecisionError:
                self._failures += 1
                if self._failures > _MOST_FAILURES + len(self._solved):
                    raise Stopped from None
                return Relaxed(np.inf, None)
            found = Relaxed(vertex.objective, self.lp.plans(vertex)) if vertex else None
            self._solved[key] = found or Relaxed(-np.inf, None)
        return self._solved[key]

    def bound(
        self,
        figures: Floats,
        capital: Floats,
        floor: float,
        limits: Floats | None = None,
        exact: bool = False,
    ) -> Floats:
        """Returns a bound on each design's profit. One at or below `floor` is not lowered further.

        `limits` are those of the designs' boxes on log r, by [2, base recipe, design].
        """
        base_rates, is_possible = self.base_rates(figures), capital <= self.max_capital
        if limits is not None:
            least, most = np.exp(limits)
            is_limited = limits[1] < self.cuts.rate_limits[1, :, None]
            is_possible &= ~(is_limited & (base_rates > most * (1 + 1e-9))).any(axis=0)
            base_rates = np.maximum(base_rates, least)
        floors = np.where(is_possible, floor + self.charge * capital, np.inf)
        bounds = self.cuts.bound(base_rates, floors)
        if exact or not self._tables_suffice:
            alive = np.flatnonzero(bounds > floors)
            step = max(1, _DIRECT_CHUNK // self._recipe_of.size)
            for start in range(0, len(alive), step):
                part = alive[start : start + step]
                direct = self.cuts.exact_bound(self.rates(figures[..., part]), floors[part])
                bounds[part] = np.minimum(bounds[part], direct)
        return np.where(is_possible, bounds - self.charge * capital, -np.inf)

    def estimate(self, figures: Floats, capital: Floats) -> Floats:
        """Returns a quick bound for each design, from the tables alone, to compare designs by."""
        bounds = self.cuts.bound(self.base_rates(figures), np.full(len(capital), -np.inf))
        return np.where(capital <= self.max_capital, bounds - self.charge * capital, -np.inf)
