"""The Marginal values sheet: what one more of anything scarce would earn."""

from dataclasses import replace

import numpy as np

from xlbatch.analysis.explain.explanation import Analysis
from xlbatch.analysis.explain.marginal_values import MarginalValue
from xlbatch.analysis.plan_limits import HOURS, MAX_DEMAND, MIN_FILL, Limit
from xlbatch.analysis.wording import listed
from xlbatch.plant.economics import cash_flows, discount_factors
from xlbatch.report.sentences import link_to
from xlbatch.report.solve.limit_sentences import max_capital_sentence
from xlbatch.sheets import theme
from xlbatch.sheets.layout import Cell, Chart, Sheet
from xlbatch.sheets.page_builder import UNPLACED, Entry, Page, TableColumn
from xlbatch.sheets.text_size import PERCENT, axis_format, money_format, number_format

_NAME_WIDTH = 26
_MOST_LISTED = 100
_CHART_ROWS = 13
_LEFT_OUT = "left out"


def marginal_values_sheet(name: str, analysis: Analysis) -> Sheet:
    """Returns the Marginal values sheet."""
    page = Page(name, "What one more is worth", _basis(analysis), landscape=False)
    _hours(page, analysis)
    _demand(page, analysis)
    _other_limits(page, analysis)
    return page.finish()


def _basis(analysis: Analysis) -> str:
    """Says what the figures mean, and which of them are not exact."""
    problem = analysis.problem
    text = (
        "Each figure is the profit gained when one limit is relaxed by one unit, in one period, "
        "and the plan is made again with the same equipment. The figures do not add up, and a "
        f"further unit may be worth {'less' if problem.is_linear else 'more or less'}."
    )
    if MIN_FILL.entries(problem):
        text += " Min fill is lowered by one point, or by enough to let a stopped product be made."
    if problem.settings.discount_rate:
        text += " They are discounted, as profit is."
    if analysis.marginal_values is None:
        text += " This solve left them out."
    if analysis.estimated_limits:
        how = ["fractional batches"] * problem.settings.whole_batches
        how += ["this plan's campaigns"] * bool(problem.products.has_campaign_rule.any())
        text += (
            f" A figure marked ≈ is an estimate, made with {listed(how)}, as it could not be "
            "proved in time. The real gain may be higher or lower."
        )
    if not all(value.exact or value.estimate for value in analysis.marginal_values or ()):
        text += " A figure marked ≤ is an upper limit: there was no time to solve it again."
    return text


def _gain(analysis: Analysis, limit: Limit, value: MarginalValue | None, pattern: str) -> Entry:
    """Returns a gain's cell, marked unless it is exact. With no value, the gain is 0."""
    if analysis.marginal_values is None:
        return _LEFT_OUT
    gain = value.gain if value else 0.0
    if limit in analysis.estimated_limits:
        mark = "≈"
    elif value and not value.exact:
        mark = "≤"
    else:
        return gain
    return Cell(gain, replace(theme.BODY, number_format=f'"{mark} "{pattern}', align="right"))


def _hours(page: Page, analysis: Analysis) -> None:
    problem, values = analysis.problem, analysis.marginal_values or []
    currency = problem.settings.currency
    by_period = {value.period: value for value in values if value.limit is HOURS}
    gains = [value.gain for value in by_period.values()]
    pattern = money_format(gains)
    page.heading("One more hour")
    page.note(
        "The gain is for one more working hour in a period of the same length. Where Calendar "
        "hours is blank, raising Hours lengthens the period too, and stock is held an hour longer."
    )
    axis = f"Gain ({currency})"
    periods = zip(problem.periods.names, _holding_by_the_hour(analysis), strict=True)
    area = page.table(
        [
            TableColumn("Period", widest=_NAME_WIDTH),
            TableColumn(axis, pattern),
            TableColumn(f"Holding stock for an hour ({currency})", pattern if gains else None),
        ],
        [
            (name, _gain(analysis, HOURS, by_period.get(name), pattern), held)
            for name, held in periods
        ],
    )
    charts = page.charts(beside=area, rows=_CHART_ROWS)
    if analysis.marginal_values is not None:
        title = "Gain from one more hour"
        if HOURS in analysis.estimated_limits:
            title += " (estimate)"
        elif not gains:
            title += ": none in any period"
        source = area._replace(right=area.left + 1)
        charts.append(Chart("column", title, source, UNPLACED, "Period", axis, axis_format(gains)))


