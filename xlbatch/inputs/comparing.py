"""What differs between two versions of the inputs, by key.

Layout, spelling, row order, and whether a figure stands in an All row or a default, do not count.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from xlbatch.inputs.arrays.building import installed_units, min_units
from xlbatch.inputs.arrays.spreading import NO_ROW, Mask
from xlbatch.inputs.reading import Inputs
from xlbatch.inputs.records import Record, plain, records
from xlbatch.inputs.schema.columns import (
    ALL,
    BY_PERIOD,
    LISTS,
    PERIODS,
    SETTING_LIST,
    STAGES,
    SWEEPS,
)
from xlbatch.inputs.schema.declaration import InputSheet
from xlbatch.inputs.schema.size_limits import ROUNDING
from xlbatch.inputs.schema.spelling import as_text, folded, listing, squashed


class Difference(NamedTuple):
    """One thing that differs between two versions."""

    sheet: str
    subject: str
    change: str  # "500 -> 480", "added" or "removed"


def differences(old: Inputs, new: Inputs) -> list[Difference]:
    """Lists what differs between two versions, sheet by sheet."""
    found = list(_settings(old, new))
    for sheet in LISTS:
        found += _names(sheet, old, new)
        found += _figures(sheet, old, new)
    found += _sizes(old, new)
    for sheet in BY_PERIOD:
        found += _figures(sheet, old, new)
    return [*found, *_scenarios(old, new), *_sweeps(old, new)]


def _written(value: Any) -> str:
    blank = value is None or value == "" or value != value  # NaN is not equal to itself
    return "blank" if blank else as_text(plain(value))


def _change(before: Any, after: Any) -> str:
    return f"{_written(before)} -> {_written(after)}"


def _differ(before: Any, after: Any) -> Mask:
    before, after = np.asarray(before), np.asarray(after)
    if before.dtype != float:
        return np.asarray(before != after)
    return ~np.isclose(before, after, rtol=ROUNDING, atol=0, equal_nan=True)


def _settings(old: Inputs, new: Inputs) -> Iterator[Difference]:
    for setting in SETTING_LIST:
        before, after = (inputs.sheets["Settings"][setting.name] for inputs in (old, new))
        if _differ(before, after):
            yield Difference("Settings", setting.name, _change(before.item(), after.item()))
    annual = [inputs.problem.settings.discount_is_annual for inputs in (old, new)]
    if annual[0] != annual[1]:
        yield Difference("Settings", "Discount rate is annual", _change(*annual))


def shared_names(old: Inputs, new: Inputs, key: str) -> list[tuple[int, int]]:
    """Returns the old and the new position of each name that both have, in the new order."""
    places = (old.names[key].find(name) for name in new.names[key].names)
    return [(before, after) for after, before in enumerate(places) if before is not None]


def _names(sheet: InputSheet, old: Inputs, new: Inputs) -> Iterator[Difference]:
    key = sheet.keys[0].name
    shared = shared_names(old, new, key)
    for side, (inputs, change) in enumerate(((old, "removed"), (new, "added"))):
        kept = {pair[side] for pair in shared}
        for at, name in enumerate(inputs.names[key].names):
            if at not in kept:
                yield Difference(sheet.name, name, change)
    if sheet in (PERIODS, STAGES) and shared != sorted(shared):
        names = new.names[key].names
        moved = [(was, now) for was, now in zip(sorted(shared), shared, strict=True) if was != now]
        before, after = (", ".join(names[pair[side][1]] for pair in moved) for side in (0, 1))
        yield Difference(sheet.name, "Order", f"{before} -> {after}")


def _effective(inputs: Inputs, sheet: str, column: str) -> Any:
    """Returns a column with its defaults filled in, even those that depend on other cells."""
    spread = inputs.sheets[sheet]
    match sheet, column:
        case "Periods", "Calendar hours":
            return inputs.problem.periods.calendar_hours
        case "Stages", "Min units":
            return min_units(spread)
        case "Stages", "Installed units":
            return installed_units(spread)
        case "Recipes", "Hours":
            return inputs.problem.recipes.hours
    return np.where(spread.rows == NO_ROW, np.nan, spread[column])


def _figures(sheet: InputSheet, old: Inputs, new: Inputs) -> Iterator[Difference]:
    spreads = old.sheets[sheet.name], new.sheets[sheet.name]
    shared = {key: shared_names(old, new, key) for key in spreads[1].axes}
    if not all(shared.values()):
        return
    axes = [[new.names[key].names[at] for _, at in pairs] for key, pairs in shared.items()]
    picks = [
        np.ix_(*([pair[side] for pair in pairs] for pairs in shared.values())) for side in (0, 1)
    ]
    for column in (column.name for column in sheet.figures):
        typed = spreads[0].filled(column)[picks[0]] | spreads[1].filled(column)[picks[1]]
        if not typed.any():
            continue
        before = _effective(old, sheet.name, column)[picks[0]]
        after = _effective(new, sheet.name, column)[picks[1]]
        changed = _differ(before, after) & typed
        if sheet in LISTS:
            for at in np.flatnonzero(changed).tolist():
                change = _change(before[at], after[at])
                yield Difference(sheet.name, f"{axes[0][at]}: {column}", change)
            continue
        for index in map(tuple, np.argwhere(changed.any(axis=-1)).tolist()):
            keys = ", ".join(names[at] for names, at in zip(axes, index, strict=False))
            for periods, change in _by_period(
                axes[-1], changed[index], before[index], after[index]
            ):
                yield Difference(sheet.name, f"{keys}, {periods}: {column}", change)


def _by_period(
    names: Sequence[str], changed: Mask, before: Any, after: Any
) -> Iterator[tuple[str, str]]:
    """Describes the changes by period. Periods with the same change share a line."""
    periods = defaultdict(list)
    for at in np.flatnonzero(changed).tolist():
        periods[_change(before[at], after[at])].append(at)
    for change, places in periods.items():
        if len(places) == len(names) > 1:
            yield "all periods", change
        elif len(places) == places[-1] - places[0] + 1 > 2:
            yield f"{names[places[0]]} to {names[places[-1]]}", change
        else:
            yield listing([names[at] for at in places], most=len(places)), change


def _sizes(old: Inputs, new: Inputs) -> Iterator[Difference]:
    for was, now in shared_names(old, new, "Stage"):
        stages = old.problem.stages[was], new.problem.stages[now]
        before, after = (
            {
                float(f"{size:.12g}"): price
                for size, price in zip(s.sizes, s.quoted_prices, strict=True)
            }
            for s in stages
        )
        for size in sorted(before.keys() | after.keys()):
            subject = f"{stages[1].name}, size {as_text(size)}"
            if size not in before or size not in after:
                yield Difference("Sizes", subject, "added" if size in after else "removed")
            elif _differ(np.array(before[size], float), np.array(after[size], float)):
                yield Difference("Sizes", f"{subject}: Price", _change(before[size], after[size]))


class _ScenarioText(NamedTuple):
    name: str
    probability: str
    steps: list[str]


def _scenarios(old: Inputs, new: Inputs) -> Iterator[Difference]:
    before, after = _scenario_texts(old), _scenario_texts(new)
    for key, scenario in (before | after).items():
        if key not in before or key not in after:
            yield Difference("Scenarios", scenario.name, "added" if key in after else "removed")
            continue
        was = before[key]
        if was.probability != scenario.probability:
            change = f"{was.probability} -> {scenario.probability}"
            yield Difference("Scenarios", f"{scenario.name}: Probability", change)
        if list(map(folded, was.steps)) != list(map(folded, scenario.steps)):
            steps = ("; ".join(version.steps) or "no change" for version in (was, scenario))
            yield Difference("Scenarios", scenario.name, " -> ".join(steps))


def _scenario_texts(inputs: Inputs) -> dict[str, _ScenarioText]:
    scenarios: dict[str, _ScenarioText] = {}
    for row in records(inputs)["Scenarios"] if inputs.has_scenarios else ():
        name = str(row.get("Scenario", "blank"))
        scenario = scenarios.setdefault(folded(name), _ScenarioText(name, "blank", []))
        if "Probability" in row:
            scenarios[folded(name)] = scenario._replace(probability=_written(row["Probability"]))
        if row.keys() - {"Scenario", "Probability"}:
            scenario.steps.append(_step(row))
    return scenarios


def _sweeps(old: Inputs, new: Inputs) -> Iterator[Difference]:
    before, after = _sweep_texts(old), _sweep_texts(new)
    for key, text in (before | after).items():
        if key not in before or key not in after:
            yield Difference(SWEEPS.name, text, "added" if key in after else "removed")


def _sweep_texts(inputs: Inputs) -> dict[str, str]:
    texts = []
    for row in records(inputs)[SWEEPS.name] if inputs.has_sweeps else ():
        low, high, points = (
            _written(row.get(name, SWEEPS[name].default)) for name in ("From", "To", "Points")
        )
        texts.append(f"{_step(row)} x {low} to {high} in {points} points")
    return {folded(text): text for text in texts}


def _step(row: Record) -> str:
    """Describes a row of changes, as in "Supply, Cost, Pigment, Q3 x 1.8"."""
    fields = (
        as_text(row.get(name, ALL)) for name in ("Sheet", "Column", "Item", "Stage", "Period")
    )
    actions = {"Multiply by": "x", "Set to": "="}
    return ", ".join(field for field in fields if squashed(field) != "all") + "".join(
        f" {sign} {as_text(row[name])}" for name, sign in actions.items() if name in row
    )
