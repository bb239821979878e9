"""The zip from Install to Uninstall, on Windows or under Wine (`.ci/wine`).

The tests share one installation, and run in this order. They change the user's profile, so run
them on Windows only in an account that you can throw away.
"""

import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import openpyxl
import pytest

from tests.support.batches import by_name, copies
from tests.support.cases import case_path, expected_profit
from tests.support.console import run_until_shown
from xlbatch.version import VERSION

if sys.platform != "win32":
    pytest.skip("needs Windows, or Wine", allow_module_level=True)

import winreg

import pythoncom
from win32com.shell import shell

LOCAL, ROAMING = Path(os.environ["LOCALAPPDATA"]), Path(os.environ["APPDATA"])
HOME = LOCAL / "Programs/xlbatch"
COMMAND = HOME / "program/bin/xlbatch.exe"
ADDIN = ROAMING / "Microsoft/Excel/XLSTART/xlbatch.xlam"
MENU = ROAMING / "Microsoft/Windows/Start Menu/Programs/xlbatch"
APP = r"Software\Microsoft\Windows\CurrentVersion\Uninstall\xlbatch"
# Longer than the 1,024 characters that `setx` would cut it to.
OWN_PATH = (r"%USERPROFILE%\Łódź;" + r"C:\Some tool\bin;" * 70, winreg.REG_EXPAND_SZ)
PROFIT = pytest.approx(expected_profit("oleoresins"), abs=0.01)
IMPORT_ALL = """
import importlib, pkgutil, xlbatch, xlwings
for module in pkgutil.walk_packages(xlbatch.__path__, "xlbatch."):
    try:
        importlib.import_module(module.name)
    except ModuleNotFoundError as error:
        if error.name != "appscript":  # only macOS needs it
            raise
print(xlwings.engines.active.name)
"""


def run(*command, **environment):
    """Runs a command line, or a program with arguments. No Python is on the PATH."""
    if str(command[0]).endswith(".cmd"):
        command = (os.environ["COMSPEC"], "/c", "call", *command)
    system = Path(os.environ["SYSTEMROOT"], "system32")
    ran = subprocess.run(
        command[0] if len(command) == 1 else list(map(str, command)),
        env=os.environ | {"PATH": str(system)} | environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        timeout=600,
    )
    return ran.returncode, ran.stdout.decode(errors="replace")


def registry_value(key, name):
    with winreg.OpenKey(winreg.HKEY_CURRENT_USER, key) as opened:
        return winreg.QueryValueEx(opened, name)


@pytest.fixture(scope="module")
def unpacked(zip_path, tmp_path_factory):
    folder = tmp_path_factory.mktemp("zip") / "Zoë Łukasz 工厂 (1)"
    with zipfile.ZipFile(zip_path) as archive:
        archive.extractall(folder)
    return folder


@pytest.fixture(scope="module", autouse=True)
def installing(unpacked):
    """Installs, and gives what Install printed."""
    assert run(unpacked / "Uninstall.cmd")[0] == 0  # an interrupted run may have left a copy
    with winreg.CreateKey(winreg.HKEY_CURRENT_USER, "Environment") as key:
        winreg.SetValueEx(key, "Path", 0, OWN_PATH[1], OWN_PATH[0])
    status, shown = run(unpacked / "Install.cmd")
    assert status == 0, shown
    return shown


@pytest.fixture
def book(tmp_path):
    return Path(shutil.copy(case_path("oleoresins"), tmp_path / "Plán Łódź 工厂.xlsx"))


def test_install_runs_doctor_on_the_installed_copy(installing):
    assert f"at {HOME / 'program/python.exe'}" in installing
    assert installing.count("ok     Solver") == 3 and "ok     Add-in" in installing
    assert registry_value(APP, "DisplayVersion")[0] == VERSION


def test_the_users_path_gains_one_entry():
    assert registry_value("Environment", "Path") == (f"{COMMAND.parent};{OWN_PATH[0]}", OWN_PATH[1])
    status, shown = run(os.environ["COMSPEC"], "/c", "xlbatch --version", PATH=str(COMMAND.parent))
    assert (status, shown.strip()) == (0, f"xlbatch {VERSION}")


def test_solve_ignores_another_pythons_settings_and_prints_every_letter(book, tmp_path):
    (tmp_path / "numpy.py").write_text("raise SystemExit('the wrong NumPy')")
    status, shown = run(COMMAND, "solve", book, PYTHONPATH=str(tmp_path), PYTHONHOME=str(tmp_path))
    assert status == 0 and shown.startswith("Optimal: profit 3,270,299.45"), shown
    assert f"The results are in {book}" in shown
    assert openpyxl.load_workbook(book, data_only=True)["Summary"]["B12"].value == PROFIT


def test_batch(tmp_path):
    cases = {"Öl 油/a.xlsx": "oleoresins", "b.xlsx": "whole-batches", "c.xlsx": "changeovers"}
    inputs = copies(tmp_path / "in", cases)
    status, shown = run(COMMAND, "batch", inputs, "--out", tmp_path / "out", "--json")
    records = by_name(line for line in shown.splitlines() if line.startswith("{"))
    assert status == 0, shown
    for name, case in cases.items():
        assert records[Path(name).name]["profit"] == pytest.approx(expected_profit(case), abs=0.01)
    assert all((tmp_path / "out" / name).exists() for name in [*cases, "summary.xlsx"])


