"""Lists a sheet's cells for figures, each with the labels and units that apply to it."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass

from xlbatch.inputs.layouts.block_columns import Heads, Panel, Tag, find_panels
from xlbatch.inputs.layouts.block_rows import BodyRow, Titles, read_body, read_titles
from xlbatch.inputs.layouts.blocks import Block, SheetCells, find_blocks
from xlbatch.inputs.layouts.own_figures import OwnFigures
from xlbatch.inputs.layouts.vocabulary import FIGURE, Meaning
from xlbatch.inputs.parsing.conversion import Source, UnitLabel
from xlbatch.inputs.schema.columns import ALL, SIZES
from xlbatch.inputs.schema.faults import FaultLog
from xlbatch.inputs.schema.spelling import spelling_of
from xlbatch.inputs.tables.table import Origin


@dataclass(slots=True)
class Entry:
    """One cell for a figure. It may be blank."""

    figure: Meaning
    key: tuple[Hashable, ...]  # equal for the entries of one row of the long form
    tags: dict[str, Tag]  # by role
    origin: Origin  # the corner, if the cell is merged
    row: int
    column: int


@dataclass
class Part:
    """The entries of one panel of one block."""

    block: Block
    panel: Panel
    titles: Titles
    entries: list[Entry]


def find_parts(
    cells: SheetCells, implied: Meaning | None, is_named: bool, own: OwnFigures, log: FaultLog
) -> list[Part]:
    """Returns the parts that hold inputs, and tells `own` of all other figures.

    `implied` is the figure of the cells that have no label for one. A sheet that `is_named` for
    that figure holds no other.
    """
    blocks = find_blocks(cells)
    # Over only one block, a period may be no more than the year of the whole budget.
    by_period = sum(_has_period_title(cells, block) for block in blocks) > 1
    parts: list[Part] = []
    outer = Titles()
    for block in blocks:
        for panel in find_panels(cells, block):
            titles = read_titles(cells, block, panel, by_period)
            if not titles.unknown:  # a title holds over the blocks below it, until the next
                titles.units = titles.units or ([] if titles.tags else outer.units)
                titles.tags = outer.tags | titles.tags
            titles.notes = list(dict.fromkeys(outer.notes + titles.notes))
            outer = titles
            rows = read_body(cells, block, panel, log)
            knows_figure = is_named or FIGURE in titles.tags or FIGURE in panel.labels
            part = Part(block, panel, titles, [])
            columns = own.split_columns(block, panel, rows, takes_any=knows_figure)
            part.entries = list(_entries(cells, part, rows, columns, implied, is_named, own))
            if titles.unknown and FIGURE not in titles.tags and _repeats_earlier(part, parts):
                own.add(titles.unknown, warn=True)
            else:
                parts.append(part)
    return _without_rivals(parts, own)


def _has_period_title(cells: SheetCells, block: Block) -> bool:
    titles = (cell for row in block.titles for cell in cells.lines[row].values())
    return any("Period" in cells.words.meanings(cell) for cell in titles)


def _entries(
    cells: SheetCells,
    part: Part,
    rows: list[BodyRow],
    columns: dict[int, Heads],
    implied: Meaning | None,
    is_named: bool,
    own: OwnFigures,
) -> Iterator[Entry]:
    titles, keys = part.titles, cells.words.keys
    needed = {key.name for key in keys if key.required}
    heads_figures = any(FIGURE in heads.tags for heads in columns.values())
    # Over several figures, "Sales plan (t)" does not say which of them are in tonnes.
    is_mixed = not implied and (heads_figures or FIGURE in part.panel.labels)
    notes = titles.notes + (titles.units if is_mixed else [])
    general = tuple(UnitLabel(str(n.value), Source.NOTE, n.origin.place()) for n in notes)
    if implied and implied.unit:
        general += (UnitLabel(implied.unit, Source.HEADER),)
    general += _unit_labels({}, [] if is_mixed else titles.units)
    column_units = {at: _unit_labels(heads.tags, heads.units) for at, heads in columns.items()}
    for row in rows:
        row_tags = titles.tags | row.tags
        row_units = _unit_labels(row_tags, row.units)
        for at, heads in columns.items():
            tags, origin = row_tags | heads.tags, cells.origin(row.number, at)
            label = tags.get(FIGURE)
            if label and label.value is None and cells.words.sheet is SIZES:
                label = None  # it stands only beside the first of the sizes
            figure = label.meaning if label else implied
            if is_named and figure and implied and figure.name != implied.name:
                figure = None
            is_labelled_twice = not heads.tags.keys().isdisjoint(part.panel.labels)
            if figure and needed <= tags.keys() and not is_labelled_twice:
                key = tuple(_identity(tags.get(key.name)) for key in keys)
                origin = origin._replace(labels=general + row_units + column_units[at])
                yield Entry(figure, key, tags, origin, row.number, at)
            elif cells.at(row.number, at) is not None:
                own.add_cell(label, titles, heads, origin)


def _unit_labels(tags: dict[str, Tag], units: list[Tag]) -> tuple[UnitLabel, ...]:
    """Returns the units that follow the names in `tags`, and those that stand alone."""
    texts = [(tag.meaning.unit, tag.origin) for tag in tags.values() if tag.meaning]
    texts += [(str(tag.value), tag.origin) for tag in units]
    return tuple(UnitLabel(text, Source.HEADER, origin.place()) for text, origin in texts if text)


def _identity(tag: Tag | None) -> Hashable:
    """Only Period can be absent. A blank key is like no other."""
    if tag is None:
        return ALL
    return tag.meaning.name if tag.meaning else spelling_of(tag.value) or tag.origin


def _repeats_earlier(part: Part, earlier: list[Part]) -> bool:
    seen = {(entry.key, entry.figure.name) for other in earlier for entry in other.entries}
    return any((entry.key, entry.figure.name) in seen for entry in part.entries)


def _without_rivals(parts: list[Part], own: OwnFigures) -> list[Part]:
    """Leaves out a figure such as "Price (last year)" where there is a plain Price."""
    best: dict[str, int] = {}
    for figure in {entry.figure for part in parts for entry in part.entries}:
        best[figure.name] = min(figure.rank, best.get(figure.name, figure.rank))
    for part in parts:
        for entry in part.entries:
            if entry.figure.rank > best[entry.figure.name]:
                own.add(entry.tags[FIGURE], warn=True)
        part.entries = [e for e in part.entries if e.figure.rank == best[e.figure.name]]
    return [part for part in parts if part.entries]
