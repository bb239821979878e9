"""Printing, the progress line, and Ctrl-C."""

import json
import shutil
import signal
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from xlbatch.control import Progress, Watcher
from xlbatch.errors import Fault

EXIT_STATUS = {"optimal": 0, "feasible": 0, "invalid": 2, "infeasible": 3, "no-solution": 4}
_SECONDS_BETWEEN_UPDATES = 0.2


def tell(*lines: object) -> None:
    """Prints messages to standard error, so that standard output holds only the results."""
    for line in lines:
        print(line, file=sys.stderr)


def warn(warnings: Iterable[Fault]) -> None:
    """Prints each warning to standard error."""
    tell(*(f"Warning: {warning}" for warning in warnings))


def print_json(record: dict[str, Any]) -> None:
    """Prints a record as one line of ASCII JSON."""
    print(json.dumps(record, allow_nan=False), flush=True)


@contextmanager
def interruption() -> Iterator[threading.Event]:
    """Yields an event that the first Ctrl-C sets, so that the work so far can be kept.

    A second Ctrl-C raises KeyboardInterrupt.
    """
    stop = threading.Event()

    def on_interrupt(*_: object) -> None:
        if stop.is_set():
            raise KeyboardInterrupt
        stop.set()

    in_main_thread = threading.current_thread() is threading.main_thread()
    previous = signal.signal(signal.SIGINT, on_interrupt) if in_main_thread else None
    try:
        yield stop
    finally:
        if previous is not None:
            signal.signal(signal.SIGINT, previous)


@contextmanager
def watching() -> Iterator[Watcher]:
    """Yields a Watcher that shows progress in a terminal, and stops the solver at Ctrl-C."""
    done, latest = threading.Event(), [Progress(None, None)]

    def show_progress() -> None:
        started, width = time.perf_counter(), 0
        while not done.wait(_SECONDS_BETWEEN_UPDATES):
            line = f"{time.perf_counter() - started:5.1f} s  {_progress_text(latest[0])}"
            line += "  stopping" if stop.is_set() else "  (Ctrl-C stops and keeps it)"
            line = line[: shutil.get_terminal_size().columns - 1]
            print("\r" + line.ljust(width), end="", file=sys.stderr, flush=True)
            width = len(line)
        print("\r" + " " * width + "\r" if width else "", end="", file=sys.stderr, flush=True)

    progress_thread = threading.Thread(target=show_progress, daemon=True)
    with interruption() as stop:
        if sys.stderr.isatty():
            progress_thread.start()
        try:
            yield Watcher(lambda progress: latest.__setitem__(0, progress), stop.is_set)
        finally:
            done.set()
            if progress_thread.is_alive():
                progress_thread.join()


def _progress_text(progress: Progress) -> str:
    from xlbatch.plant.solution import relative_gap

    task = f"{progress.task}: " if progress.task else ""
    if progress.profit is None:
        return f"{task}looking for a first plan"
    text = f"{task}best profit {progress.profit:,.2f}"
    if progress.bound is not None:
        text += f"  gap {relative_gap(progress.profit, progress.bound):.2%}"
    return text
