"""Starts an Excel, runs and times the self-test's steps in it, and ends it."""

import os
import signal
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Timer
from time import perf_counter
from typing import Any

from xlbatch.excel.addin.doctor import Check
from xlbatch.excel.addin.installation import OFFICE_FOLDER
from xlbatch.excel.addin.self_test.steps import Trial
from xlbatch.excel.run.log import logged
from xlbatch.excel.run.run_lock import hold_run_lock
from xlbatch.excel.system import connection
from xlbatch.excel.system.connection import failure_reason, log, native

SECONDS_FOR_A_STEP = 300.0


def self_test() -> Iterator[tuple[str, Check]]:
    """Yields each step's subject and result. A failed step ends only its own group of steps."""
    with logged("doctor --excel"), hold_run_lock(), _temporary_folder() as folder:
        own = _OwnExcel(folder)
        try:
            yield "Start a hidden Excel", _timed(own.start)
            if own.excel is None:
                return
            for group in Trial(own.excel, folder).groups():
                for subject, step in group:
                    with own.watched():
                        result = _timed(step)
                    if own.was_killed:
                        finding = f"no answer in {SECONDS_FOR_A_STEP:.0f} s, so Excel was ended"
                        yield subject, Check("FAILED", finding)
                        return
                    yield subject, result
                    if result.state == "FAILED":
                        break
            yield "Quit that Excel", _timed(own.quit)
        finally:
            with suppress(Exception):  # after Ctrl-C
                own.quit()


class _OwnExcel:
    """An Excel that we start, which is never the one that the user works in."""

    def __init__(self, folder: Path) -> None:
        self.excel: Any = None
        self.was_killed = False
        self._folder = folder
        self._process = 0

    def start(self) -> Check:
        xlwings = connection.load_xlwings()
        if xlwings.engines.active is None:
            connection.running_excels()  # raises the error that says why
        others = xlwings.apps.keys()
        excel = xlwings.App(visible=False, add_book=False)
        if excel.pid in others:
            return Check(
                "FAILED", "Excel did not start a second time", "Quit Excel, and try again."
            )
        self.excel, self._process = excel, excel.pid
        signs, general = native.format_spelling(excel)
        number = f"1{signs[0]}234{signs[1]}5"
        return Check("ok", f"version {excel.version}, with numbers as {number} and '{general}'")

    @contextmanager
    def watched(self) -> Iterator[None]:
        """Ends Excel if the block takes too long: nobody can answer a hidden Excel's dialog."""
        timer = Timer(SECONDS_FOR_A_STEP, self._kill)
        timer.start()
        try:
            yield
        finally:
            timer.cancel()

    def quit(self) -> Check:
        excel, self.excel = self.excel, None
        if excel is None or self.was_killed:
            return Check("ok", "it had ended")
        for path in list(self._folder.iterdir()):  # by name, as Excel does not list an add-in
            with suppress(KeyError):
                excel.books[path.name].close()
        # Windows may hand a file that the user opens meanwhile to any running Excel.
        if theirs := [book.name for book in excel.books if not _is_add_on(book.name)]:
            excel.visible = True
            return Check("note", f"left open, because you opened {', '.join(theirs)} in it")
        native.quit_excel(excel)
        return Check("ok", "done")

    def _kill(self) -> None:
        self.was_killed = True
        if self._process:
            end_process(self._process)


def end_process(process: int) -> None:
    """Ends one process by its id."""
    with suppress(OSError):
        os.kill(process, signal.SIGTERM)


def _is_add_on(name: str) -> bool:
    """Excel opens the workbook for personal macros by itself."""
    return name.lower().startswith("personal") and name.lower().endswith(".xlsb")


def _timed(step: Callable[[], Check]) -> Check:
    started = perf_counter()
    try:
        result = step()
    except Exception as error:
        log.exception("A step of the self-test failed")
        result = Check("FAILED", failure_reason(error).rstrip("."))
    return result._replace(finding=f"{result.finding} ({perf_counter() - started:.1f} s)")


@contextmanager
def _temporary_folder() -> Iterator[Path]:
    # On macOS, Excel's sandbox lets it open files in Office's own folder without asking.
    parent = Path.home() / OFFICE_FOLDER if sys.platform == "darwin" else None
    with tempfile.TemporaryDirectory(
        prefix="xlbatch-", dir=parent, ignore_cleanup_errors=True
    ) as f:
        yield Path(f).resolve()
