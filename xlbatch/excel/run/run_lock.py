"""Allows one run at a time, and lets the Stop button end it.

Excel's status bar and settings serve all its workbooks, so there is one lock for each user. The
operating system frees the lock however the process ends.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from xlbatch.errors import XlbatchError
from xlbatch.excel.system.desktop import state_folder

_SECONDS_BETWEEN_LOOKS = 0.1


class AlreadyRunning(XlbatchError):
    """Another process holds the run lock."""

    def __init__(self) -> None:
        super().__init__("xlbatch is already at work. Wait for it, or click Stop.")


@contextmanager
def hold_run_lock() -> Iterator[Callable[[], bool]]:
    """Holds the lock, and gives a function that tells whether Stop has been clicked.

    That function is quick enough to call in a solver's loop.
    """
    lock = FileLock(state_folder() / "run.lock")
    try:
        lock.acquire(blocking=False)
    except Timeout:
        raise AlreadyRunning from None
    flag = _StopFlag(_flag_path())
    try:
        flag.path.unlink(missing_ok=True)
        yield flag.is_raised
    finally:
        lock.release()


def request_stop() -> None:
    """Asks the run that holds the lock to stop, and to keep its best plan."""
    _flag_path().touch()


def _flag_path() -> Path:
    return state_folder() / "stop"


class _StopFlag:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._raised = False
        self._next_look = 0.0

    def is_raised(self) -> bool:
        if not self._raised and (now := time.monotonic()) >= self._next_look:
            self._next_look = now + _SECONDS_BETWEEN_LOOKS
            if self.path.exists():
                self._raised = True
        return self._raised
