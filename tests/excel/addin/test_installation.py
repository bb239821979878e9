"""Installing, removing and the doctor, on folders that stand in for Windows' and macOS's."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from xlbatch.cli.main import main
from xlbatch.errors import XlbatchError
from xlbatch.excel.addin import doctor, installation, xlam
from xlbatch.excel.system import connection

PLACES = {
    "win32": ["Roaming/Microsoft/Excel/XLSTART/xlbatch.xlam"],
    "darwin": [
        "Library/Group Containers/UBF8T346G9.Office/User Content.localized/Startup.localized/"
        "Excel/xlbatch.xlam",
        "Library/Application Scripts/com.microsoft.Excel/xlbatch.applescript",
    ],
}
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="is about systems with no Excel")


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    folder = tmp_path / "home"
    monkeypatch.setattr(Path, "home", lambda: folder)
    monkeypatch.setenv("APPDATA", str(folder / "Roaming"))
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    return folder


def files_in(folder):
    return {path for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("system", PLACES)
def test_remove_undoes_install_and_touches_nothing_else(home, system):
    expected = [home / place for place in PLACES[system]]
    assert installation.install(system) == installation.install(system) == expected
    assert files_in(home) == set(expected)
    assert expected[0].read_bytes() == xlam.build(xlam.this_python(), system == "darwin")

    personal = expected[0].with_name("PERSONAL.XLSB")
    personal.write_text("mine")
    assert installation.remove(system) == expected
    assert installation.remove(system) == []
    assert files_in(home) == {personal}


def test_a_file_that_cannot_be_replaced_is_named(home):
    (home / PLACES["win32"][0]).mkdir(parents=True)
    for step in (installation.install, installation.remove):
        with pytest.raises(XlbatchError, match=r"xlbatch\.xlam\. Quit Excel"):
            step("win32")


def test_a_store_pythons_private_folder_is_no_place_for_the_add_in(home, monkeypatch):
    monkeypatch.setenv("APPDATA", str(home / "Packages" / "Python" / "LocalCache" / "Roaming"))
    with pytest.raises(XlbatchError, match="Microsoft Store"):
        installation.install("win32")
    assert files_in(home) == set()


def test_the_buttons_start_the_python_with_no_console(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "python.exe"))
    assert xlam.this_python() == sys.executable
    (tmp_path / "pythonw.exe").touch()
    assert xlam.this_python() == str(tmp_path / "pythonw.exe")


@on_linux
@pytest.mark.parametrize("command", ["addin install", "addin remove", "solve --live"])
def test_without_excel_a_command_says_what_to_use(command):
    run = subprocess.run(
        [sys.executable, "-m", "xlbatch", *command.split()], capture_output=True, text=True
    )
    assert run.returncode == 1
    (message,) = run.stderr.splitlines()
    assert "needs Excel on Windows or macOS" in message
    assert "xlbatch solve BOOK" in message


def test_a_headless_solve_does_not_import_xlwings(tmp_path):
    book = str(tmp_path / "plant.xlsx")
    script = (
        "import sys; sys.modules['xlwings'] = None; from xlbatch.cli.main import main;"
        f"sys.exit(main(['new', {book!r}]) or main(['solve', {book!r}]))"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


@on_linux
def test_the_doctor_passes_this_installation(capsys):
    assert main(["doctor"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert [line.split()[0] for line in lines] == ["ok"] * 4 + ["note"] * 2
    assert len({line.rpartition(" ")[2] for line in lines if "Solver" in line}) == 1


@on_linux
@pytest.mark.parametrize(
    ("behaviour", "finding"),
    [
        ("kill -KILL $$", "status -9"),
        ("echo 'ImportError: DLL load failed' >&2; exit 1", "DLL load failed"),
        (f"echo '{json.dumps({'status': 'feasible'})}'", "status 0"),
    ],
)
def test_the_doctor_survives_a_broken_solver(tmp_path, behaviour, finding):
    python = tmp_path / "python"
    python.write_text(f"#!/bin/sh\n{behaviour}\n")
    python.chmod(0o755)
    check = doctor.check_solver("scip", str(python))
    assert check.state == "FAILED"
    assert finding in check.finding
    assert '--force-reinstall "ortools<' in check.remedy


def test_a_check_that_fails_gives_status_1_and_stops_no_other(monkeypatch, capsys):
    monkeypatch.setattr(doctor, "check_solver", lambda solver: 1 / 0)
    monkeypatch.setattr(doctor, "check_excel", lambda system: doctor.Check("ok", "runs"))
    assert main(["doctor"]) == 1
    printed = capsys.readouterr().out
    assert printed.count("FAILED") == printed.count("Install xlbatch again") == 3
    assert "Add-in" in printed


@pytest.mark.parametrize("system", PLACES)
def test_the_doctor_sees_a_missing_or_stale_add_in(system, monkeypatch):
    assert doctor.check_addin(system)[:2] == ("note", "not installed")
    installation.install(system)
    assert doctor.check_addin(system).state == "ok"
    monkeypatch.setattr(xlam, "this_python", lambda: "/another/python")
    check = doctor.check_addin(system)
    assert (check.state, "xlbatch addin install" in check.remedy) == ("FAILED", True)


@pytest.mark.parametrize(("kind", "advice"), [("zip", "Start menu"), ("uv", "solve --live")])
def test_the_doctor_says_what_to_do_where_defender_stops_the_buttons(monkeypatch, kind, advice):
    installation.install("win32")
    monkeypatch.setattr(doctor, "blocks_office_from_starting_programs", lambda: True)
    monkeypatch.setattr("xlbatch.installed.kind", lambda: kind)
    check = doctor.check_addin("win32")
    assert (check.state, "Defender" in check.finding, advice in check.remedy) == ("FAILED", 1, 1)


@pytest.mark.parametrize("kind", ["zip", "uv"])
def test_a_python_without_pip_is_not_told_to_use_it(monkeypatch, kind):
    monkeypatch.setattr("xlbatch.installed.kind", lambda: kind)
    monkeypatch.setattr(connection.load_xlwings().engines, "active", None)
    remedy = doctor.check_excel("win32").remedy
    assert "pip" not in remedy
    assert ("double-click Install" if kind == "zip" else "uv tool") in remedy


def test_the_doctor_asks_excel(excel, monkeypatch):
    assert doctor.check_excel("win32")[:2] == ("ok", "version 16.0 is running, and answers")
    monkeypatch.setattr(doctor, "_SECONDS_FOR_EXCEL", 0)
    excel.Busy = True
    check = doctor.check_excel("win32")
    assert (check.state, "press Enter or Esc" in check.finding) == ("FAILED", True)


def test_the_doctor_tells_a_missing_excel_from_a_missing_link(monkeypatch):
    engines = connection.load_xlwings().engines
    monkeypatch.setattr(engines, "active", None)
    assert "pywin32" in doctor.check_excel("win32").remedy
    monkeypatch.setattr(engines, "active", object())
    monkeypatch.setattr(connection, "running_excels", list)
    monkeypatch.setattr(doctor, "_is_excel_installed", lambda: False)
    assert doctor.check_excel("darwin")[:2] == ("note", "not found")
