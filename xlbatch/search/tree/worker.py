"""A second process that splits boxes of its own, round after round.

Threads would not do, as most of a split's time is spent in Python and in small NumPy calls.
"""

import os
import pickle
import queue
import threading
from dataclasses import replace
from typing import NamedTuple

from xlbatch.child_process import private_pipes
from xlbatch.control import Control
from xlbatch.plant.choice import Design
from xlbatch.search.bounds.cuts import Cut
from xlbatch.search.bounds.design_space import DesignSpace
from xlbatch.search.designs.boxes import Box, Queue
from xlbatch.search.relaxation.branching_rule import BranchingRule
from xlbatch.search.tree.evaluation import Evaluation
from xlbatch.search.tree.incumbents import Incumbent, Incumbents
from xlbatch.search.tree.splitting import Splitting


class Start(NamedTuple):
    """The search as it stands when a worker joins it."""

    space: DesignSpace
    incumbents: Incumbents
    rule: BranchingRule


class Task(NamedTuple):
    """One round's work, and what the others have learnt since the last."""

    boxes: list[Box]
    best: list[Incumbent]  # without their plans
    best_relaxed: float
    cuts: list[Cut]
    effort: float


class Result(NamedTuple):
    """What a worker has learnt in one round."""

    boxes: list[Box]  # its best ones, to be dealt out again
    bound: float  # on those that it keeps
    set_aside: float  # on those that it has dropped
    best: list[Incumbent]
    waiting: list[tuple[Design, float]]  # designs that need a plan in whole numbers, with bounds
    best_relaxed: float
    cuts: list[Cut]


class Worker:
    """Has its own copy of the design space, and its own queue of boxes."""

    def __init__(self, start: Start) -> None:
        self._space, self._incumbents, self._queue = start.space, start.incumbents, Queue()
        self._evaluation = Evaluation(self._space, self._incumbents)
        self._splitting = Splitting(
            self._space, self._queue, self._incumbents, self._evaluation, start.rule
        )

    def work(self, task: Task) -> Result:
        """Splits boxes until the task's effort is spent, or none is left."""
        cuts, incumbents, evaluation = self._space.cuts, self._incumbents, self._evaluation
        for cut in task.cuts:
            cuts.keep(cut)
        for incumbent in task.best:
            incumbents.enter(incumbent)
        for box in task.boxes:
            self._queue.push(box)
        evaluation.best_relaxed = task.best_relaxed
        known_cuts, known_best = cuts.count_so_far, list(incumbents.best)
        self._splitting.spend(task.effort, Control(threads=1))
        return Result(
            self._splitting.best_boxes(shares=1),
            self._queue.bound,
            incumbents.set_aside,
            [incumbent for incumbent in incumbents.best if incumbent not in known_best],
            evaluation.hand_over_waiting(),
            evaluation.best_relaxed,
            cuts.kept_since(known_cuts),
        )


def without_plans(best: list[Incumbent]) -> list[Incumbent]:
    """Returns the incumbents as a worker needs them: only as profits to beat."""
    return [replace(incumbent, plans=[]) for incumbent in best]


def _serve() -> None:
    requests, replies = private_pipes()
    messages: queue.SimpleQueue[Start | Task] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                messages.put(pickle.load(requests))
        finally:
            os._exit(0)  # the parent has gone, perhaps in the middle of a round

    threading.Thread(target=listen, daemon=True).start()
    try:
        start = messages.get()
        assert isinstance(start, Start)
        worker = Worker(start)
        while isinstance(task := messages.get(), Task):
            pickle.dump(worker.work(task), replies)
            replies.flush()
    finally:
        os._exit(1)


if __name__ == "__main__":
    from xlbatch.search.tree import worker  # so that the messages' classes have their true names

    worker._serve()
