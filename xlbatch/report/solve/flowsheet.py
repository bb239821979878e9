"""The plant drawn in cells, which look the same in a file and in a live workbook."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from xlbatch.analysis.explain.investment import Purchase
from xlbatch.analysis.wording import size
from xlbatch.plant.problem import Mode, Problem
from xlbatch.plant.stage import Stage, StageType
from xlbatch.sheets import theme
from xlbatch.sheets.layout import Cell, Style
from xlbatch.sheets.page_builder import Page
from xlbatch.sheets.text_size import text_width

BOXES_PER_LINE = 6
MOST_DRAWN = 6  # vessels or machines of one stage; the caption gives the true number

_BOX_WIDTH, _WIDEST_BOX, _ARROW_WIDTH, _UNIT_HEIGHT = 17, 26, 9, 24
_CENTRED = Style(align="center", wrap=True)
_NAME = replace(_CENTRED, bold=True, valign="bottom")
_CAPTION = replace(_CENTRED, size=9, color=theme.GREY, valign="top")
_ARROW = Cell("→", Style(align="center", size=16, bold=True, color=theme.GREY))
_END = replace(_CENTRED, italic=True, color=theme.GREY)
_COLORS = {
    StageType.BATCH: (theme.NAVY, theme.PALE_BLUE),
    StageType.SEMICONTINUOUS: (theme.TEAL, theme.PALE_GREEN),
    StageType.TANK: (theme.AMBER, theme.PALE_AMBER),
}


class _Node(NamedTuple):
    name: str
    units: list[Cell]
    caption: str


def draw_flowsheet(page: Page, problem: Problem, bought: Sequence[Purchase]) -> None:
    """Adds the flowsheet to a page. Boxes take its even columns, and arrows its odd ones."""
    mode = problem.settings.mode
    has_groups = any(row.choice.vessel_count > row.choice.units for row in bought)
    box = "vessel or machine" if has_groups else "unit"
    key = f"Each box is one {box}: blue for batch, green for semicontinuous, amber for a tank."
    if mode is Mode.RETROFIT:
        key += " Dark boxes are new, and pale ones are installed."
    page.note(key)
    nodes = [
        _Node("", [Cell("Feed", _END)], ""),
        *(
            _node(stage, row, mode)
            for stage, row in zip(problem.stages, bought, strict=True)
            if row.choice.is_built
        ),
        _Node("", [Cell("Products", _END)], ""),
    ]
    lines = -(-len(nodes) // BOXES_PER_LINE)
    per_line = -(-len(nodes) // lines)
    for start in range(0, len(nodes), per_line):
        _draw_line(page, nodes[start : start + per_line], start + per_line < len(nodes))


def box_style(stage: Stage, is_new: bool) -> Style:
    """Returns the look of a stage's box: dark for new equipment, and pale for installed."""
    dark, pale = _COLORS[stage.type]
    box = replace(_CENTRED, bold=True, border="box")
    if is_new:
        return replace(box, color=theme.WHITE, fill=dark, border_color=theme.WHITE)
    return replace(box, color=dark, fill=pale, border_color=dark)


def _node(stage: Stage, row: Purchase, mode: Mode) -> _Node:
    new, old = box_style(stage, is_new=True), box_style(stage, is_new=False)
    choice = row.choice
    kept = choice.vessel_count - row.units_bought if mode is Mode.RETROFIT else 0
    units = []
    for unit in range(choice.units):
        label = f"Unit {unit + 1}: " if choice.vessel_count > choice.units > 1 else ""
        for vessel in range(unit * choice.in_phase, (unit + 1) * choice.in_phase):
            units.append(Cell(label + size(stage, choice.size), old if vessel < kept else new))
        if choice.added_size:
            units.append(Cell(label + size(stage, choice.added_size), new))
    if len(units) > MOST_DRAWN:
        units[MOST_DRAWN - 2 : -1] = [Cell(f"{len(units) - MOST_DRAWN + 1} more", _CENTRED)]
    caption = stage.type.value
    if row.choice.units > 1:
        caption += (
            f"\n{row.choice.units} {'out of' if stage.type is StageType.BATCH else 'in'} phase"
        )
    if choice.vessel_count > choice.units:
        caption += f"\n{choice.vessel_count // choice.units} in phase" + " in each" * (
            choice.units > 1
        )
    if mode is Mode.RETROFIT:
        caption += f"\n{row.action.capitalize()}"
    return _Node(stage.name, units, caption)


def _draw_line(page: Page, nodes: Sequence[_Node], continues: bool) -> None:
    depth = max(len(node.units) for node in nodes)
    top = page.row + 1
    middle = top + (depth - 1) // 2
    for place, node in enumerate(nodes):
        column = 2 * place
        page.widen(column, min(_WIDEST_BOX, max(_BOX_WIDTH, text_width(node.name) / 2 + 4)))
        for row, unit in enumerate(node.units, middle - (len(node.units) - 1) // 2):
            page.put(row, column, unit)
        if node.name:
            page.put(top - 1, column, node.name, _NAME)
            page.put(top + depth, column, node.caption, _CAPTION)
        if continues or place < len(nodes) - 1:
            page.widen(column + 1, _ARROW_WIDTH)
            page.put(middle, column + 1, _ARROW)
    page.sheet.heights |= dict.fromkeys(range(top, top + depth), _UNIT_HEIGHT)
    page.row = top + depth + 2
