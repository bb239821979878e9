"""Solves the plans of single designs. Those with whole numbers in their plans wait their turn."""

import heapq
import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from xlbatch.control import Control
from xlbatch.parallel import side_by_side
from xlbatch.planning.integer.lot_sizing_rows import Rows
from xlbatch.plant.choice import Design
from xlbatch.plant.equipment import design_capital
from xlbatch.plant.problem import Floats
from xlbatch.search.bounds.design_space import DesignSpace
from xlbatch.search.tree.incumbents import Incumbent, Incumbents
from xlbatch.search.tree.integer_plans import IntegerPlans
from xlbatch.search.tree.shrinking import shrunk

Job = Callable[[Control], object]

_CLOSE = 0.15  # of the leader's own gap: a bound that is lower by less does not tell who is better
_OTHER_KIND = 0.05  # of the capital: designs that differ by less have much the same plans


class Evaluation:
    """Hands each design that gets a plan to the incumbents."""

    def __init__(self, space: DesignSpace, incumbents: Incumbents) -> None:
        self._space, self._incumbents = space, incumbents
        self._seen: set[Design] = set()
        self._waiting: list[tuple[float, int, IntegerPlans]] = []  # a heap, highest bound first
        self._figures: dict[IntegerPlans, tuple[Floats, float]] = {}  # with capital, while waiting
        self._known_cuts = 0
        self.planned: set[Design] = set()  # those that have had a step on their whole numbers
        self._rows: Sequence[Rows] = ()
        self.known: Sequence[Floats] = ()  # each scenario's production in a good plan
        self.leader: IntegerPlans | None = None  # the design whose plans are being improved
        # What a descent's design must promise: the highest profit that any design's plan LP has
        # had, or with many campaigns, a bound close to the leader's.
        self.best_relaxed = -math.inf
        self.has_failed = False  # whether a solver has left some design's profit unknown

    def is_seen(self, design: Design) -> bool:
        """Tells whether the design has been evaluated."""
        return design in self._seen

    def evaluate(self, design: Design) -> bool:
        """Takes a design into account once and for all, and tells whether its LP has a plan."""
        space, capital = self._space, design_capital(self._space.plant, design)
        if capital > space.max_capital:
            return False
        figures, charge = space.catalogue.figures_of(design), space.charge * capital
        operating, plans = space.relaxed(figures)
        if self.is_seen(design) or operating == -math.inf:
            return plans is not None
        self._seen.add(design)
        profit = operating - charge
        if space.is_linear and plans is not None:
            self._incumbents.enter(Incumbent(profit, design, plans))
        else:  # The cuts know changeovers better than the LP does.
            profit = min(profit, space.estimate(figures, np.array([capital]))[0])
            self._queue(design, profit)
        self.best_relaxed = max(self.best_relaxed, profit if plans else -math.inf)
        return plans is not None

    def _queue(self, design: Design, bound: float) -> None:
        space, capital = self._space, design_capital(self._space.plant, design)
        waiting = IntegerPlans(space.scenarios, design, space.charge * capital, bound)
        self._figures[waiting] = space.catalogue.figures_of(design), capital
        heapq.heappush(self._waiting, (-bound, len(self._seen), waiting))

    def hand_over_waiting(self) -> list[tuple[Design, float]]:
        """Returns the designs that wait, with their bounds, for another process to plan."""
        waiting, self._waiting, self._figures = sorted(self._waiting), [], {}
        return [(plans.design, plans.bound) for _, _, plans in waiting]

    def add_waiting(self, design: Design, bound: float) -> None:
        """Takes a design that another process has handed over."""
        if not self.is_seen(design):
            self._seen.add(design)
            self._queue(design, bound)

    @property
    def waiting_bound(self) -> float:
        """Returns the highest bound of any design that waits."""
        return -self._waiting[0][0] if self._waiting else -math.inf

    @property
    def is_the_best_new(self) -> bool:
        """Tells whether one of the most promising designs has yet to get its first plans."""
        return self._next_to_start() is not None

    def start_the_best(self, control: Control) -> None:
        """Finds first plans for the most promising design, if it has none."""
        if best := self._next_to_start():
            best.start(self.known, self._rows, control)
            # Where improving a plan takes long, a rival is judged by the leader's first plan.
            is_slow = self._space.lp.has_many_campaigns
            if is_slow and self.leader and best.first_profit > self.leader.first_profit:
                self._follow(best)
            self._take_results([best])

    def _next_to_start(self) -> IntegerPlans | None:
        """Returns the design with the highest bound, or else a close rival of another kind."""
        if self._waiting and not self._waiting[0][2].is_started:
            return self._waiting[0][2]
        if (least := self._close_to_the_leader()) is None:
            return None
        close = [plans for _, _, plans in sorted(self._waiting) if plans.bound > least]
        tried = np.array([self._figures[plans][1] for plans in close if plans.is_started])
        for plans in close:
            capital = self._figures[plans][1]
            if not plans.is_started and (np.abs(tried - capital) > _OTHER_KIND * capital).all():
                return plans
        return None

    def _close_to_the_leader(self) -> float | None:
        """Returns the least bound of a close rival, where plans stay far below their bounds."""
        if self.leader is None or not self._space.lp.has_many_campaigns:
            return None
        return self.leader.bound - _CLOSE * (self.leader.bound - self.leader.profit)

    def lead(self, is_alone: bool, control: Control) -> None:
        """Gives all threads to the leader, or if `is_alone`, to the one design that is left."""
        plans = self._waiting[0][2] if is_alone else self.leader
        assert plans is not None
        plans.lead(self._incumbents.to_beat(plans.design), is_alone, control)
        self._take_results([plans])

    def is_one_left(self) -> bool:
        """Tells whether exactly one waiting design can still beat the threshold."""
        return sum(-key > self._incumbents.threshold for key, _, _ in self._waiting[:3]) == 1

    def refine(self, control: Control, beside: Job | None = None) -> None:
        """Takes a step on each thread: the leader's plans improve, and the highest bounds fall.

        A job that is to run `beside` the leader's takes the place of the latter.
        """
        improving = [self.leader] if self.leader and self.leader.can_improve else []
        count = 0 if beside else max(1, control.threads - len(improving))
        highest = [
            plans for _, _, plans in heapq.nsmallest(count + 1, self._waiting[: 2 << count + 1])
        ]
        threshold = self._incumbents.threshold
        proving = [one for one in highest if one not in improving and one.bound > threshold][:count]
        jobs: list[Job] = [beside] if beside else []
        jobs += [plans.improve for plans in improving]
        jobs += [partial(self._prove, one, self._incumbents.to_beat(one.design)) for one in proving]
        side_by_side(jobs, control)
        self._take_results(improving + proving)

    def _prove(self, plans: IntegerPlans, threshold: float, control: Control) -> None:
        if not plans.is_started:
            plans.start(self.known, self._rows, control)
        if plans.bound > threshold:
            plans.prove(threshold, control)

    def _take_results(self, worked_on: list[IntegerPlans]) -> None:
        space, incumbents = self._space, self._incumbents
        for plans in worked_on:
            self.planned.add(plans.design)
            if plans.profit > -math.inf:
                incumbents.enter(shrunk(space, Incumbent(plans.profit, plans.design, plans.plans)))
                if self.leader is None or plans.profit >= self.leader.profit:
                    self._follow(plans)
            if plans is not self.leader:
                plans.free_memory()
            if prices := plans.take_prices():
                self._rows = plans.lot_sizing_rows
                space.learn_prices(space.catalogue.figures_of(plans.design), prices)
        self.reconsider()

    def reconsider(self) -> None:
        """Lowers the waiting designs' bounds by any new cuts, and drops those that are settled."""
        space, waiting = self._space, [plans for _, _, plans in self._waiting]
        if waiting and self._known_cuts < space.cuts.count_so_far:
            self._known_cuts = space.cuts.count_so_far
            figures, capital = zip(*(self._figures[plans] for plans in waiting), strict=True)
            bounds = space.estimate(np.concatenate(figures, axis=2), np.array(capital))
            for plans, bound in zip(waiting, bounds.tolist(), strict=True):
                plans.bound = min(plans.bound, bound)
        if (least := self._close_to_the_leader()) is not None:
            self.best_relaxed = least
        self._waiting = [(-plans.bound, order, plans) for _, order, plans in self._waiting]
        heapq.heapify(self._waiting)
        while self._waiting and self._is_done_with(best := self._waiting[0][2]):
            self._incumbents.drop(best.bound)
            del self._figures[heapq.heappop(self._waiting)[2]]

    def _follow(self, plans: IntegerPlans) -> None:
        if self.leader is not None and self.leader is not plans:
            self.leader.free_memory()
        self.leader, self.known = plans, [plan.production for plan in plans.plans]

    def _is_done_with(self, plans: IntegerPlans) -> bool:
        to_beat = self._incumbents.to_beat(plans.design)
        if not plans.is_started:
            return plans.bound <= to_beat
        if plans.is_finished and plans.bound > to_beat:
            self.has_failed |= plans.bound > plans.profit + 1e-6 * abs(plans.bound)
        return plans.is_finished or plans.bound <= to_beat
