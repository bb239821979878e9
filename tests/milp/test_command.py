"""The MILP solvers in a real process, where their compiled code could print or miss a signal."""

import json
import os
import signal
import subprocess
import sys
from contextlib import suppress

import pytest

from tests.support.cases import case_path, expected_profit


def command(name, solver, folder):
    options = ["-o", folder / "solved.xlsx", "--solver", solver, "--json"]
    return [sys.executable, "-m", "xlbatch", "solve", case_path(name), *options]


def test_standard_output_is_pure_json(tmp_path):
    run = subprocess.run(command("plan", "scip", tmp_path), capture_output=True, timeout=300)
    assert (run.returncode, run.stderr) == (0, b"")
    assert json.loads(run.stdout)["profit"] == pytest.approx(expected_profit("plan"), abs=0.006)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_shows_progress_and_ctrl_c_keeps_the_best_plan(tmp_path):
    screen, terminal = os.openpty()
    arguments = command("oleoresins", "scip", tmp_path)
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=terminal) as process:
        os.close(terminal)
        shown = b""
        while b"best profit" not in shown:
            shown += os.read(screen, 1000) or pytest.fail(shown.decode())
        process.send_signal(signal.SIGINT)
        with suppress(OSError):  # how Linux ends a terminal's output
            while os.read(screen, 1000):
                pass
        os.close(screen)
        result = json.loads(process.communicate(timeout=300)[0])
    assert (process.returncode, result["status"]) == (0, "feasible")
    assert result["profit"] <= expected_profit("oleoresins") <= result["bound"]
    assert (tmp_path / "solved.xlsx").exists()
