"""Solves an LP that changes a little between solves, so that each solve starts warm.

A failure of the solver is never taken for an answer. GLOP is then built anew, and tries another
method. Its word "infeasible" counts only with a certificate that holds, or when it is said twice.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from ortools.math_opt import result_pb2
from pybind11_abseil.status import StatusNotOk

from xlbatch.control import Control
from xlbatch.errors import XlbatchError
from xlbatch.linear.arrays import ModelArrays
from xlbatch.linear.glop import Glop, Vertex
from xlbatch.linear.model import Ids, LinearModel
from xlbatch.linear.scaling.units import Scaling
from xlbatch.linear.waiting import LONG_SOLVE_ROWS
from xlbatch.plant.problem import Floats

__all__ = ["PrecisionError", "Simplex", "Vertex"]

# Presolve spoils a warm start, and the dual simplex suits one.
_WARM = {"use_preprocessing": False, "use_dual_simplex": True}
# GLOP gives a certificate of infeasibility only when its own scaling is off.
_WARM_UNSCALED = {**_WARM, "use_scaling": False}
_AFTER_FAILURE: tuple[dict[str, Any], ...] = (
    {"use_preprocessing": False, "use_scaling": False},
    # On the very edge of feasibility, only other tolerances give a verdict.
    {
        "use_preprocessing": False,
        "primal_feasibility_tolerance": 1e-6,
        "solution_feasibility_tolerance": 1e-4,
    },
    {"use_preprocessing": True, "solution_feasibility_tolerance": 1e-4},
    {"use_preprocessing": False, "solution_feasibility_tolerance": 1e-9},
)
_MAYBE_UNBOUNDED = (
    result_pb2.TERMINATION_REASON_UNBOUNDED,
    result_pb2.TERMINATION_REASON_INFEASIBLE_OR_UNBOUNDED,
)


class PrecisionError(XlbatchError):
    """GLOP found neither an optimum nor that there is none. Nothing is known of the LP."""


class Simplex:
    """Solves a model as an LP: whole-number variables are relaxed. The model is not changed.

    All figures are in the model's own units, which may be of any size. `well_scaled` says that
    they are all near 1, which saves time. Given a `control`, the solve of a large model raises
    `Stopped` when that says to stop.
    """

    def __init__(
        self, model: LinearModel, control: Control | None = None, well_scaled: bool = False
    ) -> None:
        self._control = control if len(model.rows) >= LONG_SOLVE_ROWS else None
        self._model, self._well_scaled = ModelArrays.of(model), well_scaled
        self._row_ids, self._rows_made = np.arange(len(model.rows)), len(model.rows)
        self._keep_far_limits = False
        # It is built at the first solve, so that the units suit the changes made before that.
        self._glop: Glop | None = None
        self.effort = 0.0  # of all solves so far, in the unit of `DesignSpace.effort`

    def __getstate__(self) -> dict[str, Any]:
        """A copy for another process has the model, and builds a solver of its own."""
        return {**vars(self), "_glop": None, "_control": None}

    def add_rows(self, matrix: Floats, upper: Floats) -> Ids:
        """Adds the rows matrix · the model's first variables ≤ upper, and returns their ids.

        Their duals follow those of the older rows.
        """
        rows, variables = np.nonzero(matrix)
        return self._add_sorted_rows(rows, variables, matrix[rows, variables], upper)

    def add_sparse_rows(self, rows: Ids, variables: Ids, values: Floats, upper: Floats) -> Ids:
        """Does what `add_rows` does, given each entry once. The new rows count from 0."""
        return self._add_sorted_rows(*_sorted_entries(rows, variables, values), upper)

    def _add_sorted_rows(self, rows: Ids, variables: Ids, values: Floats, upper: Floats) -> Ids:
        ids = self._rows_made + np.arange(len(upper))
        self._rows_made += len(upper)
        self._row_ids = np.concatenate([self._row_ids, ids])
        self._model.add_rows(rows, variables, values, upper)
        if self._glop:
            self._glop.add_rows(ids, rows, variables, values, upper)
        return ids

    def delete_rows(self, rows: Ids) -> None:
        """Deletes rows by id. The others keep their ids, and their duals close up."""
        kept = np.ones(len(self._row_ids), bool)
        kept[np.searchsorted(self._row_ids, rows)] = False
        if self._glop:
            self._glop.delete_rows(self._row_ids[~kept], kept)
        self._row_ids = self._row_ids[kept]
        self._model.keep_rows(kept)

    def set_coefficients(self, rows: Ids, variables: Ids, values: Floats) -> None:
        """Sets entries of the matrix. The three arrays are broadcast against each other."""
        rows, variables, values = _sorted_entries(rows, variables, values)
        places = np.searchsorted(self._row_ids, rows)
        self._model.set_coefficients(places, variables, values)
        if self._glop:
            self._glop.set_coefficients(rows, places, variables, values)

    def set_variable_limits(self, variables: Ids, lower: ArrayLike, upper: ArrayLike) -> None:
        """Sets both limits of each of these variables."""
        ids, lower, upper = _sorted_limits(variables, lower, upper)
        self._model.lower[ids], self._model.upper[ids] = lower, upper
        if self._glop:
            self._glop.set_limits(False, ids, ids, lower, upper)

    def set_row_limits(self, rows: Ids, lower: ArrayLike, upper: ArrayLike) -> None:
        """Sets both limits of each of these rows."""
        ids, lower, upper = _sorted_limits(rows, lower, upper)
        places = np.searchsorted(self._row_ids, ids)
        self._model.row_lower[places], self._model.row_upper[places] = lower, upper
        if self._glop:
            self._glop.set_limits(True, ids, places, lower, upper)

    def solve(self) -> Vertex | None:
        """Returns the optimum, or None if the model is infeasible.

        Raises PrecisionError if every method fails. The LP can still be changed and solved again.
        """
        # GLOP would raise an error, and under Wine each error of OR-Tools corrupts the heap.
        if self._model.has_crossed_limits():
            return None
        said_infeasible = False
        for settings in (_WARM_UNSCALED if self._well_scaled else _WARM, *_AFTER_FAILURE):
            try:
                found, is_proved = self._attempt(settings)
            except StatusNotOk:  # GLOP lost its way, or refused the model
                found, is_proved = None, False
            if isinstance(found, Vertex):
                return found
            is_infeasible = found == result_pb2.TERMINATION_REASON_INFEASIBLE
            if is_proved or (is_infeasible and said_infeasible):
                return None
            said_infeasible |= is_infeasible
            self._glop = None
        raise PrecisionError(
            "The plan could not be solved to the precision needed. Check the inputs for figures "
            "that are very much larger or smaller than the others of their kind."
        )

    def _attempt(self, settings: dict[str, Any]) -> tuple[Vertex | int | None, bool]:
        """Returns the optimum or GLOP's reason for none, and whether infeasibility is proved."""
        model = self._model
        if self._glop is None:
            scaling = Scaling(model, self._keep_far_limits, self._well_scaled)
            self._glop = Glop(model, self._row_ids, scaling)
        glop = self._glop
        result = glop.run(settings, self._control)
        self.effort += 0.5 + 5e-5 * result.solve_stats.simplex_iterations * len(self._row_ids)
        reason = result.termination.reason
        if reason == result_pb2.TERMINATION_REASON_OPTIMAL:
            vertex = glop.vertex(result)
            if not glop.scaling.breaks_far_limit(model, vertex.values):
                return vertex, False
        elif not (reason in _MAYBE_UNBOUNDED and glop.scaling.lacks_limits):
            if reason == result_pb2.TERMINATION_REASON_INFEASIBLE and not result.dual_rays:
                result = glop.run(_WARM_UNSCALED, self._control)
            return reason, any(map(model.is_shown_infeasible_by, glop.certificates(result)))
        self._glop, self._keep_far_limits = None, True
        return self._attempt(settings)


def _sorted_entries(rows: Ids, variables: Ids, values: Floats) -> tuple[Ids, Ids, Floats]:
    rows, variables, values = map(np.ravel, np.broadcast_arrays(rows, variables, values))
    order = np.lexsort((variables, rows))
    return rows[order], variables[order], values[order]


def _sorted_limits(ids: Ids, lower: ArrayLike, upper: ArrayLike) -> tuple[Ids, Floats, Floats]:
    ids, least, most = map(np.ravel, np.broadcast_arrays(ids, lower, upper))
    order = np.argsort(ids)
    return ids[order], least[order], most[order]
