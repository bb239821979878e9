"""Waits for a solver, and still responds to Ctrl-C and the Stop button."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from xlbatch.control import Control

LONG_SOLVE_ROWS = 2000  # a smaller model is solved before anyone would wish to stop it
_POLL_SECONDS = 0.05

Result = TypeVar("Result")


def run_until_stopped(
    solve: Callable[[], Result],
    interrupt: Callable[[], None],
    control: Control,
    kill: Callable[[], None] | None = None,
) -> Result:
    """Returns the result of `solve`, and calls `interrupt` if `control` says to stop first.

    `solve` runs in another thread, because Python handles no signal while the main thread is in
    compiled code. After KeyboardInterrupt the result is not wanted, so `kill` is called if the
    solver has a quicker way to end.
    """
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(solve)

        def end(by: Callable[[], None]) -> None:
            # More than once, as a solver that is still starting up may miss the call.
            while not running.done():
                by()
                wait([running], _POLL_SECONDS)

        try:
            while not wait([running], _POLL_SECONDS).done and not control.should_stop():
                pass
            end(interrupt)
        finally:
            end(kill or interrupt)
    return running.result()
