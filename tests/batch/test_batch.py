"""`xlbatch batch`: its outputs and its summary, and what a second run does again."""

import os
import pickle
import sys
import zipfile
from concurrent.futures import Future
from pathlib import Path
from urllib.parse import unquote

import openpyxl
import pytest

from tests.support.batches import by_name, copies
from tests.support.cases import expected_profit
from tests.support.validator import validation_errors
from xlbatch.batch import outputs, running
from xlbatch.batch.executor import LocalExecutor
from xlbatch.batch.worker import Failure
from xlbatch.cli import workers
from xlbatch.cli.main import main
from xlbatch.control import Watcher


class InThisProcess(LocalExecutor):
    """Saves the start of a worker. A workbook named crash.xlsx fails as if it had killed one."""

    def _submit(self, task):
        work, task = pickle.loads(task)
        crash = Failure("The process ended.", str(Path.cwd()))
        future = Future()
        future.set_result(
            pickle.dumps(crash if task.name == "crash.xlsx" else work(task, Watcher()))
        )
        return future


@pytest.fixture
def batch(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(workers, "executor", lambda args: InThisProcess(1))
    copies(Path("in"), {"a.xlsx": "plan"})

    def run(*flags, status=0):
        assert main(["batch", str(tmp_path / "in"), "--out", "out", "--json", *flags]) == status
        return by_name(capsys.readouterr().out.splitlines())

    return run


def files(folder):
    found = (path for path in Path(folder).rglob("*") if path.suffix == ".xlsx")
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in found}


def summary_rows(name="summary.xlsx"):
    header, *rows = openpyxl.load_workbook(Path("out", name))["Summary"].iter_rows(min_row=4)
    return {
        row[0].value: {h.value: cell for h, cell in zip(header, row, strict=True)} for row in rows
    }


def test_each_workbook_costs_only_itself(batch, tmp_path):
    odd = "Öl 油 #1 50%/=b.xlsx"
    copies(Path("in"), {odd: "one-stage", "c.xlsx": "infeasible", "crash.xlsx": "plan"})
    Path("in/bad.xlsx").write_text("no workbook")
    inputs = files("in")
    records = batch(status=1)
    assert {name: record["status"] for name, record in records.items()} == {
        **dict.fromkeys(["a.xlsx", "=b.xlsx"], "optimal"),
        **{"c.xlsx": "infeasible", "bad.xlsx": "invalid", "crash.xlsx": "no-solution"},
    }
    assert all(bool(record["errors"]) == (record["profit"] is None) for record in records.values())
    assert records["=b.xlsx"]["profit"] == pytest.approx(expected_profit("one-stage"), abs=0.01)
    assert files("in") == inputs
    assert set(files("out")) == {"a.xlsx", odd, "c.xlsx", "summary.xlsx"}
    assert "Design" in openpyxl.load_workbook(Path("out", odd)).sheetnames

    rows = summary_rows()
    statuses = [rows[name]["Status"].value for name in (odd, "c.xlsx", "bad.xlsx", "crash.xlsx")]
    assert statuses == ["Optimal", "Infeasible", "Invalid", "Failed"]
    assert rows[odd]["Profit ($)"].value == pytest.approx(expected_profit("one-stage"), abs=0.01)
    assert rows[odd]["Stage 2"].value == "2 × 2,517"
    links = {name: row["Workbook"].hyperlink for name, row in rows.items()}
    targets = {
        name: unquote(link.target).replace("\\", "/") for name, link in links.items() if link
    }
    assert targets == {name: name for name in ("a.xlsx", odd, "c.xlsx")}
    with zipfile.ZipFile("out/summary.xlsx") as package:
        assert not any(tmp_path.name.encode() in package.read(part) for part in package.namelist())
    assert not validation_errors(Path("out/summary.xlsx").absolute())


def test_a_line_is_what_solve_prints_with_the_workbook_added(batch, capsys):
    line = batch()["a.xlsx"]
    main(["solve", "in/a.xlsx", "-o", "alone.xlsx", "--json"])
    alone = by_name([capsys.readouterr().out.replace("{", '{"workbook": "a.xlsx", ', 1)])["a.xlsx"]
    assert set(line) == {*alone, "skipped"}
    assert all(line[key] == alone[key] for key in ("profit", "design", "plan", "purchases"))


