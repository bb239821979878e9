"""One step of the branch and bound: the best boxes are bounded, and then split."""

import math
from functools import cached_property

import numpy as np

from xlbatch.control import Control
from xlbatch.plant.problem import Floats
from xlbatch.search.bounds.design_space import DesignSpace
from xlbatch.search.designs.boxes import Box, Queue
from xlbatch.search.relaxation import branching
from xlbatch.search.relaxation.branching import Halves
from xlbatch.search.relaxation.branching_rule import BranchingRule
from xlbatch.search.relaxation.log_relaxation import Blend
from xlbatch.search.relaxation.relaxations import Relaxations
from xlbatch.search.tree.corners import corner_bound, integer_corner_bound
from xlbatch.search.tree.evaluation import Evaluation
from xlbatch.search.tree.incumbents import Incumbents
from xlbatch.search.tree.local_search import descend
from xlbatch.search.tree.probing import probe
from xlbatch.search.tree.sizing import SETTLING_ROUNDS, evaluate_blend, size_the_plant

_FEW_DESIGNS = 3e10
_TAKEN_AT_ONCE = 64
_LARGE_IN_A_SHARE, _SMALL_IN_A_SHARE = 24, 400  # boxes that are dealt to each process in a round
_DIVE_EVERY = 40  # boxes relaxed
_LEARN_AT_LEAST_EVERY = 32
_LEARNING_FOR_EACH_BOX = 8.0  # in effort, at most
_WORTH_LEARNING = 0.1  # of a box's excess over the threshold: a cut that gains less was no use
_NEAR = 1e-3  # a bound this close to the threshold may be only the tables' slack


def is_small(space: DesignSpace, box: Box) -> bool:
    """Tells whether a box is quicker to probe than to relax."""
    designs = math.prod(space.catalogue.open_counts(box.mask).tolist())
    return designs < _FEW_DESIGNS and not space.ranges.are_open(box.mask)


