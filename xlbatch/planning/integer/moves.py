"""Improves a pattern by small moves: a campaign is added, dropped or shifted, or two change places.

At the LP's prices, a move's gain is known at once, but not what it loses by overloading a period.
So the moves are ranked by the gain less a guess at that loss, and then tried in the LP.
"""

import numpy as np

from xlbatch.control import Control
from xlbatch.planning.integer.estimates import Estimates
from xlbatch.planning.integer.pattern_lp import PatternLp, Trial
from xlbatch.plant.problem import Floats

_FURTHEST_SHIFT = 4  # periods
_OVERLOAD = 0.1  # the rise in an hour's price when a period's load doubles, in hours' worth
_PATIENCE = 150  # moves tried in vain before the search ends
_NONE = -1

# A row of moves is: product, period left, period entered, and a product that goes the other way.


def improved_by_moves(
    lp: PatternLp,
    estimates: Estimates,
    best: Trial,
    most_trials: int,
    control: Control,
    until_it_fits: bool = False,
) -> Trial:
    """Returns the best trial reached from `best` within so many LPs."""
    tried: set[tuple[int, ...]] = set()
    while best.vertex is not None and not (until_it_fits and best.fits):
        hours = estimates.rates * best.vertex.values[lp.planned.variables.production]
        moves = _ranked_moves(estimates, best, hours, lp.hour_prices(best.vertex))
        fresh = [move for move in map(tuple, moves.tolist()) if move not in tried]
        for move in fresh[:_PATIENCE]:
            if (most_trials := most_trials - 1) < 0 or control.should_stop():
                return best
            tried.add(move)
            product, left, entered, other = move
            pattern = np.pad(best.pattern, ((0, 1), (0, 1)))  # _NONE lands in the padding
            pattern[[product, other], [left, entered]] = False
            pattern[[product, other], [entered, left]] = True
            trial = lp.trial(pattern[:-1, :-1])
            if trial.profit > best.profit + 1e-9 * abs(best.profit):
                best = trial
                break
        else:
            break
    return best


def _ranked_moves(estimates: Estimates, now: Trial, hours: Floats, prices: Floats) -> np.ndarray:
    """Returns the moves that gain at these prices, the most promising first."""
    loads = hours + estimates.changeover_hours[:, None] * now.pattern
    found = [
        _moves_of(estimates, product, now.pattern[product], loads[product], prices)
        for product in np.flatnonzero(estimates.has_rule).tolist()
    ]
    moves, gains, sizes = map(np.concatenate, zip(*found, strict=True))
    shifts = np.flatnonzero((moves[:, 1:3] != _NONE).all(axis=1))
    left, entered = moves[shifts, 1], moves[shifts, 2]
    opposite = (left[:, None] == entered) & (entered[:, None] == left) & (left < entered)[:, None]
    one, other = (shifts[side] for side in np.nonzero(opposite))
    moves = np.vstack([moves, np.column_stack([moves[one, :3], moves[other, 0]])])
    gains = np.append(gains, gains[one] + gains[other])
    sizes = np.append(sizes, np.hypot(sizes[one] - sizes[other], 0.2 * (sizes[one] + sizes[other])))
    # The prices of a pattern that does not fit are those of its missing hours.
    worth = max(estimates.hour_worth, prices.mean() if now.fits else 0)
    stiffness = _OVERLOAD * worth / max(estimates.most_hours.mean(), 1e-9)
    order = np.argsort(stiffness * sizes**2 - gains, kind="stable")
    return moves[order[gains[order] > 1e-6 * estimates.hour_worth]]


def _moves_of(
    estimates: Estimates, product: int, on: np.ndarray, loads: Floats, prices: Floats
) -> tuple[np.ndarray, Floats, Floats]:
    """Returns one product's moves, their gains at the prices, and the hours that each shifts."""
    periods, lost = len(on), -estimates.forbidding
    margins = estimates.margins[product] - (prices * estimates.rates[product])[:, None]
    margins = np.where(estimates.reaches[product], margins, lost)
    margins = np.vstack([margins, np.full(periods, lost)])  # the last row is for _NONE
    costs = estimates.changeover_cost[product] + prices * estimates.changeover_hours[product]
    costs = np.append(costs, 0)
    made, free = np.flatnonzero(on), np.flatnonzero(~on & (estimates.ceiling[product] > 0))
    near = np.nonzero(np.abs(made[:, None] - free) <= _FURTHEST_SHIFT)
    left = np.concatenate([made, np.full(len(free), _NONE), made[near[0]]])
    entered = np.concatenate([np.full(len(made), _NONE), free, free[near[1]]])
    sources = np.append(made, [_NONE, _NONE])
    second, first = np.sort(margins[sources], axis=0)[-2:]
    server = sources[margins[sources].argmax(axis=0)]
    after = np.maximum(np.where(server == left[:, None], second, first), margins[entered])
    gains = (after - first) @ estimates.firm[product] + costs[left] - costs[entered]
    gains += (np.maximum(after, 0) - np.maximum(first, 0)) @ estimates.free[product]
    sizes = np.where(left == _NONE, loads.sum() / max(1, len(made)) / 2, loads[left])
    moves = np.column_stack([np.full_like(left, product), left, entered, np.full_like(left, _NONE)])
    return moves, gains, sizes
