"""An input sheet's table in long form: a row for each key, and the cell of each value."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from xlbatch.cells import Area, Grid, Value, address
from xlbatch.inputs.parsing.conversion import Conversion, UnitLabel
from xlbatch.inputs.schema.declaration import Column, InputSheet
from xlbatch.inputs.schema.faults import Place

Line = dict[int, Value]  # a sheet row's filled cells, by column
ANY_COLUMN = ""  # in `Row.origins`, the cell that stands for a column that the row lacks


class Origin(NamedTuple):
    """The cell that a value came from, and the units that its headers and titles state."""

    sheet: str
    row: int
    column: int
    labels: tuple[UnitLabel, ...] = ()

    def place(self, column: str = "") -> Place:
        """Returns the cell as the place of a fault in the declared `column`."""
        return Place(self.sheet, address(self.row, self.column), column)


class Region(NamedTuple):
    """A part of a sheet that was read. Rows and columns are the sheet's own, in rising order."""

    sheet: str
    header_rows: list[int]
    data_rows: list[int]
    columns: list[int]
    meaning: str  # what it was read as, in words

    @property
    def area(self) -> Area:
        """The rectangle around it."""
        rows = self.header_rows + self.data_rows
        return Area(min(rows), self.columns[0], max(rows), self.columns[-1])


@dataclass(slots=True, eq=False)
class Row:
    """One row of the long form."""

    number: int
    line: Line  # with the planner's own columns; empty if the table is laid out across
    cells: dict[str, Value]  # the filled ones, by declared column
    after_gap: bool
    origins: dict[str, Origin] = field(default_factory=dict)  # unless simply under its header
    values: dict[str, Any] = field(default_factory=dict)  # of the cells that could be read


@dataclass
class Table:
    """One input table. If its sheet is absent, or has no header, it has no columns."""

    sheet: InputSheet
    name: str  # as the workbook spells it
    grids: dict[str, Grid] = field(default_factory=dict)  # that it was read from, by name
    headers: dict[str, Place] = field(default_factory=dict)  # of the columns that it has
    rows: list[Row] = field(default_factory=list)
    misspelt: dict[str, tuple[Place, str]] = field(default_factory=dict)  # a likely header
    lacking: list[str] = field(default_factory=list)  # required columns that have no header
    unusable: bool = False  # for a fault that is already reported
    blocks: list[Region] = field(default_factory=list)  # the parts that are laid out across
    conversions: dict[tuple[Row, str], Conversion] = field(default_factory=dict)
    # The rest is about a table with a header over each column. If it is `turned`, the headers
    # run down the sheet, and rows here are the sheet's columns.
    turned: bool = False
    header_row: int = 0
    header_height: int = 1
    repeats_header: bool = False
    bottom: int = 0
    positions: dict[str, int] = field(default_factory=dict)
    unit_column: int | None = None  # the position of a column of the planner's that holds units
    labels: dict[str, tuple[UnitLabel, ...]] = field(default_factory=dict)

    def origin_at(self, row: int, position: int, column: str = "") -> Origin:
        """Returns the sheet's cell at a row and position of the table."""
        row, position = (position, row) if self.turned else (row, position)
        return Origin(self.name, row, position, self.labels.get(column, ()))

    def place_at(self, row: int, position: int, column: str = "") -> Place:
        """Returns the place of a fault at a row and position of the table."""
        return self.origin_at(row, position).place(column)

    def origin_of(self, row: Row, column: str) -> Origin:
        """Returns the cell of a row's value. For an absent column, it is the row's first cell."""
        origin = row.origins.get(column) or row.origins.get(ANY_COLUMN)
        if origin:
            return origin
        position = self.positions.get(column)
        position = min(self.positions.values()) if position is None else position
        return self.origin_at(row.number, position, column)

    def place_of(self, row: Row, column: str) -> Place:
        """Returns the place of a fault in a row's value."""
        return self.origin_of(row, column).place(column)

    def has_cell_for(self, row: Row, column: str) -> bool:
        """Tells whether the sheet has a cell for this value, even a blank one."""
        return column in row.origins or (bool(row.line) and column in self.positions)

    def mention(self, row: Row, column: str) -> str:
        """Says where a row stands, for a message: "row 5", or "C5" in another layout."""
        if row.line and not self.turned:
            return f"row {row.number + 1}"
        return str(self.place_of(row, column).cell)

    def header_of(self, column: str) -> Place:
        """Returns a column's header, or the table's first header if it lacks that column."""
        first = next(iter(self.headers.values()), Place(self.name, None))
        return self.headers.get(column, first)._replace(column=column)

    def has_key(self, key: Column) -> bool:
        """Tells whether a key is in use. An optional one that is wholly blank is not."""
        return key.name in self.headers and (
            key.required or any(key.name in row.cells for row in self.rows)
        )

    def add_column(self, column: str, position: int) -> None:
        """Records that a declared column stands at this position."""
        self.positions[column] = position
        self.headers[column] = self.place_at(self.header_row, position, column)

    @property
    def next_free_place(self) -> Place:
        """Where a further row would go."""
        if self.positions:
            return self.place_at(self.bottom + 1, min(self.positions.values()))
        if self.blocks:
            last = self.blocks[-1]
            return Place(last.sheet, address(last.area.bottom + 1, last.area.left))
        return Place(self.name, None)

    @property
    def regions(self) -> list[Region]:
        """All the parts of sheets that the table was read from."""
        if not self.positions:
            return self.blocks
        headers = list(range(self.header_row - self.header_height + 1, self.header_row + 1))
        rows = sorted({row.number for row in self.rows if row.line})
        columns = sorted(self.positions.values())
        meaning = ", ".join(sorted(self.positions, key=self.positions.__getitem__))
        own = Region(self.name, headers, rows, columns, meaning)
        if self.turned:
            own = Region(self.name, columns[:1], columns[1:], headers + rows, f"{meaning}, across")
        return [own, *self.blocks]
