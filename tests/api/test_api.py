"""The Python API, as a script would use it."""

import json
import shutil

import openpyxl
import pandas as pd
import pytest

import xlbatch
from tests.support.cases import case_path, expected_profit


@pytest.fixture(scope="module")
def oleoresins():
    return xlbatch.solve(case_path("oleoresins"))


@pytest.fixture
def book(tmp_path):
    return shutil.copy(case_path("scenarios"), tmp_path / "plant.xlsx")


NESTED_DESIGN = ("stage", "size", "units", "in_phase", "added_size")


def tables(result):
    found = {name: getattr(result, name) for name in dir(result) if not name.startswith("_")}
    return {name: value for name, value in found.items() if isinstance(value, pd.DataFrame)}


def test_the_published_optimum(oleoresins):
    assert oleoresins.status == "optimal"
    assert round(oleoresins.profit, 2) == 3_270_299.45
    assert oleoresins.capital == pytest.approx(oleoresins.equipment["capital"].sum())
    assert oleoresins.cash_flow["net"].sum() - oleoresins.capital == pytest.approx(3_270_299.45)
    assert oleoresins.alternatives["rank"].nunique() == 5
    assert "3,270,299.45" in repr(oleoresins) and "3,270,299.45" in str(oleoresins)


def test_each_table_has_every_key_of_its_json_rows(book):
    results = [
        xlbatch.solve(case_path("retrofit")),
        xlbatch.solve(case_path("infeasible")),
        xlbatch.solve_scenarios(book),
        xlbatch.study(book),
    ]
    for result in results:
        record = json.loads(json.dumps(result.to_dict(), allow_nan=False))
        for name, table in tables(result).items():
            for row in record.get(name, []):
                # A nested design is spread over rows, or has a table of its own.
                assert set(row) ^ set(table.columns) <= {"design", *NESTED_DESIGN}


def test_no_plan_is_a_status_with_reasons_and_empty_tables(oleoresins):
    result = xlbatch.solve(case_path("infeasible"))
    assert (result.status, result.profit) == ("infeasible", None)
    assert result.errors and result.errors[0].cell
    assert result.plan.empty and not result.remedies.empty
    assert list(result.plan.columns) == list(oleoresins.plan.columns)


def test_changing_what_was_returned_changes_nothing(oleoresins):
    design = oleoresins.design
    design.loc[0, "size"] = -1
    oleoresins.to_dict()["design"].clear()
    assert oleoresins.design["size"].iloc[0] > 0


def test_frames_read_by_pandas_give_the_workbooks_answer(tmp_path):
    frames = pd.read_excel(case_path("economics"), sheet_name=None)
    result = xlbatch.solve(frames)
    assert round(result.profit, 2) == expected_profit("economics")
    with pytest.raises(xlbatch.InputError, match="needs a path"):
        result.write()
    written = result.write(tmp_path / "from frames.xlsx")
    assert "Summary" in openpyxl.load_workbook(written).sheetnames
    assert xlbatch.solve(written).profit == pytest.approx(result.profit)


def test_edited_frames_are_solved_as_edited():
    plant = xlbatch.load(case_path("one-stage"))
    frames = plant.to_frames()
    frames["Market"]["Price"] *= 2
    assert xlbatch.solve(frames).profit > 2 * expected_profit("one-stage")
    assert round(xlbatch.solve(plant).profit, 2) == expected_profit("one-stage")


def test_bad_frames_raise_all_their_faults():
    frames = xlbatch.load(case_path("one-stage")).to_frames()
    frames["Market"].loc[0, "Price"] = -1
    frames["Periods"].loc[1, "Hours"] = None
    with pytest.raises(xlbatch.InputError) as raised:
        xlbatch.load(frames)
    assert {fault.sheet for fault in raised.value.faults} == {"Market", "Periods"}


@pytest.mark.parametrize("given", [{"solver": "gurobi"}, {"time_limit": 0}, {"gap": 5}])
def test_bad_arguments_are_named(given):
    with pytest.raises(xlbatch.InputError, match=next(iter(given)).replace("_", " ")):
        xlbatch.solve(case_path("one-stage"), **given)


@pytest.mark.parametrize("out", [None, "copy.xlsx"])
def test_several_results_join_in_one_file(book, out):
    before, plant = book.read_bytes(), xlbatch.load(book)
    results = [xlbatch.solve(plant), xlbatch.solve_scenarios(plant), xlbatch.study(plant)]
    assert book.read_bytes() == before
    target = book.with_name(out) if out else None
    assert {result.write(target) for result in results} == {target or book}
    names = openpyxl.load_workbook(target or book).sheetnames
    assert {"Summary", "Scenario comparison", "Study"} <= set(names)
    assert (book.read_bytes() == before) == bool(out)


def test_a_file_changed_since_it_was_loaded_is_left_alone(book):
    result = xlbatch.solve(book)
    result.write()
    theirs = case_path("one-stage").read_bytes()
    book.write_bytes(theirs)
    with pytest.warns(UserWarning, match="changed"):
        written = result.write()
    assert written != book and written.exists()
    assert book.read_bytes() == theirs


def test_scenarios(book):
    compared = xlbatch.solve_scenarios(book)
    profits = compared.scenarios.set_index("name")["profit"].round(2).to_dict()
    assert profits == {"Base": 3227492.16, "Boom": 5673534.67, "Slump": 538472.09}
    assert (compared.shared_status, round(compared.shared_profit, 2)) == ("optimal", 1689007.20)
    assert len(compared.shared_design) * 3 == len(compared.designs)
