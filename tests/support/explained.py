"""Plants as sheets, solved and explained, for the tests of what follows a solve."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import cache

import numpy as np
from openpyxl.utils.cell import coordinate_to_tuple

from tests.support.cases import load_case
from tests.support.real_plants import real_problem
from xlbatch.analysis.explain.explaining import explain
from xlbatch.cells import Grid
from xlbatch.control import Control
from xlbatch.errors import InputError
from xlbatch.inputs.reading import read_inputs
from xlbatch.plant.stage import StageType
from xlbatch.solving import solve_problem


def explained(inputs, seconds=math.inf):
    """`seconds` cuts the work short, for a test of what must hold however far it got."""
    answer = solve_problem(inputs.problem, "auto", Control(gap=0 if math.isinf(seconds) else 0.05))
    return answer, explain(inputs, answer, Control(seconds))


@cache
def explained_case(name):
    inputs = load_case(name)
    return inputs, *explained(inputs)


def inputs_from(**sheets):
    """Each sheet is a list of rows, and each row a dict by column name."""
    return read_inputs([_grid(name, rows) for name, rows in sheets.items() if rows])


def kettle(**sheets):
    """Small enough to work by hand: a 1,000 L kettle makes 500 kg in 10 h, for $1,000."""
    plant = {
        "Periods": [{"Period": "P1", "Hours": 100}, {"Period": "P2", "Hours": 100}],
        "Products": [{"Product": "Jam"}],
        "Stages": [{"Stage": "Kettle", "Type": "Batch", "Size unit": "L"}],
        "Sizes": [{"Stage": "Kettle", "Size": 1000, "Price": 1000}],
        "Recipes": [{"Product": "Jam", "Stage": "Kettle", "Factor": 2, "Hours": 10}],
        "Market": [{"Period": "All", "Product": "Jam", "Price": 3, "Max demand": 9000}],
    }
    return inputs_from(**plant | sheets)


def settings(**values):
    return [{"Setting": name.replace("_", " "), "Value": value} for name, value in values.items()]


def retyped(inputs, values):
    """The inputs after a planner has typed values, given by (sheet, cell)."""
    grids = {grid.name: replace(grid, cells=dict(grid.cells)) for grid in inputs.grids}
    for (sheet, cell), value in values.items():
        row, column = coordinate_to_tuple(cell)
        grids[sheet].cells[row - 1, column - 1] = float(value)
    return read_inputs(list(grids.values()))


def real_plants(seeds, **options):
    """Skips the plants that the reader refuses, such as a retrofit with an unpriced unit."""
    found = []
    for seed in seeds:
        with suppress(InputError):
            found.append(inputs_of(real_problem(seed, **options)))
    return found


def inputs_of(problem):
    """A figure that is the same in all periods goes in a row for All, as a planner would put it."""
    periods, products, materials = problem.periods, problem.products, problem.materials
    recipes = []
    for at, stage in enumerate(problem.stages):
        figures = {"factor": problem.recipes.factor[:, at]}
        if stage.type is StageType.BATCH:
            figures["hours"] = problem.recipes.hours[:, at]
        recipes += _by_period(problem, "Product", products.names, figures, Stage=stage.name)
    ingredients = []
    for at, name in enumerate(materials.names):
        usage = {"usage": problem.recipes.usage[:, at]}
        ingredients += _by_period(problem, "Product", products.names, usage, Material=name)
    return inputs_from(
        Settings=settings(**vars(problem.settings)),
        Periods=_listed("Period", periods),
        Products=_listed("Product", products),
        Materials=_listed("Material", materials),
        Stages=[_stage_row(stage) for stage in problem.stages],
        Sizes=[
            {"Stage": stage.name, "Size": size, "Price": price}
            for stage in problem.stages
            for size, price in zip(stage.sizes, stage.quoted_prices, strict=True)
        ],
        Recipes=recipes,
        Ingredients=ingredients,
        Market=_by_period(problem, "Product", products.names, vars(problem.market)),
        Supply=_by_period(problem, "Material", materials.names, vars(problem.supply)),
    )


def _listed(key, table):
    figures = {name: values for name, values in vars(table).items() if name != "names"}
    return [
        {key: name} | {column: values[at] for column, values in figures.items()}
        for at, name in enumerate(table.names)
    ]


def _stage_row(stage):
    own = vars(stage).items()
    plain = {key: value for key, value in own if key not in ("name", "type", "sizes")}
    del plain["quoted_prices"]
    plain["installed_units"] = stage.installed_units or None
    blanks = {"fixed_cost": 0, "max_in_phase": 1, "min_fill": 0, "installed_in_phase": 1}
    plain |= {key: None for key, blank in blanks.items() if plain[key] == blank}
    return {"Stage": stage.name, "Type": stage.type} | plain


def _by_period(problem, key, names, figures, **more_keys):
    rows = []
    for at, name in enumerate(names):
        steady = {column: len(set(values[at])) == 1 for column, values in figures.items()}
        keys = {key: name, **more_keys}
        rows.append(keys | {"Period": "All"} | {c: figures[c][at, 0] for c in figures if steady[c]})
        for period, label in enumerate(problem.periods.names):
            if own := {c: figures[c][at, period] for c in figures if not steady[c]}:
                rows.append(keys | {"Period": label} | own)
    return rows


def _grid(name, rows):
    headers = list(dict.fromkeys(header for row in rows for header in row))
    cells = {(0, at): header.replace("_", " ") for at, header in enumerate(headers)}
    for number, row in enumerate(rows, 1):
        for header, value in row.items():
            if value is not None and value not in ("", math.inf):
                plain = bool if isinstance(value, bool | np.bool_) else float
                kind = str if isinstance(value, str) else plain
                cells[number, headers.index(header)] = kind(value)
    return Grid(name, cells)
