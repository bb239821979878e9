"""The equipment list, with its costs, above the flowsheet."""

import math
from itertools import compress

from xlbatch.analysis.explain.explanation import Analysis
from xlbatch.analysis.explain.investment import Purchase
from xlbatch.analysis.wording import equipment
from xlbatch.plant.problem import Mode
from xlbatch.plant.stage import Stage, StageType
from xlbatch.report.in_use import may_work_in_phase
from xlbatch.report.sentences import range_sentence, what_to_build
from xlbatch.report.solve.flowsheet import BOXES_PER_LINE, draw_flowsheet
from xlbatch.sheets import theme
from xlbatch.sheets.layout import Sheet
from xlbatch.sheets.page_builder import Entry, Page, TableColumn
from xlbatch.sheets.text_size import PERCENT, WHOLE, number_format

_SUBTITLES = {
    Mode.DESIGN: "The equipment to build, in process order.",
    Mode.PLAN: "The installed plant, in process order. Plan mode buys nothing.",
    Mode.RETROFIT: "What to keep, add or replace at each stage, in process order.",
}
_MOST_ON_ONE_LINE = BOXES_PER_LINE - 2  # stages; a flowsheet of more lines needs an upright page


def design_sheet(name: str, analysis: Analysis) -> Sheet:
    """Returns the Design sheet. Only a retrofit shows the action and what is installed now."""
    problem, bought = analysis.problem, analysis.purchases
    mode, currency = problem.settings.mode, problem.settings.currency
    page = Page(name, name, _SUBTITLES[mode], landscape=len(bought) <= _MOST_ON_ONE_LINE)
    capital = math.fsum(row.capital for row in bought)
    cost = number_format([row.capital for row in bought], 4)
    # Wide and narrow columns alternate, because the flowsheet's boxes and arrows share them.
    columns = [
        TableColumn("Stage", widest=26),
        TableColumn("Units", WHOLE),
        TableColumn("Size of each", number_format([row.choice.size for row in bought], 6)),
        TableColumn("Size unit", widest=12),
        TableColumn("Type"),
        TableColumn("Units to buy", WHOLE),
        TableColumn(f"Price of each ({currency})", cost),
        TableColumn("Share of cost", PERCENT),
        TableColumn(f"Cost ({currency})", cost),
        TableColumn("Action"),
        TableColumn("Installed now", widest=22),
        TableColumn("Vessels in phase", WHOLE),
        TableColumn("Added vessel", number_format([row.choice.added_size for row in bought], 6)),
    ]
    rows = [_row(stage, row, capital) for stage, row in zip(problem.stages, bought, strict=True)]
    units = sum(row.choice.units for row in bought)
    to_buy = sum(row.units_bought for row in bought)
    total: list[Entry] = [
        "Total",
        units,
        None,
        None,
        None,
        to_buy,
        None,
        None,
        capital,
        *[None] * 4,
    ]
    in_phase = any(map(may_work_in_phase, problem.stages))
    is_retrofit = mode is Mode.RETROFIT
    shown = [*[True] * 9, is_retrofit, is_retrofit, in_phase, in_phase and is_retrofit]
    columns, total = list(compress(columns, shown)), list(compress(total, shown))
    page.heading("Equipment")
    page.table(columns, [list(compress(row, shown)) for row in rows], total=total)
    if is_retrofit or in_phase or problem.has_open_ranges:
        _in_words(page, analysis, in_phase)
    page.heading("Flowsheet")
    draw_flowsheet(page, problem, bought)
    return page.finish()


def _in_words(page: Page, analysis: Analysis, in_phase: bool) -> None:
    problem, design = analysis.problem, analysis.solution.design
    page.heading("What to run" if problem.settings.mode is Mode.PLAN else "What to buy")
    page.note(
        f"{what_to_build(problem, design)} {range_sentence(problem, design)}".rstrip(), theme.TEXT
    )
    if in_phase:
        page.note(
            "Vessels in phase share one batch, and count as one unit. Units to buy and Price of "
            "each count single vessels."
        )
    page.row += 1


def _row(stage: Stage, row: Purchase, capital: float) -> list[Entry]:
    installed = equipment(stage, row.installed)
    idle = row.installed.vessel_count - row.choice.vessel_count
    if row.action in ("keep", "regroup") and idle:
        installed += f" ({idle} to stand idle)"
    return [
        stage.name,
        row.choice.units,
        row.choice.size or None,
        stage.size_unit if row.choice.is_built else None,
        stage.type.value if row.choice.is_built else "Tank, not used",
        row.units_bought,
        row.capital / row.units_bought if row.units_bought else None,
        row.capital / capital if capital else None,
        row.capital,
        "Not built" if row.action == "none" else row.action.capitalize(),
        installed,
        row.choice.in_phase if stage.type is StageType.BATCH else None,
        row.choice.added_size or None,
    ]
