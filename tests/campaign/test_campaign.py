"""A quick slice of the campaign. `python -m tests.campaign 0 10000` runs any range of seeds."""

from dataclasses import replace

import pytest

from tests.campaign import checks
from tests.campaign.features import FEATURES
from tests.campaign.plants import drawn_plant

SEEDS = range(80)
RARE_SEEDS = (
    270,  # a plan in fractional batches that is a rounding error above its bound
    1104,  # sizes too close to split, whose whole batches earn less than their LP
    2680,  # a huge stock of material that no product can use
    3151,  # a bound that SCIP's log rounds down
)


@pytest.mark.parametrize("seed", [*SEEDS, *RARE_SEEDS])
def test_a_drawn_plant_gets_the_right_answer(seed):
    checks.check_plant(seed)


def test_the_slice_holds_every_feature():
    drawn = {word for seed in SEEDS for word in drawn_plant(seed)[1]}
    assert len(drawn - {"edited workbook"}) == len(FEATURES)


def test_a_profit_that_is_one_part_in_a_million_out_is_a_mismatch(monkeypatch):
    solve = checks.solve_problem

    def slightly_wrong(*arguments):
        answer = solve(*arguments)
        return replace(answer, profit=answer.profit and answer.profit * (1 - 1e-6))

    monkeypatch.setattr(checks, "solve_problem", slightly_wrong)
    with pytest.raises(checks.Mismatch):
        for seed in range(5):
            checks.check_plant(seed)
