"""What may stand at each stage, and what it costs, in the workbook's Currency."""

import math
from dataclasses import replace

from xlbatch.plant.choice import NO_TANK, Choice, Design
from xlbatch.plant.problem import Mode, Problem
from xlbatch.plant.stage import Stage, StageType


def installed_choice(stage: Stage) -> Choice:
    """Returns the equipment that stands at the stage today, or NO_TANK if there is none."""
    if stage.installed_size is None or stage.installed_units == 0:
        return NO_TANK
    return Choice(stage.installed_size, stage.installed_units, stage.installed_in_phase)


def vessels_to_buy(stage: Stage, choice: Choice, mode: Mode) -> int:
    """Returns how many vessels or machines must be bought for a choice.

    Installed ones are free however they are grouped, but only while the stage keeps their size.
    """
    if mode is Mode.DESIGN or choice.size != stage.installed_size:
        return choice.vessel_count
    return max(0, choice.vessel_count - installed_choice(stage).vessel_count)


def stage_capital(stage: Stage, choice: Choice, mode: Mode) -> float:
    """Returns the price of what a choice must buy [75]. It is infinite if that has no price."""
    bought = vessels_to_buy(stage, choice, mode)
    if not choice.added_size:
        return bought * stage.unit_price(choice.size) if bought else 0.0
    others = stage_capital(stage, replace(choice, added_size=0.0), mode)
    return others + choice.units * stage.unit_price(choice.added_size)


def design_capital(problem: Problem, design: Design) -> float:
    """Returns the whole price of the equipment to buy [75], before the capital charge factor."""
    return math.fsum(
        stage_capital(stage, choice, problem.settings.mode)
        for stage, choice in zip(problem.stages, design, strict=True)
    )


def stage_choices(stage: Stage, mode: Mode, every_step: bool = False) -> list[Choice]:
    """Returns the choices on offer at a stage, in rising order.

    An open range stands here with its two ends only, unless `every_step` lists a stepped one.
    """
    return _choices_among(stage, mode, {*stage.sizes, *stage.range_sizes(every_step)})


def is_on_offer(stage: Stage, choice: Choice, mode: Mode) -> bool:
    """Tells whether a stage may have this choice, with any size of its range."""
    sizes = {choice.size, choice.added_size}
    offered = {size for size in sizes if size in stage.sizes or stage.is_in_range(size)}
    return choice in _choices_among(stage, mode, offered)


def can_gain_a_vessel(stage: Stage, mode: Mode) -> bool:
    """Tells whether a retrofit may put a vessel of another size into each installed unit."""
    has_room = stage.installed_in_phase < stage.max_in_phase
    return mode is Mode.RETROFIT and installed_choice(stage).is_built and has_room


def groupings(stage: Stage) -> list[tuple[int, int]]:
    """Returns each number of units, with each number of vessels in phase, that may be built."""
    counts = range(max(1, stage.min_units), stage.max_units + 1)
    return [(units, group) for units in counts for group in range(1, stage.max_in_phase + 1)]


def _choices_among(stage: Stage, mode: Mode, sizes: set[float]) -> list[Choice]:
    installed = installed_choice(stage)
    if mode is Mode.PLAN:
        return [installed]
    kept = {installed.size} if mode is Mode.RETROFIT and installed.is_built else set()
    choices = [Choice(size, *grouping) for size in sizes | kept for grouping in groupings(stage)]
    if can_gain_a_vessel(stage, mode):
        choices += [replace(installed, added_size=size) for size in sizes - kept]
    priced = sorted(c for c in choices if math.isfinite(stage_capital(stage, c, mode)))
    is_optional = stage.type is StageType.TANK and stage.min_units == 0
    return [NO_TANK, *priced] if is_optional else priced


def capital_limit(problem: Problem) -> float:
    """Returns Max capital with room for rounding, so that a design's own capital admits it."""
    return problem.settings.max_capital * (1 + 1e-12)


def within_capital_limit(problem: Problem, capital: float) -> bool:
    """Tells whether Max capital allows this much capital."""
    return capital <= capital_limit(problem)
