"""Stands in for pythonw.exe: `launch.py ADDRESS DESK -P -m xlbatch ...`."""

import atexit
import os
import runpy
import sys

from tests.support.excel.desk import Desk
from tests.support.excel.pywin32 import attach_xlwings
from xlbatch.excel.system import connection


def attach_on_first_use(address, desk):
    """On Windows, importing xlwings is what loads the back end, and registers its exit hook."""
    load = connection.load_xlwings

    def attach_and_load():
        attach_xlwings(address).Apps.cleanup = lambda: desk.record("told", "the exit hook ran")
        connection.load_xlwings = load
        return load()

    connection.load_xlwings = attach_and_load


if __name__ == "__main__":
    _, address, folder, safe_path, flag, module, *arguments = sys.argv
    assert (safe_path, flag) == ("-P", "-m")
    desk, ending = Desk(folder), {"process": os.getpid(), "status": "crashed"}
    desk.install()
    desk.record("started", os.getpid())
    atexit.register(desk.record, "ended", ending)  # first, so that it runs after any other hook
    attach_on_first_use(address, desk)
    sys.argv = [module, *arguments]
    sys.stdout = sys.stderr = None
    try:
        runpy.run_module(module, run_name="__main__", alter_sys=True)
    except SystemExit as exit:
        ending["status"] = exit.code
