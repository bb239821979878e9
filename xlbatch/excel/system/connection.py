"""Finds an open workbook, and waits for an Excel that a person is also using.

COM objects belong to the thread that made them, so one thread makes every call to Excel.
"""

import atexit
import logging
import sys
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import PureWindowsPath
from time import monotonic, sleep
from typing import Any, TypeVar

from xlbatch.errors import InputError, XlbatchError

if sys.platform == "darwin":
    from xlbatch.excel.system import mac as native
    from xlbatch.excel.system import mac_sheets as native_sheets
else:
    from xlbatch.excel.system import windows as native
    from xlbatch.excel.system import windows_sheets as native_sheets  # noqa: F401

SECONDS_TO_WAIT = 60.0  # seconds
_PAUSE = 0.2
_ATTEMPTS_PER_CALL = 200
_PROTECTED_VIEW = "If it is in Protected View, click Enable Editing."
_UNUSED_LIBRARIES = ("pandas", "matplotlib")

log = logging.getLogger("xlbatch.excel")
Result = TypeVar("Result")


class ExcelBusy(XlbatchError):
    """Excel refused calls for longer than we wait."""

    def __init__(self) -> None:
        super().__init__(
            "Excel did not answer. If you are editing a cell, or a dialog is open, "
            "press Enter or Esc there."
        )


def load_xlwings() -> Any:
    """Imports xlwings, removes its exit hook and limits its retries."""
    # It imports these if it can, which would add a second to every click.
    blocked = [name for name in _UNUSED_LIBRARIES if name not in sys.modules]
    sys.modules.update(dict.fromkeys(blocked))  # type: ignore[arg-type]
    try:
        import xlwings
    finally:
        for name in blocked:
            del sys.modules[name]
    for name in ("_xlwindows", "_xlmac"):
        if back_end := getattr(xlwings, name, None):
            # The hook kills windowless Excels on Windows, and runs any CleanUp macro on macOS.
            atexit.unregister(back_end.cleanup)
    if hasattr(xlwings, "_xlwindows"):
        xlwings._xlwindows.N_COM_ATTEMPTS = _ATTEMPTS_PER_CALL
    return xlwings


def running_excels() -> list[Any]:
    """Returns each running Excel, the one in front first.

    On Windows, an Excel with no workbook cannot be reached, and is left out.
    """
    xlwings = load_xlwings()
    if xlwings.engines.active is not None:
        return [excel for excel in xlwings.apps if _can_be_reached(excel)]
    if sys.platform in ("win32", "darwin"):
        raise XlbatchError(
            "xlwings cannot load its link to Excel. Run `xlbatch doctor` to see how to fix it."
        )
    raise XlbatchError(
        "Working on an open workbook needs Excel on Windows or macOS. "
        "Here, save the workbook and use `xlbatch solve BOOK`."
    )


def find_book(name: str | None, window: int = 0) -> Any:
    """Returns the open workbook of that name, or else the active one.

    `window` is the handle of a window of the Excel to look in, or 0 for any. A workbook's path is
    never used, because on OneDrive and SharePoint it is a web address.
    """
    excels = running_excels()
    if window and (process := native.process_of(window)):
        excels = [excel for excel in excels if excel.pid == process]
    books = [(excel, book.name) for excel in excels for book in excel.books]
    if name is None and books:
        # Excel may hold only hidden workbooks, such as the one for personal macros.
        books = [(excel, title) for excel, title in books if excel is books[0][0]]
        name = native.active_book_name(books[0][0])
    if name is None or not books:
        raise InputError(
            f"No workbook is open in Excel: open the plant's workbook first. {_PROTECTED_VIEW}"
        )
    found = _named(books, name)
    if not found:
        titles = ", ".join(title for _, title in books)
        raise InputError(f"{name} is not open in Excel. These are: {titles}. {_PROTECTED_VIEW}")
    if len(found) > 1:
        raise InputError(f"More than one open workbook is named {name}: close all but one.")
    excel, title = found[0]
    # By name: on macOS a listed workbook or sheet is only a position, and positions shift.
    return excel.books[title]


def retry_while_busy(
    step: Callable[..., Result], *arguments: Any, seconds: float | None = None
) -> Result:
    """Runs a step again for as long as Excel is busy, so the step must be safe to repeat."""
    deadline = monotonic() + (SECONDS_TO_WAIT if seconds is None else seconds)
    while True:
        try:
            return step(*arguments)
        except Exception as error:
            if not _is_busy(error):
                raise
        if monotonic() >= deadline:
            raise ExcelBusy
        sleep(_PAUSE)


@contextmanager
def if_possible(detail: str) -> Iterator[None]:
    """Logs a failure in the block and goes on, for a detail that the results can do without.

    Page set-up, for example, fails on a computer with no printer.
    """
    try:
        yield
    except Exception as error:
        if _is_busy(error):
            raise
        log.info("Could not set %s", detail, exc_info=True)


@contextmanager
def or_the_slow_way(quick_step: str) -> Iterator[None]:
    """Logs a failure in the block and goes on, so that the caller can do the same more slowly."""
    try:
        yield
    except Exception as error:
        if isinstance(error, ExcelBusy) or _is_busy(error):
            raise
        log.warning("Could not %s, so the slow way is taken", quick_step, exc_info=True)


def failure_reason(error: BaseException) -> str:
    """Returns one sentence about a failure, in Excel's words if it gave any."""
    text = native.explanation(error) or str(error) or type(error).__name__
    return text.strip().rstrip(".") + "."


def _can_be_reached(excel: Any) -> bool:
    """One that is closing, or that runs as an administrator, must not hide the others."""
    try:
        excel.api  # noqa: B018  (xlwings connects now)
    except OSError:
        log.info("An Excel cannot be reached", exc_info=True)
        return False
    return True


def _is_busy(error: BaseException) -> bool:
    # xlwings reports a refused look-up as a missing key.
    refusal = error.__context__ if isinstance(error, KeyError) else error
    if refusal is None:
        return False
    return native.is_busy(refusal) or (native.may_be_busy(refusal) and _is_busy_now())


def _is_busy_now() -> bool:
    try:
        for excel in running_excels():
            excel.version  # noqa: B018
    except Exception as error:
        return native.is_busy(error)
    return False


def _named(books: list[tuple[Any, str]], name: str) -> list[tuple[Any, str]]:
    """From a terminal, a name may come with its folder, or without its extension."""
    for wanted in (_plain(name), _plain(PureWindowsPath(name).name)):
        found = [book for book in books if _plain(book[1]) == wanted] or [
            book for book in books if _plain(book[1]).rpartition(".")[0] == wanted
        ]
        if found:
            return found
    return []


def _plain(name: str) -> str:
    """macOS may spell an accented letter as two characters."""
    return unicodedata.normalize("NFC", name).casefold()
