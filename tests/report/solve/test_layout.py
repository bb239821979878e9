"""Nothing overlaps or goes unlabelled, names stay text, and cells keep their places."""

import math
import subprocess
from dataclasses import replace
from itertools import combinations, product

import openpyxl
import pytest

from tests.report.plants import MATERIALS, PERIODS, PRODUCTS, STAGES, odd_plant
from tests.report.reading import by_name, column, place_of, shown, solved, solved_case, text_of
from tests.support.explained import explained, explained_case, inputs_of
from tests.support.libreoffice import converted
from tests.support.programs import program
from tests.support.random_plants import random_problem
from xlbatch.analysis.explain.explaining import explain
from xlbatch.control import Control
from xlbatch.sheets.theme import NAVY, RULE
from xlbatch.workbook.write.render import render

CHANGING = ("Other limits that bind", "Flowsheet", "Figures of the chart")


def cells_of(area):
    return set(product(range(area.top, area.bottom + 1), range(area.left, area.right + 1)))


def check_layout(sheet):
    for place in sheet.cells:
        value = shown(sheet, *place)
        assert value is None or type(value) is str or math.isfinite(value), (sheet.name, place)
        assert not isinstance(value, float | int) or sheet.cells[place].style.number_format
    assert not {"nan", "inf", "None"} & set(text_of(sheet).replace("$", " ").split())
    covered = [cells_of(area) for area in sheet.merged + [one.place for one in sheet.charts]]
    assert not any(one & other for one, other in combinations(covered, 2)), sheet.name
    for area in sheet.merged:
        assert cells_of(area) & sheet.cells.keys() == {(area.top, area.left)}
    for chart in sheet.charts:
        assert chart.title and chart.value_title
        assert chart.category_title or chart.kind == "bar"
        assert not cells_of(chart.place) & sheet.cells.keys(), chart.title
        assert not any(chart.place.top < row <= chart.place.bottom for row in sheet.page_breaks)
        assert sum(sheet.widths[at] for at in range(chart.place.left, chart.place.right + 1)) > 35
        for row, at in cells_of(chart.source):
            is_label = row == chart.source.top or (
                at == chart.source.left and chart.kind != "scatter"
            )
            assert isinstance(shown(sheet, row, at), str) == is_label, chart.title


@pytest.mark.parametrize("case", ["oleoresins", "economics", "retrofit", "plan", "infeasible"])
def test_stored_cases(case):
    for sheet in solved_case(case).values():
        check_layout(sheet)


@pytest.mark.parametrize("seed", range(200, 220))
def test_random_plants(seed):
    inputs = inputs_of(random_problem(seed, "small", discrete=seed % 5 == 0))
    for sheet in by_name(inputs, *explained(inputs, seconds=seed % 2 / 10)).values():
        check_layout(sheet)


@pytest.fixture(scope="module")
def odd_sheets():
    return {scale: solved(odd_plant(scale)) for scale in (1e-6, 1, 1e6)}


def test_odd_names_and_extreme_figures(odd_sheets):
    for sheets in odd_sheets.values():
        for sheet in sheets.values():
            check_layout(sheet)
        assert column(sheets["Design"], "Stage")[:-1] == list(STAGES)
        assert column(sheets["Inventory"], "Item") == (PRODUCTS + MATERIALS) * len(PERIODS)


def test_names_stay_text_in_the_file(odd_sheets, tmp_path):
    (path := tmp_path / "odd.xlsx").write_bytes(render(list(odd_sheets[1].values())))
    cells = [cell for page in openpyxl.load_workbook(path) for row in page for cell in row]
    for name in (*PRODUCTS, *MATERIALS, *PERIODS, *STAGES, "=Öl 油 works"):
        assert {cell.data_type for cell in cells if cell.value == name} == {"s"}
    assert sum(cell.data_type == "f" for cell in cells) == 1  # whether the inputs have changed


def test_no_figure_is_too_wide_for_its_column_in_libreoffice(odd_sheets, tmp_path):
    pdftotext = program("pdftotext")
    paths = [tmp_path / f"{number}.xlsx" for number in range(2)]
    for path, scale in zip(paths, (1e-6, 1e6), strict=True):
        path.write_bytes(render(list(odd_sheets[scale].values())))
    for printed in converted(paths, tmp_path, "pdf"):
        text = subprocess.run([pdftotext, printed, "-"], capture_output=True, check=True).stdout
        assert b"Net cash" in text
        assert b"##" not in text


def test_an_axis_of_shares_ends_at_the_whole():
    use, hours = solved_case("oleoresins")["Capacity"].charts
    assert use.axis_ends([0.2, 1.0]) == {"min": 0, "max": 1}
    assert use.axis_ends([0.2, 1.4]) == hours.axis_ends([0.2, 1.0]) == {"min": 0}


def labels(sheet):
    """The tables' headers and first columns, down to what the manual lets change shape."""
    texts = {place: shown(sheet, *place) for place in sheet.cells}
    ends = [row for (row, _), text in texts.items() if text in CHANGING]
    return {
        place: texts[place]
        for place, (_, style) in sheet.cells.items()
        if style.border_color == RULE
        and (place[1] == 0 or style.fill == NAVY)
        and place[0] < min(ends, default=math.inf)
    }


@pytest.mark.parametrize("case", ["economics", "retrofit"])
def test_cells_keep_their_places_whatever_the_answer(case):
    inputs, answer, _ = explained_case(case)
    market = inputs.problem.market
    slack = replace(market, min_demand=0 * market.price, max_demand=market.max_demand / 20)
    slump = inputs_of(replace(inputs.problem, market=slack))
    other, explanation = explained(slump)
    assert other.solution.design != answer.solution.design
    hurried = explain(inputs, answer, Control(0))
    for again in (by_name(slump, other, explanation), by_name(inputs, answer, hurried)):
        for name, sheet in solved_case(case).items():
            assert labels(sheet) == labels(again[name]) != {}, name


def test_the_summary_keeps_its_cells_when_there_is_no_plan():
    with_plan, without = (solved_case(case)["Summary"] for case in ("one-stage", "infeasible"))
    assert labels(with_plan) == labels(without)
    kept = [place for place in with_plan.cells if place[0] < place_of(with_plan, CHANGING[1])[0]]
    figures = [place for place in kept if isinstance(shown(with_plan, *place), float)]
    assert [shown(without, *place) for place in figures].count("none") == len(figures) - 1 > 10
    # The manual gives these cells.
    assert [shown(with_plan, 17, 3), shown(with_plan, 14, 6)] == ["Profit", "Gap"]
    assert [shown(with_plan, row, 0) for row in (10, 11, 13)] == [
        "Status",
        "Profit ($)",
        "Capital ($)",
    ]
