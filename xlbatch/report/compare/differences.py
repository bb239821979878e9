"""The text of a comparison between two versions of a workbook."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from xlbatch.analysis.wording import equipment
from xlbatch.inputs.comparing import Difference, shared_names
from xlbatch.inputs.reading import Inputs
from xlbatch.plant.solution import Status
from xlbatch.report.stored_answer import Verdict


class Version(NamedTuple):
    """One version of a workbook, with its result. `is_stored` is False if it was solved now."""

    name: str
    inputs: Inputs
    verdict: Verdict
    is_stored: bool


def input_lines(differences: Sequence[Difference]) -> Iterator[str]:
    """Yields lines of text that list the differences in the inputs, by sheet."""
    count = len(differences)
    yield f"Inputs: {count:,} difference{'s' * (count > 1)}" if count else "Inputs: the same"
    for sheet, group in groupby(differences, lambda difference: difference.sheet):
        yield f"  {sheet}"
        yield from (f"    {subject}: {change}" for _, subject, change in group)


def result_lines(old: Version, new: Version) -> Iterator[str]:
    """Yields lines of text that compare the designs and profits, and say where each came from."""
    yield from _design_lines(old, new)
    before, after = old.verdict.profit, new.verdict.profit
    currencies = {version.inputs.units.currency for version in (old, new)}
    if before is None or after is None or len(currencies) > 1:
        yield f"Profit: {_profit(old)} -> {_profit(new)}"
    elif _profit(old) == _profit(new):
        yield f"Profit: the same, {_profit(old)}"
    else:
        share = f", {(after - before) / abs(before):+.2%}" if before else ""
        yield f"Profit: {_profit(old)} -> {_profit(new)} ({after - before:+,.2f}{share})"
    yield ""
    for version in (old, new):
        source = (
            "its stored result, which matches its inputs"
            if version.is_stored
            else "solved now, as it holds no result for these inputs"
        )
        yield f"{version.name}: {version.verdict.status}; {source}."


def _profit(version: Version) -> str:
    status, profit, _ = version.verdict
    if profit is None:
        return str(status)
    unproved = " (not proved best)" if status is Status.FEASIBLE else ""
    return f"{profit:,.2f} {version.inputs.units.currency}{unproved}"


def _design_lines(old: Version, new: Version) -> Iterator[str]:
    before, after = _equipment(old), _equipment(new)
    if not before and not after:
        return
    previous = {now: was for was, now in shared_names(old.inputs, new.inputs, "Stage")}
    pairs: list[tuple[str, int | None, int | None]] = [
        (stage.name, previous.get(at), at) for at, stage in enumerate(new.inputs.problem.stages)
    ]
    pairs += [
        (stage.name, at, None)
        for at, stage in enumerate(old.inputs.problem.stages)
        if at not in previous.values()
    ]
    lines = [
        f"  {name}: {before.get(was, 'none')} -> {after.get(now, 'none')}"
        for name, was, now in pairs
        if before.get(was) != after.get(now)
    ]
    yield "Design:" if lines else "Design: the same"
    yield from lines


def _equipment(version: Version) -> dict[int | None, str]:
    """Describes the equipment of each stage that is built, by the stage's index."""
    stages = version.inputs.problem.stages
    return {
        at: equipment(stages[at], choice)
        for at, choice in enumerate(version.verdict.design or ())
        if choice.is_built
    }