class Splitting:
    """Relaxes large boxes, and those with ranges, one by one. Probes small ones together."""

    def __init__(
        self,
        space: DesignSpace,
        queue: Queue,
        incumbents: Incumbents,
        evaluation: Evaluation,
        rule: BranchingRule | None = None,
    ) -> None:
        self._first_rule = rule
        self._space, self._catalogue, self._queue = space, space.catalogue, queue
        self._incumbents, self._evaluation = incumbents, evaluation
        self._steps = self._blends = self._learn_at = 0
        self._learn_every = 1

    @cached_property
    def _relaxations(self) -> Relaxations:
        return Relaxations(self._space, self._first_rule)

    @property
    def rule(self) -> BranchingRule:
        """Returns what has been learnt of where to split."""
        return self._relaxations.rule

    @property
    def is_young(self) -> bool:
        """Tells whether the best design so far is still only a first guess."""
        return self._steps < 2

    def best_boxes(self, shares: int) -> list[Box]:
        """Takes the best boxes out of the queue: enough to keep so many processes busy."""
        boxes, taken = [], 0.0
        while taken < shares and self._queue.bound > self._incumbents.threshold:
            boxes.append(self._queue.pop())
            is_light = is_small(self._space, boxes[-1])
            taken += 1 / (_SMALL_IN_A_SHARE if is_light else _LARGE_IN_A_SHARE)
        return boxes

    def spend(self, effort: float, control: Control) -> None:
        """Takes steps until this much more effort is spent, or no box is left.

        It also ends when a design that waits for its plans has a higher bound than any box.
        """
        until = self._space.effort + effort
        while self._space.effort < until and not control.should_stop():
            if self._queue.bound <= max(self._incumbents.threshold, self._evaluation.waiting_bound):
                return
            self.step(control)

    def step(self, control: Control) -> None:
        """Takes the best boxes out of the queue, and puts their halves back."""
        small: list[Box] = []
        self._steps += 1
        for _ in range(_TAKEN_AT_ONCE):
            if self._queue.bound <= self._incumbents.threshold or control.should_stop():
                break
            box = self._queue.pop()
            if is_small(self._space, box):
                small.append(box)
            else:
                small += self._split_large(box, control)
                if not small:
                    break
        if small:
            for box, bounds in zip(small, probe(self._space, self._incumbents, small), strict=True):
                self._split_probed(box, bounds)

    def _split_large(self, box: Box, control: Control) -> list[Box]:
        """Queues the box's halves, or returns it if it is better probed."""
        space = self._space
        has_ranges = space.ranges.are_open(box.mask)
        box, bounds, blend = self._relaxed(box)
        if not box.mask.any():
            return []
        if blend is not None:
            self._use_blend(box, blend, control)
        if is_small(self._space, box):
            return [box]
        halves = None if blend is None else self._split_by_blend(box, blend)
        if halves is not None:
            self._push(halves, bounds)
        elif has_ranges and space.ranges.are_open(box.mask):
            self._split_ranges(box, control)
        else:
            return [box]
        return []

    def _relaxed(self, box: Box, rounds: int = 0) -> tuple[Box, Floats, Blend | None]:
        """Returns the box without the options that the log relaxation closes, which may be all."""
        incumbents, to_beat = self._incumbents, self._incumbents.to_beat_in(box.mask)
        if not len(self._space.cuts):
            return box, np.where(box.mask, box.bound, -np.inf), None
        bounds, blend = self._relaxations.bounds(box, to_beat, rounds)
        mask = bounds > to_beat
        self._relaxations.rule.learn(box.origin, max(bounds.max(), to_beat))
        incumbents.drop(np.max(bounds, where=~mask, initial=-np.inf))
        if blend is not None:
            box = box._replace(scores=blend.scores, rows=blend.rows)
        return box._replace(bound=bounds.max(), mask=mask, origin=None), bounds, blend

    def _split_by_blend(self, box: Box, blend: Blend) -> Halves | None:
        return self._relaxations.rule.split(box, blend, self._excess(box))

    def _excess(self, box: Box) -> float:
        return min(box.bound - self._incumbents.to_beat_in(box.mask), self._space.money)

    def _use_blend(self, box: Box, blend: Blend, control: Control) -> None:
        """Makes a cut at the blend's rates, for as long as that pays, and now and then dives."""
        space, relaxations = self._space, self._relaxations
        self._blends += 1
        if self._blends >= self._learn_at:
            before = space.effort
            has_paid = relaxations.learn_at(box, blend) > _WORTH_LEARNING * self._excess(box)
            every = self._learn_every // 2 if has_paid else 2 * self._learn_every
            self._learn_every = min(max(every, 1), _LEARN_AT_LEAST_EVERY)
            # Where the plan LP is slow, cuts get only a share of the effort.
            dear = min((space.effort - before) / _LEARNING_FOR_EACH_BOX, self._blends / 4)
            self._learn_at = self._blends + max(self._learn_every, int(dear))
        has_ranges, turn = space.ranges.are_open(box.mask), self._blends // _DIVE_EVERY
        if self._blends % _DIVE_EVERY == 1 and (not has_ranges or turn & (turn - 1) == 0):
            found, blend = relaxations.dive(box, blend)
            if has_ranges:
                size_the_plant(space, relaxations, self._evaluation, found, control)
            else:
                descend(space, self._evaluation, np.flatnonzero(found.mask))

    def _split_ranges(self, box: Box, control: Control) -> None:
        """Splits a box with ranges whose relaxation blends no options, and has tight envelopes."""
        space = self._space
        box, bounds, blend = self._relaxed(box, SETTLING_ROUNDS)
        if not box.mask.any():
            return None
        halves = None
        if blend is not None:
            if self._relaxations.learn_at(box, blend) > _WORTH_LEARNING * self._excess(box):
                return self._queue.push(box)
            halves = self._split_by_blend(box, blend)
            if halves is None:
                evaluate_blend(space, self._evaluation, box, blend)
                halves = branching.split_off_heaviest(self._catalogue, box, blend)
        elif self._catalogue.open_counts(box.mask).max() > 1:
            halves = branching.split_by_capital(self._catalogue, box)
        if halves is not None:
            return self._push(halves, bounds)
        return self._split_sizes(box, box.sizes[1] if blend is None else blend.sizes, control)

    def _split_sizes(self, box: Box, near: Floats, control: Control) -> None:
        """Closes the gap that is left, which comes from whole numbers, steps or varying recipes."""
        space, to_beat = self._space, self._incumbents.to_beat_in(box.mask)
        is_one_design = (box.sizes[0] == box.sizes[1])[self._catalogue.is_range[box.mask]].all()
        if box.bound > to_beat:
            box = box._replace(bound=min(box.bound, corner_bound(space, box)))
        if box.bound > to_beat and not space.is_linear:
            is_final = not (is_one_design or branching.splittable_ranges(space, box).any())
            box = box._replace(bound=integer_corner_bound(space, box, to_beat, control, is_final))
        if box.bound <= to_beat:
            return self._incumbents.drop(box.bound)
        options = np.flatnonzero(box.mask)
        self._evaluation.evaluate(space.ranges.design(options, box.sizes[1], options < 0))
        if (halves := branching.split_by_size(space, box, near)) is not None:
            return self._push(halves)
        return None if is_one_design else self._incumbents.drop(box.bound)

    def _split_probed(self, box: Box, bounds: Floats) -> None:
        catalogue, incumbents = self._catalogue, self._incumbents
        box = box._replace(mask=incumbents.worth_pursuing(bounds), rows=None)
        counts = catalogue.open_counts(box.mask)
        if not counts.all():
            return
        if counts.max() == 1:
            self._evaluate(np.flatnonzero(box.mask))
            return
        # Options that cost nothing tie in great numbers, and only an exact bound drops them.
        is_near = bounds.max() - incumbents.threshold <= _NEAR * max(1, abs(bounds.max()))
        if is_near and self._space.charge * catalogue.price_range(box.mask).max() == 0:
            bounds = np.minimum(bounds, corner_bound(self._space, box))
        self._push(branching.split_by_capital(catalogue, box), bounds)

    def _push(self, halves: Halves, bounds: Floats | None = None) -> None:
        """`bounds` are those of the box that was split, by [option]."""
        differing = halves[0].mask != halves[1].mask
        for half in halves:
            if bounds is not None:
                half = half._replace(
                    bound=bounds[half.mask & differing if differing.any() else half.mask].max()
                )
            self._queue.push(half)

    def _evaluate(self, options: np.ndarray) -> None:
        space, incumbents = self._space, self._incumbents
        design, capital = (
            self._catalogue.design(options),
            self._catalogue.capital[options].sum(keepdims=True),
        )
        if not self._evaluation.is_seen(design):
            bound = space.bound(
                space.figures(options[None]), capital, incumbents.threshold, exact=True
            )
            if incumbents.worth_pursuing(bound)[0]:
                self._evaluation.evaluate(design)
