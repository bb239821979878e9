"""Keeps track of the figures that are the planner's own, on a sheet that is laid out across."""

from xlbatch.inputs.layouts.block_columns import Heads, Panel, Tag
from xlbatch.inputs.layouts.block_rows import BodyRow, Titles
from xlbatch.inputs.layouts.blocks import Block, SheetCells
from xlbatch.inputs.layouts.vocabulary import FIGURE, OPTION, is_total
from xlbatch.inputs.schema.faults import FaultLog
from xlbatch.inputs.schema.spelling import shown, spelling_of
from xlbatch.inputs.tables.table import Origin, Table
from xlbatch.inputs.tables.totals_and_notes import total_of
from xlbatch.inputs.tables.unread import holds_figures, list_unread, note_misspelling


class OwnFigures:
    """The labels of the columns, rows and blocks that are not read."""

    def __init__(self, cells: SheetCells, table: Table, log: FaultLog) -> None:
        self._cells, self._table, self._log = cells, table, log
        self._labels: dict[object, tuple[Tag, str]] = {}  # each with its warning, if any

    def add(self, label: Tag, warn: bool = False, key: str = "") -> None:
        """Lists the figures under a label as unread. `key` is what the labels beside it name."""
        warning = ""
        if key:
            warning = (
                f"{shown(label.value or '')} is not on the {key}s sheet, so its figures are not "
                f"read. If it is a {key.lower()}, add it there."
            )
        elif warn:
            warning = (
                f"The figures of {shown(label.value or '')} are taken as your own, and are not "
                "read. If they are inputs, label them with the name of their column."
            )
        self._labels.setdefault(spelling_of(label.value) or label.origin, (label, warning))

    def add_cell(self, figure: Tag | None, titles: Titles, heads: Heads, cell: Origin) -> None:
        """Accounts for a cell that lacks a key, or whose figure is unknown."""
        if figure and figure.value is None:
            names = (column.name for column in self._cells.words.figures)
            self._log.refuse(
                figure.origin.place(),
                f"This row does not say what its figures are. Type a name such as {next(names)}.",
            )
        elif label := figure or titles.unknown or next(iter(heads.tags.values()), None):
            is_a_line = figure is not None and figure.origin.row == cell.row and not figure.meaning
            self.add(label, warn=not is_a_line and label is not titles.unknown)

    def split_columns(
        self, block: Block, panel: Panel, rows: list[BodyRow], takes_any: bool
    ) -> dict[int, Heads]:
        """Returns a panel's columns of inputs, and lists its other columns of figures.

        With `takes_any`, the only column of figures is read whatever its header.
        """
        cells = self._cells
        read = {at: h for at, h in panel.columns.items() if h.is_labelled and not h.unknown}
        others = {
            at: heads
            for at, heads in panel.columns.items()
            if at not in read and holds_figures(cells.at(row.number, at) for row in rows)
        }
        if takes_any and not read and len(others) == 1:
            [(at, heads)] = others.items()
            if not heads.unknown and isinstance(cells.at(block.headers[-1], at), str | None):
                return {at: Heads(units=heads.units)}
        for at, heads in others.items():
            head = cells.at(block.headers[-1], at)
            label = heads.unknown or Tag(cells.origin(block.headers[-1], at), head)
            is_sum = is_total(label.value) or total_of(str(label.value)) is not None
            is_name = heads.unknown_role not in (FIGURE, OPTION, "Period") and not is_sum
            self.add(label, key=heads.unknown_role if is_name and heads.unknown else "")
        return read

    def report(self) -> None:
        """Lists all that is unread, once the table's columns are known."""
        for label, warning in self._labels.values():
            place = label.origin.place()
            list_unread(self._table, label.value, place, self._log)
            known = len(self._table.misspelt)
            note_misspelling(self._table, label.value, place, self._log)
            if warning and len(self._table.misspelt) == known:
                self._log.warn(place, warning)
