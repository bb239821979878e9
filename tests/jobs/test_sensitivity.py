"""Each point agrees with a separate solve of the edited workbook, and each sentence is true."""

import json
import shutil

import openpyxl
import pytest

from tests.report.plants import odd_plant
from tests.report.reading import beside, column
from tests.report.solve.test_layout import check_layout
from tests.support.brute_force import all_designs, operating_profit
from tests.support.cases import case_path
from tests.support.explained import kettle, settings
from tests.support.sheets import plant, read
from tests.support.validator import validation_errors
from xlbatch.cli.main import main
from xlbatch.control import Control, Watcher
from xlbatch.jobs.sensitivity import sensitivity_job
from xlbatch.plant.choice import Choice
from xlbatch.solving import solve_problem

ALSO_MOVES = {"Max demand": "Min demand"}


def edited(sheet, name, factor):
    tables = plant()
    header, *rows = tables[sheet]
    for at in (header.index(one) for one in (name, ALSO_MOVES.get(name, "")) if one in header):
        for row in rows:
            row[at] *= factor
    return read(tables).problem


def test_each_usual_point_agrees_with_a_solve_of_the_edited_sheets():
    record = sensitivity_job(read(plant())).record
    chosen = tuple(map(Choice.from_record, record["design"]))
    assert [point["factor"] for point in record["points"]] == [0.8, 0.9, 1, 1.1, 1.2] * 5
    for point in record["points"]:
        problem = edited(point["sheet"], point["column"], point["factor"])
        assert point["profit"] == pytest.approx(solve_problem(problem, "auto", Control()).profit)
        kept = operating_profit(problem, chosen) - dict(all_designs(problem))[chosen]
        assert point["kept_profit"] == pytest.approx(kept)
    for budget in record["budgets"]:
        tables = plant()
        tables["Settings"].append(["Max capital", budget["max_capital"]])
        alone = solve_problem(read(tables).problem, "auto", Control()).profit
        assert budget["profit"] == (alone and pytest.approx(alone))


def sweep(column, low, high, points=3, sheet="Market"):
    return {"Sheet": sheet, "Column": column, "From": low, "To": high, "Points": points}


def sheet_of(inputs):
    check_layout(sheet := sensitivity_job(inputs).sheets[0])
    return sheet


def test_a_plant_worked_by_hand():
    # 10,000 kg at $3, less $15,000 for the kettle. One of 2,000 L would sell 18,000 kg.
    sizes = [{"Stage": "Kettle", "Size": s, "Price": p} for s, p in ((1000, 15e3), (2000, 45e3))]
    sweeps = [sweep("Hours", 0.9, 1.1, sheet="Periods"), sweep("Price", 0.4, 1.6, 5)]
    sheet = sheet_of(kettle(Sizes=sizes, Sweeps=sweeps))
    assert beside(sheet, "What matters most") == (
        "Price: the chosen plant's profit is -$3,000 at −60%, and $33,000 at +60%. That is a swing "
        "of $36,000, against $6,000 for Hours."
    )
    assert beside(sheet, "Does the design hold") == (
        "At the points tried, it stays the best for Hours from −10% to +10% and Price from −60% to "
        "0%. Where it has a plan, keeping it loses at most $8,400 (20%), with Price +60%."
    )
    assert "breaks even at about Price −50%" in beside(sheet, "Where it stops paying")
    assert column(sheet, "At its lowest ($)") == pytest.approx([-18_000, -3000])


def test_a_retrofit_pays_only_while_it_beats_the_installed_plant():
    stage = {"Stage": "Kettle", "Type": "Batch", "Max units": 2, "Installed size": 1000}
    sheet = sheet_of(
        kettle(
            Settings=settings(Mode="Retrofit"),
            Stages=[stage],
            Sizes=[{"Stage": "Kettle", "Size": 1000, "Price": 18_000}],
            Sweeps=[sweep("Price", 0.5, 1.5)],
        )
    )
    assert "installed plant at about Price −25%" in beside(sheet, "Where it stops paying")


def test_points_where_the_kept_design_or_any_design_has_no_plan():
    sizes = [{"Stage": "Kettle", "Size": size, "Price": size} for size in (1000, 2000)]
    market = [
        {"Period": "All", "Product": "Jam", "Price": 3, "Min demand": 4500, "Max demand": 4500}
    ]
    inputs = kettle(Sizes=sizes, Market=market, Sweeps=[sweep("Hours", 0.2, 1, sheet="Periods")])
    outcome = sensitivity_job(inputs)
    found = [(p["status"], p["profit"], p["kept_profit"]) for p in outcome.record["points"]]
    assert found == [
        ("infeasible", None, None),
        ("optimal", 25_000, None),
        ("optimal", 26_000, 26_000),
    ]
    assert outcome.status == "optimal"
    assert "no plan with Hours −80% or Hours −40%" in beside(
        outcome.sheets[0], "Where it has no plan"
    )


def test_stop_keeps_what_was_solved_and_says_so():
    tasks = set()
    watcher = Watcher(lambda now: tasks.add(now.task), lambda: len(tasks) > 3)
    outcome = sensitivity_job(read(plant()), watcher=watcher)
    check_layout(outcome.sheets[0])
    assert "Point 1 of 25, Prices −20%" in tasks
    assert {point["status"] for point in outcome.record["points"]} >= {"optimal", "no-solution"}
    assert outcome.status == "feasible" and "cut short" in outcome.record["findings"][-1]


def test_a_plant_with_no_plan_is_diagnosed():
    market = [{"Period": "All", "Product": "Jam", "Price": 3, "Min demand": 5400}]
    outcome = sensitivity_job(kettle(Market=[market[0] | {"Max demand": 6000}]))
    check_layout(outcome.sheets[0])
    assert outcome.status == "infeasible" and outcome.record["errors"]
    assert any(point["profit"] for point in outcome.record["points"])


def test_names_stay_text():
    sheet_of(odd_plant())


def test_the_command_on_workers_gives_the_same_points(tmp_path, capsys):
    book, records = shutil.copy(case_path("one-stage"), tmp_path), []
    for jobs in ("1", "2"):
        assert main(["sensitivity", book, "--json", "--jobs", jobs]) == 0
        records.append(json.loads(capsys.readouterr().out))
    assert records[0]["points"] == records[1]["points"] != []
    keys = "sheet column item factor status profit kept_profit design"
    assert set(records[0]["points"][0]) >= set(keys.split())
    assert len(openpyxl.load_workbook(book)["Sensitivity"]._charts) > 4
    assert validation_errors(book) <= validation_errors(case_path("one-stage"))
