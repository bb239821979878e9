"""One instance of GLOP, which holds the scaled copy of a model and its last basis."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from ortools.math_opt import callback_pb2, model_parameters_pb2, parameters_pb2
from ortools.math_opt.core.python import solver
from ortools.math_opt.model_update_pb2 import ModelUpdateProto
from ortools.math_opt.result_pb2 import SolveResultProto
from ortools.util.python.solve_interrupter import SolveInterrupter

from xlbatch.control import Control, Stopped
from xlbatch.linear.arrays import Flags, ModelArrays
from xlbatch.linear.model import Ids
from xlbatch.linear.protos import fill_matrix, fill_members, fill_vector, model_proto, to_array
from xlbatch.linear.scaling.units import Scaling, Units
from xlbatch.linear.waiting import run_until_stopped
from xlbatch.plant.problem import Floats

_ITERATIONS_PER_MEMBER = 100  # a simplex that takes more for each row and variable is cycling
_NEGLIGIBLE_WEIGHT = 1e-12  # in a certificate of infeasibility, relative to the largest


@dataclass(frozen=True, eq=False)
class Vertex:
    """An optimum, in the model's own units.

    A dual or a reduced cost is the gain from raising the limit that binds by 1.
    """

    objective: float
    values: Floats
    duals: Floats
    reduced_costs: Floats


class Glop:
    """Takes and returns figures in the model's own units.

    A row's place is its position in the model. Its id stays the same when others are deleted.
    """

    def __init__(self, model: ModelArrays, row_ids: Ids, scaling: Scaling) -> None:
        self.scaling = scaling
        relaxed = replace(scaling.scaled(model), integer=np.zeros_like(model.integer))
        self._solver = solver.new(
            parameters_pb2.SOLVER_TYPE_GLOP,
            model_proto(relaxed, row_ids),
            parameters_pb2.SolverInitializerProto(),
        )

    def add_rows(self, ids: Ids, rows: Ids, columns: Ids, values: Floats, upper: Floats) -> None:
        """Appends rows with an upper limit. Their entries are sorted, and count rows from 0."""
        scaling, update = self.scaling, ModelUpdateProto()
        first = len(scaling.rows.units)
        scaling.add_rows(rows, columns, values, len(ids))
        limits = scaling.limits(scaling.rows, slice(first, None), np.full(len(ids), -np.inf), upper)
        fill_members(update.new_linear_constraints, ids, *limits)
        scaled = scaling.coefficients(first + rows, columns, values)
        fill_matrix(update.linear_constraint_matrix_updates, ids[rows], columns, scaled)
        self._solver.update(update)

    def delete_rows(self, ids: Ids, kept: Flags) -> None:
        """Deletes the rows with these rising ids. `kept` marks the places of all others."""
        self.scaling.rows = Units(self.scaling.rows.magnitudes[kept])
        self._solver.update(ModelUpdateProto(deleted_linear_constraint_ids=ids.tolist()))

    def set_coefficients(self, ids: Ids, places: Ids, columns: Ids, values: Floats) -> None:
        """Sets entries of the matrix, which are sorted by row and then column."""
        update, scaled = ModelUpdateProto(), self.scaling.coefficients(places, columns, values)
        fill_matrix(update.linear_constraint_matrix_updates, ids, columns, scaled)
        self._solver.update(update)

    def set_limits(
        self, of_rows: bool, ids: Ids, places: Ids, lower: Floats, upper: Floats
    ) -> None:
        """Sets the limits of the rows, or else of the variables, with these rising ids."""
        update = ModelUpdateProto()
        changes = update.linear_constraint_updates if of_rows else update.variable_updates
        units = self.scaling.rows if of_rows else self.scaling.variables
        lower, upper = self.scaling.limits(units, places, lower, upper)
        fill_vector(changes.lower_bounds, ids, lower)
        fill_vector(changes.upper_bounds, ids, upper)
        self._solver.update(update)

    def run(self, settings: dict[str, Any], control: Control | None) -> SolveResultProto:
        """Solves with the given GLOP settings. Raises `Stopped` if the control says to stop."""
        members = len(self.scaling.rows.units) + len(self.scaling.variables.units)
        parameters = parameters_pb2.SolveParametersProto(
            iteration_limit=_ITERATIONS_PER_MEMBER * (members + 10)
        )
        for name, value in settings.items():
            setattr(parameters.glop, name, value)
        solve = partial(
            self._solver.solve,
            parameters,
            model_parameters_pb2.ModelSolveParametersProto(),
            None,
            callback_pb2.CallbackRegistrationProto(),
            None,
        )
        if control is None:
            return solve(None)
        interrupter = SolveInterrupter()
        running = partial(solve, interrupter.pybind_interrupter)
        result = run_until_stopped(running, interrupter.interrupt, control)
        if interrupter.interrupted:
            raise Stopped
        return result

    def vertex(self, result: SolveResultProto) -> Vertex:
        """Returns the optimum in a result."""
        scaling, solution = self.scaling, result.solutions[0]
        primal, dual = solution.primal_solution, solution.dual_solution
        return Vertex(
            primal.objective_value * scaling.money,
            scaling.values(to_array(primal.variable_values)),
            to_array(dual.dual_values) * (scaling.money / scaling.rows.units),
            to_array(dual.reduced_costs) * (scaling.money / scaling.variables.units),
        )

    def certificates(self, result: SolveResultProto) -> list[Floats]:
        """Returns the weights of the rows that, by GLOP's claim, show the model infeasible."""
        found = []
        for ray in result.dual_rays:
            weights = to_array(ray.dual_values)
            weights[np.abs(weights) < _NEGLIGIBLE_WEIGHT * np.abs(weights).max(initial=0)] = 0
            found.append(-weights / self.scaling.rows.units)
        return found
