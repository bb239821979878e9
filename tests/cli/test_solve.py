"""`xlbatch solve` and `xlbatch check`, from the arguments to the exit status."""

import json
import os
import shutil
import signal
import subprocess
import sys

import openpyxl
import pytest

from tests.support.cases import case_path, expected_profit
from tests.support.command import XLBATCH, xlbatch
from xlbatch.cli.main import main

needs_posix = pytest.mark.skipif(os.name != "posix", reason="needs a POSIX terminal")


@pytest.fixture
def copy_of(tmp_path):
    def copied(name, edits=None):
        path = tmp_path / f"{name}.xlsx"
        if edits is None:
            return shutil.copy(case_path(name), path)
        book = openpyxl.load_workbook(case_path(name))
        for place, value in edits.items():
            sheet, cell = place.split("!")
            book[sheet][cell] = value
        book.save(path)
        return path

    return copied


@pytest.fixture
def run(capsys):
    def ran(*arguments):
        status = main(list(map(str, arguments)))
        return status, *capsys.readouterr()

    return ran


def summary_values(path):
    sheet = openpyxl.load_workbook(path, data_only=True)["Summary"]
    return [value for row in sheet.values for value in row if value is not None]


def has_profit(path, profit):
    figures = [value for value in summary_values(path) if isinstance(value, float)]
    return any(abs(figure - profit) < 0.01 for figure in figures)


def test_results_go_into_the_workbook(copy_of, run):
    book = copy_of("oleoresins")
    status, out, err = run("solve", book)
    assert (status, err) == (0, "")
    assert out.startswith("Optimal: profit 3,270,299.45 $, proved")
    assert has_profit(book, 3_270_299.45)


def test_with_an_output_file_the_workbook_is_untouched(copy_of, run):
    book = copy_of("one-stage")
    out = book.with_name("out.xlsx")
    assert run("solve", book, "-o", out)[0] == 0
    assert book.read_bytes() == case_path("one-stage").read_bytes()
    assert has_profit(out, expected_profit("one-stage"))


@pytest.mark.parametrize("solver", ["auto", "search", "scip", "cp-sat"])
def test_standard_output_is_only_json(copy_of, solver):
    ran = xlbatch("solve", copy_of("one-stage"), "--json", "--solver", solver)
    record = json.loads(ran.stdout)
    assert (ran.returncode, ran.stderr, record["status"]) == (0, "", "optimal")
    assert record["solver"] == solver.replace("auto", "search")
    assert round(record["profit"], 2) == expected_profit("one-stage")


@pytest.mark.parametrize("command", ["check", "solve", "scenarios", "study"])
def test_bad_input_lists_every_fault_and_changes_nothing(copy_of, run, command):
    book = copy_of("scenarios", {"Periods!B2": "soon", "Market!C3": -4})
    before = book.read_bytes()
    status, out, err = run(command, book, "--json")
    record = json.loads(out)
    assert (status, record["status"]) == (2, "invalid")
    places = [(fault["sheet"], fault["cell"]) for fault in record["errors"]]
    assert places == [("Periods", "B2"), ("Market", "C3")]
    assert "Periods!B2" in err and "soon" in err
    assert book.read_bytes() == before and len(list(book.parent.iterdir())) == 1


def test_an_infeasible_plant_says_why_and_clears_old_results(copy_of, run):
    book = copy_of("one-stage")
    run("solve", book)
    edited = openpyxl.load_workbook(book)
    edited["Settings"].append(["Max capital", 1])
    edited.save(book)
    status, out, _ = run("solve", book, "--json")
    record = json.loads(out)
    assert (status, record["status"], record["profit"]) == (3, "infeasible", None)
    assert "Max capital" in record["errors"][0]["message"]
    assert not has_profit(book, expected_profit("one-stage"))


def test_out_of_time_with_no_plan_clears_old_results(copy_of, run):
    book = copy_of("one-stage")
    run("solve", book)
    status, out, _ = run("solve", book, "--time-limit", 1e-9)
    assert (status, out.splitlines()[0]) == (4, "Out of time before any plan was found.")
    assert not has_profit(book, expected_profit("one-stage"))


@pytest.mark.parametrize(
    "flags", [["--solver", "cplex"], ["--time-limit", "-1"], ["--gap", "nan"], ["--gap", "2"]]
)
def test_bad_flags_are_bad_input(copy_of, run, flags):
    status, _, err = run("solve", copy_of("one-stage"), *flags)
    assert status == 2 and flags[1] in err


def test_a_defect_gives_no_traceback_and_harms_no_file(copy_of, run, monkeypatch):
    monkeypatch.delenv("XLBATCH_DEBUG", raising=False)
    monkeypatch.setattr("xlbatch.jobs.solve.result_sheets", lambda *_: 1 / 0)
    book = copy_of("one-stage")
    status, _, err = run("solve", book)
    assert status == 1 and "ZeroDivisionError" in err and "Traceback" not in err
    assert book.read_bytes() == case_path("one-stage").read_bytes()


@pytest.mark.parametrize("code_page", ["cp1252", "cp437", "ascii"])
def test_output_survives_a_consoles_code_page(copy_of, code_page):
    book = copy_of("one-stage")
    book = book.rename(book.with_name("Öl 油.xlsx"))
    ran = xlbatch("solve", book, PYTHONIOENCODING=code_page)
    assert (ran.returncode, ran.stderr) == (0, "")
    assert ran.stdout.startswith("Optimal")


def test_a_pipe_that_closes_early_loses_nothing(copy_of):
    book = copy_of("one-stage")
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*XLBATCH, "solve", book, "--json"], **pipes) as process:
        process.stdout.close()
        assert process.stderr.read() == b""
    assert has_profit(book, expected_profit("one-stage"))


@needs_posix
def test_a_terminal_shows_progress_and_ctrl_c_keeps_the_best_plan(copy_of):
    book, (screen, terminal) = copy_of("large"), os.openpty()
    command = [*XLBATCH, "solve", book, "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=terminal) as process:
        os.close(terminal)
        shown = b""
        while b"gap" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        record = json.load(process.stdout)
    os.close(screen)
    assert (process.returncode, record["status"]) == (0, "feasible")
    assert record["profit"] < record["bound"]
    assert has_profit(book, record["profit"])


def test_a_solve_loads_no_library_that_it_does_not_need(copy_of):
    script = "import sys; from xlbatch.cli.main import main; main(); print(*sys.modules)"
    command = [sys.executable, "-c", script, "solve", copy_of("oleoresins")]
    loaded = set(subprocess.check_output(command, encoding="utf-8").split())
    assert "xlsxwriter" in loaded
    assert not loaded & {"pandas", "xlwings", "openpyxl", "distributed", "numpy.ma"}


@pytest.mark.parametrize("command", ["solve", "study", "sensitivity", "export"])
def test_a_range_that_the_full_milp_cannot_take_is_named_by_its_cell(command, run, tmp_path):
    book = openpyxl.load_workbook(case_path("equipment/batchdes-ranges"))
    book["Stages"]["I1"], book["Stages"]["I2"] = "Size step", 250
    book.save(path := tmp_path / "plant.xlsx")
    rest = [tmp_path / "model.lp"] if command == "export" else ["--solver", "scip"]
    status, _, said = run(command, path, *rest)
    assert status == 2
    assert [line.partition(":")[0] for line in said.splitlines()[:-1]] == ["Stages!I3", "Stages!I4"]
