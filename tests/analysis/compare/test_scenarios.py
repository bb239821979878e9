"""`xlbatch scenarios`: its answers, and what it says when there is none."""

import json
import math
from dataclasses import replace

import openpyxl
import pytest

from tests.report.reading import table
from tests.support.cases import case_path, load_case
from tests.support.explained import kettle
from tests.support.sheets import edited, read
from xlbatch.analysis.compare import shared_design
from xlbatch.analysis.compare.scenarios import Solved, solve_in_turn
from xlbatch.batch import scenarios as on_executors
from xlbatch.cli.main import main
from xlbatch.control import Watcher
from xlbatch.errors import InputError
from xlbatch.jobs.outcome import Overrides
from xlbatch.jobs.scenarios import scenarios_job
from xlbatch.jobs.solve import solve_job
from xlbatch.search.solving import SharedResult

HEADER = ["Scenario", "Probability", "Sheet", "Column", "Item", "Period", "Multiply by", "Set to"]
BASE = ["Base", 0.5]
EXPECTED = {"Base": 3227492.16, "Boom": 5673534.67, "Slump": 538472.09}


def change(sheet, column, item="All", times=None, to=None, name="Other", probability=0.5):
    return [name, probability, sheet, column, item, None, times, to]


def compared(*rows, cells=None, **options):
    inputs = read(edited({"Scenarios": [HEADER, *rows], **(cells or {})}))
    return scenarios_job(inputs, **options)


def texts(sheet):
    return " ".join(cell.value for cell in sheet.cells.values() if isinstance(cell.value, str))


def profits(record):
    return {row["name"]: row["profit"] for row in record["scenarios"]}


@pytest.mark.parametrize("flags", [[], ["--jobs", "2"]])
def test_the_stored_case_gives_its_four_profits(flags, tmp_path, capsys):
    out = tmp_path / "out.xlsx"
    assert main(["scenarios", str(case_path("scenarios")), "-o", str(out), "--json", *flags]) == 0
    record = json.loads(capsys.readouterr().out)
    assert profits(record) == pytest.approx(EXPECTED, abs=0.01)
    shared, rows = record["shared"], record["scenarios"]
    assert (shared["status"], shared["profit"]) == ("optimal", pytest.approx(1689007.20, abs=0.01))
    earned = sum(row["probability"] * row["shared_profit"] for row in rows)
    assert earned == pytest.approx(shared["profit"])
    for row in rows:
        assert row["given_up"] == pytest.approx(row["profit"] - row["shared_profit"], abs=1e-6)
    sheet = openpyxl.load_workbook(out)["Scenario comparison"]
    figures = {round(v, 2) for row in sheet.values for v in row if isinstance(v, float)}
    assert figures >= {*EXPECTED.values(), 1689007.20}
    assert len(sheet._charts) == 3


def test_the_json_keys():
    record = compared(BASE, change("Market", "Price", times=2)).record
    figures = {"status", "profit", "bound", "gap", "seconds", "given_up", "capital", "design"}
    assert set(record) == {
        *("status", "scenarios", "shared", "note", "designs", "plans", "errors", "warnings")
    }
    assert set(record["shared"]) == figures
    assert set(record["scenarios"][0]) == {"name", "probability", "shared_profit", "note", *figures}
    assert list(record["designs"][0]) == [
        *("name", "stage", "size", "units", "in_phase", "added_size")
    ]
    assert list(record["plans"][0]) == [
        *("name", "design", "period", "product", "production", "sales", "stock"),
        *("backlog", "discarded"),
    ]


def test_slow_scenarios_move_to_workers(monkeypatch):
    monkeypatch.setattr(on_executors, "_SECONDS_WITHOUT_WORKERS", -1)
    monkeypatch.setattr(on_executors, "core_count", lambda: 2)
    monkeypatch.setattr(on_executors, "solve_in_turn", None)
    outcome = scenarios_job(load_case("scenarios"), solve_all=on_executors.solve_here_if_quick)
    assert outcome.status == "optimal"
    assert profits(outcome.record) == pytest.approx(EXPECTED, abs=0.01)


