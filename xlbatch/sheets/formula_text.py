"""Reads and changes the text of a formula: the sheets that it names, and its operations."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from xlbatch.cells import LAST_COLUMN, LAST_ROW, column_letters, quoted

_TEXT = r'"(?:[^"]|"")*"'
_QUOTED_SHEET = r"'((?:[^']|'')+)'!"
_LEADING_SHEET = re.compile(rf"=?(?:{_QUOTED_SHEET}|([^'!#\[]+)!)")
_TEXT_OR_SHEET = re.compile(rf"{_TEXT}|{_QUOTED_SHEET}|(?<![\w.\]])([\w.]+)!")
_REFERENCE = re.compile(
    rf"{_QUOTED_SHEET}|#REF!|[\w.]+!|\$?\b[A-Z]{{1,3}}\$?\d+\b(?!\()|\$?\d+:\$?\d+", re.I
)
_OPERATION = re.compile(r"[A-Z]\w*(?=\()|(?P<number>\d+\.?\d*(?:E[-+]?\d+)?)|[-+*/^&<>=]")
_QUOTED = re.compile(rf"{_TEXT}|{_QUOTED_SHEET}|[\w.]+!")
_CELL = re.compile(r"\b([A-Z]+)\$?([0-9]+)\b(?!\()")
_LAST_LETTERS = column_letters(LAST_COLUMN)


class FormulaSize(NamedTuple):
    """The measures of a formula that Excel limits, apart from its length."""

    nesting: int  # of brackets
    arguments: int  # the most that one function has
    longest_text: str
    is_on_the_grid: bool  # whether every cell that it names exists in Excel


def measure(formula: str) -> FormulaSize:
    """Measures a formula or a reference."""
    texts = (text[1:-1].replace('""', '"') for text in re.findall(_TEXT, formula))
    bare = _QUOTED.sub(" ", formula)
    open_calls, nesting, arguments = [1], 0, 0  # the arguments so far, in each open bracket
    for sign in re.findall(r"[(){},]", bare):
        if sign in "({":
            open_calls.append(1)
            nesting = max(nesting, len(open_calls) - 1)
        elif sign == ",":
            open_calls[-1] += 1
        elif len(open_calls) > 1:
            arguments = max(arguments, open_calls.pop())
    is_on_the_grid = all(
        (len(letters), letters) <= (len(_LAST_LETTERS), _LAST_LETTERS) and int(row) <= LAST_ROW + 1
        for letters, row in _CELL.findall(bare)
    )
    return FormulaSize(nesting, arguments, max(texts, key=len, default=""), is_on_the_grid)


def sheets_in(formula: str) -> set[str]:
    """Returns the names of the sheets that a formula refers to."""
    names = (match[1] or match[2] for match in _TEXT_OR_SHEET.finditer(formula))
    return {name.replace("''", "'") for name in names if name}


def sheet_of(reference: str) -> str | None:
    """Returns the sheet that a reference such as ='Cash flow'!A1 leads to, or None."""
    match = _LEADING_SHEET.match(reference)
    return match and (match[1] or "").replace("''", "'") + (match[2] or "")


def retarget(formula: str, final: Mapping[str, str]) -> str:
    """Returns the formula with each sheet renamed as `final` says. Quoted text is left alone."""

    def rename(match: re.Match[str]) -> str:
        name = (match[1] or match[2] or "").replace("''", "'")
        return f"{quoted(final[name])}!" if name in final else match[0]

    return _TEXT_OR_SHEET.sub(rename, formula)


def operations(formula: str) -> str:
    """Returns a formula's functions, numbers and operators, as one text.

    References are left out, because Excel changes them whenever rows move or sheets are renamed.
    """
    bare = _REFERENCE.sub(" ", re.sub(_TEXT, " ", formula)).upper().lstrip("=")
    words = [f"{float(m[0]):g}" if m["number"] else m[0] for m in _OPERATION.finditer(bare)]
    if len(words) > 1:
        words = [word for word in words if word not in ("TRUE", "FALSE")]
    return "=" + " ".join(words)
