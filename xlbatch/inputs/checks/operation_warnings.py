"""Warnings about overtime, campaigns, shelf life and late orders that are seldom as meant."""

import numpy as np

from xlbatch.inputs.arrays.building import Sheets
from xlbatch.inputs.arrays.spreading import Spread
from xlbatch.inputs.schema.faults import FaultLog
from xlbatch.inputs.schema.size_limits import ROUNDING
from xlbatch.inputs.schema.spelling import as_text


def warn_of_operations(sheets: Sheets, log: FaultLog) -> None:
    """Warns of figures that have no effect, or an odd one. The sheets must have no faults."""
    _warn_of_overtime(sheets["Periods"], log)
    _warn_of_impossible_campaigns(sheets["Products"], sheets["Market"], log)
    _warn_of_last_period_late_penalty(sheets["Market"], log)
    for name in ("Products", "Materials"):
        _warn_of_long_shelf_life(sheets[name], len(sheets["Periods"].rows), log)


def _warn_of_overtime(periods: Spread, log: FaultLog) -> None:
    hours, cost = periods["Overtime hours"], periods["Overtime cost"]
    # Beside periods that do have overtime, a typed 0 is clearly meant.
    unused = (cost > 0) & (~periods.filled("Overtime hours") | ~hours.any())
    if unused.any():
        log.warn(
            periods.place("Overtime cost", (int(unused.argmax()),)),
            f"There is an Overtime cost but no Overtime hours{periods.in_periods(unused)}, so no "
            "overtime is worked. Type the most hours that may be, or clear the cost.",
        )
    free = (hours > 0) & ~periods.filled("Overtime cost")
    if free.any():
        log.warn(
            periods.place("Overtime hours", (int(free.argmax()),)),
            f"There are Overtime hours but no Overtime cost{periods.in_periods(free)}, so overtime "
            "costs no more than other hours. Type its extra cost for each hour, or 0.",
        )
    usual, calendar = periods["Hours"], periods["Calendar hours"]
    too_long = (usual <= calendar) & (usual + hours > calendar * (1 + ROUNDING))
    for at in np.flatnonzero(too_long).tolist():
        log.warn(
            periods.place("Overtime hours", (at,)),
            f"Hours and Overtime hours make {as_text(usual[at] + hours[at])}, more than the "
            f"{as_text(calendar[at])} Calendar hours. Count only the extra hours as overtime.",
        )


def _warn_of_impossible_campaigns(products: Spread, market: Spread, log: FaultLog) -> None:
    least, most = products["Min campaign"], market["Max production"]
    blocked = (most > 0) & (least[:, None] > most * (1 + ROUNDING))
    for at in np.flatnonzero(blocked.any(axis=1)).tolist():
        first = (at, int(blocked[at].argmax()))
        sheet, cell, _ = market.place("Max production", first)
        log.warn(
            products.place("Min campaign", (at,)),
            f"Min campaign is {as_text(least[at])} for {products.label((at,))}, above its Max "
            f"production of {as_text(most[first])} in {sheet}!{cell}, so it cannot be made"
            f"{market.in_periods(blocked[at])}. Lower the one, or raise the other.",
        )


def _warn_of_last_period_late_penalty(market: Spread, log: FaultLog) -> None:
    allowed = np.isfinite(market["Late penalty"])
    for at in np.flatnonzero(allowed[:, -1] & ~allowed[:, :-1].any(axis=1)).tolist():
        log.warn(
            market.place("Late penalty", (at, allowed.shape[1] - 1)),
            f"{market.label((at,))} has a Late penalty only in the last period, after which no "
            "order stays open. Type it in the period at whose end the orders may be open.",
        )


def _warn_of_long_shelf_life(items: Spread, periods: int, log: FaultLog) -> None:
    """Warns of a Shelf life with no unit that looks like a number of days."""
    life = items["Shelf life"]
    for at in np.flatnonzero(np.isfinite(life) & (life > periods)).tolist():
        if (items.table_rows[at], "Shelf life") not in items.table.conversions:
            log.warn(
                items.place("Shelf life", (at,)),
                f"Shelf life is {life[at]:g} periods for {items.label((at,))}, longer than the "
                "whole plan, so nothing expires. If it is meant in days or months, say so in its "
                "header, as in Shelf life (days).",
            )
