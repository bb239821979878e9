"""A job on an open workbook: read it, show progress, and write the results into it."""

import math
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass, field
from threading import Event
from typing import Any

from xlbatch.cells import LAST_ROW
from xlbatch.control import Progress, Watcher
from xlbatch.errors import InputError
from xlbatch.excel.book.read.inputs import finish_calculating, read_input_sheets
from xlbatch.excel.book.write.survey import WorkbookLocked
from xlbatch.excel.book.write.writer import Way, write_sheets
from xlbatch.excel.run.log import logged
from xlbatch.excel.run.rescue import rescue_file
from xlbatch.excel.run.run_lock import hold_run_lock
from xlbatch.excel.system.connection import find_book, log, native, retry_while_busy
from xlbatch.excel.system.settings import BorrowedSettings, borrowed
from xlbatch.inputs.checks.required_sheets import no_input_sheets
from xlbatch.inputs.reading import Inputs, read_inputs
from xlbatch.jobs.check import all_warnings
from xlbatch.jobs.outcome import Job, Outcome, Overrides
from xlbatch.plant.solution import relative_gap
from xlbatch.report.faults import faults_sheet
from xlbatch.sheets.layout import Sheet

_SECONDS_BETWEEN_UPDATES = 0.25
_STEPS_OF_WRITING = 5  # that the status bar shows
_SLOW_WAY = "XLBATCH_SLOW_WRITE"


class FaultsOnSheet(InputError):
    """Input faults that are already listed in the workbook, and need no message box."""


def solve_live(
    name: str | None,
    overrides: Overrides,
    watcher: Watcher,
    tell: Callable[[str], None] = log.warning,
) -> Outcome:
    """Solves the open workbook of that name, or else the active one. `tell` gets each note."""
    from xlbatch.jobs.solve import solve_job

    with (
        logged(f"--live {name!r}"),
        hold_run_lock() as stop_clicked,
        open_workbook(name) as workbook,
    ):
        either = Watcher(watcher.on_progress, lambda: stop_clicked() or watcher.wants_stop())
        outcome = workbook.run(solve_job, overrides, either)
    for note in workbook.notes:
        tell(note)
    return outcome


@contextmanager
def open_workbook(name: str | None, window: int = 0) -> Iterator["LiveWorkbook"]:
    """Gives the open workbook, and restores Excel's settings afterwards.

    The caller must hold the run lock. Input faults that the block raises are listed on a sheet.
    """
    quick = native.CAN_SHARE_FILES and not os.environ.get(_SLOW_WAY)
    with working_on(retry_while_busy(find_book, name, window), quick) as workbook:
        yield workbook


@contextmanager
def working_on(book: Any, quick: bool) -> Iterator["LiveWorkbook"]:
    """Does the same as `open_workbook` for a workbook that has been found already."""
    excel, title = retry_while_busy(lambda: (book.app, book.name))
    with borrowed(excel) as settings:
        workbook = LiveWorkbook(book, title, settings, quick)
        try:
            yield workbook
        except InputError as error:
            # With no cell to point at, this may not be a plant's workbook at all.
            if not any(fault.cell for fault in error.faults):
                raise
            try:
                workbook.write([faults_sheet(error.faults)])
            except Exception:
                log.warning("The faults could not be written", exc_info=True)
                raise error from None
            raise FaultsOnSheet(error.faults) from None


