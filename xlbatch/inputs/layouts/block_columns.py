"""Works out what each column of a block holds: the rows' labels, or figures under some labels."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from xlbatch.cells import Value
from xlbatch.inputs.layouts.blocks import Block, SheetCells
from xlbatch.inputs.layouts.vocabulary import FIGURE, OPTION, Meaning, is_total
from xlbatch.inputs.parsing.cell_values import is_figure
from xlbatch.inputs.parsing.unit_labels import is_unit
from xlbatch.inputs.schema.columns import SIZES
from xlbatch.inputs.tables.table import Origin

UNIT = "unit"  # the role of a column of units


class Tag(NamedTuple):
    """A label that applies to some figures. It has no meaning if it is blank or unknown."""

    origin: Origin
    value: Value | None
    meaning: Meaning | None = None


@dataclass
class Heads:
    """What the header rows say about one column."""

    tags: dict[str, Tag] = field(default_factory=dict)  # by role
    units: list[Tag] = field(default_factory=list)
    unknown: Tag | None = None  # a header that makes the column the planner's own
    unknown_role: str = ""  # the role of the headers beside that one
    is_labelled: bool = False  # by a header of its own, and not only by one that holds over it


@dataclass
class Panel:
    """Some columns of figures, and the columns that label their rows. Most blocks are one panel."""

    labels: dict[str, int]  # the columns of row labels, by role
    columns: dict[int, Heads] = field(default_factory=dict)


def find_panels(cells: SheetCells, block: Block) -> list[Panel]:
    """Returns a block's panels, from left to right."""
    rows = [row for row in block.body if cells.has_figures(row)] or block.body
    columns = sorted(set().union(*(cells.lines[row] for row in block.headers + block.body)))
    candidates = _label_columns(cells, block, rows, columns)
    roles = {at: _titled_role(cells, block, at, counts) for at, counts in candidates.items()}
    taken = set(roles.values())
    row_roles = {}
    for row in block.headers:
        heads = [cell for at, cell in cells.lines[row].items() if at not in candidates]
        counts = Counter(role for cell in heads for role in cells.words.meanings(cell))
        row_roles[row] = _commonest(counts, taken) or _commonest(counts, set(roles.values()))
        if row == block.headers[-1] and not row_roles[row]:
            row_roles[row] = _role_of_unknown_names(cells, heads, taken)
        taken.add(row_roles[row])
    titled = set(roles.values())
    for at in sorted(candidates, key=lambda at: -max(candidates[at].values(), default=0)):
        used = {role for other, role in roles.items() if _are_adjacent(at, other, candidates)}
        roles[at] = roles[at] or _commonest(candidates[at], set(row_roles.values()) | used)
    others = [at for at in columns if at not in candidates]
    heads_by_column = _column_heads(cells, row_roles, columns, others, titled)

    panels = [Panel({})]
    for at in columns:
        if at not in candidates:
            panels[-1].columns[at] = heads_by_column[at]
        elif role := roles[at]:
            is_in_use = any(heads.is_labelled for heads in panels[-1].columns.values())
            if is_in_use and role in panels[-1].labels:
                panels.append(Panel(dict(panels[-1].labels)))
            # After the figures, a column of periods with another header is the planner's own.
            if role != "Period" or not is_in_use or role in titled or role in panels[-1].labels:
                panels[-1].labels[role] = at
    return panels


def _role_of_unknown_names(cells: SheetCells, heads: list[Value], taken: set[str]) -> str:
    """Finds the key of a header whose names are all misspelt, as January and February may be."""
    words = cells.words
    for key in (key.name for key in words.keys if key.name not in taken):
        named = [head for head in heads if key == "Period" or isinstance(head, str)]
        if 2 * sum(words.looks_like_name(head, key, set()) for head in named) > len(heads):
            return key
    return ""


def _are_adjacent(one: int, other: int, candidates: dict[int, Counter[str]]) -> bool:
    """Tells whether there are only columns of labels between two of them."""
    return all(at in candidates for at in range(min(one, other), max(one, other)))


def _commonest(counts: Counter[str], taken: set[str]) -> str:
    return next((role for role, _ in counts.most_common() if role not in taken), "")


