"""How full each product's batches leave each vessel, and where Min fill stops a product."""

from typing import NamedTuple

import numpy as np

from xlbatch.plant.campaigns import Campaigns, underfilled, unit_campaigns
from xlbatch.plant.choice import Choice, Design
from xlbatch.plant.problem import Floats, Problem
from xlbatch.plant.solution import Solution
from xlbatch.plant.stage import StageType

LOW_FILL = 0.3  # few agitators work well below this


class Fill(NamedTuple):
    """One product's lowest fill at one batch stage, as a fraction of the vessels that it uses.

    A product that is not `made` is shown with its largest batches. `stopped_in` names the periods
    in which this stage's Min fill keeps it from being made. `stopped_fill` is then the most that
    its batch would fill of the smallest vessel, in any of those periods.
    """

    stage: str
    product: str
    fill: float
    made: bool
    min_fill: float
    stopped_in: list[str]
    stopped_fill: float | None

    @property
    def is_low(self) -> bool:
        """Tells whether the plan runs this vessel below LOW_FILL."""
        return self.made and self.fill < LOW_FILL * (1 - 1e-9)


def fills(problem: Problem, solution: Solution, run: Campaigns) -> list[Fill]:
    """Returns a row for each batch stage and each product that has a Factor there."""
    design, made = solution.design, solution.plan.production
    is_made = made.sum(axis=1) > 0
    largest = _contents(problem, np.ones_like(made), unit_campaigns(problem, design))
    contents = np.where(is_made[:, None, None], _contents(problem, made, run), largest)
    stopped, periods = stopped_fills(problem, design), np.array(problem.periods.names, object)
    rows = []
    for at in problem.stages_of(StageType.BATCH):
        stage, held = problem.stages[at], contents[:, at]
        lowest = np.where(held > 0, held / _room_used(design[at], held), np.inf).min(axis=1)
        for product in np.flatnonzero(np.isfinite(lowest)).tolist():
            too_low = stopped[product, at]
            rows.append(
                Fill(
                    stage.name,
                    problem.products.names[product],
                    min(1.0, float(lowest[product])),
                    bool(is_made[product]),
                    stage.min_fill,
                    periods[too_low > 0].tolist(),
                    float(too_low.max()) or None,
                )
            )
    return rows


def stopped_fills(problem: Problem, design: Design) -> Floats:
    """Returns the largest batch's fill where it is below Min fill, and 0 elsewhere.

    The result is by [product, stage, period].
    """
    stopped = underfilled(problem, design)
    if not stopped.any():
        return np.zeros(stopped.shape)
    run = unit_campaigns(problem, design)
    contents = _contents(problem, np.ones_like(run.hours), run)
    vessels = np.array([choice.smallest_vessel for choice in design])[:, None]
    return np.divide(contents, vessels, out=np.zeros_like(contents), where=stopped)


def _contents(problem: Problem, made: Floats, run: Campaigns) -> Floats:
    """Returns the room that one batch takes, by [product, stage, period]."""
    volume = problem.recipes.factor * made[:, None]
    return np.divide(volume, run.batches, out=np.zeros_like(volume), where=run.batches > 0)


def _room_used(choice: Choice, contents: Floats) -> Floats:
    """Returns the least room that holds a batch: vessels in phase stay empty if not needed."""
    alike = choice.size * np.arange(choice.in_phase + 1)
    rooms = np.array(sorted({*alike, *(alike + choice.added_size)})[1:])
    return rooms[np.searchsorted(rooms[:-1], contents * (1 - 1e-6))]
