"""Cuts that use a mean of each product's light and heavy seasons bound every design."""

import numpy as np
import pytest

from tests.support.brute_force import all_designs, operating_profit
from tests.support.real_plants import real_problem
from xlbatch.control import Control
from xlbatch.search.bounds.design_space import DesignSpace


def has_seasons(problem):
    return (problem.recipes.factor != problem.recipes.factor[..., :1]).any()


@pytest.mark.parametrize("seed", [seed for seed in range(50) if has_seasons(real_problem(seed))])
def test_any_weights_give_true_bounds(seed):
    problem = real_problem(seed)
    hours = np.random.default_rng(seed).random(problem.market.price.shape)
    space = DesignSpace([(1.0, problem)], 0.0, Control(), True, hours)
    designs = [design for design, _ in all_designs(problem)][::5][:8]
    figures = np.concatenate([space.catalogue.figures_of(design) for design in designs], axis=2)
    for at in range(len(designs)):
        space.learn(figures[..., at, None])
    for design, bound in zip(designs, space.estimate(figures, np.zeros(len(designs))), strict=True):
        true = operating_profit(problem, design)
        assert true is None or bound >= true - 1e-7 * abs(true) - 1e-6
