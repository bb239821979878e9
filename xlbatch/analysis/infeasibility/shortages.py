"""Reasons why there is no plan that a planner can check by adding up cells.

Each is a proof on its own: over some span of periods, more is needed than is available.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from xlbatch.analysis import plan_limits
from xlbatch.analysis.infeasibility.demand_due import (
    most_delivered,
    room_for_output,
    to_make,
    what_is_counted,
)
from xlbatch.analysis.infeasibility.largest_designs import best_of_largest_designs, ideal_design
from xlbatch.analysis.plan_limits import Limit
from xlbatch.analysis.wording import figure, full_figure, listed, rounded_outward
from xlbatch.control import Control
from xlbatch.errors import Fault
from xlbatch.inputs.reading import Inputs
from xlbatch.plant.campaigns import unit_campaigns
from xlbatch.plant.choice import Design
from xlbatch.plant.problem import Floats, Mode, Problem

# For the spans that start in one period: what is needed and what is available, each by
# [item, last period − first period].
_Sums = tuple[Floats, Floats]


class _Shortage(NamedTuple):
    """One item's shortage over the periods from `first` to `last`."""

    item: int
    first: int
    last: int
    needed: float
    available: float


def shortages(inputs: Inputs, control: Control) -> list[Fault]:
    """Returns a reason, with its cell, for each shortage that a simple sum shows.

    Spans that start in the first period are always tried, and later ones while there is time.
    """
    return [
        *_of_changeovers(inputs, control.part(control.remaining / 4)),
        *_of_hours(inputs, control.part(control.remaining / 2)),
        *_of_production(inputs, control.part(control.remaining / 2)),
        *_of_supply(inputs, control),
        *_of_product_space(inputs),
        *_of_material_space(inputs),
    ]


def plant_phrase(problem: Problem) -> str:
    """Returns the words for the fastest plant that the Mode allows."""
    if problem.settings.mode is Mode.PLAN:
        return "on the installed plant"
    if plan_limits.MIN_FILL.entries(problem):  # the largest is then not always the best
        return "whichever plant is built"
    return "even on the largest plant"


def _hours_needed(problem: Problem, rates: Floats, first: int) -> Floats:
    """Returns the least hours by [last − first], with one changeover for each product made."""
    amounts = to_make(problem, first)
    hours = amounts * np.minimum.accumulate(rates[:, first:], axis=1)
    return (hours + problem.products.changeover_hours[:, None] * (amounts > 0)).sum(axis=0)


def _worst_spans(
    problem: Problem, sums: Callable[[int], _Sums], control: Control
) -> list[_Shortage]:
    """Returns each item's largest shortage over any span. `sums` takes a span's first period."""

    def by_first_period() -> Iterator[tuple[int, _Sums]]:
        yield 0, sums(0)
        # With no Max stock and no Shelf life, everything could have been made earlier.
        is_limited = np.isfinite(problem.market.max_stock[:, :-1]).any(axis=0)
        is_limited |= np.isfinite(problem.products.shelf_life).any()
        for before in np.flatnonzero(is_limited).tolist():
            if control.should_stop():
                return
            yield before + 1, sums(before + 1)

    return _worst(by_first_period())


def _worst(spans: Iterable[tuple[int, _Sums]]) -> list[_Shortage]:
    """Returns each item's largest shortage, and of equal ones the earliest."""
    worst: dict[int, _Shortage] = {}
    for first, (needed, available) in spans:
        lacking = np.where(needed > available * (1 + 1e-7), needed - available, 0)
        for item in np.flatnonzero(lacking.any(axis=1)).tolist():
            most, known = lacking[item].max(), worst.get(item)
            if known is None or most > (known.needed - known.available) * (1 + 1e-9):
                at = int(np.argmax(lacking[item] >= most * (1 - 1e-9)))
                figures = needed[item, at], available[item, at]
                worst[item] = _Shortage(item, first, first + at, *figures)
    return sorted(worst.values())


