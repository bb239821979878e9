"""Stop early ends a solve that has stopped gaining, and no other."""

from dataclasses import replace

import pytest

from tests.support.cases import load_case
from xlbatch import early_stop
from xlbatch.control import Control, Progress, Watcher
from xlbatch.early_stop import EarlyStop
from xlbatch.solving import solve_problem


def stops_at(progress_at):
    """Returns the second at which a solve with this progress is stopped, or None."""
    clock = [0]
    watcher = EarlyStop(Watcher(), lambda: clock[0]).watcher
    for clock[0] in range(1, 121):
        watcher.on_progress(Progress(*progress_at(clock[0])))
        if watcher.wants_stop():
            return clock[0]
    return None


@pytest.mark.parametrize(
    ("progress_at", "second"),
    [
        (lambda t: (1e6, 1e6 + 50), 3),
        (lambda t: (1e6, 1e6 + 5000), 10),
        (lambda t: (1e6, 1.2e6), 40),
        (lambda t: (1e6, 1e6 + 5000 / t), None),  # the gap still halves as the time doubles
        (lambda t: (1e6 + 30 * t, 1.2e6), None),  # the plan still gains
        (lambda t: (1e6 + 30 * min(t, 30), 1.01e6), 54),
        (lambda t: (None, 1e6), None),
    ],
)
def test_when_it_stops(progress_at, second):
    assert stops_at(progress_at) == second


@pytest.mark.parametrize("stop_early", [False, True])
def test_only_a_workbook_that_asks_for_it_is_stopped(stop_early, monkeypatch):
    monkeypatch.setattr(early_stop, "_LEAST_SECONDS", ((0.0, 1.0),))
    monkeypatch.setattr(early_stop, "_PROFIT_GAIN", 10)
    monkeypatch.setattr(early_stop, "_GAP_LEFT", 0)
    monkeypatch.setattr(early_stop, "bisect_right", lambda history, *_, key: len(history))
    problem = load_case("oleoresins").problem
    problem = replace(problem, settings=replace(problem.settings, stop_early=stop_early))
    answer = solve_problem(problem, "auto", Control())
    assert answer.status == ("feasible" if stop_early else "optimal")
    assert (answer.stopped_early, answer.interrupted) == (stop_early, False)
