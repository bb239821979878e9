"""Finds patterns of campaigns in which the products take turns, so that each period is about full.

It is an augmented Lagrangian method. Each product in turn takes its best sequence of campaigns, by
Wagner and Whitin's recursion. It pays a price for each hour, and a penalty that grows with the
square of a period's overload. After each round, the prices move toward the overloads.

The penalty is scaled by the plain LP's price of an hour. That can be far too low, as the LP leaves
out most of each changeover. So the penalty grows faster for as long as the overloads do not fall.
"""

from collections.abc import Iterator

import numpy as np

from xlbatch.control import Control
from xlbatch.planning.integer.estimates import Estimates
from xlbatch.plant.problem import Flags, Floats

_ROUNDS = 50
_PENALTIES = (0.1, 1.0)  # first and last: the rise in an hour's price at twice the hours, in worths
_OVERLOADS = (0.3, 0.05)  # first and last: the share of all hours that a round may be over
_STIFFENING = 1.3  # of the penalty, after a round that is over by more
_PRICE_STEP = 0.3
_OFFERED_EVERY = 5  # rounds, in the second half


def balanced_patterns(estimates: Estimates, seed: int, control: Control) -> Iterator[Flags]:
    """Yields patterns by [product, period]. Another seed gives other ones."""
    dice = np.random.default_rng(seed)
    prices, hours = estimates.hour_prices.copy(), estimates.hours.copy()
    on, stiffness = np.zeros(hours.shape, bool), 1.0
    penalties = np.geomspace(*_PENALTIES, _ROUNDS) * estimates.hour_worth
    penalties /= max(estimates.most_hours.mean(), 1e-9)
    allowed = np.geomspace(*_OVERLOADS, _ROUNDS) * estimates.most_hours.sum()
    for done, (penalty, most_overload) in enumerate(zip(penalties, allowed, strict=True), 1):
        penalty *= stiffness
        if control.should_stop():
            return
        for product in dice.permutation(len(hours)):
            overload = hours.sum(axis=0) - hours[product] - estimates.most_hours
            on[product], hours[product] = _best_campaigns(
                estimates, product, prices, prices + penalty * overload, penalty
            )
        overload = hours.sum(axis=0) - estimates.most_hours
        prices = np.maximum(0, prices + _PRICE_STEP * penalty * overload)
        if np.maximum(overload, 0).sum() > most_overload:
            stiffness *= _STIFFENING
        if 2 * done >= _ROUNDS and done % _OFFERED_EVERY == 0:
            yield on.copy()


def _best_campaigns(
    estimates: Estimates, product: int, prices: Floats, first_hour: Floats, penalty: float
) -> tuple[Flags, Floats]:
    """Returns one product's campaigns and their hours. Each serves the periods up to the next.

    `first_hour` is the price of the product's first hour in each period, which may be below 0.
    """
    firm, rates = estimates.firm[product], estimates.rates[product, :, None]
    reaches = np.triu(estimates.reaches[product])
    margins = np.where(reaches, estimates.margins[product], -estimates.forbidding)
    # All by [period made, last period served].
    sold = np.triu(firm + estimates.free[product] * (margins > prices[:, None] * rates))
    useful = np.cumsum(sold, axis=1)
    amounts = np.maximum(useful, estimates.min_campaign[product])
    hours = amounts * rates + estimates.changeover_hours[product]
    before = np.maximum(0, first_hour)[:, None]
    after = np.maximum(0, first_hour[:, None] + penalty * hours)
    earned = np.cumsum(sold * margins, axis=1) - (after**2 - before**2) / (2 * penalty)
    by_last = (earned - estimates.changeover_cost[product, :, None]).T.copy()

    best, source = np.zeros(len(firm) + 1), []
    for last, totals in enumerate(by_last):
        totals = best[: last + 1] + totals[: last + 1]
        first = int(totals.argmax())
        is_skipped = not firm[last] and best[last] >= totals[first]
        best[last + 1] = best[last] if is_skipped else totals[first]
        source.append(-1 if is_skipped else first)
    on, taken, last = np.zeros(len(firm), bool), np.zeros(len(firm)), len(firm) - 1
    while last >= 0:
        if (first := source[last]) >= 0:
            on[first], taken[first], last = True, hours[first, last], first
        last -= 1
    return on, taken
