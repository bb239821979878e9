"""Runs SCIP in a process of its own, so that a large solve can be stopped.

SCIP notices a request to stop only between the nodes of its search, and the first node of a large
model can take minutes. Its own Ctrl-C handler acts sooner, but takes the signal from Python and
prints to standard output, so it needs a separate process. Even that handler cannot break into the
loading of the model, or into an LP. So if SCIP has found no solution yet, the process is killed.
"""

import math
import os
import pickle
import re
import signal
import threading
import time
from contextlib import suppress
from typing import Any

from ortools.math_opt import result_pb2
from ortools.math_opt.model_pb2 import ModelProto
from ortools.math_opt.parameters_pb2 import SolveParametersProto
from ortools.math_opt.result_pb2 import SolveResultProto

from xlbatch.child_process import private_pipes, start_python
from xlbatch.errors import XlbatchError
from xlbatch.linear.scip import Log, Scip

_SECONDS_TO_STOP = 1.0  # before a SCIP that has no solution is killed
# A line of SCIP's log that reports a solution, or a row of its table with a primal bound.
_SOLUTION_IN_LOG = re.compile(r"feasible solution|\d[ *]*\|[^|]*\|[^|]*$")


class ScipProcess:
    """Has the same arguments and methods as `Scip`, but solves in a child process.

    The child ends when its standard input closes, so it also ends if this process is killed.
    """

    def __init__(
        self, model: ModelProto, parameters: SolveParametersProto, log: Log, *more: Any
    ) -> None:
        self._request, self._log = (model, parameters, *more), log
        self._no_bound = math.inf if model.objective.maximize else -math.inf
        self._can_be_told = self._has_solution = self._is_killed = False
        self._asked_to_stop = math.inf
        self._child = start_python(__name__)

    def solve(self) -> SolveResultProto:
        """Sends the model to the child, passes on its log, and returns its result."""
        assert self._child.stdin and self._child.stdout
        with suppress(EOFError, OSError, pickle.UnpicklingError), self._child:
            pickle.dump(self._request, self._child.stdin)
            self._child.stdin.flush()
            self._can_be_told = True
            while isinstance(message := pickle.load(self._child.stdout), list):
                self._has_solution |= any(map(_SOLUTION_IN_LOG.search, message))
                self._log(message)
            if isinstance(message, XlbatchError):
                raise message
            return SolveResultProto.FromString(message)
        if not self._is_killed:
            raise XlbatchError("SCIP ended without an answer. It may have run out of memory.")
        result = SolveResultProto()
        result.termination.reason = result_pb2.TERMINATION_REASON_NO_SOLUTION_FOUND
        result.termination.limit = result_pb2.LIMIT_INTERRUPTED
        result.termination.objective_bounds.dual_bound = self._no_bound
        result.termination.objective_bounds.primal_bound = -self._no_bound
        return result

    def interrupt(self) -> None:
        """Tells SCIP to stop and return its best solution. Call it until `solve` returns."""
        self._asked_to_stop = min(self._asked_to_stop, time.monotonic())
        if self._can_be_told and self._child.stdin:
            self._can_be_told = False
            with suppress(OSError, ValueError):  # it has just finished
                self._child.stdin.write(b"!")
                self._child.stdin.flush()
        if not self._has_solution and time.monotonic() > self._asked_to_stop + _SECONDS_TO_STOP:
            self.kill()

    def kill(self) -> None:
        """Ends SCIP at once. `solve` then returns no solution and no bound."""
        self._is_killed = True
        self._child.kill()


def _serve() -> None:
    requests, replies = private_pipes()

    def reply(message: object) -> None:
        try:
            pickle.dump(message, replies)
            replies.flush()
        except OSError:  # nobody is waiting any more
            os._exit(1)

    model, parameters, *more = pickle.load(requests)
    parameters.gscip.bool_params["misc/catchctrlc"] = True
    scip = Scip(model, parameters, reply, *more)

    def solve() -> None:
        try:
            reply(scip.solve().SerializeToString())
        except XlbatchError as error:
            reply(error)
        finally:
            os._exit(0)

    # Python's handler gets the signal only while SCIP's is not installed. It is then sent again.
    missed = threading.Event()
    signal.signal(signal.SIGINT, lambda *_: missed.set())
    threading.Thread(target=solve).start()
    if requests.read(1):
        scip.interrupt()
        signal.raise_signal(signal.SIGINT)
        while missed.is_set():
            missed.clear()
            time.sleep(0.05)
            signal.raise_signal(signal.SIGINT)
        requests.read(1)
    os._exit(1)  # the parent has gone


if __name__ == "__main__":
    _serve()
