"""The Summary's way from sales to profit: the table that keeps its cells, and the chart."""

from xlbatch.cells import Area
from xlbatch.plant.economics import capital_charge, cash_flows, discount_factors
from xlbatch.plant.problem import Problem
from xlbatch.plant.solution import Answer
from xlbatch.report.in_use import COSTS, further_costs
from xlbatch.sheets.layout import Chart
from xlbatch.sheets.page_builder import UNPLACED, Entry, Page, TableColumn
from xlbatch.sheets.text_size import PERCENT

# A missing figure is text, so that a planner's formula shows an error. A blank would count as 0.
NONE = "none"

_LINES = ("Sales", *COSTS, "Capital charge", "Profit")
# The table has no room for more lines, so each further cost is counted in one of them.
_COUNTED_IN = {
    "Changeover cost": "Production cost",
    "Hourly cost": "Production cost",
    "Overtime cost": "Production cost",
    "Late penalties": "Shortfall penalties",
}
_WIDER_LABELS = {"Production cost": "Production and running", "Shortfall penalties": "Penalties"}


def profit_lines(problem: Problem, answer: Answer) -> dict[str, float]:
    """Returns each line from sales to profit, with costs negative. Without a plan it is empty."""
    if answer.solution is None or answer.profit is None:
        return {}
    flows, discount = cash_flows(problem, answer.solution), discount_factors(problem)
    fields = COSTS | further_costs(problem)
    return {
        "Sales": float(flows.sales @ discount),
        **{name: 0.0 - float(getattr(flows, field) @ discount) for name, field in fields.items()},
        "Capital charge": 0.0 - capital_charge(problem, answer.solution.design),
        "Profit": answer.profit,
    }


def breakdown(
    page: Page, problem: Problem, lines: dict[str, float], pattern: str, beside: Area
) -> Area:
    """Adds the table of eight lines, and below it the further costs that those include."""
    settings, further = problem.settings, list(further_costs(problem))
    rows: list[list[Entry]] = []
    for name in _LINES:
        parts = [cost for cost in further if _COUNTED_IN[cost] == name]
        amount = sum(lines[part] for part in (name, *parts)) if lines else NONE
        rows.append([_WIDER_LABELS[name] if parts else name, amount])
    header = f"{'Present value' if settings.discount_rate else 'Amount'} ({settings.currency})"
    amounts = TableColumn(header, pattern)
    area = page.table(["Breakdown", amounts], rows[:-1], total=rows[-1], beside=beside)
    if further and lines:
        below = beside._replace(top=page.row)
        page.table(
            ["Included above", amounts], [(one, lines[one]) for one in further], beside=below
        )
    return area


def shares(page: Page, lines: dict[str, float]) -> None:
    """Adds the breakdown's chart, with a table of its own that leaves out the costs of 0."""
    (_, sales), *costs, (_, profit) = lines.items()
    parts = {name: -cost for name, cost in costs if cost}
    title, header, whole = "Where the money goes", "Share of costs", sum(parts.values())
    if sales > 0:
        title, header, whole = "Where the sales go", "Share of sales", sales
        parts["Profit"] = profit
    rows = [(name, part / whole if whole else 0.0) for name, part in (parts or lines).items()]
    page.heading("Profit and costs")
    area = page.table(["Item", TableColumn(header, PERCENT)], rows)
    chart = Chart("bar", title, area, UNPLACED, "", header, "0%")
    page.charts(chart, rows=max(12, len(rows) + 6), beside=area)
