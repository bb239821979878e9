"""Fills in the keys that a pivot table shows only once for each group of rows."""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from itertools import pairwise

from xlbatch.inputs.layouts.vocabulary import FIGURE, Spellings
from xlbatch.inputs.schema.spelling import spelling_of
from xlbatch.inputs.tables.table import Row, Table
from xlbatch.inputs.tables.totals_and_notes import total_of

Labels = dict[str, list[str]]  # by role: each row's folded label, or "" where it is blank


def repeat_blank_keys(table: Table, spellings: Spellings) -> None:
    """Fills in a long table's blank keys, if it is laid out as a pivot table."""
    keys = [key.name for key in table.sheet.keys if key.name in table.positions]
    blank = [key for key in keys if any(key not in row.cells for row in table.rows)]
    keys = [key for key in keys if key not in blank or table.has_key(table.sheet[key])]
    if not set(blank) & set(keys):
        return
    rows = [row for row in table.rows if row.line and not _is_a_total(row, keys, spellings)]
    labels = {key: [spelling_of(row.cells.get(key)) for row in rows] for key in keys}
    # In outline form, a group's key has a row to itself.
    outline = {
        at for at, row in enumerate(rows) if len(row.cells) == 1 and row.cells.keys() <= set(blank)
    }
    used = set()
    for key, at, source in repeats(labels, spellings, outline):
        rows[at].cells[key] = rows[source].cells[key]
        rows[at].origins[key] = table.origin_of(rows[source], key)
        used.add(source)
    headings = {rows[at] for at in outline & used}
    table.rows = [row for row in table.rows if row not in headings]


def _is_a_total(row: Row, keys: list[str], spellings: Spellings) -> bool:
    cells = ((key, row.cells.get(key)) for key in keys)
    return any(
        isinstance(cell, str)
        and spelling_of(cell) not in spellings.get(key, ())
        and total_of(cell) is not None
        for key, cell in cells
    )


def repeats(
    labels: Labels, spellings: Spellings, outline: set[int] | None = None
) -> Iterator[tuple[str, int, int]]:
    """Yields each blank that repeats a label above it: its role, its row, and that label's row.

    Every group must have the same inner keys. The figures of the groups may differ.
    """
    outline = outline or set()
    count = len(next(iter(labels.values()), []))
    rows = [at for at in range(count) if at not in outline]
    blanks = {role: sum(not column[at] for at in rows) for role, column in labels.items()}
    filled = {role: list(column) for role, column in labels.items()}
    for role in sorted(labels, key=blanks.__getitem__):
        inner = [other for other in labels if blanks[other] < blanks[role]]
        starts = [at for at, label in enumerate(labels[role]) if label]
        if not inner or not starts or any(at < starts[0] for at in rows[:1]):
            continue
        groups = [
            [at for at in range(start, end) if at not in outline]
            for start, end in pairwise([*starts, count])
        ]
        outer = [other for other in labels if other not in inner]
        heads = [[labels[other][at] for other in outer] for at in starts]
        keys = [] if role == FIGURE else [other for other in inner if other != FIGURE]
        names = [{tuple(filled[key][at] for key in keys) for at in group} for group in groups]
        is_split = any(one == other for one, other in pairwise(heads))
        has_twins = role == FIGURE and any(
            len({tuple(filled[key][at] for key in inner) for at in group}) < len(group)
            for group in groups
        )
        if has_twins or (is_split and not keys) or not _are_alike(names, keys, spellings):
            continue
        for start, group in zip(starts, groups, strict=True):
            for at in group:
                if at != start:
                    filled[role][at] = labels[role][start]
                    yield role, at, start


def _are_alike(
    groups: Sequence[set[tuple[str, ...]]], keys: list[str], spellings: Spellings
) -> bool:
    """Compares the groups' inner keys. A misspelt name is a fault of its own, and is let pass."""

    def is_listed(names: tuple[Hashable, ...]) -> bool:
        pairs = zip(keys, names, strict=True)
        return all(key not in spellings or name in spellings[key] for key, name in pairs)

    listed = [frozenset(filter(is_listed, group)) for group in groups]
    usual = max(Counter(listed).most_common(), key=lambda pair: len(pair[0]))[0]
    return all(
        len(group) == len(groups[0]) and names <= usual
        for group, names in zip(groups, listed, strict=True)
    )
