"""DataFrames in and out."""

from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from tests.support.cases import case_path, load_case
from tests.support.sheets import assert_same, edited, plant, read, renamed
from xlbatch.errors import InputError
from xlbatch.inputs.dataframes import frames_from_inputs, grids_from_frames
from xlbatch.inputs.reading import read_inputs


def frames(tables=None):
    return {
        name: pd.DataFrame(rows[1:], columns=rows[0]) for name, rows in (tables or plant()).items()
    }


def from_frames(tables):
    return read_inputs(grids_from_frames(tables))


@pytest.mark.parametrize(
    "name", ["oleoresins", "varying-recipes", "economics", "retrofit", "gdplib"]
)
def test_round_trip_and_pandas_own_reading(name):
    inputs = load_case(name)
    assert_same(from_frames(frames_from_inputs(inputs)).problem, inputs.problem)
    assert_same(
        from_frames(pd.read_excel(case_path(name), None, engine="openpyxl")).problem, inputs.problem
    )


def test_scenarios_survive_the_round_trip():
    inputs = load_case("scenarios")
    again = from_frames(frames_from_inputs(inputs))
    assert_same(tuple(again.scenarios()), tuple(inputs.scenarios()))


def test_frames_come_out_clean_and_can_be_edited():
    cells = {"Market!B2": " na", "Market!C2": "$10", "Market!E2": "no limit"}
    tables = frames_from_inputs(read(edited(cells, renamed("Glue", "NA"))))
    market = tables["Market"]
    assert market.loc[0, ["Product", "Price", "Max demand"]].tolist() == ["NA", 10, np.inf]
    market["Price"] *= 2
    market.loc[0, "Max stock"] = 5
    problem = from_frames(tables).problem
    assert (problem.market.price[0, 0], problem.market.max_stock[0, 0]) == (20, 5)


@pytest.mark.parametrize(
    "reshape",
    [
        lambda frame: frame.convert_dtypes(),
        lambda frame: frame.astype("category"),
        lambda frame: frame.astype("string"),
        lambda frame: frame.astype(dict.fromkeys(frame.select_dtypes("float"), "float32")),
        lambda frame: frame.map(lambda x: Decimal(str(x)) if isinstance(x, float) else x),
        lambda frame: frame.set_index(frame.columns[0]),
        lambda frame: frame.set_index(frame.columns[0], drop=False),
        lambda frame: frame.set_index(list(frame.columns[:2])),
        lambda frame: frame.set_axis(list(range(9, 9 + len(frame)))),
    ],
)
def test_types_and_indexes(reshape):
    reshaped = {name: reshape(frame) for name, frame in frames().items()}
    assert_same(from_frames(reshaped).problem, read(plant()).problem)


def test_series_dicts_and_an_unnamed_index():
    tables = frames() | {
        "Settings": {"Name": "Test plant", "Whole batches": np.False_, "Max capital": np.inf},
        "Periods": pd.Series({"Jan": 500, "Feb": 400, "Mar": 300}, name="Hours"),
        "Scenarios": None,
    }
    assert_same(from_frames(tables).problem, read(plant()).problem)


@pytest.mark.parametrize(
    ("keys", "first"),
    [
        (pd.date_range("2026-01-01", periods=3, freq="MS"), "2026-01-01"),
        (pd.date_range("2026-01-01", periods=3, freq="MS", tz="UTC"), "2026-01-01"),
        (pd.period_range("2026-01", periods=3, freq="M"), "2026-01"),
        (np.array([1, 2, 3]) + 10**17, "100000000000000001"),
    ],
)
def test_periods_as_pandas_keeps_them(keys, first):
    tables = frames()
    tables["Periods"] = pd.DataFrame({"Period": keys, "Hours": pd.to_timedelta([30, 2, 3], "h")})
    tables["Market"]["Period"] = keys.repeat(2)
    periods = from_frames(tables).problem.periods
    assert (periods.names[0], periods.hours.tolist()) == (first, [30, 2, 3])


def test_faults_name_the_frame_and_row():
    tables = frames()
    tables["Market"].loc[2, "Price"] = np.nan
    with pytest.raises(InputError, match="Market!C4: Price is blank for Glue in Feb"):
        from_frames(tables)
    with pytest.raises(InputError, match="Market is a str"):
        from_frames(frames() | {"Market": "market.csv"})
