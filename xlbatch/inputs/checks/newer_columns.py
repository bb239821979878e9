"""Columns and settings that may have been the planner's own before xlbatch came to read them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from xlbatch.cells import Grid, Value, address
from xlbatch.errors import InputError
from xlbatch.inputs.parsing.cell_values import is_figure
from xlbatch.inputs.schema.columns import SETTING_LIST, SETTINGS
from xlbatch.inputs.schema.declaration import Column, InputSheet
from xlbatch.inputs.schema.faults import FaultList, FaultLog, Place, Unread
from xlbatch.inputs.tables.headers import match_heading
from xlbatch.inputs.tables.table import Table

_DISGUISE = "Own"  # a header that looks like none of ours


class _Found(NamedTuple):
    """A newer column or setting in the workbook."""

    sheet: InputSheet
    column: Column
    header: Place

    @property
    def kind(self) -> str:
        return "setting" if self.sheet is SETTINGS else "column"


class NewerColumns:
    """Decides which of them are read. One workbook may take several attempts to read."""

    def __init__(self, editions: tuple[int, int]) -> None:
        """`editions` are those of the first and of the last xlbatch that wrote the workbook."""
        self.editions = editions
        self._reasons: dict[_Found, str] = {}  # why a column is left unread
        self._read: dict[_Found, bool] = {}  # in this attempt, and whether it has any values
        self._originals: dict[str, Grid] = {}  # of the grids that were disguised
        self._headers: dict[tuple[str | None, str | None], str] = {}  # that were disguised

    def sort_out_settings(self, table: Table, log: FaultLog) -> None:
        """Starts an attempt, and removes the settings whose values do not fit."""
        self._read = {}
        for row in list(table.rows):
            label = row.cells.get("Setting")
            heading = match_heading(label, SETTING_LIST) if isinstance(label, str) else None
            if heading and heading.column.edition > 1:
                found = _Found(SETTINGS, heading.column, table.place_of(row, "Setting"))
                if not self._admit(
                    found, [row.cells["Value"]] if "Value" in row.cells else [], log
                ):
                    table.rows.remove(row)

    def disguised(self, sheet: InputSheet, grid: Grid | None) -> Grid | None:
        """Renames the headers that are left unread, so that they cannot shape the table either."""
        columns = tuple(found.column for found in self._reasons if found.sheet is sheet)
        if grid is None or not columns:
            return grid
        headers = {
            place: text
            for place, text in grid.cells.items()
            if isinstance(text, str) and match_heading(text, columns)
        }
        self._originals[grid.name] = grid
        self._headers |= {(grid.name, address(*place)): text for place, text in headers.items()}
        return replace(grid, cells=grid.cells | dict.fromkeys(headers, _DISGUISE))

    def sort_out(self, tables: Mapping[str, Table], log: FaultLog) -> None:
        """Removes the columns whose values do not fit, and says which are read and which not."""
        log.unread = [
            unread._replace(header=self._headers.get((unread.sheet, unread.cell), unread.header))
            for unread in log.unread
        ]
        for table in tables.values():
            table.grids |= {name: g for name, g in self._originals.items() if name in table.grids}
            for column in table.sheet.columns:
                if column.edition > 1 and (header := table.headers.get(column.name)):
                    cells = [r.cells[column.name] for r in table.rows if column.name in r.cells]
                    if not self._admit(_Found(table.sheet, column, header), cells, log):
                        _remove(table, column.name)
                        if any(map(is_figure, cells)):
                            log.unread.append(Unread(header.sheet, header.cell, column.name))
        for found, reason in self._reasons.items():
            log.warn(
                found.header,
                f"xlbatch reads a {found.kind} named {found.column.name}, but this one is taken as "
                f"your own, and is not read. {reason}",
            )

    def _admit(self, found: _Found, cells: Sequence[Value], log: FaultLog) -> bool:
        if found.column.is_number and cells and not any(map(is_figure, cells)):
            self._reasons.setdefault(found, "It holds no numbers.")
        if any((found.sheet, found.column) == (own.sheet, own.column) for own in self._reasons):
            return False
        self._read[found] = bool(cells)
        if cells and found.column.edition > self.editions[1]:
            log.warn(
                found.header,
                f"{found.column.name} is now read, which it was not when this workbook was last "
                f"solved. If the {found.kind} is your own, rename it.",
            )
        return True

    @property
    def _once_ignored(self) -> list[_Found]:
        """The columns being read that the workbook's first xlbatch did not know."""
        return [found for found in self._read if found.column.edition > self.editions[0]]

    def leave_out_more(self, log: FaultLog) -> bool:
        """After a failed attempt, gives up the columns that may be to blame. False if none may."""
        suspects, faults = self._once_ignored, list(log.faults)
        if not suspects or not faults:
            return False
        nearby = {
            found: f"At {fault}"
            for fault in reversed(faults)
            for found in suspects
            if fault.sheet == found.header.sheet
        }
        everywhere = dict.fromkeys(suspects, f"At {faults[0]}")
        self._reasons |= self._blamed(log.faults) or nearby or everywhere
        return True

    def leave_out_other_units(self, log: FaultLog) -> bool:
        """Gives up the columns that measure something else, as Fixed cost ($/year) does."""
        blamed = self._blamed(log.unit_warnings)
        self._reasons |= blamed
        return bool(blamed)

    def _blamed(self, faults: FaultList) -> dict[_Found, str]:
        return {
            found: f"At {fault}"
            for found in self._once_ignored
            for fault in reversed(list(faults))
            if fault.sheet == found.header.sheet and found.column.name in faults.columns_of(fault)
        }

    def with_hints(self, error: InputError, log: FaultLog) -> InputError:
        """Adds a second remedy to each newer column's first fault, in case it is the planner's.

        An older xlbatch may have read this workbook without ever writing into it.
        """
        if not all(self._read.values()):
            return error  # columns that are left blank come from our own template
        faults = list(error.faults)
        for found in self._read:
            for at, fault in enumerate(faults):
                is_about_it = found.column.name in log.faults.columns_of(fault)
                if is_about_it and fault.sheet == found.header.sheet:
                    hint = f" If {found.column.name} is a {found.kind} of your own, rename it."
                    faults[at] = replace(fault, message=fault.message + hint)
                    break
        return error if faults == list(error.faults) else InputError(faults)


def _remove(table: Table, name: str) -> None:
    del table.headers[name]
    table.positions.pop(name, None)
    for row in table.rows:
        row.cells.pop(name, None)
    table.rows = [row for row in table.rows if row.cells]
