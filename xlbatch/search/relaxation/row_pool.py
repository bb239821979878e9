"""The rows that the log relaxation has added, each with the boxes for which it holds."""

import numpy as np

from xlbatch.linear.simplex import Simplex
from xlbatch.plant.problem import Flags, Floats
from xlbatch.search.designs.boxes import Rows

_IDLE_SOLVES = 4
_MOST_IDLE_ROWS = 30


class RowPool:
    """Holds the added rows of one LP. Those that are long idle are dropped."""

    def __init__(self, simplex: Simplex, variables: int, limits: int) -> None:
        self._simplex = simplex
        none = np.empty(0)
        self.rows = Rows(np.empty((0, variables)), none, np.empty((0, 2, limits)), none)
        self._ids = self._idle = np.empty(0, np.int64)
        self._mixing = np.sqrt(2.0 + np.arange(variables))
        self._drafts: list[tuple[Floats, Floats, Floats]] = []

    def draft(self, count: int) -> tuple[Floats, Floats, Floats]:
        """Returns a matrix, its upper limits and its `Rows.limits`, for the caller to fill in."""
        limits = np.full((count, *self.rows.limits.shape[1:]), np.inf)
        limits[:, 0] = -np.inf
        self._drafts.append((np.zeros((count, self.rows.matrix.shape[1])), np.zeros(count), limits))
        return self._drafts[-1]

    def add_drafts(self) -> bool:
        """Adds the drafted rows to the LP in one go, and tells whether there were any."""
        if not self._drafts:
            return False
        matrix, upper, limits = map(np.concatenate, zip(*self._drafts, strict=True))
        self._add(Rows(matrix, upper, limits, (matrix * self._mixing).sum(axis=1) + upper))
        self._drafts = []
        return True

    def turn_to(self, limits: Floats, inherited: Rows | None) -> None:
        """Drops the rows that do not hold throughout a box, and adds those it inherits."""
        own = self.rows.limits
        holds = ((own[:, 0] <= limits[0]) & (own[:, 1] >= limits[1])).all(axis=1)
        if not holds.all():
            self._keep(holds)
        if inherited is not None:
            is_missing = (inherited.keys[:, None] != self.rows.keys).all(axis=1)
            if is_missing.any():
                self._add(inherited.only(is_missing))

    def drop_idle(self, duals: Floats) -> None:
        """Notes which rows had a dual in the last solve, and drops the idle ones, if many."""
        self._idle = np.where(duals > 0, 0, self._idle + 1)
        if np.count_nonzero(self._idle >= _IDLE_SOLVES) > _MOST_IDLE_ROWS:
            self._keep(self._idle < _IDLE_SOLVES)

    def in_use(self) -> Rows:
        """Returns the rows that had a dual in the last solve, or have been added since."""
        return self.rows.only(self._idle == 0)

    def _add(self, rows: Rows) -> None:
        self._ids = np.concatenate([self._ids, self._simplex.add_rows(rows.matrix, rows.upper)])
        self.rows = Rows._make(map(np.concatenate, zip(self.rows, rows, strict=True)))
        self._idle = np.concatenate([self._idle, np.zeros(len(rows.upper), int)])

    def _keep(self, kept: Flags) -> None:
        self._simplex.delete_rows(self._ids[~kept])
        self.rows, self._ids, self._idle = self.rows.only(kept), self._ids[kept], self._idle[kept]
