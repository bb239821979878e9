"""Rules between cells: what must be filled in, and what must agree."""

from collections.abc import Iterator
from itertools import compress, permutations

import numpy as np

from xlbatch.inputs.arrays.building import Sheets, usage_is_given, usages
from xlbatch.inputs.arrays.spreading import NO_ROW, Index, Mask, Spread
from xlbatch.inputs.checks.offer_rules import check_offers
from xlbatch.inputs.checks.stage_rules import check_stages
from xlbatch.inputs.schema.columns import ALL, EXTRACTION, INGREDIENTS
from xlbatch.inputs.schema.faults import FaultLog
from xlbatch.inputs.schema.size_limits import MOST_FAULTS, ROUNDING
from xlbatch.inputs.schema.spelling import as_text, listing, nearest
from xlbatch.plant.problem import StageType

_ROW_BITS = 21  # enough for any row of a table, so that two rows pack into one number
_SKIPPED = "; a stage that a product skips has Factor 0"


def check_rules(sheets: Sheets, log: FaultLog) -> None:
    """Records a fault for each figure that is missing, or does not agree with another."""
    _check_periods(sheets["Periods"], log)
    mode = sheets["Settings"]["Mode"].item()
    check_stages(sheets["Stages"], mode, log)
    check_offers(sheets["Stages"], sheets["Sizes"], mode, log)
    _check_recipes(sheets["Recipes"], sheets["Stages"], log)
    _check_ingredients(sheets["Ingredients"], log)
    _check_market(sheets["Market"], log)
    _require(sheets["Supply"], "Cost", log)
    _check_production_is_bounded(sheets, log)


def _first_of_each_row(mask: Mask, *sources: np.ndarray) -> Iterator[Index]:
    """Yields the mask's first entry for each row, or pair of rows, that its figures came from."""
    if mask.any():
        origins = np.zeros(np.count_nonzero(mask), np.int64)
        for source in sources:
            origins = (origins << _ROW_BITS) + source[mask] + 1
        firsts = np.sort(np.unique(origins, return_index=True)[1])
        for index in np.argwhere(mask)[firsts[: 2 * MOST_FAULTS]]:
            yield tuple(index.tolist())


def _check_periods(periods: Spread, log: FaultLog) -> None:
    if "Hours" in periods.table.headers:
        for index in _first_of_each_row(
            ~periods.filled("Hours") & (periods.rows != NO_ROW), periods.rows
        ):
            log.refuse(
                periods.place("Hours", index),
                f"Hours is blank for {periods.label(index)}. Type the production hours, or 0 for "
                "a shutdown.",
            )


def _require(
    spread: Spread, column: str, log: FaultLog, where: Mask | bool = True, rows: bool = True
) -> None:
    """Refuses each blank in a column. With `rows`, it refuses missing rows too."""
    table = spread.table
    if table.unusable or (table.headers and column not in table.headers):
        return
    lacking = ~spread.filled(column) & where
    if not lacking.any():
        return
    _excuse_unplaced_rows(spread, lacking)
    if rows:
        _refuse_missing_rows(spread, lacking & (spread.rows == NO_ROW), log)
    blank = lacking & (spread.rows != NO_ROW)
    for index in _first_of_each_row(blank, spread.rows):
        periods = spread.in_periods(
            (spread.rows[index[:-1]] == spread.rows[index]) & blank[index[:-1]]
        )
        remedy = "Type a number"
        if (
            spread.rows[index] == spread.all_rows.get(index[:-1])
            and spread.filled(column)[index[:-1]].any()
        ):
            remedy = "Add a row for each such period, or type a number in this All row"
        log.refuse(
            spread.place(column, index),
            f"{column} is blank for {spread.label(index[:-1])}{periods}. {remedy}.",
        )


