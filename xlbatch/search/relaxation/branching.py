"""The ways to cut a box in two. Each function returns the halves."""

import numpy as np

from xlbatch.plant.problem import Floats
from xlbatch.search.bounds.design_space import DesignSpace
from xlbatch.search.designs.boxes import Box
from xlbatch.search.designs.catalogue import Catalogue, Masks
from xlbatch.search.designs.options import PER_SIZE, PER_UNIT
from xlbatch.search.relaxation.log_relaxation import Blend

Halves = tuple[Box, Box]

_NARROWEST = 1e-7  # in log size


def split_by_capital(catalogue: Catalogue, box: Box) -> Halves:
    """Splits on whether a tank exists, or else at the stage whose price is most in doubt."""
    mask, spread = box.mask, catalogue.price_range(box.mask)
    if len(tanks := catalogue.undecided_tanks(mask)):
        return split_by_options(catalogue, box, int(tanks[spread[tanks].argmax()]), catalogue.built)
    stage = int(np.where(catalogue.open_counts(mask) > 1, spread, -1).argmax())
    options = np.flatnonzero(mask & (catalogue.stage == stage))
    for figure in catalogue.figures[[PER_UNIT, PER_SIZE]]:
        levels = sorted(set(figure[options].tolist()))
        if len(levels) > 1:
            return split_by_options(catalogue, box, stage, figure < levels[len(levels) // 2])
    return split_by_options(
        catalogue, box, stage, np.arange(len(mask)) > options[0]
    )  # equally fast


def split_off_heaviest(catalogue: Catalogue, box: Box, blend: Blend) -> Halves | None:
    """Parts the blend's option from the others, at the stage that has most of them open."""
    counts = catalogue.open_counts(box.mask)
    return None if counts.max() == 1 else split_around(catalogue, box, blend, int(counts.argmax()))


def splittable_ranges(space: DesignSpace, box: Box) -> np.ndarray:
    """Tells which ranges are in the box, with an interval of sizes that is wide enough to split."""
    ranges, (low, high) = space.ranges, np.log(box.sizes)
    return box.mask[ranges.numbers] & (high - low > _NARROWEST)[ranges.stage]


def split_by_size(space: DesignSpace, box: Box, sizes: Floats) -> Halves | None:
    """Splits the interval of sizes whose price is most in doubt, near the blend's `sizes`."""
    ranges, (low, high) = space.ranges, np.log(box.sizes)
    is_open = splittable_ranges(space, box)
    if not is_open.any():
        return None
    prices = ranges.capital(np.array([low, high])[:, ranges.stage])
    doubt = prices[1] - prices[0] + 1e-3 * space.most_capital * (high - low)[ranges.stage]
    at = int(ranges.stage[np.where(is_open, doubt + 1e-300, -1).argmax()])
    stage, margin = space.plant.stages[at], 0.3 * (high[at] - low[at])
    first, second = box.sizes.copy(), box.sizes.copy()
    middle = float(np.exp(np.clip(np.log(sizes[at]), low[at] + margin, high[at] - margin)))
    first[1, at] = second[0, at] = middle
    if stage.size_step is not None:
        first[1, at] = stage.size_below(middle)
        second[0, at] = stage.size_above(first[1, at] + stage.size_step / 2)
    return box._replace(sizes=first), box._replace(sizes=second)


def split_around(catalogue: Catalogue, box: Box, blend: Blend, stage: int) -> Halves:
    """Parts a stage's heaviest option in the blend from its others."""
    heaviest = catalogue.pick(box.mask, -blend.weights)[stage]
    return split_by_options(catalogue, box, stage, np.arange(len(box.mask)) == heaviest)


def split_by_options(catalogue: Catalogue, box: Box, stage: int, marked: Masks) -> Halves:
    """Parts a stage's options into those that are not marked and those that are."""
    elsewhere = catalogue.stage != stage
    first, second = box.mask & (elsewhere | ~marked), box.mask & (elsewhere | marked)
    return box._replace(mask=first), box._replace(mask=second)


def split_by_rate(box: Box, recipe: int, up_to: float, beyond: float) -> Halves:
    """Parts the designs in which a recipe's log r is at least `beyond` from those `up_to`."""
    slower, faster = box.rates.copy(), box.rates.copy()
    slower[0, recipe], faster[1, recipe] = beyond, up_to
    return box._replace(rates=slower), box._replace(rates=faster)
