"""The best designs found so far, and the profit that any other must beat."""

import math
from dataclasses import dataclass, field

import numpy as np

from xlbatch.plant.choice import Design
from xlbatch.plant.problem import EXACT_GAP, Floats
from xlbatch.plant.solution import Plan
from xlbatch.search.designs.catalogue import Catalogue, Masks


@dataclass(frozen=True, eq=False)
class Incumbent:
    profit: float
    design: Design
    plans: list[Plan] = field(repr=False)  # by scenario


class Incumbents:
    """Keeps the best `count` designs that earn more than `floor`, each with a layout of its own.

    Of equal profits, the first found stays ahead.
    """

    def __init__(self, catalogue: Catalogue, count: int, gap: float, floor: float) -> None:
        self._catalogue, self.count, self._gap, self._floor = catalogue, count, gap, floor
        self.best: list[Incumbent] = []
        self.threshold = floor
        self.set_aside = -math.inf  # the highest bound of anything that was dropped

    @property
    def best_profit(self) -> float | None:
        """Returns the highest profit so far, if any design has a plan."""
        return self.best[0].profit if self.best else None

    @property
    def bound(self) -> float:
        """Returns a bound on every design that the search has finished with."""
        return max(self.best[0].profit if self.best else -math.inf, self.set_aside)

    def enter(self, new: Incumbent) -> None:
        """Takes a design in if it is among the best. It replaces a worse one of the same layout."""
        layout, nearly = self._layout(new.design), new.profit - _margin(new.profit, 0)
        others = [old for old in self.best if self._layout(old.design) != layout]
        if any(old.profit >= nearly for old in self.best if old not in others):
            return
        place = sum(other.profit >= nearly for other in others)
        self.best = [*others[:place], new, *others[place:]][: self.count]
        if len(self.best) == self.count:
            last = self.best[-1].profit
            self.threshold = max(self._floor, last + _margin(last, self._gap))

    def to_beat(self, design: Design) -> float:
        """Returns the profit that a design must beat: more if the best include its layout."""
        layout = self._layout(design)
        same = [old.profit for old in self.best if self._layout(old.design) == layout]
        return max([self.threshold, *(profit + _margin(profit, self._gap) for profit in same)])

    def to_beat_in(self, mask: Masks) -> float:
        """Does what `to_beat` does for a box. A box of several layouts must beat the threshold."""
        catalogue = self._catalogue
        if self.count == 1 or catalogue.open_counts(mask).max() > 1:
            return self.threshold
        return self.to_beat(catalogue.design(np.flatnonzero(mask)))

    def worth_pursuing(self, bounds: Floats) -> np.ndarray:
        """Tells which bounds beat the threshold. The caller must drop the others."""
        beats = bounds > self.threshold
        self.drop(np.max(bounds, where=~beats, initial=-math.inf))
        return beats

    def drop(self, bound: float) -> None:
        """Notes that designs with this bound will not be looked at again."""
        self.set_aside = max(self.set_aside, bound)

    def _layout(self, design: Design) -> list[object]:
        return [self._catalogue.layout(*pair) for pair in enumerate(design)]


def _margin(profit: float, gap: float) -> float:
    """Stays a little inside the gap, so that rounding cannot undo the proof."""
    return max(gap * (1 - 1e-6), EXACT_GAP / 2) * max(1.0, abs(profit))
