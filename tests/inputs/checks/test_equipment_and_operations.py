"""The columns of real equipment and real operations: what is read, refused and warned of."""

import pytest

from tests.support.sheets import by_place, edited, faults_of, plant, read
from xlbatch.inputs.comparing import differences

RANGE = {"Min size": 500, "Max size": 3000}
WEEKS = {"Periods": [["Period", "Hours", "Calendar hours"]]
         + [[name, 100, 168] for name in ("Jan", "Feb", "Mar")]}  # fmt: skip


def columns(sheet, figures, row=2):
    """Further columns on a sheet, with figures in one row."""
    letter = chr(ord("A") + len(plant()[sheet][0]))
    return {f"{sheet}!{letter}1": list(figures), f"{sheet}!{letter}{row}": list(figures.values())}


def retrofit(figures):
    """One installed reactor. Its other figures start in column G."""
    installed = columns("Stages", {"Installed size": 1500} | figures)
    return installed | {"Settings!A3": ["Mode", "Retrofit"]}


NO_LAW = {"Stages!C2": [1, None, None]}
QUOTED = NO_LAW | {"Sizes!C1": "Price", "Sizes!C2": 900, "Sizes!C3": 1500}
FAULTS = [
    (columns("Stages", {"Min size": 500}), "Stages!F2", "no Max size"),
    (columns("Stages", RANGE | {"Min size": None}), "Stages!F2", "no Min size"),
    (columns("Stages", RANGE | {"Min size": 4000}), "Stages!F2", "above its Max size of 3000"),
    (columns("Stages", RANGE | {"Min size": 0}), "Stages!F2", "above 0"),
    (columns("Stages", {"Size step": 100}), "Stages!F2", "no range"),
    (columns("Stages", RANGE | {"Size step": 0.001}), "Stages!H2", "limit is 100,000"),
    (columns("Stages", RANGE) | QUOTED, "Stages!D2", "priced by the cost law"),
    (columns("Stages", {"Max in phase": 2}, row=3), "Stages!F3", "not a batch stage"),
    (columns("Stages", {"Min fill": 0.3}, row=4), "Stages!F4", "not a batch stage"),
    (columns("Stages", {"Max in phase": 21}), "Stages!F2", "from 1 to 20"),
    (columns("Stages", {"Min fill": 30}), "Stages!F2", "For 30%, type 0.3"),
    (retrofit({"Installed in phase": 2}), "Stages!G2", "above its Max in phase of 1"),
    (retrofit({"Installed size": None, "Installed in phase": 2}), "Stages!G2", "nothing is"),
    (retrofit({"Max in phase": 2}) | NO_LAW | {"Sizes!A2": [None] * 2, "Sizes!A3": [None] * 2},
     "Stages!G2", "has no price"),
    (columns("Products", {"Shelf life": 0}), "Products!C2", "whole number of 1 or more"),
    (columns("Materials", {"Shelf life": 1.5}), "Materials!C2", "Shelf life is 1.5"),
    (columns("Products", {"Shelf life": "20 days"}), "Products!C2", "same Calendar hours"),
    (columns("Products", {"Shelf life (days)": 5}) | WEEKS, "Products!C2", "rounded down"),
    (columns("Market", {"Late penalty": -1}), "Market!F2", "negative"),
]  # fmt: skip
WARNINGS = [
    (columns("Stages", {"Fixed cost": 100}) | QUOTED, "Stages!F2", "not charged"),
    (columns("Stages", RANGE | {"Size step": 5000}), "Stages!H2", "only its Min size"),
    (retrofit({"Max in phase": 2}) | QUOTED, "Stages!F2", "none is bought"),
    (columns("Periods", {"Overtime cost": 50}), "Periods!C2", "no Overtime hours in Jan"),
    (columns("Periods", {"Overtime hours": 50}), "Periods!C2", "no Overtime cost in Jan"),
    (columns("Periods", {"Overtime": 50}), "Periods!C1", "Overtime hours or Overtime cost?"),
    (columns("Periods", {"Calendar hours": 744, "Overtime hours": 600, "Overtime cost": 5}),
     "Periods!D2", "more than the 744"),
    (columns("Products", {"Min campaign": 900}) | columns("Market", {"Max production": 800}),
     "Products!C2", "cannot be made in Jan"),
    (columns("Products", {"Min campaign (batches)": 3}), "Products!C1", "read in kg"),
    (columns("Products", {"Shelf life": 30}), "Products!C2", "Shelf life (days)"),
    (columns("Market", {"Late penalty": 1}, row=6), "Market!F6", "only in the last period"),
]  # fmt: skip


