"""The Summary's sentences claim no more than the answer shows."""

from dataclasses import replace

import numpy as np
import pytest

from tests.report.reading import beside, by_name, solved, solved_case, text_of
from tests.support.explained import explained, explained_case, kettle, settings
from xlbatch.analysis.explain.explanation import Explanation
from xlbatch.plant.solution import Answer, Status
from xlbatch.sheets.layout import Link


def test_a_plant_worked_by_hand():
    market = [{"Period": "All", "Product": "Jam", "Price": 3, "Max demand": 9000, "Max stock": 0}]
    summary = solved(kettle(Market=market))["Summary"]
    assert beside(summary, "What to build") == "Build Kettle (1 × 1,000 L), for $1,000."
    assert beside(summary, "What limits it").splitlines() == [
        "Cycle time is set by Kettle. Batch size is limited by Kettle.",
        "The plan takes 100% of the hours, and fills every period. "
        "With this equipment, one more hour is worth most in P1: $150.",
        "One unit more at Kettle (over Max units) would add $23,000 to the profit.",
    ]
    assert beside(summary, "What it earns") == (
        "It earns $29,000 over 2 periods, after paying for the equipment. "
        "The cash flow pays the capital back in 0.0667 periods, during P1."
    )


def test_the_summary_is_one_page_with_a_flowsheet_and_links_to_the_other_sheets():
    sheets = solved_case("oleoresins")
    summary = sheets["Summary"]
    assert summary.printed_pages == (1, 1) and "Grinding →\n3 × 25 HP" in text_of(summary)
    assert "Grinding" not in beside(summary, "What to build")
    links = [cell.value.sheet for cell in summary.cells.values() if isinstance(cell.value, Link)]
    assert links == list(sheets)[1:]
    colors = [sheet.tab_color for sheet in sheets.values()]
    assert colors == [colors[0]] * 5 + [colors[-1]] * 8 and colors[0] != colors[-1]


def test_each_product_is_named_once_with_the_stages_that_set_its_cycle_time():
    assert beside(solved_case("oleoresins")["Summary"], "What limits it").splitlines()[0] == (
        "Cycle time is set by Extraction and Expression for Sweet bay and Oregano; by Thickening "
        "for Rosemary and Thyme; by Blending for Pepper. Batch size is limited most often by "
        "Tank after Expression (for 3 of the 5 products)."
    )


def test_an_installed_plant_with_no_prices_is_told_what_a_unit_would_add():
    stages = [{"Stage": "Kettle", "Type": "Batch", "Installed size": 1000, "Installed units": 1}]
    summary = solved(kettle(Settings=settings(Mode="Plan"), Stages=stages, Sizes=[]))["Summary"]
    assert beside(summary, "What limits it").endswith("would add $24,000, before paying for it.")


def test_a_plant_that_waits_for_orders():
    market = [{"Period": "All", "Product": "Jam", "Price": 3, "Max demand": 100, "Max stock": 0}]
    summary = solved(kettle(Market=market))["Summary"]
    assert "raising Max demand of Jam in P1 by 1 kg gains $3." in beside(summary, "What limits it")
    assert beside(summary, "What it earns").startswith("It loses $400")


@pytest.mark.parametrize(
    ("status", "room", "stopped", "words"),
    [
        (Status.OPTIMAL, 0, False, "it is proved optimal"),
        (Status.OPTIMAL, 290, False, "within the Gap that was asked for: none can earn over $290"),
        (Status.FEASIBLE, 290, False, "It is not proved: one could earn up to $290 (1%) more"),
        (Status.FEASIBLE, 290, True, "before the solve was stopped"),
        (Status.FEASIBLE, None, False, "Nothing is proved"),
    ],
)
def test_what_is_said_to_be_proved(status, room, stopped, words):
    answer, explanation = explained(inputs := kettle())
    bound = None if room is None else np.float64(answer.profit + room)
    answer = replace(answer, status=status, bound=bound, interrupted=stopped)
    text = text_of(by_name(inputs, answer, explanation)["Summary"])
    assert words in text
    assert ("proved optimal" in text) == (room == 0)


def test_no_plan_leads_to_the_cells_to_fix():
    summary, conflicts = (
        solved_case("infeasible")["Summary"],
        explained_case("infeasible")[2].conflicts,
    )
    links = [cell.value for cell in summary.cells.values() if isinstance(cell.value, Link)]
    assert [(link.sheet, link.cell) for link in links] == [
        (one.sheet, one.cell) for one in conflicts
    ]
    assert beside(summary, "Why") == conflicts[0].message


@pytest.mark.parametrize(("stopped", "words"), [(False, "time ran out"), (True, "was stopped")])
def test_no_solution_is_not_called_infeasible(stopped, words):
    answer = Answer(Status.NO_SOLUTION, None, None, None, "search", 1.0, stopped)
    summary = by_name(kettle(), answer, Explanation())["Summary"]
    assert beside(summary, "Status") == "No solution"
    assert words in text_of(summary)
    assert "A plan may still exist" in text_of(summary)
