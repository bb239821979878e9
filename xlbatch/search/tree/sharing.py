"""Shares a long search's boxes among worker processes.

Work goes in rounds. The best boxes of all are dealt out, each process spends the same counted
effort on its own, and then they pool their designs and cuts. The clock plays no part in that, so
the same input still gives the same answer.
"""

import math
import pickle
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial

from xlbatch.child_process import start_python
from xlbatch.control import Control
from xlbatch.linear.waiting import run_until_stopped
from xlbatch.search.bounds.cuts import Cut
from xlbatch.search.bounds.design_space import DesignSpace
from xlbatch.search.designs.boxes import Queue
from xlbatch.search.tree import worker
from xlbatch.search.tree.evaluation import Evaluation
from xlbatch.search.tree.incumbents import Incumbents
from xlbatch.search.tree.splitting import Splitting
from xlbatch.search.tree.worker import Result, Start, Task, without_plans

_MOST_WORKERS = 5  # each takes about 200 MB
# In effort. A short search is over before the first. Python starts up between the two.
_STARTED_AT, _JOINED_AT = 700.0, 1300.0


class WorkerProcess:
    """The parent's end of the pipes to one worker."""

    def __init__(self) -> None:
        self._child = start_python(worker.__name__, defaults={"OPENBLAS_NUM_THREADS": "1"})

    def send(self, message: Start | Task) -> None:
        """Sends a message. If the worker has ended, the next `receive` shows that."""
        assert self._child.stdin
        with suppress(OSError):
            pickle.dump(message, self._child.stdin)
            self._child.stdin.flush()

    def receive(self, control: Control) -> Result | None:
        """Waits for the round's result. None means that the worker has failed, or was stopped."""
        assert self._child.stdout
        read = partial(pickle.load, self._child.stdout)
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            return run_until_stopped(read, self._child.kill, control)
        return None

    def close(self) -> None:
        """Ends the worker."""
        self._child.kill()
        with suppress(OSError):
            self._child.communicate()


class _Share:
    """What the parent knows of one worker."""

    def __init__(self) -> None:
        self.process = WorkerProcess()
        self.bound = -math.inf  # on the boxes that the worker holds
        self.cuts: list[Cut] = []  # that it has yet to get


class Sharing:
    """Starts workers once a search has proved long, and deals out its boxes."""

    def __init__(
        self,
        space: DesignSpace,
        queue: Queue,
        incumbents: Incumbents,
        evaluation: Evaluation,
        splitting: Splitting,
    ) -> None:
        self._space, self._queue, self._incumbents = space, queue, incumbents
        self._evaluation, self._splitting = evaluation, splitting
        self._shares: list[_Share] = []
        self._has_started = self.has_worked = False
        self._has_joined, self._known_cuts = False, 0

    @property
    def bound(self) -> float:
        """Returns the highest bound of any box that a worker holds."""
        return max((share.bound for share in self._shares), default=-math.inf)

    def ready_workers(self, control: Control) -> int:
        """Returns how many workers can take a round now. It starts them when that is due."""
        space = self._space
        # Such a plant's boxes need SCIP, whose effort is not counted.
        if not space.is_linear and len(space.ranges.numbers):
            return 0
        if not self._has_started and space.effort >= _STARTED_AT:
            self._has_started = True
            with suppress(OSError):  # a PC that refuses more processes still gets its answer
                for _ in range(min(control.threads - 1, _MOST_WORKERS)):
                    self._shares.append(_Share())
        if self._shares and not self._has_joined and space.effort >= _JOINED_AT:
            self._has_joined, self._known_cuts = True, space.cuts.count_so_far
            for share in self._shares:
                share.process.send(Start(space, self._incumbents, self._splitting.rule))
        return len(self._shares) * self._has_joined

    @contextmanager
    def round(self, effort: float, keeps_boxes: bool, control: Control) -> Iterator[None]:
        """Has the workers spend this effort, while the caller does its own work.

        Unless the caller `keeps_boxes` to split, they get all of the best ones.
        """
        cuts, shares = self._space.cuts, self._shares
        hands = len(shares) + keeps_boxes
        boxes = self._splitting.best_boxes(hands)
        for box in boxes[::hands] * keeps_boxes:
            self._queue.push(box)
        best, news = without_plans(self._incumbents.best), cuts.kept_since(self._known_cuts)
        self._known_cuts = cuts.count_so_far
        for hand, share in enumerate(shares, keeps_boxes):
            own = boxes[hand::hands]
            share.bound = max([share.bound, *(box.bound for box in own)])
            share.process.send(
                Task(own, best, self._evaluation.best_relaxed, share.cuts + news, effort)
            )
        yield
        self.has_worked = True
        news = cuts.kept_since(self._known_cuts)
        for share in shares:
            share.cuts = list(news)
        for share in list(shares):
            self._take(share, share.process.receive(control))
        self._known_cuts = cuts.count_so_far
        self._evaluation.reconsider()

    def _take(self, share: _Share, result: Result | None) -> None:
        space, evaluation = self._space, self._evaluation
        if result is None:
            return self._dismiss(share)
        share.bound = result.bound
        self._incumbents.drop(result.set_aside)
        for incumbent in result.best:
            self._incumbents.enter(incumbent)
        for design, bound in result.waiting:
            evaluation.add_waiting(design, bound)
        evaluation.best_relaxed = max(evaluation.best_relaxed, result.best_relaxed)
        for box in result.boxes:
            self._queue.push(box)
        for cut in result.cuts:
            space.cuts.keep(cut)
        for other in self._shares:
            other.cuts += result.cuts * (other is not share)
        return None

    def _dismiss(self, share: _Share) -> None:
        """The worker's boxes are lost with it, so all designs are queued again, at their bound."""
        share.process.close()
        self._shares.remove(share)
        if share.bound > self._incumbents.threshold:
            self._queue.push(self._space.box_of(self._space.catalogue.undominated, share.bound))
        else:
            self._incumbents.drop(share.bound)

    def close(self) -> None:
        """Ends the workers. None is started again."""
        self._has_started = True
        for share in list(self._shares):
            self._dismiss(share)
