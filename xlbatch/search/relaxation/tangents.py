"""Straight lines above the operating profit, in log r, for the rates that a box allows.

g is convex in r, but neither convex nor concave in log r. So a line must lie above g's concave
envelope. The envelope's gap closes as the limits on r narrow, which is why boxes are split on r.
A g that is a straight line in r itself is kept as that, and has no gap.
"""

from dataclasses import dataclass

import numpy as np

from xlbatch.plant.problem import Floats
from xlbatch.search.bounds.cuts import Cuts

_COMPARED = 3  # the cuts that are lowest at the point have their envelopes compared
_NEARLY_STRAIGHT = 0.01  # of its fall over the limits: how far g may bend, and count as straight
_STEPS = 3  # toward the line that touches g on both sides of the point


@dataclass(frozen=True, eq=False)
class Tangent:
    """Operating profit ≤ height − on_logs · log r − on_rates · r. Arrays are by [recipe]."""

    height: float
    on_logs: Floats
    on_rates: Floats
    limits: Floats  # [2, recipe]: it holds while log r is within these
    value: float  # of the line, at the point
    gaps: Floats  # how far the line is above each g there


def lowest_cut(cuts: Cuts, point: Floats) -> float:
    """Returns the least that any cut allows at log r = `point`."""
    logs, values = cuts.logs[: len(cuts)], cuts.values[: len(cuts)]
    return float((cuts.constants[: len(cuts)] + _chord(logs, values, point)[0].sum(axis=1)).min())


def tangent(cuts: Cuts, point: Floats, limits: Floats, precision: float) -> Tangent:
    """Returns a line that holds within `limits`, and is as low as it can be at log r = `point`.

    `precision` is the money by which it may be higher, if that lets a g be taken as straight in r.
    """
    logs, values = cuts.coarse_logs[: len(cuts)], cuts.coarse_values[: len(cuts)]
    at_point, slopes = _chord(logs, values, point)
    compared = np.argsort(cuts.constants[: len(cuts)] + at_point.sum(axis=1))[:_COMPARED]
    logs, values, at_point = logs[compared], values[compared], at_point[compared]
    if (limits != cuts.rate_limits).any():
        first, last = (_chord(logs, values, end)[0][..., None] for end in limits)
        logs = np.minimum(np.maximum(logs, limits[0, :, None]), limits[1, :, None])
        values = np.minimum(np.maximum(values, last), first)
    slopes, reached = _lowest_lines(logs - point[:, None], values, at_point, slopes[compared])
    best = int((cuts.constants[compared] + reached.sum(axis=1)).argmin())
    cut, rates, values, at = compared[best], np.exp(logs[best]), values[best], np.exp(point)
    cuts.use(cut)

    fall = values[:, 0] - values[:, -1]
    on_rates = fall / np.maximum(rates[:, -1] - rates[:, 0], 1e-300)
    level = values + on_rates[:, None] * rates  # constant, if g is straight
    top = level.max(axis=1)
    is_straight = top - level.min(axis=1) <= _NEARLY_STRAIGHT * fall
    is_straight &= top - on_rates * at <= reached[best] + precision / len(point)
    on_logs, on_rates = slopes[best] * ~is_straight, on_rates * is_straight
    heights, valid = _heights(cuts.logs[cut], cuts.values[cut], on_logs, on_rates, limits)
    line, constant = heights - on_logs * point - on_rates * at, float(cuts.constants[cut])
    gaps = np.where(is_straight, line, reached[best]) - at_point[best]
    return Tangent(constant + heights.sum(), on_logs, on_rates, valid, constant + line.sum(), gaps)


def _chord(logs: Floats, values: Floats, point: Floats) -> tuple[Floats, Floats]:
    """Returns g at the point, and how fast it falls with log r there, by [cut, recipe]."""
    below = np.count_nonzero(logs[..., 1:-1] <= point[:, None], axis=2)
    below += logs.shape[2] * np.arange(below.size).reshape(below.shape)
    left, right = np.exp(logs.take(below)), np.exp(logs.take(below + 1))
    start, rate = values.take(below), np.exp(point)
    fall = (start - values.take(below + 1)) / np.maximum(right - left, 1e-300)
    return start - fall * (rate - left), fall * rate


def _lowest_lines(
    offsets: Floats, values: Floats, at_point: Floats, slopes: Floats
) -> tuple[Floats, Floats]:
    """Returns the slopes of the lines above all `values` that are lowest at offset 0, and how low.

    It starts from the tangents' `slopes`. Each step joins the highest points on the two sides.
    """
    on_left, on_right = (np.where(side, values, -np.inf) for side in (offsets <= 0, offsets >= 0))
    rows = offsets.shape[2] * np.arange(slopes.size).reshape(slopes.shape)
    best, lowest = slopes, np.full_like(slopes, np.inf)
    for _ in range(_STEPS + 1):
        tilt = slopes[..., None] * offsets
        left, right = ((side + tilt).argmax(axis=2) + rows for side in (on_left, on_right))
        left_value, right_value = values.take(left), values.take(right)
        reached = np.maximum(left_value + tilt.take(left), right_value + tilt.take(right))
        reached = np.maximum(reached, at_point)
        is_lower = reached < lowest
        if not is_lower.any():
            break
        best, lowest = np.where(is_lower, slopes, best), np.minimum(reached, lowest)
        span = offsets.take(right) - offsets.take(left)
        slopes = np.divide(left_value - right_value, span, out=slopes.copy(), where=span > 0)
    return best, lowest


def _heights(
    logs: Floats, values: Floats, on_logs: Floats, on_rates: Floats, limits: Floats
) -> tuple[Floats, Floats]:
    """Returns the most of g + on_logs · log r + on_rates · r within the limits, for each recipe.

    With it come wider limits within which that is still the most, so that other boxes can use it.
    """
    rates, (low, high) = np.exp(logs), limits[..., None]
    starts, ends = logs[:, :-1], logs[:, 1:]
    fall = (values[:, :-1] - values[:, 1:]) / np.maximum(rates[:, 1:] - rates[:, :-1], 1e-300)
    base, net = values[:, :-1] + fall * rates[:, :-1], fall - on_rates[:, None]
    with np.errstate(divide="ignore", invalid="ignore"):
        peaks = np.where(net > 0, np.log(on_logs[:, None] / net), np.inf)

    def between_points(at: Floats) -> Floats:
        return base - net * np.exp(at) + on_logs[:, None] * at

    peaks = np.minimum(np.maximum(peaks, starts), ends)
    within = between_points(np.minimum(np.maximum(peaks, low), high))
    heights = within.max(axis=1, where=(ends >= low) & (starts <= high), initial=-np.inf)
    above = between_points(peaks) > heights[:, None]
    holds_from = ends.max(axis=1, where=above & (starts < low), initial=-np.inf)
    holds_to = starts.min(axis=1, where=above & (ends > high), initial=np.inf)
    return heights, np.array([np.minimum(holds_from, limits[0]), np.maximum(holds_to, limits[1])])
