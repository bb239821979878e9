"""Straight lines below log r, in the logarithms of the sizes and unit counts.

A stage's time is (ξ filling + Hours · n + ξ emptying) / units, and each of the three terms is the
largest of some load / capacity. In logarithms that is convex, so every tangent is a lower bound.

A tank lets the batch counts on its two sides differ by the factor Φ. Here a tank may be partly
absent, by a share a between 0 and 1, and the factor is then Φ^(1 − a). That is linear in the
logarithms too. The share stands in the place of the tank's PER_UNIT logarithm.
"""

import numpy as np

from xlbatch.linear.model import Ids
from xlbatch.plant.campaigns import subtrain
from xlbatch.plant.choice import NO_TANK, Choice
from xlbatch.plant.problem import Flags, Floats, Problem
from xlbatch.plant.stage import StageType
from xlbatch.search.designs.catalogue import Catalogue
from xlbatch.search.designs.options import LEAST_FILL, PER_SIZE, PER_UNIT
from xlbatch.search.designs.recipes import RecipeFigures


class Monomials:
    """`logs` are by [figure, stage]. A timed stage is any but a tank."""

    def __init__(self, plant: Problem, recipes: RecipeFigures, catalogue: Catalogue) -> None:
        count, load = len(plant.stages), recipes.load.T.copy()
        types = np.array([stage.type for stage in plant.stages])
        is_tank, is_flow = types == StageType.TANK, types == StageType.SEMICONTINUOUS
        self.timed, stages = np.flatnonzero(~is_tank), np.arange(count)
        self.option_logs = self._with_absent_tanks(plant, recipes, catalogue, load)
        self._log_ratio = -np.log(recipes.per_ratio)
        # [timed stage, stage whose size limits its batches, tank between them]
        low, high = np.minimum.outer(self.timed, stages), np.maximum.outer(self.timed, stages)
        between = is_tank & (low[..., None] < stages) & (stages < high[..., None])
        self._between = np.pad(between, ((0, 0), (0, 1), (0, 0))) * 1.0  # the last is Max batch
        # [recipe, timed stage, stage]: n is the largest of these over the capacities. A
        # semicontinuous stage counts as one batch of one hour for each unit of its own load.
        batches = np.column_stack([load * ~is_flow, recipes.least_batches])[:, None]
        own_flow = np.pad(load[:, None] * (self.timed[:, None] == stages), ((0, 0), (0, 0), (0, 1)))
        with np.errstate(divide="ignore"):
            self._log_batches = np.log(np.where(is_flow[self.timed, None], own_flow, batches))
            self._log_loads = np.log(load)
        self._hours = np.where(is_flow, 1, recipes.hours.T)[:, self.timed]
        self._passes = recipes.passes.T[:, self.timed, None]
        has_fill = np.array([plant.stages[stage].min_fill > 0 for stage in self.timed])
        self._fill_applies = has_fill & (load[:, self.timed] > 0)
        # [timed stage, side, stage]: the subtrains with every tank built, and with none.
        self._near, self._joined = np.zeros((2, len(self.timed), 2, count), bool)
        for trains, tank in ((self._near, Choice(1.0, 1)), (self._joined, NO_TANK)):
            design = tuple(tank if is_it else Choice(1.0, 1) for is_it in is_tank)
            for row in np.flatnonzero(~is_flow[self.timed]):
                for side, step in enumerate((-1, 1)):
                    trains[row, side, subtrain(plant, design, int(self.timed[row]), step)] = True
        self._trains = self._near

    @staticmethod
    def _with_absent_tanks(
        plant: Problem, recipes: RecipeFigures, catalogue: Catalogue, load: Floats
    ) -> Floats:
        """Returns the options' logs. No tank counts as one that is too large to limit any batch.

        For a recipe that needs no room beside the tank, no size is so large: its `load` is cleared.
        """
        logs, vessels = catalogue.logs.copy(), np.array(plant.stages_of(StageType.BATCH))
        per_size = catalogue.least(True, catalogue.figures[PER_SIZE])
        for option in np.flatnonzero(~catalogue.built):
            tank = catalogue.stage[option]
            beside = [vessels[vessels < tank][-1], vessels[vessels > tank][0]]
            fewest = np.maximum(
                (load[:, beside] * per_size[beside]).max(axis=1), recipes.least_batches
            )
            load[fewest == 0, tank] = 0
            held = load[:, tank] > 0
            logs[PER_SIZE, option] = np.log(fewest[held] / load[held, tank]).min(initial=0)
            logs[PER_UNIT, option] = 1
        return logs

    def set_absent_tanks(self, is_absent: Flags) -> None:
        """Joins the subtrains on the two sides of each tank that no design of the box has."""
        is_parted = self._between[:, :-1] @ ~is_absent > 0
        self._trains = self._joined & ~is_parted[:, None]

    def log_times(self, logs: Floats) -> Floats:
        """Returns log hours per unit of mass by [recipe, timed stage]. The largest is log r.

        The other methods then work at these `logs`.
        """
        tanks_built = self._between @ (1 - logs[PER_UNIT])
        terms = self._log_batches + np.append(logs[PER_SIZE], 0)
        terms -= self._log_ratio[:, None, None] * tanks_built
        self._limiting, self._log_counts = terms.argmax(axis=2), terms.max(axis=2)
        self._parts = np.zeros((*self._hours.shape, 3))
        self._parts[..., 2] = self._hours * np.exp(self._log_counts)
        self._slowest = np.zeros((*self._hours.shape, 2), int)
        if self._trains.any():
            flows = np.exp(self._log_loads + logs[PER_SIZE])[:, None, None] * self._trains
            self._slowest, self._parts[..., :2] = (
                flows.argmax(axis=3),
                flows.max(axis=3) * self._passes,
            )
        with np.errstate(divide="ignore"):
            return np.log(self._parts.sum(axis=2)) + logs[PER_UNIT, self.timed]

    def time_slopes(self, recipes: Ids, timed: Ids) -> tuple[Floats, Flags]:
        """Returns the slopes of some log times by [pair, PER_SIZE or PER_UNIT, stage].

        With them come the tanks that must be absent for each line to hold, by [pair, stage].
        """
        parts, pairs = self._parts[recipes, timed], np.arange(len(recipes))
        shares = parts / parts.sum(axis=1, keepdims=True)
        slopes = self._count_slopes(recipes, timed) * shares[:, 2, None, None]
        slopes[pairs, PER_UNIT, self.timed[timed]] = 1
        crossed = np.zeros((len(pairs), slopes.shape[2]), bool)
        for side, slowest in enumerate(self._slowest[recipes, timed].T):
            slopes[pairs, PER_SIZE, slowest] += shares[:, side]
            crossed |= self._between[timed, slowest] * shares[:, side, None] > 0
        return slopes, crossed

    def log_underfills(self, logs: Floats) -> Floats:
        """Returns log (least fill / contents) by [recipe, timed stage]. Min fill keeps it ≤ 0."""
        loads = np.where(self._fill_applies, self._log_loads[:, self.timed], np.inf)
        return self._log_counts + logs[LEAST_FILL, self.timed] - loads

    def underfill_slopes(self, recipes: Ids, timed: Ids) -> Floats:
        """Returns the slopes of some log underfills, by [pair, figure, stage]."""
        slopes = np.pad(self._count_slopes(recipes, timed), ((0, 0), (0, 1), (0, 0)))
        slopes[np.arange(len(recipes)), LEAST_FILL, self.timed[timed]] = 1
        return slopes

    def _count_slopes(self, recipes: Ids, timed: Ids) -> Floats:
        limiting = self._limiting[recipes, timed]
        by_size = limiting[:, None] == np.arange(self._between.shape[2])
        by_tanks = self._between[timed, limiting] * self._log_ratio[recipes, None]
        return np.stack([by_size, by_tanks], axis=1)
