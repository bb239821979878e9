"""Bottlenecks and use, on plants worked by hand and on random ones."""

import pytest

from tests.support.explained import explained, explained_case, inputs_of, kettle, settings
from tests.support.random_plants import random_problem


def line(*stages, **sheets):
    """Each stage is (name, type, size, factor, hours), with one unit that must be built."""
    inputs = kettle(
        Stages=[{"Stage": name, "Type": kind, "Min units": 1} for name, kind, *_ in stages],
        Sizes=[{"Stage": name, "Size": size, "Price": 1} for name, _, size, _, _ in stages],
        Recipes=[
            {"Product": "Jam", "Stage": name, "Factor": factor, "Hours": hours}
            for name, _, _, factor, hours in stages
        ],
        **sheets,
    )
    return explained(inputs)[1].analysis.capacity


def test_one_stage_limits_the_batch_and_another_the_cycle():
    use = line(("Mixer", "Batch", 1000, 2, 4), ("Oven", "Batch", 4000, 2, 10))
    (jam,) = use.bottlenecks
    assert (jam.batch_limited_by, jam.cycle_limited_by) == (["Mixer"], ["Oven"])
    assert (jam.batch_size, jam.cycle_hours, jam.output_per_hour) == pytest.approx((500, 10, 50))
    shares = [share for stage in use.stages for share in stage[2:]]
    assert shares == pytest.approx([1, 0.4, 0.25, 1])


def test_filling_counts_toward_a_batch_stage():
    use = line(("Pump", "Semicontinuous", 100, 1, None), ("Oven", "Batch", 1000, 2, 15))
    assert use.bottlenecks[0].cycle_hours == pytest.approx(5 + 15)
    assert [stage.time_use for stage in use.stages] == pytest.approx([0.25, 1])


def test_a_tank_limits_the_batch():
    use = line(
        ("Mixer", "Batch", 1000, 2, 4),
        ("Tank", "Tank", 400, 1, None),
        ("Oven", "Batch", 1000, 2, 9),
    )
    assert use.bottlenecks[0].batch_limited_by == ["Tank"]
    assert [stage.volume_use for stage in use.stages] == pytest.approx([0.4, 1, 0.4])


def test_a_limit_reaches_across_a_tank():
    use = line(
        ("Mixer", "Batch", 200, 2, 1),
        ("Tank", "Tank", 9000, 1, None),
        ("Oven", "Batch", 1000, 2, 9),
    )
    (jam,) = use.bottlenecks
    assert (jam.counted_at, jam.batch_size) == ("Oven", pytest.approx(300))
    assert jam.batch_limited_by == ["Mixer (by Max batch ratio)"]


def test_max_batch():
    use = line(("Oven", "Batch", 1000, 2, 9), Products=[{"Product": "Jam", "Max batch": 100}])
    assert use.bottlenecks[0].batch_limited_by == ["Max batch"]


def test_a_product_that_is_not_made_is_shown_as_it_would_run():
    market = [{"Period": "All", "Product": "Jam", "Price": 3, "Max demand": 0}]
    (jam,) = line(("Oven", "Batch", 1000, 2, 10), Market=market).bottlenecks
    assert (jam.batch_size, jam.cycle_limited_by, jam.campaign_hours) == (500, ["Oven"], 0)


def test_whole_batches_and_changeovers_leave_idle_hours():
    use = line(
        ("Oven", "Batch", 1000, 2, 10),
        Settings=settings(Whole_batches=True),
        Products=[{"Product": "Jam", "Changeover hours": 7}],
    )
    assert use.hours[0][1:] == pytest.approx((100, 90, 7, 3, 0))


@pytest.mark.parametrize("seed", range(16))
def test_nothing_is_overused_and_campaigns_fill_the_hours_used(seed):
    _, explanation = explained(inputs_of(random_problem(seed, discrete=seed % 4 == 0)), seconds=0)
    tables = explanation.record()
    for use in tables["stage_use"]:
        assert 0 <= (use["volume_use"] or 0) <= 1 + 1e-6
        assert 0 <= (use["time_use"] or 0) <= 1 + 1e-6
    for hours in tables["hours"]:
        clock = 0
        for campaign in (row for row in tables["campaigns"] if row["period"] == hours["period"]):
            assert campaign["start"] == pytest.approx(clock + campaign["changeover_hours"])
            clock = campaign["end"]
        assert clock == pytest.approx(hours["available"] - hours["idle"], abs=1e-4)


def test_the_stages_named_for_oleoresins_are_those_in_full_use():
    tables = explained_case("oleoresins")[2].record()
    for row in tables["bottlenecks"]:
        own = [use for use in tables["stage_use"] if use["product"] == row["product"]]
        full = {
            share: {use["stage"] for use in own if use[share] == pytest.approx(1)}
            for share in ("volume_use", "time_use")
        }
        assert set(row["cycle_limited_by"]) == full["time_use"]
        assert set() < set(row["batch_limited_by"]) <= full["volume_use"]
