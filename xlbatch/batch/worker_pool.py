"""Worker processes that are reused. Each runs one task at a time, so a crash loses no other task.

The ready-made pools do not fit. In the standard library's and in loky, one dead process breaks
every task under way, and a task cannot be told to stop and return its best plan. A Dask worker may
not start a multiprocessing pool. Using Dask alone would add its start-up time and its packages to
every batch.
"""

import pickle
import queue
import signal
import subprocess
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import IO, cast

from xlbatch.batch.worker import STOP, Failure, receive, send
from xlbatch.child_process import start_python

_SECONDS_BETWEEN_STOP_CHECKS = 0.25
_ATTEMPTS = 2  # a worker may have been killed through no fault of its task


class WorkerPool:
    """Keeps one worker process for each thread that is calling `run_task`."""

    def __init__(self, one_thread_each: bool) -> None:
        self._defaults = {"OPENBLAS_NUM_THREADS": "1"}
        if one_thread_each:  # several workers fill the cores already
            self._defaults["XLBATCH_THREADS"] = "1"
        self._idle: queue.LifoQueue[_WorkerProcess] = queue.LifoQueue()
        self._all: set[_WorkerProcess] = set()

    def run_task(self, task: bytes, wants_stop: Callable[[], bool]) -> bytes:
        """Runs a pickled (function, argument) pair, and returns its pickled result or Failure."""
        for attempt in range(_ATTEMPTS):
            if wants_stop():
                return pickle.dumps(Failure("Stopped before it was solved."))
            process = self._take(fresh=attempt > 0)
            try:
                reply = process.run_task(task, wants_stop)
            except BaseException:
                self._end(process)
                raise
            if reply is not None:
                self._idle.put(process)
                return reply
            ending = self._end(process)
        reason = f"The process that solved it crashed twice ({ending}). Memory may have run out."
        return pickle.dumps(Failure(reason))

    def close(self) -> None:
        """Ends all the worker processes, also those that are busy."""
        for process in list(self._all):
            self._end(process)

    def _take(self, fresh: bool) -> "_WorkerProcess":
        with suppress(queue.Empty):
            if not fresh:
                return self._idle.get_nowait()
        process = _WorkerProcess(self._defaults)
        self._all.add(process)
        return process

    def _end(self, process: "_WorkerProcess") -> str:
        self._all.discard(process)
        return process.end()


class _WorkerProcess:
    def __init__(self, defaults: dict[str, str]) -> None:
        self._child = start_python("xlbatch.batch.worker", show_errors=True, defaults=defaults)
        self._requests = cast(IO[bytes], self._child.stdin)
        self._replies: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    def run_task(self, task: bytes, wants_stop: Callable[[], bool]) -> bytes | None:
        """Returns the worker's reply, or None if the process died."""
        self._send(task)
        told = False
        while True:
            with suppress(queue.Empty):
                return self._replies.get(timeout=_SECONDS_BETWEEN_STOP_CHECKS)
            if not told and (told := wants_stop()):
                self._send(STOP)

    def end(self) -> str:
        """Ends the process, and returns its exit status or signal in words."""
        with suppress(OSError, ValueError):
            self._requests.close()
        with suppress(subprocess.TimeoutExpired):
            self._child.wait(timeout=1)
        self._child.kill()
        status = self._child.wait()
        return (status < 0 and signal.strsignal(-status)) or f"exit status {status}"

    def _send(self, message: bytes) -> None:
        with suppress(OSError, ValueError):  # `_listen` reports its death
            send(self._requests, message)

    def _listen(self) -> None:
        with cast(IO[bytes], self._child.stdout) as pipe:
            while (reply := receive(pipe)) is not None:
                self._replies.put(reply)
                del reply
        self._replies.put(None)
