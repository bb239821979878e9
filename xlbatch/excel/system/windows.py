"""The calls on Excel and its workbooks that xlwings lacks, for Windows. mac.py has the same.

Excels, workbooks and sheets are xlwings' objects.
"""

import ctypes
from typing import Any

CAN_SHARE_FILES = True  # whether Excel may open and save our temporary files without asking

_CALL_REJECTED, _RETRY_LATER, _IGNORED = -2147418111, -2147417846, -2146777998
_CALCULATION_STATES = ("done", "calculating", "pending")
_DECIMAL_SIGN, _THOUSANDS_SIGN, _NAME_OF_GENERAL = 3, 4, 26  # among the international settings


def is_busy(error: BaseException) -> bool:
    """Tells whether an error means that Excel is busy, so that the call may be repeated."""
    details = getattr(error, "excepinfo", None)
    codes = {getattr(error, "hresult", None), details[5] if details else None}
    refusals = {_CALL_REJECTED, _RETRY_LATER, _IGNORED}
    return bool(codes & refusals) or type(error).__name__ == "ExcelBusyError"


def may_be_busy(error: BaseException) -> bool:
    """Tells whether an error may be a busy Excel's refusal, which pywin32 can misreport."""
    return isinstance(error, AttributeError | TypeError)


def explanation(error: BaseException) -> str | None:
    """Returns Excel's own words for a failure, if it gave any."""
    details = getattr(error, "excepinfo", None)
    return details[2] if details else getattr(error, "strerror", None)


def process_of(window: int) -> int:
    """Returns the id of the process that owns a window, or 0 if the window is closed."""
    process = ctypes.c_ulong()
    user32 = ctypes.windll.user32  # type: ignore[attr-defined, unused-ignore]
    user32.GetWindowThreadProcessId(ctypes.c_void_p(window), ctypes.pointer(process))
    return process.value


def active_book_name(excel: Any) -> str | None:
    """Returns the active workbook's name, or None if there is none."""
    book = excel.api.ActiveWorkbook
    return None if book is None else book.Name


def counts_from_1904(book: Any) -> bool:
    """Tells whether the workbook counts its dates from 1904."""
    return book.api.Date1904


def has_locked_structure(book: Any) -> bool:
    """Tells whether the workbook is protected against adding sheets."""
    return book.api.ProtectStructure


def sheet_names(book: Any) -> list[str]:
    """Returns the names of all sheets, including the chart sheets that xlwings leaves out."""
    return [sheet.Name for sheet in book.api.Sheets]


def ungroup_sheets(book: Any) -> None:
    """Selects one sheet. With several selected, Excel adds several at a time, and no charts."""
    book.api.Activate()
    book.api.ActiveSheet.Select()


def activate(book: Any, sheet: Any) -> None:
    """Brings the sheet into view."""
    book.api.Activate()
    sheet.api.Activate()


def set_view(book: Any, sheet_name: str, frozen: tuple[int, int], gridlines: bool) -> bool:
    """Freezes the first rows and columns of the sheet in view, and shows or hides its gridlines.

    These belong to the window, so this stops and returns False if the user clicks another tab.
    """
    window = book.api.Windows(1)
    steps: list[tuple[str, int]] = [("DisplayGridlines", gridlines), ("FreezePanes", False)]
    steps += [("ScrollRow", 1), ("ScrollColumn", 1)]
    steps += [("SplitRow", frozen[0]), ("SplitColumn", frozen[1])]
    for setting, value in steps + [("FreezePanes", True)] * any(frozen):
        if window.ActiveSheet.Name != sheet_name:
            return False
        setattr(window, setting, value)
    return True


def define_name(book: Any, name: str, formula: str, exists: bool) -> None:
    """Changes a defined name of the whole workbook, or adds it as a hidden one."""
    if exists:
        book.api.Names(name).RefersTo = formula
    else:
        book.api.Names.Add(name, formula, False)


def is_shared(book: Any) -> bool:
    """Tells whether the workbook is shared in the old way, which forbids merges and charts."""
    return book.api.MultiUserEditing


def rounds_as_displayed(book: Any) -> bool:
    """Tells whether the workbook rounds each number to the digits that its cell shows."""
    return book.api.PrecisionAsDisplayed


def saves_automatically(book: Any) -> bool:
    """Tells whether AutoSave is on. Raises an error in an Excel that has no AutoSave."""
    return book.api.AutoSaveOn


def set_autosave(book: Any, on: bool) -> None:
    """Turns AutoSave on or off."""
    book.api.AutoSaveOn = on


def calculation_state(excel: Any) -> str:
    """Returns "done", "calculating", or "pending" if a calculation is needed but not running."""
    return _CALCULATION_STATES[excel.api.CalculationState]


def format_spelling(excel: Any) -> tuple[str, str]:
    """Returns the user's thousands and decimal signs, and their name for the format General."""
    settings = ("", *excel.api.International)  # Excel numbers them from 1
    return settings[_THOUSANDS_SIGN] + settings[_DECIMAL_SIGN], settings[_NAME_OF_GENERAL]


def quit_excel(excel: Any) -> None:
    """Quits this Excel alone. xlwings' own `quit` also kills each other one with no window."""
    excel.api.Quit()
