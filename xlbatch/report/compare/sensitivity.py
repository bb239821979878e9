"""The Sensitivity sheet: the findings, a tornado chart, and a curve for each sweep."""

from dataclasses import replace

from xlbatch.analysis.compare.sensitivity import Point, Sensitivity
from xlbatch.analysis.infeasibility.diagnosis import Diagnosis
from xlbatch.analysis.wording import change_percent, counted, equipment, listed
from xlbatch.inputs.reading import Inputs
from xlbatch.plant.problem import Mode, Problem
from xlbatch.plant.solution import Status
from xlbatch.report.compare.findings import findings, swings
from xlbatch.report.diagnosis import list_diagnosis
from xlbatch.report.out_of_date import freshness
from xlbatch.report.side_by_side import capital_of, comparison_page, large_sum_format
from xlbatch.sheets import theme
from xlbatch.sheets.layout import PALETTE, Cell, Chart, Sheet
from xlbatch.sheets.page_builder import UNPLACED, Entry, Page, TableColumn
from xlbatch.sheets.text_size import signed

_CHART_ROWS = 13
_REMARK = replace(theme.BODY, size=10, wrap=True, align="center")
_MOST_STAGES_NAMED = 3


def sensitivity_sheets(
    inputs: Inputs, problem: Problem, found: Sensitivity, diagnosis: Diagnosis
) -> list[Sheet]:
    """Returns the sheet, and the hidden sheets that tell whether it is current."""
    is_current, hidden = freshness(inputs, "sensitivity")
    parts = [
        problem.settings.name,
        counted(len(found.curves), "sweep"),
        "one input moves at a time",
    ]
    page = comparison_page("Sensitivity", " · ".join(filter(None, parts)), is_current)
    page.widen(0, 24)
    page.heading("In brief")
    for label, text in findings(problem, found).items():
        page.remark(label, text)
    page.row += 1
    list_diagnosis(page, diagnosis)
    points = [point for _, curve in found.curves for point in curve]
    amount = large_sum_format(point.profit for point in (found.base, *points))
    _tornado(page, problem, found, amount)
    for sweep, curve in found.curves:
        page.heading(sweep.label)
        if (sweep.sheet, sweep.column) == ("Periods", "Hours") and _hours_set_holding(problem):
            page.note(
                "Where Calendar hours is blank, more Hours also make a period longer, so stock "
                "costs more to hold."
            )
        _curve(page, problem, found.base, curve, f"Profit against {sweep.label}", amount)
    if found.budgets:
        _budgets(page, problem, found, amount)
    return [page.finish(), *hidden]


def _hours_set_holding(problem: Problem) -> bool:
    costs = problem.products.holding_cost.any() or problem.materials.holding_cost.any()
    return bool(costs and (problem.periods.calendar_hours == problem.periods.hours).any())


def _tornado(page: Page, problem: Problem, found: Sensitivity, amount: str) -> None:
    if not (ranked := swings(found)) or (base := found.base.profit) is None:
        return
    currency = problem.settings.currency
    page.heading("What each input does to the profit")
    page.note("The chosen plant is kept, and planned again. The largest swing comes first.")
    charts = page.charts(rows=max(11, min(40, 2 * len(ranked) + 5)))
    rows: list[list[Entry]] = [
        [
            f"{swing.label} ({' to '.join(change_percent(end.factor) for end in swing[1:3])})",
            *((end.kept_profit or 0) - base for end in (swing.low, swing.high)),
            swing.size,
        ]
        for swing in ranked
    ]
    changes = (
        TableColumn(f"At its {end} ({currency})", signed(amount)) for end in ("lowest", "highest")
    )
    columns = [
        TableColumn("Input", widest=36),
        *changes,
        TableColumn(f"Swing ({currency})", amount),
    ]
    source = page.table(columns, rows)._replace(right=2)
    axis = f"Change in profit ({currency})"
    colors = (PALETTE[1], PALETTE[0])
    charts.append(
        Chart(
            "bar",
            "Change in profit",
            source,
            UNPLACED,
            "",
            axis,
            amount,
            colors=colors,
            overlap=True,
        )
    )


def _curve(
    page: Page, problem: Problem, base: Point, curve: list[Point], title: str, amount: str
) -> None:
    currency, is_plan = problem.settings.currency, problem.settings.mode is Mode.PLAN
    figures = {f"Profit ({currency})": [point.profit for point in curve]}
    if not is_plan:
        figures = {
            f"Plant chosen afresh ({currency})": [point.profit for point in curve],
            f"Chosen plant kept ({currency})": [point.kept_profit for point in curve],
            f"Capital, afresh ({currency})": list(map(_capital, curve)),
        }
    labels = [change_percent(point.factor) for point in curve]
    columns: list[TableColumn | str] = [
        "Change",
        *(TableColumn(header, amount) for header in figures),
    ]
    remarks = [_remark(point, base, is_plan) for point in curve]
    area = page.table(
        [
            *columns,
            TableColumn("Note" if is_plan else "How the plant chosen afresh differs", widest=56),
        ],
        list(zip(labels, *figures.values(), remarks, strict=True)),
    )
    if any(point.profit is not None for point in curve):
        source, axis = area._replace(right=1 if is_plan else 2), f"Profit ({currency})"
        colors = (PALETTE[0],) if is_plan else (PALETTE[2], PALETTE[0])
        chart = Chart("line", title, source, UNPLACED, "Change", axis, amount, colors=colors)
        page.charts(chart, rows=_CHART_ROWS)


def _budgets(page: Page, problem: Problem, found: Sensitivity, amount: str) -> None:
    currency, base = problem.settings.currency, found.base
    page.heading("A smaller budget")
    page.note("The best plant when Max capital is a share of what the chosen one costs.")
    axes = "Budget", f"Profit ({currency})"
    headers = axes[1], f"Profit given up ({currency})", f"Capital ({currency})"
    rows: list[list[Entry]] = [
        [
            f"{point.factor:.0%}",
            point.profit,
            None if point.profit is None else (base.profit or 0) - point.profit,
            _capital(point),
            _remark(point, base, is_plan=False),
        ]
        for point in (*found.budgets, base)
    ]
    columns: list[TableColumn | str] = [
        axes[0],
        *(TableColumn(header, amount) for header in headers),
    ]
    area = page.table([*columns, TableColumn("How the plant differs", widest=56)], rows)
    chart = Chart(
        "line", "Profit against the budget", area._replace(right=1), UNPLACED, *axes, amount
    )
    page.charts(chart, rows=_CHART_ROWS)


def _capital(point: Point) -> float | None:
    return capital_of(point.problem, point.design) if point.problem else None


def _remark(point: Point, base: Point, is_plan: bool) -> Cell:
    """Says how a point's design differs, why a profit is missing, and what is not proved."""
    parts = []
    if point.problem and point.design and base.design and not is_plan:
        stages = zip(point.problem.stages, point.design, base.design, strict=True)
        changed = [
            f"{stage.name} ({equipment(stage, new)})" for stage, new, old in stages if new != old
        ]
        parts.append(f"{listed(changed, _MOST_STAGES_NAMED) or 'The same plant'}.")
    statuses = [answer.status for answer in (point.afresh, point.kept) if answer]
    parts += [point.note, "Not proved." * (Status.FEASIBLE in statuses)]
    return Cell(" ".join(filter(None, parts)), _REMARK)
