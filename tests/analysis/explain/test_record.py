"""The explanation's JSON keys are public, and keep their names."""

import json

import pytest

from tests.support.explained import explained_case
from xlbatch.analysis.explain.explanation import Explanation

TABLES = {
    "equipment": "stage action size units installed_size installed_units units_bought capital "
    "in_phase added_size installed_in_phase",
    "bottlenecks": "product counted_at batch_size batch_limited_by cycle_hours cycle_limited_by "
    "output_per_hour campaign_hours",
    "stage_use": "stage product volume_use time_use",
    "hours": "period available production changeovers idle overtime",
    "fills": "stage product fill made min_fill stopped_in stopped_fill",
    "campaigns": "period product production batches batch_size counted_at changeover_hours "
    "start end",
    "marginal_values": "limit item period value eased_to unit gain exact sheet cell estimate",
    "alternatives": "rank profit profit_given_up capital design",
    "other_plants": "kind proved profit profit_given_up capital units_bought design",
    "steps": "stage step size units capital_change operating_change profit_change exact note "
    "in_phase added_size",
    "cash_flow": "period sales purchases production_cost product_holding material_holding "
    "shortfall_penalty net present_value installed_net changeover_cost late_penalty hourly_cost "
    "overtime_cost",
    "remedies": "remedy limit item period value eased_to unit sheet cell in_cell_unit least",
}
VALUES = ["capital", "payback_periods", "discounted_payback_periods", "without_max_capital"]


def record_of(case):
    return json.loads(json.dumps(explained_case(case)[2].record(), allow_nan=False))


@pytest.mark.parametrize("table", TABLES)
def test_each_table_keeps_its_columns(table):
    rows = record_of("infeasible" if table == "remedies" else "economics")[table]
    assert {" ".join(row) for row in rows} == {TABLES[table]}


def test_every_key_is_there_whatever_the_answer():
    empty = {name: [] for name in [*TABLES, "left_out"]} | dict.fromkeys(VALUES)
    assert Explanation().record() == empty
    assert record_of("economics").keys() == record_of("infeasible").keys() == empty.keys()
    assert list(record_of("economics")["without_max_capital"]) == ["capital", "gain", "proved"]
