"""`xlbatch study`, against brute force and against horizons typed out by hand."""

import numpy as np
import pytest

from tests.support.brute_force import all_designs, brute_force
from tests.support.cases import expected_profit, load_case
from tests.support.random_plants import random_problem
from tests.support.sheets import assert_same, edited, read
from xlbatch.analysis.compare.study import study
from xlbatch.analysis.compare.uniform_periods import like_average, like_period
from xlbatch.control import Watcher
from xlbatch.errors import InputError
from xlbatch.jobs.solve import solve_job
from xlbatch.jobs.study import study_job
from xlbatch.plant.problem import Mode

MARKET = ["Period", "Product", "Price", "Min demand", "Max demand"]


def plant(hours, market, **sheets):
    periods = [["Period", "Hours"], *map(list, zip(("Jan", "Feb", "Mar"), hours, strict=True))]
    return read(edited({"Periods": periods, "Market": [MARKET, *market], **sheets}))


def both(period, *figures):
    return [[period, product, *figures] for product in ("Glue", "Resin")]


UNEVEN = [*both("Jan", 10, 60, 6000), *both("Feb", 18, 0, 3000), *both("Mar", 50, 30, 900)]


def test_like_a_period_keeps_the_horizon_and_the_demand_per_hour():
    uneven = plant((450, 150, 0), UNEVEN).problem
    assert_same(like_period(uneven, 1), plant([200] * 3, both("All", 18, 0, 4000)).problem)


def test_the_average_keeps_all_demand_and_weighs_prices_by_hours():
    uneven = plant((450, 150, 0), UNEVEN).problem
    assert_same(like_average(uneven), plant([200] * 3, both("All", 12, 30, 3300)).problem)


def test_periods_are_ranked_by_demand_per_hour_and_a_shutdown_is_neither():
    cases = study_job(plant((450, 150, 0), UNEVEN)).record["cases"]
    assert [(case["name"], case["period"]) for case in cases] == [
        *(("multiperiod", None), ("slackest", "Jan"), ("busiest", "Feb"), ("average", None))
    ]


def test_every_figure_agrees_with_brute_force():
    seen = []
    for seed in range(30):
        problem = random_problem(seed)
        if problem.settings.mode is Mode.PLAN or not problem.periods.hours.any():
            continue
        if len(list(all_designs(problem))) > 50:
            continue
        found = study(problem, Watcher())
        real = {design: profit for profit, design in brute_force(problem)}
        if not real:
            assert (found.status, len(found.cases)) == ("infeasible", 1)
            continue
        for case in found.cases[1:]:
            if case.design in real:
                assert case.profit == pytest.approx(real[case.design], rel=1e-6, abs=1e-3)
                loss = max(real.values()) - real[case.design]
                assert found.loss(case) == pytest.approx(loss, rel=1e-6, abs=0.1)
                seen.append("loses" if loss > 1 else "same")
            else:
                assert (case.status, case.profit, bool(case.note)) == ("infeasible", None, True)
    assert {"loses", "same"} <= set(seen)


def test_a_plant_that_cannot_meet_demand_says_by_how_much():
    market = [*both("All", 10, 0, 100), ["Jan", "Glue", 10, 60_000, 60_000]]
    outcome = study_job(plant([400] * 3, market))
    _, slackest, busiest, _ = outcome.record["cases"]
    assert (outcome.status, busiest["status"]) == ("optimal", "optimal")
    assert (slackest["status"], slackest["profit"], slackest["loss"]) == ("infeasible", None, None)
    assert [row["units"] for row in slackest["design"]] == [1, 0, 1, 1]
    # One 1,000 L reactor takes 4 h for 500 kg of Glue, and the pump that empties it 1 h. So
    # January's 400 h make 40,000 kg, and 10 kg are in stock.
    assert slackest["unmet_demand"] == pytest.approx(60_000 - 40_010)
    assert "cannot meet demand" in outcome.details[0]


def test_no_plant_may_suit_the_busiest_period_all_year():
    market = [*both("Jan", 10, 0, 100), *both("Feb", 10, 0, 100), *both("Mar", 10, 2e4, 2e4)]
    outcome = study_job(plant((400, 400, 10), market))
    busiest = outcome.record["cases"][2]
    assert (outcome.status, busiest["status"], busiest["design"]) == ("optimal", "infeasible", [])
    assert "every period were like Mar" in busiest["note"]


def test_when_all_periods_are_alike_nothing_is_lost():
    cases = study_job(plant([300] * 3, both("All", 10, 0, 30_000))).record["cases"]
    assert [case["loss"] for case in cases] == [0] * 4
    assert np.allclose([case["promised_profit"] for case in cases], cases[0]["profit"])


@pytest.mark.parametrize("name", ["opening-stock", "varying-recipes", "shutdown", "retrofit"])
def test_stored_cases(name):
    record = study_job(load_case(name)).record
    assert record["status"] == "optimal"
    assert record["cases"][0]["profit"] == pytest.approx(expected_profit(name), abs=0.01)
    assert list(record) == ["status", "cases", "designs", "errors", "warnings"]
    assert list(record["cases"][0]) == [
        *("name", "period", "status", "profit", "loss", "promised_profit", "unmet_demand"),
        *("note", "capital", "design"),
    ]


def test_with_no_plan_the_study_gives_the_cells_to_fix():
    outcome = study_job(load_case("infeasible"))
    assert outcome.record["errors"] == solve_job(load_case("infeasible")).record["errors"] != []
    shown = [cell.value for cell in outcome.sheets[0].cells.values()]
    assert outcome.record["errors"][0]["message"] in shown


def test_a_loss_is_not_called_earnings():
    assert study_job(load_case("batchdes")).headline.startswith(
        "The multiperiod design loses $167,428"
    )


def test_plan_mode_has_no_design_to_study():
    with pytest.raises(InputError, match=r"Settings!B\d+: Mode is Plan"):
        study_job(load_case("plan"))


def test_a_stop_claims_nothing():
    outcome = study_job(load_case("one-stage"), watcher=Watcher(wants_stop=lambda: True))
    assert outcome.status == "no-solution"
    assert all(case["note"].startswith("Stopped") for case in outcome.record["cases"])
