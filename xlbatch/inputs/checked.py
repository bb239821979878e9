"""A workbook's checked inputs, with the way back from each figure to its cell."""

from dataclasses import dataclass, field
from functools import cached_property

from xlbatch.cells import Area, Grid
from xlbatch.errors import Fault, InputError
from xlbatch.inputs.arrays.building import Sheets
from xlbatch.inputs.arrays.names import Names
from xlbatch.inputs.measures.converting import Converter
from xlbatch.inputs.parsing.units import Units
from xlbatch.inputs.scenarios import build_scenarios
from xlbatch.inputs.schema.columns import SCENARIOS, SIZES, SWEEPS
from xlbatch.inputs.schema.faults import FaultLog, Unread
from xlbatch.inputs.sweeps import Sweep, SweepSheet
from xlbatch.inputs.tables.table import Region, Row, Table
from xlbatch.plant.problem import Problem, Scenario

ANSWER_SHEET = "xlbatch answer"


@dataclass(frozen=True, eq=False)
class Inputs:
    """The problem, and what was noticed while it was read."""

    problem: Problem
    warnings: tuple[Fault, ...]
    profit_warnings: tuple[Fault, ...]  # those of the warnings that may change the profit
    conversions: tuple[Fault, ...]  # a sentence for each unit that was converted
    unread: tuple[Unread, ...]
    grids: tuple[Grid, ...] = field(repr=False)  # of the sheets that were read
    tables: dict[str, Table] = field(repr=False)  # by declared name
    names: dict[str, Names] = field(repr=False)  # by key column
    sheets: Sheets = field(repr=False)
    _converter: Converter = field(repr=False)
    _scenario_log: FaultLog = field(repr=False)
    _sweep_sheet: SweepSheet = field(repr=False)
    stored_answer: Grid | None = field(default=None, repr=False)  # the sheet of the last solve

    @property
    def regions(self) -> list[tuple[str, Region]]:
        """Each range of cells that was read, with the name of the table that it was read as."""
        return [(name, region) for name, table in self.tables.items() for region in table.regions]

    @property
    def areas(self) -> dict[str, Area]:
        """The first range that was read on each sheet, by the workbook's name for the sheet."""
        return {region.sheet: region.area for _, region in reversed(self.regions)}

    @property
    def units(self) -> Units:
        """The units that the problem's figures are in."""
        return self._converter.units

    def locate(self, sheet: str, column: str, **keys: str | float) -> tuple[str, str | None]:
        """Returns the sheet and cell that a figure came from, or where it would be typed.

        The keys are period, product, material, stage and size. One that is left out means the
        first. If the sheet has no such column, the cell is the first of the figure's row.
        """
        table, row = self.tables[sheet], self._row(sheet, column, keys)
        if row is None:
            return table.name, None
        origin = table.origin_of(row, column)
        return origin.sheet, origin.place().cell

    def typed_unit(self, sheet: str, column: str, **keys: str | float) -> tuple[str, float] | None:
        """Returns the unit of a figure's cell and the factor that converted it, if any did."""
        row = self._row(sheet, column, keys)
        conversion = row and self.tables[sheet].conversions.get((row, column))
        return (conversion.unit, conversion.factor) if conversion else None

    def _row(self, sheet: str, column: str, keys: dict[str, str | float]) -> Row | None:
        spread = self.sheets[sheet]
        if not spread.rows.size:
            return None
        if sheet == SIZES.name:
            offers = zip(spread.table_rows, spread.axes["Stage"], spread["Size"], strict=True)
            matches = (
                row
                for row, stage, size in offers
                if keys.get("stage", stage) == stage and keys.get("size", size) == size
            )
            return next(matches, None)
        index = tuple(
            names.index(keys.get(key.lower(), names[0])) for key, names in spread.axes.items()
        )
        return spread.row_of(column, index)

    @property
    def has_scenarios(self) -> bool:
        """Whether the Scenarios sheet has any rows."""
        table = self.tables[SCENARIOS.name]
        return bool(table.rows or (table.headers and table.unusable))

    def scenarios(self) -> list[Scenario]:
        """Returns the scenarios. Raises InputError for their faults, which a solve ignores."""
        scenarios = self._scenarios
        self._scenario_log.raise_faults()
        if not scenarios:
            sheet, cell, _ = self.tables[SCENARIOS.name].next_free_place
            remedy = "There are no scenarios. Add a Scenarios sheet with a row for each change."
            raise InputError([Fault(sheet, cell, remedy)])
        return list(scenarios)

    def scenario_warnings(self) -> tuple[Fault, ...]:
        """Returns the warnings about the Scenarios sheet."""
        return tuple(self._scenario_log.warnings) if self._scenarios else ()

    def scenario_conversions(self) -> tuple[Fault, ...]:
        """Returns a sentence for each unit that was converted on the Scenarios sheet."""
        return tuple(self._scenario_log.conversions) if self._scenarios else ()

    @property
    def has_sweeps(self) -> bool:
        """Whether the Sweeps sheet has any rows, or a fault."""
        return bool(self.tables[SWEEPS.name].rows or self._sweep_sheet.log.faults)

    def sweeps(self) -> list[Sweep]:
        """Returns the sweeps of the Sweeps sheet, or else the usual ones.

        Raises InputError for that sheet's faults, which a solve ignores.
        """
        return list(self._sweep_sheet.sweeps)

    def sweep_warnings(self) -> tuple[Fault, ...]:
        """Returns the warnings about the Sweeps sheet."""
        return tuple(self._sweep_sheet.log.warnings) if self.has_sweeps and self.sweeps() else ()

    @cached_property
    def _scenarios(self) -> list[Scenario]:
        table = self.tables[SCENARIOS.name]
        return build_scenarios(table, self.sheets, self._converter, self._scenario_log)
