"""Cleans and scales a model for GLOP and SCIP, whose tolerances are absolute.

Callers work in the workbook's own units, where a demand may be 0.001 or 2e10. Here each variable,
each row and the objective get a unit in which their figures are moderate. Units are powers of two,
so scaling adds no rounding. Figures that are moderate already keep the unit 1.

Two kinds of figure are left out:
- Round-off, such as the coefficient 1e-17 that is left when two equal rates are subtracted.
- Far limits, such as 999999999999. That only relaxes the model, and `breaks_far_limit` tells when
  a solution shows that one was needed.
"""

from dataclasses import replace

import numpy as np

from xlbatch.linear.arrays import ModelArrays
from xlbatch.linear.model import Ids
from xlbatch.linear.scaling.magnitudes import row_magnitudes, typical, variable_magnitudes
from xlbatch.plant.problem import Floats

_MODERATE = (2.0**-2, 2.0**17)
_TARGET = 2.0**6  # what a magnitude outside that range is scaled to
_ROUND_OFF = 1e-13  # of a term, relative to its row's magnitude
_FAR = 1e6  # of a limit, relative to the magnitude of what it limits
_LARGEST = 1e9  # of a scaled limit or price: beyond it, rounding reaches the solvers' tolerances
_ZERO = 1e-10  # a scaled value this small is a solver's rounding


class Units:
    """The magnitudes and units of a model's variables, or of its rows."""

    def __init__(self, magnitudes: Floats) -> None:
        self.magnitudes = magnitudes
        self.units = _units_for(magnitudes)
        self.far = np.minimum(_FAR * magnitudes, _LARGEST * self.units)

    def is_broken(self, values: Floats, lower: Floats, upper: Floats) -> bool:
        """Tells whether any value is beyond a limit by more than rounding."""
        return bool((np.maximum(values - upper, lower - values) > _ZERO * self.magnitudes).any())

    def is_broken_far_away(self, values: Floats, lower: Floats, upper: Floats) -> bool:
        """Tells whether any value is beyond a limit that counts as far."""
        above, below = values > np.maximum(upper, self.far), values < np.minimum(lower, -self.far)
        return bool((above | below).any())


class Scaling:
    """One model's units. A scaled figure is the model's own, divided by its unit."""

    def __init__(
        self, model: ModelArrays, keep_far_limits: bool = False, well_scaled: bool = False
    ) -> None:
        """`well_scaled` says that all variables, and the objective, have a magnitude near 1."""
        self._keep_far_limits = keep_far_limits
        self.lacks_limits = False  # whether any far limit has been left out
        ones = np.ones(len(model.lower))
        self.variables = Units(ones if well_scaled else variable_magnitudes(model))
        # A big-M says nothing of the size of the amounts that it switches off.
        big_m = model.switches[model.rows] & (model.values < 0)
        terms = np.where(big_m, 0, model.values * self.variables.magnitudes[model.columns])
        self.rows = Units(row_magnitudes(model.rows, terms, len(model.row_upper)))
        self.money = 1.0 if well_scaled else self._unit_of_money(model)

    def _unit_of_money(self, model: ModelArrays) -> float:
        """Returns a unit in which no price that matters falls within the solvers' tolerances."""
        prices = np.abs(model.objective) * self.variables.units
        if not len(prices := prices[prices > 0]):
            return 1.0
        # The usual price counts, but a few that are far lower count too, if the highest allows.
        usual = min(typical(prices), max(1e2 * prices.min(), 1e-5 * prices.max()))
        unit = max(float(_units_for(np.array(usual))), prices.max() / _LARGEST)
        return float(np.exp2(np.ceil(np.log2(unit))))

    def scaled(self, model: ModelArrays) -> ModelArrays:
        """Returns the whole model, cleaned and scaled."""
        lower, upper = self.limits(self.variables, slice(None), model.lower, model.upper)
        row_lower, row_upper = self.limits(self.rows, slice(None), model.row_lower, model.row_upper)
        values = self.coefficients(model.rows, model.columns, model.values)
        kept = values != 0
        return replace(
            model,
            objective=model.objective * self.variables.units / self.money,
            offset=model.offset / self.money,
            lower=lower,
            upper=upper,
            row_lower=row_lower,
            row_upper=row_upper,
            rows=model.rows[kept],
            columns=model.columns[kept],
            values=values[kept],
        )

    def coefficients(self, rows: Ids, columns: Ids, values: Floats) -> Floats:
        """Returns entries of the matrix scaled, with 0 in place of round-off."""
        terms = np.abs(values) * self.variables.magnitudes[columns]
        real = terms > _ROUND_OFF * self.rows.magnitudes[rows]
        return np.where(real, values * self.variables.units[columns] / self.rows.units[rows], 0.0)

    def limits(
        self, of: Units, places: Ids | slice, lower: Floats, upper: Floats
    ) -> tuple[Floats, Floats]:
        """Returns the limits of some variables or rows scaled, with infinity for far ones."""
        if not self._keep_far_limits:
            far = of.far[places]
            below, above = (lower < -far) & (lower > -np.inf), (upper > far) & (upper < np.inf)
            if (below | above).any():
                self.lacks_limits = True
                lower, upper = np.where(below, -np.inf, lower), np.where(above, np.inf, upper)
        return lower / of.units[places], upper / of.units[places]

    def add_rows(self, rows: Ids, columns: Ids, values: Floats, count: int) -> None:
        """Chooses units for `count` new rows, whose entries count rows from 0."""
        added = row_magnitudes(rows, values * self.variables.magnitudes[columns], count)
        self.rows = Units(np.concatenate([self.rows.magnitudes, added]))

    def values(self, scaled: Floats) -> Floats:
        """Returns a solver's values in the model's own units."""
        return np.where(np.abs(scaled) > _ZERO, scaled * self.variables.units, 0.0)

    def leans_on_tolerance(self, model: ModelArrays, values: Floats) -> bool:
        """Tells whether values break a row or a limit at all, once whole numbers are rounded."""
        values = np.where(model.integer, np.rint(values), values)
        return self.variables.is_broken(values, model.lower, model.upper) or self.rows.is_broken(
            model.activities(values), model.row_lower, model.row_upper
        )

    def breaks_far_limit(self, model: ModelArrays, values: Floats) -> bool:
        """Tells whether values, in the model's own units, break a limit that was left out."""
        return self.lacks_limits and (
            self.variables.is_broken_far_away(values, model.lower, model.upper)
            or self.rows.is_broken_far_away(
                model.activities(values), model.row_lower, model.row_upper
            )
        )


def _units_for(magnitudes: Floats) -> Floats:
    moderate = (magnitudes >= _MODERATE[0]) & (magnitudes <= _MODERATE[1])
    return np.where(moderate, 1.0, np.exp2(np.rint(np.log2(magnitudes))) / _TARGET)
