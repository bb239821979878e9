"""The reasons and remedies that overtime, late orders, shelf life, campaigns and fills give."""

from tests.analysis.infeasibility.test_diagnosis import FRUIT, conflicts, market
from tests.support.explained import kettle


def test_overtime_is_counted_and_is_a_remedy():
    periods = [{"Period": "P1", "Hours": 100, "Overtime hours": 10, "Overtime cost": 5}]
    reason, hours, overtime, _ = conflicts(kettle(Periods=periods, Market=market(Min_demand=6000)))
    assert reason.endswith("and there are 110 h, overtime included.")
    assert hours.endswith("raise Hours in P1 from 100 to 110 h.")
    assert overtime == "Periods!C2: Or raise Overtime hours in P1 from 10 to 20 h."


def test_late_orders_are_due_only_at_the_end():
    demand = market({"Min demand": 11_000}, Late_penalty=1)
    assert "Min demand up to P2 needs 220 h" in conflicts(kettle(Market=demand))[0]


def test_shelf_life_that_stops_making_ahead():
    found = conflicts(
        kettle(
            Periods=[{"Period": f"P{n}", "Hours": h} for n, h in enumerate((100, 10, 10), 1)],
            Products=[{"Product": "Jam", "Shelf life": 1}],
            Market=market({}, {}, {"Min demand": 3000}),
        )
    )
    assert "from P2 to P3 needs at least 60 h" in found[0]
    assert found[0].endswith("Stock counts only within its Shelf life.")
    assert found[-1] == "Products!B2: Or raise Shelf life of Jam from 1 to 2 periods."


def test_a_material_that_spoils_before_it_is_needed():
    found = conflicts(
        kettle(
            **FRUIT
            | {"Materials": [{"Material": "Fruit", "Opening stock": 2000, "Shelf life": 1}]},
            Periods=[{"Period": "P1", "Hours": 0}, {"Period": "P2", "Hours": 100}],
            Supply=[{"Period": "All", "Material": "Fruit", "Cost": 1, "Max purchase": 0}],
            Market=market({}, {"Min demand": 1000}),
        )
    )
    assert found[-1] == "Materials!C2: Or raise Shelf life of Fruit from 1 to 2 periods."


def test_min_campaign_that_fits_no_period():
    products = [{"Product": "Jam", "Min campaign": 6000}]
    found = conflicts(kettle(Products=products, Market=market({}, {"Min demand": 100})))
    assert found[0] == (
        "Products!B2: Jam must be made by P2, but its Min campaign is 6,000 kg, and the hours "
        "allow at most 5,000 kg in one period."
    )
    assert found[-1] == "Products!B2: Or lower Min campaign of Jam from 6,000 to 5,000 kg."


def test_min_fill_names_the_vessel():
    found = conflicts(
        kettle(
            Stages=[{"Stage": "Kettle", "Type": "Batch", "Min fill": 0.5}],
            Products=[{"Product": "Jam", "Max batch": 112}],
            Market=market({"Min demand": 100}),
        )
    )
    assert found[0] == (
        "Stages!C2: Jam must be made in P1, but its largest batch fills only 22% of the smallest "
        "vessel on offer at Kettle, and Min fill is 50%."
    )
    assert found[-1] == "Stages!C2: Or lower Min fill at Kettle from 50% to 22%."


def test_with_min_fill_a_remedy_may_need_a_smaller_vessel():
    found = conflicts(
        kettle(
            Stages=[{"Stage": "Kettle", "Type": "Batch", "Min fill": 0.5}],
            Sizes=[{"Stage": "Kettle", "Size": size, "Price": 1} for size in (300, 1000, 4000)],
            Products=[{"Product": "Jam", "Max batch": 200}],
            Market=market({"Min demand": 3000}),
        )
    )
    assert "Periods!B2: To fix it, raise Hours in P1 from 100 to 200 h." in found
