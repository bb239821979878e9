"""Finds what one more is worth: an hour, a unit of demand, or a unit of any other limit.

Where several limits bind at once, a dual is only an upper limit on the gain from relaxing one of
them. So the duals pick out the limits that may matter, and a plan confirms the gain of each.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import compress
from typing import NamedTuple

import numpy as np

from xlbatch.analysis import plan_limits
from xlbatch.analysis.explain.ranging import duals_that_hold
from xlbatch.analysis.explain.relaxing import gains_by_entry, one_step
from xlbatch.analysis.explain.replanning import Replanner
from xlbatch.analysis.explain.whole_number_gains import whole_number_gains
from xlbatch.analysis.plan_limits import WITH_MARGINAL_VALUES, Entry, Limit
from xlbatch.control import Control, Stopped
from xlbatch.inputs.reading import Inputs
from xlbatch.linear.model import Members, values_of
from xlbatch.linear.simplex import Vertex
from xlbatch.plant.choice import Design
from xlbatch.plant.problem import Floats, Problem


class MarginalValue(NamedTuple):
    """The profit gained on the same design when one limit alone goes from `value` to `eased_to`.

    A gain that is not `exact` is an upper limit, unless it is an `estimate`. An estimate was made
    with fractional batches and the plan's own campaigns, and may be too high or too low.
    """

    limit: Limit
    item: str | None
    period: str | None
    value: float
    eased_to: float
    unit: str
    gain: float
    exact: bool
    sheet: str
    cell: str | None
    estimate: bool


class _Gain(NamedTuple):
    limit: Limit
    entry: Entry
    amount: float
    exact: bool


class _Binding(NamedTuple):
    """A limit with a dual. Moving the row or variable `member` by `step` gains up to `most`."""

    limit: Limit
    entry: Entry
    members: Members
    member: int
    step: float
    most: float


def marginal_values(
    inputs: Inputs, design: Design, replanner: Replanner, control: Control
) -> tuple[list[MarginalValue], list[Limit], list[Limit]]:
    """Returns every limit that gains when it is relaxed by one step, the greatest gain first.

    The second result holds the limits that have only estimates, and the third those that there was
    no time to try. Both may gain where no gain is listed.
    """
    problem = inputs.problem
    gains = [*_batch_limit_gains(problem, design, replanner), *_dual_gains(replanner, control)]
    by_rule = _rule_gains(problem, design, replanner, control.part(control.remaining / 2))
    gains += [_Gain(limit, *gain, True) for limit in by_rule for gain in by_rule[limit].items()]
    untried = [one for one in plan_limits.RULES if one not in by_rule and one.entries(problem)]
    estimated = []
    if not problem.is_linear:
        likely = {(gain.limit, gain.entry) for gain in gains}
        solved = whole_number_gains(problem, design, likely, control)
        untried = [limit for limit in untried if limit not in solved]
        estimated = [
            limit
            for limit in WITH_MARGINAL_VALUES
            if limit not in (*solved, *untried) and limit.entries(problem)
        ]
        gains = [gain._replace(exact=False) for gain in gains if gain.limit in estimated]
        for limit, amounts in solved.items():
            gains += [_Gain(limit, entry, amounts[entry], True) for entry in sorted(amounts)]
    relaxed = {limit: one_step(problem, design, limit) for limit in {one.limit for one in gains}}
    values = [
        _marginal_value(inputs, gain, relaxed[gain.limit], gain.limit in estimated)
        for gain in gains
    ]
    return sorted(values, key=lambda value: -float(f"{value.gain:.6g}")), estimated, untried


def _marginal_value(inputs: Inputs, gain: _Gain, to: Floats, is_estimate: bool) -> MarginalValue:
    problem, limit, (item, period) = inputs.problem, gain.limit, gain.entry
    value = float(limit.values(problem)[item, period])
    return MarginalValue(
        limit,
        limit.items(problem)[item],
        limit.periods(problem)[period],
        value,
        float(to[item, period]),
        limit.unit(problem),
        gain.amount,
        gain.exact,
        *inputs.locate(limit.sheet, limit.column, **limit.keys(problem, item, period)),
        is_estimate,
    )


def _batch_limit_gains(problem: Problem, design: Design, replanner: Replanner) -> Iterator[_Gain]:
    """Yields the gains of Max batch and Max batch ratio. They have no dual to fall back on."""
    for limit in plan_limits.BATCH_LIMITS:
        to = one_step(problem, design, limit)
        for entry in limit.entries(problem):
            if gain := replanner.gain_from_design(limit.relaxed(problem, [entry], to), design):
                yield _Gain(limit, entry, gain, True)


def _rule_gains(
    problem: Problem, design: Design, replanner: Replanner, control: Control
) -> dict[Limit, dict[Entry, float]]:
    """Returns the gains of the limits that need a new LP. One that took too long is left out."""
    gains = {}
    gain_of = partial(replanner.gain_from_rules, control=control)
    with suppress(Stopped):
        for limit in plan_limits.RULES:
            if entries := limit.entries(problem):
                gains[limit] = gains_by_entry(problem, design, limit, [entries], gain_of)
    return gains


def _dual_gains(replanner: Replanner, control: Control) -> Iterator[_Gain]:
    """Yields the gains of the limits that have a dual, or the dual itself once time is up."""
    bindings = list(_bindings(replanner, replanner.best)) if replanner.best else []
    # Time may run out, so the hours and the largest figures are made exact first.
    bindings.sort(key=lambda binding: (binding.limit is not plan_limits.HOURS, -binding.most))
    confirmed = set() if control.should_stop() else _confirmed(replanner, bindings)
    for binding in bindings:
        limit, entry, members, member, step, most = binding
        gain = most if binding in confirmed else None
        if gain is None and not control.should_stop():
            with suppress(Stopped):
                gain = replanner.gain_from_limit(members, member, step)
        if gain is None:
            yield _Gain(limit, entry, most, False)
        elif gain > 0:
            yield _Gain(limit, entry, min(gain, most), True)


def _bindings(replanner: Replanner, best: Vertex) -> Iterator[_Binding]:
    planned = replanner.planned
    model, overtime = planned.model, planned.timing.overtime[None]
    families = [
        (plan_limits.HOURS, model.rows, planned.timing.period_hours[None], best.duals),
        (plan_limits.OVERTIME_HOURS, model.variables, overtime, best.reduced_costs),
        (plan_limits.MIN_DEMAND, model.rows, planned.rows.demand_shortfall, best.duals),
    ]
    for limit in WITH_MARGINAL_VALUES:
        if limit.variables:
            ids = getattr(planned.variables, limit.variables)
            if limit is plan_limits.MAX_PRODUCTION:
                ids = np.where(replanner.ruled_out, -1, ids)
            families.append((limit, model.variables, ids, best.reduced_costs))
    rounding = 1e-11 * np.abs(model.objective).max()
    for limit, members, ids, prices in families:
        if limit.sign > 0:
            steps = np.isfinite(values_of(ids, members.upper)).astype(float)
        else:
            steps = -np.minimum(1, values_of(ids, members.lower))
        most = steps * values_of(ids, prices)
        for item, period in np.argwhere(most > rounding).tolist():
            at = item, period
            yield _Binding(limit, at, members, int(ids[at]), float(steps[at]), float(most[at]))


def _confirmed(replanner: Replanner, bindings: list[_Binding]) -> set[_Binding]:
    """Returns those whose dual is shown to be the exact gain, without solving again."""
    if not bindings or replanner.best is None:
        return set()
    model = replanner.planned.model
    indices = [one.member + len(model.variables) * (one.members is model.rows) for one in bindings]
    steps, gains = np.array([(one.step, one.most) for one in bindings]).T
    holds = duals_that_hold(model, replanner.best, np.array(indices), steps, gains)
    return set(compress(bindings, holds))
