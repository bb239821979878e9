"""One call of SCIP, in this process."""

import ctypes
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path

import ortools
from ortools.math_opt import callback_pb2, parameters_pb2
from ortools.math_opt.core.python import solver
from ortools.math_opt.model_parameters_pb2 import ModelSolveParametersProto
from ortools.math_opt.model_pb2 import ModelProto
from ortools.math_opt.parameters_pb2 import SolveParametersProto
from ortools.math_opt.result_pb2 import SolveResultProto
from ortools.util.python.solve_interrupter import SolveInterrupter
from pybind11_abseil.status import StatusNotOk

from xlbatch.errors import XlbatchError

Log = Callable[[list[str]], None]


class ScipError(XlbatchError):
    """SCIP gave up on a model. The argument is its own reason."""

    def __str__(self) -> str:
        return (
            "SCIP could not solve the model. Use the solver auto, and check the inputs for figures "
            f"that are very much larger or smaller than the others of their kind. ({self.args[0]})"
        )


class Scip:
    """One solve. SCIP notices `interrupt` only between nodes, which suits a small model."""

    def __init__(
        self,
        model: ModelProto,
        parameters: SolveParametersProto,
        log: Log,
        hints: ModelSolveParametersProto,
    ) -> None:
        _silence_error_printing()
        interrupter = SolveInterrupter()
        self.interrupt = interrupter.interrupt
        self._solve = partial(
            solver.solve,
            model,
            parameters_pb2.SOLVER_TYPE_GSCIP,
            parameters_pb2.SolverInitializerProto(),
            parameters,
            hints,
            log,
            callback_pb2.CallbackRegistrationProto(),
            None,
            interrupter.pybind_interrupter,
        )

    def solve(self) -> SolveResultProto:
        """Runs SCIP, and returns its result. Raises ScipError if it gives up."""
        try:
            return self._solve()
        except StatusNotOk as error:
            raise ScipError(str(error)) from error


def scip_library() -> ctypes.CDLL | None:
    """Returns the SCIP library that OR-Tools has loaded, if it is a separate file."""
    paths = sorted(Path(ortools.__file__).parent.glob(".libs/*scip*"))
    return ctypes.CDLL(str(paths[0])) if paths else None


@cache
def _silence_error_printing() -> None:
    """SCIP prints two harmless ERROR lines at the start of each solve that can be interrupted.

    Real errors still arrive as exceptions.
    """
    with suppress(OSError, AttributeError):
        if library := scip_library():
            library.SCIPmessageSetErrorPrinting(None, None)
