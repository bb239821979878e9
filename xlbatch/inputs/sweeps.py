"""The Sweeps sheet: each row multiplies one column by a series of factors."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from xlbatch.cells import Grid
from xlbatch.inputs.arrays.building import Sheets, build_problem
from xlbatch.inputs.arrays.names import is_all
from xlbatch.inputs.arrays.spreading import NO_ROW
from xlbatch.inputs.checks.rules import check_rules
from xlbatch.inputs.layouts.choosing import find_list, own_grid
from xlbatch.inputs.measures.converting import Converter
from xlbatch.inputs.scenario_changes import Change, apply_change, read_multiplication
from xlbatch.inputs.schema.columns import ALL, SWEEPS
from xlbatch.inputs.schema.faults import FaultLog, Place
from xlbatch.inputs.schema.size_limits import MOST_SCENARIO_FIGURES, MOST_SWEEP_POINTS
from xlbatch.inputs.tables.rows import read_rows
from xlbatch.inputs.tables.table import Row, Table
from xlbatch.inputs.tables.totals_and_notes import drop_notes_among_changes
from xlbatch.plant.problem import Mode, Problem

# The sweeps of a workbook that asks for none, by label: the columns that move together.
_USUAL = {
    "Prices": [("Market", "Price")],
    "Demand": [("Market", "Max demand"), ("Market", "Min demand")],
    "Material costs": [("Supply", "Cost")],
    "Hours": [("Periods", "Hours")],
    "Equipment cost": [
        ("Stages", "Cost coefficient"),
        ("Sizes", "Price"),
        ("Stages", "Fixed cost"),
    ],
}
_LIKE_A_PERCENTAGE = 10  # as the lowest factor


class Sweep(NamedTuple):
    """One column, multiplied by each factor in turn."""

    sheet: str
    column: str  # or the name of a setting
    item: str
    factors: tuple[float, ...]  # rising
    problems: tuple[Problem | None, ...]  # None where the changed figures break a rule
    broken_rules: tuple[str, ...]  # a sentence for each None, and "" for each problem
    label: str  # for a chart, as in "Price of Jam"


class _Request(NamedTuple):
    changes: list[Change]  # the first names the sweep
    item: str
    factors: tuple[float, ...]
    label: str


class SweepSheet:
    """The sweeps that a workbook asks for. Their faults go to `log`, and never stop a solve."""

    def __init__(
        self, grids: Sequence[Grid], converter: Converter, editions: tuple[int, int]
    ) -> None:
        self.log = FaultLog()
        self.table = find_list(SWEEPS, own_grid(SWEEPS, grids, self.log), converter.units, self.log)
        first, last = editions
        self._is_older, self._is_news = first < SWEEPS.edition, last < SWEEPS.edition
        self._is_headed = any(
            column.name in self.table.headers and column.name not in self.table.lacking
            for column in SWEEPS.required
        )
        self._sheets: Sheets = {}
        self._requests: list[_Request] = []
        drop_notes_among_changes(self.table, self.log)
        converter.convert_more(read_rows(self.table, converter.units, self.log), self.log)

    @property
    def may_be_own(self) -> bool:
        """Whether a fault means that the sheet is the planner's own, under the same name."""
        return self._is_older or not self._is_headed

    def match_rows(self, sheets: Sheets, plant_log: FaultLog) -> None:
        """Finds the figures that each row means, in sheets that have no faults."""
        self._sheets, table = sheets, self.table
        if not table.lacking:
            self._requests = [found for row in table.rows if (found := self._request(row))]
            self._check_size()
        place = Place(table.name, table.header_of("Sheet").cell)
        if self.log.faults and self.may_be_own:
            plant_log.remark(
                place,
                "A sensitivity analysis reads a sheet named Sweeps, but this one is taken as your "
                f"own, and is not read. At {next(iter(self.log.faults))}",
            )
            self.table, self.log = Table(SWEEPS, table.name, table.grids), FaultLog()
            self._requests = []
        elif table.rows and self._is_news:
            plant_log.remark(
                place, "A sensitivity analysis now reads this sheet. If it is your own, rename it."
            )

    def _request(self, row: Row) -> _Request | None:
        if row.cells.keys() != row.values.keys() or "Sheet" not in row.values:
            return None  # a cell is already refused
        change = read_multiplication(self.table, row, self._sheets, self.log)
        is_sound = self._check_factors(row)
        if change is None or not is_sound:
            return None
        if not _has_figures(change, self._sheets):
            self.log.warn(
                change.place,
                f"This row changes nothing: {change.column.name} is blank or 0 on {change.sheet}. "
                "Fill it in there, or delete the row.",
            )
        item = row.values.get("Item", ALL)
        if is_all(item) or not self._sheets[change.sheet].axes:
            return _Request([change], ALL, _factors(row.values), change.column.name)
        return _Request([change], item, _factors(row.values), f"{change.column.name} of {item}")

    def _check_factors(self, row: Row) -> bool:
        low, high, points = _span(row.values)
        place = self.table.place_of(row, "From" if "From" in row.values else "To")
        if low > high:
            self.log.refuse(
                place, f"From is {low:g}, above the To of {high:g}. Put the lower factor first."
            )
            return False
        if points == 1 and low < high:
            self.log.refuse(
                self.table.place_of(row, "Points"),
                "Points is 1, but From and To differ. Type 2 or more, or make the two equal.",
            )
            return False
        if low >= _LIKE_A_PERCENTAGE:
            self.log.warn(
                place,
                f"From is {low:g}, so the figures are multiplied by {low:g}. If {low:g}% is meant, "
                "type the percent sign.",
            )
        return True

    def _check_size(self) -> None:
        figures = max(self._sheets[name].rows.size for name in ("Recipes", "Ingredients"))
        most = min(MOST_SWEEP_POINTS, MOST_SCENARIO_FIGURES // figures)
        points = sum(len(request.factors) for request in self._requests)
        if points > most:
            self.log.refuse(
                self.table.header_of("Points"),
                f"The sweeps have {points:,} points in all, and the limit for a plant of this size "
                f"is {most:,}. Use fewer rows or Points.",
            )

    @cached_property
    def sweeps(self) -> list[Sweep]:
        """The sheet's sweeps, or the usual ones if it has none. Raises InputError for faults."""
        self.log.raise_faults()
        return [self._sweep(request) for request in self._requests or _usual(self._sheets)]

    def _sweep(self, request: _Request) -> Sweep:
        (change, *_), item, factors, label = request
        points = [_multiplied(self._sheets, request.changes, factor) for factor in factors]
        problems, broken_rules = zip(*points, strict=True)
        if self._requests and any(broken_rules):
            first = next(filter(None, broken_rules))
            count = f"{problems.count(None)} of its {len(factors)} points"
            self.log.warn(change.place, f"This row breaks a rule at {count}. {first}")
        return Sweep(change.sheet, change.column.name, item, factors, problems, broken_rules, label)


def _span(values: dict[str, Any]) -> tuple[Any, ...]:
    return tuple(values.get(name, SWEEPS[name].default) for name in ("From", "To", "Points"))


def _factors(values: dict[str, Any]) -> tuple[float, ...]:
    """Returns a row's factors as they would be typed: 0.9, and not 0.9000000000000001."""
    low, high, points = _span(values)
    return tuple(sorted({float(f"{at:.12g}") for at in np.linspace(low, high, int(points))}))


def _has_figures(change: Change, sheets: Sheets) -> bool:
    figures = sheets[change.sheet].values[change.column.name][change.where]
    return bool(figures[np.isfinite(figures)].any())


def _usual(sheets: Sheets) -> Iterator[_Request]:
    """Yields each usual sweep for which the plant has figures."""
    factors, market = _factors({}), sheets["Market"]
    for label, columns in _USUAL.items():
        if label == "Equipment cost" and sheets["Settings"]["Mode"].item() is Mode.PLAN:
            continue
        changes = []
        for sheet, name in columns:
            spread = sheets[sheet]
            where = spread.rows != NO_ROW
            if name == "Min demand":  # it moves only where Max demand would fall below it
                where &= market[name] > factors[0] * market["Max demand"]
            place = spread.table.header_of(name)
            changes.append(Change(sheet, spread.columns[name], where, True, 1.0, place))
        if changes := [change for change in changes if _has_figures(change, sheets)]:
            yield _Request(changes, ALL, factors, label)


def _multiplied(sheets: Sheets, changes: list[Change], factor: float) -> tuple[Problem | None, str]:
    """Returns the changed problem, or else None and the first rule that the changes break."""
    log, changed = FaultLog(), dict(sheets)
    for change in changes:
        spread = apply_change(replace(change, value=factor), changed[change.sheet], log)
        if spread is None:
            return None, next(iter(log.faults)).message
        changed[change.sheet] = spread
    check_rules(changed, log)
    if log.faults:
        return None, f"Multiplied by {factor:g}: {next(iter(log.faults))}"
    return build_problem(changed), ""
