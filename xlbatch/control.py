"""How long a solve may run, when it is good enough, and who is watching it."""

import math
import os
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple


class Progress(NamedTuple):
    """The best profit and bound so far. `task` names the part of a job that has several."""

    profit: float | None
    bound: float | None
    task: str = ""


@dataclass(frozen=True)
class Watcher:
    """Follows a solve for a terminal, a status bar or a script.

    Both functions may be called often, and from any thread.
    """

    on_progress: Callable[[Progress], None] = lambda progress: None
    wants_stop: Callable[[], bool] = lambda: False

    def of_task(self, task: str) -> "Watcher":
        """Returns a watcher whose reports name this part of the job."""
        return replace(self, on_progress=lambda now: self.on_progress(now._replace(task=task)))


class Stopped(Exception):
    """A long LP was broken off, at the time limit or at the user's wish."""


def usable_cores() -> int:
    """Returns how many threads one solve may use: XLBATCH_THREADS, or else one for each core."""
    if (wanted := os.environ.get("XLBATCH_THREADS", "")).isdecimal():
        return max(1, int(wanted))
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@dataclass(frozen=True)
class Control:
    """The limits of one solve. Its clock starts when it is made."""

    time_limit: float = math.inf
    gap: float = 0.0
    watcher: Watcher = field(default_factory=Watcher)
    started: float = field(default_factory=time.perf_counter)
    threads: int = field(default_factory=usable_cores)

    @property
    def elapsed(self) -> float:
        """Returns the seconds since the clock started."""
        return time.perf_counter() - self.started

    @property
    def remaining(self) -> float:
        """Returns the seconds that are left."""
        return max(0.0, self.time_limit - self.elapsed)

    def should_stop(self) -> bool:
        """Tells whether the time is up, or the user has asked to stop."""
        return self.elapsed >= self.time_limit or self.watcher.wants_stop()

    def part(self, seconds: float = math.inf, gap: float = 0.0) -> "Control":
        """Returns the limits for one step of this solve. It ends with it, and reports nothing."""
        silent = Watcher(wants_stop=self.watcher.wants_stop)
        return Control(min(seconds, self.remaining), gap, silent, threads=self.threads)