@pytest.mark.parametrize(("cells", "place", "words"), FAULTS, ids=[f[2] for f in FAULTS])
def test_one_mistake_is_one_fault(cells, place, words):
    [(found, message)] = faults_of(edited(cells))
    assert found == place and words in message


@pytest.mark.parametrize(("cells", "place", "words"), WARNINGS, ids=[w[2] for w in WARNINGS])
def test_one_doubt_is_one_warning(cells, place, words):
    [(found, message)] = by_place(read(edited(cells)).warnings)
    assert found == place and words in message


def test_sizes_may_be_absent_only_if_every_stage_has_a_range():
    ranges = {"Sizes": None, "Stages!F1": list(RANGE)} | {
        f"Stages!F{n}": [5, 50] for n in (2, 3, 4)
    }
    [(place, message)] = faults_of(edited(ranges))
    assert place == "Stages!F5" and "no size for Dryer" in message
    assert read(edited(ranges | {"Stages!F5": [5, 50]})).problem.has_open_ranges


def test_a_range_is_converted_to_its_stages_unit():
    figures = {"Size unit": "L", "Min size (m³)": 0.5, "Max size": "30 hL", "Fixed cost (k$)": 2}
    stage = read(edited(columns("Stages", figures))).problem.stages[0]
    assert (stage.min_size, stage.max_size, stage.fixed_cost) == (500, 3000, 2000)


@pytest.mark.parametrize(
    ("header", "cell", "periods"),
    [("Shelf life (days)", 20, 2), ("Shelf life", "1 month", 4), ("Shelf life (weeks)", 1.5, 1)],
)
def test_a_shelf_life_in_time_is_rounded_down_and_listed(header, cell, periods):
    inputs = read(edited(columns("Products", {header: cell}) | WEEKS))
    assert (inputs.problem.products.shelf_life[0], inputs.warnings) == (periods, ())
    assert "rounded down" in inputs.conversions[0].message


def test_a_product_that_takes_no_time_cannot_reach_an_endless_demand():
    instant = {f"Recipes!C{row}": [0, None] for row in (3, 4)}
    instant |= {"Recipes!C2": [0, 0], "Recipes!C5": [0, 0]}
    capped = instant | {"Market!F1": ["Max production", "Late penalty"]}
    january = capped | {"Market!E2": ["no limit", 50]}
    march = capped | {"Market!F4": 50, "Market!E6": ["no limit", 50]}
    read(edited(january))
    assert "in Feb" in faults_of(edited(january | {"Market!G2": 1}))[0][1]
    assert "in Jan" in faults_of(edited(march))[0][1]
    read(edited(march | columns("Products", {"Shelf life": 1})))


def test_scenarios_and_diffs_know_the_columns():
    rows = [["Scenario", "Sheet", "Column", "Item", "Set to"],
            ["Fresh", "Products", "Shelf life", "Glue", "15 days"],
            ["Fresh", "Periods", "Overtime hours", "Feb", 20],
            ["Fresh", "Stages", "Min fill", "Dryer", "40%"]]  # fmt: skip
    [scenario] = read(edited(WEEKS | {"Scenarios": rows})).scenarios()
    problem = scenario.problem
    assert (problem.products.shelf_life[0], problem.stages[3].min_fill) == (2, 0.4)
    assert problem.periods.overtime_hours.tolist() == [0, 20, 0]
    changed = read(edited(columns("Stages", {"Max in phase": 2, "Installed in phase": 1})))
    assert differences(read(plant()), changed) == [("Stages", "Reactor: Max in phase", "1 -> 2")]
