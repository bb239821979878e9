"""The spread of profit over the scenarios, where there are too many to chart one by one."""

import numpy as np

from xlbatch.analysis.compare.scenarios import Comparison
from xlbatch.report.side_by_side import chart_of, large_sum_format
from xlbatch.sheets.page_builder import Page, TableColumn

_SHARES = (0.05, 0.25, 0.5, 0.75, 0.95)


def profit_spread(page: Page, comparison: Comparison, currency: str) -> None:
    """Adds a table and chart of the profit's percentiles, weighted by any probabilities."""
    planned = [one for one in comparison.solved if one.answer.profit is not None]
    weights = [
        1.0 if one.scenario.probability is None else one.scenario.probability for one in planned
    ]
    if not any(weights):
        return
    own = [one.answer.profit or 0.0 for one in planned]
    columns = {f"With its own design ({currency})": _percentiles(own, weights)}
    if comparison.shared and comparison.shared.profits:
        shared = _percentiles(comparison.shared.profits, weights)
        columns[f"With the shared design ({currency})"] = shared
    labels = ["Lowest", *(f"{share:.0%}" for share in _SHARES), "Highest"]
    figures = [figure for column in columns.values() for figure in column]
    page.heading("The spread of profit")
    note = "At the percentile 25%, the chance of a lower profit is at most 25%."
    if planned[0].scenario.probability is None:
        note += " All scenarios count as equally likely."
    if len(planned) < len(comparison.solved):
        note += " Scenarios with no plan are not counted."
    page.note(note)
    area = page.table(
        ["Percentile", *(TableColumn(header, large_sum_format(figures)) for header in columns)],
        list(zip(labels, *columns.values(), strict=True)),
    )
    axes = ("Percentile", f"Profit ({currency})")
    chart = chart_of(area, len(columns), "The spread of profit", axes, figures)
    page.charts(chart, rows=15, beside=area)


def _percentiles(profits: list[float], weights: list[float]) -> list[float]:
    order = np.argsort(profits)
    chance = np.cumsum(np.take(weights, order)) / sum(weights)
    reached = np.searchsorted(chance, np.array(_SHARES) - 1e-9)  # the sum has rounding errors
    return [min(profits), *(profits[order[at]] for at in reached), max(profits)]
