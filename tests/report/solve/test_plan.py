"""Each figure on the Plan sheet agrees with the long tables."""

import numpy as np
import pytest

from tests.report.plants import odd_plant
from tests.report.reading import by_name, place_of, shown, solved, solved_case, table
from tests.support.explained import explained, kettle, real_plants
from xlbatch.sheets import theme


def from_long_tables(sheets):
    """Returns the figures by (item, figure, period)."""
    figures = {}

    def take(sheet, key, item=None, **columns):
        for row in table(sheets[sheet], key) if sheets[sheet].frozen[0] or item else ():
            for figure, start in columns.items():
                for header in (header for header in row if header.startswith(start)):
                    name = item or row.get("Product") or row.get("Material") or row["Item"]
                    figures[name, figure.replace("_", " "), row["Period"]] = row[header]

    take("Campaigns", "Counted at", Batches="Batches")
    take("Production", "Campaign hours", Production="Production")
    take("Sales", "Position", Sales="Sales", Max_demand="Max", Min_demand="Min", Open_orders="Open")
    take("Purchases", "Material", Purchases="Purchase", Use="Use")
    take("Inventory", "Kind", Closing_stock="Closing", Discarded="Discarded")
    take("Capacity", "Idle (h)", "Plant", Hours_available="Ava", Hours_free="Idle", Overtime="Over")
    take("Cash flow", "Net cash flow", "Money", Revenue="Sales", Profit="Net cash")
    for row in table(sheets["Capacity"], "Idle (h)"):
        period = row["Period"]
        figures["Plant", "Hours used", period] = row["Production (h)"] + row["Changeovers (h)"]
        revenue, profit = (figures["Money", name, period] for name in ("Revenue", "Profit"))
        figures["Money", "Costs", period] = revenue - profit
    return figures


def check_plan(sheets):
    expected, rows = from_long_tables(sheets), table(sheets["Plan"], "Figure")
    for row in rows:
        item, figure, total = row.pop("Item"), row.pop("Figure"), row.pop("Total")
        values = [value or 0 for value in row.values()]
        assert values == pytest.approx([expected[item, figure, period] or 0 for period in row])
        has_none = figure in ("Closing stock", "Open orders") or None in row.values()
        assert total == (None if has_none else pytest.approx(sum(values)))
    assert len(rows) >= 10


@pytest.mark.parametrize("case", ["oleoresins", "economics", "changeovers", "plan"])
def test_stored_cases(case):
    check_plan(solved_case(case))


def test_real_plants_and_odd_names():
    check_plan(solved(odd_plant()))
    for inputs in real_plants(range(20, 32)):
        answer, explanation = explained(inputs, seconds=0)
        if answer.solution:
            check_plan(by_name(inputs, answer, explanation))


def test_unmet_demand_and_full_periods_are_marked():
    jam = {"Product": "Jam", "Price": 3, "Max stock": 0, "Shortfall penalty": 1}
    demands = {"P1": (0, 1000), "P2": (0, 9000), "P3": (6000, 9000)}
    sheet = solved(
        kettle(
            Periods=[{"Period": name, "Hours": 100} for name in demands],
            Market=[
                jam | {"Period": name, "Min demand": least, "Max demand": most}
                for name, (least, most) in demands.items()
            ],
        )
    )["Plan"]

    def marks(label):
        fills = (sheet.cells[place_of(sheet, label)[0], at].style.fill for at in (3, 4, 5))
        return [{theme.PALE_AMBER: "amber", theme.PALE_RED: "red"}.get(fill) for fill in fills]

    assert marks("Sales") == [None, "amber", "red"]
    assert marks("Hours used") == [None, "amber", "amber"]
    assert sheet.frozen == (place_of(sheet, "P1")[0] + 1, 3)


def test_a_long_horizon_prints_on_several_pages_across():
    sheet = solved(kettle(Periods=[{"Period": f"W{n}", "Hours": 100} for n in range(52)]))["Plan"]
    assert np.sum(list(sheet.widths.values())) / sheet.printed_pages[0] < 175
    assert shown(sheet, sheet.frozen[0] - 1, 54) == "W51"
