"""Works out what the titles of a block, and the labels of each row, say about its figures."""

import math
from dataclasses import dataclass, field

from xlbatch.cells import Value
from xlbatch.inputs.layouts.block_columns import UNIT, Panel, Tag
from xlbatch.inputs.layouts.blocks import Block, SheetCells
from xlbatch.inputs.layouts.repeated_keys import repeats
from xlbatch.inputs.layouts.vocabulary import FIGURE, OPTION, split_unit
from xlbatch.inputs.parsing.cell_values import is_figure
from xlbatch.inputs.parsing.unit_labels import is_unit, names_an_amount
from xlbatch.inputs.schema.faults import FaultLog
from xlbatch.inputs.schema.spelling import spelling_of
from xlbatch.inputs.tables.headers import heads_units
from xlbatch.inputs.tables.totals_and_notes import UNLABELLED_SUM, total_of
from xlbatch.inputs.tables.zero_rows import is_zero, warn_of_zero_rows


@dataclass
class Titles:
    """What the lines above a block say about all of it."""

    tags: dict[str, Tag] = field(default_factory=dict)  # by role
    units: list[Tag] = field(default_factory=list)  # in a title that names no figure
    notes: list[Tag] = field(default_factory=list)  # other mentions of a unit
    unknown: Tag | None = None  # the nearest title that names nothing


@dataclass
class BodyRow:
    """One row of figures, with its labels by role."""

    number: int
    tags: dict[str, Tag]
    units: list[Tag]


def read_titles(cells: SheetCells, block: Block, panel: Panel, by_period: bool) -> Titles:
    """Reads the rows above the header, and its corner. Periods count only with `by_period`."""
    words, titles = cells.words, Titles()
    corner = [(block.headers[-1], at) for at in panel.labels.values()]
    above = [(row, at) for row in block.titles for at in sorted(cells.lines[row])]
    for row, at in above + corner:
        value = cells.at(row, at)
        if value is None:
            continue
        tag, meanings = Tag(cells.origin(row, at), value), words.meanings(value)
        free = [role for role in meanings if role not in panel.labels and role != OPTION]
        role = FIGURE if FIGURE in free else next(iter(free), "")
        if role and (role != "Period" or by_period):
            titles.tags[role] = tag._replace(meaning=meanings[role])
            titles.notes += titles.units  # they were in the sheet's title, not in the block's
            titles.unknown, titles.units = None, []
        elif isinstance(value, str) and not meanings:
            text, unit = split_unit(value)
            if unit and not words.titled_keys(unit) and not heads_units(value):  # "Month"
                titles.units = [tag._replace(value=unit)]
            elif names_an_amount(value):
                titles.notes.append(tag)
            if text and row in block.titles and not words.titled_keys(value):
                titles.unknown = tag
    return titles


def read_body(cells: SheetCells, block: Block, panel: Panel, log: FaultLog) -> list[BodyRow]:
    """Returns the rows of figures. A row of units is added to the panel's columns instead."""
    labels = {role: at for role, at in panel.labels.items() if role != UNIT}
    wanted = [at for at, heads in panel.columns.items() if heads.is_labelled and not heads.unknown]
    wanted = wanted or list(panel.columns)
    rows: list[BodyRow] = []
    sections: dict[str, Tag] = {}
    zeros, in_total = [], ""
    for number in block.body:
        tags = {role: _tag(cells, number, at, role) for role, at in labels.items()}
        figures = {at: cell for at in wanted if (cell := cells.at(number, at)) is not None}
        is_named = any(tag.meaning for tag in tags.values())
        if not is_named and not rows and _is_units_row(figures):
            for at, text in figures.items():
                panel.columns[at].units.append(Tag(cells.origin(number, at), text))
            continue
        if not any(map(is_figure, figures.values())):
            sections |= _section_titles(cells, number, labels, FIGURE in sections, is_named)
            if not is_named:
                continue
        typed = [tag.value for tag in tags.values() if tag.value is not None]
        if typed and not is_named and all(map(is_zero, [*typed, *figures.values()])):
            zeros.append(next(iter(tags.values())).origin.place())
            continue
        if in_total and tags[in_total].value is None:
            continue
        in_total = _total_role(cells, tags)
        if in_total:
            in_total = in_total if len(typed) > 1 else ""  # a Total may head a group of its own
            continue
        unit = cells.at(number, panel.labels[UNIT]) if UNIT in panel.labels else None
        beside = [] if unit is None else [Tag(cells.origin(number, panel.labels[UNIT]), unit)]
        rows.append(BodyRow(number, sections | tags, beside))
    if zeros:
        warn_of_zero_rows(zeros[0], len(zeros), log)
    if labels and _is_unlabelled_sum(cells, rows, labels, wanted):
        log.remark(rows.pop().tags[next(iter(labels))].origin.place(), UNLABELLED_SUM)
    spelt = {role: [spelling_of(row.tags[role].value) for row in rows] for role in labels}
    for role, at, source in repeats(spelt, cells.words.names):
        rows[at].tags[role] = rows[source].tags[role]
    return rows


def _tag(cells: SheetCells, row: int, column: int, role: str) -> Tag:
    value = cells.at(row, column)
    return Tag(cells.origin(row, column), value, cells.words.meanings(value).get(role))


def _is_units_row(figures: dict[int, Value]) -> bool:
    units = [cell for cell in figures.values() if cell not in ("-", "–")]
    return bool(units) and all(type(c) is str and is_unit(c) and not is_figure(c) for c in units)


def _section_titles(
    cells: SheetCells, row: int, labels: dict[str, int], has_sections: bool, is_named: bool
) -> dict[str, Tag]:
    """Reads a row that has no figures as the title of the rows below it."""
    found: dict[str, Tag] = {}
    for at, value in cells.lines[row].items():
        meanings, tag = cells.words.meanings(value), Tag(cells.origin(row, at), value)
        if not any(labels.get(role) == at for role in meanings):
            free = (role for role in meanings if role not in labels and role != OPTION)
            found |= {role: tag._replace(meaning=meanings[role]) for role in free}
    if found or is_named or FIGURE in labels or not (has_sections or cells.is_after_gap(row)):
        return found
    at = min(cells.lines[row])
    return {FIGURE: Tag(cells.origin(row, at), cells.lines[row][at])}  # the planner's own section


def _total_role(cells: SheetCells, tags: dict[str, Tag]) -> str:
    """Returns the role of the label that makes a row a total, or ""."""
    is_partial = any(tag.value is None for tag in tags.values())
    for role, tag in tags.items():
        subject = total_of(tag.value) if isinstance(tag.value, str) and not tag.meaning else None
        if subject == "" or (
            subject and role != FIGURE and (is_partial or cells.words.meanings(subject))
        ):
            return role
    return ""


def _is_unlabelled_sum(
    cells: SheetCells, rows: list[BodyRow], labels: dict[str, int], columns: list[int]
) -> bool:
    if len(rows) < 3 or any(rows[-1].tags[role].value is not None for role in labels):
        return False
    for at in columns:
        *terms, total = (cells.at(row.number, at) for row in rows)
        numbers = [term for term in terms if isinstance(term, float)]
        if total is not None and not (
            isinstance(total, float) and math.isclose(sum(numbers), total)
        ):
            return False
    return True
