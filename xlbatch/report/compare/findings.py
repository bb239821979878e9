"""What a sensitivity run shows, in sentences: what matters most, and how far the design holds."""

from itertools import pairwise, takewhile
from typing import NamedTuple

from xlbatch.analysis.compare.sensitivity import Point, Sensitivity
from xlbatch.analysis.wording import change_percent, earns, figure, listed, money
from xlbatch.plant.equipment import design_capital
from xlbatch.plant.problem import Mode, Problem

_MOST_NAMED = 6  # sweeps in one sentence
_FURTHEST_GUESS = 0.75  # beyond a sweep's end, as a factor; a straight line says little further out


class Swing(NamedTuple):
    """The two outermost points of a sweep at which the chosen design has a plan."""

    label: str
    low: Point
    high: Point
    size: float  # the most that the profit differs between any two points


def swings(found: Sensitivity) -> list[Swing]:
    """Returns a swing for each sweep with such points, the largest first."""
    rows = []
    for sweep, curve in found.curves:
        if planned := [point for point in curve if point.kept_profit is not None]:
            profits = [point.kept_profit or 0.0 for point in (*planned, found.base)]
            rows.append(Swing(sweep.label, planned[0], planned[-1], max(profits) - min(profits)))
    return sorted(rows, key=lambda swing: -swing.size)


def findings(problem: Problem, found: Sensitivity) -> dict[str, str]:
    """Returns a few paragraphs, by label."""
    if found.base.profit is None:
        return {"As it is": f"{found.base.note} So no design is kept, and each point stands alone."}
    settings, capital = problem.settings, design_capital(problem, found.base.design or ())
    text = f"The chosen plant {earns(found.base.profit, settings.currency)}"
    text += f", and costs {money(capital, settings.currency)}." if capital else "."
    paragraphs = {"As it is": text, "What matters most": _matters_most(problem, found)}
    if settings.mode is not Mode.PLAN:
        paragraphs["Does the design hold"] = _design_holds(problem, found)
    if problem.market.price.any():
        paragraphs["Where it stops paying"] = _stops_paying(problem, found)
    if stuck := _without_plan(found):
        paragraphs["Where it has no plan"] = f"The chosen plant has no plan with {stuck}."
    points = {point for _, curve in found.curves for point in curve} | {found.base, *found.budgets}
    if unproved := sum(not point.is_proved for point in points):
        paragraphs["Not proved"] = (
            f"At {unproved} of {len(points)} points a solve was cut short or not started, so all "
            "this is only what was found."
        )
    return {label: text for label, text in paragraphs.items() if text}


def _matters_most(problem: Problem, found: Sensitivity) -> str:
    if not (ranked := swings(found)):
        return ""
    currency, (first, *others) = problem.settings.currency, ranked
    if first.size <= _noise(problem, found.base):
        return "None of these inputs changes the profit of the chosen plant."
    low, high = (
        f"{money(end.kept_profit or 0, currency)} at {change_percent(end.factor)}"
        for end in (first.low, first.high)
    )
    text = f"{first.label}: the chosen plant's profit is {low}, and {high}."
    rest = [f"{money(one.size, currency)} for {one.label}" for one in others]
    swing = f" That is a swing of {money(first.size, currency)}, against {listed(rest, 4)}."
    return text + swing * bool(rest)


def _noise(problem: Problem, point: Point) -> float:
    """Returns the difference in profit that is within what the solves prove."""
    gap = max(problem.settings.gap, problem.least_gap, 1e-7)
    return gap * max(1.0, abs(point.profit or 0))


def _regret(point: Point) -> float | None:
    """Returns how much more a design chosen afresh earns, if both have a plan."""
    if point.profit is None or point.kept_profit is None:
        return None
    return point.profit - point.kept_profit


