"""Works out the hours per unit of mass, r, for thousands of designs at a time.

The rules are those of `plant.campaigns`, which takes one design.
"""

from itertools import pairwise

import numpy as np

from xlbatch.plant.coefficients import FILL_TOLERANCE
from xlbatch.plant.problem import Flags, Floats, Problem
from xlbatch.plant.stage import StageType
from xlbatch.search.designs.recipes import RecipeFigures

_CHUNK = 12_000  # recipes × designs worked on at once, to stay in the processor's cache


class Rates:
    """Works out the rates of a fixed list of recipes."""

    def __init__(self, plant: Problem, recipes: RecipeFigures) -> None:
        self.count = recipes.count
        self.load, self.hours = recipes.load[..., None], recipes.hours[..., None]
        self.least_batches = recipes.least_batches[:, None]
        self.per_ratio = recipes.per_ratio[:, None]
        stages = len(plant.stages)
        self.batch_stages = plant.stages_of(StageType.BATCH)
        # The stages before the first batch stage, between each two, and after the last.
        self.gaps = [
            _Gap(plant, range(upstream + 1, downstream))
            for upstream, downstream in pairwise([-1, *self.batch_stages, stages])
        ]
        self.passes = [None if stage.all() else stage[:, None] for stage in recipes.passes]

    def __call__(self, figures: Floats, may_block: Flags | None = None) -> Floats:
        """Returns r by [recipe, design], from the catalogue's figures by [figure, stage, design].

        Given each stage's least figures over a box of designs, these are the box's best rates.
        r is infinite where Min fill cannot be met, for all recipes or for those that `may_block`.
        """
        step = max(1, _CHUNK // self.count)
        rates = np.empty((self.count, figures.shape[2]))
        for start in range(0, rates.shape[1], step):
            part = slice(start, start + step)
            rates[:, part] = self._rates(may_block, *figures[..., part])
        return rates

    def _rates(
        self,
        may_block: Flags | None,
        per_size: Floats,
        per_unit: Floats,
        least_fill: Floats | None = None,
    ) -> Floats:
        load = self.load * per_size[:, None]  # batches, or hours of flow, per unit of mass
        built = np.isfinite(per_unit)
        rates = np.zeros_like(load[0])
        trains = [gap.subtrains(load, built, rates) for gap in self.gaps]
        batches = self._batches(load, built)
        for position, stage in enumerate(self.batch_stages):
            occupied = batches[position] * self.hours[stage]
            for train in (trains[position][1], trains[position + 1][0]):
                if train is not None:
                    occupied += train
            occupied *= per_unit[stage]
            if self.passes[stage] is not None:
                occupied *= self.passes[stage]
            np.maximum(rates, occupied, out=rates)
            if least_fill is not None and least_fill[stage].any():
                applies = self.load[stage] > 0
                applies = applies if may_block is None else applies & may_block[:, None]
                contents = self.load[stage] * (1 + FILL_TOLERANCE)
                rates[applies & (batches[position] * least_fill[stage] > contents)] = np.inf
        return rates

    def _batches(self, load: Floats, built: np.ndarray) -> list[Floats]:
        batches = [load[stage] for stage in self.batch_stages]
        if self.least_batches.any():
            batches = [np.maximum(count, self.least_batches) for count in batches]
        links: list[Floats | float] = []
        for position, gap in enumerate(self.gaps[1:-1]):
            links.append(1.0 if gap.tank is None else np.where(built[gap.tank], self.per_ratio, 1))
            if gap.tank is not None:
                for count in batches[position : position + 2]:
                    np.maximum(count, load[gap.tank], out=count)
        steps = list(zip(batches, batches[1:], links, strict=False))
        for upstream, downstream, link in steps:
            np.maximum(downstream, upstream * link, out=downstream)
        for upstream, downstream, link in reversed(steps):
            np.maximum(upstream, downstream * link, out=upstream)
        return batches


class _Gap:
    """The semicontinuous stages between two batch stages, and the place for a tank among them."""

    def __init__(self, plant: Problem, stages: range) -> None:
        self.tank = next((s for s in stages if plant.stages[s].type is StageType.TANK), None)
        self.before = [s for s in stages if self.tank is None or s < self.tank]
        self.after = [s for s in stages if self.tank is not None and s > self.tank]

    def subtrains(
        self, load: Floats, built: np.ndarray, rates: Floats
    ) -> tuple[Floats | None, Floats | None]:
        """Returns the hours of emptying upstream and of filling downstream. r rises to them."""
        before, after = (_longest([load[s] for s in part]) for part in (self.before, self.after))
        whole = _longest([before, after])
        if whole is not None:
            np.maximum(rates, whole, out=rates)
        if whole is None or self.tank is None:
            return whole, whole
        joined = whole * ~built[self.tank]
        return _longest([before, joined]), _longest([after, joined])


def _longest(times: list[Floats | None]) -> Floats | None:
    longest = None
    for time in times:
        if time is not None:
            longest = time if longest is None else np.maximum(longest, time)
    return longest
