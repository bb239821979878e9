"""Real equipment and real operations: published optima, and cases with every design enumerated."""

import csv

import pytest

from tests.support.cases import CASES, load_case
from xlbatch.control import Control
from xlbatch.plant.problem import RANGE_GAP
from xlbatch.plant.solution import Status
from xlbatch.solving import solve_problem


def cases():
    for folder in ("equipment", "operations"):
        for row in csv.DictReader((CASES / folder / "expected.csv").read_text().splitlines()):
            name = row["workbook"].removesuffix(".xlsx")
            yield pytest.param(f"{folder}/{name}", float(row["profit"]), id=name)


@pytest.mark.parametrize(("name", "expected"), list(cases()))
def test_the_expected_answer_is_proved(name, expected):
    inputs = load_case(name)
    assert inputs.warnings == inputs.unread == ()
    answer = solve_problem(inputs.problem, "auto", Control())
    assert answer.status is Status.OPTIMAL
    tolerance = {"rel": RANGE_GAP} if inputs.problem.has_open_ranges else {"abs": 0.006}
    assert answer.profit == pytest.approx(expected, **tolerance)
    assert answer.bound >= expected - 0.006
