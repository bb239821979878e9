"""The copy of the inputs that a rescue file holds."""

from datetime import datetime, time, timedelta

from xlbatch.cells import Area, Grid
from xlbatch.workbook.from_grids import book_from_grids


def test_each_value_reads_back_where_it_was():
    values = ["007", "=x", 1.5, True, datetime(2026, 3, 1, 12), time(6), timedelta(hours=30)]
    cells = {(3, 2 + column): value for column, value in enumerate(values)}
    grids = [Grid("Market", cells, [Area(3, 2, 5, 2)]), Grid("Supply")]
    assert book_from_grids(grids, "plant.xlsx").grids == grids
