"""The sheets that compare the scenarios."""

from dataclasses import replace
from itertools import islice, product

from xlbatch.analysis.compare.scenarios import Comparison
from xlbatch.analysis.compare.shared_design import SharedDesign
from xlbatch.analysis.wording import counted, money, proof_phrase
from xlbatch.inputs.reading import Inputs
from xlbatch.plant.equipment import design_capital
from xlbatch.plant.problem import EXACT_GAP, Mode
from xlbatch.plant.solution import Solution, Status
from xlbatch.report.compare.profit_spread import profit_spread
from xlbatch.report.in_use import has_late_orders, has_shelf_life
from xlbatch.report.out_of_date import freshness
from xlbatch.report.sentences import what_to_build
from xlbatch.report.side_by_side import (
    MOST_CHARTED,
    capital_chart,
    capital_of,
    chart_of,
    comparison_page,
    design_table,
    large_sum_format,
    status_cell,
)
from xlbatch.sheets import theme
from xlbatch.sheets.layout import Formula, Sheet
from xlbatch.sheets.page_builder import Entry, Page, TableColumn
from xlbatch.sheets.text_size import PERCENT, SCIENTIFIC

SHARED = "Shared design"
_MOST_PLAN_ROWS = 10_000


def scenario_sheets(inputs: Inputs, comparison: Comparison) -> list[Sheet]:
    """Returns the same sheets for any result, so that nothing is left of an earlier run."""
    is_current, hidden = freshness(inputs, "scenarios")
    return [
        _comparison_sheet(inputs, comparison, is_current),
        _plans_sheet(inputs, comparison, is_current),
        *hidden,
    ]


def own_designs_sentence(comparison: Comparison, currency: str) -> str:
    """Gives the range of profit when each scenario has a design of its own."""
    solved = comparison.solved
    profits = {one.scenario.name: p for one in solved if (p := one.answer.profit) is not None}
    if not profits:
        is_proved = all(one.answer.status is Status.INFEASIBLE for one in solved)
        return "No scenario has a plan." if is_proved else "No plan was found."
    least, most = (extreme(profits, key=profits.__getitem__) for extreme in (min, max))
    text = f"{money(profits[least], currency)} in {least}"
    if least != most:
        text = f"from {text} to {money(profits[most], currency)} in {most}"
    missing = len(solved) - len(profits)
    rest = f" {counted(missing, 'scenario')} gave no plan." if missing else ""
    return f"With a design of its own, the profit is {text}.{rest}"


def shared_sentence(comparison: Comparison, currency: str) -> str:
    """Gives the shared design's expected profit, or says why there is no shared design."""
    shared = comparison.shared
    if shared is None or shared.profit is None:
        return shared.note if shared else comparison.not_shared
    expected = f"an expected profit of {money(shared.profit, currency)}"
    if comparison.solved[0].scenario.problem.settings.mode is Mode.PLAN:
        return f"The installed plant has {expected}, {proof_phrase(shared.gap)}."
    least_gap = comparison.solved[0].scenario.problem.least_gap
    best = "The best single design" + " found" * (not _is_within(shared.gap, least_gap))
    text = f"{best} for all has {expected}, {proof_phrase(shared.gap)}."
    given_up = comparison.expected_given_up or 0
    gaps = [shared.gap, *(one.answer.gap for one in comparison.solved)]
    doubt = 0.005 + 20 * least_gap * abs(shared.profit)  # each profit is only proved so closely
    if all(_is_within(gap, least_gap) for gap in gaps) and given_up >= doubt:
        worth = "about " * (least_gap > EXACT_GAP) + money(given_up, currency)
        text += f" Knowing the scenario before building would add {worth}."
    return text


def _is_within(gap: float | None, most: float) -> bool:
    return gap is not None and gap <= most


def _comparison_sheet(inputs: Inputs, comparison: Comparison, is_current: Formula) -> Sheet:
    settings, solved, shared = inputs.problem.settings, comparison.solved, comparison.shared
    subtitle = " · ".join(filter(None, [settings.name, counted(len(solved), "scenario")]))
    page = comparison_page("Scenario comparison", subtitle, is_current)
    page.heading("In brief")
    page.remark("Each scenario", own_designs_sentence(comparison, settings.currency))
    page.remark(SHARED, shared_sentence(comparison, settings.currency))
    if shared and shared.design:
        page.remark("What to build", what_to_build(solved[0].scenario.problem, shared.design))
    page.row += 1
    if len(solved) > MOST_CHARTED:
        profit_spread(page, comparison, settings.currency)
    _own_designs(page, comparison, settings.currency)
    designs = [(one.scenario.name, one.scenario.problem, one.design) for one in solved]
    if shared and shared.design:
        _shared_design(page, comparison, shared, settings.currency)
        designs.insert(0, (SHARED, solved[0].scenario.problem, shared.design))
    design_table(page, "Scenario", designs)
    capital_chart(page, "Scenario", designs)
    if notes := [one for one in solved if one.note]:
        page.heading("Why there is no plan")
        for one in notes:
            page.remark(one.scenario.name, one.note)
    return page.finish()


