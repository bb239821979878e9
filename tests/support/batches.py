"""Running `xlbatch batch` as a process, and work for executors that goes wrong on request."""

import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from tests.support.cases import case_path

posix_only = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")


def copies(folder, cases):
    """`cases` gives the stored case for each path under the folder."""
    for name, case in cases.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(case_path(case), folder / name)
    return folder


def start_batch(*arguments, **options):
    command = [sys.executable, "-m", "xlbatch", "batch", *map(str, arguments), "--json"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(command, encoding="utf-8", start_new_session=True, **pipes, **options)


def by_name(lines):
    return {Path(record["workbook"]).name: record for record in map(json.loads, lines)}


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return result


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def obey(task, watcher):
    """Gives the worker's process id, unless told to do otherwise."""
    order, *arguments = task
    if order == "die" or (order == "die once" and not arguments[0].exists()):
        for marker in arguments:
            marker.touch()
        os._exit(9)
    if order == "threads":
        return os.environ.get("XLBATCH_THREADS")
    if order == "raise":
        raise ValueError("/home/someone")
    if order == "print":
        os.write(1, b"noise from a solver\n")
    if order == "wait":
        arguments[0].touch()
        wait_until(watcher.wants_stop)
    return os.getpid()
