"""Numbers and durations that are stored as text."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from xlbatch.inputs.parsing.unit_labels import Kind, is_unit, parse_label
from xlbatch.inputs.schema.spelling import cleaned

_LONGEST = 80
_SIGNS = str.maketrans("−–’`，．％＋－", "--'',.%+-")
_PARTS = re.compile(
    r"(?P<sign>[-+]?) ?(?P<before>[^-+0-9.,]*(?:(?<=[a-zA-Z])\.)?) ?(?P<late_sign>[-+]?) ?"
    r"(?P<digits>[.,]?[0-9](?:[0-9.,' ]*[0-9])?)(?:[.,]-|\.)?(?P<exponent>[eE][-+]?[0-9]{1,3})?"
    r" ?(?P<after>[^-+0-9.,][^-+]*)?"
)
_GROUPED = re.compile(
    r"[1-9][0-9]{0,2}([., '])[0-9]{3}(\1[0-9]{3})*"
    r"|[1-9][0-9]?(,[0-9]{2})+,[0-9]{3}"  # lakhs and crores
)
_EITHER_WAY = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_DURATION = re.compile(
    r"(?:([0-9]{1,6}) ?(?:days?|d),? )?([0-9]{1,9}):([0-5][0-9])"
    r"(?::([0-5][0-9](?:\.[0-9]+)?))?(?: ?h)?"
)
_DURATION_IN_WORDS = re.compile(
    r"(?:([0-9]{1,6}) ?(?:days?|d) ?)?(?:([0-9]{1,6}) ?(?:hours?|hrs?|h) ?)?"
    r"(?:([0-9]{1,6}) ?(?:minutes?|mins?|m) ?)?(?:([0-9]{1,6}) ?(?:seconds?|secs?|s))?"
)


class TextNumber(NamedTuple):
    """A number that was stored as text."""

    value: float
    unit: str  # what stood before or after it: "%", "$", "kg"
    decimal_mark: str  # "." or "," if the text shows which its writer uses
    if_grouped: float | None  # the other reading of 1,200 or 1.200
    digits: str
    prefix: str  # the part of the unit that stood before it

    @property
    def is_a_name(self) -> bool:
        """Whether a word stands before the number, as in "Week 5". Only a currency may."""
        terms = parse_label(self.prefix).terms
        return bool(terms) and not any(t.kind in (Kind.MONEY, Kind.UNKNOWN) for t in terms)


@lru_cache(maxsize=4096)
def parse_number(text: str) -> TextNumber | None:
    """Reads text such as "$1,200.50" or "16 t". Returns None if it holds no number."""
    text = _plain(text)
    in_brackets = text.startswith("(") and text.endswith(")")  # an accountant's minus
    parts = _PARTS.fullmatch(text[1:-1].strip() if in_brackets else text)
    if parts is None or (parts["sign"] and parts["late_sign"]):
        return None
    in_brackets |= parts["before"].endswith("(")  # $(5)
    digits = parts["digits"]
    mark = _decimal_mark(digits)
    whole, _, fraction = digits.rpartition(mark) if mark else (digits, "", "")
    if whole and not whole.isdigit() and not _GROUPED.fullmatch(whole):
        return None
    if mark and not fraction.isdigit():
        return None
    sign = "-" if in_brackets or "-" in (parts["sign"], parts["late_sign"]) else ""
    unit = f"{parts['before']} {parts['after'] or ''}".strip()
    exponent = parts["exponent"] or ""
    value = float(f"{sign}{re.sub('[^0-9]', '', whole)}.{fraction}0{exponent}")
    if _EITHER_WAY.fullmatch(digits) and not exponent:
        return TextNumber(value, unit, "", float(sign + whole + fraction), digits, parts["before"])
    if not mark:  # 1.200.000 shows a writer of decimal commas
        mark = "," if "." in digits else "." if "," in digits else ""
    return TextNumber(value, unit, mark, None, digits, parts["before"])


def _decimal_mark(digits: str) -> str:
    """Returns the last point or comma, unless it repeats, as only a thousands separator does."""
    last = max(digits.rfind("."), digits.rfind(","))
    return digits[last] if last >= 0 and digits.count(digits[last]) == 1 else ""


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """Returns the decimal marks that the texts clearly use."""
    numbers = map(parse_number, {text for text in texts if "," in text or "." in text})
    marked = (number for number in numbers if number and number.decimal_mark)
    return {number.decimal_mark for number in marked if not number.unit or is_unit(number.unit)}


@lru_cache(maxsize=4096)
def parse_duration(text: str) -> float | None:
    """Returns the seconds in "30:00", "1:30:15" or "1 h 30 min". As in Excel, 30:00 is hours."""
    parts = _DURATION.fullmatch(_plain(text))
    if parts is None:
        parts = _DURATION_IN_WORDS.fullmatch(_plain(text).lower())
        if parts is None or parts.groups().count(None) > 2:  # "90 min" is a number with a unit
            return None
    days, hours, minutes, seconds = (float(part or 0) for part in parts.groups())
    return ((days * 24 + hours) * 60 + minutes) * 60 + seconds


def _plain(text: str) -> str:
    """Returns the text with ASCII digits and signs. NFKC would wrongly turn 10² into 102."""
    text = cleaned(text).translate(_SIGNS).removeprefix("'")
    if len(text) > _LONGEST:
        return ""
    return "".join(str(unicodedata.decimal(sign, sign)) for sign in text)