@dataclass
class LiveWorkbook:
    """A workbook that is open in Excel, for the length of one run."""

    book: Any
    name: str
    settings: BorrowedSettings
    quick: bool  # whether to read a saved copy and to copy new sheets in, where that works
    notes: list[str] = field(default_factory=list)  # for the user, once the run is over
    read_from_copy: bool = False

    def check(self) -> None:
        """Checks the inputs without solving, and shows the warnings and what was understood."""
        inputs = self.read()
        if not (warnings := all_warnings(inputs)):
            self.notes.append(f"The inputs in {self.name} have no faults.")
        try:
            self.write([faults_sheet(warnings=warnings, inputs=inputs)])
        except WorkbookLocked as locked:
            if warnings:
                raise
            self.notes.append(f"xlbatch could not add the sheet that shows what it read. {locked}")

    def run(self, job: Job, overrides: Overrides, watcher: Watcher) -> Outcome:
        """Reads the inputs, runs the job, and writes its sheets into the workbook."""
        inputs = self.read()
        outcome = self._watch(lambda watching: job(inputs, overrides, watching), watcher)
        log.info("%s", outcome.headline)
        cleared = faults_sheet()
        sheets = [*(sheet for sheet in outcome.sheets if sheet.name != cleared.name), cleared]
        with rescue_file(self.name, inputs.grids, sheets):
            self.write(sheets, outcome.headline)
        return outcome

    def write(self, sheets: Sequence[Sheet], headline: str = "") -> dict[str, Way]:
        """Writes sheets, and returns the way that each took. The status bar shows `headline`."""

        def show(share: float) -> None:
            share = math.floor(share * _STEPS_OF_WRITING) / _STEPS_OF_WRITING
            self.settings.show_status(f"{headline} Writing, {share:.0%}…".lstrip())

        show(0)
        notes, ways = write_sheets(self.book, self.settings, sheets, self.quick, show)
        log.info("Written: %s", ways)
        self.notes += notes
        # The user's own mode may be manual, so restoring it might not calculate.
        retry_while_busy(self.settings.excel.calculate)
        return ways

    def read(self) -> Inputs:
        """Reads and checks the inputs as they are now, saved or not."""
        self.settings.show_status("Reading the inputs…")
        if not retry_while_busy(finish_calculating, self.settings.excel):
            self.notes.append(
                "Excel still reported formulas to calculate when the inputs were read. "
                "Check any input that depends on a circular reference."
            )
        found = retry_while_busy(read_input_sheets, self.book, self.settings, self.quick)
        self.read_from_copy = found.from_copy
        if not found.grids:
            raise InputError(
                f"{self.name}: {no_input_sheets(found.sheet_names)} You can also switch to a "
                "plant's workbook, or start one with New plant or Open example."
            )
        if retry_while_busy(lambda: self.book.sheets[0].cells.shape[0]) <= LAST_ROW:
            raise InputError(
                f"{self.name} is in Excel 97-2003's format, whose sheets are too small for the "
                "results' formulas. Save it as .xlsx or .xlsm, close it, and open it again."
            )
        return read_inputs(found.grids, found.sheet_names, found.read_sheet, found.editions)

    def _watch(self, work: Callable[[Watcher], Outcome], watcher: Watcher) -> Outcome:
        """The job gets a thread of its own, so that only this one ever calls Excel."""
        latest, abandoned = [Progress(None, None)], Event()

        def on_progress(progress: Progress) -> None:
            latest[0] = progress
            watcher.on_progress(progress)

        watching = Watcher(on_progress, lambda: abandoned.is_set() or watcher.wants_stop())
        with ThreadPoolExecutor(1) as pool:
            future = pool.submit(work, watching)
            try:
                while not future.done():
                    self.settings.show_status(status_text(latest[0], watching.wants_stop()))
                    wait([future], _SECONDS_BETWEEN_UPDATES)
            finally:
                abandoned.set()
        return future.result()


def status_text(progress: Progress, stopping: bool) -> str:
    """Returns the status bar's text for a solve in progress."""
    task = f"{progress.task}: " if progress.task else ""
    if progress.profit is None:
        return f"{task}Stopping…" if stopping else f"{task}Looking for a first plan…"
    text = f"{task}Best profit {progress.profit:,.2f}"
    if progress.bound is not None and math.isfinite(progress.bound):
        text += f", gap {max(0.0, relative_gap(progress.profit, progress.bound)):.2%}"
    return text + (". Stopping…" if stopping else ". Stop keeps this plan.")
