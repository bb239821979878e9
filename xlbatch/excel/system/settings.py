"""Changes Excel's settings for a run, and restores them even after the run was killed.

Each change is noted in a file before it is made. The next process that holds the run lock undoes
whatever such a file still lists.
"""

import json
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from xlbatch.errors import XlbatchError
from xlbatch.excel.system.connection import (
    ExcelBusy,
    if_possible,
    log,
    native,
    retry_while_busy,
    running_excels,
)
from xlbatch.excel.system.desktop import state_folder

_WHILE_WRITING = {"screen_updating": False, "enable_events": False, "calculation": "manual"}
_ALERTS = "display_alerts"
_AUTOSAVE, _TEMPORARY_BOOK = "autosave", "temporary_book"  # each is noted with a workbook's name
_TEMPORARY = "xlbatch temporary"
_EXCELS_OWN_STATUS = False
_LONGEST_STATUS = 255
# After a failure, the user should hear of it without a second long wait.
SECONDS_AFTER_FAILURE = 5.0


class BorrowedSettings:
    """The settings that a run has changed in one Excel.

    Excel's process is looked up only once, through a window that the user may close later.
    """

    def __init__(self, excel: Any) -> None:
        self.excel = excel
        self._status = ""
        self._note = state_folder() / f"settings-{excel.pid}.json"

    def show_status(self, text: str) -> None:
        """Shows a text in the status bar. The job goes on even if Excel is busy or has quit."""
        if text != self._status:
            with suppress(Exception):
                self.excel.status_bar = f"xlbatch: {text}"[:_LONGEST_STATUS]
                self._status = text

    def prepare_for_writing(self, book: Any) -> None:
        """Turns off AutoSave, redrawing, event macros and calculation until the run ends."""
        with if_possible("AutoSave"):  # or half-written sheets would reach co-authors
            if native.saves_automatically(book):
                self.remember({_AUTOSAVE: book.name})
                native.set_autosave(book, False)
        self.remember({name: getattr(self.excel, name) for name in _WHILE_WRITING})
        for name, value in _WHILE_WRITING.items():
            setattr(self.excel, name, value)

    @contextmanager
    def without_alerts(self) -> Iterator[None]:
        """Turns Excel's questions off for a call that might ask one.

        Keep the block short: a user who closes a workbook meanwhile is not asked to save it.
        """
        self.remember({_ALERTS: self.excel.display_alerts})
        self.excel.display_alerts = False
        try:
            yield
        finally:
            self._undo_now(_ALERTS)

    @contextmanager
    def temporary_workbook(self) -> Iterator[Path]:
        """Gives a path for a file that Excel will open. It is closed and deleted afterwards."""
        with temporary_file() as path:
            self.remember({_TEMPORARY_BOOK: path.name})
            try:
                yield path
            except ExcelBusy:
                raise  # it is closed with the other settings, after a shorter wait
            except BaseException:
                self._undo_now(_TEMPORARY_BOOK)
                raise
            self._undo_now(_TEMPORARY_BOOK)

    def remember(self, settings: dict[str, Any]) -> None:
        """Notes values to restore. An earlier note wins, as Excel may show our value by now."""
        noted = self._remembered()
        self._write_note(noted | settings | noted)

    def restore(self, seconds: float | None = None) -> None:
        """Undoes the noted changes, last first. Waits up to `seconds` for a busy Excel."""
        for name, value in reversed(self._remembered().items()):
            try:
                retry_while_busy(self._undo, name, value, seconds=seconds)
            except ExcelBusy:
                raise
            except Exception:  # calculation cannot be set once no workbook is open
                log.warning("Could not restore %s", name, exc_info=True)
        self._note.unlink(missing_ok=True)
        _delete_temporary_files()

    def _undo_now(self, name: str) -> None:
        noted = self._remembered()
        retry_while_busy(self._undo, name, noted.pop(name))
        self._write_note(noted)

    def _undo(self, name: str, value: Any) -> None:
        if name == _AUTOSAVE:
            native.set_autosave(self.excel.books[value], True)
        elif name != _TEMPORARY_BOOK:
            setattr(self.excel, name, value)
        elif value in [book.name for book in self.excel.books]:
            self.excel.books[value].close()

    def _write_note(self, settings: dict[str, Any]) -> None:
        self._note.write_text(json.dumps(settings), encoding="utf-8")

    def _remembered(self) -> dict[str, Any]:
        try:
            return json.loads(self._note.read_text(encoding="utf-8"))
        except (OSError, ValueError):
            return {}


@contextmanager
def temporary_file() -> Iterator[Path]:
    """Gives a path for a workbook, under a name that no open workbook has. Hold the run lock."""
    # Resolved, because Excel does not see the Microsoft Store Python's view of this folder.
    path = state_folder().resolve() / f"{_TEMPORARY} {uuid.uuid4().hex[:12]}.xlsx"
    try:
        yield path
    finally:
        with suppress(OSError):
            path.unlink()


@contextmanager
def borrowed(excel: Any) -> Iterator[BorrowedSettings]:
    """Gives an Excel's settings to change, and restores them when the block ends."""
    settings = BorrowedSettings(excel)
    settings.restore()
    settings.remember({"status_bar": _EXCELS_OWN_STATUS})
    try:
        yield settings
    except BaseException:
        with suppress(ExcelBusy):
            settings.restore(SECONDS_AFTER_FAILURE)
        raise
    try:
        settings.restore()
    except ExcelBusy as busy:
        raise XlbatchError(
            f"The work is done, but Excel's settings are not restored yet. {busy} "
            "If calculation then stays manual, click Stop or run xlbatch again."
        ) from None


def restore_all() -> None:
    """Restores what a run left changed, because it was killed or Excel stayed busy.

    The caller must hold the run lock.
    """
    if _notes():
        for excel in retry_while_busy(running_excels):
            BorrowedSettings(excel).restore()
        for note in _notes():  # these are for an Excel that has quit
            note.unlink(missing_ok=True)
        _delete_temporary_files()


def _notes() -> list[Path]:
    return list(state_folder().glob("settings-*.json"))


def _delete_temporary_files() -> None:
    for path in state_folder().glob(f"{_TEMPORARY} *"):
        with suppress(OSError):
            path.unlink()
