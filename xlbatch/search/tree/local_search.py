"""Good designs early. Moves are scored on the cuts, and only the winners get a plan LP."""

import numpy as np

from xlbatch.linear.model import Ids
from xlbatch.plant.choice import Design
from xlbatch.plant.problem import Floats
from xlbatch.search.bounds.design_space import DesignSpace
from xlbatch.search.designs.options import LEAST_FILL
from xlbatch.search.tree.evaluation import Evaluation

_MOST_PLANS = 6  # LPs in one descent
_MOST_STEPS = 40  # moves in one climb
_PAIRED_MOVES = 24  # the most promising changes are also tried two at a time


def largest_design(space: DesignSpace) -> Design:
    """Returns each stage's fastest option, with each tank that makes the plant faster."""
    catalogue = space.catalogue
    speed = np.where(catalogue.built, catalogue.logs[:LEAST_FILL].sum(axis=0), np.inf)
    options = catalogue.pick(catalogue.undominated, speed)
    for no_tank in np.flatnonzero(~catalogue.built):
        trials = _changed(space, options, np.array([[options[0]], [no_tank]]))
        rates = space.base_rates(space.figures(trials)[:LEAST_FILL])
        options = trials[np.log(rates[space.cuts.tabulated]).sum(axis=0).argmin()]
    return catalogue.design(options)


def middling_design(space: DesignSpace) -> Ids:
    """Returns a start with each stage near half the price of its fastest option."""
    catalogue = space.catalogue
    speed = np.where(catalogue.built, catalogue.logs[:LEAST_FILL].sum(axis=0), np.inf)
    half = 0.5 * catalogue.capital[catalogue.pick(True, speed)]
    return catalogue.pick(True, np.abs(catalogue.capital - half[catalogue.stage]))


def descend(space: DesignSpace, evaluation: Evaluation, options: Ids) -> None:
    """Evaluates the designs reached from this one, while they promise more than any so far."""
    for _ in range(_MOST_PLANS):
        options, promise = _climb(space, options)
        design = space.catalogue.design(options)
        if promise <= evaluation.best_relaxed or evaluation.is_seen(design):
            return
        evaluation.evaluate(design)


def evaluate_neighbours(
    space: DesignSpace, evaluation: Evaluation, options: Ids, count: int
) -> None:
    """Evaluates the most promising changes at one stage, as first runners-up for others to beat."""
    neighbours = _changed(space, options, np.arange(len(space.catalogue.stage))[:, None])
    neighbours = np.delete(neighbours, options, axis=0)
    if len(neighbours):
        for index in np.argsort(-_promises(space, neighbours), kind="stable")[:count]:
            evaluation.evaluate(space.catalogue.design(neighbours[index]))


def _climb(space: DesignSpace, design: Ids) -> tuple[Ids, float]:
    """Changes one or more stages at a time, until the cuts promise no more."""
    catalogue = space.catalogue
    reached, every_option = -np.inf, np.arange(len(catalogue.stage))[:, None]
    for _ in range(_MOST_STEPS):
        promises = _promises(space, _changed(space, design, every_option))
        # Each stage's own best change, taken together in order of merit, gets far in one step.
        leaders = catalogue.pick(True, -promises)
        ranks = np.argsort(np.argsort(-promises[leaders], kind="stable"))
        together = np.where(ranks <= np.arange(len(design))[:, None], leaders, design)
        promises[design] = -np.inf
        moves = np.argsort(-promises, kind="stable")[:_PAIRED_MOVES]
        pairs = moves[np.transpose(np.triu_indices(len(moves), 1))]
        trials = np.vstack([together, _changed(space, design, pairs)])
        promises = _promises(space, trials)
        if promises.max() <= reached:
            break
        design, reached = trials[promises.argmax()], promises.max()
    return design, reached


def _promises(space: DesignSpace, designs: Ids) -> Floats:
    """A design over Max capital counts as very poor, but less so the nearer it is."""
    capital = space.catalogue.capital[designs].sum(axis=1)
    over = np.maximum(0, capital - space.max_capital) / (space.most_capital or 1.0)
    promises = space.estimate(space.figures(designs), np.minimum(capital, space.max_capital))
    return np.where(over > 0, promises - 1e3 * space.lp.stake * (1 + over), promises)


def _changed(space: DesignSpace, design: Ids, moves: Ids) -> Ids:
    """Returns the design with each row of options put in, by [trial, stage]."""
    designs = np.tile(design, (len(moves), 1))
    designs[np.arange(len(moves))[:, None], space.catalogue.stage[moves]] = moves
    return designs