def test_quick_scenarios_start_no_worker(monkeypatch):
    monkeypatch.setattr(on_executors, "_SECONDS_WITHOUT_WORKERS", 600)
    monkeypatch.setattr(on_executors, "solve_on", None)
    outcome = scenarios_job(load_case("scenarios"), solve_all=on_executors.solve_here_if_quick)
    assert profits(outcome.record) == pytest.approx(EXPECTED, abs=0.01)


def test_without_probabilities_an_infeasible_scenario_is_one_answer_among_others():
    outcome = compared(["Base"], change("Periods", "Hours", to=1, probability=None))
    base, other = outcome.record["scenarios"]
    assert (outcome.status, outcome.record["shared"]) == ("optimal", None)
    assert base["profit"] == pytest.approx(solve_job(read(edited({}))).record["profit"])
    assert (other["status"], other["profit"], other["design"]) == ("infeasible", None, [])
    assert "Min demand" in other["note"]
    assert other["note"] in texts(outcome.sheets[0])


def test_an_infeasible_scenario_rules_out_a_shared_design_even_at_no_probability():
    outcome = compared(["Base", 1], change("Periods", "Hours", to=1, probability=0))
    assert outcome.status == outcome.record["shared"]["status"] == "infeasible"
    assert "Other" in outcome.record["note"]
    reason = outcome.record["errors"][0]
    assert reason["message"].startswith("Other: Min demand") and reason["sheet"] == "Periods"


def test_each_scenario_may_have_a_design_while_none_serves_both():
    outcome = compared(
        change("Settings", "Max capital", None, to=55_000, name="Poor"),
        change("Market", "Min demand", times=40, name="Busy"),
        change("Market", "Max demand", times=40, name="Busy"),
        change("Periods", "Hours", to=160, name="Busy"),
    )
    assert [row["status"] for row in outcome.record["scenarios"]] == ["optimal", "optimal"]
    assert outcome.record["shared"]["status"] == "infeasible"
    assert "Max capital" in outcome.headline
    assert [fault["message"] for fault in outcome.record["errors"]] == [outcome.headline]


def test_the_sheet_says_what_the_shared_design_is():
    sheet = scenarios_job(load_case("scenarios")).sheets[0]
    assert "Build Stage 1 (2 × 3,328), Tank after Stage 1 (1 × 6,656)," in texts(sheet)


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        (change("Stages", "Cost coefficient", "Dryer", times=2), "the cost of Dryer"),
        (change("Sizes", "Price", "Pump", to=9), "the cost of Pump"),
        (change("Stages", "Max units", "Reactor", to=3), "on offer at Reactor"),
        (change("Settings", "Capital charge factor", None, to=0.5), "Capital charge factor"),
    ],
)
def test_scenarios_that_change_the_equipment_share_no_design(row, reason):
    outcome = compared(BASE, row)
    assert (outcome.status, outcome.record["shared"]) == ("optimal", None)
    assert reason in outcome.record["note"]
    assert reason in texts(outcome.sheets[0])


def installed(mode):
    columns = zip("FG", ("Installed size", "Installed units"), strict=True)
    cells = {f"Stages!{column}1": name for column, name in columns}
    for row, size, units in ((2, 1000, 2), (4, 5, 2), (5, 800, 2)):
        cells |= {f"Stages!F{row}": size, f"Stages!G{row}": units}
    return cells | {"Settings": [["Setting", "Value"], ["Mode", mode]]}


@pytest.mark.parametrize("mode", ["Plan", "Retrofit"])
def test_an_ample_installed_plant_is_kept_whole(mode):
    record = compared(BASE, change("Market", "Max demand", times=0.5), cells=installed(mode)).record
    shared = record["shared"]
    assert [row["units"] for row in shared["design"]] == [2, 0, 2, 2]
    assert (shared["capital"], shared["given_up"]) == (0, pytest.approx(0, abs=1e-6))
    assert shared["profit"] == pytest.approx(sum(profits(record).values()) / 2)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([BASE, change("Market", "Price", "Glu", times=2)], "matches nothing"),
        ([BASE, change("Market", "Price", times=2, probability=0.4)], "sum to 0.9"),
        ([], "no scenarios"),
    ],
)
def test_faults_are_refused(rows, words):
    with pytest.raises(InputError, match=words):
        compared(*rows)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"watcher": Watcher(wants_stop=lambda: True)}, "Stopped"),
        ({"overrides": Overrides(time_limit=1e-9)}, "Out of time"),
    ],
)
def test_with_no_time_nothing_is_claimed(options, words):
    outcome = compared(BASE, change("Market", "Price", times=2), **options)
    assert outcome.status == outcome.record["shared"]["status"] == "no-solution"
    assert all(row["note"].startswith(words) for row in outcome.record["scenarios"])
    assert outcome.headline.startswith(words)


