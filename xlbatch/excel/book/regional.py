"""Excel's regional settings.

VBA spells formats and addresses in English, but Python may need the user's own signs.
"""

import re
from dataclasses import dataclass
from typing import Any

from xlbatch.cells import address
from xlbatch.excel.system.connection import if_possible, native_sheets
from xlbatch.workbook.read.dates import Shown, shown_by_format

DEFAULT_WIDTH = 8.43  # of a column, in characters
_LITERALS = r'"[^"]*"|[\\_*].'
_LETTER = r"[^\W\d_]"
# Thousands and decimal signs.
_SIGNS = (",.", ".,", "\xa0,", " ,", "\u202f,", "’.", "'.", "\xa0.", " .", "’,", "',")


@dataclass(frozen=True)
class RegionalSettings:
    """The signs that this Excel expects in addresses and number formats."""

    list_separator: str | None = None  # None if one address cannot hold several areas
    signs: str = _SIGNS[0]

    def number_format(self, english: str) -> str:
        """Returns an English number format with this Excel's thousands and decimal signs."""
        local = dict(zip(_SIGNS[0], self.signs, strict=True))
        return re.sub(rf"{_LITERALS}|[,.]", lambda match: local.get(match[0], match[0]), english)


def find_regional(sheet: Any, column: int) -> RegionalSettings:
    """Finds the signs that Excel accepts, by trying them in an unused column of a sheet of ours.

    Excel can name the user's signs, but not whether a caller must use them.
    """
    separator = next((sign for sign in ",;" if _joins_areas(sheet, sign)), None)
    cell = sheet.range(address(0, column))
    cell.column_width = 30
    cell.raw_value = 1234567.5
    signs = next((signs for signs in _SIGNS if _formats_numbers(cell, signs)), _SIGNS[0])
    cell.clear()
    cell.column_width = DEFAULT_WIDTH
    return RegionalSettings(separator, signs)


def english_format(local: str, signs: str, general: str) -> str:
    """Translates a number format, given the user's two signs and their word for General."""
    thousands, decimal = map(re.escape, signs)
    # A plain space may also stand before a currency sign.
    thousands = r"(?<=[0#?]) (?=[0#?])" if signs[0] == " " else thousands
    pieces = rf"{_LITERALS}|\[[^\]]*\]|({thousands})|({decimal})|({re.escape(general)})"
    english = {1: ",", 2: ".", 3: "General"}
    return re.sub(pieces, lambda match: english.get(match.lastindex or 0, match[0]), local)


def shown_by_local_format(code: str) -> Shown | None:
    """Tells whether a format shows a date or a time, in any language: TT.MM.JJJJ or [u]:mm."""
    bare = re.sub(_LITERALS, "", code.lower()).partition(";")[0]
    if re.search(rf"\[({_LETTER})\1*\]", bare):
        return "duration"
    bare = re.sub(rf"\[[^\]]*\]|am/pm|a/p|(?<={_LETTER})[.,]0+", "", bare)
    words = re.findall(rf"{_LETTER}+", bare)
    if set("".join(words)) <= set("dmyhs"):
        return shown_by_format(code)
    # Codes repeat their letter. Any other word is that language's "General".
    if set(bare) & set("0#?@") or not all(re.fullmatch(r"((.)\2+)+|.", word) for word in words):
        return None
    return "time" if re.fullmatch(r"\s*\w+(:\w+)+\s*", bare) else "date"


def _joins_areas(sheet: Any, separator: str) -> bool:
    with if_possible(f"{separator!r} between areas"):
        joined = native_sheets.union(sheet, f"A1:B2{separator}D4:E5").address
        return re.findall(r"[A-Z]\d", joined.replace("$", "")) == ["A1", "B2", "D4", "E5"]
    return False


def _formats_numbers(cell: Any, signs: str) -> bool:
    with if_possible(f"{signs!r} in number formats"):
        cell.number_format = RegionalSettings(signs=signs).number_format("#,##0.00")
        return bool(re.fullmatch(r"1\D234\D567\D50", native_sheets.shown_text(cell)))
    return False