def _excuse_unplaced_rows(spread: Spread, lacking: Mask) -> None:
    """Clears `lacking` where a row has a misspelt or blank key, as that is already a fault."""
    axes = list(spread.axes.values())
    for found, text in spread.unplaced_rows[: 2 * MOST_FAULTS]:
        axis = found.index(None)
        index = [slice(None) if at is None else at for at in found]
        region = lacking[tuple(slice(at, at + 1) if isinstance(at, int) else at for at in index)]
        others = tuple(other for other in range(lacking.ndim) if other != axis)
        wanting = {
            axes[axis][at]: int(at) for at in np.flatnonzero(region.any(axis=others)).tolist()
        }
        if axis == lacking.ndim - 1 and (not text or nearest(text, [ALL])):
            region[...] = False  # it may be the All row
        elif wanting:
            meant = nearest(text, list(wanting)[:20]) if len(wanting) > 1 else None
            index[axis] = wanting[meant or next(iter(wanting))]
            lacking[tuple(index)] = False


def _refuse_missing_rows(spread: Spread, missing: Mask, log: FaultLog) -> None:
    if "Stage" in spread.axes:
        missing = _refuse_missing_recipes(spread, missing, log)
    for index in np.argwhere(missing.any(axis=-1))[: 2 * MOST_FAULTS]:
        periods = spread.in_periods(missing[tuple(index)])
        remedy = "Add one for each such period, or an All row" if periods else "Add one"
        if spread.table.blocks:
            remedy = "Add the row or column that it belongs in"
        if "Stage" in spread.axes and not periods:
            remedy += _SKIPPED
        log.refuse(
            spread.table.next_free_place,
            f"There is no row for {spread.label(tuple(index))}{periods}. {remedy}.",
        )


def _refuse_missing_recipes(recipes: Spread, missing: Mask, log: FaultLog) -> Mask:
    """Gives one fault for a product or stage with no row at all. Returns what else is missing."""
    rest = missing.copy()
    for axis, (key, other) in enumerate(permutations(("Product", "Stage"))):
        others = recipes.axes[other]
        absent = np.asarray(missing.all(axis=(1 - axis, 2)) & (len(others) > 1))
        rest.swapaxes(0, axis)[absent] = False
        for name in compress(recipes.axes[key], absent):
            log.refuse(
                recipes.table.next_free_place,
                f"There is no row for {name}. Add one for each {other.lower()} "
                f"({listing(others)}){_SKIPPED}.",
            )
    return rest


def _check_recipes(recipes: Spread, stages: Spread, log: FaultLog) -> None:
    kinds = stages["Type"][:, None]
    _require(recipes, "Factor", log)
    _require(recipes, "Hours", log, where=kinds == StageType.BATCH, rows=False)
    timeless = (kinds == StageType.TANK) | (kinds == StageType.SEMICONTINUOUS)
    for index in _first_of_each_row(timeless & (recipes["Hours"] > 0), recipes.sources["Hours"]):
        log.refuse(
            recipes.place("Hours", index),
            f"Hours is {as_text(recipes['Hours'][index])}, but {recipes.axes['Stage'][index[1]]} "
            "is not a batch stage. Clear the cell, or change the stage's Type.",
        )


def _check_ingredients(ingredients: Spread, log: FaultLog) -> None:
    rows, sources = ingredients.rows, ingredients.sources
    used = rows != NO_ROW
    table = ingredients.table
    if table.rows and not {"Usage", *EXTRACTION} & table.headers.keys():
        log.refuse(
            table.header_of("Usage"),
            f"The header has no Usage column. Add it, or else {listing(EXTRACTION)}.",
            EXTRACTION,
        )
        return
    both = np.logical_or.reduce([sources[name] == sources["Usage"] for name in EXTRACTION])
    for index in _first_of_each_row(both & ingredients.filled("Usage"), sources["Usage"]):
        log.refuse(
            ingredients.place("Usage", index),
            f"Usage is {as_text(ingredients['Usage'][index])}, and the row has extraction "
            "figures too. Clear one or the other.",
        )
    extracted = np.logical_or.reduce([ingredients.filled(name) for name in EXTRACTION])
    for index in _first_of_each_row(used & ~extracted & ~ingredients.filled("Usage"), rows):
        log.refuse(
            ingredients.place("Usage" if "Usage" in table.headers else EXTRACTION[0], index),
            f"Usage is blank for {ingredients.label(index[:-1])}. Type it, or else "
            f"{listing(EXTRACTION)}.",
            EXTRACTION,
        )
    for name in EXTRACTION:
        lacking = extracted & ~usage_is_given(ingredients) & ~ingredients.filled(name)
        for index in _first_of_each_row(lacking, rows):
            log.refuse(
                ingredients.place(name, index),
                f"{name} is blank for {ingredients.label(index[:-1])}. Extraction needs "
                f"{listing(EXTRACTION)}: fill it in, or give Usage instead.",
                ("Usage", *EXTRACTION),
            )
    for index in _first_of_each_row(usages(ingredients) > INGREDIENTS["Usage"].maximum, rows):
        log.refuse(
            ingredients.place(EXTRACTION[0], index),
            "With these extraction figures, almost nothing is extracted. Check them, or give "
            "Usage instead.",
        )


