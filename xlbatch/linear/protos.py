"""Fills and reads MathOpt's messages, which is many times quicker than its expression objects."""

from typing import Any

import numpy as np
from ortools.math_opt import model_pb2

from xlbatch.linear.arrays import ModelArrays
from xlbatch.linear.model import Ids
from xlbatch.plant.problem import Floats


def model_proto(model: ModelArrays, row_ids: Ids) -> model_pb2.ModelProto:
    """Returns the model as MathOpt's message, with the given rising ids for its rows."""
    proto, variable_ids = model_pb2.ModelProto(), np.arange(len(model.lower))
    fill_members(proto.variables, variable_ids, model.lower, model.upper)
    fill_members(proto.linear_constraints, row_ids, model.row_lower, model.row_upper)
    proto.variables.integers.extend(model.integer.tolist())
    proto.objective.maximize = True
    proto.objective.offset = model.offset
    fill_vector(proto.objective.linear_coefficients, variable_ids, model.objective)
    fill_matrix(proto.linear_constraint_matrix, row_ids[model.rows], model.columns, model.values)
    return proto


def fill_members(members: Any, ids: Ids, lower: Floats, upper: Floats) -> None:
    """Copies rising ids, and their limits, into a message's variables or rows."""
    members.ids.extend(ids.tolist())
    members.lower_bounds.extend(lower.tolist())
    members.upper_bounds.extend(upper.tolist())


def fill_vector(vector: Any, ids: Ids, values: Floats | Ids) -> None:
    """Copies rising ids, and their values, into a message's vector."""
    vector.ids.extend(ids.tolist())
    vector.values.extend(values.tolist())


def fill_matrix(matrix: Any, rows: Ids, columns: Ids, values: Floats) -> None:
    """Copies entries, sorted by row and then column, into a message's matrix."""
    matrix.row_ids.extend(rows.tolist())
    matrix.column_ids.extend(columns.tolist())
    matrix.coefficients.extend(values.tolist())


def to_array(vector: Any) -> Floats:
    """Returns the values of a message's vector. The vector must list every id."""
    return np.array(vector.values[:], float)
