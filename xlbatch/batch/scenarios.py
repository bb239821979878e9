"""Solves scenarios in parallel."""

import time
from collections.abc import Sequence
from dataclasses import replace

from xlbatch.analysis.compare.scenarios import NOT_STARTED, Solved, solve_in_turn, solve_scenario
from xlbatch.batch.executor import Executor, LocalExecutor, core_count
from xlbatch.batch.worker import Failure
from xlbatch.control import Progress, Watcher
from xlbatch.plant.problem import Scenario

_SECONDS_WITHOUT_WORKERS = 2.0  # a few times what it takes to start them


def solve_on(executor: Executor, scenarios: Sequence[Scenario], watcher: Watcher) -> list[Solved]:
    """Solves the scenarios on an executor, closes it, and returns the results in their order."""
    solved = [Solved.without_answer(scenario, NOT_STARTED) for scenario in scenarios]
    with executor:
        results = executor.run(solve_scenario, enumerate(scenarios), watcher.wants_stop)
        for count, (index, result) in enumerate(results, 1):
            scenario = scenarios[index]
            if isinstance(result, Failure):
                solved[index] = Solved.without_answer(scenario, result.reason)
            else:
                solved[index] = replace(result, scenario=scenario)
                task = f"{scenario.name} ({count} of {len(scenarios)} done)"
                watcher.on_progress(Progress(result.answer.profit, result.answer.bound, task))
    return solved


def solve_here_if_quick(scenarios: Sequence[Scenario], watcher: Watcher) -> list[Solved]:
    """Solves scenarios in this process for a short time, and the rest on local workers.

    Small plants are then done sooner than workers could start.
    """
    if core_count() == 1:
        return solve_in_turn(scenarios, watcher)
    deadline = time.perf_counter() + _SECONDS_WITHOUT_WORKERS
    hurried = replace(
        watcher, wants_stop=lambda: watcher.wants_stop() or time.perf_counter() > deadline
    )
    solved: list[Solved] = []
    for scenario in scenarios[:-1]:
        one = solve_scenario(scenario, hurried)
        if one.answer.interrupted and not watcher.wants_stop():
            return solved + solve_on(LocalExecutor(core_count()), scenarios[len(solved) :], watcher)
        solved.append(one)
    return solved + solve_in_turn(scenarios[-1:], watcher)
