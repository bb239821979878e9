"""Writes a plant's result sheets to its workbook, or to a copy of it."""

import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from xlbatch.errors import InputError
from xlbatch.sheets.layout import Sheet
from xlbatch.workbook.book import Book, open_book
from xlbatch.workbook.saving import Saved


class ResultWriter:
    """Writes all the results of one plant.

    It remembers the files that it wrote. So a second result is added to the first one's file, and
    the first is not mistaken for a change that someone else made.
    """

    def __init__(self, book: Book) -> None:
        self._book = book
        self._written: dict[Path, Book] = {}

    def write(self, sheets: Sequence[Sheet], path: str | os.PathLike[str] | None) -> Saved:
        """Saves the workbook with `sheets` to `path`, or to its own file if `path` is None."""
        if (target := self._book.path if path is None else Path(path)) is None:
            raise InputError("This plant was not loaded from a file, so write() needs a path.")
        book = self._book
        with suppress(KeyError, OSError):
            if (earlier := self._written[target.resolve()]).data == target.read_bytes():
                book = earlier
        saved = book.save(book.with_results(sheets), target)
        self._written[saved.path.resolve()] = open_book(saved.path)
        return saved
