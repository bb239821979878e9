"""The Alternatives sheet: the runners-up, other kinds of plant, and steps from the chosen one."""

import math
from itertools import product

from xlbatch.analysis.explain.alternatives import DESIGN_COUNT
from xlbatch.analysis.explain.explanation import Analysis
from xlbatch.analysis.explain.other_plants import Kind, OtherPlant
from xlbatch.analysis.neighbours import RANGE_STEP, StepKind
from xlbatch.analysis.wording import equipment, gap_percent
from xlbatch.plant.choice import Design
from xlbatch.plant.problem import Mode
from xlbatch.report.in_use import may_work_in_phase
from xlbatch.report.sentences import range_sentence
from xlbatch.sheets import theme
from xlbatch.sheets.layout import PALETTE, Chart, Sheet
from xlbatch.sheets.page_builder import UNPLACED, Entry, Page, TableColumn
from xlbatch.sheets.text_size import money_format, number_format, signed

_ROWS_BEFORE_STEPS = 14  # the table of steps must keep its cells, so the chart's rows are made tall
_CHART_POINTS = 270
_MOST_DIFFERENCES = 8  # --json gives the whole design
_NEARBY = "Nearby designs"


def alternatives_sheet(name: str, analysis: Analysis) -> Sheet:
    """Returns the sheet. Plan mode chooses no design, so it shows only the steps."""
    note = "Each design is given its own best plan, and compared with the chosen one."
    page = Page(name, name, note, landscape=False)
    if analysis.problem.settings.mode is not Mode.PLAN:
        _best_designs(page, analysis)
        charts = _other_plants(page, analysis)
    _steps(page, analysis)
    if analysis.problem.settings.mode is not Mode.PLAN:
        charts.append(_profit_against_capital(page, analysis))
    return page.finish()


def _best_designs(page: Page, analysis: Analysis) -> None:
    settings, ranked = analysis.problem.settings, analysis.alternatives
    page.heading("The best designs")
    offer = "within Max capital" if math.isfinite(settings.max_capital) else "on offer"
    ranges = ""
    if analysis.problem.has_open_ranges:
        ranges = (
            " Designs that differ only in a size from a range count as one, and each profit is "
            f"proved within {gap_percent(analysis.problem.least_gap)}."
        )
    if not analysis.alternatives_proved:
        page.note(
            "These are the best designs and plans found in time. Better ones may exist.",
            theme.WARNING,
        )
    elif len(ranked) < DESIGN_COUNT:
        page.note(f"No other design {offer} has a plan.{ranges}")
    else:
        page.note(f"No other design {offer} earns more than No. {DESIGN_COUNT}.{ranges}")
    given_up = [other.profit_given_up for other in ranked]
    columns = _design_columns(analysis, given_up)
    rows: list[list[Entry]] = [
        [
            f"No. {other.rank}" if other.rank > 1 else "Chosen",
            *(other.profit_given_up, other.profit, other.capital),
            other.capital - ranked[0].capital,
            _differences(analysis, other.design),
        ]
        for other in ranked
    ]
    blanks = [None] * (len(columns) - 1)
    rows += [[f"No. {rank + 1}", *blanks] for rank in range(len(rows), DESIGN_COUNT)]
    page.table(columns, rows)


def _design_columns(analysis: Analysis, given_up: list[float]) -> list[TableColumn]:
    currency, ranked = analysis.problem.settings.currency, analysis.alternatives
    amount = number_format([figure for one in ranked for figure in (one.capital, one.profit)], 4)
    return [
        TableColumn("Design"),
        TableColumn(f"Profit given up ({currency})", money_format(given_up)),
        TableColumn(f"Profit ({currency})", amount),
        TableColumn(f"Capital ({currency})", amount),
        TableColumn(f"Change in capital ({currency})", signed(amount)),
        TableColumn("How it differs from the chosen design", widest=60),
    ]


def _other_plants(page: Page, analysis: Analysis) -> list[Chart]:
    """Adds the table, and returns the place for the chart. Both always take the same rows."""
    chosen, top = analysis.alternatives[0], page.row
    page.heading("Other kinds of plant")
    page.note(
        "Each is the best of its kind. For a smaller budget, no design that costs as little earns "
        "more. Sensitivity gives the best design for each of five budgets."
    )
    rows: list[list[Entry]] = []
    plants = {plant.kind: plant for plant in analysis.other_plants}
    for kind, label in _labels(analysis).items():
        figures: list[Entry] = [None] * 5
        if (plant := plants.get(kind)) is not None:
            extra = None if plant.capital is None else plant.capital - chosen.capital
            figures = [
                plant.profit_given_up,
                plant.profit,
                plant.capital,
                extra,
                _how(analysis, plant),
            ]
        rows.append([label, *figures])
    given_up = [plant.profit_given_up or 0 for plant in analysis.other_plants]
    page.table(_design_columns(analysis, given_up), rows)
    chart_rows = range(page.row, top + _ROWS_BEFORE_STEPS - 1)
    page.sheet.heights |= dict.fromkeys(chart_rows, round(_CHART_POINTS / len(chart_rows)))
    return page.charts(rows=len(chart_rows))


