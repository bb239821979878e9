"""A worker process: it does one task after another, and ends when its parent does.

Messages are pickled bytes, over its standard input and output.
"""

import os
import pickle
import queue
import threading
import traceback
from typing import IO, NamedTuple

from xlbatch.child_process import private_pipes
from xlbatch.control import Watcher
from xlbatch.errors import XlbatchError
from xlbatch.installed import library_error

STOP = b"stop"


class Failure(NamedTuple):
    """Why a task has no result.

    `reason` may be written into a workbook. `detail` may not, as it can name a path on this
    machine.
    """

    reason: str
    detail: str = ""

    def __str__(self) -> str:
        return f"{self.reason} {self.detail}".rstrip()


def send(pipe: IO[bytes], message: bytes) -> None:
    """Writes one message to a pipe."""
    pickle.dump(message, pipe)
    pipe.flush()


def receive(pipe: IO[bytes]) -> bytes | None:
    """Returns the next message from a pipe, or None once the other side has closed it."""
    try:
        return pickle.load(pipe)
    except (EOFError, OSError, pickle.UnpicklingError):
        return None


def serve() -> None:
    """Runs the tasks that arrive on standard input, until that is closed."""
    requests, replies = private_pipes()
    tasks: queue.SimpleQueue[tuple[bytes, threading.Event]] = queue.SimpleQueue()

    def listen() -> None:
        stop = threading.Event()
        while (message := receive(requests)) is not None:
            if message == STOP:
                stop.set()
            else:
                stop = threading.Event()
                tasks.put((message, stop))
        os._exit(0)  # even in the middle of a solve

    threading.Thread(target=listen, daemon=True).start()
    while True:
        reply = _reply(*tasks.get())
        try:
            send(replies, reply)
        except OSError:
            os._exit(0)


def _reply(message: bytes, stop: threading.Event) -> bytes:
    try:
        work, task = pickle.loads(message)
        return pickle.dumps(work(task, Watcher(wants_stop=stop.is_set)))
    except XlbatchError as error:
        return pickle.dumps(Failure(str(error)))
    except Exception as error:
        if os.environ.get("XLBATCH_DEBUG"):
            traceback.print_exc()
        if broken := library_error(error):
            return pickle.dumps(Failure("A library could not be loaded.", str(broken)))
        reason = f"xlbatch failed unexpectedly ({type(error).__name__})."
        return pickle.dumps(Failure(reason, str(error)))


if __name__ == "__main__":
    # Imported by its own name, so that a pickled Failure names a class that the parent knows.
    from xlbatch.batch import worker

    worker.serve()
