"""A real Dask scheduler and two workers, all on loopback."""

import json
import os
import re
import socket
import subprocess
import sys
import tempfile
from contextlib import ExitStack, suppress
from importlib.util import find_spec
from itertools import islice
from pathlib import Path

import psutil
import pytest

from tests.support.batches import by_name, copies, has_ended, obey, start_batch, wait_until
from tests.support.cases import ROOT, case_path, expected_profit
from tests.support.programs import UNDER_WINE, require
from xlbatch.batch import cluster, cluster_workers
from xlbatch.batch.worker import Failure
from xlbatch.cli.main import main
from xlbatch.errors import XlbatchError
from xlbatch.version import VERSION

pytestmark = pytest.mark.skipif(UNDER_WINE, reason="Dask waits for clock ticks that Wine lacks")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
ABSENT = "raise ModuleNotFoundError(\"No module named 'xlbatch'\")"


def end(process):
    with suppress(psutil.NoSuchProcess):
        for one in [*process.children(recursive=True), process]:
            one.kill()
    process.wait()


@pytest.fixture
def dask(tmp_path):
    """Starts `dask` commands in a folder of their own, where no workbook's path leads anywhere."""
    require(find_spec("distributed"), "Dask distributed")
    home = tmp_path / "cluster"
    home.mkdir()
    environment = os.environ | {"PYTHONPATH": str(ROOT), "DASK_TEMPORARY_DIRECTORY": str(home)}
    with ExitStack() as stack:
        log = stack.enter_context((home / "log.txt").open("w"))

        def start(*arguments, xlbatch=None):
            """`xlbatch` is the source of a stand-in for xlbatch.version on that machine."""
            folder = home
            if xlbatch:
                folder = Path(tempfile.mkdtemp(dir=home))  # `python -m` looks there first
                (folder / "xlbatch").mkdir()
                (folder / "xlbatch/__init__.py").touch()
                (folder / "xlbatch/version.py").write_text(xlbatch)
            command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
            process = psutil.Popen(
                command, cwd=folder, env=environment, stderr=log, stdout=subprocess.DEVNULL
            )
            stack.callback(end, process)
            return process

        yield start


def start_scheduler(dask, folder, **options):
    file = folder / "scheduler.json"

    def address():
        with suppress(OSError, ValueError):
            return json.loads(file.read_text())["address"]

    return dask("scheduler", "--port", "0", "--scheduler-file", str(file), **options), wait_until(
        address
    )


def test_a_cluster_from_its_first_worker_to_the_loss_of_its_scheduler(dask, tmp_path, capsys):
    """One test, as starting the cluster takes longer than all that is done on it."""
    scheduler, address = start_scheduler(dask, tmp_path)
    names = [f"{number}.xlsx" for number in range(12)]
    copies(tmp_path / "in", dict.fromkeys(names, "one-stage"))
    (tmp_path / "in/bad.xlsx").write_text("no workbook")

    with start_batch("in", "--out", "out", "--scheduler", address, cwd=tmp_path) as batch:
        try:
            assert "Waiting for a worker" in batch.stderr.readline()
            victim = dask("worker", address, "--nthreads", "1", "--no-nanny")
            solver, *_ = wait_until(victim.children)  # it has a workbook
            victim.suspend()
            dask("worker", address, "--nthreads", "1")
            lines = [batch.stdout.readline()]  # from the other worker
            victim.kill()
            records = by_name([*lines, *batch.stdout])
            assert (batch.wait(), "Traceback" in batch.stderr.read()) == (1, False)
        finally:
            batch.kill()
    assert records.pop("bad.xlsx")["status"] == "invalid"
    profit = pytest.approx(expected_profit("one-stage"), abs=0.01)
    assert {name: row["profit"] for name, row in records.items()} == dict.fromkeys(names, profit)
    assert all((tmp_path / "out" / name).exists() for name in [*names, "summary.xlsx"])
    wait_until(lambda: has_ended(solver), seconds=20)

    book = [str(case_path("scenarios")), "-o", str(tmp_path / "scenarios.xlsx"), "--json"]
    assert main(["scenarios", *book, "--scheduler", address]) == 0
    shared = json.loads(capsys.readouterr().out)["shared"]
    assert shared["profit"] == pytest.approx(1689007.20, abs=0.01)

    def run(tasks, wants_stop=lambda: False):
        with cluster.ClusterExecutor(address, 1, print) as executor:
            return [result for _, result in executor.run(obey, enumerate(tasks), wants_stop)]

    crashed, next_one = run([("die",), ("work",)])
    assert (type(crashed), type(next_one)) == (Failure, int)

    started = tmp_path / "started"
    assert run([("wait", started)] * 2, started.exists) == [next_one]

    with pytest.MonkeyPatch.context() as patch, pytest.raises(XlbatchError, match="Install 99"):
        patch.setattr(cluster, "VERSION", "99")
        patch.setattr(cluster_workers, "_SECONDS_FOR_A_USABLE_ONE", 0)
        run([("work",)])

    def losing_the_scheduler():
        yield ("work",)
        end(scheduler)
        yield ("work",)

    with pytest.raises(XlbatchError, match="was lost"):
        run(losing_the_scheduler())