def test_a_stop_keeps_the_scenarios_that_are_solved():
    stopped = []

    def stop_after_first(scenarios, watcher):
        first = solve_in_turn(scenarios[:1], watcher)
        stopped.append(True)
        return first + solve_in_turn(scenarios[1:], watcher)

    watcher = Watcher(wants_stop=lambda: bool(stopped))
    outcome = scenarios_job(load_case("scenarios"), watcher=watcher, solve_all=stop_after_first)
    statuses = [row["status"] for row in outcome.record["scenarios"]]
    assert statuses == ["optimal", "no-solution", "no-solution"]
    assert outcome.record["shared"]["profit"] is None


def test_a_scenario_whose_solve_failed_gets_the_shared_design_unproved():
    def failing_last(scenarios, watcher):
        failed = Solved.without_answer(scenarios[-1], "Crashed.")
        return [*solve_in_turn(scenarios[:-1], watcher), failed]

    outcome = scenarios_job(load_case("scenarios"), solve_all=failing_last)
    last = outcome.record["scenarios"][-1]
    assert (outcome.status, last["status"], last["bound"]) == ("feasible", "feasible", None)
    assert last["profit"] == last["shared_profit"] < EXPECTED["Slump"]


def test_a_search_that_finds_nothing_in_time_falls_back_on_an_own_design(monkeypatch):
    monkeypatch.setattr(shared_design, "shared_design", lambda *_: SharedResult(None, [], math.inf))
    record = scenarios_job(load_case("scenarios")).record
    assert record["shared"]["status"] == "feasible"
    assert record["shared"]["design"] == record["scenarios"][1]["design"]
    assert record["shared"]["profit"] == pytest.approx(1689007.20, abs=0.01)


def test_an_unproved_shared_design_is_not_called_optimal(monkeypatch):
    search = shared_design.shared_design
    monkeypatch.setattr(
        shared_design, "shared_design", lambda *given: replace(search(*given), bound=math.inf)
    )
    outcome = scenarios_job(load_case("scenarios"))
    shared = outcome.record["shared"]
    assert outcome.status == shared["status"] == "feasible"
    assert shared["bound"] == pytest.approx(shared["profit"] + shared["given_up"])
    assert "proved optimal" not in outcome.headline


def test_many_scenarios_are_charted_as_percentiles_and_one_agreed_design_needs_no_search(
    monkeypatch,
):
    monkeypatch.setattr(shared_design, "shared_design", None)
    rows = [
        {"Scenario": f"S{n}", "Probability": 0.4 if n == 61 else 0.01}
        | {"Sheet": "Market", "Column": "Price", "Set to": n}
        for n in range(1, 62)
    ]
    outcome = scenarios_job(kettle(Scenarios=rows))
    sheet, expected = outcome.sheets[0], 10_000 * (0.01 * sum(range(61)) + 0.4 * 61) - 1000
    assert (outcome.status, outcome.record["shared"]["profit"]) == (
        "optimal",
        pytest.approx(expected),
    )
    assert [chart.title for chart in sheet.charts] == ["The spread of profit"]
    # The kettle makes 10,000 kg, and costs $1,000.
    spread = [10_000 * price - 1000 for price in (1, 5, 25, 50, 61, 61, 61)]
    for row, profit in zip(table(sheet, "Percentile"), spread, strict=True):
        assert list(row.values())[1:] == pytest.approx([profit] * 2)


def test_one_infeasible_scenario_says_nothing_of_those_that_were_not_solved():
    def only_last(scenarios, watcher):
        unsolved = Solved.without_answer(scenarios[0], "Crashed.")
        return [unsolved, *solve_in_turn(scenarios[1:], watcher)]

    outcome = compared(BASE, change("Periods", "Hours", to=1), solve_all=only_last)
    assert "No plan was found." in texts(outcome.sheets[0])
