"""One design's plans with whole batches or changeovers, which are solved ever more closely."""

import math
from collections.abc import Sequence
from dataclasses import replace

from xlbatch.control import Control
from xlbatch.planning.integer.lot_sizing_rows import Rows
from xlbatch.planning.integer.plan_search import PlanSearch
from xlbatch.planning.prices import Prices
from xlbatch.plant.choice import Design
from xlbatch.plant.problem import Floats
from xlbatch.plant.solution import Plan
from xlbatch.search.bounds.plan_lp import WeightedScenario


class IntegerPlans:
    """A `PlanSearch` for each scenario. Profits are expected ones, after the capital's `charge`."""

    def __init__(
        self, scenarios: Sequence[WeightedScenario], design: Design, charge: float, bound: float
    ) -> None:
        self.design, self._charge, self.bound = design, charge, bound
        self._searches = [(p, PlanSearch(problem, design, charge)) for p, problem in scenarios]
        self.is_started = False
        self.profit = self.first_profit = -math.inf
        self.plans: list[Plan] = []

    @property
    def is_tightened(self) -> bool:
        """Tells whether the strong LPs have been solved."""
        return all(search.is_tightened for search in self._unfinished())

    @property
    def can_improve(self) -> bool:
        """Tells whether a heuristic is still likely to find better plans."""
        return any(search.can_improve for search in self._unfinished())

    @property
    def moves_next(self) -> bool:
        """Tells whether the next step toward better plans is one of the local search."""
        return any(search.moves_next for search in self._unfinished())

    @property
    def is_finished(self) -> bool:
        """Tells whether more steps can change nothing."""
        return self.bound <= self.profit or self.bound == -math.inf or not self._unfinished()

    @property
    def lot_sizing_rows(self) -> list[Rows]:
        """Returns each scenario's rows, which serve other designs too."""
        return [search.rows for _, search in self._searches]

    def take_prices(self) -> Prices | None:
        """Returns the strong LPs' prices, once, if every scenario has them."""
        weighted = [(p, search.prices) for p, search in self._searches if search.prices]
        if len(weighted) < len(self._searches):
            return None
        for _, search in self._searches:
            search.prices = None
        return Prices.expected(weighted)

    def start(self, known: Sequence[Floats], rows: Sequence[Rows], control: Control) -> None:
        """Finds first plans. `known` productions and `rows` are by scenario, and may be empty."""
        self.is_started = True
        for at, (_, search) in enumerate(self._searches):
            search.rows = rows[at] if rows else search.rows
            search.start(control, known[at] if known else None)
            if search.bound == -math.inf or control.should_stop():
                break
        self._update()
        self.first_profit = self.profit

    def improve(self, control: Control) -> None:
        """Takes one step toward better plans."""
        for search in self._unfinished():
            if search.can_improve and not control.should_stop():
                search.improve(control)
        self._update()

    def prove(self, threshold: float, control: Control) -> None:
        """Takes one step toward a bound below `threshold`, or toward the best plans."""
        for search in self._unfinished():
            if not control.should_stop():
                search.prove(self._cutoff(threshold), self._limits(search, control))
        self._update()

    def lead(self, threshold: float, is_alone: bool, control: Control) -> None:
        """Takes the next step for the design with the best plans so far."""
        for search in self._unfinished():
            if not control.should_stop():
                is_last = is_alone and len(self._searches) == 1
                search.step(self._limits(search, control), self._cutoff(threshold), is_last)
        self._update()

    def free_memory(self) -> None:
        """Drops what can be built again."""
        for _, search in self._searches:
            search.free_memory()

    def _unfinished(self) -> list[PlanSearch]:
        """A scenario of probability 0 needs a plan, but any plan will do."""
        return [
            search
            for probability, search in self._searches
            if not search.is_finished and (probability or search.solution is None)
        ]

    def _cutoff(self, threshold: float) -> float:
        """With several scenarios, a poor plan in one may be made up for in another."""
        return threshold if [p for p, _ in self._searches] == [1] else -math.inf

    def _limits(self, search: PlanSearch, control: Control) -> Control:
        if [p for p, _ in self._searches] == [1]:
            return control
        is_weighed = any(p for p, one in self._searches if one is search)
        return replace(control.part(), gap=0.0 if is_weighed else 1e9)

    def _update(self) -> None:
        def expected(figures: list[float]) -> float:
            if -math.inf in figures:
                return -math.inf
            pairs = zip(self._searches, figures, strict=True)
            return sum(p * (figure + self._charge) for (p, _), figure in pairs if p) - self._charge

        self.bound = min(self.bound, expected([search.bound for _, search in self._searches]))
        self.profit = expected([search.profit for _, search in self._searches])
        self.plans = [search.solution.plan for _, search in self._searches if search.solution]
