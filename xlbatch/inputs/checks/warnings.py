"""Warnings: figures that break no rule, but are seldom what the planner means."""

import math
from itertools import compress

import numpy as np

from xlbatch.inputs.arrays.building import Sheets
from xlbatch.inputs.arrays.spreading import NO_ROW, Spread
from xlbatch.inputs.schema.faults import FaultLog
from xlbatch.inputs.schema.size_limits import MOST_FAULTS
from xlbatch.inputs.schema.spelling import as_text, listing, shown
from xlbatch.plant.problem import Floats, Mode

_HIGH_HOLDING_COST = 3  # times an item's price, for one period in store


def warn_of_unlikely_figures(sheets: Sheets, calendar_hours: Floats, log: FaultLog) -> None:
    """Warns of figures that are probably mistakes. The sheets must have no faults."""
    _warn_of_capital_charged_twice(sheets["Settings"], log)
    _warn_of_short_calendar(sheets["Periods"], log)
    _warn_of_period_that_sums_others(sheets["Periods"], sheets["Market"], log)
    _warn_of_ignored_equipment(sheets["Stages"], sheets["Settings"]["Mode"].item(), log)
    _warn_of_unused_offers(sheets["Stages"], sheets["Settings"]["Mode"].item(), log)
    _warn_of_unused_materials(sheets["Ingredients"], log)
    _warn_of_open_ended_demand(sheets["Market"], log)
    _warn_of_high_holding_cost(sheets["Products"], sheets["Market"], "Price", calendar_hours, log)
    _warn_of_high_holding_cost(sheets["Materials"], sheets["Supply"], "Cost", calendar_hours, log)


def _warn_of_capital_charged_twice(settings: Spread, log: FaultLog) -> None:
    factor = float(settings["Capital charge factor"])
    if factor > 1:
        log.warn(
            settings.place("Capital charge factor"),
            f"Capital charge factor is {factor:g}, so capital is charged {factor:g} times over. "
            f"If {factor:g}% is meant, type the percent sign.",
        )


def _warn_of_short_calendar(periods: Spread, log: FaultLog) -> None:
    hours, calendar = periods["Hours"], periods["Calendar hours"]
    for at in np.flatnonzero(calendar < hours).tolist():
        log.warn(
            periods.place("Calendar hours", (at,)),
            f"Calendar hours is {as_text(calendar[at])}, fewer than the {as_text(hours[at])} "
            "production Hours. Check that the two are not swapped.",
        )


def _warn_of_period_that_sums_others(periods: Spread, market: Spread, log: FaultLog) -> None:
    """Warns of a total with another name, such as Year, which All rows make into a period."""
    *others, last = periods["Hours"].tolist()
    has_own_rows = not set(market.all_rows.values()).issuperset(market.rows[:, -1].tolist())
    if np.count_nonzero(others) > 1 and math.isclose(last, sum(others)) and not has_own_rows:
        log.warn(
            periods.place("Period", (-1,)),
            f"{shown(periods.label((-1,)))} is read as a period, but its Hours are the sum of "
            "those above. If the row is a sum, label it Total.",
        )


def _warn_of_ignored_equipment(stages: Spread, mode: Mode, log: FaultLog) -> None:
    installed = stages["Installed size"] > 0
    if mode is Mode.DESIGN and installed.any():
        log.warn(
            stages.place("Installed size", (int(installed.argmax()),)),
            "Design mode buys a new plant, and ignores what is installed. To use it, set Mode to "
            "Plan or Retrofit on Settings.",
        )


def _warn_of_unused_offers(stages: Spread, mode: Mode, log: FaultLog) -> None:
    if mode is Mode.PLAN:
        return
    has_law = stages.filled("Cost coefficient") & stages.filled("Cost exponent")
    for at in np.flatnonzero((stages["Fixed cost"] > 0) & ~has_law).tolist():
        log.warn(
            stages.place("Fixed cost", (at,)),
            f"Fixed cost is not charged for {stages.label((at,))}, which has no cost law: a quoted "
            "Price already includes it. Add it to each Price, or fill in the cost law.",
        )
    width, step = stages["Max size"] - stages["Min size"], stages["Size step"]
    for at in np.flatnonzero((width > 0) & (step > width * (1 + 1e-9))).tolist():
        log.warn(
            stages.place("Size step", (at,)),
            f"Size step is {as_text(step[at])} for {stages.label((at,))}, wider than its range, so "
            "the range offers only its Min size. Type a smaller step, or clear it.",
        )


def _warn_of_unused_materials(ingredients: Spread, log: FaultLog) -> None:
    used = ingredients.rows != NO_ROW
    for pair in map(tuple, np.argwhere(used.any(axis=-1) & ~used.all(axis=-1))[:MOST_FAULTS]):
        log.warn(
            ingredients.place("Period", (*pair, used[pair].argmax())),
            f"There is no row for {ingredients.label(pair)}{ingredients.in_periods(~used[pair])}, "
            "so none of the material is used then. Add an All row if it is.",
        )
    for product in compress(ingredients.axes["Product"], ~used.any(axis=(1, 2)) & used.any()):
        log.warn(
            ingredients.table.next_free_place,
            f"{product} has no ingredients, though other products do, so its materials are free. "
            "Add them to Ingredients, or a Usage of 0 if it needs none.",
        )
    if unused := list(compress(ingredients.axes["Material"], ~used.any(axis=(0, 2)))):
        log.warn(
            ingredients.table.next_free_place,
            f"No product uses {listing(unused, 'or')}. Add a row to Ingredients if one does.",
        )


def _warn_of_open_ended_demand(market: Spread, log: FaultLog) -> None:
    blank = ~market.filled("Max demand")
    for product in np.flatnonzero(blank.any(axis=1)).tolist():
        log.warn(
            market.place("Max demand", (product, blank[product].argmax())),
            f"Max demand is blank for {market.label((product,))}"
            f"{market.in_periods(blank[product])}, so all that is made can be sold. "
            "Type 0 if none can.",
        )


def _warn_of_high_holding_cost(
    items: Spread, trade: Spread, column: str, calendar_hours: Floats, log: FaultLog
) -> None:
    """Warns of a Holding cost that looks like one for a month or year, and not for an hour."""
    rate, worth = items["Holding cost"], trade[column].max(axis=1)
    for_a_period = rate * calendar_hours.mean()
    for at in np.flatnonzero((worth > 0) & (for_a_period > _HIGH_HOLDING_COST * worth)).tolist():
        log.warn(
            items.place("Holding cost", (at,)),
            f"Holding cost is {rate[at]:g} for each hour, so keeping {items.label((at,))} for one "
            f"period costs {for_a_period[at]:.4g}, against a {column} of {worth[at]:g}. If it is "
            "meant for a month or a year, say so in its header, as in Holding cost (per year).",
        )
