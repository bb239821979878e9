"""Marginal values where the plan has whole numbers, each found by solving its MILP again.

Duals say nothing here. One more hour may make room for a whole batch, or for a new campaign,
where the LP sees no gain at all. And it may gain nothing where the LP sees a gain.
"""

from collections.abc import Collection
from contextlib import suppress
from functools import partial

from xlbatch.analysis.explain.relaxing import gains_by_entry
from xlbatch.analysis.explain.replanning import proved_operating_profit
from xlbatch.analysis.plan_limits import WITH_MARGINAL_VALUES, Entry, Limit
from xlbatch.control import Control, Stopped
from xlbatch.errors import XlbatchError
from xlbatch.plant.choice import Design
from xlbatch.plant.problem import Problem

_ROUNDING = 1e-10  # of the operating profit: a smaller gain is a solver's rounding error


def whole_number_gains(
    problem: Problem, design: Design, likely: Collection[tuple[Limit, Entry]], control: Control
) -> dict[Limit, dict[Entry, float]]:
    """Returns the gain from relaxing each entry of each limit by one unit, where it is above 0.

    A limit is left out unless all its entries were proved in time. `likely` holds the entries
    that are expected to gain, which only saves solves.
    """
    gains = {}
    with suppress(Stopped, XlbatchError):  # the caller has estimates for what is left out
        first = control.part(control.remaining / 4)
        if (before := proved_operating_profit(problem, design, first)) is None:
            return {}
        seconds_each = first.elapsed
        gain_of = partial(_gain, design=design, before=before, control=control)
        for limit in WITH_MARGINAL_VALUES:
            entries = limit.entries(problem)
            groups = [[entry] for entry in entries if (limit, entry) in likely]
            if unlikely := [entry for entry in entries if (limit, entry) not in likely]:
                groups.append(unlikely)
            if len(groups) * seconds_each <= control.remaining:
                gains[limit] = gains_by_entry(problem, design, limit, groups, gain_of)
    return gains


def _gain(problem: Problem, design: Design, before: float, control: Control) -> float:
    if (after := proved_operating_profit(problem, design, control)) is None:
        raise XlbatchError("A solver found no plan, though a limit was only relaxed.")
    return after - before if after - before > _ROUNDING * max(1, abs(before)) else 0.0
