"""Formats figures, equipment and lists for use in sentences."""

import math
from collections.abc import Iterable

from xlbatch.plant.choice import Choice
from xlbatch.plant.problem import EXACT_GAP
from xlbatch.plant.stage import Stage, StageType

NO_PLAN = "No design has a plan that meets every limit."


def figure(value: float, digits: int = 3) -> str:
    """Formats a number with `digits` significant digits, or more if they are before the point."""
    if value == 0:
        return "0"
    if not 1e-6 <= abs(value) < 1e15:
        return f"{value:.{digits}g}"
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value))))
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def full_figure(value: float) -> str:
    """Formats a number that the planner typed, or must type, with all its digits."""
    return figure(value, 12)


def rounded_outward(value: float, sign: int = 1, digits: int = 4) -> float:
    """Rounds up, or down if `sign` is -1, to a whole number or to `digits` digits if finer."""
    if value <= 0:
        return 0.0
    scale = 10 ** max(0, digits - 1 - math.floor(math.log10(value)))
    return sign * math.ceil(sign * value * scale - 1e-13 * value * scale) / scale


def gap_percent(gap: float) -> str:
    """Formats a gap as a percentage. It is rounded up, so as to claim no more than is proved."""
    return f"{figure(rounded_outward(100 * gap, digits=2), 2)}%"


def money(value: float, currency: str, digits: int = 3) -> str:
    """Formats an amount. A sign such as $ goes before the figure, and a word such as EUR after."""
    sign, amount = "-" if value < 0 else "", figure(abs(value), digits)
    if "." in amount and len(amount.split(".")[1]) == 1:
        amount = f"{abs(value):,.2f}"
    if currency and not currency[-1].isalpha() and not currency.endswith("."):
        return f"{sign}{currency}{amount}"
    return f"{sign}{amount} {currency}".rstrip()


def size(stage: Stage, value: float) -> str:
    """Formats a size with the stage's Size unit, as in "2,500 L"."""
    return f"{figure(value, 9)} {stage.size_unit}".rstrip()


def equipment(stage: Stage, choice: Choice) -> str:
    """Describes a stage's equipment. All sheets and messages use this.

    Examples are "2 × 2,500 L", "2,500 L + 1,000 L in phase" and "2 groups of 3 × 500 L in phase".
    """
    if not choice.is_built:
        return "no tank" if stage.type is StageType.TANK else "none"
    if choice.vessel_count == choice.units:
        return f"{choice.units} × {size(stage, choice.size)}"
    group = f"{choice.in_phase} × " * (choice.in_phase > 1) + size(stage, choice.size)
    if choice.added_size:
        group += f" + {size(stage, choice.added_size)}"
    return f"{choice.units} groups of " * (choice.units > 1) + f"{group} in phase"


def change_percent(factor: float) -> str:
    """Formats a factor as a change, as in "+20%", "−2.5%" or "0%"."""
    change = round(100 * (factor - 1), 9)
    return f"{'+' * (change > 0)}{'−' * (change < 0)}{figure(abs(change))}%"


def percent_below(share: float) -> str:
    """Formats a share that falls short of something. It is rounded down, so that this shows."""
    return f"{figure(100 * rounded_outward(share, -1, 2), 2)}%"


def counted(count: float, noun: str) -> str:
    """Formats a count with its noun, as in "1 period" or "2.5 periods"."""
    number = figure(count)
    return f"{number} {noun}" + "s" * (number != "1")


def listed(items: Iterable[str], most: int | None = None, word: str = "and") -> str:
    """Joins names, as in "A, B and C". A list longer than `most` ends like "B and 4 more"."""
    names = list(items)
    if most is not None and len(names) > most + 1:
        names = [*names[:most], f"{len(names) - most} more"]
    return f" {word} ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def earns(profit: float, currency: str) -> str:
    """Returns "earns $100" for a profit, or "loses $100" for a loss."""
    return f"{'earns' if profit >= 0 else 'loses'} {money(abs(profit), currency)}"


def proof_phrase(gap: float | None) -> str:
    """Says how far a result is proved. `gap` is a fraction, or None if there is no bound."""
    if gap is None:
        return "not proved the best"
    if gap <= EXACT_GAP:
        return "proved optimal"
    return f"proved within {gap_percent(gap)} of the best"


def none_found(what: str, stopped: bool) -> str:
    """Returns a sentence that says whether Stop or the time limit ended a search for `what`."""
    return f"{'Stopped' if stopped else 'Out of time'} before {what} was found."
