"""The Summary. Its headline figures keep their cells whatever the inputs and the answer."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from xlbatch.analysis.explain.explanation import Analysis, Explanation
from xlbatch.analysis.wording import counted, figure
from xlbatch.inputs.reading import Inputs
from xlbatch.plant.economics import operating_profit
from xlbatch.plant.equipment import design_capital
from xlbatch.plant.problem import Problem
from xlbatch.plant.solution import Answer, Status
from xlbatch.report import sentences
from xlbatch.report.changes import Changes
from xlbatch.report.diagnosis import list_diagnosis
from xlbatch.report.proof import proof_sentences
from xlbatch.report.side_by_side import status_cell
from xlbatch.report.solve.limit_sentences import hours_used, what_limits_it
from xlbatch.report.solve.summary.breakdown import NONE, breakdown, profit_lines, shares
from xlbatch.report.solve.summary.input_notes import list_input_notes, opening_row
from xlbatch.report.solve.summary.overview import draw_small_flowsheet, list_changes, list_links
from xlbatch.sheets import theme
from xlbatch.sheets.fitting import fit_one_page
from xlbatch.sheets.layout import Cell, Formula, Sheet
from xlbatch.sheets.page_builder import Entry, Fact, Page
from xlbatch.sheets.text_size import PERCENT, number_format
from xlbatch.version import VERSION

_MOST_NAMED = 3  # stages in a sentence; the flowsheet shows them all


def summary_sheet(
    inputs: Inputs,
    answer: Answer,
    explanation: Explanation,
    is_current: Formula,
    changes: Changes | None,
    links: Mapping[str, Sequence[str]],
) -> Sheet:
    """Returns the Summary.

    `is_current` is the formula that says whether the inputs have changed since this solve, and
    `changes` says how they had changed before it. `links` holds the other sheets' names, by group.
    """
    problem, analysis = inputs.problem, explanation.analysis
    page = Page(
        "Summary", problem.settings.name or "Summary", _extent(problem), width=115, landscape=False
    )
    page.is_current(is_current)
    opening_row(page, inputs, "In brief")
    color = status_cell(answer.status).style.color
    page.note(proof_sentences(problem, answer), replace(theme.TEXT, bold=True, color=color))
    for label, text in _in_brief(answer, explanation):
        page.remark(label, text)
    page.row += 1
    page.widen(0, 21)
    page.widen(1, 15)
    page.widen(4, 18)
    result = page.facts("Result", _result(problem, answer, analysis))
    lines = profit_lines(problem, answer)
    table = breakdown(page, problem, lines, _amount_format(answer), beside=result)
    page.facts("What was run", _run(problem, answer), beside=table)
    if changes is not None:
        list_changes(page, changes)
    if analysis:
        draw_small_flowsheet(page, analysis)
        shares(page, lines)
        list_links(page, links)
    elif answer.status is Status.INFEASIBLE:
        list_diagnosis(page, explanation.diagnosis)
    if explanation.left_out:
        page.heading("What the explanations leave out")
        page.note(" ".join(explanation.left_out), theme.TEXT)
        page.row += 1
    list_input_notes(page, inputs)
    fit_one_page(sheet := page.finish())
    return sheet


def _extent(problem: Problem) -> str:
    counts = {
        "product": len(problem.products.names),
        "stage": len(problem.stages),
        "period": len(problem.periods.names),
    }
    parts = [counted(count, noun) for noun, count in counts.items()]
    hours = f"{figure(problem.periods.hours.sum())} h"
    return " · ".join([f"{problem.settings.mode} mode", *parts, hours])


def _in_brief(answer: Answer, explanation: Explanation) -> list[tuple[str, str]]:
    """Returns three labelled paragraphs, always, so that the cells below keep their places."""
    if analysis := explanation.analysis:
        return [
            (
                "What to build",
                sentences.what_to_build(analysis.problem, analysis.solution.design, _MOST_NAMED),
            ),
            ("What limits it", what_limits_it(analysis)),
            ("What it earns", sentences.what_it_earns(analysis)),
        ]
    if answer.status is Status.INFEASIBLE:
        reasons, remedies = explanation.diagnosis.reasons, explanation.diagnosis.remedies
        why = reasons[0].message if reasons else ""
        why += f" {counted(len(reasons) - 1, 'other reason')}: see below." * (len(reasons) > 1)
        advice = "Look at Min demand and Min stock, against Hours and the other limits."
        advice = sentences.capitalised(f"{remedies[0]}.") if remedies else advice
    else:
        why = "The search did not finish. A plan may still exist."
        advice = "Solve again, and let it run for longer."
        advice += " Time limit is on the Settings sheet." * (not answer.interrupted)
    cleared = "Any results of an earlier solve have been cleared."
    return [("Why", why), ("What to do", advice), ("Other sheets", cleared)]


def _result(problem: Problem, answer: Answer, analysis: Analysis | None) -> list[Fact]:
    currency = problem.settings.currency
    label, style = status_cell(answer.status)
    status = Cell(label, replace(style, align="right"))
    amount = _amount_format(answer)
    labels = [f"{name} ({currency})" for name in ("Profit", "Operating profit", "Capital")]
    labels += ["Payback (periods)", "Hours used"]
    if analysis is None:
        return [Fact("Status", status), *(Fact(label, NONE) for label in labels)]
    repaid = analysis.payback.periods if analysis.payback else None
    profit = Cell(answer.profit, replace(theme.TOTAL, number_format=amount, align="right"))
    values: list[tuple[Entry, str]] = [
        (profit, amount),
        (operating_profit(problem, analysis.solution), amount),
        (design_capital(problem, analysis.solution.design), amount),
        (NONE if repaid is None else repaid, "#,##0.00"),
        (hours_used(analysis), PERCENT),
    ]
    facts = (Fact(label, *value) for label, value in zip(labels, values, strict=True))
    return [Fact("Status", status), *facts]


def _amount_format(answer: Answer) -> str:
    size = abs(answer.profit or 0)
    return "#,##0.00" if 1 <= size < 1e12 or not size else number_format([size], 4)


def _run(problem: Problem, answer: Answer) -> list[Fact]:
    bound = NONE if answer.bound is None else answer.bound
    return [
        Fact("Program", f"xlbatch {VERSION}"),
        Fact("Solver", answer.solver),
        Fact("Time to solve (s)", round(answer.seconds, 3), "#,##0.00"),
        Fact(f"Bound on profit ({problem.settings.currency})", bound, _amount_format(answer)),
        Fact("Gap", NONE if answer.gap is None else answer.gap, "0.00%"),
        Fact("Audit of the plan", "passed" if answer.solution else NONE),
    ]