def _worst_hours(problem: Problem, rates: Floats, control: Control) -> list[_Shortage]:
    def sums(first: int) -> _Sums:
        available = np.cumsum(problem.periods.most_hours[first:])
        return _hours_needed(problem, rates, first)[None], available[None]

    return _worst_spans(problem, sums, control)


def _of_changeovers(inputs: Inputs, control: Control) -> Iterator[Fault]:
    """Yields a reason if the changeovers alone take too long, however fast the plant is."""
    problem = inputs.problem
    if not problem.products.changeover_hours.any():
        return
    for short in _worst_hours(problem, np.zeros_like(problem.market.price), control):
        made = np.flatnonzero(to_make(problem, short.first)[:, short.last - short.first])
        names = [problem.products.names[product] for product in made]
        is_all = len(names) == len(problem.products.names) > 1
        needed, available = _figures(short)
        yield _fault(
            inputs,
            plan_limits.HOURS,
            short,
            f"{'Every product' if is_all else listed(names, 5)} must be made "
            f"{_span(problem, short)}, and the "
            f"{'changeovers take' if len(names) > 1 else 'changeover takes'} {needed} h of "
            f"{'its' if short.first == short.last else 'their'} {available}"
            f"{_with_overtime(problem, short)}.{_counted(problem, short)}",
        )


def _of_hours(inputs: Inputs, control: Control) -> Iterator[Fault]:
    problem = inputs.problem
    ideal = unit_campaigns(problem, ideal_design(problem)).hours
    if not (worst := _worst_hours(problem, ideal, control.part(control.remaining / 2))):
        return
    (short,) = worst

    def hours_on(design: Design) -> tuple[float, None]:
        rates = unit_campaigns(problem, design).hours
        return float(_hours_needed(problem, rates, short.first)[short.last - short.first]), None

    hours, _, _, proved = best_of_largest_designs(problem, hours_on, control)
    needed, available = _figures(short._replace(needed=hours) if proved else short)
    is_exact = proved and problem.is_linear and (ideal == ideal[:, :1]).all()
    is_exact &= not any(limit.entries(problem) for limit in plan_limits.RULES)
    yield _fault(
        inputs,
        plan_limits.HOURS,
        short,
        f"{_what_needs(problem, short)} {'' if is_exact else 'at least '}{needed} h "
        f"{plant_phrase(problem)}, and there are {available} h"
        f"{_with_overtime(problem, short)}.{_counted(problem, short)}",
    )


def _with_overtime(problem: Problem, short: _Shortage) -> str:
    has_overtime = problem.periods.overtime_hours[short.first : short.last + 1].any()
    return ", overtime included" if has_overtime else ""


def _of_production(inputs: Inputs, control: Control) -> Iterator[Fault]:
    problem = inputs.problem
    most, unit = problem.market.max_production, problem.settings.mass_unit

    def sums(first: int) -> _Sums:
        return to_make(problem, first), np.cumsum(most[:, first:], axis=1)

    for short in _worst_spans(problem, sums, control):
        needed, available = _figures(short)
        yield _fault(
            inputs,
            plan_limits.MAX_PRODUCTION,
            short,
            f"{_what_needs(problem, short)} {needed} {unit} of {problem.products.names[short.item]}"
            f" to be made, and Max production allows {available} {unit}."
            + _counted(problem, short, slice(short.item, short.item + 1)),
        )


def _of_supply(inputs: Inputs, control: Control) -> Iterator[Fault]:
    problem = inputs.problem
    supply, unit = problem.supply, problem.settings.mass_unit
    stocks = np.column_stack([problem.materials.opening_stock, supply.max_stock])

    def sums(first: int) -> _Sums:
        usage = np.minimum.accumulate(problem.recipes.usage[:, :, first:], axis=2)
        retention = supply.retention[:, first]
        brought = retention * np.where(retention > 0, stocks[:, first], 0)
        bought = np.cumsum(supply.max_purchase[:, first:], axis=1)
        return np.einsum("imt,it->mt", usage, to_make(problem, first)), brought[:, None] + bought

    for short in _worst_spans(problem, sums, control):
        needed, available = _figures(short)
        yield _fault(
            inputs,
            plan_limits.MAX_PURCHASE,
            short,
            f"{_what_needs(problem, short)} at least {needed} {unit} of "
            f"{problem.materials.names[short.item]}, and stock and Max purchase give at most "
            f"{available} {unit}.{_counted(problem, short)}",
        )


