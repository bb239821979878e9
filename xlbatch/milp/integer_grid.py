"""The MILP in whole numbers, built to admit all that the MILP does and a little more.

Any solution of the MILP has a grid point beside it, each variable having moved up or down by less
than one step. Rows are widened by the most that this, and the rounding of their coefficients, can
shift them. So a bound or an infeasibility that holds on the grid also holds off it.

Two kinds of row need no widening, and CP-SAT finds grid points far sooner without it:
- Balances, whose variables share one step. A share is either 0 or equal to its total, and a stock
  balance is a network flow, which can always be rounded so that it still balances.
- Switches, such as e ≤ q^U · z, because 0 stays 0.
"""

from dataclasses import dataclass

import numpy as np

from xlbatch.linear.model import Ids, LinearModel, RowKind
from xlbatch.plant.problem import Floats

STEPS = 2**14  # up to the largest limit among variables that share a step
ROW_SPAN = 2**34  # of a row's widest term. Sums stay exact in floating point, and within int64
NO_LIMIT = 2**60
ROUNDING = 1e-9  # allowed for floating point itself, relative to a row's terms


@dataclass(frozen=True, eq=False)
class IntegerRow:
    """A row on the grid: lower ≤ Σ coefficients · k ≤ upper."""

    variables: list[int]
    coefficients: list[int]
    lower: int
    upper: int


class IntegerGrid:
    """Writes each variable as x = step · k, for a whole k from `first` to `last`.

    Every variable of the model must have two finite limits.
    """

    def __init__(self, model: LinearModel) -> None:
        if not np.isfinite(model.variables.upper).all():
            raise ValueError("A variable has no upper limit: give it one in milp/ceilings.py")
        self.model = model
        self._owners, self._variables, self._values = model.matrix()
        self._balances = model.rows.of_kind(RowKind.BALANCE)
        self._switches = model.rows.of_kind(RowKind.SWITCH)
        step = self._shared_steps()
        self.step = np.where(np.isinf(step) | (step == 0), 1, step)
        self.shift = np.where(np.isinf(step), 0, step)
        self.first = np.floor(model.variables.lower / self.step).astype(np.int64)
        self.last = np.ceil(model.variables.upper / self.step).astype(np.int64)
        self.earning = np.flatnonzero(model.objective)
        self.objective, self._scale, self._error = self._scaled(
            self.earning, model.objective[self.earning]
        )

    def _shared_steps(self) -> Floats:
        """Returns each variable's step: the coarsest in its balances, or infinity if whole."""
        linking = self._balances[self._owners]
        rows, variables = self._owners[linking], self._variables[linking]
        step = np.where(self.model.integer, np.inf, self.model.variables.upper / STEPS)
        while True:
            by_row = np.zeros(len(self.model.rows))
            np.maximum.at(by_row, rows, step[variables])
            if (by_row[rows] == step[variables]).all():
                return step
            np.maximum.at(step, variables, by_row[rows])

    def rows(self) -> list[IntegerRow]:
        """Returns the model's rows on the grid."""
        limits = self.model.rows
        starts = np.searchsorted(self._owners, np.arange(len(limits) + 1))
        rows = []
        for row, entries in enumerate(map(slice, starts[:-1], starts[1:])):
            variables, values = self._variables[entries], self._values[entries]
            if self._balances[row]:
                rows.append(self._balance(variables, values, limits.upper[row]))
            elif self._switches[row]:
                rows.append(self._switch(variables, values))
            else:
                rows.append(self._widened(variables, values, limits.lower[row], limits.upper[row]))
        return rows

    def earning_at_least(self, profit: float) -> IntegerRow:
        """Returns a row that admits the grid point of every plan with at least this profit."""
        values = self.model.objective[self.earning]
        return self._widened(self.earning, values, profit - self.model.offset, np.inf)

    def most_profit(self, objective: float) -> float:
        """Returns the most that a plan can earn if its grid point has this objective."""
        return self.model.offset + (objective + self._error) / self._scale

    def _balance(self, variables: Ids, signs: Floats, total: float) -> IntegerRow:
        steps = total / self.step[variables[0]]
        return _row(variables, signs, np.floor(steps), np.ceil(steps))

    def _switch(self, variables: Ids, values: Floats) -> IntegerRow:
        step = self.step[variables[values > 0][0]]
        return _row(variables, np.where(values > 0, 1, np.floor(values / step)), -np.inf, 0)

    def _widened(self, variables: Ids, values: Floats, lower: float, upper: float) -> IntegerRow:
        coefficients, scale, error = self._scaled(variables, values)
        least, most = np.ceil(lower * scale - error), np.floor(upper * scale + error)
        return _row(variables, coefficients, least, most)

    def _scaled(self, variables: Ids, values: Floats) -> tuple[Floats, float, float]:
        """Returns whole coefficients c, a scale and an error.

        scale · Σ values · x is within the error of Σ c · k.
        """
        last = self.last[variables]
        per_step = values * self.step[variables] * (last > 0)
        scale = ROW_SPAN / (np.abs(per_step * last).max(initial=0) or 1)
        whole = np.round(per_step * scale)
        moved = scale * np.abs(values) @ self.shift[variables]
        rounded = np.abs(per_step * scale - whole) @ last + ROUNDING * ROW_SPAN
        return whole, float(scale), float(moved + rounded)


def _row(variables: Ids, coefficients: Floats, lower: float, upper: float) -> IntegerRow:
    least, most = np.clip([lower, upper], -NO_LIMIT, NO_LIMIT)
    return IntegerRow(
        variables.tolist(), coefficients.astype(np.int64).tolist(), int(least), int(most)
    )
