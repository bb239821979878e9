"""The Plan sheet: the whole plan with the periods across, as in the paper's Table 5."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from xlbatch.analysis.explain.explanation import Analysis
from xlbatch.plant.economics import cash_flows
from xlbatch.plant.problem import Floats
from xlbatch.report.in_use import has_overtime
from xlbatch.sheets import theme
from xlbatch.sheets.fitting import span
from xlbatch.sheets.layout import Cell, Sheet, Style
from xlbatch.sheets.page_builder import Entry, Page, TableColumn
from xlbatch.sheets.text_size import WHOLE, number_format, number_width

_NO_LIMIT = 1e11  # a Max demand this large is a row of nines, typed for "no limit"
_PAGE_WIDTH = 175  # the most characters across a printed page that are still easy to read
_FROZEN_COLUMNS = 3
_UNMARKED, _AMBER, _RED = range(3)
_MARKS = {_AMBER: (theme.AMBER, theme.PALE_AMBER), _RED: (theme.RED, theme.PALE_RED)}


class _Line(NamedTuple):
    """One row: a figure by [period], with a mark for each period."""

    label: str
    values: Floats
    marks: np.ndarray | int = _UNMARKED
    adds_up: bool = True
    is_main: bool = False


_Block = tuple[str, list[_Line]]


def plan_sheet(name: str, analysis: Analysis) -> Sheet:
    """Returns the sheet, with a block of rows for each product and material, and for the plant."""
    problem = analysis.problem
    note = (
        f"Amounts are in {problem.settings.mass_unit}, and money in {problem.settings.currency}, "
        "before capital and discounting. Amber marks sales below Max demand and periods with no "
        "free hours. Red marks sales below Min demand"
    )
    note += ", and orders that are late." if problem.market.may_be_late.any() else "."
    page = Page(name, name, note, width=105)
    blocks = [*_products(analysis), *_materials(analysis), _hours(analysis), _money(analysis)]
    rows = [
        _row(page, item, line, is_first=line is lines[0], shaded=at % 2 == 1)
        for at, (item, lines) in enumerate(blocks)
        for line in lines
    ]
    keys = [TableColumn("Item", widest=26), TableColumn("Figure")]
    figures = [TableColumn(header, WHOLE) for header in ("Total", *problem.periods.names)]
    area = page.table([*keys, *figures], rows, freeze=_FROZEN_COLUMNS)
    for start in np.cumsum([0, *(len(lines) for _, lines in blocks[:-1])]).tolist():
        page.allow_page_break(area.top + 1 + start)
    room = _PAGE_WIDTH - span(page.sheet, 0, _FROZEN_COLUMNS - 1)
    page.sheet.printed_pages = (math.ceil(span(page.sheet, _FROZEN_COLUMNS, area.right) / room), 0)
    return page.finish()


def _products(analysis: Analysis) -> Iterator[_Block]:
    problem, plan = analysis.problem, analysis.solution.plan
    market, stages = problem.market, [stage.name for stage in problem.stages]
    for at, row in enumerate(analysis.capacity.bottlenecks):
        least, sales = market.min_demand[at], plan.sales[at]
        most = np.where(market.max_demand[at] < _NO_LIMIT, market.max_demand[at], np.nan)
        unmet = np.select([sales < least * (1 - 1e-7), sales < most * (1 - 1e-7)], [_RED, _AMBER])
        batches = analysis.run.batches[at, stages.index(row.counted_at or stages[0])]
        lines = [
            _Line("Max demand", most),
            _Line("Min demand", least),
            _Line("Production", plan.production[at], is_main=True),
            _Line("Batches", batches),
            _Line("Sales", sales, unmet),
        ]
        if market.may_be_late[at].any():
            late = plan.backlog[at]
            lines.append(_Line("Open orders", late, _RED * (late > 0), adds_up=False))
        if np.isfinite(problem.products.shelf_life[at]):
            lines.append(_Line("Discarded", plan.discarded[at]))
        yield row.product, [*lines, _Line("Closing stock", plan.stock[at], adds_up=False)]


def _materials(analysis: Analysis) -> Iterator[_Block]:
    materials, plan = analysis.problem.materials, analysis.solution.plan
    for at, name in enumerate(materials.names):
        lines = [_Line("Purchases", plan.purchase[at], is_main=True), _Line("Use", plan.use[at])]
        if np.isfinite(materials.shelf_life[at]):
            lines.append(_Line("Discarded", plan.material_discarded[at]))
        yield name, [*lines, _Line("Closing stock", plan.material_stock[at], adds_up=False)]


def _hours(analysis: Analysis) -> _Block:
    hours = analysis.capacity.hours
    available, free, overtime = np.array([(r.available, r.idle, r.overtime) for r in hours]).T
    used = analysis.run.hours_worked
    lines = [
        _Line("Hours available", available),
        _Line("Hours used", used, _AMBER * ((free == 0) & (used > 0)), is_main=True),
        _Line("Hours free", free),
    ]
    return "Plant", lines + [_Line("Overtime", overtime)] * has_overtime(analysis.problem)


def _money(analysis: Analysis) -> _Block:
    flows = cash_flows(analysis.problem, analysis.solution)
    lines = [_Line("Revenue", flows.sales), _Line("Costs", flows.sales - flows.net)]
    return "Money", [*lines, _Line("Profit", flows.net, is_main=True)]


def _row(page: Page, item: str, line: _Line, is_first: bool, shaded: bool) -> list[Entry]:
    """Returns a line's cells, and makes their columns wide enough."""
    values = [None if math.isnan(value) else value for value in line.values.tolist()]
    total = float(line.values.sum()) if line.adds_up and None not in values else None
    pattern = number_format(filter(None, values))
    base = replace(theme.BODY, fill=theme.PALE_GREY if shaded else None, bold=line.is_main)
    name = replace(base, bold=is_first, color=theme.NAVY if is_first else theme.GREY, wrap=True)
    marks = [_UNMARKED, *np.broadcast_to(line.marks, len(values)).tolist()]
    cells: list[Entry] = [Cell(item, name), Cell(line.label, base)]
    for column, (value, mark) in enumerate(zip([total, *values], marks, strict=True), len(cells)):
        cells.append(Cell(value, _figure_style(base, pattern, mark)))
        if value and pattern != WHOLE:
            page.widen(column, number_width(value, pattern) + 2)
    return cells


@cache
def _figure_style(base: Style, pattern: str, mark: int) -> Style:
    """A dash stands for 0, so that the periods in which something happens stand out."""
    color, fill = _MARKS.get(mark, (None, base.fill))
    dashed = f'{pattern};-{pattern};"–"'
    return replace(base, number_format=dashed, align="right", color=color, fill=fill)
