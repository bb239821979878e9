"""An answer in plain words: what to build, and what it earns."""

import math

from xlbatch.analysis.explain.explanation import Analysis
from xlbatch.analysis.explain.investment import Payback, Purchase, purchases
from xlbatch.analysis.wording import counted, earns, equipment, figure, listed, money, size
from xlbatch.plant.choice import Choice, Design
from xlbatch.plant.economics import discount_factors, operating_profit, profit
from xlbatch.plant.equipment import design_capital
from xlbatch.plant.problem import Mode, Problem
from xlbatch.plant.stage import Stage, StageType
from xlbatch.sheets.layout import Link

_MOST_NAMED = 9  # stages; a longer list is no longer a sentence


def what_to_build(problem: Problem, design: Design, most_named: int = _MOST_NAMED) -> str:
    """Says what equipment to buy or keep, and what it costs. A longer design is summed up."""
    mode = problem.settings.mode
    pairs = list(zip(problem.stages, purchases(problem, design), strict=True))
    cost = money(design_capital(problem, design), problem.settings.currency)
    used = [(stage, row) for stage, row in pairs if row.choice.is_built]
    units = sum(row.choice.units for _, row in used)
    vessels = sum(row.choice.vessel_count for _, row in used)
    items = counted(units, "unit") if vessels == units else f"{vessels} vessels and machines"
    extent = f"{items} at {counted(len(used), 'stage')}"
    if mode is Mode.PLAN:
        return f"Run the installed plant as it is: {extent}. Nothing is bought."
    if mode is Mode.RETROFIT:
        return _retrofit(pairs, cost)
    if len(used) <= most_named:
        return f"Build {listed(_named(*pair) for pair in used)}, for {cost}."
    tanks = sum(stage.type is StageType.TANK for stage, _ in used)
    stage, costliest = max(used, key=lambda pair: pair[1].capital)
    return (
        f"Build {extent}, with {counted(tanks, 'tank') if tanks else 'no tanks'}, for {cost}. "
        f"The most expensive stage is {_named(stage, costliest)}."
    )


def _named(stage: Stage, row: Purchase) -> str:
    return f"{stage.name} ({equipment(stage, row.choice)})"


def _retrofit(pairs: list[tuple[Stage, Purchase]], cost: str) -> str:
    changes = [change for pair in pairs if (change := _change(*pair))]
    if not changes:
        return "Keep the installed plant as it is. Nothing is bought."
    text = listed(changes, _MOST_NAMED)
    kept = listed((stage.name for stage, row in pairs if row.action == "keep"), _MOST_NAMED)
    price = (
        f", for {cost}." if any(row.units_bought for _, row in pairs) else ". Nothing is bought."
    )
    return capitalised(text) + price + (f" Keep {kept}." if kept else "")


def _change(stage: Stage, row: Purchase) -> str:
    """Says what to buy at one stage of a retrofit, and where it goes. It is empty for no change."""
    choice, installed = row.choice, row.installed
    after = equipment(stage, choice)
    if row.action == "replace":
        return f"replace {stage.name} with {after}"
    if row.action == "regroup":
        return f"regroup the vessels of {stage.name} as {after}"
    if row.action != "add":
        return f"bypass {stage.name}" if row.action == "bypass" else ""
    if not installed.is_built:
        return f"add {_named(stage, row)}"
    if choice.added_size:
        beside = f"each of the {choice.units} units" if choice.units > 1 else "the installed unit"
        vessel = f"one vessel of {size(stage, choice.added_size)}"
        return f"add {vessel} beside {beside} at {stage.name} (to work in phase with it)"
    added = equipment(stage, Choice(choice.size, row.units_bought))
    is_grouped = choice.in_phase > 1 or installed.in_phase > 1
    return f"add {added} at {stage.name}" + f" (to run as {after})" * is_grouped


