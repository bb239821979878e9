"""Says in plain words what limits a plan, and what relaxing those limits would gain."""

from collections import Counter

from xlbatch.analysis import plan_limits
from xlbatch.analysis.explain.explanation import Analysis
from xlbatch.analysis.explain.marginal_values import MarginalValue
from xlbatch.analysis.explain.steps import STEP_GAP, Step, StepNote
from xlbatch.analysis.wording import counted, figure, listed
from xlbatch.plant.economics import cash_flows, profit
from xlbatch.plant.problem import Mode
from xlbatch.report.sentences import capitalised, in_currency, range_sentence
from xlbatch.report.solve.fill_sentences import fills_in_brief

_MOST_GROUPS = 3  # of products with the same limits; the Capacity sheet has them all


def what_limits_it(analysis: Analysis) -> str:
    """Says what limits the output, and which change would gain the most, in a few lines."""
    ranges = range_sentence(analysis.problem, analysis.solution.design)
    lines = [
        _bottlenecks(analysis),
        f"{_hours_taken(analysis)} {_best_marginal_value(analysis)}".rstrip(),
        _late_and_discarded(analysis),
        fills_in_brief(analysis),
        f"{ranges} {_best_step(analysis)}".strip(),
        max_capital_sentence(analysis, only_if_binding=True),
    ]
    return "\n".join(filter(None, lines))


def _bottlenecks(analysis: Analysis) -> str:
    made = [row for row in analysis.capacity.bottlenecks if row.campaign_hours]
    if not made:
        return ""
    cycle = _by_limit({row.product: row.cycle_limited_by for row in made})
    batch = _by_limit({row.product: row.batch_limited_by for row in made})
    return f"Cycle time is set {cycle}." + f" Batch size is limited {batch}." * bool(batch)


def _hours_taken(analysis: Analysis) -> str:
    if not any(row.production or row.changeovers for row in analysis.capacity.hours):
        return "The plan takes none of the plant's hours."
    overtime = [row.overtime for row in analysis.capacity.hours if row.overtime]
    extra = (
        f" It works {figure(sum(overtime))} h of overtime, in {counted(len(overtime), 'period')}."
    )
    if not any(row.available for row in analysis.capacity.hours):
        return extra.lstrip()
    text = f"The plan takes {_percent(hours_used(analysis))} of the hours"
    open_periods = [row for row in analysis.capacity.hours if row.available]
    if len(open_periods) > 1:
        full = sum(not row.idle for row in open_periods)
        period = "period" if len(open_periods) == len(analysis.capacity.hours) else "working period"
        some = f"{full or 'none'} of the {len(open_periods)} {period}s"
        text += f", and fills {f'every {period}' if full == len(open_periods) else some}"
    return f"{text}." + extra * bool(overtime)


def _late_and_discarded(analysis: Analysis) -> str:
    problem, plan = analysis.problem, analysis.solution.plan
    unit, sentences = problem.settings.mass_unit, []
    if (waiting := plan.backlog.sum(axis=0)).any():
        most = f"{figure(waiting.max())} {unit}, after {problem.periods.names[waiting.argmax()]}"
        sentences.append(f"Some orders are delivered late; open orders peak at {most}.")
    names = problem.products.names + problem.materials.names
    amounts = [*plan.discarded.sum(axis=1), *plan.material_discarded.sum(axis=1)]
    lost = sorted(zip(amounts, names, strict=True), reverse=True)
    if parts := [f"{figure(amount)} {unit} of {name}" for amount, name in lost if amount]:
        sentences.append(f"It discards {listed(parts, 3)}.")
    return " ".join(sentences)


def hours_used(analysis: Analysis) -> float:
    """Returns the hours worked as a fraction of all Hours. Overtime can take it above 1."""
    hours = analysis.capacity.hours
    available = sum(row.available for row in hours)
    return 1 + sum(row.overtime - row.idle for row in hours) / available if available else 0.0


def _percent(share: float) -> str:
    """Formats a share, but never rounds it to 0% or up to 100%."""
    if 0.995 <= share < 1:
        return "over 99%"
    return "under 1%" if share <= 0.005 else f"{share:.0%}"


