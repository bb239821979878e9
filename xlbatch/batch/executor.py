"""Runs one function over many tasks, with only a few of them in memory at a time."""

import os
import pickle
import queue
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import islice
from typing import Any, Self, TypeVar

from xlbatch.batch.worker import Failure
from xlbatch.batch.worker_pool import WorkerPool
from xlbatch.control import Watcher

Key = TypeVar("Key")
Task = TypeVar("Task")
Result = TypeVar("Result")

_SECONDS_BETWEEN_STOP_CHECKS = 0.2


class Executor(ABC):
    """Runs tasks on workers. Use it in a `with` block, for one call of `run`.

    A subclass says how a task reaches a worker. Its futures need only `add_done_callback`.
    """

    def run(
        self,
        work: Callable[[Task, Watcher], Result],
        tasks: Iterable[tuple[Key, Task]],
        wants_stop: Callable[[], bool],
    ) -> Iterator[tuple[Key, Result | Failure]]:
        """Calls `work` on each task, and yields the task's key and result as each one finishes.

        Once `wants_stop` returns True, no further task starts, and those under way return their
        best result so far. `work` and the tasks must be picklable.
        """
        waiting = iter(tasks)
        under_way: dict[Any, tuple[Key, bytes]] = {}
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()

        def submit(key: Key, message: bytes) -> None:
            future = self._submit(message)
            under_way[future] = key, message
            future.add_done_callback(finished.put)

        while True:
            if wants_stop():
                if not self._stop():
                    return
            else:
                for key, task in islice(waiting, max(0, self._capacity() - len(under_way))):
                    submit(key, pickle.dumps((work, task)))
            if not under_way:
                return
            with suppress(queue.Empty):
                future = finished.get(timeout=_SECONDS_BETWEEN_STOP_CHECKS)
                key, message = under_way.pop(future)
                if (reply := self._reply(future)) is not None:
                    yield key, pickle.loads(reply)
                elif not wants_stop():
                    submit(key, message)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._close()

    @abstractmethod
    def _capacity(self) -> int:
        """Returns how many tasks may be under way at once, which is at least one."""

    @abstractmethod
    def _submit(self, task: bytes) -> Any:
        """Sends a pickled task to a worker, and returns its future."""

    @abstractmethod
    def _reply(self, future: Any) -> bytes | None:
        """Returns a finished future's pickled result, or None if its task must be sent again."""

    @abstractmethod
    def _stop(self) -> bool:
        """Asks the tasks under way to stop. Returns whether they are still worth waiting for."""

    @abstractmethod
    def _close(self) -> None:
        """Ends the workers, or the connection to them."""


class LocalExecutor(Executor):
    """Runs tasks on up to `jobs` processes of this machine, each started when first needed."""

    def __init__(self, jobs: int) -> None:
        self._jobs, self._pool = jobs, WorkerPool(one_thread_each=jobs > 1)
        self._threads, self._stopping = ThreadPoolExecutor(jobs), threading.Event()

    def _capacity(self) -> int:
        return self._jobs + 2  # so that no worker waits while a result is saved

    def _submit(self, task: bytes) -> Any:
        return self._threads.submit(self._pool.run_task, task, self._stopping.is_set)

    def _reply(self, future: Any) -> bytes:
        return future.result()

    def _stop(self) -> bool:
        self._stopping.set()
        return True

    def _close(self) -> None:
        self._stop()
        self._pool.close()
        self._threads.shutdown()
        self._pool.close()  # one may have started meanwhile


def core_count() -> int:
    """Returns the number of processor cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
