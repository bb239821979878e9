"""`xlbatch diff`."""

import json

import openpyxl
import pytest

from tests.support.planner_files import saved
from tests.support.sheets import edited, plant, read, renamed
from xlbatch.cli.main import main
from xlbatch.inputs.checked import ANSWER_SHEET
from xlbatch.inputs.comparing import differences

SCENARIOS = [
    ["Scenario", "Probability", "Sheet", "Column", "Multiply by"],
    ["Base", 0.5],
    ["Boom", 0.5, "Market", "Price", 2],
]


def lines(old, new):
    return [": ".join(difference) for difference in differences(read(old), read(new))]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ({"Market!C5": 25}, ["Market: Resin, Feb: Price: 21 -> 25"]),
        ({"Market!E2": None}, ["Market: Glue, Jan: Max demand: 9000 -> no limit"]),
        ({"Supply!C2": 2}, ["Supply: Oil, all periods: Cost: 1.5 -> 2"]),
        ({"Supply!A3": ["Jan", "Oil", 2], "Supply!A4": ["Mar", "Oil", 2]},
         ["Supply: Oil, Jan and Mar: Cost: 1.5 -> 2"]),
        ({"Recipes!D2": "4:30"}, ["Recipes: Glue, Reactor, all periods: Hours: 4 -> 4.5"]),
        ({"Ingredients!A3": [None] * 3},
         ["Ingredients: Resin, Oil, all periods: Usage: 3 -> blank"]),
        ({"Periods!B3": 450}, ["Periods: Feb: Hours: 400 -> 450"]),
        ({"Periods!A2": ["Feb", 400], "Periods!A3": ["Jan", 500]},
         ["Periods: Order: Jan, Feb -> Feb, Jan"]),
        ({"Stages!C2": 3}, ["Stages: Reactor: Max units: 2 -> 3"]),
        ({"Sizes!B3": 2500},
         ["Sizes: Reactor, size 2000: removed", "Sizes: Reactor, size 2500: added"]),
        ({"Sizes!C1": "Price", "Sizes!C5": 90}, ["Sizes: Pump, size 5: Price: blank -> 90"]),
        ({"Settings!A3": ["Whole batches", True]}, ["Settings: Whole batches: No -> Yes"]),
        ({"Scenarios": SCENARIOS[:2]}, ["Scenarios: Base: added"]),
        ({"Settings!A3": ["Max batch ratio", 3], "Market!F1": "Min stock", "Market!F2": 0}, []),
        ({"Market": [plant()["Market"][0], *plant()["Market"][:0:-1]], "Products!A2": "GLUE"}, []),
    ],
)  # fmt: skip
def test_inputs_differ_by_key(cells, expected):
    assert lines(plant(), edited(cells)) == expected


def test_a_renamed_product_is_not_listed_figure_by_figure():
    expected = ["Products: Glue: removed", "Products: Paste: added"]
    assert lines(plant(), renamed("Glue", "Paste")) == expected


def test_a_changed_scenario():
    old = edited({"Scenarios": list(SCENARIOS)})
    new = edited({"Scenarios": list(SCENARIOS), "Scenarios!B3": [0.4, "Market", "Price", 3]})
    assert lines(old, new) == [
        "Scenarios: Boom: Probability: 0.5 -> 0.4",
        "Scenarios: Boom: Market, Price x 2 -> Market, Price x 3",
    ]


@pytest.fixture
def output(capsys):
    def run(*arguments, status=0):
        assert main(list(map(str, arguments))) == status
        return "".join(capsys.readouterr())

    return run


def test_design_and_profit_are_those_of_solve_and_no_file_changes(tmp_path, output):
    old = saved(plant(), tmp_path / "old.xlsx")
    new = saved(edited({"Sizes!B6": 900}), tmp_path / "new.xlsx")
    before = [path.read_bytes() for path in sorted(tmp_path.iterdir())]
    text = output("diff", old, new)
    assert [path.read_bytes() for path in sorted(tmp_path.iterdir())] == before
    was, now = (json.loads(output("solve", path, "--json"))["profit"] for path in (old, new))
    assert "  Dryer: 1 × 800 -> 1 × 900\n" in text
    assert f"Profit: {was:,.2f} $ -> {now:,.2f} $ ({now - was:+,.2f}" in text
    stored = output("diff", old, new)
    assert (text.count("solved now"), stored.count("its stored result")) == (2, 2)
    assert stored.split("\n\n")[:-1] == text.split("\n\n")[:-1]


@pytest.mark.parametrize(
    ("sheet", "cell", "value", "source"),
    [
        ("Market", "C2", 15, "solved now"),
        (ANSWER_SHEET, "A3", "profit 1.0", "solved now"),
        ("Market", "H1", "My note", "its stored result"),
    ],
)
def test_a_stored_result_counts_only_for_its_own_inputs(
    sheet, cell, value, source, tmp_path, output
):
    output("solve", old := saved(plant(), tmp_path / "old.xlsx"))
    workbook = openpyxl.load_workbook(old)
    workbook[sheet][cell] = value
    workbook.save(new := tmp_path / "new.xlsx")
    assert f"new.xlsx: optimal; {source}" in output("diff", old, new)


def test_an_infeasible_version(tmp_path, output):
    old = saved(plant(), tmp_path / "old.xlsx")
    new = saved(edited({"Periods!B2": 0}), tmp_path / "new.xlsx")
    assert "$ -> infeasible" in output("diff", old, new)
    assert "Profit" not in output("diff", old, new, "--inputs-only")


def test_the_faults_of_both_are_listed_under_their_names(tmp_path, output):
    old = saved(edited({"Market!C2": -1}), tmp_path / "old.xlsx")
    text = output("diff", old, tmp_path / "absent.xlsx", status=2)
    assert "[old.xlsx]Market!C2" in text
    assert "absent.xlsx does not exist" in text