def _check_market(market: Spread, log: FaultLog) -> None:
    _require(market, "Price", log)
    for low, high in (("Min demand", "Max demand"), ("Min stock", "Max stock")):
        least, most = market[low], market[high]
        crossed = least > most * (1 + ROUNDING)
        for index in _first_of_each_row(crossed, market.sources[low], market.sources[high]):
            log.refuse(
                market.place(low, index),
                f"{low} is {as_text(least[index])} for {market.label(index)}, above its {high} of "
                f"{as_text(most[index])} in {_cell_of(market, high, low, index)}. Lower the one, "
                "or raise the other.",
                [high],
            )


def _cell_of(spread: Spread, column: str, beside: str, index: Index) -> str:
    """Returns a figure's cell, with its sheet if the column `beside` is on another."""
    sheet, cell, _ = spread.place(column, index)
    return str(cell) if sheet == spread.place(beside, index).sheet else f"{sheet}!{cell}"


def _check_production_is_bounded(sheets: Sheets, log: FaultLog) -> None:
    """Refuses a product that takes no time, unless something else limits its production."""
    recipes, market, stages = sheets["Recipes"], sheets["Market"], sheets["Stages"]
    demand = market["Max demand"]
    unbounded = np.isinf(market["Max production"]) & (market.rows != NO_ROW)
    unbounded &= _has_endless_outlet(market, sheets["Products"]["Shelf life"][:, None])
    kinds = stages["Type"]
    if not unbounded.any() or None in kinds or "Max demand" not in market.table.headers:
        return
    batch = kinds == StageType.BATCH
    factor, hours = recipes["Factor"] != 0, recipes["Hours"] != 0  # a refused cell is not 0
    has_batches = factor[:, batch].any(axis=1) | ~np.isinf(sheets["Products"]["Max batch"])[:, None]
    takes_time = factor[:, kinds == StageType.SEMICONTINUOUS].any(axis=1)
    takes_time |= has_batches & hours[:, batch].any(axis=1)
    endless = unbounded & ~takes_time & batch.any()
    for product in np.flatnonzero(endless.any(axis=1)).tolist():
        log.refuse(
            market.place("Max demand", (product, demand[product].argmax())),
            f"{market.label((product,))} takes no time on any stage"
            f"{market.in_periods(endless[product])}, and nothing limits how much is made and sold. "
            "Give it a Factor and Hours on Recipes, a Max production, or a Max demand in every "
            "period.",
            ["Max production", "Late penalty"],
        )


def _has_endless_outlet(market: Spread, shelf_life: np.ndarray) -> Mask:
    """Tells, by [product, period], whether what is made can reach a demand that has no limit."""
    endless = np.isinf(market["Max demand"])
    if not endless.any():
        return endless
    periods = np.arange(endless.shape[1])
    next_endless = np.minimum.accumulate(np.where(endless, periods, np.inf)[:, ::-1], axis=1)
    wait = next_endless[:, ::-1] - periods
    has_room = np.isinf(market["Max stock"]) | np.isfinite(shelf_life)  # the rest is discarded
    may_be_late = np.isfinite(market["Late penalty"])
    for period in periods[:-1]:  # orders that stay open carry the demand forward
        endless[:, period + 1] |= endless[:, period] & may_be_late[:, period]
    return endless | (np.isfinite(wait) & (wait <= shelf_life) & has_room)
