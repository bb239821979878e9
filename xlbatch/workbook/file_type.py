"""Matches a file's type to its extension. Excel refuses a file in which the two disagree."""

from pathlib import Path

from xlbatch.errors import InputError
from xlbatch.workbook.ooxml.workbook_part import WorkbookPart

_OPEN_XML = "application/vnd.openxmlformats-officedocument.spreadsheetml"
_CONTENT_TYPES = {
    ".xlsx": f"{_OPEN_XML}.sheet.main+xml",
    ".xltx": f"{_OPEN_XML}.template.main+xml",
    ".xlsm": "application/vnd.ms-excel.sheet.macroEnabled.main+xml",
    ".xltm": "application/vnd.ms-excel.template.macroEnabled.main+xml",
}
_MACRO_SHEETS = ("xlMacrosheet", "xlIntlMacrosheet")


def check_extension(workbook: WorkbookPart, out: Path) -> None:
    """Raises InputError if this workbook cannot be saved with the extension of `out`."""
    suffix = out.suffix.lower()
    if suffix not in _CONTENT_TYPES:
        raise InputError(f"{out} is not a name for an Excel workbook: end it in .xlsx or .xlsm.")
    kinds = {link.kind for link in workbook.package.relationships(workbook.part)}
    if suffix.endswith("x") and kinds.intersection(_MACRO_SHEETS):
        raise InputError(f"{out} cannot hold this workbook's macro sheets: end its name in .xlsm.")


def matches_extension(workbook: WorkbookPart, out: Path) -> bool:
    """Tells whether the workbook is already of the type that the extension of `out` names."""
    return workbook.package.content_type(workbook.part) == _CONTENT_TYPES[out.suffix.lower()]


def convert(workbook: WorkbookPart, out: Path) -> list[str]:
    """Gives the workbook the type that `out` names, and returns notes for the user."""
    package, suffix = workbook.package, out.suffix.lower()
    package.set_content_type(workbook.part, _CONTENT_TYPES[suffix])
    macros = [link.id for link in package.relationships(workbook.part) if link.kind == "vbaProject"]
    if suffix.endswith("m") or not macros:
        return []
    package.remove_relationships(workbook.part, macros)
    return [f"{out.name} was saved without the macros. Only an .xlsm file can hold them."]
