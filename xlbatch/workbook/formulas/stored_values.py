"""Decides which stored values of formulas can be trusted, from what the file says about them.

A script that writes a workbook cannot calculate it. It stores no value, a 0 or the old value, and
usually asks Excel to recalculate on opening. xlbatch asks for that too, as a planner's formulas
may use the results. To tell the two apart, it leaves a defined name:

    xlbatch_recalculate  ="<fingerprint of the planner's sheets> [zeros]"

The request counts as ours only while the fingerprint holds. "zeros" records that the file had no
<calcPr> before we added one. Release 0.1 wrote just =1.
"""

import re
import zlib
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from xlbatch.cells import ErrorValue
from xlbatch.sheets import ownership
from xlbatch.workbook.ooxml import markup
from xlbatch.workbook.ooxml.workbook_part import WorkbookPart
from xlbatch.workbook.read.reading import Calculated, Reader
from xlbatch.workbook.read.worksheet import Place, Stored, Worksheet

_OUR_REQUEST = f"{ownership.PREFIX}recalculate"
_SHEET_REQUEST = re.compile(rb"""sheetCalcPr[^>]*fullCalcOnLoad=["'](1|true)""")
_ASKS_FOR_RECALCULATION = "the file asks to be recalculated when it is opened"
_MANUAL = "the file was saved without recalculating (set Calculation Options to Automatic)"
_PLACEHOLDER = "the program that wrote the file may have stored a 0 without calculating"
_OTHERS_ARE_WRONG = "other values that the file stores are out of date"


class Doubt(NamedTuple):
    """Which stored values to calculate again.

    With a `reason`, such a cell is refused if it cannot be calculated. Without one, the value is
    only being checked, and stands if it cannot be calculated.
    """

    all_values: bool = False
    zeros: bool = False
    reason: str = ""


def file_doubt(workbook: WorkbookPart) -> Doubt:
    """Returns what the workbook's calculation settings say about its stored values."""
    settings = workbook.root.find("{*}calcPr")
    if settings is None:
        return Doubt(zeros=True, reason=_PLACEHOLDER)
    is_manual = settings.get("calcMode") == "manual" and _is_off(settings.get("calcOnSave"))
    if is_manual or _is_off(settings.get("calcCompleted")):
        return Doubt(all_values=True, reason=_MANUAL)
    if workbook.flag("calcPr", "fullCalcOnLoad"):
        mark, *notes = workbook.names().get(_OUR_REQUEST, "").strip('="').split(" ")
        if mark != "1" and mark != _fingerprint(workbook):
            return Doubt(all_values=True, reason=_ASKS_FOR_RECALCULATION)
        if "zeros" in notes:
            return Doubt(zeros=True, reason=_PLACEHOLDER)
    # Scripts ask for recalculation in these ways too, but so do files that Excel has calculated.
    may_ask = markup.is_true(settings.get("forceFullCalc")) or settings.get("calcId") == "0"
    return Doubt(all_values=may_ask, zeros=settings.get("calcId") is None)


def request_recalculation(workbook: WorkbookPart, doubt: Doubt) -> None:
    """Asks Excel to recalculate a changed workbook on opening.

    `doubt` is what `file_doubt` gave before the change. It will give the same afterwards.
    """
    workbook.section("calcPr").set("fullCalcOnLoad", "1")
    if doubt.all_values and doubt.reason:
        workbook.define(_OUR_REQUEST, None)
    else:
        zeros = " zeros" if doubt.reason else ""
        workbook.define(_OUR_REQUEST, f'="{_fingerprint(workbook)}{zeros}"')


def trusted_values(reader: Reader, sheets: Sequence[Worksheet]) -> list[Calculated]:
    """Returns, for each sheet, what replaces the values that are missing or cannot be trusted."""
    if not any(sheet.formulas for sheet in sheets):
        return [{} for _ in sheets]
    doubt = _doubt_about(reader.workbook, sheets)
    if not any(_doubted_formulas(sheet, doubt) for sheet in sheets):
        return [{} for _ in sheets]
    from xlbatch.workbook.formulas.calculator import Calculator

    calculator = Calculator(reader, sheets, partial(_doubted_formulas, doubt=doubt))
    results = calculator.results()
    if calculator.has_corrected and calculator.has_kept_unchecked:
        doubt = doubt._replace(reason=doubt.reason or _OTHERS_ARE_WRONG)
        fresh = Reader(reader.workbook)  # with its own size limits, as it reads sheets again
        results = Calculator(fresh, sheets, partial(_doubted_formulas, doubt=doubt)).results()
    return results


def _doubted_formulas(sheet: Worksheet, doubt: Doubt) -> dict[Place, str]:
    """Returns the formulas to calculate, each with the reason to refuse it if that fails.

    Where the reason is "", the stored value stands instead.
    """
    if sheet.asks_for_recalculation:
        doubt = Doubt(all_values=True, reason=_ASKS_FOR_RECALCULATION)
    doubted = {}
    for place, formula in sheet.formulas.items():
        value = sheet.values.get(place)
        last = formula.spill[2:] if formula.spill else place
        if value is None or last not in sheet.values:
            doubted[place] = "the file stores none"
        elif doubt.all_values or (doubt.zeros and _is_placeholder(value)):
            doubted[place] = doubt.reason
        elif formula.is_dynamic and last == place and not isinstance(value, ErrorValue):
            doubted[place] = ""  # it may spill further than the file says
    return doubted


def _is_placeholder(value: Stored | None) -> bool:
    """Tells whether a formula's value is one that scripts store in place of the true one."""
    return value is None or value == "" or (isinstance(value, float) and value == 0)


def _doubt_about(workbook: WorkbookPart, sheets: Sequence[Worksheet]) -> Doubt:
    doubt = file_doubt(workbook)
    # A request to recalculate may also stand in a sheet: one of these, or one that they name.
    texts = " ".join({formula.text for sheet in sheets for formula in sheet.formulas.values()})
    read = {sheet.name for sheet in sheets}
    named = (t.part for t in workbook.tabs() if t.name not in read and t.name in texts)
    if any(sheet.asks_for_recalculation for sheet in sheets) or any(
        part and workbook.package.search(part, _SHEET_REQUEST) for part in named
    ):
        return Doubt(all_values=True, reason=_ASKS_FOR_RECALCULATION)
    # A program that saves a script's file again may keep its zeros, and drop its request.
    values = (sheet.values.get(place) for sheet in sheets for place in sheet.formulas)
    return doubt._replace(zeros=doubt.zeros or all(map(_is_placeholder, values)))


def _fingerprint(workbook: WorkbookPart) -> str:
    """Returns a checksum of all that the planner's formulas can read."""
    package, tabs, names = workbook.package, workbook.tabs(), workbook.names()
    ours = ownership.stored_digests(names, [tab.name for tab in tabs])
    parts = [tab.part for tab in tabs if tab.part and tab.name not in ours]
    parts += package.related(workbook.part, "sharedStrings")
    theirs = sorted(item for item in names.items() if not item[0].startswith(ownership.PREFIX))
    return f"{zlib.crc32(ascii([list(map(package.checksum, parts)), theirs]).encode()):08x}"


def _is_off(option: str | None) -> bool:
    return option in ("0", "false")
