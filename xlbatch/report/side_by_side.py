"""Tables, charts and cells that the sheets which compare several answers have in common."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from xlbatch.analysis.wording import equipment
from xlbatch.cells import Area
from xlbatch.plant.choice import Design
from xlbatch.plant.equipment import design_capital
from xlbatch.plant.problem import Problem
from xlbatch.sheets import theme
from xlbatch.sheets.layout import Cell, Chart, Formula
from xlbatch.sheets.page_builder import UNPLACED, Entry, Page, TableColumn
from xlbatch.sheets.text_size import WHOLE, axis_format, number_format

Designs = Sequence[tuple[str, Problem, Design | None]]  # with their names

MOST_CHARTED = 60  # designs or scenarios; more columns than this cannot be told apart
_MOST_STAGES_ACROSS = 9
_DIFFERS = replace(theme.BODY, fill=theme.PALE_AMBER, align="center")
_SAME = replace(theme.BODY, align="center")
_STATUS_COLORS = {
    "optimal": (theme.GREEN, theme.PALE_GREEN),
    "feasible": (theme.AMBER, theme.PALE_AMBER),
}


def comparison_page(name: str, subtitle: str, is_current: Formula) -> Page:
    """Starts a sheet. It says whether it is current, as other jobs do not rewrite it."""
    page = Page(name, name, subtitle, width=125, landscape=False)
    page.is_current(is_current)
    page.widen(0, 20)
    return page


def status_cell(status: str, label: str | None = None) -> Cell:
    """Returns a cell coloured by status. It shows `label`, or else the status itself."""
    color, fill = _STATUS_COLORS.get(status, (theme.RED, theme.PALE_RED))
    style = replace(theme.BODY, bold=True, color=color, fill=fill, align="center")
    return Cell(label or status.replace("-", " ").capitalize(), style)


def capital_of(problem: Problem, design: Design | None) -> float | None:
    """Returns a design's capital, or None if there is no design."""
    return None if design is None else design_capital(problem, design)


def large_sum_format(amounts: Iterable[float | None]) -> str:
    """Returns a number format for sums of money, with no decimals if any sum is large."""
    known = [amount for amount in amounts if amount]
    return WHOLE if max(map(abs, known), default=0) >= 1e4 else number_format(known, 4)


def chart_of(
    table: Area, columns: int, title: str, axes: tuple[str, str], values: Iterable[float | None]
) -> Chart:
    """Returns a column chart of the first `columns` columns of figures in a table."""
    source = table._replace(right=table.left + columns)
    pattern = axis_format(value or 0 for value in values)
    return Chart("column", title, source, UNPLACED, *axes, pattern)


def design_table(page: Page, header: str, designs: Designs) -> None:
    """Adds a table with a row for each design. What differs from the first design is shaded."""
    known = [(name, design) for name, _, design in designs if design is not None]
    if not known:
        return
    first_name, first = known[0]
    page.heading("The designs")
    page.note(f"Units × size at each stage. Shaded where it differs from the row {first_name}.")

    def cell(problem: Problem, design: Design | None, at: int) -> Cell:
        if design is None:
            return Cell("no design", _SAME)
        text = equipment(problem.stages[at], design[at])
        return Cell(text, _SAME if design[at] == first[at] else _DIFFERS)

    stages, names = designs[0][1].stages, TableColumn(header, widest=36)
    across = math.ceil(len(stages) / math.ceil(len(stages) / _MOST_STAGES_ACROSS))
    for start in range(0, len(stages), across):
        places = range(len(stages))[start : start + across]
        rows: list[list[Entry]] = [
            [name, *(cell(problem, design, at) for at in places)]
            for name, problem, design in designs
        ]
        area = page.table([names, *(stages[at].name for at in places)], rows)
        for column, at in enumerate(places, 1):
            page.put(area.top, column, stages[at].name, replace(theme.HEADER, align="center"))


def capital_chart(page: Page, header: str, designs: Designs) -> None:
    """Adds a table and chart of each design's capital, which is too small to see beside profit."""
    capitals = [(name, capital_of(problem, design)) for name, problem, design in designs]
    values = [capital for _, capital in capitals]
    if not any(values) or len(values) > MOST_CHARTED + 1:
        return
    label = f"Capital ({designs[0][1].settings.currency})"
    page.heading("What each design costs")
    area = page.table(
        [TableColumn(header, widest=36), TableColumn(label, large_sum_format(values))], capitals
    )
    page.charts(chart_of(area, 1, "Capital", (header, label), values), rows=13, beside=area)
