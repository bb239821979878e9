"""The limits that a planner can relax, each tied to its input column and its plan variables.

Marginal values and remedies are worked out from the lists at the end of this module.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from xlbatch.plant.problem import Flags, Floats, Problem

Entry = tuple[int, int]  # the [item, period] of one of a limit's values

_BY_PERIOD = ("Periods", "Market", "Supply")
_ITEM_KEYS = {
    "Market": "product",
    "Products": "product",
    "Supply": "material",
    "Materials": "material",
    "Stages": "stage",
}


@dataclass(frozen=True)
class Limit:
    """One input column or setting. Its field in `Problem` has the same name as the column."""

    sheet: str
    column: str
    variables: str | None = None  # the field of `PlanVariables` that it bounds directly, if any
    sign: int = 1  # +1 if raising the limit relaxes it, -1 if lowering it does
    measure: Literal["mass", "hours", "money", "ratio", "periods", "share"] = "mass"
    qualifier: str = ""  # tells it from a column with the same name on another sheet
    off_at_zero: bool = False  # a maximum whose blank is 0, and means that it is not in use

    @property
    def name(self) -> str:
        """Returns the limit's name in tables and in the JSON."""
        return f"{self.column} {self.qualifier}".rstrip()

    def items(self, problem: Problem) -> tuple[str | None, ...]:
        """Returns the products, materials or stages that it is set for, or else one None."""
        if self.sheet == "Stages":
            return tuple(stage.name for stage in problem.stages)
        key = _ITEM_KEYS.get(self.sheet)
        return getattr(problem, f"{key}s").names if key else (None,)

    def periods(self, problem: Problem) -> tuple[str | None, ...]:
        """Returns the periods that it is set for, or one None if it holds for all of them."""
        return problem.periods.names if self.sheet in _BY_PERIOD else (None,)

    def values(self, problem: Problem) -> Floats:
        """Returns the limit by [item, period], in its `unit`. A blank limit is infinite."""
        if self.sheet == "Stages":
            values = [getattr(stage, self._field) for stage in problem.stages]
        else:
            values = getattr(getattr(problem, self.sheet.lower()), self._field)
        return np.reshape(values, (len(self.items(problem)), len(self.periods(problem))))

    def with_values(self, problem: Problem, values: Floats) -> Problem:
        """Returns the problem with this limit set to other values, by [item, period]."""
        if self.sheet == "Stages":
            pairs: Any = zip(problem.stages, values.ravel().tolist(), strict=True)
            stages = tuple(replace(stage, **{self._field: value}) for stage, value in pairs)
            return replace(problem, stages=stages)
        table = getattr(problem, self.sheet.lower())
        shape = np.shape(getattr(table, self._field))
        changed = replace(table, **{self._field: values.reshape(shape) if shape else values.item()})
        return replace(problem, **{self.sheet.lower(): changed})

    def is_set(self, problem: Problem) -> Flags:
        """Tells, by [item, period], where the limit is in use, and so can be relaxed."""
        values = self.values(problem)
        return values > 0 if self.sign < 0 or self.off_at_zero else np.isfinite(values)

    def entries(self, problem: Problem) -> list[Entry]:
        """Returns the entries that can be relaxed."""
        return [(item, period) for item, period in np.argwhere(self.is_set(problem)).tolist()]

    def relaxed(self, problem: Problem, entries: Iterable[Entry], to: Floats) -> Problem:
        """Returns the problem with these entries set to their values in `to`."""
        values = self.values(problem).astype(float)
        for entry in entries:
            values[entry] = to[entry]
        return self.with_values(problem, values)

    def keys(self, problem: Problem, item: int, period: int) -> dict[str, str]:
        """Returns the keys with which `Inputs.locate` finds one of the limit's cells."""
        key = _ITEM_KEYS.get(self.sheet, "item")
        keys = {"period": self.periods(problem)[period], key: self.items(problem)[item]}
        return {key: name for key, name in keys.items() if name is not None}

    def unit(self, problem: Problem) -> str:
        """Returns the unit of the limit's values, such as "kg" or "h"."""
        settings = problem.settings
        units = {"mass": settings.mass_unit, "hours": "h", "money": settings.currency}
        return (units | {"periods": "periods"}).get(self.measure, "")

    @property
    def _field(self) -> str:
        return self.column.lower().replace(" ", "_")


HOURS = Limit("Periods", "Hours", measure="hours")
MAX_DEMAND = Limit("Market", "Max demand", "sales")
MIN_DEMAND = Limit("Market", "Min demand", "sales", -1)
MAX_PRODUCTION = Limit("Market", "Max production", "production")
MAX_STOCK = Limit("Market", "Max stock", "stock")
MIN_STOCK = Limit("Market", "Min stock", "stock", -1)
MAX_PURCHASE = Limit("Supply", "Max purchase", "purchase")
MAX_MATERIAL_STOCK = Limit("Supply", "Max stock", "material_stock", qualifier="of material")
MAX_BATCH = Limit("Products", "Max batch")
MAX_BATCH_RATIO = Limit("Settings", "Max batch ratio", measure="ratio")
MAX_CAPITAL = Limit("Settings", "Max capital", measure="money")
OVERTIME_HOURS = Limit("Periods", "Overtime hours", measure="hours", off_at_zero=True)
MIN_CAMPAIGN = Limit("Products", "Min campaign", sign=-1)
SHELF_LIFE = Limit("Products", "Shelf life", measure="periods")
MATERIAL_SHELF_LIFE = Limit("Materials", "Shelf life", measure="periods", qualifier="of material")
MIN_FILL = Limit("Stages", "Min fill", sign=-1, measure="share")

CAPACITIES = (HOURS, OVERTIME_HOURS, MAX_PURCHASE, MAX_PRODUCTION, MAX_STOCK, MAX_MATERIAL_STOCK)
COMMITMENTS = (MIN_DEMAND, MIN_STOCK)
BATCH_LIMITS = (MAX_BATCH, MAX_BATCH_RATIO)  # they change the hours that a unit of mass takes
RULES = (MIN_CAMPAIGN, SHELF_LIFE, MATERIAL_SHELF_LIFE, MIN_FILL)  # they change the model's rows
WITH_MARGINAL_VALUES = (*CAPACITIES, *COMMITMENTS, *BATCH_LIMITS, *RULES, MAX_DEMAND)
