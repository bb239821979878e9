"""Input sheets as lists of rows: a small plant to edit, and any problem written out."""

import math
from dataclasses import fields, is_dataclass

import numpy as np
import pytest

from xlbatch.errors import InputError
from xlbatch.inputs.reading import read_inputs
from xlbatch.inputs.records import grids_of
from xlbatch.plant.problem import StageType


def plant():
    return {
        "Settings": [["Setting", "Value"], ["Name", "Test plant"]],
        "Periods": [["Period", "Hours"], ["Jan", 500], ["Feb", 400], ["Mar", 300]],
        "Products": [["Product", "Opening stock"], ["Glue", 10], ["Resin", 20]],
        "Materials": [["Material", "Holding cost"], ["Oil", 0.001]],
        "Stages": [
            ["Stage", "Type", "Max units", "Cost coefficient", "Cost exponent"],
            ["Reactor", "Batch", 2, 500, 0.6],
            ["Buffer", "Tank", 1, 100, 0.5],
            ["Pump", "Semicontinuous", 2, 300, 0.4],
            ["Dryer", "Batch", 2, 400, 0.6],
        ],
        "Sizes": [
            ["Stage", "Size"],
            ["Reactor", 1000],
            ["Reactor", 2000],
            ["Buffer", 3000],
            ["Pump", 5],
            ["Dryer", 800],
        ],
        "Recipes": [
            ["Product", "Stage", "Factor", "Hours"],
            ["Glue", "Reactor", 2, 4],
            ["Glue", "Buffer", 2, None],
            ["Glue", "Pump", 0.01, None],
            ["Glue", "Dryer", 1, 3],
            ["Resin", "Reactor", 3, 6],
            ["Resin", "Buffer", 3, None],
            ["Resin", "Pump", 0.02, None],
            ["Resin", "Dryer", 1.5, 2],
        ],
        "Ingredients": [["Product", "Material", "Usage"], ["Glue", "Oil", 2], ["Resin", "Oil", 3]],
        "Market": [
            ["Period", "Product", "Price", "Min demand", "Max demand"],
            ["Jan", "Glue", 10, 100, 9000],
            ["Jan", "Resin", 20, 200, 8000],
            ["Feb", "Glue", 11, 110, 7000],
            ["Feb", "Resin", 21, 210, 6000],
            ["Mar", "Glue", 12, 120, 5000],
            ["Mar", "Resin", 22, 220, 4000],
        ],
        "Supply": [["Period", "Material", "Cost"], ["All", "Oil", 1.5]],
    }


def edited(cells, tables=None):
    """The plant with cells typed in, as in {"Market!C2": 5}. A bare sheet name replaces it."""
    tables = plant() if tables is None else tables
    for reference, value in cells.items():
        sheet, _, cell = reference.partition("!")
        if not cell:
            tables[sheet] = value
            continue
        rows, row, column = tables.setdefault(sheet, []), int(cell[1:]) - 1, ord(cell[0]) - ord("A")
        rows += [[] for _ in range(row + 1 - len(rows))]
        entries = value if isinstance(value, list) else [value]
        line = rows[row] = [*rows[row], *[None] * (column + len(entries) - len(rows[row]))]
        line[column : column + len(entries)] = entries
    return {sheet: rows for sheet, rows in tables.items() if rows is not None}


def renamed(old, new):
    return {
        sheet: [[new if cell == old else cell for cell in row] for row in rows]
        for sheet, rows in plant().items()
    }


def read(tables):
    return read_inputs(grids_of(tables))


def by_place(remarks):
    return [(f"{remark.sheet}!{remark.cell}", remark.message) for remark in remarks]


def faults_of(tables):
    with pytest.raises(InputError) as refusal:
        read(tables)
    return by_place(refusal.value.faults)


def assert_same(found, expected, path="problem"):
    if is_dataclass(expected):
        for field in fields(expected):
            name = field.name
            assert_same(getattr(found, name), getattr(expected, name), f"{path}.{name}")
    elif isinstance(expected, tuple):
        assert len(found) == len(expected), path
        for at, (one, other) in enumerate(zip(found, expected, strict=True)):
            assert_same(one, other, f"{path}[{at}]")
    elif isinstance(expected, np.ndarray | float):
        assert np.shape(found) == np.shape(expected), path
        np.testing.assert_allclose(found, expected, rtol=1e-9, equal_nan=False, err_msg=path)
    else:
        assert found == expected, path


def tables_of(problem):
    """Written without the reader's declarations, and with a row for every period."""
    periods, products, materials = problem.periods, problem.products, problem.materials
    stages, recipes = problem.stages, problem.recipes

    def title(field):
        return field.replace("_", " ").capitalize()

    def cell(value):
        return None if value == math.inf else float(value)

    def listed(key, part):
        columns = [field.name for field in fields(part)][1:]
        return [[key, *map(title, columns)]] + [
            [name, *(cell(getattr(part, column)[at]) for column in columns)]
            for at, name in enumerate(part.names)
        ]

    def by_period(key, names, part):
        columns = [field.name for field in fields(part)]
        return [["Period", key, *map(title, columns)]] + [
            [period, name, *(cell(getattr(part, column)[at, t]) for column in columns)]
            for t, period in enumerate(periods.names)
            for at, name in enumerate(names)
        ]

    def setting(value):
        if isinstance(value, bool):
            return "Yes" if value else "No"
        return str(value) if isinstance(value, str) else cell(value)

    stage_fields = ["min_units", "max_units", "cost_coefficient", "cost_exponent",
                    "installed_size", "installed_units", "installed_in_phase", "max_in_phase",
                    "min_fill", "min_size", "max_size", "size_step", "fixed_cost"]  # fmt: skip
    settings = vars(problem.settings).copy()
    if settings.pop("discount_is_annual"):
        settings["discount_rate_(annual)"] = settings.pop("discount_rate")
    return {
        "Settings": [["Setting", "Value"]]
        + [[title(name), setting(value)] for name, value in settings.items()],
        "Periods": listed("Period", periods),
        "Products": listed("Product", products),
        "Materials": listed("Material", materials),
        "Stages": [["Stage", "Type", *map(title, stage_fields)]]
        + [[s.name, str(s.type), *(getattr(s, name) for name in stage_fields)] for s in stages],
        "Sizes": [["Stage", "Size", "Price"]]
        + [
            [s.name, *offer] for s in stages for offer in zip(s.sizes, s.quoted_prices, strict=True)
        ],
        "Recipes": [["Product", "Stage", "Period", "Factor", "Hours"]]
        + [
            [
                products.names[i],
                stages[j].name,
                periods.names[t],
                cell(recipes.factor[i, j, t]),
                cell(recipes.hours[i, j, t]) if stages[j].type is StageType.BATCH else None,
            ]
            for i, j, t in np.ndindex(recipes.factor.shape)
        ],
        "Ingredients": [["Product", "Material", "Period", "Usage"]]
        + [
            [products.names[i], materials.names[m], periods.names[t], cell(recipes.usage[i, m, t])]
            for i, m, t in np.ndindex(recipes.usage.shape)
        ],
        "Market": by_period("Product", products.names, problem.market),
        "Supply": by_period("Material", materials.names, problem.supply),
    }
