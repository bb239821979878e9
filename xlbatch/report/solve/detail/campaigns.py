"""A Gantt chart of each period's campaigns, drawn in cells beside their figures."""

import math
from functools import cache

from xlbatch.analysis.explain.explanation import Analysis
from xlbatch.analysis.explain.schedule import Campaign
from xlbatch.analysis.wording import figure
from xlbatch.cells import Area
from xlbatch.report.in_use import has_overtime
from xlbatch.sheets import theme
from xlbatch.sheets.layout import PALETTE, Cell, Sheet, Style
from xlbatch.sheets.page_builder import Entry, Page, TableColumn

_CELLS_PER_TICK, _MOST_TICKS, _CELL_WIDTH = 10, 6, 1.0
_AXIS = Style(size=9, color=theme.WHITE, fill=theme.NAVY, align="left", valign="bottom")
_CHANGEOVER = Cell(None, Style(fill=theme.CHANGEOVER))
_IDLE = Cell(None, Style(fill=theme.IDLE))
_OVERTIME = Cell(None, Style(fill=theme.OVERTIME))
_BARS = [Cell(None, Style(fill=color)) for color in PALETTE]


def campaigns_sheet(name: str, analysis: Analysis) -> Sheet:
    """Returns the sheet, with a row for each period and product and one for idle time."""
    problem = analysis.problem
    unit = problem.settings.mass_unit
    note = (
        "Bars show the hours from the start of each period. The order within a period is free. "
        "Batches are counted at the stage that sets the cycle time, or at the nearest batch stage."
    )
    if problem.products.changeover_hours.any():
        note += " Changeovers are black."
    if has_overtime(problem):
        note += " A period's last row shows its idle time, or in red its overtime."
    page = Page(name, name, note, width=150)
    lines = _all_lines(analysis)
    overtime = {row.period for row in analysis.capacity.hours if row.overtime}
    columns = [
        TableColumn("Period", widest=20),
        TableColumn("Product", widest=26),
        TableColumn(f"Production ({unit})"),
        TableColumn("Batches"),
        TableColumn(f"Batch size ({unit})"),
        TableColumn("Counted at", widest=26),
        TableColumn("Start (h)"),
        TableColumn("End (h)"),
    ]
    band = len(problem.products.names) + 1
    area = page.table(columns, [_row(line, overtime) for line in lines], freeze=2, band=band)
    _draw_bars(page, area, lines, analysis, overtime)
    return page.finish()


def _all_lines(analysis: Analysis) -> list[Campaign]:
    """Returns a line for every product in every period, and one for idle time or overtime."""
    made = {(campaign.period, campaign.product): campaign for campaign in analysis.schedule}
    lines = []
    for period, available, _, _, idle, overtime in analysis.capacity.hours:
        nothing = Campaign(period, "", 0, None, None, None, 0, 0, 0)
        for product in analysis.problem.products.names:
            lines.append(made.get((period, product)) or nothing._replace(product=product))
        rest = nothing._replace(start=available - idle, end=available + overtime)
        lines.append(rest if idle or overtime else nothing)
    return lines


def _row(line: Campaign, overtime: set[str]) -> list[Entry]:
    batches = line.batches, line.batch_size, line.counted_at
    span = (line.start, line.end) if line.production or line.end else (None, None)
    name = line.product or ("(overtime)" if line.period in overtime else "(idle)")
    return [line.period, name, line.production or None, *batches, *span]


def _draw_bars(
    page: Page, table: Area, lines: list[Campaign], analysis: Analysis, overtime: set[str]
) -> None:
    longest = max(row.available + row.overtime for row in analysis.capacity.hours) or 1.0
    tick = _round_step(longest / _MOST_TICKS)
    per_hour, left = _CELLS_PER_TICK / tick, table.right + 2
    page.put(table.top, left - 1, None, _AXIS)
    page.widen(left - 1, _CELL_WIDTH)
    count = math.ceil(longest * per_hour - 1e-9)
    for at in range(count):
        has_label = at % _CELLS_PER_TICK == 0 and count - at >= _CELLS_PER_TICK / 2
        label = f"|{figure(at / per_hour)} h" if has_label else None
        page.put(table.top, left + at, label, _AXIS)
        page.widen(left + at, _CELL_WIDTH)
    bars = {name: _BARS[at % len(_BARS)] for at, name in enumerate(analysis.problem.products.names)}
    for row, line in enumerate(lines, table.top + 1):
        if not line.end:
            continue
        # Even the shortest campaign gets a cell.
        start = min(count - 1, round(line.start * per_hour))
        end = max(start + 1, round(line.end * per_hour))
        before = round((line.start - line.changeover_hours) * per_hour)
        before = max(0, min(before, start - (line.changeover_hours > 0)))
        rest = _OVERTIME if line.period in overtime else _IDLE
        for at in range(before, end):
            bar = _CHANGEOVER if at < start else bars.get(line.product, rest)
            page.put(row, left + at, bar)
    _rule_off_periods(page, table, lines, range(left, left + count))


def _rule_off_periods(page: Page, table: Area, lines: list[Campaign], columns: range) -> None:
    last_rows = {line.period: row for row, line in enumerate(lines, table.top + 1)}
    for row in last_rows.values():
        for column in columns:
            cell = page.sheet.cells.get((row, column))
            page.put(row, column, _ruled(cell.style.fill if cell else None))


@cache
def _ruled(fill: str | None) -> Cell:
    return Cell(None, Style(fill=fill, border="bottom", border_color=theme.GREY))


def _round_step(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    return next(
        step * power for step in (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10) if step * power >= least
    )
