"""The real commands and result sheets, in a planner's own workbook."""

import errno
import json
import os

from tests.workbook.sample import opened, parts, scripted
from xlbatch.cli.main import main


def test_every_jobs_sheets_live_together_and_nothing_piles_up(tmp_path, capsys):
    def write(book):
        book.add_worksheet("Summary").write_formula("A1", "=Design!A1")

    path, original = tmp_path / "plant.xlsx", scripted(write)
    path.write_bytes(original)

    def run_all():
        assert [main([job, str(path)]) for job in ("solve", "scenarios", "study")] == [0, 0, 0]
        return parts(path.read_bytes())

    assert main(["new", str(path), "--example", "scenarios"]) == 0
    once, twice = run_all(), run_all()
    assert once.keys() == twice.keys()
    assert once["xl/styles.xml"] == twice["xl/styles.xml"]
    assert twice["xl/worksheets/sheet1.xml"] == parts(original)["xl/worksheets/sheet1.xml"]
    everything = b"".join(twice.values())
    assert tmp_path.name.encode() not in everything

    workbook = opened(path.read_bytes())
    assert {"Summary (xlbatch)", "Design", "Scenario comparison", "Study"} < {*workbook.sheetnames}
    workbook["Design"]["Z1"] = "Ask for a quote"
    workbook.save(path)
    capsys.readouterr()
    run_all()
    assert opened(path.read_bytes()).sheetnames == [*workbook.sheetnames, "Design (kept)"]
    assert capsys.readouterr().out.count("(kept)") == 1


def test_the_answer_is_printed_even_if_the_disk_is_full(tmp_path, capsys, monkeypatch):
    def fsync(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    path = tmp_path / "plant.xlsx"
    main(["new", str(path), "--example", "oleoresins"])
    before = path.read_bytes()
    monkeypatch.setattr(os, "fsync", fsync)
    capsys.readouterr()

    assert main(["solve", str(path), "--json"]) == 1
    printed = capsys.readouterr()
    record = json.loads(printed.out)
    assert (record["status"], round(record["profit"]), record["output"]) == (
        "optimal",
        3270299,
        None,
    )
    assert "Free some space" in record["notes"][0] and "Free some space" in printed.err

    assert main(["solve", str(path)]) == 1
    text = capsys.readouterr().out
    assert "3,270,299" in text and "Free some space" in text and "results are in" not in text
    assert path.read_bytes() == before
