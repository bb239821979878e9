"""The self-test's steps: the part of the first-run checklist that needs no person."""

import math
import sys
import time
import uuid
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from itertools import takewhile
from pathlib import Path
from typing import Any

from xlbatch.cells import Area, address, quoted
from xlbatch.errors import InputError, XlbatchError
from xlbatch.excel.addin import xlam
from xlbatch.excel.addin.buttons import ping_file
from xlbatch.excel.addin.doctor import Check, advice_without_buttons
from xlbatch.excel.addin.self_test import comparing
from xlbatch.excel.book.blocks import Place
from xlbatch.excel.book.read.cells import filled_cells
from xlbatch.excel.book.read.saved_copy import saved_copy
from xlbatch.excel.run.live import FaultsOnSheet, LiveWorkbook, working_on
from xlbatch.excel.system.connection import native, native_sheets
from xlbatch.inputs.reading import read_inputs
from xlbatch.jobs.check import book_inputs
from xlbatch.jobs.new import example_bytes
from xlbatch.jobs.outcome import Outcome
from xlbatch.jobs.solve import solve_job
from xlbatch.report.out_of_date import OUTDATED
from xlbatch.sheets.layout import Sheet
from xlbatch.workbook.book import Book, book_from_bytes
from xlbatch.workbook.read.worksheet import parse_place

Step = tuple[str, Callable[[], Check]]

EXAMPLE = "oleoresins"
SECONDS_FOR_PYTHON = 60.0
_ADDIN = "xlbatch-self-test.xlam"
_PRICE_RISE = 1.25
_MOST_LISTED = 3


class Trial:
    """The steps for one Excel. Each returns its result, or raises an error that says why not."""

    def __init__(self, excel: Any, folder: Path) -> None:
        self._excel, self._folder = excel, folder

    def groups(self) -> Iterator[list[Step]]:
        """Yields groups of steps. Each step needs those before it in its group."""
        yield [("Open the add-in", self._open_addin), ("Let it start Python", self._start_python)]
        yield [("Open a headless result", self._open_headless_result)]
        for quick in (True, False) if native.CAN_SHARE_FILES else (False,):
            way = "quick" if quick else "slow"
            open_copy = partial(self._open, f"{way} way", self._example.data)
            plant = _LivePlant(open_copy, self._example, quick)
            yield [
                (f"Solve, the {way} way", plant.solve),
                (f"Change a price and solve again, the {way} way", plant.solve_again),
                (f"Read merged keys and list a fault, the {way} way", plant.check_inputs),
            ]

    @cached_property
    def _example(self) -> Book:
        return book_from_bytes(example_bytes(EXAMPLE), f"{EXAMPLE}.xlsx")

    def _open(self, name: str, data: bytes) -> Any:
        path = self._folder / (name if name == _ADDIN else f"xlbatch self-test, {name}.xlsx")
        path.write_bytes(data)
        return self._excel.books.open(str(path), update_links=False)

    def _open_addin(self) -> Check:
        # An Excel that a program starts does not load the installed add-ins.
        self._open(_ADDIN, xlam.build(xlam.this_python(), for_mac=sys.platform == "darwin"))
        return Check("ok", "it needs no repair")

    def _start_python(self) -> Check:
        token = uuid.uuid4().hex
        if problem := self._excel.macro(f"'{_ADDIN}'!XlbatchPing")(token):
            return Check("FAILED", f"Excel reports {problem}", advice_without_buttons())
        deadline = time.monotonic() + SECONDS_FOR_PYTHON
        while not ping_file(token).exists():
            if time.monotonic() >= deadline:
                return Check("FAILED", "Python did not answer", advice_without_buttons())
            time.sleep(0.05)
        ping_file(token).unlink()
        return Check("ok", "its macro ran, and Python answered")

    def _open_headless_result(self) -> Check:
        sheets = _written(solve_job(book_inputs(self._example)))
        data = self._example.with_results(sheets)
        book = self._open("headless", data)
        self._excel.calculate()
        _expect_none(comparing.value_differences(book, book_from_bytes(data, book.name), sheets))
        return Check("ok", f"it needs no repair, and Excel agrees with {_contents(sheets)}")


