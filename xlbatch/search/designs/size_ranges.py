"""The options that stand for a range of sizes, with each range narrowed to an interval."""

from functools import lru_cache

import numpy as np

from xlbatch.linear.model import Ids
from xlbatch.plant.choice import Design
from xlbatch.plant.problem import Floats, Problem
from xlbatch.search.designs.catalogue import Catalogue, Masks, logs_of
from xlbatch.search.designs.options import figures_of


class SizeRanges:
    """Arrays by [range option]. `sizes` are each stage's least and greatest size, by [2, stage].

    Within an interval, each figure's logarithm is taken as a straight line in log size. That is
    exact, except for an added vessel. There the line is too good, and less so as the interval
    narrows.
    """

    def __init__(self, problem: Problem, catalogue: Catalogue) -> None:
        self._problem, self._stages, self._catalogue = problem, problem.stages, catalogue
        self.numbers: Ids = np.flatnonzero(catalogue.is_range)  # in the catalogue
        self.stage = catalogue.stage[self.numbers]
        stages = [problem.stages[at] for at in self.stage]
        vessels = np.array([catalogue.options[number].vessels for number in self.numbers])
        self._fixed = vessels * [stage.fixed_cost for stage in stages]
        self._coefficient = vessels * [stage.cost_coefficient or 0.0 for stage in stages]
        self._exponent = np.array([stage.cost_exponent or 0.0 for stage in stages])
        self.whole = np.ones((2, len(problem.stages)))
        for at, stage in zip(self.stage, stages, strict=True):
            self.whole[:, at] = stage.range_sizes()
        self._figures_at = lru_cache(4096)(self._figures_at_size)

    def __reduce__(self) -> tuple[type, tuple[Problem, Catalogue]]:
        """A copy for another process is built anew, as the cache cannot be sent."""
        return SizeRanges, (self._problem, self._catalogue)

    def end_figures(self, sizes: Floats) -> Floats:
        """Returns the figures at both ends of the intervals, by [2, figure, range option]."""
        stages = sorted(set(self.stage.tolist()))
        return np.array(
            [np.hstack([self._figures_at(at, end[at]) for at in stages]) for end in sizes]
        )

    def _figures_at_size(self, at: int, size: float) -> Floats:
        options = (self._catalogue.options[number] for number in self.numbers[self.stage == at])
        figures = np.array([figures_of(self._stages[at], option.at(size)) for option in options])
        return figures.T[: len(self._catalogue.figures)]

    def lines(self, sizes: Floats) -> tuple[Floats, Floats]:
        """Returns a and b, by [figure, range option], such that log figure = a + b · log size."""
        (first, last), (low, high) = logs_of(self.end_figures(sizes)), np.log(sizes[:, self.stage])
        slopes = (last - first) / np.where(high > low, high - low, 1)
        return first - slopes * low, slopes

    def capital(self, log_size: Floats) -> Floats:
        """Returns the options' capital at sizes whose last index is the range option."""
        return self._fixed + self._coefficient * np.exp(self._exponent * log_size)

    def best_log_size(self, sizes: Floats, gain: Floats, charge: float) -> Floats:
        """Returns each interval's log size with the most gain · log size − charge · capital."""
        low, high = np.log(sizes[:, self.stage])
        steepness = charge * self._coefficient * self._exponent
        with np.errstate(divide="ignore", invalid="ignore"):
            peak = np.where(steepness > 0, np.log(gain / steepness) / self._exponent, high)
        return np.where(gain > 0, np.clip(peak, low, high), low)

    def best_cases(self, sizes: Floats) -> tuple[Floats, Floats]:
        """Returns each option's least figures and capital, with the ranges narrowed to `sizes`."""
        return self._cases(sizes, np.minimum)

    def worst_cases(self, sizes: Floats) -> tuple[Floats, Floats]:
        """Returns each option's greatest figures and capital."""
        return self._cases(sizes, np.maximum)

    def _cases(self, sizes: Floats, pick: np.ufunc) -> tuple[Floats, Floats]:
        figures, capital = self._catalogue.figures.copy(), self._catalogue.capital.copy()
        if len(self.numbers):
            figures[:, self.numbers] = pick(*self.end_figures(sizes))
            capital[self.numbers] = pick(*self.capital(np.log(sizes[:, self.stage])))
        return figures, capital

    def are_open(self, mask: Masks) -> bool:
        """Tells whether a box still holds a range of sizes."""
        return bool(mask[self.numbers].any())

    def design(self, options: Ids, sizes: Floats, rounded_down: Masks) -> Design:
        """Returns the design with these options, and the sizes on offer just above `sizes`.

        At the stages that are `rounded_down`, it takes the size just below.
        """
        choices = []
        for at, (stage, number) in enumerate(zip(self._stages, options, strict=True)):
            option = self._catalogue.options[number]
            on_offer = stage.size_below if rounded_down[at] else stage.size_above
            choices.append(
                option.at(on_offer(float(sizes[at]))) if option.is_range else option.choice
            )
        return tuple(choices)
