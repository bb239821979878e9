"""The smaller model that is left when some variables are held at given values."""

import numpy as np

from xlbatch.linear.arrays import ROUNDING, ModelArrays
from xlbatch.linear.model import LinearModel, RowKind
from xlbatch.plant.problem import Flags, Floats

_PASSES = 2  # a held variable can settle a second one, as a campaign that is off settles its amount


class Restriction:
    """`model` has only the variables that are still free, and the rows that still join them.

    It is None if the held values break a row. The variables' order is kept.
    """

    def __init__(self, whole: ModelArrays, held: Flags, values: Floats) -> None:
        self._whole = whole
        self._lower = np.where(held, values, whole.lower)
        self._upper = np.where(held, values, whole.upper)
        self._joining = np.ones(len(whole.row_upper), bool)
        is_possible = all(self._turn_short_rows_into_limits() for _ in range(_PASSES))
        self.free = self._lower < self._upper
        self.model = self._smaller_model() if is_possible and self._held_rows_hold() else None

    def all_values(self, free_values: Floats) -> Floats:
        """Returns the whole model's values, given those of the smaller one."""
        values = self._lower.copy()
        values[self.free] = free_values
        return values

    def _row_limits(self, free: Flags) -> tuple[Floats, Floats, Floats]:
        """Returns each row's limits less its held terms, and the rounding that it may have."""
        whole, count = self._whole, len(self._joining)
        terms = whole.values * np.where(free, 0, self._lower)[whole.columns]
        held, size = (np.bincount(whole.rows, part, count) for part in (terms, np.abs(terms)))
        return whole.row_lower - held, whole.row_upper - held, 100 * ROUNDING * size.astype(float)

    def _free_counts(self, free: Flags) -> np.ndarray:
        whole = self._whole
        is_free = free[whole.columns] & (whole.values != 0)
        return np.bincount(whole.rows[is_free], minlength=len(self._joining))

    def _turn_short_rows_into_limits(self) -> bool:
        """A row with one free variable is only a limit on it. Tells whether the limits agree."""
        whole, free = self._whole, self._lower < self._upper
        short = self._joining & (self._free_counts(free) == 1)
        entries = short[whole.rows] & free[whole.columns] & (whole.values != 0)
        rows, columns, values = whole.rows[entries], whole.columns[entries], whole.values[entries]
        least, most, rounding = (part[rows] / values for part in self._row_limits(free))
        least, most = np.minimum(least, most), np.maximum(least, most)
        counted, slack = whole.integer[columns], np.zeros(len(free))
        np.maximum.at(self._lower, columns, np.where(counted, np.ceil(least - 1e-6), least))
        np.minimum.at(self._upper, columns, np.where(counted, np.floor(most + 1e-6), most))
        np.maximum.at(slack, columns, np.abs(rounding))
        self._joining &= ~short
        is_possible = bool((self._lower <= self._upper + slack).all())
        self._lower = np.minimum(self._lower, self._upper)
        return is_possible

    def _held_rows_hold(self) -> bool:
        least, most, rounding = self._row_limits(self.free)
        settled = self._joining & (self._free_counts(self.free) == 0)
        return not (settled & ((least > rounding) | (most < -rounding))).any()

    def _smaller_model(self) -> LinearModel:
        whole, free, model = self._whole, self.free, LinearModel()
        axes = [range(len(free))]
        ids = model.add_variables("free", axes, self._lower, self._upper, where=free)
        model.integer, model.objective = whole.integer[free], whole.objective[free]
        model.offset = whole.offset + float(whole.objective[~free] @ self._lower[~free])
        least, most, _ = self._row_limits(free)
        kept, axes = self._joining & (self._free_counts(free) > 0), [range(len(least))]
        general = ~(whole.balances | whole.switches)
        kinds = zip(RowKind, (general, whole.balances, whole.switches), strict=True)
        rows = np.maximum.reduce(
            [
                model.rows.add("joining", axes, least, most, kept & is_it, kind)
                for kind, is_it in kinds
            ]
        )
        model.add_terms(rows[whole.rows], [(whole.values, ids[whole.columns])])
        return model
