"""The Summary's lower half: what changed, a small flowsheet, and links to the other sheets."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from xlbatch.analysis.explain.explanation import Analysis
from xlbatch.analysis.wording import equipment, figure, listed, money
from xlbatch.plant.problem import Mode
from xlbatch.plant.solution import Status
from xlbatch.report.changes import Changes
from xlbatch.report.solve.flowsheet import box_style
from xlbatch.sheets import theme
from xlbatch.sheets.layout import Link, Style
from xlbatch.sheets.page_builder import Page

_WIDE_COLUMNS = (0, 1, 3, 4, 6, 7)  # of the three tables above; two narrow ones lie between them
_LEAST_WIDTH, _BOX_HEIGHT, _GAP_HEIGHT = 16, 36, 8
_MOST_STAGES, _MOST_CHANGES, _LONGEST_CHANGE = 18, 5, 200
_LINK = Style(color=theme.BLUE, align="left")


def list_changes(page: Page, changes: Changes) -> None:
    """Adds how the profit, the design and the inputs differ from those of the last solve."""
    page.heading("Since the last solve")
    page.remark("Profit", profit_change(changes))
    if changes.design is not None:
        stages = (f"{stage}: {before} → {after}" for stage, before, after in changes.design)
        page.remark("Design", _some(list(stages)))
    if changes.inputs is None:
        page.remark("Inputs", "The last solve did not keep its inputs, so they are not compared.")
    else:
        lines = [
            f"{sheet}: {what}: {how.replace(' -> ', ' → ')}" for sheet, what, how in changes.inputs
        ]
        page.remark("Inputs", _some(lines))
    page.row += 1


def profit_change(changes: Changes) -> str:
    """Says how the profit differs from that of the last solve."""
    (_, was, old_currency), (_, now, currency) = ends = changes.before, changes.after
    before, after = (
        "no plan" if end.profit is None else money(end.profit, end.currency, 5) for end in ends
    )
    if before == after:
        return f"The same: {after}."
    text = f"From {before} to {after}"
    if was is not None and now is not None and old_currency == currency:
        text += f": {'up' if now > was else 'down'} {money(abs(now - was), currency)}"
        text += f" ({figure(100 * abs(now / was - 1), 2)}%)" if was else ""
    is_unproved = any(end.status is Status.FEASIBLE for end in ends)
    return f"{text}." + " Part of that may be because a solve ended with a gap." * is_unproved


def _some(lines: Sequence[str]) -> str:
    shown = [
        line if len(line) <= _LONGEST_CHANGE else f"{line[:_LONGEST_CHANGE]}…" for line in lines
    ]
    if len(shown) > _MOST_CHANGES + 1:
        shown[_MOST_CHANGES:] = [f"and {len(lines) - _MOST_CHANGES:,} more; --json lists them all"]
    return "\n".join(shown) or "The same."


def draw_small_flowsheet(page: Page, analysis: Analysis) -> None:
    """Adds a box for each stage that is built, in process order. The Design sheet has each unit."""
    problem = analysis.problem
    pairs = zip(problem.stages, analysis.purchases, strict=True)
    built = [(stage, row) for stage, row in pairs if row.choice.is_built]
    is_retrofit = problem.settings.mode is Mode.RETROFIT
    page.heading("Flowsheet")
    key = "Blue is a batch stage, green a semicontinuous one, and amber a tank."
    key += " Dark boxes have new equipment." * is_retrofit
    if rest := [stage.name for stage, _ in built[_MOST_STAGES:]]:
        key += f" It goes on with {listed(rest, 2)}: see Design."
    page.note(key)
    for start in range(0, min(len(built), _MOST_STAGES), len(_WIDE_COLUMNS)):
        for column, (stage, row) in zip(_WIDE_COLUMNS, built[start:], strict=False):
            arrow = "" if stage is built[-1][0] else " →"
            style = box_style(stage, is_new=row.units_bought > 0 or not is_retrofit)
            text = f"{stage.name}{arrow}\n{equipment(stage, row.choice)}"
            page.put(page.row, column, text, replace(style, size=10))
            page.widen(column, _LEAST_WIDTH)
        page.sheet.heights |= {page.row: _BOX_HEIGHT, page.row + 1: _GAP_HEIGHT}
        page.row += 2


def list_links(page: Page, groups: Mapping[str, Sequence[str]]) -> None:
    """Adds a labelled row of links, or two, for each group of sheets."""
    columns = _WIDE_COLUMNS[1:]
    page.heading("The other sheets")
    for label, names in groups.items():
        page.put(page.row, 0, label, Style(bold=True, color=theme.NAVY))
        for start in range(0, len(names), len(columns)):
            for column, name in zip(columns, names[start:], strict=False):
                page.put(page.row, column, Link(name, name), _LINK)
                page.widen(column, _LEAST_WIDTH)
            page.row += 1
