"""Does what the Summary says, and solves again with the brute force."""

import re
from dataclasses import replace

import numpy as np
import pytest

from tests.report.reading import beside, by_name
from tests.support.brute_force import all_designs, brute_force, operating_profit
from tests.support.explained import explained, inputs_of, real_plants
from tests.support.random_plants import random_problem
from xlbatch.plant.campaigns import unit_campaigns
from xlbatch.plant.choice import with_choice
from xlbatch.plant.problem import Mode
from xlbatch.plant.stage import StageType

AMOUNT = r"\$([\d,.]*\d)"


def said(text):
    """A figure in a sentence has at least three digits."""
    return pytest.approx(float(text.replace(",", "")), rel=6e-3, abs=1e-4)


def with_settings(problem, **changes):
    return replace(problem, settings=replace(problem.settings, **changes))


def check_one_more_hour(problem, answer, text):
    design, periods = answer.solution.design, problem.periods
    before = operating_profit(problem, design)
    gains = {}
    for name, more in zip(periods.names, np.eye(len(periods.names)), strict=True):
        longer = replace(problem, periods=replace(periods, hours=periods.hours + more))
        gains[name] = operating_profit(longer, design) - before
    if claim := re.search(rf"ne more hour is worth most in (\w+): {AMOUNT}", text):
        assert [gains[claim[1]], max(gains.values())] == [said(claim[2])] * 2
        return "an hour gains"
    assert "ne more hour would gain nothing" in text
    assert max(gains.values()) == pytest.approx(0, abs=1e-3)
    return "an hour gains nothing"


def check_max_capital(problem, answer, text):
    if np.isinf(problem.settings.max_capital) or problem.settings.mode is Mode.PLAN:
        return None
    best, _ = brute_force(with_settings(problem, max_capital=np.inf))[0]
    if claim := re.search(rf"would earn {AMOUNT} more, and none does better", text):
        assert best - answer.profit == said(claim[1])
        return "Max capital binds"
    assert best == pytest.approx(answer.profit)
    return None


def check_installed_plant(problem, answer, text):
    as_it_is = with_settings(problem, mode=Mode.PLAN)
    if claim := re.search(rf"That is {AMOUNT} more than the installed plant alone", text):
        assert answer.profit - brute_force(as_it_is)[0][0] == said(claim[1])
        return "a retrofit gains"
    if "installed plant alone cannot" in text:
        assert brute_force(as_it_is) == []
    return None


def check_min_fill(problem, answer, text):
    """A product that is said to be stopped has no plan that makes even a little of it."""
    if not (claim := re.search(r"stops (\w+) from being made: ", text)):
        return None
    is_it = np.array(problem.products.names)[:, None] == claim[1]
    nothing = np.zeros_like(problem.market.price)
    wanted = replace(
        problem.market,
        min_demand=nothing,
        min_stock=nothing + 1e-3 * is_it * (np.arange(nothing.shape[1]) == nothing.shape[1] - 1),
        max_stock=nothing + np.inf,
    )
    products = replace(problem.products, opening_stock=nothing[:, 0])
    assert (
        operating_profit(replace(problem, market=wanted, products=products), answer.solution.design)
        is None
    )
    return "Min fill stops a product"


def check_cycle_limits(problem, answer, explanation):
    """One more unit at every stage that is named makes a product faster, and at no other stage."""
    design, made = answer.solution.design, answer.solution.plan.production

    def hours(product, names):
        faster = design
        for at, stage in enumerate(problem.stages):
            if stage.name in names and stage.type is StageType.BATCH:
                faster = with_choice(faster, at, replace(design[at], units=design[at].units + 1))
        return unit_campaigns(problem, faster).hours[product] @ made[product]

    batch_stages = {stage.name for stage in problem.stages if stage.type is StageType.BATCH}
    for product, row in enumerate(explanation.analysis.capacity.bottlenecks):
        named = set(row.cycle_limited_by)
        if row.campaign_hours and not problem.settings.whole_batches:
            assert hours(product, batch_stages - named) == pytest.approx(row.campaign_hours)
            if named <= batch_stages:
                assert hours(product, named) < row.campaign_hours * (1 - 1e-9)


def check_summary(problem):
    """Returns the kinds of claim that the plant's Summary makes."""
    answer, explanation = explained(inputs := inputs_of(problem))
    if answer.solution is None:
        return set()
    summary = by_name(inputs, answer, explanation)["Summary"]
    text = f"{beside(summary, 'What limits it')} {beside(summary, 'What it earns')}"
    check_cycle_limits(inputs.problem, answer, explanation)
    checks = (check_one_more_hour, check_max_capital, check_installed_plant, check_min_fill)
    return {check(inputs.problem, answer, text) for check in checks} - {None}


def small_plants(seeds, most_designs, **options):
    problems = (random_problem(seed, **options) for seed in seeds)
    return [one for one in problems if len(list(all_designs(one))) <= most_designs]


def test_random_plants():
    kinds = set().union(*map(check_summary, small_plants(range(40), 40)))
    assert kinds >= {"an hour gains", "an hour gains nothing"}


def hard_to_fill(problem):
    stages = (replace(s, min_fill=0.9) if s.type is StageType.BATCH else s for s in problem.stages)
    nothing = 0 * problem.market.price
    market = replace(problem.market, min_demand=nothing, min_stock=nothing)
    return replace(problem, stages=tuple(stages), market=market)


def test_real_plants():
    drawn = real_plants(range(2, 24)) + real_plants((0, 2), discrete=True)
    plants = [one.problem for one in drawn if len(list(all_designs(one.problem))) <= 30]
    plants += map(hard_to_fill, plants[:6])
    kinds = set().union(*map(check_summary, plants))
    assert kinds >= {"an hour gains", "an hour gains nothing", "Min fill stops a product"}


def test_random_retrofits_with_little_capital():
    kinds = set()
    for problem in small_plants(range(20), 30):
        smallest = tuple(
            replace(stage, installed_size=stage.sizes[0], installed_units=stage.min_units)
            if stage.min_units
            else replace(stage, installed_size=None, installed_units=0)
            for stage in problem.stages
        )
        for capital in (1.0, np.inf):
            retrofit = replace(problem, stages=smallest)
            kinds |= check_summary(with_settings(retrofit, mode=Mode.RETROFIT, max_capital=capital))
    assert kinds >= {"Max capital binds", "a retrofit gains"}


def test_random_plants_with_whole_batches_and_changeovers():
    kinds = set().union(*map(check_summary, small_plants(range(30), 12, discrete=True)))
    assert kinds >= {"an hour gains", "an hour gains nothing"}
