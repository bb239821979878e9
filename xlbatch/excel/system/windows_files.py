"""The calls by which Excel on Windows saves, opens and copies from our temporary files.

Arguments go by position, because pywin32 can lose a keyword that follows an omitted one.
"""

from pathlib import Path
from typing import Any

_XML_FORMATS = (51, 52, 53, 54)  # .xlsx, .xlsm and their templates
_KEEP_LINKS_AS_THEY_ARE, _READ_ONLY, _EXCEL_LINKS = 0, True, 1


def has_readable_format(book: Any) -> bool:
    """Tells whether a saved copy would be one that our file reader can open."""
    return book.api.FileFormat in _XML_FORMATS and not book.api.HasPassword


def file_size(book: Any) -> int:
    """Returns the bytes of the workbook's file, or 0 if it is unsaved or has a web address."""
    path = Path(book.api.FullName)
    try:
        return path.stat().st_size if path.is_absolute() else 0
    except OSError:
        return 0


def save_copy(book: Any, path: Path) -> None:
    """Saves the workbook as it is now to another file. The open workbook does not change."""
    book.api.SaveCopyAs(str(path))


def open_read_only(excel: Any, path: Path) -> None:
    """Opens a file in this Excel. A file that needs repair gives an error."""
    excel.api.Workbooks.Open(str(path), _KEEP_LINKS_AS_THEY_ARE, _READ_ONLY)


def copy_all_sheets(source: Any, book: Any) -> None:
    """Copies every sheet of one workbook to the end of another in the same Excel."""
    sheets = book.api.Sheets
    source.api.Sheets.Copy(None, sheets(sheets.Count))


def links_to(book: Any, file_name: str) -> list[str]:
    """Returns the workbook's links to a file of that name."""
    links = book.api.LinkSources(_EXCEL_LINKS) or ()
    return [link for link in links if file_name.lower() in link.lower()]


def break_link(book: Any, link: str) -> None:
    """Removes a link to another workbook."""
    book.api.BreakLink(link, _EXCEL_LINKS)
