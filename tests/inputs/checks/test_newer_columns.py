"""A planner's own column, setting or sheet may have a name that a later xlbatch reads."""

import json

import numpy as np
import openpyxl
import pytest

from tests.support.cases import ROOT
from tests.support.sheets import assert_same, by_place, edited, plant
from xlbatch.cli.main import main
from xlbatch.errors import InputError
from xlbatch.inputs.reading import read_inputs
from xlbatch.inputs.records import grids_of
from xlbatch.inputs.schema.columns import INPUT_SHEETS

RELEASED, SOLVED_AGAIN, NEW = (1, 1), (1, 2), (2, 2)
SHELF_LIFE = {"Products!C1": "Shelf life", "Products!C2": 2, "Products!C3": 1}
NEWER = [(s.name, c.name) for s in INPUT_SHEETS for c in s.columns if c.edition > 1]
SWEEP = [["Sheet", "Column"], ["Market", "Price"]]


def read(cells, editions):
    return read_inputs(grids_of(edited(cells)), editions=editions)


def test_what_fits_is_read_and_announced_once():
    cells = SHELF_LIFE | {"Settings!A3": ["Stop early", "Yes"], "Sweeps": SWEEP}
    inputs = read(cells, RELEASED)
    assert inputs.problem.products.shelf_life.tolist() == [2, 1]
    assert inputs.problem.settings.stop_early and len(inputs.sweeps()) == 1
    places = ["Settings!A3", "Products!C1", "Sweeps!A1"]
    assert [place for place, _ in by_place(inputs.warnings)] == places
    assert all("now read" in warning.message for warning in inputs.warnings)
    assert read(cells, SOLVED_AGAIN).warnings == read(cells, NEW).warnings == ()


@pytest.mark.parametrize(("sheet", "name"), NEWER)
def test_each_column_that_does_not_fit_is_unread_in_an_older_workbook(sheet, name):
    letter = chr(ord("A") + len(plant()[sheet][0]))
    cells = {f"{sheet}!{letter}1": name, f"{sheet}!{letter}2": -1}
    inputs = read(cells, SOLVED_AGAIN)
    assert_same(inputs.problem, read({}, NEW).problem)
    [(place, message)] = by_place(inputs.profit_warnings)
    assert place == f"{sheet}!{letter}1" and f"{sheet}!{letter}2" in message
    assert [column.header for column in inputs.unread] == [name]
    with pytest.raises(InputError, match=f"{sheet}!{letter}2.*column of your own, rename it"):
        read(cells, NEW)


@pytest.mark.parametrize(
    "cells",
    [
        SHELF_LIFE | {"Products!C2": "see QA"},
        SHELF_LIFE | {"Products!C1": "Shelf life (months)"},
        SHELF_LIFE | {"Products!D1": "Shelf life", "Products!D2": 9},
        {"Products!E1": ["Product", "Shelf life"], "Products!E2": ["Glue", 2]},
        {"Products!C1": "Min campaign (batches)", "Products!C2": 3},
        {"Stages!F1": "Max size", "Stages!F2": 5000},
        {"Stages!F1": "Fixed cost ($/year)", "Stages!F2": 5000},
        {"Market!F1": "Late penalty (%)", "Market!F2": 2},
        {"Market": [["Product", "Line", "Jan", "Feb", "Mar"],
                    ["Glue", "Price", 10, 11, 12], ["Resin", "Price", 20, 21, 22],
                    ["Glue", "Min demand", 100, 110, 120], ["Resin", "Min demand", 200, 210, 220],
                    ["Glue", "Max demand", 9000, 7000, 5000], ["Glue", "Late penalty", -1, -1, -1],
                    ["Resin", "Max demand", 8000, 6000, 4000]]},
        {"Settings!A3": ["Stop early", "on Fridays"]},
        {"Settings!A3": ["Stop early", "Yes"], "Settings!A4": ["Stop early", "No"]},
    ],
)  # fmt: skip
def test_an_older_workbook_keeps_its_meaning(cells):
    inputs = read(cells, RELEASED)
    assert_same(inputs.problem, read({}, NEW).problem)
    assert any("but this one is taken as your own" in w.message for w in inputs.warnings)
    given = {grid.name: grid.cells for grid in grids_of(edited(cells))}
    assert {grid.name: grid.cells for grid in inputs.grids} == given


def test_only_the_column_at_fault_is_given_up():
    inputs = read(SHELF_LIFE | {"Materials!C1": "Shelf life", "Materials!C2": 1.5}, RELEASED)
    assert inputs.problem.products.shelf_life.tolist() == [2, 1]
    assert np.isinf(inputs.problem.materials.shelf_life).all()


def test_a_column_of_words_is_the_planners_own_in_any_workbook():
    inputs = read(SHELF_LIFE | {"Products!C2": "long", "Products!C3": "short"}, NEW)
    assert [place for place, _ in by_place(inputs.warnings)] == ["Products!C1"]


@pytest.mark.parametrize(
    ("rows", "editions"),
    [
        ([["Road", "From", "To"], ["High Street", "Mon", "Tue"]], NEW),
        ([["Floor sweeps, kg"], [12, 14]], NEW),
        ([["Sheet", "Column"], ["Drawing 7", "C-101"]], SOLVED_AGAIN),
    ],
)
def test_an_own_sweeps_sheet_gives_way_to_the_usual_sweeps(rows, editions):
    inputs = read({"Sweeps": rows}, editions)
    [warning] = inputs.warnings
    assert warning.sheet == "Sweeps" and "taken as your own" in warning.message
    assert not inputs.has_sweeps and inputs.unread == inputs.profit_warnings == ()
    assert len(inputs.sweeps()) == 5


def test_a_column_of_our_template_is_not_suspected_of_being_the_planners():
    with pytest.raises(InputError) as refusal:
        read(SHELF_LIFE | {"Products!C2": 1.5, "Products!D1": "Min campaign"}, NEW)
    assert str(refusal.value).endswith("clear the cell for no limit.")


def test_other_faults_still_stop_an_older_workbook():
    with pytest.raises(InputError) as refusal:
        read(SHELF_LIFE | {"Products!C2": -1, "Supply!C2": -1, "Sweeps": [["Mine"]]}, RELEASED)
    assert [place for place, _ in by_place(refusal.value.faults)] == ["Supply!C2"]


def test_the_released_workbook_solves_with_its_own_column_setting_and_sheet(tmp_path, capsys):
    book = openpyxl.load_workbook(ROOT / "tests" / "formats" / "format-1.xlsx")
    book["Products"]["H1"], book["Products"]["H2"] = "Shelf life", 1.5
    book["Stages"]["L1"], book["Stages"]["L2"] = "Min fill", 40
    book["Settings"].append(["Stop early", "if the boiler trips"])
    own = [("Sheet", "Column", "Points"), ("Drawing 7", "C-101", 3)]
    sweeps = book.create_sheet("Sweeps")
    for row in own:
        sweeps.append(row)
    book.save(path := tmp_path / "plant.xlsx")
    for command in ("solve", "check"):  # the second finds the mark that the first has renewed
        assert main([command, str(path), "--json"]) == 0
        record = json.loads(capsys.readouterr().out)
        unread = [w["sheet"] for w in record["warnings"] if "taken as your own" in w["message"]]
        assert unread == ["Settings", "Products", "Stages", "Sweeps"]
    after = openpyxl.load_workbook(path)
    assert after["Summary"]["B12"].value == pytest.approx(3_270_299.45, abs=0.005)
    assert list(after["Sweeps"].values) == own