def _design_holds(problem: Problem, found: Sensitivity) -> str:
    def holds(point: Point) -> bool:
        return (regret := _regret(point)) is not None and regret <= _noise(problem, point)

    ranges, nowhere = [], []
    for sweep, curve in found.curves:
        below = takewhile(holds, (point for point in curve[::-1] if point.factor < 1))
        above = takewhile(holds, (point for point in curve if point.factor > 1))
        factors = [1.0, *(point.factor for point in (*below, *above))]
        low, high = min(factors), max(factors)
        if low < high:
            ranges.append(f"{sweep.label} from {change_percent(low)} to {change_percent(high)}")
        elif any(point.profit is not None for point in curve if point is not found.base):
            nowhere.append(sweep.label)
    sentences = [
        f"At the points tried, it stays the best for {listed(ranges, _MOST_NAMED)}."
    ] * bool(ranges)
    if nowhere:
        names = listed(nowhere, _MOST_NAMED)
        sentences.append(f"For {names}, it is no longer the best at the nearest points.")
    worst = max(
        (point for _, curve in found.curves for point in curve), key=lambda p: _regret(p) or 0
    )
    if (lost := _regret(worst) or 0) > _noise(problem, worst):
        share = f" ({figure(100 * lost / abs(worst.profit), 2)}%)" if worst.profit else ""
        sentences.append(
            "Where it has a plan, keeping it loses at most "
            f"{money(lost, problem.settings.currency)}{share}, with {worst.name}."
        )
    return " ".join(sentences)


def _stops_paying(problem: Problem, found: Sensitivity) -> str:
    """A retrofit pays while it beats the installed plant, and any other plant while it earns."""
    against_installed = problem.settings.mode is Mode.RETROFIT and _gain(found.base, True)

    def gain(point: Point) -> float | None:
        return _gain(point, bool(against_installed))

    crossings, guesses, gains = [], [], []
    for sweep, curve in found.curves:
        points = sorted({*curve, found.base}, key=lambda point: point.factor)
        line = [(point.factor, value) for point in points if (value := gain(point)) is not None]
        gains += [value for _, value in line]
        pairs = list(pairwise(line))
        crossings += [
            f"{sweep.label} {change_percent(round(_zero(one, other), 2))}"
            for one, other in pairs
            if (one[1] < 0) != (other[1] < 0)
        ]
        for end, inner in (pairs[0], pairs[-1][::-1]) if pairs else ():
            if 0 < end[1] < inner[1] and (zero := _zero(end, inner)) > 0:
                guesses.append(
                    (abs(zero - end[0]), f"{sweep.label} {change_percent(round(zero, 2))}")
                )
    pays = "beats the installed plant" if against_installed else "makes a profit"
    subject = "The retrofit" if against_installed else "The chosen plant"
    if crossings:
        start = "" if (gain(found.base) or 0) >= 0 else "It does not pay as it is. "
        return (
            f"{start}{subject} {'only just ' + pays if against_installed else 'breaks even'} at "
            f"about {listed(crossings, _MOST_NAMED, 'or')}, on a straight line between the points."
        )
    if max(gains, default=0) < 0:
        return f"{subject} {pays} at none of the points tried."
    text = f"{subject} {pays} at every point where it has a plan."
    if guesses and min(guesses)[0] <= _FURTHEST_GUESS:
        text += (
            f" On a straight line beyond them, that would end first at about {min(guesses)[1]}. "
            "A row on the Sweeps sheet can test that."
        )
    return text


def _gain(point: Point, against_installed: bool) -> float | None:
    if not against_installed or point.kept_profit is None:
        return point.kept_profit
    alone = point.installed.profit if point.installed else None
    return None if alone is None else point.kept_profit - alone


def _zero(one: tuple[float, float], other: tuple[float, float]) -> float:
    """Returns the factor at which the straight line through two points is 0."""
    return one[0] - one[1] * (other[0] - one[0]) / (other[1] - one[1])


def _without_plan(found: Sensitivity) -> str:
    names = [
        point.name
        for _, curve in found.curves
        for point in curve
        if point.problem and point.kept_profit is None and point.is_proved
    ]
    return listed(names, _MOST_NAMED, "or")
