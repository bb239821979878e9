"""A stored answer is trusted only for the problem that was solved, in this release and later."""

from dataclasses import dataclass, fields, replace

import numpy as np
import pytest

from tests.support.cases import load_case
from xlbatch.cells import Grid
from xlbatch.control import Control
from xlbatch.plant import problem as data
from xlbatch.report.stored_answer import Verdict, answer_sheet, stored_verdict
from xlbatch.solving import solve_problem


@pytest.fixture(scope="module")
def stored():
    problem = load_case("one-stage").problem
    answer = solve_problem(problem, "auto", Control())
    sheet = answer_sheet(problem, answer)
    grid = Grid(sheet.name, {place: cell.value for place, cell in sheet.cells.items()})
    return problem, grid, Verdict.of(answer)


def test_a_later_releases_input_voids_the_answer_only_where_it_is_set(stored):
    problem, grid, verdict = stored

    @dataclass(frozen=True)
    class Settings(data.Settings):
        night_shift: bool = False

    later = Settings(**vars(problem.settings))
    assert stored_verdict(replace(problem, settings=later), grid) == verdict
    changed = replace(later, night_shift=True)
    assert stored_verdict(replace(problem, settings=changed), grid) is None


@pytest.mark.parametrize(
    "part", ["periods", "products", "materials", "recipes", "market", "supply"]
)
def test_every_figure_counts(stored, part):
    problem, grid, _ = stored
    table = getattr(problem, part)
    for name in {field.name for field in fields(table)} - {"names"}:
        other = replace(table, **{name: np.full_like(getattr(table, name), 0.123)})
        assert stored_verdict(replace(problem, **{part: other}), grid) is None, name
