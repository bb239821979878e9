"""The local workers: warm, isolated from each other, and fed a few tasks at a time."""

import psutil

from tests.support.batches import obey
from xlbatch.batch.executor import LocalExecutor
from xlbatch.batch.worker import Failure


def results(tasks, jobs=2, wants_stop=lambda: False):
    with LocalExecutor(jobs) as executor:
        found = dict(executor.run(obey, enumerate(tasks), wants_stop))
    return [found[index] for index in sorted(found)]


def test_workers_stay_warm_and_end_with_the_run():
    workers = set(results([("print",)] * 30))
    assert 1 <= len(workers) <= 2
    assert not any(map(psutil.pid_exists, workers))


def test_a_task_that_kills_its_worker_costs_only_itself(tmp_path):
    tasks = [("work",), ("die",), ("work",), ("die once", tmp_path / "died"), ("work",)]
    found = results(tasks)
    assert [isinstance(result, Failure) for result in found] == [False, True, False, False, False]
    assert "exit status 9" in found[1].reason
    assert (tmp_path / "died").exists()


def test_an_exception_keeps_the_worker_and_keeps_paths_out_of_the_reason():
    before, failure, after = results([("work",), ("raise",), ("work",)], jobs=1)
    assert before == after
    assert failure == Failure("xlbatch failed unexpectedly (ValueError).", "/home/someone")


def test_tasks_are_drawn_only_as_there_is_room():
    drawn = []
    tasks = ((drawn.append(number), ("work",)) for number in range(50))
    with LocalExecutor(1) as executor:
        ahead = [len(drawn) - done for done, _ in enumerate(executor.run(obey, tasks, bool))]
    assert (len(ahead), max(ahead)) == (50, 3)


def test_a_stop_reaches_the_task_under_way_and_starts_no_other(tmp_path):
    started = tmp_path / "started"
    first, *others = results([("wait", started)] * 50, jobs=1, wants_stop=started.exists)
    assert isinstance(first, int)
    assert others == [Failure("Stopped before it was solved.")] * 2


def test_several_workers_use_one_thread_each(monkeypatch):
    monkeypatch.delenv("XLBATCH_THREADS", raising=False)
    assert [results([("threads",)], jobs) for jobs in (1, 2)] == [[None], ["1"]]