class _LivePlant:
    """One open copy of the example, which is read and written in one way."""

    def __init__(self, open_book: Callable[[], Any], file: Book, quick: bool) -> None:
        self._open_book, self._file, self._quick = open_book, file, quick
        self._grids = [replace(grid, cells=dict(grid.cells)) for grid in file.grids]
        self._market = next(grid for grid in self._grids if grid.name == "Market")
        self._price = parse_place(book_inputs(file).locate("Market", "Price")[1] or "")
        self._profit_cell = ""

    @cached_property
    def _book(self) -> Any:
        return self._open_book()

    def solve(self) -> Check:
        outcome, result = self._solved("copied")
        summary = self._book.sheets[outcome.sheets[0].name]
        cells = filled_cells(summary)
        place = min(at for at, value in cells.items() if _is_profit(value, outcome))
        shown = native_sheets.shown_text(summary.range(address(*place)))
        _expect("#" not in shown, "the profit's column is too narrow")
        self._profit_cell = f"{quoted(summary.name)}!{address(*place)}"
        return result._replace(finding=f"the profit shows as {shown}; {result.finding}")

    def solve_again(self) -> Check:
        summary, mine = self._book.sheets.active, self._book.sheets.add(before=self._book.sheets[0])
        native_sheets.set_formulas(mine.range("A1"), f"={self._profit_cell}")
        price = float(str(self._market.cells[self._price])) * _PRICE_RISE
        self._market.cells[self._price] = self._cell(self._price).raw_value = price
        self._book.app.calculate()
        _expect(OUTDATED in filled_cells(summary).values(), "the Summary is not OUT OF DATE")
        names = native.sheet_names(self._book)
        outcome, result = self._solved("updated")
        _expect(native.sheet_names(self._book) == names, "the list of sheets has changed")
        followed = _is_profit(filled_cells(mine).get((0, 0)), outcome)
        _expect(followed, "a formula that points at the profit does not show the new one")
        return result

    def check_inputs(self) -> Check:
        top, column = first = self._price[0], 0  # the Period of that price
        same = takewhile(
            lambda row: self._market.cells.get((row, column)) == self._market.cells[first],
            range(top, len(self._market.cells)),
        )
        keys, market = Area(top, column, max(same), column), self._book.sheets[self._market.name]
        market.range(keys._replace(top=top + 1).address()).clear()
        native_sheets.merge(market.range(keys.address()))
        native_sheets.set_formulas(self._cell(self._price), "=1/0")
        try:
            with working_on(self._book, self._quick) as workbook:
                workbook.read()
        except FaultsOnSheet as listed:
            cells = [fault.cell for fault in listed.faults]
            _expect(cells == [address(*self._price)], f"the faults are in {cells}")
            shown = filled_cells(self._book.sheets.active).values()
            _expect(cells[0] in shown, "the sheet of faults is not shown")
            return Check("ok", "only the cell with =1/0 is listed")
        except InputError as error:
            raise XlbatchError(f"the faults were not listed: {error}") from error
        raise XlbatchError("=1/0 was not noticed")

    def _cell(self, place: Place) -> Any:
        return self._book.sheets[self._market.name].range(address(*place))

    def _solved(self, quick_way: str) -> tuple[Outcome, Check]:
        """Solves live, without the rescue file, which may hold the results of a killed run."""
        excel = self._book.app
        before = _settings(excel)
        with working_on(self._book, self._quick) as workbook:
            times = [time.perf_counter()]
            inputs = workbook.read()
            times.append(time.perf_counter())
            outcome = solve_job(inputs)
            times.append(time.perf_counter())
            ways = workbook.write(_written(outcome))
            times.append(time.perf_counter())
            result = self._compared(workbook, outcome)
        _expect(_settings(excel) == before, "Excel's settings were not restored")
        _expect_none(workbook.notes)
        read = [(grid.cells, grid.formats) for grid in inputs.grids]
        _expect(read == [(g.cells, g.formats) for g in self._grids], "the inputs were misread")
        headless = solve_job(read_inputs(self._grids))
        _expect(
            _is_profit(outcome.record["profit"], headless), "a headless run finds another profit"
        )
        if self._quick:
            painted = [name for name, way in ways.items() if way != quick_way]
            _expect(workbook.read_from_copy, "a saved copy could not be read; see the log")
            _expect(not painted, f"these were not {quick_way}; see the log: {', '.join(painted)}")
        timing = f"read in {times[1] - times[0]:.1f} s, written in {times[3] - times[2]:.1f} s"
        return outcome, result._replace(finding=f"{result.finding}; {timing}")

    def _compared(self, workbook: LiveWorkbook, outcome: Outcome) -> Check:
        """The file gets the same outcome, because two solves differ in the time that they took."""
        sheets = _written(outcome)
        file = book_from_bytes(self._file.with_results(sheets), self._file.name)
        _expect_none(comparing.value_differences(self._book, file, sheets))
        finding = f"{_contents(sheets)} are as in a file"
        if native.CAN_SHARE_FILES and (copy := saved_copy(self._book, workbook.settings)):
            _expect_none(comparing.chart_differences(copy, sheets))
            links = copy.workbook_part.package.related(copy.workbook_part.part, "externalLink")
            _expect(not links, "a link to another file has stayed")
            if formats := list(comparing.format_differences(copy, sheets)):
                return Check("note", f"{finding}, apart from {'; '.join(formats[:_MOST_LISTED])}")
        return Check("ok", finding)


def _written(outcome: Outcome) -> list[Sheet]:
    return [sheet for sheet in outcome.sheets if not sheet.only_if_present]


def _contents(sheets: Sequence[Sheet]) -> str:
    return f"{len(sheets)} sheets and {sum(len(sheet.charts) for sheet in sheets)} charts"


def _is_profit(value: object, outcome: Outcome) -> bool:
    return isinstance(value, float) and math.isclose(value, outcome.record["profit"], abs_tol=0.01)


def _settings(excel: Any) -> list[object]:
    names = ("calculation", "screen_updating", "enable_events", "display_alerts", "status_bar")
    return [getattr(excel, name) for name in names]


def _expect(holds: bool, failure: str) -> None:
    if not holds:
        raise XlbatchError(failure)


def _expect_none(differences: Iterable[str]) -> None:
    found = list(differences)
    more = f"; and {len(found) - _MOST_LISTED} more" * (len(found) > _MOST_LISTED)
    _expect(not found, "; ".join(found[:_MOST_LISTED]) + more)
