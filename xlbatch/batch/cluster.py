"""Runs tasks on a Dask cluster. All that a task needs is sent with it, as bytes.

A Dask worker runs each task in a separate process. So its threads really run in parallel, and a
workbook that crashes ends neither the worker nor its other tasks.
"""

import logging
import math
import os
import pickle
import pkgutil
import sys
import time
import uuid
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

from xlbatch import installed
from xlbatch.batch.cluster_workers import VERSION_NAME, ClusterWorkers
from xlbatch.batch.executor import Executor
from xlbatch.batch.worker import Failure
from xlbatch.batch.worker_pool import WorkerPool
from xlbatch.errors import XlbatchError
from xlbatch.version import VERSION

_SECONDS_TO_CONNECT = 5
_SECONDS_TO_STOP = 5.0  # a task with no worker to run on never answers

_pool = WorkerPool(one_thread_each=True)  # on a worker


class ClusterExecutor(Executor):
    """Runs at most `jobs` tasks at a time on a cluster. `tell` shows a message to the user."""

    def __init__(self, address: str, jobs: int | None, tell: Callable[[str], None]) -> None:
        try:
            from distributed import Client, Event
        except ImportError:
            raise XlbatchError(f"--scheduler needs Dask. {_how_to_get_dask()}") from None
        _silence_dask()
        self._address, self._jobs = address, jobs
        try:
            self._client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise XlbatchError(
                f"No Dask scheduler answers at {address} ({error}). Start one with "
                "`dask scheduler`, and give the address that it prints, such as tcp://host:8786."
            ) from None
        self._check_scheduler()
        self._workers = ClusterWorkers(self._client, address, VERSION, tell)
        self._stop_event = Event(f"xlbatch-stop-{uuid.uuid4().hex}", self._client)
        self._stopped = math.inf
        self._allowed: dict[Any, set[str]] = {}  # the workers that may run each task under way

    def _check_scheduler(self) -> None:
        """The scheduler unpickles each task too, and so needs xlbatch."""
        try:
            self._client.run_on_scheduler(pkgutil.resolve_name, VERSION_NAME)
        except ImportError:
            self._close()
            raise XlbatchError(
                f"The Dask scheduler at {self._address} does not have xlbatch. "
                f"Install xlbatch {VERSION} there, and start it again."
            ) from None

    def _capacity(self) -> int:
        with self._reporting_loss():
            usable = self._workers.usable()
            for future, allowed in self._allowed.items():
                if usable and allowed.isdisjoint(usable) and not future.done():
                    future.cancel()  # `_reply` then has it sent to the workers that there are now
        return self._jobs or 2 * sum(usable.values()) + 1

    def _submit(self, task: bytes) -> Any:
        with self._reporting_loss(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            allowed = set(self._workers.usable())
            future = self._client.submit(
                _run_on_worker,
                task,
                self._stop_event.name,
                key=f"xlbatch-{uuid.uuid4().hex}",
                workers=allowed or {self._address},  # with no worker yet, an address that none has,
            )
        self._allowed[future] = allowed
        return future

    def _reply(self, future: Any) -> bytes | None:
        from distributed import KilledWorker

        try:
            with self._reporting_loss():
                if future.cancelled() and self._client.status == "running":
                    return None
                return future.result()
        except KilledWorker:
            return pickle.dumps(Failure("Several Dask workers were lost while they solved it."))
        except XlbatchError:
            raise
        except Exception as error:
            raise XlbatchError(
                f"The cluster could not run xlbatch ({type(error).__name__}: {error}). Install "
                f"xlbatch {VERSION} where the scheduler and each worker run."
            ) from None
        finally:
            del self._allowed[future]
            future.release()

    def _stop(self) -> bool:
        if self._stopped == math.inf:
            self._stopped = time.monotonic()
            with self._reporting_loss():
                self._stop_event.set()
        return time.monotonic() - self._stopped < _SECONDS_TO_STOP

    def _close(self) -> None:
        with suppress(Exception):  # the scheduler may be gone
            self._client.close(timeout=_SECONDS_TO_CONNECT)

    @contextmanager
    def _reporting_loss(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if self._client.status == "running" and not isinstance(error, OSError | CancelledError):
                raise
            raise XlbatchError(
                f"The Dask scheduler at {self._address} was lost. Start it again, and repeat "
                "the command."
            ) from None


def _run_on_worker(task: bytes, stop_event: str) -> bytes:
    from distributed import Event

    return _pool.run_task(task, Event(stop_event).is_set)


def _silence_dask() -> None:
    """Dask logs with tracebacks, and some of its loggers have a level of their own."""
    if not os.environ.get("XLBATCH_DEBUG"):
        for name in list(logging.root.manager.loggerDict):
            if name.partition(".")[0] in ("distributed", "tornado"):
                logging.getLogger(name).setLevel(logging.CRITICAL + 1)


def _how_to_get_dask() -> str:
    if installed.kind() == "pip":
        return f'Run: "{sys.executable}" -m pip install distributed'
    return 'In a clone of xlbatch, run: uv tool install --reinstall ".[cluster]"'
