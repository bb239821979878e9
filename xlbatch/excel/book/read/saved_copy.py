"""Has Excel save a copy of the open workbook, so that the file reader can do the reading."""

from typing import Any

from xlbatch.excel.system import windows_files
from xlbatch.excel.system.connection import log
from xlbatch.excel.system.settings import BorrowedSettings, temporary_file
from xlbatch.workbook.book import Book, book_from_bytes

_LARGEST_FILE = 10_000_000  # bytes; saving more takes longer than asking for the cells


def saved_copy(book: Any, settings: BorrowedSettings) -> Book | None:
    """Returns the workbook as it is now, or None if it is an .xlsb, has a password or is huge."""
    if not windows_files.has_readable_format(book) or windows_files.file_size(book) > _LARGEST_FILE:
        log.info("A saved copy would be too large, or not readable")
        return None
    with temporary_file() as path:
        with settings.without_alerts():
            windows_files.save_copy(book, path)
        return book_from_bytes(path.read_bytes(), book.name, trust_stored=True)
