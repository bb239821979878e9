"""Grids saved by openpyxl, so that the files under test owe nothing to our own writer."""

import openpyxl

from xlbatch.cells import ErrorValue
from xlbatch.inputs.records import grids_of


def workbook_of(grids):
    """Text stays text, even if it starts with "="."""
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for grid in grids:
        sheet = workbook.create_sheet(grid.name)
        for (row, column), value in grid.cells.items():
            cell = sheet.cell(row + 1, column + 1)
            cell.value = value.code if isinstance(value, ErrorValue) else value
            if isinstance(value, str):
                cell.data_type = "s"
        for (row, column), code in grid.formats.items():
            sheet.cell(row + 1, column + 1).number_format = code
        for area in grid.merged:
            sheet.merge_cells(area.address())
    return workbook


def saved(tables, path):
    workbook_of(grids_of(tables)).save(path)
    return str(path)
