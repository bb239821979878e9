"""Turns checked sheets into a problem, with every default in place."""

from collections import defaultdict
from dataclasses import fields
from math import isnan
from typing import Any

import numpy as np

from xlbatch.inputs.arrays.spreading import NO_ROW, Mask, Spread
from xlbatch.inputs.schema.columns import EXTRACTION
from xlbatch.plant.extraction import extraction_usage
from xlbatch.plant.problem import (
    Floats,
    Market,
    Materials,
    Mode,
    Periods,
    Problem,
    Products,
    Recipes,
    Settings,
    Stage,
    StageType,
    Supply,
)

Sheets = dict[str, Spread]  # by declared name


def build_problem(sheets: Sheets) -> Problem:
    """Builds the problem from sheets that have no faults."""
    settings = Settings(
        **{name: value.item() for name, value in _by_field(Settings, sheets["Settings"]).items()},
        discount_is_annual=sheets["Settings"].discount_is_annual,
    )
    periods, recipes = sheets["Periods"], sheets["Recipes"]
    calendar_hours = np.where(
        periods.filled("Calendar hours"), periods["Calendar hours"], periods["Hours"]
    )
    market = _by_field(Market, sheets["Market"])
    for measure in ("demand", "stock"):  # they may cross by a formula's rounding
        market[f"min_{measure}"] = np.minimum(market[f"min_{measure}"], market[f"max_{measure}"])
    return Problem(
        settings,
        Periods(
            _names(periods), **_by_field(Periods, periods) | {"calendar_hours": calendar_hours}
        ),
        Products(_names(sheets["Products"]), **_by_field(Products, sheets["Products"])),
        Materials(_names(sheets["Materials"]), **_by_field(Materials, sheets["Materials"])),
        _stages(sheets["Stages"], sheets["Sizes"], settings.mode),
        Recipes(
            np.array(recipes["Factor"]),
            np.where(recipes.filled("Hours"), recipes["Hours"], 0.0),
            usages(sheets["Ingredients"]),
        ),
        Market(**market),
        Supply(**_by_field(Supply, sheets["Supply"])),
    )


def _names(spread: Spread) -> tuple[str, ...]:
    (names,) = spread.axes.values()
    return tuple(names)


def _by_field(kind: type, spread: Spread) -> dict[str, Any]:
    """Returns the array for each field of the dataclass `kind` that has a column of its name."""
    columns = {name.lower().replace(" ", "_"): name for name in spread.columns}
    wanted = [field.name for field in fields(kind) if field.name in columns]
    return {field: np.array(spread[columns[field]]) for field in wanted}


def min_units(stages: Spread) -> Floats:
    """Returns each stage's Min units. A blank is 0 for a tank, and 1 for any other stage."""
    return np.where(
        stages.filled("Min units"), stages["Min units"], stages["Type"] != StageType.TANK
    )


def installed_units(stages: Spread) -> Floats:
    """Returns each stage's Installed units: 0 with no Installed size, and else 1 if blank."""
    size = np.where(stages.filled("Installed size"), stages["Installed size"], 0)
    return np.sign(size) * np.where(stages.filled("Installed units"), stages["Installed units"], 1)


def catalogues(sizes: Spread) -> dict[str, list[int]]:
    """Returns, for each stage's name, the positions of its sizes in the arrays of Sizes."""
    entries = defaultdict(list)
    for entry, stage in enumerate(sizes.axes["Stage"]):
        entries[stage].append(entry)
    return entries


def _stages(stages: Spread, sizes: Spread, mode: Mode) -> tuple[Stage, ...]:
    def optional(value: float) -> float | None:
        return None if isnan(value) else float(value)

    offers, installed = catalogues(sizes), installed_units(stages)
    least, most = min_units(stages), stages["Max units"]
    in_phase, most_in_phase = stages["Installed in phase"], stages["Max in phase"]
    fixed_cost, min_fill = stages["Fixed cost"], stages["Min fill"]
    min_size = np.minimum(stages["Min size"], stages["Max size"])  # they may cross by rounding
    if mode is Mode.PLAN:  # nothing is chosen, so the range gives way to what is there
        least, most = np.minimum(least, installed), np.maximum(most, installed)
        most_in_phase = np.maximum(most_in_phase, in_phase)
    built = []
    for at, name in enumerate(stages.axes["Stage"]):
        entries = sorted(offers[name], key=lambda entry: sizes["Size"][entry])
        built.append(
            Stage(
                name,
                stages["Type"][at],
                int(least[at]),
                int(most[at]),
                tuple(sizes["Size"][entries].tolist()),
                tuple(map(optional, sizes["Price"][entries])),
                optional(stages["Cost coefficient"][at]),
                optional(stages["Cost exponent"][at]),
                stages["Size unit"][at],
                float(stages["Installed size"][at]) if installed[at] else None,
                int(installed[at]),
                fixed_cost=float(fixed_cost[at]),
                min_size=optional(min_size[at]),
                max_size=optional(stages["Max size"][at]),
                size_step=optional(stages["Size step"][at]),
                max_in_phase=int(most_in_phase[at]),
                min_fill=float(min_fill[at]),
                installed_in_phase=int(in_phase[at]),
            )
        )
    return tuple(built)


def usage_is_given(ingredients: Spread) -> Mask:
    """Tells, by [product, material, period], where Usage counts rather than extraction.

    A period's own row decides before the All row does.
    """
    own_extraction = np.logical_or.reduce(
        [ingredients.sources[name] == ingredients.rows for name in EXTRACTION]
    )
    own_usage = ingredients.sources["Usage"] == ingredients.rows
    return ingredients.filled("Usage") & (own_usage | ~own_extraction)


def usages(ingredients: Spread) -> Floats:
    """Returns the mass of material for each mass of product, by [product, material, period]."""
    given = usage_is_given(ingredients)
    usage = np.where(given, ingredients["Usage"], 0.0)
    extracted = (ingredients.rows != NO_ROW) & ~given
    if extracted.any():
        feed, factor, extent = (ingredients[name][extracted] for name in EXTRACTION)
        counts = ingredients["Extraction stages"][extracted]
        found = np.full(len(counts), np.nan)
        for count in set(counts[~np.isnan(counts)].tolist()):
            same = counts == count
            figures: Any = feed[same], factor[same], extent[same], int(count)
            found[same] = extraction_usage(*figures)
        usage[extracted] = found
    return usage
