"""All stages' equipment options in one numbered list."""

import numpy as np

from xlbatch.linear.model import Ids
from xlbatch.plant.choice import Choice, Design
from xlbatch.plant.equipment import is_on_offer
from xlbatch.plant.problem import Flags, Floats, Problem
from xlbatch.search.designs.options import (
    Option,
    best_case,
    figures_of,
    is_installed_size,
    stage_options,
    undominated,
    varying_size,
)

Masks = Flags  # [box, option], or [option]: the options that are still open in a box of designs


class Catalogue:
    """Arrays by [option]. A stage's options are neighbours, and start at `starts[stage]`.

    `figures` are those of `options.figures_of`, by [figure, option]. For an option that stands for
    a range of sizes, they and its `capital` are the least that any of its sizes has.
    """

    def __init__(self, problem: Problem, keep_dominated: bool) -> None:
        self._stages, self._mode = problem.stages, problem.settings.mode
        self.options: list[Option] = []
        cases, are_best = [], []
        for stage in problem.stages:
            options = stage_options(stage, self._mode)
            figures = np.array([best_case(stage, option, self._mode) for option in options])
            is_best = undominated(stage, options, figures)
            kept = is_best | keep_dominated
            self.options += [option for option, keep in zip(options, kept, strict=True) if keep]
            cases.append(figures[kept])
            are_best.append(is_best[kept])
        self.counts = np.array(list(map(len, cases)))
        self.starts = np.cumsum(self.counts) - self.counts
        self.stage = np.repeat(np.arange(len(cases)), self.counts)
        self.undominated = np.concatenate(are_best)
        self.built = np.array([option.choice.is_built for option in self.options])
        self.is_range = np.array([option.is_range for option in self.options])
        columns = np.concatenate(cases).T
        has_min_fill = any(stage.min_fill for stage in problem.stages)
        self.figures, self.capital = columns[: 2 + has_min_fill].copy(), columns[-1].copy()
        self.logs = logs_of(self.figures)
        self._numbers = {
            key: at for at, key in enumerate(zip(self.stage.tolist(), self.options, strict=True))
        }

    def design(self, options: Ids) -> Design:
        """Returns the design with one option at each stage. A range gives its largest size."""
        return tuple(self.options[option].choice for option in options)

    def offers(self, design: Design) -> bool:
        """Tells whether a design from elsewhere is on offer here."""
        if len(design) != len(self._stages):
            return False
        return all(
            is_on_offer(*pair, self._mode) for pair in zip(self._stages, design, strict=True)
        )

    def options_of(self, design: Design) -> Ids:
        """Returns the option that offers each stage's choice, or -1 where it has been left out."""
        return np.array([self._option_of(*pair) for pair in enumerate(design)])

    def _option_of(self, at: int, choice: Choice) -> int:
        number, stage = self._numbers.get((at, Option(choice)), -1), self._stages[at]
        if number < 0 and stage.has_open_range and stage.is_in_range(varying_size(choice)):
            largest = Option(choice).at(stage.range_sizes()[-1])
            return self._numbers.get((at, Option(largest, is_range=True)), -1)
        return number

    def figures_of(self, design: Design) -> Floats:
        """Returns one design's figures, by [figure, stage, 1]."""
        figures = np.array(list(map(figures_of, self._stages, design)))
        return figures.T[: len(self.figures), :, None]

    def layout(self, stage: int, choice: Choice) -> object:
        """Returns what tells a choice apart among the runners-up: all but a size from a range."""
        at = self._stages[stage]
        if not at.has_open_range or is_installed_size(at, choice, self._mode):
            return choice
        return choice.units, choice.in_phase, choice.added_size > 0

    def dominated_by(self, design: Ids) -> Masks:
        """Returns the design's options, and all that are no better than those in any way."""
        rival = design[self.stage]
        beaten = (self.figures >= self.figures[:, rival]).all(axis=0) & ~self.undominated
        beaten &= (self.capital >= self.capital[rival]) & (self.built == self.built[rival])
        return beaten | (rival == np.arange(len(rival)))

    def least(self, masks: Masks | bool, figure: np.ndarray) -> Floats:
        """Returns the least of a figure over each stage's open options, by [box, stage]."""
        return np.minimum.reduceat(np.where(masks, figure, np.inf), self.starts, axis=-1)

    def most(self, masks: Masks | bool, figure: np.ndarray) -> Floats:
        """Returns the greatest of a figure over each stage's open options, by [box, stage]."""
        return np.maximum.reduceat(np.where(masks, figure, -np.inf), self.starts, axis=-1)

    def by_stage(self, values: Floats) -> Floats:
        """Returns the sum of a figure over each stage's options."""
        return np.add.reduceat(values, self.starts, axis=-1)

    def open_counts(self, masks: Masks) -> Ids:
        """Returns how many options are open, by [box, stage]."""
        return np.add.reduceat(masks, self.starts, axis=-1, dtype=np.int64)

    def price_range(self, mask: Masks) -> Floats:
        """Returns how far apart each stage's dearest and cheapest open options are."""
        return self.most(mask, self.capital) - self.least(mask, self.capital)

    def tank_states(self, mask: Masks) -> tuple[Masks, Masks]:
        """Tells for each stage whether some design has nothing there, and some has something."""
        return self.open_counts(mask & ~self.built) > 0, self.open_counts(mask & self.built) > 0

    def undecided_tanks(self, mask: Masks) -> Ids:
        """Returns the stages at which the box holds both a tank and none."""
        return np.flatnonzero(np.logical_and(*self.tank_states(mask)))

    def best_figures(self, masks: Masks) -> Floats:
        """Returns each box's least figures, by [figure, stage, box].

        An undecided tank then counts as built and endless.
        """
        return self.least(masks, self.figures[:, None]).transpose(0, 2, 1)

    def pick(self, mask: Masks | bool, figure: np.ndarray) -> Ids:
        """Returns each stage's first open option with the least figure."""
        at_least = mask & (figure == self.least(mask, figure)[self.stage])
        return self.least(at_least, np.arange(len(self.stage))).astype(np.int64)


def logs_of(figures: Floats) -> Floats:
    """Returns the figures' logarithms. A figure that does not apply, 0 or infinite, gives 0."""
    return np.log(np.where((figures > 0) & np.isfinite(figures), figures, 1))