def test_what_is_done_and_unchanged_is_skipped_and_still_reported(batch):
    first, written = batch()["a.xlsx"], Path("out/a.xlsx").stat().st_mtime_ns
    os.utime("in/a.xlsx", (0, 0))
    assert batch()["a.xlsx"] == first | {"skipped": True}
    assert Path("out/a.xlsx").stat().st_mtime_ns == written
    assert summary_rows()["a.xlsx"]["Profit ($)"].value == pytest.approx(first["profit"])


@pytest.mark.parametrize("change", ["input", "option", "version", "deleted output"])
def test_a_change_is_solved_again(change, batch, monkeypatch):
    batch()
    if change == "input":
        copies(Path("in"), {"a.xlsx": "one-stage"})
    elif change == "version":
        monkeypatch.setattr(running, "VERSION", "99")
    elif change == "deleted output":
        Path("out/a.xlsx").unlink()
    assert not batch(*["--gap", "0.5"] * (change == "option"))["a.xlsx"]["skipped"]
    assert set(files("out")) == {"a.xlsx", "summary.xlsx"}


def test_a_damaged_ledger_costs_only_time(batch):
    batch()
    for entry in Path("out/.xlbatch").iterdir():
        entry.write_bytes(entry.read_bytes()[:20])
    record = batch()["a.xlsx"]
    assert (record["status"], record["skipped"]) == ("optimal", False)


def test_an_edited_output_is_kept_beside_the_new_one(batch):
    batch()
    Path("out/a.xlsx").write_bytes(b"a planner's work")
    record = batch()["a.xlsx"]
    assert not record["skipped"]
    assert "a (kept).xlsx" in record["notes"][0]
    assert files("out")["a (kept).xlsx"] == b"a planner's work"
    assert batch()["a.xlsx"]["skipped"]


def test_a_kill_between_the_ledger_and_the_output_is_no_result(batch, monkeypatch):
    batch()
    copies(Path("in"), {"a.xlsx": "one-stage"})

    def killed(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(outputs, "save", killed)
        batch(status=1)
    assert not batch()["a.xlsx"]["skipped"]
    assert set(files("out")) == {"a.xlsx", "summary.xlsx"}


def test_a_workbook_gone_bad_leaves_no_result_that_looks_current(batch):
    batch()
    earlier = files("out")["a.xlsx"]
    Path("in/a.xlsx").write_text("broken")
    assert batch(status=1)["a.xlsx"]["output"] is None
    assert set(files("out")) == {"a (kept).xlsx", "summary.xlsx"}
    assert files("out")["a (kept).xlsx"] == earlier


def test_an_output_open_in_excel_is_left_alone(batch):
    batch()
    earlier = files("out")["a.xlsx"]
    Path("out/~$a.xlsx").touch()
    copies(Path("in"), {"a.xlsx": "one-stage"})
    assert Path(batch()["a.xlsx"]["output"]).name == "a (results).xlsx"
    assert files("out")["a.xlsx"] == earlier
    assert unquote(summary_rows()["a.xlsx"]["Workbook"].hyperlink.target) == "a (results).xlsx"


def test_an_output_that_cannot_be_written_costs_only_itself(batch):
    copies(Path("in"), {"sub/b.xlsx": "plan"})
    Path("out").mkdir()
    Path("out/sub").touch()
    records = batch(status=1)
    assert (records["a.xlsx"]["status"], records["b.xlsx"]["output"]) == ("optimal", None)
    assert records["b.xlsx"]["profit"] == records["a.xlsx"]["profit"]
    assert "could not be written" in records["b.xlsx"]["errors"][0]["message"]
    assert summary_rows()["sub/b.xlsx"]["Status"].value == "Failed"


def test_the_summary_gives_way_to_a_workbook_of_its_name(batch):
    Path("in/a.xlsx").rename("in/summary.xlsx")
    batch()
    assert list(summary_rows("summary (xlbatch).xlsx")) == ["summary.xlsx"]
    assert batch()["summary.xlsx"]["skipped"]


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such a name")
def test_a_file_name_that_is_no_text(batch):
    copies(Path("in"), {os.fsdecode(b"\xd6l.xlsx"): "plan"})
    batch()
    assert set(summary_rows()) == {"a.xlsx", "?l.xlsx"}


def test_without_json_each_fault_is_named_with_its_workbook(batch, capsys):
    assert main(["batch", "in", "typo.xlsx", "--out", "out"]) == 1
    printed = capsys.readouterr().out
    assert "typo.xlsx: The file cannot be read" in printed
    assert "2 workbooks: 1 optimal and 1 invalid." in printed
