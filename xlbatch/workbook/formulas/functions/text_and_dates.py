"""Functions of text, and of dates, which a spreadsheet counts in days from 1900."""

import calendar
import re
from datetime import datetime, timedelta

from xlbatch.cells import DAY_ZERO
from xlbatch.workbook.formulas.functions.arithmetic import rounded
from xlbatch.workbook.formulas.values import (
    Doubtful,
    Operand,
    not_error,
    number,
    text,
    values_in,
    whole,
)

_FIRST_DAY, _LAST_DAY = 61, 2_958_465  # before March 1900, programs count days differently
_MONTHS = "January February March April May June July August September October November December"
_DATE_FORMAT = re.compile(r"((yyyy|yy|m{1,4}|d{1,2})([-/ ]|$))+")


def letters(operand: Operand) -> str:
    """Converts an argument to a text to count in. Programs count an emoji as one letter or two."""
    word = text(operand)
    if max(word, default="") > "\uffff":
        raise Doubtful
    return word


def middle(word: str, start: int, length: int) -> str:
    """MID, which counts from 1."""
    return word[start - 1 : start - 1 + length]


def left(word: str, length: int = 1) -> str:
    """LEFT."""
    return word[:length]


def right(word: str, length: int = 1) -> str:
    """RIGHT."""
    return left(word[::-1], length)[::-1]


def in_case(word: str, upper: bool) -> str:
    """UPPER and LOWER. Programs differ on letters such as ß."""
    changed = word.upper() if upper else word.lower()
    if len(changed) != len(word) or max(word + changed, default="") > "\xff":
        raise Doubtful
    return changed


def substitute(word: str, old: str, new: str) -> str:
    """SUBSTITUTE, of every occurrence."""
    if len(word) * len(new) > 1e7:
        raise Doubtful
    return word.replace(old, new) if old else word


def as_number(operand: Operand) -> float:
    """VALUE."""
    value = not_error(operand)
    if not isinstance(value, float | str):
        raise Doubtful
    return number(value)


def formatted(value: Operand, code: str) -> str:
    """TEXT, for the formats 0, 000 and 0.00, and for English dates such as mmm yyyy."""
    if not isinstance(value, float) or not 0 <= value < 1e12:
        raise Doubtful
    if digits := re.fullmatch(r"0+(?:\.(0{1,6}))?", code):
        decimals = len(digits[1] or "")
        return f"{rounded(value, decimals):0{len(code)}.{decimals}f}"
    if not _DATE_FORMAT.fullmatch(code):
        raise Doubtful
    date = day(value)
    month = _MONTHS.split()[date.month - 1]
    spelt = {"yyyy": f"{date.year}", "yy": f"{date:%y}", "mmmm": month, "mmm": month[:3]}
    spelt |= {"mm": f"{date:%m}", "m": f"{date.month}", "dd": f"{date:%d}", "d": f"{date.day}"}
    return re.sub("[a-z]+", lambda piece: spelt[piece[0]], code)


def day(operand: Operand) -> datetime:
    """Converts an argument to a date, without its time of day."""
    days = not_error(operand)
    if not isinstance(days, float) or not _FIRST_DAY <= days <= _LAST_DAY or days % 1 > 0.99999:
        raise Doubtful
    return DAY_ZERO + timedelta(days=int(days))


def date_number(year: int, month: int, day_of_month: int) -> float:
    """DATE. A month or a day past the end runs on into the next year or month."""
    years, months = divmod(month - 1, 12)
    if not 1900 <= min(year, year + years) <= max(year, year + years) <= 9999:
        raise Doubtful
    first = (datetime(year + years, months + 1, 1) - DAY_ZERO).days
    days = first + day_of_month - 1
    if (
        min(first, days) < _FIRST_DAY
        or days > _LAST_DAY
        or max(abs(month), abs(day_of_month)) > 3e4
    ):
        raise Doubtful
    return days


def month_end(start: datetime, months: int) -> float:
    """EOMONTH."""
    return date_number(start.year, start.month + months + 1, 0)


def months_later(start: datetime, months: int) -> float:
    """EDATE. The 31st becomes the last day of a shorter month."""
    return min(date_number(start.year, start.month + months, start.day), month_end(start, months))


def days_between(end: Operand, start: Operand) -> float:
    """DAYS. LibreOffice counts parts of days, and Excel does not."""
    return (day(float(whole(end))) - day(float(whole(start)))).days


def weekday(date: datetime, numbering: int = 1) -> float:
    """WEEKDAY: from 1 for Sunday, or with `numbering` 2 from 1 for Monday."""
    if numbering not in (1, 2):
        raise Doubtful
    return date.isoweekday() if numbering == 2 else date.isoweekday() % 7 + 1


def working_days(start: Operand, end: Operand, *holidays: Operand) -> float:
    """NETWORKDAYS: the days from Monday to Friday between two dates, both included."""
    first, last = day(start), day(end)
    if not 0 <= (last - first).days < 40_000:
        raise Doubtful
    days = {first + timedelta(days=n) for n in range((last - first).days + 1)}
    days -= set(map(day, values_in(holidays)))
    return sum(date.weekday() < calendar.SATURDAY for date in days)
