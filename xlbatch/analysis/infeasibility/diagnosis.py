"""Finds why there is no plan, and the smallest changes to the inputs that would give one."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from xlbatch.analysis import plan_limits
from xlbatch.analysis.infeasibility.elastic_model import RelaxedProblem, smallest_relaxation
from xlbatch.analysis.infeasibility.relaxed_rules import relaxed_rule
from xlbatch.analysis.infeasibility.shortages import plant_phrase, shortages
from xlbatch.analysis.infeasibility.unmakeable import unmakeable_products
from xlbatch.analysis.plan_limits import MAX_CAPITAL, Entry, Limit
from xlbatch.analysis.without_prices import without_prices
from xlbatch.analysis.wording import figure, full_figure, listed, money, rounded_outward
from xlbatch.control import Control, Stopped
from xlbatch.errors import Fault, XlbatchError
from xlbatch.inputs.reading import Inputs
from xlbatch.plant.equipment import design_capital, within_capital_limit
from xlbatch.plant.problem import Problem
from xlbatch.plant.solution import Status
from xlbatch.solving import solve_problem

_NEARLY_ALL = 0.9


class CellChange(NamedTuple):
    """One cell to retype, from `value` to `eased_to`. `period` is "All" if it serves several.

    If the cell is typed in another unit than `unit`, `in_cell_unit` gives the new value in that
    one, as in "1.5 t".
    """

    limit: Limit
    item: str | None
    period: str | None
    value: float
    eased_to: float
    unit: str
    sheet: str
    cell: str | None
    in_cell_unit: str | None

    @property
    def amount(self) -> float:
        """Returns the size of the change, in `unit`."""
        return abs(self.eased_to - self.value)

    def __str__(self) -> str:
        verb = "raise" if self.eased_to > self.value else "lower"
        is_fill = self.limit is plan_limits.MIN_FILL
        what = self.limit.column + (
            f" {'at' if is_fill else 'of'} {self.item}" if self.item else ""
        )
        when = {None: "", "All": " for all periods"}.get(self.period, f" in {self.period}")
        if self.limit is MAX_CAPITAL:
            old, new = (money(value, self.unit, 12) for value in (self.value, self.eased_to))
        elif is_fill:
            old, new = (f"{full_figure(100 * value)}%" for value in (self.value, self.eased_to))
        else:
            old, new = figure(self.value, 7), f"{full_figure(self.eased_to)} {self.unit}"
        typed = f" ({self.in_cell_unit} in the cell's own unit)" if self.in_cell_unit else ""
        return f"{verb} {what}{when} from {old} to {new}{typed}"


class Remedy(NamedTuple):
    """Changes that together give a plan. `least` is whether smaller ones are proved not to."""

    changes: list[CellChange]
    least: bool

    def __str__(self) -> str:
        if len(self.changes) <= 2:
            return listed(map(str, self.changes))
        limits = dict.fromkeys(change.limit for change in self.changes)
        return listed(map(self._in_sum, limits))

    def _in_sum(self, limit: Limit) -> str:
        changes = [change for change in self.changes if change.limit is limit]
        if len(changes) == 1 or limit.measure in ("share", "periods"):  # their sum means nothing
            return listed(map(str, changes), 3)
        amount = f"{figure(sum(change.amount for change in changes))} {changes[0].unit}"
        verb = "raise" if changes[0].eased_to > changes[0].value else "lower"
        return f"{verb} {limit.name} in {len(changes)} cells, by {amount} in all"


@dataclass(frozen=True)
class Diagnosis:
    """Why there is no plan. Any one remedy is enough. `complete` is whether all were tried."""

    reasons: list[Fault] = field(default_factory=list)
    remedies: list[Remedy] = field(default_factory=list)
    complete: bool = True

    @property
    def faults(self) -> list[Fault]:
        """Returns the reasons and then the remedies, each as a sentence with its cell."""
        faults = list(self.reasons)
        for number, remedy in enumerate(self.remedies):
            first, opening = remedy.changes[0], "Or" if number else "To fix it,"
            faults.append(Fault(first.sheet, first.cell, f"{opening} {remedy}."))
        return faults


def diagnose(inputs: Inputs, control: Control) -> Diagnosis:
    """Finds the reasons and remedies for a problem that is known to be infeasible."""
    problem = inputs.problem
    reasons = unmakeable_products(inputs) + shortages(inputs, control.part(control.remaining / 4))
    if not reasons and math.isfinite(problem.settings.max_capital):
        capital, least = _least_capital(problem, control.part(control.remaining / 2))
        if capital is not None and not within_capital_limit(problem, capital):
            change = _capital_change(inputs, capital)
            return Diagnosis([_capital_reason(problem, change, least)], [Remedy([change], least)])
    remedies, complete = _remedies(inputs, control)
    return Diagnosis(reasons or [_conflicting_limits_reason(problem, remedies)], remedies, complete)


def _remedies(inputs: Inputs, control: Control) -> tuple[list[Remedy], bool]:
    """Returns a remedy for each column that is enough alone, and whether all were tried.

    If no single capacity is enough, one remedy relaxes all the capacities together.
    """
    remedies: list[Remedy] = []
    trials = [(limit,) for limit in plan_limits.CAPACITIES]
    complete = True
    for limits in [
        *trials,
        plan_limits.CAPACITIES,
        *((limit,) for limit in (*plan_limits.COMMITMENTS, *plan_limits.RULES)),
    ]:
        is_unused = not any(limit.entries(inputs.problem) for limit in limits)
        if is_unused or (limits is plan_limits.CAPACITIES and remedies):
            continue
        share = control.part(control.remaining / 2)
        try:
            if limits[0] in plan_limits.RULES:
                relaxed = relaxed_rule(inputs.problem, limits[0], share)
            else:
                relaxed = smallest_relaxation(inputs, limits, share)
            if relaxed and (changes := list(_changes(inputs, limits, relaxed.problem))):
                simplest = _in_one_cell(inputs, limits, changes, share) or (changes, relaxed)
                remedies.append(_with_enough_capital(inputs, *simplest, share))
        except (Stopped, XlbatchError):  # too little time, or a solver's numerical trouble
            complete = False
        complete &= not share.should_stop()
    return remedies, complete


def _in_one_cell(
    inputs: Inputs, limits: Sequence[Limit], changes: list[CellChange], control: Control
) -> tuple[list[CellChange], RelaxedProblem] | None:
    """Tries one cell alone if it holds nearly all the change, as that suggests a typing error."""
    largest = max(changes, key=lambda change: change.amount)
    nearly_all = largest.amount >= _NEARLY_ALL * sum(change.amount for change in changes)
    if len(changes) == 1 or len(limits) > 1 or limits[0] in plan_limits.RULES or not nearly_all:
        return None
    try:
        relaxed = smallest_relaxation(inputs, limits, control, largest.cell)
    except Stopped:
        return None
    return (list(_changes(inputs, limits, relaxed.problem)), relaxed) if relaxed else None


def _changes(inputs: Inputs, limits: Sequence[Limit], relaxed: Problem) -> Iterator[CellChange]:
    for limit in limits:
        before, after = limit.values(inputs.problem), limit.values(relaxed)
        by_cell: dict[object, CellChange] = {}
        for period, item in np.argwhere((before != after).T).tolist():
            change = _cell_change(inputs, limit, (item, period), float(after[item, period]))
            place = change.cell or (item, period)
            by_cell[place] = change._replace(period="All") if place in by_cell else change
        yield from by_cell.values()


def _cell_change(inputs: Inputs, limit: Limit, entry: Entry, new_value: float) -> CellChange:
    problem, (item, period) = inputs.problem, entry
    keys, in_cell_unit = limit.keys(problem, item, period), None
    if typed := inputs.typed_unit(limit.sheet, limit.column, **keys):
        label, factor = typed
        in_cell_unit = f"{full_figure(rounded_outward(new_value / factor, limit.sign, 6))} {label}"
    return CellChange(
        limit,
        limit.items(problem)[item],
        limit.periods(problem)[period],
        float(limit.values(problem)[entry]),
        new_value,
        limit.unit(problem),
        *inputs.locate(limit.sheet, limit.column, **keys),
        in_cell_unit,
    )


def _with_enough_capital(
    inputs: Inputs, changes: list[CellChange], relaxed: RelaxedProblem, control: Control
) -> Remedy:
    """Returns the remedy, with a higher Max capital too if the plan needs a costlier plant."""
    problem = relaxed.problem
    capital, least = design_capital(problem, relaxed.design), True
    if not within_capital_limit(problem, capital):
        cheapest, least = _least_capital(problem, control)
        capital = capital if cheapest is None else min(capital, cheapest)
    if not within_capital_limit(problem, capital):
        changes = [*changes, _capital_change(inputs, capital)]
    return Remedy(changes, least and relaxed.least)


def _least_capital(problem: Problem, control: Control) -> tuple[float | None, bool]:
    """Returns the least capital of any design that has a plan, and whether that is proved."""
    if control.should_stop():
        return None, False
    settings = replace(problem.settings, max_capital=math.inf, capital_charge_factor=1)
    capital_only = replace(without_prices(problem), settings=settings)
    try:
        answer = solve_problem(capital_only, "search", control)
    except XlbatchError:  # a solver's numerical trouble
        return None, False
    capital = None if answer.solution is None else design_capital(problem, answer.solution.design)
    return capital, answer.status is Status.OPTIMAL


def _capital_change(inputs: Inputs, capital: float) -> CellChange:
    return _cell_change(inputs, MAX_CAPITAL, (0, 0), rounded_outward(capital))


def _capital_reason(problem: Problem, change: CellChange, least: bool) -> Fault:
    needed, allowed = (money(value, change.unit, 12) for value in (change.eased_to, change.value))
    owed = problem.market.firm_demand.any() or problem.market.min_stock.any()
    plant = "The cheapest plant" + " found" * (not least)
    able = "that can meet Min demand and the stock limits" if owed else "on offer"
    message = f"{plant} {able} costs {needed}, and Max capital is {allowed}."
    return Fault(change.sheet, change.cell, message)


def _conflicting_limits_reason(problem: Problem, remedies: Sequence[Remedy]) -> Fault:
    """Names the limits that the remedies relax, where no simple sum shows the conflict."""
    changes = [change for remedy in remedies for change in remedy.changes]
    if not changes:
        message = "No plan meets Min demand and Min stock within the hours and the other limits."
        return Fault(None, None, message)
    names = dict.fromkeys(
        change.limit.name for change in changes if change.limit is not MAX_CAPITAL
    )
    settings, rules = problem.settings, []
    rules += ["whole batches"] * settings.whole_batches
    rules += ["changeovers"] * bool(problem.products.changeover_hours.any())
    rules += [
        one.name for one in plan_limits.RULES if one.entries(problem) and one.name not in names
    ]
    plant = plant_phrase(problem) + (f", with {listed(rules)}" if rules else "")
    message = f"No plan meets {listed([*names, 'the other limits'])} at once, {plant}."
    return Fault(changes[0].sheet, changes[0].cell, message)
