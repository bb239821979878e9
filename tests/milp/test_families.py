"""Each constraint family has a test, and one name in the code, an export and the manual."""

import importlib
import inspect
import math
import pkgutil
import re
from itertools import chain

import pytest

from tests.support.brute_force import brute_force
from tests.support.cases import ROOT
from tests.support.random_plants import random_problem
from tests.support.real_plants import real_problem
from xlbatch import milp, planning
from xlbatch.control import Control
from xlbatch.linear.mip import solve_mip
from xlbatch.linear.simplex import Simplex
from xlbatch.milp.export import model_text
from xlbatch.milp.formulation import formulate

MANUAL = (ROOT / "docs" / "model.md").read_text(encoding="utf-8")

# For each family, a random plant whose optimum depends on it: by seed, and whether it is discrete.
DECIDED_BY = {
    (3, True): ("max_capital",),
    (140, False): ("subtrain_share",),
    (39, True): ("changeover",),
    (110, False): ("one_tank_size", "tank_size_share"),
    (147, False): ("least_batch_ratio", "tank_batches_share"),
    (148, False): ("one_batch_count", "one_batch_size"),
    (156, False): ("material_balance", "product_balance"),
    (176, False): ("one_semicontinuous_count", "one_semicontinuous_size"),
    (177, False): ("semicontinuous_size_share",),
    (184, False): ("same_batches", "semicontinuous_count_share"),
    (195, False): ("demand_shortfall",),
    (205, False): ("tank_batches_total",),
    (240, False): ("tank_downstream",),
    (241, False): ("batch_count", "batch_size_share", "batch_size_total", "pair_chosen"),
    (244, False): ("most_batch_ratio", "time_without_tank"),
    (245, False): ("tank_size_total", "tank_upstream"),
    (260, False): ("semicontinuous_total", "subtrain_campaign", "subtrain_time", "subtrain_total"),
    (285, False): (
        "batch_stage_time",
        "batches_share",
        "batches_total",
        "max_batch",
        "period_hours",
    ),
}
# The same, among the plants with real equipment and operations.
DECIDED_BY_REAL = {
    (17, False): ("hours_worked",),
    (38, False): ("min_fill",),
    (321, True): ("material_shelf_life",),
    (171, False): ("product_shelf_life",),
    (854, False): ("deliveries",),
    (696, True): ("min_campaign",),
}
DECIDING = [
    (draw, *plant, families)
    for draw, table in ((random_problem, DECIDED_BY), (real_problem, DECIDED_BY_REAL))
    for plant, families in table.items()
]


def documented(heading):
    """The rest of each table row under the heading, by the name in its first cell."""
    section = MANUAL.split(f"\n## {heading}\n")[1].split("\n## ")[0]
    return dict(re.findall(r"^\| `(\w+)` \| (.*) \|$", section, re.MULTILINE))


def drop(model, name):
    for family in model.rows.families:
        if family.name == name:
            rows = family.ids[family.ids >= 0]
            model.rows.lower[rows], model.rows.upper[rows] = -math.inf, math.inf


ROWS = documented("Constraints") | documented("Valid inequalities")


@pytest.fixture(scope="module")
def exported():
    plants = [draw(seed, discrete=discrete) for draw, seed, discrete, _ in DECIDING]
    plants += [real_problem(seed, discrete=True) for seed in range(20)]
    return "".join(model_text(problem, "lp") for problem in plants)


def test_every_family_has_a_plant_that_it_decides():
    assert set(chain(*(families for *_, families in DECIDING))) == set(documented("Constraints"))


@pytest.mark.parametrize(("draw", "seed", "discrete", "families"), DECIDING)
def test_the_optimum_is_right_with_each_family_and_too_high_without_it(
    draw, seed, discrete, families
):
    problem = draw(seed, discrete=discrete)
    best = brute_force(problem)[0][0]
    assert solve_mip(
        formulate(problem, strengthened=False).model, Control()
    ).bound == pytest.approx(best, abs=0.1)
    for name in families:
        model = formulate(problem, strengthened=False).model
        drop(model, name)
        assert solve_mip(model, Control()).bound > best + 1, name


@pytest.mark.parametrize(
    "family", sorted(set(documented("Valid inequalities")) - {"size_or_larger"})
)
def test_each_valid_inequality_lowers_some_lp_bound(family):
    def lowers(seed):
        model = formulate(random_problem(seed)).model
        with_it = Simplex(model).solve()
        drop(model, family)
        return with_it and Simplex(model).solve().objective > with_it.objective + 1

    assert any(map(lowers, range(100, 300)))


def test_the_manual_lists_exactly_the_exported_families(exported):
    assert set(re.findall(r"^ (\w+)\(.*:$", exported, re.M)) == set(ROWS)
    assert set(re.findall(r"<= (\w+)\(", exported)) == set(documented("Variables"))


@pytest.mark.parametrize(("family", "rule"), ROWS.items())
def test_each_family_is_one_function_that_states_its_rule(family, rule):
    modules = [
        importlib.import_module(f"{package.__name__}.{module.name}")
        for package in (milp, planning)
        for module in pkgutil.iter_modules(package.__path__)
    ]
    (function,) = {vars(module)[family] for module in modules if family in vars(module)}
    assert f'"{family}"' in inspect.getsource(function)
    assert re.search("[=≤≥]", function.__doc__)
    if family in documented("Constraints"):
        assert re.search(r"\[\d[\d, -]*\]|An addition", rule)[0] in function.__doc__
    if function.__module__.startswith(milp.__name__):
        assert function.__doc__.startswith(rule)
