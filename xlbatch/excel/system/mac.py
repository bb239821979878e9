"""The calls on Excel and its workbooks that xlwings lacks, for macOS. windows.py has the same.

Excels, workbooks and sheets are xlwings' objects.
"""

from typing import Any

from appscript import k

CAN_SHARE_FILES = False  # Excel's sandbox would ask the user about each temporary file

_TIMED_OUT, _NOT_PERMITTED = -1712, -1743


def is_busy(error: BaseException) -> bool:
    """Tells whether an error means that Excel is busy, so that the call may be repeated."""
    return getattr(error, "errornumber", None) == _TIMED_OUT


def may_be_busy(error: BaseException) -> bool:
    """Returns False, because macOS reports a busy Excel in only one way."""
    return False


def explanation(error: BaseException) -> str | None:
    """Returns Excel's own words for a failure, if it gave any."""
    if getattr(error, "errornumber", None) == _NOT_PERMITTED:
        return (
            "macOS has not let this program control Excel. Allow it under System Settings, "
            "Privacy & Security, Automation."
        )
    return getattr(error, "errormessage", None)


def process_of(window: int) -> int:
    """Returns 0, because windows have no handles on macOS."""
    return 0


def active_book_name(excel: Any) -> str | None:
    """Returns the active workbook's name, or None if there is none."""
    book = excel.api.active_workbook
    return book.name.get() if book.exists() else None


def counts_from_1904(book: Any) -> bool:
    """Tells whether the workbook counts its dates from 1904."""
    return book.api.date_1904.get() is True


def has_locked_structure(book: Any) -> bool:
    """Tells whether the workbook is protected against adding sheets."""
    return book.api.protect_structure.get() is True


def sheet_names(book: Any) -> list[str]:
    """Returns the names of all sheets, including the chart sheets that xlwings leaves out."""
    names = book.api.sheets.name.get()
    return names if isinstance(names, list) else [names]


def ungroup_sheets(book: Any) -> None:
    """Selects one sheet. With several selected, Excel adds several at a time, and no charts."""
    book.api.activate_object()
    book.api.active_sheet.select()


def activate(book: Any, sheet: Any) -> None:
    """Brings the sheet into view. xlwings' own call needs permission to control System Events."""
    book.api.activate_object()
    sheet.api.activate_object()


def set_view(book: Any, sheet_name: str, frozen: tuple[int, int], gridlines: bool) -> bool:
    """Freezes the first rows and columns of the sheet in view, and shows or hides its gridlines.

    These belong to the window, so this stops and returns False if the user clicks another tab.
    """
    window = book.api.windows[1]
    steps: list[tuple[Any, int]] = [
        (window.display_gridlines, gridlines),
        (window.freeze_panes, False),
    ]
    steps += [(window.scroll_row, 1), (window.scroll_column, 1)]
    steps += [(window.split_row, frozen[0]), (window.split_column, frozen[1])]
    for setting, value in steps + [(window.freeze_panes, True)] * any(frozen):
        if book.api.active_sheet.name.get() != sheet_name:
            return False
        setting.set(value)
    return True


def define_name(book: Any, name: str, formula: str, exists: bool) -> None:
    """Changes a defined name of the whole workbook, or adds it as a hidden one."""
    if exists:
        book.names[name].refers_to = formula
    else:
        book.names.add(name, formula).api.visible.set(False)


def is_shared(book: Any) -> bool:
    """Tells whether the workbook is shared in the old way, which forbids merges and charts."""
    return book.api.multi_user_editing.get() is True


def rounds_as_displayed(book: Any) -> bool:
    """Tells whether the workbook rounds each number to the digits that its cell shows."""
    return book.api.precision_as_displayed.get() is True


def saves_automatically(book: Any) -> bool:
    """Returns False, because Excel's AppleScript dictionary has no term for AutoSave."""
    return False


def set_autosave(book: Any, on: bool) -> None:
    """Does nothing, because Excel's AppleScript dictionary has no term for AutoSave."""


def calculation_state(excel: Any) -> str:
    """Calculates, and returns "done". The dictionary has no term for the state."""
    excel.api.calculate()
    return "done"


def format_spelling(excel: Any) -> tuple[str, str]:
    """Returns the user's thousands and decimal signs, and their name for the format General."""
    thousands, decimal, general = (
        excel.api.get_international(data_type=setting)
        for setting in (k.thousands_separator, k.decimal_separator, k.general_format_name)
    )
    return thousands + decimal, general


def quit_excel(excel: Any) -> None:
    """Quits this Excel alone."""
    excel.api.quit(saving=k.no)