def range_sentence(problem: Problem, design: Design) -> str:
    """Says where in its range each chosen size lies. It is empty if no size is from a range."""
    places: dict[str, list[str]] = {"inside": [], "Max size": [], "Min size": []}
    for stage, row in zip(problem.stages, purchases(problem, design), strict=True):
        chosen = row.choice.added_size or row.choice.size
        is_new = row.units_bought and (row.choice.added_size or chosen != row.installed.size)
        if stage.has_open_range and is_new and stage.is_in_range(chosen):
            ends = dict(zip(stage.range_sizes(), ("Min size", "Max size"), strict=True))
            places[ends.get(chosen, "inside")].append(stage.name)
    inside = listed(places.pop("inside"), _MOST_NAMED)
    sentences = [f"The chosen size lies inside its range at {inside}."] * bool(inside)
    sentences += [
        f"{listed(names, _MOST_NAMED)} {'are' if names[1:] else 'is'} at {end}."
        for end, names in places.items()
        if names
    ]
    return " ".join(sentences)


def what_it_earns(analysis: Analysis) -> str:
    """Says what the plan earns, and when it pays the capital back."""
    problem = analysis.problem
    settings, earned = problem.settings, profit(problem, analysis.solution)
    capital = design_capital(problem, analysis.solution.design)
    horizon = counted(len(problem.periods.names), "period")
    if not problem.market.price.any():
        costs = in_currency(analysis, -earned)
        return f"No product has a price, so there are only costs: {costs} in all."
    text = f"It {earns(earned, settings.currency)} over {horizon}"
    if settings.discount_rate:
        basis = "year" if settings.discount_is_annual else "period"
        text += f", discounted at {figure(100 * settings.discount_rate)}% a {basis}"
    if capital:
        share = settings.capital_charge_factor
        part = "" if share in (0, 1) else f"{figure(100 * share)}% of "
        text += f", {'after' if share else 'before'} paying for {part}the equipment"
    if analysis.baseline and analysis.baseline.net is not None and capital:
        alone = float(analysis.baseline.net @ discount_factors(problem))
        if (gain := operating_profit(problem, analysis.solution) - alone - share * capital) > 0:
            text += (
                f". That is {in_currency(analysis, gain)} more than {_installed(analysis)} alone"
            )
    return f"{text}. {payback_sentence(analysis)}".rstrip()


def payback_sentence(analysis: Analysis) -> str:
    """Says when the capital is paid back. It is empty if no capital is spent."""
    repaid, periods = analysis.payback, analysis.problem.periods.names
    if repaid is None:
        if analysis.baseline is None or not any(row.capital for row in analysis.purchases):
            return ""
        if analysis.baseline.proved:
            return "The installed plant alone cannot keep to the limits, so there is no payback."
        return "The payback is left out."
    source = f"The gain over {_installed(analysis)}" if analysis.baseline else "The cash flow"
    if repaid.periods is None:
        return (
            f"{source} does not pay the capital back within the horizon{_beyond_horizon(repaid)}."
        )
    within = periods[max(0, math.ceil(repaid.periods) - 1)]
    text = f"{source} pays the capital back in {counted(repaid.periods, 'period')}, during {within}"
    if not analysis.problem.settings.discount_rate:
        return f"{text}."
    later = repaid.discounted_periods
    when = f"in {counted(later, 'period')}" if later else "not within the horizon"
    return f"{text}; discounted, {when}."


def _installed(analysis: Analysis) -> str:
    """Names what a retrofit is measured against."""
    is_proved = analysis.baseline is not None and analysis.baseline.proved
    return "the installed plant" if is_proved else "the best plan found for the installed plant"


def _beyond_horizon(repaid: Payback) -> str:
    average = float(repaid.returns.mean())
    if average <= 0:
        return ""
    return f"; at the same average rate it would take {counted(repaid.capital / average, 'period')}"


def in_currency(analysis: Analysis, value: float) -> str:
    """Formats an amount of money in the workbook's Currency."""
    return money(value, analysis.problem.settings.currency)


def capitalised(text: str) -> str:
    """Makes the first letter a capital. Unlike str.capitalize, it leaves the rest as it is."""
    return text[:1].upper() + text[1:]


def link_to(sheet: str | None, cell: str | None) -> Link | str | None:
    """Returns a link to an input cell, or only the sheet's name if the value has no cell."""
    return Link(f"{sheet}!{cell}", sheet, cell) if sheet and cell else sheet
