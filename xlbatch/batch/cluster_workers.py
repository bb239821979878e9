"""Finds out which of a Dask cluster's workers have this version of xlbatch.

A worker without xlbatch dies when it unpickles one of our tasks. So each worker is first asked for
its version, by a task that needs only Python's standard library.
"""

import math
import pkgutil
import time
from collections.abc import Callable
from typing import Any

from xlbatch.errors import XlbatchError

VERSION_NAME = "xlbatch.version:VERSION"
_SECONDS_BETWEEN_COUNTS = 2.0  # workers may come and go
_SECONDS_FOR_A_USABLE_ONE = 30.0  # to join, or to be restarted, while all the others are unusable


class ClusterWorkers:
    """Follows the workers as they come and go, and tells the user of those that it cannot use."""

    def __init__(
        self, client: Any, address: str, version: str, tell: Callable[[str], None]
    ) -> None:
        self._client, self._address, self._version, self._tell = client, address, version, tell
        self._threads: dict[str, int] | None = None  # of each worker, by its address
        self._counted = -math.inf
        self._questions: dict[str, Any] = {}  # the futures of the versions that are not yet known
        self._is_usable: dict[str, bool] = {}
        self._last_with_candidate = time.monotonic()

    def usable(self) -> dict[str, int]:
        """Returns the threads of each usable worker, by its address. It waits for no worker.

        Raises XlbatchError if the cluster has had only unusable workers for some time.
        """
        if time.monotonic() - self._counted > _SECONDS_BETWEEN_COUNTS:
            self._count()
        threads = self._threads or {}
        for worker in threads.keys() - self._is_usable.keys():
            self._check(worker)
        if not threads or any(self._is_usable.get(worker, True) for worker in threads):
            self._last_with_candidate = time.monotonic()
        elif time.monotonic() - self._last_with_candidate >= _SECONDS_FOR_A_USABLE_ONE:
            raise XlbatchError(
                f"No Dask worker has this version of xlbatch. Install {self._version} on each "
                "worker, start the workers again, and repeat the command."
            )
        return {worker: count for worker, count in threads.items() if self._is_usable.get(worker)}

    def _count(self) -> None:
        threads = self._client.nthreads()
        if not threads and self._threads != {}:
            self._tell(f"Waiting for a worker. Start one with: dask worker {self._address}")
        self._threads, self._counted = threads, time.monotonic()
        for gone in self._is_usable.keys() - threads.keys():
            del self._is_usable[gone]  # it may come back at the same address, with another version

    def _check(self, worker: str) -> None:
        """Asks a worker for its version, or reads its answer if that has come."""
        if worker not in self._questions:
            self._questions[worker] = self._client.submit(
                pkgutil.resolve_name, VERSION_NAME, workers=[worker], pure=False, priority=1
            )
        if (question := self._questions[worker]).status not in ("finished", "error"):
            return
        try:
            error = question.exception(timeout=_SECONDS_BETWEEN_COUNTS)
            found = None if error else question.result(timeout=_SECONDS_BETWEEN_COUNTS)
        except TimeoutError:  # the worker was lost just after it answered
            return
        self._is_usable[worker] = found == self._version
        del self._questions[worker]
        if found != self._version:
            fault = f"cannot load xlbatch ({error})" if error else f"has xlbatch {found}"
            self._tell(
                f"Warning: The Dask worker at {worker} is not used, because it {fault}. "
                f"Install xlbatch {self._version} there."
            )
