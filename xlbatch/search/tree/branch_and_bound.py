"""Branch and bound over boxes of designs.

The clock decides only when to stop, so the same input gives the same answer.
"""

import math
from contextlib import closing
from dataclasses import replace
from functools import partial

from xlbatch.control import Control, Progress
from xlbatch.plant.choice import Design
from xlbatch.search.bounds.design_space import DesignSpace
from xlbatch.search.designs.boxes import Queue
from xlbatch.search.tree.corners import corner_bound, integer_corner_bound
from xlbatch.search.tree.evaluation import Evaluation, Job
from xlbatch.search.tree.incumbents import Incumbents
from xlbatch.search.tree.local_search import descend, largest_design, middling_design
from xlbatch.search.tree.sharing import Sharing
from xlbatch.search.tree.splitting import Splitting

# The effort of a round with workers. It is less while there are too few boxes to share out well.
_ROUND, _ROUND_FOR_EACH_BOX = 400.0, 20.0
# While this process takes a step on a plan, they get about that step's effort: for each campaign
# that may be run, or in all.
_START, _MOVE, _POLISH, _LONGEST_ROUND = 1.2, 3.5, 300.0, 4000.0


class Search:
    """Finds the best `count` designs that earn more than `floor`."""

    def __init__(self, space: DesignSpace, count: int, control: Control, floor: float) -> None:
        self.space, self._control = space, control
        self.incumbents = Incumbents(space.catalogue, count, control.gap, floor)
        self.evaluation = Evaluation(space, self.incumbents)
        self._queue = Queue()
        parts = space, self._queue, self.incumbents, self.evaluation
        self._splitting = Splitting(*parts)
        self._sharing = Sharing(*parts, self._splitting)
        self._everything = space.box_of(space.catalogue.undominated)
        self.is_finished, self._turns = False, 0
        self.last_reported_bound = math.inf  # `bound` is void while a box is out of the queue

    @property
    def bound(self) -> float:
        """Returns the most that any design can earn."""
        return max(self._queued, self.evaluation.waiting_bound, self.incumbents.bound)

    @property
    def _queued(self) -> float:
        return max(self._queue.bound, self._sharing.bound)

    def start(self, known: Design | None) -> None:
        """Gets a plan from a known design or the largest, then a bound and a good design."""
        space, evaluation, quiet = self.space, self.evaluation, self._control.part()
        known = known if known is not None and space.catalogue.offers(known) else None
        if space.is_one_design or known is None or not evaluation.evaluate(known):
            evaluation.evaluate(largest_design(space))
        evaluation.start_the_best(quiet)
        if space.is_one_design:
            return self._report()
        figures = space.catalogue.best_figures(self._everything.mask[None])
        cheapest = space.catalogue.least(True, space.catalogue.capital).sum(keepdims=True)
        bound = float(space.bound(figures, cheapest, -math.inf, exact=True)[0])
        bound = min(bound, self.last_reported_bound)
        if not self.incumbents.best and not quiet.should_stop():
            bound = min(bound, corner_bound(space, self._everything))
        if not (self.incumbents.best or space.is_linear or bound == -math.inf):
            bound = min(bound, integer_corner_bound(space, self._everything, -math.inf, quiet))
        self._queue.push(self._everything._replace(bound=bound))
        self._report()
        if bound > self.incumbents.threshold and not quiet.should_stop():
            self.start_from(known)
        return None

    def start_from(self, design: Design | None) -> None:
        """Looks for good designs near this one, or near a middling one."""
        space, catalogue = self.space, self.space.catalogue
        options = middling_design(space)
        if design is not None and (own := catalogue.options_of(design)).min() >= 0:
            options = own
        if design is not None or not len(space.ranges.numbers):
            self.evaluation.evaluate(design or catalogue.design(options))
        if not len(space.ranges.numbers):  # with ranges, the log relaxation finds the sizes
            descend(space, self.evaluation, options)

    def add_dominated(self) -> None:
        """A dominated design ranks behind the one that beats it, so it is sought only there."""
        catalogue = self.space.catalogue
        for incumbent in self.incumbents.best:
            mask = catalogue.dominated_by(catalogue.options_of(incumbent.design))
            if catalogue.open_counts(mask).max() > 1:
                self._queue.push(self.space.box_of(mask))

    def run(self, most_designs: float = math.inf) -> None:
        """Goes on until no design can beat the threshold, or the control says to stop.

        It also ends when `most_designs` have been planned in whole numbers.
        """
        control, self.is_finished = self._control, False
        with closing(self._sharing):
            while not control.should_stop():
                self._report()
                if max(self._queued, self.evaluation.waiting_bound) <= self.incumbents.threshold:
                    self.is_finished = not self.evaluation.has_failed
                    break
                if len(self.evaluation.planned) >= most_designs:
                    break
                self._take_a_turn(control.part(gap=control.gap))

    def _take_a_turn(self, control: Control) -> None:
        """Works on a plan or on the tree. In a long search, workers split boxes meanwhile."""
        has_boxes = self._queued > self.incumbents.threshold
        is_tree_highest = has_boxes and self._queued > self.evaluation.waiting_bound
        workers = self._sharing.ready_workers(control) if is_tree_highest else 0
        job, effort = self._plan_job(has_boxes, bool(workers))
        if not workers:
            (job or self._splitting.step)(control)
        elif job is None:
            effort = min(_ROUND, _ROUND_FOR_EACH_BOX * len(self._queue))
            with self._sharing.round(effort, True, control):
                self._splitting.spend(effort, control)
        else:
            with self._sharing.round(min(effort, _LONGEST_ROUND), False, control):
                job(replace(control, threads=control.threads - workers))

    def _plan_job(self, has_boxes: bool, has_workers: bool) -> tuple[Job | None, float]:
        """Returns the next step on the designs that wait for plans, and about its effort.

        None means that it is the tree's turn.
        """
        evaluation, leader, lp = self.evaluation, self.evaluation.leader, self.space.lp
        is_young = self._splitting.is_young and not self._sharing.has_worked
        campaigns = lp.ceiling.size
        if evaluation.is_the_best_new:
            return evaluation.start_the_best, _START * campaigns
        if not has_boxes and evaluation.is_one_left():
            return lambda control: evaluation.lead(True, self._relaying(control)), 0
        if leader and not (leader.is_tightened or lp.has_many_campaigns or is_young):
            # The cuts are poor until they have its prices.
            return partial(evaluation.lead, False), _MOVE * campaigns
        if evaluation.waiting_bound >= self._queued or self._is_a_plans_turn():
            return evaluation.refine, _START * campaigns
        if leader and leader.can_improve and not is_young:
            effort = _MOVE * campaigns if leader.moves_next else _POLISH
            beside = partial(self._splitting.spend, 0 if has_workers else effort)
            return partial(evaluation.refine, beside=beside), effort
        return None, 0

    def _is_a_plans_turn(self) -> bool:
        """A range can be split for ever, so the designs that wait get every other turn."""
        self._turns += 1
        is_any_waiting = self.evaluation.waiting_bound > self.incumbents.threshold
        return bool(len(self.space.ranges.numbers)) and is_any_waiting and self._turns % 2 == 0

    def _report(self) -> None:
        self.last_reported_bound = bound = self.bound
        if math.isfinite(bound):
            self._control.watcher.on_progress(Progress(self.incumbents.best_profit, bound))

    def _relaying(self, control: Control) -> Control:
        """Passes on what SCIP reports of the one design that is left."""

        def relay(now: Progress) -> None:
            others, best = (
                max(self._queued, self.incumbents.bound),
                self.incumbents.best_profit,
            )
            own = math.inf if now.bound is None else now.bound
            bound = min(self.last_reported_bound, max(others, own, self.incumbents.threshold))
            if math.isfinite(bound):
                self._control.watcher.on_progress(Progress(best, bound))

        return replace(control, watcher=replace(control.watcher, on_progress=relay))
