"""What the planner asks: products, recipes, equipment on offer, prices and demand.

Field names are the workbook's column names. Amounts are in its Mass unit, money in its Currency,
and times in hours. Every figure is spread over all periods, and a limit left blank is infinity.
"""

import math
from dataclasses import dataclass, field, fields, replace
from enum import StrEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xlbatch.plant.stage import Stage, StageType

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

EXACT_GAP = 1e-9  # what a Gap of 0 means
RANGE_GAP = 1e-4  # what it means where a size is chosen from an open range


class Mode(StrEnum):
    DESIGN = "Design"
    PLAN = "Plan"
    RETROFIT = "Retrofit"


@dataclass(frozen=True)
class Settings:
    name: str
    currency: str
    mass_unit: str
    mode: Mode
    max_batch_ratio: float
    charge_opening_stock: bool
    discount_rate: float
    capital_charge_factor: float
    max_capital: float
    whole_batches: bool
    solver: str
    time_limit: float
    gap: float
    discount_is_annual: bool = False  # else the rate is per period
    stop_early: bool = False


# An array that has one of these as its metadata may be left out. The blank value then fills it.
_ZERO: dict[str, Any] = {"blank": 0.0}
_NO_LIMIT: dict[str, Any] = {"blank": math.inf}
_LEFT_OUT: Any = None
_NINES = 999_999_999_999  # what planners type for "no limit"


class _Table:
    """A sheet's figures, as arrays of one shape."""

    def __post_init__(self) -> None:
        columns = [column for column in fields(self) if column.name != "names"]  # type: ignore[arg-type]
        shape = np.shape(getattr(self, columns[0].name))
        for column in columns:
            if getattr(self, column.name) is None:
                object.__setattr__(self, column.name, np.full(shape, column.metadata["blank"]))


@dataclass(frozen=True, eq=False)
class Periods(_Table):
    """Arrays by [period]."""

    names: tuple[str, ...]
    hours: Floats
    calendar_hours: Floats
    hourly_cost: Floats = field(default=_LEFT_OUT, metadata=_ZERO)
    overtime_hours: Floats = field(default=_LEFT_OUT, metadata=_ZERO)
    overtime_cost: Floats = field(default=_LEFT_OUT, metadata=_ZERO)

    @property
    def most_hours(self) -> Floats:
        """Returns the hours that each period can work, with all its overtime."""
        return self.hours + self.overtime_hours


@dataclass(frozen=True, eq=False)
class Products(_Table):
    """Arrays by [product]. Shelf life counts periods."""

    names: tuple[str, ...]
    opening_stock: Floats
    holding_cost: Floats
    max_batch: Floats
    changeover_hours: Floats
    changeover_cost: Floats = field(default=_LEFT_OUT, metadata=_ZERO)
    min_campaign: Floats = field(default=_LEFT_OUT, metadata=_ZERO)
    shelf_life: Floats = field(default=_LEFT_OUT, metadata=_NO_LIMIT)

    def __post_init__(self) -> None:
        super().__post_init__()
        # Any Max batch at all would force one whole batch on a product that has no Factor.
        max_batch = np.where(self.max_batch >= _NINES, np.inf, self.max_batch)
        object.__setattr__(self, "max_batch", max_batch)

    @property
    def has_campaign_rule(self) -> Flags:
        """Tells for each product whether it matters that it is made at all, beside how much."""
        return (self.changeover_hours > 0) | (self.changeover_cost > 0) | (self.min_campaign > 0)


@dataclass(frozen=True, eq=False)
class Materials(_Table):
    """Arrays by [material]. A plant may have none. Shelf life counts periods."""

    names: tuple[str, ...]
    opening_stock: Floats
    holding_cost: Floats
    shelf_life: Floats = field(default=_LEFT_OUT, metadata=_NO_LIMIT)


@dataclass(frozen=True, eq=False)
class Recipes:
    factor: Floats  # [product, stage, period]: size, duty or storage factor, by the stage's type
    hours: Floats  # [product, stage, period]: 0 except at batch stages
    usage: Floats  # [product, material, period]


@dataclass(frozen=True, eq=False)
class Market(_Table):
    """Arrays by [product, period]. An infinite penalty forbids what it would charge for."""

    price: Floats
    min_demand: Floats
    max_demand: Floats
    max_production: Floats
    min_stock: Floats
    max_stock: Floats
    production_cost: Floats
    shortfall_penalty: Floats
    late_penalty: Floats = field(default=_LEFT_OUT, metadata=_NO_LIMIT)

    @property
    def firm_demand(self) -> Floats:
        """Returns the Min demand that must be met: none where a penalty allows a shortfall."""
        return np.where(np.isinf(self.shortfall_penalty), self.min_demand, 0)

    @property
    def may_be_late(self) -> Flags:
        """Tells whether orders may stay open at each period's end. None may after the last."""
        periods = self.price.shape[1]
        return np.isfinite(self.late_penalty) & (np.arange(periods) < periods - 1)


@dataclass(frozen=True, eq=False)
class Supply:
    """Arrays by [material, period]."""

    cost: Floats
    max_purchase: Floats
    max_stock: Floats
    retention: Floats


@dataclass(frozen=True, eq=False)
class Problem:
    settings: Settings
    periods: Periods
    products: Products
    materials: Materials
    stages: tuple[Stage, ...]
    recipes: Recipes
    market: Market
    supply: Supply

    def stages_of(self, stage_type: StageType) -> list[int]:
        """Returns the positions of the stages of one type, in the order of the plant."""
        return [index for index, stage in enumerate(self.stages) if stage.type is stage_type]

    @property
    def is_linear(self) -> bool:
        """Tells whether the plan of a given design is a plain LP, with no whole numbers in it."""
        return not (self.settings.whole_batches or self.products.has_campaign_rule.any())

    @property
    def has_open_ranges(self) -> bool:
        """Tells whether some stage's size is chosen from a range that is too fine to list."""
        is_chosen = self.settings.mode is not Mode.PLAN
        return is_chosen and any(stage.has_open_range for stage in self.stages)

    @property
    def least_gap(self) -> float:
        """Returns the gap to which this problem is proved when its Gap is 0."""
        return RANGE_GAP if self.has_open_ranges else EXACT_GAP

    def with_fractional_batches(self) -> "Problem":
        """Returns the same problem with Whole batches turned off."""
        return replace(self, settings=replace(self.settings, whole_batches=False))


@dataclass(frozen=True, eq=False)
class Scenario:
    name: str
    probability: float | None
    problem: Problem