def _by_limit(limited_by: dict[str, list[str]]) -> str:
    """Says which stages limit which products. If that is too long, it names the commonest."""
    groups: dict[tuple[str, ...], list[str]] = {}
    for product, names in limited_by.items():
        if names:
            groups.setdefault(tuple(sorted(names)), []).append(product)
    alike = sorted(groups.values(), key=len, reverse=True)
    if len(alike) > _MOST_GROUPS:
        counts = Counter(name for names in limited_by.values() for name in names)
        most = max(counts.values())
        commonest = [name for name, count in counts.items() if count == most]
        share = f"{'each ' * (len(commonest) > 1)}for {most} of the {len(limited_by)} products"
        return f"most often by {listed(commonest, 3)} ({share})"
    return "; ".join(
        f"by {listed(limited_by[products[0]], 3)}"
        + f" for {listed(products, 3)}" * (len(products) < len(limited_by))
        for products in alike
    )


def _best_step(analysis: Analysis) -> str:
    """Names the step that would add the most profit, if any would.

    That happens only if Plan mode, a limit on equipment or on time kept the solver from it.
    """
    steps = [
        step for step in analysis.steps if step.exact and StepNote.OVER_CAPITAL not in step.notes
    ]
    best = max(steps, key=lambda step: step.profit_change or 0, default=None)
    rounding = max(STEP_GAP, analysis.problem.least_gap) * abs(
        profit(analysis.problem, analysis.solution)
    )
    if best is None or not best.profit_change or best.profit_change <= rounding:
        return _best_unpriced_step(analysis, steps, rounding)
    barred = f" ({best.note[0].lower()}{best.note[1:]})" if best.note else ""
    gain = in_currency(analysis, best.profit_change)
    return f"{best.step} at {best.stage}{barred} would add {gain} to the profit."


def _best_unpriced_step(analysis: Analysis, steps: list[Step], rounding: float) -> str:
    """Names the best step that has no price, as an installed plant often has no prices."""
    unpriced = [step for step in steps if step.capital_change is None]
    best = max(unpriced, key=lambda step: step.operating_change or 0, default=None)
    if best is None or not best.operating_change or best.operating_change <= rounding:
        return ""
    gain = in_currency(analysis, best.operating_change)
    return f"{best.step} at {best.stage} would add {gain}, before paying for it."


def _best_marginal_value(analysis: Analysis) -> str:
    """Says where one more hour gains the most. If it gains nothing, names a limit that does."""
    if analysis.marginal_values is None:
        return ""
    # The greatest gain comes first. So if the first is exact, no upper limit hides a greater one.
    hours = [value for value in analysis.marginal_values if value.limit is plan_limits.HOURS]
    if plan_limits.HOURS in analysis.estimated_limits:
        if not hours:
            return ""
        gain = in_currency(analysis, hours[0].gain)
        return f"As an estimate, one more hour is worth most in {hours[0].period}: about {gain}."
    # With a limit relaxed, another design might be better still.
    same_plant = "" if analysis.problem.settings.mode is Mode.PLAN else "with this equipment, "
    if hours:
        return capitalised(same_plant + _best_hour(analysis, hours[0])) if hours[0].exact else ""
    text = capitalised(f"{same_plant}one more hour would gain nothing")
    best = next((value for value in analysis.marginal_values if value.period and value.exact), None)
    if best is None:
        return f"{text}."
    step = f"{figure(abs(best.eased_to - best.value))} {best.unit}"
    item = f" of {best.item}" if best.item else ""
    verb = "raising" if best.limit.sign > 0 else "lowering"
    return (
        f"{text}; {verb} {best.limit.column}{item} in {best.period} by {step} "
        f"gains {in_currency(analysis, best.gain)}."
    )


def _best_hour(analysis: Analysis, best: MarginalValue) -> str:
    problem = analysis.problem
    text = f"one more hour is worth most in {best.period}: {in_currency(analysis, best.gain)}"
    period, flows = (
        problem.periods.names.index(best.period),
        cash_flows(problem, analysis.solution),
    )
    # Where Calendar hours is blank, typing one more hour also makes the period longer.
    may_lengthen = problem.periods.calendar_hours[period] == best.value
    if may_lengthen and (flows.product_holding[period] or flows.material_holding[period]):
        text += ", less the cost of holding stock if the period gets longer"
    return f"{text}."


def max_capital_sentence(analysis: Analysis, only_if_binding: bool = False) -> str:
    """Says how much profit Max capital costs. It is empty if that was not worked out."""
    worth = analysis.capital_value
    if worth is None or (only_if_binding and not worth.gain):
        return ""
    if not worth.gain:
        return "Max capital does not bind: lifting it would gain nothing."
    return (
        f"Without Max capital, a design that costs {in_currency(analysis, worth.capital)} would "
        f"earn {in_currency(analysis, worth.gain)} more{', and none does better' * worth.proved}."
    )
