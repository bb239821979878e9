"""The paper's two charts for each product (its Figs. 3 and 4), and the figures behind them."""

from dataclasses import replace

import numpy as np

from xlbatch.analysis.explain.explanation import Analysis
from xlbatch.analysis.wording import listed
from xlbatch.cells import Area
from xlbatch.plant.problem import Floats, Problem
from xlbatch.sheets.layout import PALETTE, Chart, Sheet
from xlbatch.sheets.page_builder import UNPLACED, Page, TableColumn
from xlbatch.sheets.text_size import axis_format, number_format

MOST_MATERIALS = 3  # in one chart; more would be too many lines to read
MOST_COLUMNS = 72  # in one chart; more would be hairlines
_IN, _STOCK, _OUT, _DISCARDED, _OPEN = PALETTE[:5]


def profiles_sheet(name: str, analysis: Analysis) -> Sheet:
    """Returns the Profiles sheet, with all the charts above all the figures."""
    problem = analysis.problem
    note = "Stocks are those at each period's end. The figures are below the charts."
    if ((problem.recipes.usage > 0).any(axis=2).sum(axis=0) > 1).any():
        note += " A shared material's purchases and stock are those of the whole plant."
    page = Page(name, "Profiles by product", note, width=150, landscape=False)
    pairs = []
    for product_name in problem.products.names:
        page.heading(product_name)
        pairs.append(page.charts())
    for product, pair in enumerate(pairs):
        pair += _charts(page, analysis, product)
    return page.finish()


def _charts(page: Page, analysis: Analysis, product: int) -> list[Chart]:
    problem, plan = analysis.problem, analysis.solution.plan
    name = problem.products.names[product]
    usage = problem.recipes.usage[product].sum(axis=1)
    used = [at for at in np.argsort(-usage, kind="stable") if usage[at] > 0]
    shown = {problem.materials.names[at]: at for at in sorted(used[:MOST_MATERIALS])}
    subject = listed(shown) if len(shown) == 1 else "Materials"
    both = f"{name} and {subject if len(shown) == 1 else 'its materials'}" if shown else name
    page.heading(f"Figures for {both} ({problem.settings.mass_unit})")

    flows = {"Production": plan.production[product], "Sales": plan.sales[product]}
    title = f"{name}: production, sales and stock"
    stocks, colors = {"Stock": plan.stock[product]}, [_IN, _OUT, _STOCK]
    if np.isfinite(problem.products.shelf_life[product]):
        flows["Discarded"] = plan.discarded[product]
        colors.insert(2, _DISCARDED)
    if problem.market.may_be_late[product].any():
        stocks["Open orders"] = plan.backlog[product]
    own = replace(_chart(page, problem, title, flows, stocks), colors=(*colors, _OPEN))
    if not shown:
        return [own]

    def series(what: str, values: Floats) -> dict[str, Floats]:
        if len(shown) == 1:
            return {what.capitalize(): values[used[0]]}
        return {f"{material} {what}": values[at] for material, at in shown.items()}

    if len(used) > len(shown):
        subject = f"The {len(shown)} most used of {len(used)} materials"
    bought, stocks = series("purchase", plan.purchase), series("stock", plan.material_stock)
    spoiling = {name: at for name, at in shown.items() if problem.materials.shelf_life[at] < np.inf}
    if spoiling:
        bought["Discarded"] = plan.material_discarded[list(spoiling.values())].sum(axis=0)
    materials = _chart(page, problem, f"{subject}: purchase and stock", bought, stocks, own.source)
    return [materials, own]


def _chart(
    page: Page,
    problem: Problem,
    title: str,
    flows: dict[str, Floats],
    stocks: dict[str, Floats],
    beside: Area | None = None,
) -> Chart:
    """Adds a table and returns its chart. Flows are columns, and stocks are lines over them."""
    series = flows | stocks
    columns = [values.tolist() for values in series.values()]
    figures = [value for column in columns for value in column]
    pattern = number_format(figures)
    headers = [
        TableColumn("Period", widest=20),
        *(TableColumn(header, pattern) for header in series),
    ]
    rows = list(zip(problem.periods.names, *columns, strict=True))
    area = page.table(headers, rows, beside=beside)
    axes = ("Period", f"Amount ({problem.settings.mass_unit})", axis_format(figures))
    chart = Chart("column", title, area, UNPLACED, *axes, lines=len(stocks))
    if len(rows) * len(flows) > MOST_COLUMNS:
        return replace(chart, kind="line", lines=0)
    return chart