def test_unusable_workers_are_named_and_a_lost_scheduler_is_one_sentence(dask, tmp_path):
    scheduler, address = start_scheduler(dask, tmp_path)
    worker = ("worker", address, "--nthreads", "1", "--no-nanny")
    unusable = [dask(*worker, xlbatch=ABSENT), dask(*worker, xlbatch="VERSION = '0.0.1'")]
    # The large plant is still being solved when the scheduler is lost.
    copies(tmp_path / "in", {"a.xlsx": "plan", "b.xlsx": "plan", "c.xlsx": "large"})
    arguments = ("in", "--out", "out", "--scheduler", address, "--jobs", 1)
    with start_batch(*arguments, cwd=tmp_path) as batch:
        try:
            warnings = islice((line for line in batch.stderr if "Waiting" not in line), 2)
            told = re.findall(
                r"at tcp://127.0.0.1:\d+ is not used, because it (.*)", "".join(warnings)
            )
            remedy = f"Install xlbatch {VERSION} there."
            assert sorted(told) == [
                f"cannot load xlbatch (No module named 'xlbatch'). {remedy}",
                f"has xlbatch 0.0.1. {remedy}",
            ]
            dask(*worker)
            records = by_name(islice(batch.stdout, 2))
            assert [row["status"] for row in records.values()] == ["optimal"] * 2
            assert not any(map(has_ended, unusable))
            end(scheduler)
            assert batch.stderr.read().splitlines() == [
                f"The Dask scheduler at {address} was lost. Start it again, and repeat the command."
            ]
            assert batch.wait() == 1
        finally:
            batch.kill()
    assert (tmp_path / "out/summary.xlsx").exists()


def test_a_scheduler_without_xlbatch(dask, tmp_path, capsys):
    _, address = start_scheduler(dask, tmp_path, xlbatch=ABSENT)
    assert batch_on(address, tmp_path) == 1
    assert f"scheduler at {address} does not have xlbatch" in capsys.readouterr().err


def batch_on(address, folder):
    return main(
        ["batch", str(case_path("plan")), "--out", str(folder / "out"), "--scheduler", address]
    )


def test_no_scheduler_at_the_address(tmp_path, capsys, monkeypatch):
    require(find_spec("distributed"), "Dask distributed")
    monkeypatch.setattr(cluster, "_SECONDS_TO_CONNECT", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # and never listens
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        assert batch_on(address, tmp_path) == 1
    assert capsys.readouterr().err.startswith(f"No Dask scheduler answers at {address}")
    assert not (tmp_path / "out").exists()


def test_without_the_extra(tmp_path, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert batch_on("unused", tmp_path) == 1
    assert "-m pip install distributed" in capsys.readouterr().err
