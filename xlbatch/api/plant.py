"""Loads and checks a plant's inputs."""

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from xlbatch.api.writing import ResultWriter
from xlbatch.errors import Fault
from xlbatch.inputs.dataframes import frames_from_inputs, grids_from_frames
from xlbatch.inputs.reading import Inputs, read_inputs
from xlbatch.jobs.check import book_inputs
from xlbatch.report.template import input_sheets
from xlbatch.workbook.book import Book, book_from_bytes, open_book
from xlbatch.workbook.write.render import render

Source = str | os.PathLike[str] | Mapping[str, Any]


class Plant:
    """The checked inputs of a plant, as `load` returns them.

    A Plant never changes. To try other figures, edit the tables from `to_frames()` and load those.
    """

    def __init__(self, inputs: Inputs, book: Book) -> None:
        self._inputs, self._writer = inputs, ResultWriter(book)

    @property
    def name(self) -> str:
        """The plant's Name on the Settings sheet."""
        return self._inputs.problem.settings.name

    @property
    def warnings(self) -> list[Fault]:
        """The inputs that look doubtful, but do not stop a solve."""
        return list(self._inputs.warnings)

    def to_frames(self) -> dict[str, pd.DataFrame]:
        """Returns a new DataFrame for each input sheet, under the sheet's name.

        `load` accepts the same mapping, so the tables can be edited and loaded again.
        """
        return frames_from_inputs(self._inputs)

    def __repr__(self) -> str:
        problem = self._inputs.problem
        return (
            f"<Plant {self.name!r}: {len(problem.products.names)} products, "
            f"{len(problem.stages)} stages, {len(problem.periods.names)} periods>"
        )


def load(source: Source) -> Plant:
    """Reads and checks the inputs of a plant.

    Args:
        source: The path of an .xlsx or .xlsm workbook, or a mapping from the names of input
            sheets to DataFrames in any layout that a sheet may have. Settings may be a dict.

    Returns:
        The plant, ready for `solve`, `solve_scenarios`, `study` or `sensitivity`.

    Raises:
        InputError: The file cannot be read, or the inputs have faults. Its `faults` lists all of
            them. For a DataFrame, a fault's cell counts the header as row 1.
    """
    if not isinstance(source, Mapping):
        book = open_book(source)
        return Plant(book_inputs(book), book)
    grids = grids_from_frames(source)
    given = read_inputs(grids)
    # Result sheets refer to the inputs' cells, so the tables become a workbook first.
    book = book_from_bytes(render(input_sheets(grids)), "plant.xlsx")
    inputs = replace(
        book_inputs(book),
        warnings=given.warnings,
        profit_warnings=given.profit_warnings,
        conversions=given.conversions,
        unread=given.unread,
    )
    return Plant(inputs, book)
