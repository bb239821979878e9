"""Tables laid out across, and units, give the same profit or refusal in an open workbook.

XLBATCH_LAYOUTS may name a folder with more such workbooks, and their expected.csv.
"""

import csv
import os
import re
from pathlib import Path

import pytest

from tests.support.cases import CASES
from tests.support.excel import looking
from xlbatch.control import Control
from xlbatch.excel.addin.buttons import click
from xlbatch.excel.run.live import FaultsOnSheet, open_workbook
from xlbatch.solving import solve_problem

FOLDER = Path(os.environ.get("XLBATCH_LAYOUTS") or CASES / "layouts")
with (FOLDER / "expected.csv").open(newline="", encoding="utf-8") as file:
    RIGHT = {row["workbook"]: row["right"] for row in csv.DictReader(file)}


def live_inputs():
    with open_workbook(None) as workbook:
        inputs = workbook.read()
    assert workbook.read_from_copy == workbook.quick
    return inputs


@pytest.mark.parametrize("name", RIGHT)
def test_a_layout_gives_its_profit_or_its_refusal(opened, way, name):
    book = opened((FOLDER / name).read_bytes())
    if refusal := re.fullmatch(
        r"refused, naming a cell on (.*?)(?: and the word (.*))?", RIGHT[name]
    ):
        with pytest.raises(FaultsOnSheet) as raised:
            live_inputs()
        fault = raised.value.faults[0]
        assert fault.sheet in refusal[1].split(" or ")
        assert (refusal[2] or "") in fault.message
        assert fault.cell in looking.values(book, "Input faults")
    else:
        answer = solve_problem(live_inputs().problem, "auto", Control(60, 0))
        assert answer.profit == pytest.approx(float(RIGHT[name]), abs=0.01)


def test_a_fault_in_a_table_laid_out_across_names_the_planners_cell(opened, way):
    price = opened((FOLDER / "sheet-for-each-figure.xlsx").read_bytes()).Sheets("Price")
    cell = price.UsedRange(price.UsedRange.Rows.Count, price.UsedRange.Columns.Count)
    cell.Value = "=1/0"
    with pytest.raises(FaultsOnSheet) as raised:
        live_inputs()
    places = [(fault.sheet, fault.cell) for fault in raised.value.faults]
    assert places == [("Price", cell.Address.replace("$", ""))]


def test_check_inputs_shows_what_was_understood(opened):
    book = opened((FOLDER / "budget-book.xlsx").read_bytes())
    assert click("check", "plant.xlsx")
    assert book.ActiveSheet.Name == "Input faults"
    assert {"Read as", "Conversion", "Market"} <= set(looking.values(book, "Input faults"))


def test_check_inputs_still_answers_where_no_sheet_may_be_added(opened, desk):
    opened((CASES / "one-stage.xlsx").read_bytes()).Protect()
    assert click("check", "plant.xlsx")
    assert "have no faults" in desk.told[0]
    assert "Protect Workbook" in desk.told[0]
