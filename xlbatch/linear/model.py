"""A linear model to maximise, built a whole family of variables or rows at a time."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np
from numpy.typing import ArrayLike, NDArray

from xlbatch.plant.problem import Floats

Ids = NDArray[np.int64]
Axes = Sequence[Sequence[object]]  # the labels along each index of a family
Term = tuple[ArrayLike, Ids]  # coefficients, and the variables that they multiply


class RowKind(Enum):
    """The form of a family of rows. CP-SAT's grid treats each form in its own way.

    GENERAL is always right. Declare one of the others only for rows of exactly that form.
    """

    GENERAL = auto()
    # An equation with coefficients of 1 and −1. All such rows together must form a network flow,
    # or else split a total among options of which one is chosen.
    BALANCE = auto()
    # Σ amounts ≤ ceiling · a binary variable.
    SWITCH = auto()


@dataclass(frozen=True, eq=False)
class Family:
    """Variables or rows that share a name, with one member for each combination of labels."""

    name: str
    axes: Axes
    ids: Ids  # -1 where the family has no member
    kind: RowKind = RowKind.GENERAL


class Members:
    """A model's variables, or its rows, with their limits."""

    def __init__(self) -> None:
        self.families: list[Family] = []
        self.lower: Floats = np.empty(0)
        self.upper: Floats = np.empty(0)

    def __len__(self) -> int:
        return len(self.lower)

    def add(
        self,
        name: str,
        axes: Axes,
        lower: ArrayLike,
        upper: ArrayLike,
        where: ArrayLike,
        kind: RowKind = RowKind.GENERAL,
    ) -> Ids:
        """Adds a family, and returns its ids: -1 wherever `where` is false."""
        shape = tuple(len(axis) for axis in axes)
        present = np.broadcast_to(where, shape)
        ids = np.full(shape, -1)
        ids[present] = len(self) + np.arange(np.count_nonzero(present))
        self.lower = np.append(self.lower, np.broadcast_to(lower, shape)[present])
        self.upper = np.append(self.upper, np.broadcast_to(upper, shape)[present])
        self.families.append(Family(name, axes, ids, kind))
        return ids

    def of_kind(self, kind: RowKind) -> NDArray[np.bool_]:
        """Tells, for each row, whether its family was declared to be of this kind."""
        found = np.zeros(len(self), bool)
        for family in self.families:
            found[family.ids[family.ids >= 0]] = family.kind is kind
        return found


class LinearModel:
    """Maximise objective · x + offset, within the limits of the variables x and of the rows."""

    def __init__(self) -> None:
        self.variables = Members()
        self.rows = Members()
        self.integer: NDArray[np.bool_] = np.empty(0, bool)
        self.objective: Floats = np.empty(0)
        self.offset = 0.0
        self._entries: list[tuple[Ids, Ids, Floats]] = []

    def add_variables(
        self,
        name: str,
        axes: Axes,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = math.inf,
        *,
        integer: bool = False,
        where: ArrayLike = True,
    ) -> Ids:
        """Adds a family of variables, and returns their ids, with one index for each axis.

        A variable that `where` leaves out has the id -1, and counts as 0 wherever it is used.
        """
        ids = self.variables.add(name, axes, lower, upper, where)
        added = len(self.variables) - len(self.integer)
        self.integer = np.append(self.integer, np.full(added, integer))
        self.objective = np.append(self.objective, np.zeros(added))
        return ids

    def add_rows(
        self,
        name: str,
        axes: Axes,
        terms: Sequence[Term],
        lower: ArrayLike = -math.inf,
        upper: ArrayLike = math.inf,
        *,
        where: ArrayLike = True,
        kind: RowKind = RowKind.GENERAL,
    ) -> Ids:
        """Adds a family of rows, lower ≤ Σ terms ≤ upper, and returns their ids."""
        rows = self.rows.add(name, axes, lower, upper, where, kind)
        self.add_terms(rows, terms)
        return rows

    def add_terms(self, rows: Ids, terms: Sequence[Term]) -> None:
        """Adds terms to existing rows.

        A term's first indices are those of the rows. Any further indices are summed over.
        """
        for coefficients, variables in terms:
            values, columns = np.broadcast_arrays(np.asarray(coefficients, float), variables)
            owners = rows.reshape(rows.shape + (1,) * (columns.ndim - rows.ndim))
            owners, columns, values = np.broadcast_arrays(owners, columns, values)
            present = (owners >= 0) & (columns >= 0) & (values != 0)
            self._entries.append((owners[present], columns[present], values[present]))

    def add_profit(self, coefficients: ArrayLike, variables: Ids) -> None:
        """Adds Σ coefficients · variables to the objective."""
        values, columns = np.broadcast_arrays(np.asarray(coefficients, float), variables)
        np.add.at(self.objective, columns[columns >= 0], values[columns >= 0])

    def matrix(self) -> tuple[Ids, Ids, Floats]:
        """Returns each entry's row, variable and coefficient, sorted by row and then variable."""
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        places, which = np.unique(rows * len(self.variables) + columns, return_inverse=True)
        summed = np.bincount(which, values, len(places)).astype(float, copy=False)
        return *np.divmod(places, len(self.variables)), summed


def values_of(ids: Ids, values: Floats) -> Floats:
    """Picks a family's values out of all values, with 0 for members that were left out."""
    return np.append(values, 0.0)[ids]
