"""Checks an installation, and says how to fix each problem."""

import json
import platform
import struct
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Literal, NamedTuple

from xlbatch import installed
from xlbatch.excel.system.defender import blocks_office_from_starting_programs
from xlbatch.installed import reinstall_advice
from xlbatch.version import VERSION

_SOLVERS = ("search", "scip", "cp-sat")
_SECONDS_TO_SOLVE, _SECONDS_FOR_EXCEL = 120, 5


class Check(NamedTuple):
    """The result of one check, and what to do about it."""

    state: Literal["ok", "note", "FAILED"]
    finding: str
    remedy: str = ""


def checks(system: str = sys.platform) -> Iterator[tuple[str, Check]]:
    """Yields each subject with its result. A broken library fails only its own check."""
    subjects: dict[str, Callable[[], Check]] = {
        "Python": check_python,
        **{f"Solver {solver}": partial(check_solver, solver) for solver in _SOLVERS},
        "Excel": partial(check_excel, system),
        "Add-in": partial(check_addin, system),
    }
    for subject, check in subjects.items():
        try:
            result = check()
        except Exception as error:
            result = Check("FAILED", f"{type(error).__name__}: {error}", reinstall_advice())
        yield subject, result


def check_python() -> Check:
    """Checks that this Python can run the solvers."""
    finding = f"{platform.python_version()} at {sys.executable}, with xlbatch {VERSION}"
    if struct.calcsize("P") < 8:
        return Check("FAILED", f"32-bit {finding}", "The solvers need a 64-bit Python.")
    return Check("ok", finding)


def check_solver(solver: str, python: str = sys.executable) -> Check:
    """Solves the template in a child process, which a broken solver may crash."""
    from xlbatch.jobs.new import example_bytes

    with tempfile.TemporaryDirectory() as folder:
        book = Path(folder, "plant.xlsx")
        book.write_bytes(example_bytes(None))
        command = [python, "-P", "-m", "xlbatch", "solve", str(book), "--solver", solver, "--json"]
        try:
            run = subprocess.run(command, capture_output=True, timeout=_SECONDS_TO_SOLVE)
        except subprocess.TimeoutExpired:
            return Check(
                "FAILED", f"no answer in {_SECONDS_TO_SOLVE} s", reinstall_advice("ortools")
            )
    if run.returncode == 0 and (record := json.loads(run.stdout))["status"] == "optimal":
        return Check("ok", f"proved the template's profit, {record['profit']:,.2f}")
    said = run.stderr.decode(errors="replace").strip().splitlines()
    cause = next((line for line in reversed(said) if "Error" in line), said[-1] if said else "")
    remedy = reinstall_advice("ortools")
    if sys.platform == "win32" and installed.kind() != "zip":  # the zip has its own
        remedy += " OR-Tools also needs the current Microsoft Visual C++ Redistributable."
    return Check("FAILED", f"ended with status {run.returncode}. {cause}".strip(), remedy)


def check_excel(system: str) -> Check:
    """Checks that Excel is installed, and that it answers if it is running."""
    if system not in ("win32", "darwin"):
        return Check("note", "not on this system. Only the add-in and --live need it")
    from xlbatch.excel.system import connection

    if connection.load_xlwings().engines.active is None:
        link = ["pywin32"] if system == "win32" else ["appscript", "psutil"]
        return Check("FAILED", "xlwings cannot load its link to Excel", reinstall_advice(*link))
    try:
        versions = connection.retry_while_busy(
            lambda: [str(excel.version) for excel in connection.running_excels()],
            seconds=_SECONDS_FOR_EXCEL,
        )
    except Exception as error:
        remedy = "Start Excel and the terminal as the same user, and neither as administrator."
        return Check(
            "FAILED", connection.failure_reason(error), remedy if system == "win32" else ""
        )
    if versions:
        return Check("ok", f"version {', '.join(versions)} is running, and answers")
    if _is_excel_installed():
        remedy = "To check that it answers, open a workbook and run this again."
        return Check("note", "installed, with no workbook open", remedy)
    remedy = "The add-in and --live need desktop Excel. All else works without it."
    return Check("note", "not found", remedy)


def check_addin(system: str) -> Check:
    """Checks that the installed add-in is the one for this Python and this release."""
    if system not in ("win32", "darwin"):
        return Check("note", "needs Excel on Windows or macOS")
    from xlbatch.excel.addin.installation import files_to_install

    expected, remedy = files_to_install(system), "Quit Excel, and run `xlbatch addin install`."
    if not any(path.exists() for path in expected):
        return Check("note", "not installed", remedy)
    for path, data in expected.items():
        if not path.exists():
            return Check("FAILED", f"{path} is missing", remedy)
        if path.read_bytes() != data:
            return Check("FAILED", f"{path} is for another Python or another release", remedy)
    if blocks_office_from_starting_programs():
        finding = "installed, but Microsoft Defender forbids Excel to start programs here"
        return Check("FAILED", finding, advice_without_buttons())
    return Check("ok", f"installed for this Python, as {next(iter(expected))}")


def advice_without_buttons() -> str:
    """Says how to solve the open workbook where Excel may not start Python."""
    way = "choose xlbatch Solve in the Start menu"
    if installed.kind() != "zip":
        way = "run `xlbatch solve --live`"
    return f"In place of the ribbon's buttons, open the workbook in Excel and {way}."


def _is_excel_installed() -> bool:
    if sys.platform == "win32":
        import winreg

        try:
            winreg.OpenKey(winreg.HKEY_CLASSES_ROOT, r"Excel.Application\CLSID").Close()
        except OSError:
            return False
        return True
    folders = (Path("/Applications"), Path.home() / "Applications")
    return any((folder / "Microsoft Excel.app").exists() for folder in folders)
