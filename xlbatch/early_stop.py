"""Tells when a solve has stopped gaining, for workbooks whose Stop early is Yes."""

import threading
from bisect import bisect_right
from collections.abc import Callable

from xlbatch.control import Progress, Watcher
from xlbatch.plant.solution import relative_gap

# A solve may stop after so many seconds once its gap is at most so large.
_LEAST_SECONDS = ((3.0, 1e-4), (10.0, 1e-2), (40.0, float("inf")))
_PROFIT_GAIN = 1e-4  # over the last half of the time: less than this, the plan has stopped gaining
_GAP_LEFT = 0.75  # of the gap at half the time: more than this, no proof is near


class EarlyStop:
    """Follows a solve's progress. `elapsed` gives its seconds so far."""

    def __init__(self, watcher: Watcher, elapsed: Callable[[], float]) -> None:
        self._watcher, self._elapsed, self._lock = watcher, elapsed, threading.Lock()
        self._history: list[tuple[float, float, float]] = []  # seconds, profit and gap
        self.has_stopped = False

    @property
    def watcher(self) -> Watcher:
        """Returns the watcher to solve with. It also stops when the user's own does."""
        return Watcher(self._note, lambda: self._watcher.wants_stop() or self._is_time_to_stop())

    def _note(self, now: Progress) -> None:
        if now.profit is not None and now.bound is not None:
            with self._lock:
                gap = relative_gap(now.profit, now.bound)
                self._history.append((self._elapsed(), now.profit, gap))
        self._watcher.on_progress(now)

    def _is_time_to_stop(self) -> bool:
        seconds = self._elapsed()
        if self.has_stopped or seconds < _LEAST_SECONDS[0][0]:
            return self.has_stopped
        with self._lock:
            half = bisect_right(self._history, seconds / 2, key=lambda entry: entry[0])
            if not half:
                return False
            (_, old_profit, old_gap), (_, profit, gap) = self._history[half - 1], self._history[-1]
        has_waited = any(seconds >= least and gap <= most for least, most in _LEAST_SECONDS)
        is_gaining = relative_gap(old_profit, profit) > _PROFIT_GAIN or gap < _GAP_LEFT * old_gap
        self.has_stopped = has_waited and not is_gaining
        return self.has_stopped