def _label_columns(
    cells: SheetCells, block: Block, rows: list[int], columns: list[int]
) -> dict[int, Counter[str]]:
    """Returns the columns that may label the rows, with a count of their cells by role."""
    words, found = cells.words, {}
    is_past_labels = False
    for at in columns:
        filled = [cell for row in rows if (cell := cells.at(row, at)) is not None]
        head = cells.at(block.headers[-1], at)
        is_titled = any(words.titled_keys(cells.at(row, at)) for row in block.headers)
        counts = Counter(role for cell in filled for role in words.meanings(cell) if role != OPTION)
        most, figures = max(counts.values(), default=0), sum(map(is_figure, filled))
        if figures == len(filled):  # names that are numbers, or else figures
            is_corner = at == columns[0] and words.meanings(head).keys() == {FIGURE}
            is_free = not is_past_labels and (head is None or is_corner)
            is_a_sum = is_past_labels and is_total(head)
            is_label = 2 * most > figures and (is_free or (is_titled and not is_a_sum))
        elif not counts and not figures and all(is_unit(str(c)) or c == "-" for c in filled):
            counts, is_label = Counter([UNIT]), not words.meanings(head)
        else:
            unnamed = sum(is_figure(cell) and not words.meanings(cell) for cell in filled)
            # Among or after the figures, a few names may be no more than comments.
            is_dense = not is_past_labels or 2 * most > len(rows)
            is_label = (most > unnamed and (is_dense or is_titled)) or (is_titled and not figures)
        if is_label:
            found[at] = counts
        else:
            is_past_labels |= bool(words.meanings(head)) and bool(figures)
    return found


def _titled_role(cells: SheetCells, block: Block, at: int, counts: Counter[str]) -> str:
    """Returns the key that a column's header names, unless its cells are clearly of another."""
    keys = [key for row in block.headers for key in cells.words.titled_keys(cells.at(row, at))]
    most = max(counts.values(), default=0)
    return next((key for key in reversed(keys) if 2 * counts[key] >= most), "")


def _column_heads(
    cells: SheetCells,
    row_roles: dict[int, str],
    columns: list[int],
    wanted: list[int],
    taken: set[str],
) -> dict[int, Heads]:
    """Reads the header rows from the top down. An upper header holds until the next one."""
    words = cells.words
    heads = {at: Heads() for at in wanted}
    lowest = max((row for row, role in row_roles.items() if role), default=max(row_roles))
    for row, role in row_roles.items():
        meanings = (words.meanings(cell).get(role) for cell in cells.lines[row].values())
        present = {meaning.name for meaning in meanings if meaning}
        held: Tag | None = None
        for at in columns:
            own = cells.at(row, at)
            tag = held if own is None else Tag(cells.origin(row, at), own)
            if own is not None:
                is_corner = at not in heads and not words.meanings(own)
                holds = row < lowest or _heads_all_sizes(cells, own)
                is_bounded = is_corner or cells.is_merged_across(row, at)
                held = tag if holds and not is_bounded else None
            if tag and at in heads:
                _apply(cells, heads[at], tag, role, taken, present)
                is_its_own = own is not None and not cells.is_merged_across(row, at)
                heads[at].is_labelled |= bool(heads[at].tags) and (
                    row == lowest or (is_its_own and row < lowest and bool(words.meanings(own)))
                )
    return heads


def _heads_all_sizes(cells: SheetCells, head: Value) -> bool:
    """Tells whether a header is "Sizes", which holds along the row even if it is not merged."""
    figure = cells.words.meanings(head).get(FIGURE)
    return cells.words.sheet is SIZES and figure is not None and not figure.option


def _apply(
    cells: SheetCells, heads: Heads, tag: Tag, role: str, taken: set[str], present: set[str]
) -> None:
    """Adds one header to a column's. `role` is that of the header's row, which has `present`."""
    words, value = cells.words, tag.value
    meanings = words.meanings(value)
    found = role if role in meanings else next((r for r in meanings if r not in taken), "")
    if found and (found == role or not is_figure(value)):
        heads.tags[found] = tag._replace(meaning=meanings[found])
        if heads.unknown_role == found:
            heads.unknown = None
    elif not role and isinstance(value, str) and is_unit(value) and not is_figure(value):
        heads.units.append(tag)
    elif (
        value is not None
        and role not in ("", FIGURE, OPTION)
        and words.looks_like_name(value, role, present)
    ):
        heads.tags[role] = tag  # to be refused, as in the long form
    elif role:
        heads.unknown, heads.unknown_role = tag, role
