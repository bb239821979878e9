"""Random plants read the same in any mix of layouts and units."""

from dataclasses import replace
from random import Random

import pytest

from tests.support.layouts import Writer
from tests.support.planner_files import workbook_of
from tests.support.random_plants import random_problem
from tests.support.sheets import assert_same, by_place, tables_of
from xlbatch.cells import ErrorValue, Grid, address
from xlbatch.errors import InputError
from xlbatch.inputs.reading import read_inputs
from xlbatch.jobs.check import book_inputs
from xlbatch.workbook.book import open_book

PERIOD_NAMES = (
    lambda t: f"Week {t + 1}",
    lambda t: f"Year {t + 1}",
    lambda t: str(t + 1),
    lambda t: str(2027 + t),
    lambda t: f"2027-{t + 1:02}-01",
    lambda t: f"M{t + 1}",
)


def written(seed):
    """Returns a problem, its grids, and the cell of each figure."""
    random, problem = Random(seed), random_problem(seed, "small", discrete=seed % 2)
    names = tuple(map(random.choice(PERIOD_NAMES), range(len(problem.periods.names))))
    problem = replace(
        problem,
        periods=replace(problem.periods, names=names),
        stages=tuple(replace(stage, size_unit="L") for stage in problem.stages),
    )
    tables = tables_of(problem)
    tables["Stages"] = [
        [*row, "L" if at else "Size unit"] for at, row in enumerate(tables["Stages"])
    ]
    writer = Writer(random)
    return problem, writer.write(tables), writer.places


@pytest.mark.parametrize("seed", range(150))
def test_any_layout_reads_back_and_names_the_planners_cell(seed):
    problem, grids, places = written(seed)
    inputs = read_inputs(grids)
    assert_same(inputs.problem, problem)

    random = Random(seed)
    period, item = random.choice(problem.periods.names), random.choice(problem.products.names)
    figure = random.choice(["Price", "Max demand", "Min stock"])
    sheet, cell = places["Market", figure, period, item]
    assert inputs.locate("Market", figure, period=period, product=item) == (sheet, cell)
    grid = next(grid for grid in grids if grid.name == sheet)
    filled = {address(*place): place for place in grid.cells}
    sheet, cell = random.choice([p for p in places.values() if p[0] == sheet and p[1] in filled])
    grid.cells[filled[cell]] = random.choice([-1.0, "soon", ErrorValue("#REF!")])
    with pytest.raises(InputError) as refusal:
        read_inputs(grids)
    assert [place for place, _ in by_place(refusal.value.faults)] == [f"{sheet}!{cell}"]


@pytest.mark.parametrize("seed", range(200, 206))
def test_the_same_from_a_file(seed, tmp_path):
    problem, grids, _ = written(seed)
    workbook_of(grids).save(tmp_path / "plant.xlsx")
    assert_same(book_inputs(open_book(tmp_path / "plant.xlsx")).problem, problem)


OWN_NAMES = ["Price", "Prices", "Cost", "Max demand", "Min demand", "Max stock", "Factor", "Hours",
             "Usage", "Size", "Cost ($ per t)", "Price (2)", "Market (2)", "Old Supply",
                 "Retention",
             "Settings - Table 1", "Selling price", "Sheet1", "Demand", "Recipes 2026"]  # fmt: skip


@pytest.mark.parametrize("seed", range(60))
def test_a_planners_own_sheets_never_change_the_answer(seed):
    """They hold other tables of the same plant, with other figures, or else are broken."""
    random = Random(seed)
    problem, grids, _ = written(seed)
    taken = {grid.name for grid in grids}
    # Beside a sheet that is read as Cost, one named "Cost ($ per t)" is rightly refused.
    rivals = {"Cost ($ per t)"} if "Cost" in taken else set()
    own = {}
    for name in set(random.sample(OWN_NAMES, 8)) - taken - rivals:
        model = random.choice(grids)
        cells = {place: 7.0 if type(v) is float else v for place, v in model.cells.items()}
        own[name] = Grid(name, random.choice([cells, cells, {(0, 0): ErrorValue("#N/A")}, {}]))
    opened = []
    inputs = read_inputs(grids, own, lambda name: opened.append(name) or own[name])
    assert_same(inputs.problem, problem)
    assert opened == []