def _labels(analysis: Analysis) -> dict[Kind, str]:
    is_retrofit = analysis.problem.settings.mode is Mode.RETROFIT
    return {
        Kind.NO_TANK: "No tank",
        Kind.FEWEST_UNITS: "Fewest new units" if is_retrofit else "Fewest units",
        Kind.SMALLER_BUDGET: "Smaller budget",
    }


def _how(analysis: Analysis, plant: OtherPlant) -> str:
    if plant.design is None:
        return "No such plant has a plan." if plant.proved else "No such plant was found."
    text = _differences(analysis, plant.design) or "It is the chosen design."
    return text + "\nThe best found; not proved." * (not plant.proved)


def _profit_against_capital(page: Page, analysis: Analysis) -> Chart:
    """Adds the chart's figures, with a column for each kind of point, and returns the chart."""
    currency, (chosen, *runners_up) = analysis.problem.settings.currency, analysis.alternatives
    labels = _labels(analysis)
    points = [("Chosen", chosen.capital, chosen.profit)]
    points += [
        (labels[plant.kind], plant.capital, plant.profit)
        for plant in analysis.other_plants
        if plant.capital is not None and plant.profit is not None
    ]
    points += [(_NEARBY, other.capital, other.profit) for other in runners_up]
    points += [
        (_NEARBY, chosen.capital + step.capital_change, chosen.profit + (step.profit_change or 0))
        for step in analysis.steps
        if step.capital_change is not None and step.capital_change < 0 and not step.notes
    ]
    series = list(dict.fromkeys(name for name, _, _ in points))
    amount = number_format([figure for _, *figures in points for figure in figures], 4)
    axes = f"Capital ({currency})", f"Profit ({currency})"
    page.heading("Figures of the chart")
    area = page.table(
        [TableColumn(name, amount) for name in (axes[0], *series)],
        [[x, *(y if name == own else None for name in series)] for own, x, y in points],
    )
    palette = dict(zip(("Chosen", *labels.values()), PALETTE, strict=False))
    colors = tuple(palette.get(name, theme.DETAIL_TAB) for name in series)
    return Chart("scatter", "Profit against capital", area, UNPLACED, *axes, amount, colors=colors)


def _differences(analysis: Analysis, design: Design) -> str:
    stages = zip(analysis.problem.stages, design, analysis.solution.design, strict=True)
    lines = [
        f"{stage.name}: {equipment(stage, other)} in place of {equipment(stage, chosen)}"
        for stage, other, chosen in stages
        if other != chosen
    ]
    if len(lines) > _MOST_DIFFERENCES + 1:
        lines[_MOST_DIFFERENCES:] = [f"and {len(lines) - _MOST_DIFFERENCES} more stages"]
    return "\n".join(lines)


def _steps(page: Page, analysis: Analysis) -> None:
    problem = analysis.problem
    currency = problem.settings.currency
    page.heading("One step at one stage")
    note = "The other stages stay as they are."
    if problem.settings.mode is Mode.PLAN:
        note += " Steps are priced as in Retrofit mode: a new size replaces all the stage's units."
    if not all(step.exact for step in analysis.steps):
        note += " An estimate takes batches as fractional, and keeps this plan's campaigns."
    if any(stage.has_open_range for stage in problem.stages):
        note += f" A size from a range moves by {RANGE_STEP:.0%}."
        note += f" {range_sentence(problem, analysis.solution.design)}".rstrip()
    untried = "" if analysis.steps_complete else ", or if there was no time to try it"
    page.note(f"{note} A row is blank if there is no such step{untried}.")
    changes = [step.profit_change or step.operating_change or 0 for step in analysis.steps]
    amount = signed(number_format(changes))
    columns = [
        TableColumn("Stage", widest=26),
        TableColumn("Step"),
        TableColumn(f"Change in profit ({currency})", amount),
        TableColumn(f"Change in operating profit ({currency})", amount),
        TableColumn(f"Change in capital ({currency})", amount),
        TableColumn("Equipment after the step", widest=60),
    ]
    tried = {(step.stage, step.step): step for step in analysis.steps}
    kinds = list(StepKind)
    # The steps in phase come last, so that the other rows keep their places in every workbook.
    lines = [
        *product(problem.stages, kinds[:4]),
        *product(filter(may_work_in_phase, problem.stages), kinds[4:]),
    ]
    rows: list[list[Entry]] = []
    for stage, kind in lines:
        figures: list[Entry] = [None] * 4
        if step := tried.get((stage.name, kind)):
            after = equipment(stage, step.choice) + (f" ({step.note})" if step.note else "")
            figures = [step.profit_change, step.operating_change, step.capital_change, after]
        rows.append([stage.name, kind.value, *figures])
    page.table(columns, rows, band=4)
