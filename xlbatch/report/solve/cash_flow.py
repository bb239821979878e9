"""The Cash flow sheet: what comes in and goes out in each period, and the payback."""

import numpy as np

from xlbatch.analysis.explain.explanation import Analysis
from xlbatch.analysis.wording import listed
from xlbatch.plant.economics import CashFlows, cash_flows, discount_factors
from xlbatch.plant.equipment import design_capital
from xlbatch.plant.problem import Mode
from xlbatch.report.in_use import COSTS, further_costs
from xlbatch.report.sentences import payback_sentence
from xlbatch.sheets import theme
from xlbatch.sheets.layout import Chart, Sheet
from xlbatch.sheets.page_builder import UNPLACED, Entry, Page, TableColumn
from xlbatch.sheets.text_size import axis_format, number_format


def cash_flow_sheet(name: str, analysis: Analysis) -> Sheet:
    """Returns the Cash flow sheet."""
    problem = analysis.problem
    note = f"All amounts are in {problem.settings.currency}, before tax and depreciation."
    if further := further_costs(problem):
        note += f" The net cash flow also counts the costs on its right: {listed(further)}."
    page = Page(name, name, note, width=135, landscape=False)
    flows = cash_flows(problem, analysis.solution)
    amount = number_format(np.concatenate([flows.sales, flows.net]).tolist(), 4)
    _operations(page, analysis, flows, amount)
    _payback(page, analysis, flows)
    return page.finish()


def _operations(page: Page, analysis: Analysis, flows: CashFlows, amount: str) -> None:
    problem, discount = analysis.problem, discount_factors(analysis.problem)
    costs = {header: getattr(flows, field) for header, field in COSTS.items()}
    figures = {"Sales": flows.sales, **costs, "Net cash flow": flows.net}
    figures |= {"Discount factor": discount, "Present value": discount * flows.net}
    # These come last, so that the cells before them keep their places in every workbook.
    figures |= {header: getattr(flows, field) for header, field in further_costs(problem).items()}
    page.heading("From operations")
    columns = [TableColumn("Period", widest=26)]
    total: list[Entry] = ["Total"]
    for header, values in figures.items():
        columns.append(TableColumn(header, "0.0000" if values is discount else amount))
        total.append(None if values is discount else float(values.sum()))
    rows = zip(
        problem.periods.names, *(values.tolist() for values in figures.values()), strict=True
    )
    page.table(columns, list(rows), total=total)


def _payback(page: Page, analysis: Analysis, flows: CashFlows) -> None:
    problem = analysis.problem
    page.heading("Payback")
    page.note(
        payback_sentence(analysis) or "No capital is spent, so none is to be paid back.",
        theme.TEXT,
    )
    is_retrofit = problem.settings.mode is Mode.RETROFIT
    installed = analysis.baseline.net if analysis.baseline else None
    returns = flows.net if installed is None else flows.net - installed
    cash = np.append(0.0 - design_capital(problem, analysis.solution.design), returns)
    balances = np.cumsum(cash), np.cumsum(cash * np.append(1, discount_factors(problem)))
    headers = ["Balance", "Discounted balance", "Cash flow"]
    figures = [values.tolist() for values in (*balances, cash)]
    if is_retrofit:
        headers[2:] = "Gain over installed plant", "Installed plant alone"
        unknown = [[None] * len(cash)] * len(headers)
        figures = unknown if installed is None else [*figures, [None, *installed.tolist()]]
    amount = number_format(cash.tolist(), 4)
    area = page.table(
        [TableColumn("Period", widest=26), *(TableColumn(header, amount) for header in headers)],
        list(zip(("Start", *problem.periods.names), *figures, strict=True)),
    )
    if is_retrofit and installed is None:
        return
    source = area._replace(right=2 if problem.settings.discount_rate else 1)
    title = "Cash balance after capital" + ", over the installed plant" * is_retrofit
    axis, pattern = f"Balance ({problem.settings.currency})", axis_format(balances[0].tolist())
    page.charts(Chart("column", title, source, UNPLACED, "Period", axis, pattern), beside=area)
