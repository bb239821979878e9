"""The audit must catch each way in which a solver's answer could be wrong."""

from dataclasses import replace

import numpy as np
import pytest

from tests.support.cases import expected_profit, load_case
from xlbatch.control import Control
from xlbatch.plant import audit
from xlbatch.plant.audit import AuditError, audited_profit, violations
from xlbatch.plant.campaigns import campaigns
from xlbatch.plant.choice import Choice
from xlbatch.plant.solution import SolverResult
from xlbatch.solving import solve_problem


@pytest.fixture(scope="module")
def solved():
    problem = load_case("oleoresins").problem
    return problem, solve_problem(problem, "search", Control()).solution


def broken_rules(problem, solution):
    return "\n".join(violations(problem, solution))


def test_the_optimum_passes_with_the_published_profit(solved):
    assert round(audited_profit(*solved), 2) == expected_profit("oleoresins")


@pytest.mark.parametrize(
    ("figure", "rule"),
    [
        ("production", "product balance"),
        ("sales", "product balance"),
        ("stock", "product balance"),
        ("backlog", "open orders"),
        ("discarded", "discarded"),
        ("material_discarded", "material discarded"),
        ("purchase", "material balance"),
        ("use", "material use"),
        ("material_stock", "material balance"),
    ],
)
@pytest.mark.parametrize("change", [5.0, -5.0, np.nan])
def test_a_changed_amount_is_caught(solved, figure, rule, change):
    problem, solution = solved
    amounts = getattr(solution.plan, figure).copy()
    amounts[1, 3] += change
    wrong = replace(solution, plan=replace(solution.plan, **{figure: amounts}))
    assert rule in broken_rules(problem, wrong)


@pytest.mark.parametrize(
    ("part", "limit", "factor", "rule"),
    [
        ("periods", "hours", 0.999, "hours of the period"),
        ("market", "max_demand", 0.999, "demand"),
        ("market", "min_demand", 3.0, "demand"),
        ("market", "max_production", 0.999, "production"),
        ("market", "max_stock", 0.1, "stock"),
        ("recipes", "hours", 1.01, "hours of the period"),
        ("recipes", "factor", 1.01, "hours of the period"),
        ("recipes", "usage", 1.001, "material use"),
        ("supply", "retention", 0.99, "material balance"),
    ],
)
def test_a_plan_made_for_easier_inputs_is_caught(solved, part, limit, factor, rule):
    problem, solution = solved
    old = getattr(problem, part)
    harder = replace(problem, **{part: replace(old, **{limit: getattr(old, limit) * factor})})
    assert rule in broken_rules(harder, solution)


@pytest.mark.parametrize(
    ("part", "limit", "value", "rule"),
    [
        ("settings", "max_capital", 1000.0, "Max capital"),
        ("settings", "whole_batches", True, "hours of the period"),
        ("products", "changeover_hours", np.full(5, 8.0), "hours of the period"),
        ("products", "max_batch", np.full(5, 1.0), "hours of the period"),
        ("supply", "max_purchase", 1.0, "purchase"),
        ("supply", "max_stock", 1.0, "material stock"),
        ("market", "min_stock", 1.0, "stock"),
        ("products", "min_campaign", np.full(5, 5000.0), "production"),
        ("products", "shelf_life", np.ones(5), "shelf life"),
    ],
)
def test_a_limit_that_the_solver_ignored_is_caught(solved, part, limit, value, rule):
    problem, solution = solved
    harder = replace(problem, **{part: replace(getattr(problem, part), **{limit: value})})
    assert rule in broken_rules(harder, solution)


def test_material_past_its_shelf_life_is_caught(solved):
    problem, solution = solved
    materials = replace(
        problem.materials, shelf_life=np.full(5, 2.0), opening_stock=np.full(5, 1e6)
    )
    kept = solution.plan.material_stock + 1e6 * problem.supply.retention.cumprod(axis=1)
    hoarding = replace(solution, plan=replace(solution.plan, material_stock=kept))
    assert "material shelf life" in broken_rules(replace(problem, materials=materials), hoarding)


def test_a_vessel_below_its_min_fill_is_caught(solved):
    problem, solution = solved
    stages = tuple(replace(s, min_fill=0.95 * (s.type == "Batch")) for s in problem.stages)
    assert "Min fill" in broken_rules(replace(problem, stages=stages), solution)


@pytest.mark.parametrize(
    "change", [{"in_phase": 2}, {"added_size": 25.0}, {"size": 1234.5}, {"units": 99}, {"units": 0}]
)
def test_equipment_that_is_not_on_offer_is_caught(solved, change):
    problem, solution = solved
    design = (replace(solution.design[0], **change), *solution.design[1:])
    assert "not on offer" in broken_rules(problem, replace(solution, design=design))


@pytest.mark.parametrize(("figure", "rule"), [("batches", "volume of"), ("hours", "time of")])
def test_campaigns_too_short_for_the_equipment_are_caught(solved, figure, rule, monkeypatch):
    def hurried(*arguments):
        run = campaigns(*arguments)
        return replace(run, **{figure: getattr(run, figure) * 0.99})

    monkeypatch.setattr(audit, "campaigns", hurried)
    assert rule in broken_rules(*solved)


def test_a_wrong_answer_never_leaves_the_solver(solved, monkeypatch):
    problem, solution = solved
    smallest = tuple(Choice(stage.sizes[0], 1) for stage in problem.stages)
    wrong = SolverResult(replace(solution, design=smallest), 0.0)
    monkeypatch.setattr("xlbatch.search.solving.solve_by_search", lambda *_: wrong)
    with pytest.raises(AuditError, match="no result was written"):
        solve_problem(problem, "search", Control())


def test_the_extraction_model_gives_the_examples_usages(solved):
    usage = solved[0].recipes.usage[:, :, 0].sum(axis=1)
    assert usage.round(4).tolist() == [13.3824, 46.3875, 13.8107, 22.4087, 20.2381]
