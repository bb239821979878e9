"""Runs the parts of one solve side by side. The solvers' compiled code leaves Python free."""

import sys
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import TypeVar

from xlbatch.control import Control

Result = TypeVar("Result")

# Python's own 5 ms would hold up a thread after each short LP for longer than the LP took.
_SWITCH_SECONDS = 2e-4


def side_by_side(jobs: Sequence[Callable[[Control], Result]], control: Control) -> list[Result]:
    """Returns each job's result, in the order of the jobs. The first runs in this thread.

    The jobs must not depend on each other, so that the results do not depend on the clock.
    """
    if control.threads == 1 or len(jobs) == 1:
        return [job(control) for job in jobs]
    given_up = threading.Event()
    watcher = replace(
        control.watcher, wants_stop=lambda: given_up.is_set() or control.watcher.wants_stop()
    )
    shared = replace(control, watcher=watcher, threads=1)
    usual = sys.getswitchinterval()
    sys.setswitchinterval(_SWITCH_SECONDS)
    with ThreadPoolExecutor(control.threads - 1) as pool:
        try:
            others = [pool.submit(job, shared) for job in jobs[1:]]
            return [jobs[0](shared), *(other.result() for other in others)]
        finally:
            given_up.set()  # after an error or Ctrl-C, the other jobs must end too
            sys.setswitchinterval(max(usual, 5e-3) if usual <= _SWITCH_SECONDS else usual)