def test_a_locked_workbook_is_untouched_and_its_results_go_beside_it(book):
    before = book.read_bytes()
    with book.open("rb"):  # while it is open, Windows lets nobody replace it
        status, shown = run(COMMAND, "solve", book)
    assert (status, book.read_bytes() == before) == (0, True), shown
    beside = book.with_stem(f"{book.stem} (results)")
    assert openpyxl.load_workbook(beside, data_only=True)["Summary"]["B12"].value == PROFIT


@pytest.mark.parametrize(("case", "solver"), [("large", "auto"), ("oleoresins", "scip")])
def test_ctrl_c_keeps_the_best_plan(case, solver, tmp_path):
    book = shutil.copy(case_path(case), tmp_path)
    ran = run_until_shown("best profit", COMMAND, "solve", book, "--solver", solver, "--json")
    assert ran.returncode == 0, ran.stderr
    record = json.loads(ran.stdout)
    assert record["status"] == "feasible"
    summary = openpyxl.load_workbook(book, data_only=True)["Summary"]
    assert summary["B12"].value == pytest.approx(record["profit"])


def test_ctrl_c_ends_a_batch_with_its_summary(tmp_path):
    inputs = copies(tmp_path / "in", {"a.xlsx": "plan", "b.xlsx": "large"})
    ran = run_until_shown("1/2", COMMAND, "batch", inputs, "--out", tmp_path / "out", "--jobs", 1)
    assert (ran.returncode, "Repeat the command" in ran.stdout) == (1, True), ran.stderr
    assert (tmp_path / "out/summary.xlsx").exists()


def test_addin_remove_and_install():
    installed = ADDIN.read_bytes()
    assert (run(COMMAND, "addin", "remove")[0], ADDIN.exists()) == (0, False)
    assert (run(COMMAND, "addin", "install")[0], ADDIN.read_bytes() == installed) == (0, True)


def test_the_start_menu_solves_as_the_ribbon_does():
    link = pythoncom.CoCreateInstance(
        shell.CLSID_ShellLink, None, pythoncom.CLSCTX_INPROC_SERVER, shell.IID_IShellLink
    )
    link.QueryInterface(pythoncom.IID_IPersistFile).Load(str(MENU / "xlbatch Solve.lnk"))
    python = Path(shell.SHGetPathFromIDListW(link.GetIDList()))  # Wine's GetPath loses letters
    assert python == HOME / "program/pythonw.exe"
    assert link.GetArguments() == "-m xlbatch ribbon solve"
    # With no Excel, Solve would wait at a message box. Stop shows that such a command runs.
    assert run(python, "-m", "xlbatch", "ribbon", "stop")[0] == 0
    assert "Done" in (LOCAL / "xlbatch/add-in.log").read_text(encoding="utf-8")


def test_every_module_and_the_link_to_excel_load_without_the_files_left_out():
    assert run(HOME / "program/python.exe", "-c", IMPORT_ALL) == (0, "excel\r\n")


def test_install_and_uninstall_change_nothing_while_xlbatch_runs(unpacked):
    waiting = [HOME / "program/pythonw.exe", "-c", "import sys; sys.stdin.read()"]
    with subprocess.Popen(waiting, stdin=subprocess.PIPE):
        for script in (unpacked / "Install.cmd", HOME / "Uninstall.cmd"):
            status, shown = run(script)
            assert (status, "xlbatch is running" in shown) == (1, True), shown
    assert ADDIN.exists() and COMMAND.exists()


def test_an_upgrade_replaces_the_program_and_repeats_nothing(unpacked):
    path = registry_value("Environment", "Path")
    package = HOME / "program/Lib/site-packages/xlbatch"
    (package / "version.py").write_text('VERSION = "0.0.1"')
    outdated = [package / "outdated.py", MENU / "xlbatch Outdated.lnk"]
    for file in outdated:
        file.touch()
    status, shown = run(unpacked / "Install.cmd")
    assert status == 0, shown
    assert run(COMMAND, "--version")[1].strip() == f"xlbatch {VERSION}"
    assert not any(file.exists() for file in outdated)
    assert registry_value("Environment", "Path") == path


def assert_nothing_is_left(folder):
    assert not [path for path in (folder, ADDIN, MENU, LOCAL / "xlbatch") if path.exists()]
    assert registry_value("Environment", "Path") == OWN_PATH
    with pytest.raises(FileNotFoundError):
        registry_value(APP, "DisplayName")


def test_the_installed_copy_uninstalls_itself():
    status, shown = run(registry_value(APP, "UninstallString")[0])
    assert (status, "xlbatch is removed" in shown) == (0, True), shown
    assert_nothing_is_left(HOME)


def test_another_folder_and_the_zips_own_uninstall(unpacked, tmp_path):
    folder = tmp_path / "Outils privés"
    status, shown = run(unpacked / "Install.cmd", folder)
    assert (status, f"at {folder / 'program/python.exe'}" in shown) == (0, True), shown
    assert run(unpacked / "Uninstall.cmd")[0] == 0
    assert_nothing_is_left(folder)
    assert (unpacked / "program/python.exe").exists()
