"""The equipment that is one step away from a stage's own."""

from collections.abc import Iterator
from dataclasses import replace
from enum import StrEnum

import numpy as np

from xlbatch.plant.choice import NO_TANK, Choice
from xlbatch.plant.equipment import can_gain_a_vessel, installed_choice
from xlbatch.plant.problem import Mode
from xlbatch.plant.stage import Stage, StageType

RANGE_STEP = 0.1  # the share by which a size moves where any size is on offer
_SIZES_TRIED = 8  # from such a range, for a tank or a vessel that is not there yet


class StepKind(StrEnum):
    """The ways to change one stage. The values are shown on the sheet and in the JSON."""

    LARGER = "One size larger"
    SMALLER = "One size smaller"
    MORE = "One unit more"
    FEWER = "One unit fewer"
    MORE_IN_PHASE = "One more in phase"
    FEWER_IN_PHASE = "One fewer in phase"


def neighbours(stage: Stage, choice: Choice, mode: Mode) -> Iterator[tuple[StepKind, list[Choice]]]:
    """Yields a stage's steps, with the choices to try for each.

    A step may go beyond the limits on units, on vessels in phase or on an open range, to show what
    those limits cost. Where a vessel is added to the installed ones, the steps in size change it.
    """
    if not choice.is_built:
        if sizes := sample_sizes(stage) | _installed_size(stage, mode):
            yield StepKind.MORE, [Choice(size, 1) for size in sorted(sizes)]
        return
    yield from _other_sizes(stage, choice, mode)
    if stage.type is StageType.TANK:
        yield StepKind.FEWER, [NO_TANK]
        return
    if choice.added_size:  # it is on offer only beside the installed units, as they are
        yield StepKind.FEWER_IN_PHASE, [replace(choice, added_size=0.0)]
        return
    yield StepKind.MORE, [replace(choice, units=choice.units + 1)]
    if choice.units > 1:
        yield StepKind.FEWER, [replace(choice, units=choice.units - 1)]
    if stage.max_in_phase > 1:
        wider = [replace(choice, in_phase=choice.in_phase + 1)]
        if choice == installed_choice(stage) and can_gain_a_vessel(stage, _pricing(mode)):
            others = sorted(sample_sizes(stage) - {choice.size})
            wider += [replace(choice, added_size=size) for size in others]
        yield StepKind.MORE_IN_PHASE, wider
    if choice.in_phase > 1:
        yield StepKind.FEWER_IN_PHASE, [replace(choice, in_phase=choice.in_phase - 1)]


def sample_sizes(stage: Stage) -> set[float]:
    """Returns the sizes on offer. An open range gives a few, spread from one end to the other."""
    sizes = {*stage.sizes, *stage.range_sizes()}
    if stage.has_open_range:
        low, high = stage.range_sizes()
        spread = np.geomspace(low, high, _SIZES_TRIED)[1:-1]
        sizes |= {stage.size_above(_three_digits(size)) for size in spread}
    return sizes


def _other_sizes(
    stage: Stage, choice: Choice, mode: Mode
) -> Iterator[tuple[StepKind, list[Choice]]]:
    size = choice.added_size or choice.size
    sizes = {*stage.sizes, *stage.range_sizes()}
    if stage.has_open_range:
        sizes = {one for one in sizes if not stage.is_in_range(one)} | _range_steps(stage, size)
    sizes |= _installed_size(stage, mode)
    above = min((other for other in sizes if other > size), default=None)
    below = max((other for other in sizes if other < size), default=None)
    for kind, other in ((StepKind.LARGER, above), (StepKind.SMALLER, below)):
        if other is None:
            continue
        if not choice.added_size:
            yield kind, [replace(choice, size=other)]
        elif other == choice.size:
            yield kind, [replace(choice, in_phase=choice.in_phase + 1, added_size=0.0)]
        else:
            yield kind, [replace(choice, added_size=other)]


def _range_steps(stage: Stage, size: float) -> set[float]:
    """Returns the sizes a useful step above and below. Only a size in the range may leave it."""
    low, high = stage.range_sizes()
    steps = set()
    for sign, on_offer in ((1, stage.size_above), (-1, stage.size_below)):
        wanted = _three_digits(size * (1 + sign * RANGE_STEP))
        leaves = low <= size <= high and not low <= wanted <= high
        steps.add(wanted if leaves else on_offer(wanted))
    return steps


def _installed_size(stage: Stage, mode: Mode) -> set[float]:
    installed = installed_choice(stage)
    return {installed.size} if mode is not Mode.DESIGN and installed.is_built else set()


def _pricing(mode: Mode) -> Mode:
    """Plan mode offers nothing, so its steps are those of a retrofit."""
    return Mode.RETROFIT if mode is Mode.PLAN else mode


def _three_digits(size: float) -> float:
    return float(f"{size:.3g}")
