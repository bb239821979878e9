"""Runs the log relaxation on boxes, round after round."""

from contextlib import suppress

import numpy as np

from xlbatch.linear.simplex import PrecisionError
from xlbatch.plant.problem import Floats
from xlbatch.search.bounds.design_space import DesignSpace
from xlbatch.search.designs.boxes import Box, scored_bounds
from xlbatch.search.designs.options import LEAST_FILL, PER_SIZE, PER_UNIT
from xlbatch.search.relaxation.branching_rule import BranchingRule
from xlbatch.search.relaxation.log_relaxation import Blend, LogRelaxation
from xlbatch.search.relaxation.tangents import lowest_cut

_ROUNDS, _MOST_ROUNDS = 3, 8  # of adding rows at one box
_STALL = 0.1  # of the excess over the threshold: a later round that gains less is the last
_DIVE_STEPS = 10  # without ranges, a descent does the rest
_SMALL_FALL = 0.05  # of a profit: a dive whose bound falls further tries the other half too
_NEARLY = 2e-3  # in log r: the relaxation's rates may be this much too slow
_PRECISION = 2e-6  # of the profit


class Relaxations:
    """Bounds boxes, and looks for good designs in them."""

    def __init__(self, space: DesignSpace, rule: BranchingRule | None = None) -> None:
        """`rule` is one that has learnt from earlier splits."""
        self._space, self._relaxation = space, LogRelaxation(space)
        self.rule = rule or BranchingRule(space, self._relaxation.option_logs)

    def bounds(self, box: Box, threshold: float, rounds: int = 0) -> tuple[Floats, Blend | None]:
        """Returns a bound on the box's designs with each option, and the last optimum.

        It ends when more rows could not bring the bound down to `threshold`. Given `rounds`, it
        goes on for so many, or until the optimum breaks no row.
        """
        catalogue, relaxation = self._space.catalogue, self._relaxation
        bounds, blend = np.where(box.mask, box.bound, -np.inf), None
        relaxation.turn_to(box)
        profit = abs(threshold) if np.isfinite(threshold) else 0.1 * self._space.money
        precision = _PRECISION * max(profit, 1e-3 * self._space.money)
        for done in range(1, 1 + (rounds or _MOST_ROUNDS)):
            before = bounds.max()
            if (found := relaxation.solve(box, precision)) is None:
                break
            blend = found
            by_scores = scored_bounds(catalogue, box.mask, blend.scores)
            bounds = np.where(box.mask, np.minimum(bounds, by_scores), bounds)
            bounds = np.minimum(bounds, catalogue.most(True, bounds).min())
            box, excess = box._replace(mask=bounds > threshold), bounds.max() - threshold
            if excess <= 0 or blend.slack <= (0 if rounds else 0.5 * excess):
                break
            is_stalling = done >= _ROUNDS and before - bounds.max() < _STALL * excess
            if is_stalling and box.rows and not rounds:
                break
        return bounds, blend

    def learn_at(self, box: Box, blend: Blend) -> float:
        """Solves the plan LP at the blend's rates, and returns how much that cut gains there."""
        space, cuts = self._space, self._space.cuts
        nearly = np.maximum(blend.log_rates - _NEARLY * (not len(space.ranges.numbers)), cuts.first)
        before = lowest_cut(cuts, nearly)
        figures = space.figures(space.catalogue.pick(box.mask, -blend.weights)[None])[:LEAST_FILL]
        is_built = np.isfinite(figures[PER_UNIT, :, 0])
        figures[PER_SIZE, is_built, 0] = np.exp(blend.logs[PER_SIZE, is_built])
        with suppress(PrecisionError):
            space.learn(figures, np.where(blend.log_rates < cuts.blocked, np.exp(nearly), np.inf))
        return before - lowest_cut(cuts, nearly)

    def dive(self, box: Box, blend: Blend) -> tuple[Box, Blend]:
        """Follows the half that the blend leans to, and then takes each stage's heaviest option."""
        catalogue, has_ranges = self._space.catalogue, self._space.ranges.are_open(box.mask)
        for _ in range(3 * len(catalogue.starts) if has_ranges else _DIVE_STEPS):
            if (halves := self.rule.split(box._replace(rows=blend.rows), blend, 0)) is None:
                break
            tried = []
            for half in sorted(halves, key=lambda half: -blend.weights @ half.mask):
                bounds, found = self.bounds(half._replace(bound=np.inf), -np.inf, 1 + has_ranges)
                tried += [(bounds.max(), half, found)] if found else []
                if bounds.max() > box.bound - _SMALL_FALL * self._space.money:
                    break
            if not tried:
                break
            bound, box, blend = max(tried, key=lambda trial: trial[0])
            box = box._replace(bound=bound)
        mask = np.zeros_like(box.mask)
        mask[catalogue.pick(box.mask, -blend.weights)] = True
        return box._replace(mask=mask, rows=blend.rows), blend
