"""Makes a tiny plant take the paths that only a large one takes, so that brute force checks them.

A new limit on size in the search or the planning belongs here too.
"""

import os
import pickle
from contextlib import ExitStack, contextmanager
from unittest.mock import patch

from xlbatch.planning.integer import estimates, patterns, plan_search, polishing
from xlbatch.search.bounds import plan_lp
from xlbatch.search.tree import branch_and_bound, corners, sharing, splitting
from xlbatch.search.tree.worker import Start, Worker


class WorkerInThisProcess:
    """Gets copies of its messages, as a real worker does, but takes no time to start."""

    def send(self, message):
        message = pickle.loads(pickle.dumps(message))
        if isinstance(message, Start):
            self._worker = Worker(message)
        else:
            self._task = message

    def receive(self, control):
        if control.should_stop():
            return None
        return pickle.loads(pickle.dumps(self._worker.work(self._task)))

    def close(self):
        self._worker = None


@contextmanager
def as_if_large(variant, worker=WorkerInThisProcess):
    """The three lowest bits of `variant` choose among the ways in which large plants differ."""
    relaxes, has_many_campaigns, has_workers = (variant >> bit & 1 for bit in range(3))
    limits = [
        (plan_search, "_TINY", 0),
        (patterns, "_FEW_CAMPAIGNS", 0),
        (corners, "_FEW_CAMPAIGNS", 0),
        (polishing, "_FEW_WHOLE_NUMBERS", 0),
        (polishing, "_FREE_CAMPAIGNS", 6),
    ]
    if relaxes:
        limits += [(splitting, "_FEW_DESIGNS", 2)]
    if has_many_campaigns:
        limits += [(estimates, "MANY_CAMPAIGNS", 0), (plan_lp, "MANY_CAMPAIGNS", 0)]
    if has_workers:
        limits += [
            (sharing, "WorkerProcess", worker),
            (sharing, "_STARTED_AT", 0),
            (sharing, "_JOINED_AT", 0),
            (splitting, "_LARGE_IN_A_SHARE", 1),
            (splitting, "_SMALL_IN_A_SHARE", 2),
            (branch_and_bound, "_ROUND", 2),
            (branch_and_bound, "_LONGEST_ROUND", 10),
        ]
    with ExitStack() as stack:
        stack.enter_context(patch.dict(os.environ, XLBATCH_THREADS="3" if has_workers else "1"))
        for module, name, value in limits:
            stack.enter_context(patch.object(module, name, value))
        yield