def _holding_by_the_hour(analysis: Analysis) -> list[float]:
    """Returns the discounted cost of holding this plan's stocks for one hour, by period."""
    problem = analysis.problem
    one_hour = replace(problem.periods, calendar_hours=np.ones_like(problem.periods.hours))
    flows = cash_flows(replace(problem, periods=one_hour), analysis.solution)
    return ((flows.product_holding + flows.material_holding) * discount_factors(problem)).tolist()


def _demand(page: Page, analysis: Analysis) -> None:
    problem = analysis.problem
    settings, products = problem.settings, problem.products.names
    known = {
        (value.period, value.item): value
        for value in analysis.marginal_values or []
        if value.limit is MAX_DEMAND
    }
    pattern = money_format(value.gain for value in known.values())
    page.heading(f"One more unit of Max demand ({settings.currency}/{settings.mass_unit})")
    page.table(
        [
            TableColumn("Period", widest=_NAME_WIDTH),
            *(TableColumn(name, pattern) for name in products),
        ],
        [
            [
                period,
                *(
                    _gain(analysis, MAX_DEMAND, known.get((period, name)), pattern)
                    for name in products
                ),
            ]
            for period in problem.periods.names
        ],
    )


def _other_limits(page: Page, analysis: Analysis) -> None:
    page.heading("Other limits that bind")
    if np.isfinite(analysis.problem.settings.max_capital):
        page.note(max_capital_sentence(analysis), theme.TEXT)
    if analysis.marginal_values is None:
        page.note("These are left out.", theme.WARNING)
        return
    shown_above = (HOURS, MAX_DEMAND)
    others = [value for value in analysis.marginal_values if value.limit not in shown_above]
    rest = f"One more unit of any {'unlisted' if others else 'other'} limit on the plan"
    if estimated := [one.name for one in analysis.estimated_limits if one not in shown_above]:
        rest += f" would gain nothing, but for {listed(estimated)} that is only an estimate."
    else:
        rest += " would gain nothing."
    if untried := [one.name for one in analysis.untried_limits]:
        rest += f" There was no time to try {listed(untried)}."
    if not others:
        page.note(rest, theme.TEXT)
        return
    if len(others) > _MOST_LISTED:
        rest = f"These are the first {_MOST_LISTED} of {len(others):,}; --json gives them all."
        others = others[:_MOST_LISTED]
    page.note(f"The greatest gain comes first. {rest}")
    pattern = money_format(value.gain for value in others)
    amount = number_format(
        end for one in others if one.limit is not MIN_FILL for end in (one.value, one.eased_to)
    )
    columns = [
        TableColumn("Limit"),
        TableColumn("Item", widest=_NAME_WIDTH),
        TableColumn("Period", widest=_NAME_WIDTH),
        TableColumn("Now", amount),
        TableColumn("Relaxed to", amount),
        TableColumn("Unit"),
        TableColumn(f"Gain ({analysis.problem.settings.currency})", pattern),
        TableColumn("Cell"),
    ]
    rows: list[list[Entry]] = [
        [
            *(value.limit.name, value.item, value.period or "All", *_ends(value)),
            *(
                value.unit,
                _gain(analysis, value.limit, value, pattern),
                link_to(value.sheet, value.cell),
            ),
        ]
        for value in others
    ]
    page.table(columns, rows)


def _ends(value: MarginalValue) -> list[Entry]:
    """Returns the limit now and relaxed. A Min fill is shown as a percentage."""
    style = replace(theme.BODY, number_format=PERCENT, align="right")
    return [
        Cell(end, style) if value.limit is MIN_FILL else end
        for end in (value.value, value.eased_to)
    ]