def _own_designs(page: Page, comparison: Comparison, currency: str) -> None:
    solved = comparison.solved
    profits = [one.answer.profit for one in solved]
    capitals = [capital_of(one.scenario.problem, one.design) for one in solved]
    amount = large_sum_format(profits + capitals)
    columns = [
        TableColumn("Scenario", widest=36),
        TableColumn(f"Profit ({currency})", amount),
        TableColumn(f"Capital ({currency})", amount),
        _probability_column(comparison),
        TableColumn("Status"),
        TableColumn("Gap", "0.00%"),
        TableColumn("Time to solve (s)", "#,##0.00"),
    ]
    rows: list[list[Entry]] = [
        [
            *(one.scenario.name, profit, capital, one.scenario.probability),
            *(status_cell(one.answer.status), one.answer.gap, round(one.answer.seconds, 3)),
        ]
        for one, profit, capital in zip(solved, profits, capitals, strict=True)
    ]
    page.heading("Each scenario with its own best design")
    area = page.table(columns, rows)
    if len(solved) <= MOST_CHARTED and any(profit is not None for profit in profits):
        axes = ("Scenario", f"Profit ({currency})")
        page.charts(chart_of(area, 1, "Profit in each scenario", axes, profits), rows=14)


def _shared_design(page: Page, comparison: Comparison, shared: SharedDesign, currency: str) -> None:
    solved = comparison.solved
    own = [one.answer.profit for one in solved]
    amount = large_sum_format([*own, *shared.profits])
    capital = design_capital(solved[0].scenario.problem, shared.solutions[0].design)
    columns = [
        TableColumn("Scenario", widest=36),
        TableColumn(f"With its own design ({currency})", amount),
        TableColumn(f"With the shared design ({currency})", amount),
        TableColumn(f"Profit given up ({currency})", amount),
        _probability_column(comparison),
    ]
    rows: list[list[Entry]] = [
        [
            one.scenario.name,
            own[at],
            shared.profits[at],
            comparison.given_up(at),
            one.scenario.probability,
        ]
        for at, one in enumerate(solved)
    ]
    given_up = comparison.expected_given_up
    foreseen = (shared.profit or 0) + (given_up or 0)
    page.heading("One design for all scenarios")
    note = f"Its capital is {money(capital, currency)}. It has its own plan in each scenario."
    if comparison.status is not Status.OPTIMAL:
        note += " Not every plan is proved the best, so the profit given up is an estimate."
    page.note(note)
    area = page.table(columns, rows, total=["Expected", foreseen, shared.profit, given_up, None])
    if len(solved) <= MOST_CHARTED:
        title, axes = "What the shared design earns", ("Scenario", f"Profit ({currency})")
        page.charts(chart_of(area, 2, title, axes, [*own, *shared.profits]), rows=15)


def _probability_column(comparison: Comparison) -> TableColumn:
    """Returns the column, with a number format that shows no probability as 0 unless it is."""
    least = min(one.scenario.probability or 1 for one in comparison.solved)
    pattern = PERCENT if least >= 0.01 else "0.000%" if least >= 1e-4 else SCIENTIFIC
    return TableColumn("Probability", pattern)


def _plans_sheet(inputs: Inputs, comparison: Comparison, is_current: Formula) -> Sheet:
    problem, solved = inputs.problem, comparison.solved
    shared = comparison.shared.solutions if comparison.shared else []
    subtitle = f"Amounts are in {problem.settings.mass_unit}. Stock is at the period's end."
    page = comparison_page("Scenario plans", subtitle, is_current)
    page.sheet.tab_color = theme.DETAIL_TAB
    periods, products = problem.periods.names, problem.products.names
    planned = [at for at, one in enumerate(solved) if one.answer.solution]
    if not planned:
        page.note("No scenario gave a plan.", theme.TEXT)
        return replace(page.finish(), only_if_present=True)
    problems = [one.scenario.problem for one in solved]
    later = {"Open orders": "backlog"} if any(map(has_late_orders, problems)) else {}
    later |= (
        {"Discarded": "discarded"} if any(has_shelf_life(one.products) for one in problems) else {}
    )
    designs = ["own design", "shared design"] if shared else ["own design"]
    groups = ({"Production": "production", "Sales": "sales", "Stock": "stock"}, later)
    columns = {
        f"{name}, {design}": (design == "own design", field)
        for group, design in product(groups, designs)
        for name, field in group.items()
    }
    places = product(planned, range(len(periods)), range(len(products)))
    rows: list[list[Entry]] = [
        [
            *(solved[at].scenario.name, periods[when], products[item]),
            *(
                _amount(solved[at].answer.solution if is_own else shared[at], field, item, when)
                for is_own, field in columns.values()
            ),
        ]
        for at, when, item in islice(places, _MOST_PLAN_ROWS)
    ]
    if next(places, None):
        page.note(f"These are the first {_MOST_PLAN_ROWS:,} rows. --json gives all.", theme.WARNING)
    page.table(["Scenario", "Period", "Product", *columns], rows, freeze=3)
    return page.finish()


def _amount(solution: Solution | None, field: str, item: int, when: int) -> float | None:
    return None if solution is None else float(getattr(solution.plan, field)[item, when])
