"""The Study sheet: what designing for one kind of period would lose."""

import math

from xlbatch.analysis.compare.study import AVERAGE, MULTIPERIOD, Study, StudyCase
from xlbatch.analysis.compare.uniform_periods import demand_rates
from xlbatch.analysis.infeasibility.diagnosis import Diagnosis
from xlbatch.analysis.wording import counted, earns, figure, gap_percent, money, proof_phrase
from xlbatch.inputs.reading import Inputs
from xlbatch.plant.solution import Status
from xlbatch.report.diagnosis import list_diagnosis
from xlbatch.report.out_of_date import freshness
from xlbatch.report.side_by_side import (
    capital_chart,
    capital_of,
    chart_of,
    comparison_page,
    design_table,
    large_sum_format,
    status_cell,
)
from xlbatch.sheets.layout import Cell, Sheet
from xlbatch.sheets.page_builder import Entry, Page, TableColumn
from xlbatch.sheets.text_size import PERCENT

_METHOD = (
    "Each plant is designed as if every period were like the one named, and then given its best "
    "plan over the real horizon. The promised profit is what it would earn in the assumed one."
)


def study_sheets(inputs: Inputs, study: Study, diagnosis: Diagnosis) -> list[Sheet]:
    """Returns the Study sheet, and the hidden sheets that tell whether it is current."""
    is_current, hidden = freshness(inputs, "study")
    problem = study.problem
    parts = [problem.settings.name, counted(len(problem.periods.names), "period")]
    subtitle = " · ".join(filter(None, [*parts, "what designing for a single period would lose"]))
    page = comparison_page("Study", subtitle, is_current)
    page.heading("In brief")
    for case in study.cases:
        page.remark(case_label(case), case_sentence(study, case))
    page.row += 1
    if any(case.design for case in study.cases):
        _losses(page, study)
        designs = [(case_label(case), problem, case.design) for case in study.cases]
        design_table(page, "Designed for", designs)
        capital_chart(page, "Designed for", designs)
        _periods(page, study)
    list_diagnosis(page, diagnosis)
    return [page.finish(), *hidden]


def case_label(case: StudyCase) -> str:
    """Returns a case's name for a table, such as "Busiest (P03)"."""
    if case.name == MULTIPERIOD:
        return "All periods"
    return "Average period" if case.name == AVERAGE else f"{case.name.capitalize()} ({case.period})"


def case_sentence(study: Study, case: StudyCase) -> str:
    """Says what a case's design earns and loses, or why it has no profit."""
    loss, share = study.loss(case), study.loss_share(case)
    if case.profit is None or loss is None:
        return case.note
    currency = study.problem.settings.currency
    result = earns(case.profit, currency)
    if case.name == MULTIPERIOD:
        return f"The multiperiod design {result}, {proof_phrase(case.chosen.gap)}."
    loses_nothing = loss <= study.problem.least_gap * max(1, abs(case.profit))
    if case.design == study.cases[0].design:
        text = f"It gives the multiperiod design{', and so loses nothing' * loses_nothing}."
    elif loses_nothing:
        text = "It gives another design, which earns the same"
        text += (
            f" within {gap_percent(study.problem.least_gap)}."
            if study.problem.has_open_ranges
            else "."
        )
    else:
        part = "" if share is None else f" ({figure(100 * share, 2)}%)"
        text = f"Its plant {result}, which is {money(loss, currency)}{part} worse."
    is_cut_short = Status.FEASIBLE in (case.status, study.cases[0].status)
    return text + " This is not proved: a solve was cut short." * is_cut_short


def _status(case: StudyCase) -> Cell:
    if case.status is not Status.INFEASIBLE:
        return status_cell(case.status)
    label = "Cannot meet demand" if case.unmet_demand else "No plan"
    return status_cell(case.status, label if case.design else "No design")


def _losses(page: Page, study: Study) -> None:
    currency, cases = study.problem.settings.currency, study.cases
    profits = [case.profit for case in cases]
    capitals = [capital_of(study.problem, case.design) for case in cases]
    amount = large_sum_format(profits + capitals)
    columns = [
        TableColumn("Designed for", widest=36),
        TableColumn(f"Profit ({currency})", amount),
        TableColumn(f"Capital ({currency})", amount),
        TableColumn(f"Loss ({currency})", amount),
        TableColumn("Share of profit lost", PERCENT),
        TableColumn(f"Promised profit ({currency})", amount),
        TableColumn("Status"),
    ]
    rows: list[list[Entry]] = [
        [
            *(case_label(case), case.profit, capital, study.loss(case), study.loss_share(case)),
            *(case.chosen.profit, _status(case)),
        ]
        for case, capital in zip(cases, capitals, strict=True)
    ]
    page.heading("Each plant over the whole horizon")
    page.note(_METHOD)
    area = page.table(columns, rows)
    title, axes = "Profit over the whole horizon", ("Designed for", f"Profit ({currency})")
    page.charts(chart_of(area, 1, title, axes, profits), rows=14)


def _periods(page: Page, study: Study) -> None:
    problem = study.problem
    rates = [rate if math.isfinite(rate) else None for rate in demand_rates(problem).tolist()]
    header = f"Max demand per hour ({problem.settings.mass_unit}/h)"
    rows: list[list[Entry]] = [
        [name, rate, hours]
        for name, rate, hours in zip(
            problem.periods.names, rates, problem.periods.hours.tolist(), strict=True
        )
    ]
    page.heading("How busy each period is")
    page.note("Summed over the products. A period with no hours counts only toward the average.")
    area = page.table(["Period", header, "Hours"], rows)
    page.charts(
        chart_of(area, 1, "Max demand per hour", ("Period", header), rates), rows=14, beside=area
    )
