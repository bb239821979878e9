"""Splits a sheet into blocks, each with its titles, its header rows and its body."""

from bisect import bisect_left, bisect_right
from collections import Counter
from dataclasses import dataclass, field

from xlbatch.cells import Grid, Value
from xlbatch.inputs.layouts.vocabulary import FIGURE, OPTION, Vocabulary
from xlbatch.inputs.parsing.cell_values import is_figure
from xlbatch.inputs.tables.table import Line, Origin


@dataclass
class Block:
    """One table on a sheet, by the numbers of its rows."""

    titles: list[int]
    headers: list[int]
    body: list[int] = field(default_factory=list)
    key_columns: dict[int, str] = field(default_factory=dict)  # those headed by a key's name


class SheetCells:
    """A sheet's cells, with what they may mean. A merged cell fills all that it covers."""

    def __init__(self, grid: Grid, lines: dict[int, Line], words: Vocabulary) -> None:
        self.name, self.lines, self.words = grid.name, lines, words
        self.rows = sorted(lines)
        self._corners: dict[tuple[int, int], tuple[int, int]] = {}
        columns = sorted(set().union(*lines.values())) if grid.merged else []
        for top, left, bottom, right in grid.merged:
            if left in lines.get(top, {}):
                for row in self.rows[bisect_left(self.rows, top) : bisect_right(self.rows, bottom)]:
                    covered = columns[bisect_left(columns, left) : bisect_right(columns, right)]
                    self._corners |= {(row, column): (top, left) for column in covered}

    def at(self, row: int, column: int) -> Value | None:
        """Returns the value that a cell shows."""
        row, column = self._corners.get((row, column), (row, column))
        return self.lines[row].get(column)

    def origin(self, row: int, column: int) -> Origin:
        """Returns the cell in which that value is typed."""
        return Origin(self.name, *self._corners.get((row, column), (row, column)))

    def is_merged_across(self, row: int, column: int) -> bool:
        """Tells whether a cell is merged with one beside it."""
        corner = self._corners.get((row, column))
        beside = (self._corners.get((row, column + step)) for step in (-1, 1))
        return corner is not None and corner in beside

    def has_figures(self, row: int) -> bool:
        """Tells whether a row holds a figure. A name alone, such as 2027, is a title."""
        first, *others = self.lines[row].values()
        if not others and self.words.meanings(first).keys() - {OPTION}:
            return False
        return any(map(is_figure, (first, *others)))

    def is_after_gap(self, row: int) -> bool:
        """Tells whether the row above is blank."""
        return row - 1 not in self.lines


def find_blocks(cells: SheetCells) -> list[Block]:
    """Returns the sheet's blocks, from top to bottom."""
    blocks: list[Block] = []
    above: list[int] = []
    for at, row in enumerate(cells.rows):
        last = blocks[-1] if blocks else None
        following = cells.rows[at + 1] if at + 1 < len(cells.rows) else None
        if not _is_header(cells, row, following, last):
            (last.body if last else above).append(row)
            continue
        if last and row - last.headers[-1] <= 2 and not any(_says(cells, r) for r in last.body):
            last.headers += [*last.body, row]
            last.body = []
        else:
            titles = _take_titles(cells, last) if last else above
            upper = [titles.pop()] if titles and _is_upper_header(cells, titles[-1], row) else []
            blocks.append(Block(titles, [*upper, row]))
        for column, cell in cells.lines[row].items():
            if keys := cells.words.titled_keys(cell):
                blocks[-1].key_columns[column] = keys[0]
    return blocks


def _says(cells: SheetCells, row: int) -> bool:
    return cells.has_figures(row) or any(map(cells.words.meanings, cells.lines[row].values()))


def _is_header(cells: SheetCells, row: int, following: int | None, last: Block | None) -> bool:
    line, words = cells.lines[row], cells.words
    has_title = any(words.titled_keys(cell) for cell in line.values() if type(cell) is str)
    if last and not has_title:
        keys = last.key_columns.items()
        if any(key in words.meanings(line.get(at)) for at, key in keys) and not cells.is_after_gap(
            row
        ):
            return False
    labels = {at: words.meanings(cell) for at, cell in line.items() if words.is_word(cell)}
    most = max(Counter(role for roles in labels.values() for role in roles).values(), default=0)
    if cells.has_figures(row):
        # A few numbers may be headers too: a year over the total, or a period that is unknown.
        if most > sum(map(is_figure, line.values())) and (most > 2 or has_title):
            return True
        follows_words = cells.is_after_gap(row) or not cells.has_figures(row - 1)
        return (has_title or follows_words or not last) and _names_numbers(cells, row, has_title)
    if most > 1 or (has_title and len(line) > 1):
        return True
    below = {} if following is None else cells.lines[following]
    return any(is_figure(below.get(at)) and not words.meanings(below[at]) for at in labels)


def _names_numbers(cells: SheetCells, row: int, has_title: bool) -> bool:
    """Tells periods named 1, 2 and 3 from a row of figures that happen to be 1, 2 and 3."""
    line, words = cells.lines[row], cells.words
    for role in words.names:
        names = {
            at: found[role].name
            for at in sorted(line)
            if role in (found := words.meanings(line[at]))
        }
        others = sum(is_figure(cell) for at, cell in line.items() if at not in names)
        # Beside a key's own header, one name is enough.
        if len(names) + has_title <= others or len(set(names.values())) + has_title < 2:
            continue
        is_a_row = any(words.meanings(line[at]).keys() - {FIGURE} for at in line if at < min(names))
        if not is_a_row and (role != OPTION or list(names.values())[:2] == ["1", "2"]):
            return True
    return False


def _take_titles(cells: SheetCells, block: Block) -> list[int]:
    """Moves the rows of words at the end of a block's body to the next block."""

    def roles(row: int) -> set[tuple[int, str]]:
        line = cells.lines[row]
        return {(at, role) for at, cell in line.items() for role in cells.words.meanings(cell)}

    with_figures = [row for row in block.body if cells.has_figures(row)]
    usual = set().union(*map(roles, with_figures or block.body[:1]))
    titles: list[int] = []
    while block.body and not cells.has_figures(row := block.body[-1]):
        if roles(row) & usual and not cells.is_after_gap(row):
            break  # a row of the block, whose figures are all blank
        titles.insert(0, block.body.pop())
    return titles


def _is_upper_header(cells: SheetCells, row: int, header: int) -> bool:
    """Tells whether a row heads only some columns, as in Price over some and Notes over others."""
    line, lower = cells.lines[row], cells.lines[header]
    meanings = cells.words.meanings
    is_over_label = any(meanings(line[at]) and meanings(lower.get(at)) for at in line)
    return row == header - 1 and len(line) > 1 and is_over_label