def _of_product_space(inputs: Inputs) -> Iterator[Fault]:
    market, stock = inputs.problem.market, inputs.problem.products.opening_stock
    least, delivered = np.empty_like(market.price), most_delivered(inputs.problem)
    for period in range(least.shape[1]):
        stock = np.maximum(stock - delivered[:, period], market.min_stock[:, period])
        least[:, period] = stock
    least[np.isfinite(inputs.problem.products.shelf_life)] = 0  # it can be discarded
    effort = "with sales at Max demand, " + "at least " * bool(market.may_be_late.any())
    yield from _overflows(inputs, plan_limits.MAX_STOCK, least, effort)


def _of_material_space(inputs: Inputs) -> Iterator[Fault]:
    problem = inputs.problem
    market, stock = problem.market, problem.materials.opening_stock
    rates = unit_campaigns(problem, ideal_design(problem)).hours
    hours = problem.periods.most_hours
    by_time = np.divide(hours, rates, np.full_like(rates, np.inf), where=rates > 0)
    most = np.minimum.reduce([by_time, market.max_production, room_for_output(problem)])
    usage = problem.recipes.usage
    used = (usage * np.where(usage > 0, most[:, None], 0)).sum(axis=0)
    least = np.empty_like(used)
    for period in range(least.shape[1]):
        stock = np.maximum(0, stock * problem.supply.retention[:, period] - used[:, period])
        least[:, period] = stock
    least[np.isfinite(problem.materials.shelf_life)] = 0
    effort = "with as much production as possible, at least "
    yield from _overflows(inputs, plan_limits.MAX_MATERIAL_STOCK, least, effort)


def _overflows(inputs: Inputs, limit: Limit, least: Floats, effort: str) -> Iterator[Fault]:
    """Yields a reason for each item whose least stock, by [item, period], is above its limit."""
    problem = inputs.problem
    unit = problem.settings.mass_unit
    for short in _worst([(0, (least, limit.values(problem)))]):
        left, room = _figures(short)
        yield _fault(
            inputs,
            limit,
            short,
            f"Even {effort}{left} {unit} of {limit.items(problem)[short.item]} is left at the end "
            f"of {problem.periods.names[short.last]}, and Max stock is {room} {unit}.",
        )


def _fault(inputs: Inputs, limit: Limit, short: _Shortage, message: str) -> Fault:
    """Returns the reason, at the limit's cell for the last period of the shortage."""
    keys = limit.keys(inputs.problem, short.item, short.last)
    return Fault(*inputs.locate(limit.sheet, limit.column, **keys), message)


def _counted(problem: Problem, short: _Shortage, products: slice = slice(None)) -> str:
    return what_is_counted(problem, short.first, short.last, products)


def _span(problem: Problem, short: _Shortage) -> str:
    first, last = (problem.periods.names[period] for period in (short.first, short.last))
    if short.first == short.last:
        return f"in {last}"
    return f"from {first} to {last}" if short.first else f"up to {last}"


def _what_needs(problem: Problem, short: _Shortage) -> str:
    """Returns the start of a reason, such as "Min demand up to P2 needs"."""
    span, during = _span(problem, short), np.s_[:, short.first : short.last + 1]
    if not problem.market.min_stock[during].any():
        return f"Min demand {span} needs"
    if not problem.market.firm_demand[during].any():
        return f"Min stock {span} needs"
    return f"Min demand and Min stock {span} need"


def _figures(short: _Shortage) -> tuple[str, str]:
    """Formats what is needed and what is available. The need is rounded up, as a remedy is."""
    return full_figure(rounded_outward(short.needed)), figure(short.available, 7)
