"""The sheets that a solve writes."""

from collections.abc import Callable
from dataclasses import replace

from xlbatch.analysis.explain.explanation import Analysis, Explanation
from xlbatch.inputs.reading import Inputs
from xlbatch.plant.solution import Answer
from xlbatch.report.changes import Changes
from xlbatch.report.out_of_date import freshness
from xlbatch.report.solve.alternatives import alternatives_sheet
from xlbatch.report.solve.cash_flow import cash_flow_sheet
from xlbatch.report.solve.design import design_sheet
from xlbatch.report.solve.detail.campaigns import campaigns_sheet
from xlbatch.report.solve.detail.capacity import capacity_sheet
from xlbatch.report.solve.detail.long_tables import (
    inventory_sheet,
    production_sheet,
    purchases_sheet,
    sales_sheet,
)
from xlbatch.report.solve.detail.marginal_values import marginal_values_sheet
from xlbatch.report.solve.detail.profiles import profiles_sheet
from xlbatch.report.solve.plan import plan_sheet
from xlbatch.report.solve.summary.sheet import summary_sheet
from xlbatch.sheets import theme
from xlbatch.sheets.layout import Sheet
from xlbatch.sheets.page_builder import Page

_Builders = dict[str, Callable[[str, Analysis], Sheet]]

_TO_READ: _Builders = {
    "Plan": plan_sheet,
    "Design": design_sheet,
    "Alternatives": alternatives_sheet,
    "Cash flow": cash_flow_sheet,
}
_DETAIL: _Builders = {
    "Capacity": capacity_sheet,
    "Marginal values": marginal_values_sheet,
    "Profiles": profiles_sheet,
    "Campaigns": campaigns_sheet,
    "Production": production_sheet,
    "Sales": sales_sheet,
    "Purchases": purchases_sheet,
    "Inventory": inventory_sheet,
}


def result_sheets(
    inputs: Inputs, answer: Answer, explanation: Explanation, changes: Changes | None = None
) -> list[Sheet]:
    """Returns the sheets, with the Summary first, then those to read, and then the detail.

    If there is no plan, the other sheets only clear the results of an earlier solve.
    """
    is_current, hidden = freshness(inputs, "solve")
    analysis = explanation.analysis
    to_read, detail = (
        [
            replace(build(name, analysis), tab_color=color) if analysis else _blank(name)
            for name, build in builders.items()
        ]
        for builders, color in ((_TO_READ, theme.RESULT_TAB), (_DETAIL, theme.DETAIL_TAB))
    )
    links = {
        label: [sheet.name for sheet in sheets if not sheet.only_if_present]
        for label, sheets in (("Read next", to_read), ("In detail", detail))
    }
    summary = summary_sheet(inputs, answer, explanation, is_current, changes, links)
    return [summary, *to_read, *detail, *hidden]


def _blank(name: str) -> Sheet:
    page = Page(name, name, "The last solve gave no plan. The Summary says why.", theme.GREY)
    page.sheet.only_if_present = True
    return page.finish()
