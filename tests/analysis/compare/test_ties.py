"""Designs with the same expected profit."""

from pathlib import Path

import pytest

import xlbatch


def test_equipment_that_only_a_scenario_of_probability_0_can_use_is_not_bought():
    found = xlbatch.solve_scenarios(Path(__file__).with_name("probability-zero.xlsx")).to_dict()
    assert (found["shared"]["profit"], found["shared"]["capital"]) == pytest.approx((119_640, 0))
    boom = next(scenario for scenario in found["scenarios"] if scenario["name"] == "Boom")
    assert boom["shared_profit"] == pytest.approx(308_486.15, abs=0.006)
