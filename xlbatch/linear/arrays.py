"""A linear model as flat arrays, which a solver's caller may change without touching the model."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from xlbatch.linear.model import Ids, LinearModel, RowKind
from xlbatch.plant.problem import Floats

Flags = NDArray[np.bool_]

ROUNDING = 1e-9  # relative to the terms of a sum


@dataclass(eq=False)
class ModelArrays:
    """Maximise objective · x + offset, with lower ≤ x ≤ upper and row_lower ≤ A x ≤ row_upper."""

    objective: Floats  # [variable]
    offset: float
    lower: Floats
    upper: Floats
    integer: Flags
    row_lower: Floats  # [row]
    row_upper: Floats
    balances: Flags  # the rows of kind BALANCE
    switches: Flags
    rows: Ids  # [entry of A], sorted by row and then column
    columns: Ids
    values: Floats

    @classmethod
    def of(cls, model: LinearModel) -> "ModelArrays":
        """Returns a copy of the model as it now stands."""
        variables, rows = model.variables, model.rows
        return cls(
            model.objective.copy(),
            model.offset,
            variables.lower.copy(),
            variables.upper.copy(),
            model.integer.copy(),
            rows.lower.copy(),
            rows.upper.copy(),
            rows.of_kind(RowKind.BALANCE),
            rows.of_kind(RowKind.SWITCH),
            *model.matrix(),
        )

    def add_rows(self, rows: Ids, columns: Ids, values: Floats, upper: Floats) -> None:
        """Appends rows with an upper limit. Their entries are sorted, and count rows from 0."""
        neither = np.zeros(len(upper), bool)
        self.rows = np.concatenate([self.rows, rows + len(self.row_upper)])
        self.columns = np.concatenate([self.columns, columns])
        self.values = np.concatenate([self.values, values])
        self.row_lower = np.concatenate([self.row_lower, np.full(len(upper), -np.inf)])
        self.row_upper = np.concatenate([self.row_upper, upper])
        self.balances = np.concatenate([self.balances, neither])
        self.switches = np.concatenate([self.switches, neither])

    def keep_rows(self, kept: Flags) -> None:
        """Deletes the other rows. Later rows move up."""
        entries = kept[self.rows]
        self.rows = (np.cumsum(kept) - 1)[self.rows[entries]]
        self.columns, self.values = self.columns[entries], self.values[entries]
        self.row_lower, self.row_upper = self.row_lower[kept], self.row_upper[kept]
        self.balances, self.switches = self.balances[kept], self.switches[kept]

    def set_coefficients(self, rows: Ids, columns: Ids, values: Floats) -> None:
        """Sets entries of A, which are given sorted by row and then column."""
        present = self.rows * len(self.lower) + self.columns
        wanted = rows * len(self.lower) + columns
        places = np.searchsorted(present, wanted)
        known = np.append(present, -1)[places] == wanted
        self.values[places[known]] = values[known]
        if (new := ~known).any():
            self.rows = np.insert(self.rows, places[new], rows[new])
            self.columns = np.insert(self.columns, places[new], columns[new])
            self.values = np.insert(self.values, places[new], values[new])

    def activities(self, values: Floats) -> Floats:
        """Returns A x, by row, for the values x."""
        terms = self.values * values[self.columns]
        return np.bincount(self.rows, terms, len(self.row_upper)).astype(float, copy=False)

    def has_crossed_limits(self) -> bool:
        """Tells whether some lower limit is above its upper limit, by more than rounding."""
        lower, upper = np.append(self.lower, self.row_lower), np.append(self.upper, self.row_upper)
        return bool((lower - upper > ROUNDING * np.abs(lower)).any())

    def is_shown_infeasible_by(self, weights: Floats) -> bool:
        """Checks a certificate of infeasibility (Farkas' lemma), without any solver.

        The rows are summed with the given weights. The model is infeasible if the most that this
        sum can be within the variables' limits is less than the least that the rows' limits allow.
        """
        terms = self.values * weights[self.rows]
        summed = np.bincount(self.columns, terms, len(self.lower))
        cancelled = ROUNDING * np.bincount(self.columns, np.abs(terms), len(self.lower))
        used, weighted = np.abs(summed) > cancelled, weights != 0
        most = summed[used] * np.where(summed > 0, self.upper, self.lower)[used]
        least = weights[weighted] * np.where(weights > 0, self.row_lower, self.row_upper)[weighted]
        rounding = ROUNDING * (np.abs(most).sum() + np.abs(least).sum())
        return bool(least.sum() - most.sum() > rounding)
