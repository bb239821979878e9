"""The Capacity sheet: bottlenecks, and the use of each stage and of each period's hours."""

from dataclasses import replace

from xlbatch.analysis.explain.explanation import Analysis
from xlbatch.analysis.fills import LOW_FILL
from xlbatch.analysis.wording import listed
from xlbatch.cells import Area
from xlbatch.plant.stage import StageType
from xlbatch.report.in_use import has_overtime, may_work_in_phase
from xlbatch.report.solve.fill_sentences import stopped_sentences
from xlbatch.sheets import theme
from xlbatch.sheets.layout import PALETTE, Cell, Chart, Sheet
from xlbatch.sheets.page_builder import UNPLACED, Entry, Page, TableColumn
from xlbatch.sheets.text_size import PERCENT, axis_format, number_format

_FULL = replace(theme.BODY, bold=True, fill=theme.PALE_AMBER, number_format="0%", align="right")
_LOW = replace(_FULL, color=theme.RED, fill=theme.PALE_RED)
_NAME_WIDTH = 26
_MOST_STOPPED = 50


def capacity_sheet(name: str, analysis: Analysis) -> Sheet:
    """Returns the Capacity sheet."""
    note = "What limits each product, and how much of the plant the plan uses."
    page = Page(name, name, note, width=140, landscape=False)
    for column in range(1, 5):
        page.widen(column, 15)
    _bottlenecks(page, analysis)
    charts = page.charts(rows=20)
    stage_use = _stage_use(page, analysis)
    charts += [stage_use, _hours(page, analysis, beside=stage_use.source)]
    page.heading("Volume used by each product")
    page.note("The share of a unit's size that the product's batches fill. Full units are marked.")
    _by_product(page, analysis, "volume_use")
    page.heading("Time used by each product")
    page.note(
        "The share of the product's campaign for which a unit is busy, filling and emptying "
        "included. The stages that set the cycle time are marked."
    )
    _by_product(page, analysis, "time_use")
    _fills(page, analysis)
    return page.finish()


def _bottlenecks(page: Page, analysis: Analysis) -> None:
    unit = analysis.problem.settings.mass_unit
    page.heading("What limits each product")
    page.note(
        "Averages over the plan. The cycle is the time from one batch to the next. A product "
        "that is not made is shown as it would run if it were."
    )
    columns = [
        TableColumn("Product", widest=_NAME_WIDTH),
        TableColumn(f"Batch size ({unit})"),
        TableColumn("Cycle (h)"),
        TableColumn(f"Output ({unit}/h)"),
        TableColumn("Campaign hours"),
        TableColumn("Batch size limited by", widest=24),
        TableColumn("Cycle limited by", widest=24),
        TableColumn("Batches counted at", widest=_NAME_WIDTH),
    ]
    rows: list[list[Entry]] = [
        [
            *(row.product, row.batch_size, row.cycle_hours, row.output_per_hour),
            row.campaign_hours,
            listed(row.batch_limited_by),
            listed(row.cycle_limited_by),
            row.counted_at,
        ]
        for row in analysis.capacity.bottlenecks
    ]
    page.table(columns, rows)


def _stage_use(page: Page, analysis: Analysis) -> Chart:
    page.heading("Use of each stage, and of each period's hours")
    hours = "Hours" + " and the overtime worked" * has_overtime(analysis.problem)
    page.note(f"Volume is how full a unit is, on average. Time is its share of all the {hours}.")
    uses = analysis.capacity.stages
    columns = [
        TableColumn("Stage", widest=_NAME_WIDTH),
        TableColumn("Volume", PERCENT),
        TableColumn("Time", PERCENT),
    ]
    area = page.table(columns, [(use.stage, use.volume_use, use.time_use) for use in uses])
    return Chart("column", "Use of each stage", area, UNPLACED, "Stage", "Share used", "0%")


def _by_product(page: Page, analysis: Analysis, measure: str) -> None:
    products = analysis.problem.products.names
    rows: dict[str, list[Entry]] = {stage.name: [stage.name] for stage in analysis.problem.stages}
    for use in analysis.capacity.stages_by_product:
        share = getattr(use, measure)
        rows[use.stage].append(Cell(share, _FULL) if share and share > 1 - 1e-6 else share)
    columns = [
        TableColumn("Stage", widest=_NAME_WIDTH),
        *(TableColumn(name, "0%") for name in products),
    ]
    page.table(columns, list(rows.values()))


def _fills(page: Page, analysis: Analysis) -> None:
    problem = analysis.problem
    stages = [stage for stage in problem.stages if stage.type is StageType.BATCH]
    page.heading("Lowest fill of each vessel")
    note = f"Each product's smallest batch in the plan. Fills under {LOW_FILL:.0%} are marked."
    if any(map(may_work_in_phase, stages)):
        note += " Of vessels in phase, only those that the batch needs are counted."
    page.note(note)
    cells: dict[tuple[str, str], Entry] = {
        (row.stage, row.product): Cell(row.fill, _LOW) if row.is_low else row.fill
        for row in analysis.capacity.fills
    }
    products = problem.products.names
    page.table(
        [TableColumn("Stage", widest=_NAME_WIDTH), *(TableColumn(name, "0%") for name in products)],
        [[one.name, *(cells.get((one.name, name)) for name in products)] for one in stages],
    )
    for sentence in stopped_sentences(analysis)[:_MOST_STOPPED]:
        page.note(sentence, theme.WARNING)


def _hours(page: Page, analysis: Analysis, beside: Area) -> Chart:
    hours = analysis.capacity.hours
    figures = [row.available for row in hours]
    pattern = number_format(figures + [row.production for row in hours], 4)
    headers = ["Production (h)", "Changeovers (h)", "Idle (h)", "Available (h)"]
    headers += ["Overtime (h)"] * has_overtime(analysis.problem)
    area = page.table(
        [
            TableColumn("Period", widest=_NAME_WIDTH),
            *(TableColumn(header, pattern) for header in headers),
        ],
        [
            (row.period, row.production, row.changeovers, row.idle, row.available, row.overtime)
            for row in hours
        ],
        beside=beside,
    )
    lines = 2 * has_overtime(analysis.problem)  # the columns then rise above the Available line
    parts = area if lines else area._replace(right=area.right - 1)
    title = "Hours used in each period"
    axes = ("Period", "Hours", axis_format(figures))
    colors = (PALETTE[0], theme.CHANGEOVER, theme.IDLE, PALETTE[2], theme.OVERTIME)
    return Chart("stacked column", title, parts, UNPLACED, *axes, lines=lines, colors=colors)
