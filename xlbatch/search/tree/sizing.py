"""Good designs with sizes from ranges: the log relaxation's own sizes, rounded and tried."""

import numpy as np

from xlbatch.control import Control
from xlbatch.search.bounds.design_space import DesignSpace
from xlbatch.search.designs.boxes import Box
from xlbatch.search.designs.options import LEAST_FILL
from xlbatch.search.relaxation.log_relaxation import Blend
from xlbatch.search.relaxation.relaxations import Relaxations
from xlbatch.search.tree.evaluation import Evaluation

# The relaxation's plant is a little too small, so it grows by these shares until it has a plan.
_GROWTHS = (0.0, 3e-6, 2e-5, 2e-4, 3e-3, 3e-2)
_RADII = (np.inf, 0.2, 0.1, 0.05, 0.02, 0.01, 0.003, 0.001)  # in log r, around the last optimum
SETTLING_ROUNDS = 25


def evaluate_blend(space: DesignSpace, evaluation: Evaluation, box: Box, blend: Blend) -> None:
    """Evaluates the design of the blend's heaviest options, at its sizes."""
    options = space.catalogue.pick(box.mask, -blend.weights)
    # A vessel that a batch only just fills must not grow by more than the batch does.
    is_just_filled = blend.stakes[LEAST_FILL:].sum(axis=0) > 0
    # A size that typed figures set, such as 2,000 L, is not to come out as 1,999.99 L.
    round_sizes = np.array([float(f"{size:.3g}") for size in blend.sizes])
    is_round = np.isclose(round_sizes, blend.sizes, rtol=1e-5, atol=0)
    for growth in _GROWTHS:
        sizes = blend.sizes * (1 + np.where(is_just_filled, growth - 1e-6, 2 * growth))
        tried = (np.where(is_round, round_sizes, sizes), sizes)
        designs = dict.fromkeys(space.ranges.design(options, one, is_just_filled) for one in tried)
        if any(map(evaluation.evaluate, designs)):
            return
    # Max capital may be what is in the way.
    evaluation.evaluate(space.ranges.design(options, blend.sizes * (1 - 2e-6), options >= 0))


def size_the_plant(
    space: DesignSpace, relaxations: Relaxations, evaluation: Evaluation, box: Box, control: Control
) -> None:
    """Looks for the best sizes in a box with one option at each stage.

    The relaxation is exact only near its optimum. So the rates are held ever closer to that.
    """
    limits, blend, cuts = box.rates, None, space.cuts
    for radius in _RADII:
        if blend is not None:
            around = np.clip(blend.log_rates + np.array([[-radius], [radius]]), *limits)
            around[1] = np.where(
                blend.log_rates < cuts.slowest, np.minimum(around[1], cuts.slowest), around[1]
            )
            box = box._replace(rates=around)
        _, blend = relaxations.bounds(box._replace(bound=np.inf), -np.inf, SETTLING_ROUNDS)
        if blend is None or control.should_stop():
            return
        lowered = relaxations.learn_at(box, blend)
        is_exact = (
            max(lowered, blend.tangent.gaps.sum(), blend.underfills.max() * space.money)
            < 1e-6 * space.money
        )
        if is_exact or space.is_linear or radius == _RADII[-1]:
            evaluate_blend(space, evaluation, box, blend)
        if is_exact:
            return
