"""Bounds each open option of many boxes at once, with the other stages at their best."""

import numpy as np

from xlbatch.plant.problem import Floats
from xlbatch.search.bounds.design_space import DesignSpace
from xlbatch.search.designs.boxes import Box, scored_bounds
from xlbatch.search.designs.catalogue import Masks
from xlbatch.search.tree.incumbents import Incumbents

_ROUNDS = 2  # closing options weakens "the best" of their stage, so a second round closes more


def probe(space: DesignSpace, incumbents: Incumbents, boxes: list[Box]) -> Floats:
    """Returns a bound on each box's designs with each option, or -infinity if that is closed."""
    catalogue = space.catalogue
    limits = np.array([[box.bound] for box in boxes])
    bounds = np.where([box.mask for box in boxes], limits, -np.inf)
    has_scores = np.array([box.scores is not None for box in boxes])
    scores = np.array([box.scores for box in boxes if box.scores is not None])
    has_limits = any(map(space.has_rate_limits, boxes))
    rates = np.stack([box.rates for box in boxes], axis=2) if has_limits else None
    alive = np.ones(len(boxes), bool)
    for _ in range(_ROUNDS):
        masks = bounds[alive] > -np.inf
        of_alive = None if rates is None else rates[..., alive]
        by_option = _option_bounds(space, masks, of_alive, incumbents.threshold)
        bounds[alive] = np.minimum(bounds[alive], by_option)
        bounds = np.minimum(bounds, catalogue.most(True, bounds).min(axis=1, keepdims=True))
        bounds[~incumbents.worth_pursuing(bounds)] = -np.inf
        alive = bounds.max(axis=1) > -np.inf
        if not alive.any():
            break
        if (scored := alive & has_scores).any():
            by_scores = scored_bounds(
                catalogue, bounds[scored] > -np.inf, scores[alive[has_scores]]
            )
            bounds[scored] = np.minimum(bounds[scored], by_scores)
    bounds[~incumbents.worth_pursuing(bounds)] = -np.inf
    return bounds


def _option_bounds(
    space: DesignSpace, masks: Masks, rates: Floats | None, threshold: float
) -> Floats:
    """Takes every other stage at its fastest and at its cheapest, both at once."""
    catalogue = space.catalogue
    # A stage with one option left says nothing new, but each box needs one stage tried.
    tried = catalogue.open_counts(masks) > 1
    tried[:, 0] |= ~tried.any(axis=1)
    box, option = np.nonzero(masks & tried[:, catalogue.stage])
    stage = catalogue.stage[option]
    figures = catalogue.best_figures(masks)[:, :, box]
    figures[:, stage, np.arange(len(box))] = catalogue.figures[:, option]
    cheapest = catalogue.least(masks, catalogue.capital)
    capital = cheapest.sum(axis=1)[box] + (catalogue.capital[option] - cheapest[box, stage])
    bounds = np.full(masks.shape, np.inf)
    bounds[box, option] = space.bound(
        figures, capital, threshold, None if rates is None else rates[..., box]
    )
    return bounds
