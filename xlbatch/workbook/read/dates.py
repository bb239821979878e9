"""Numbers that their format shows as a date, a time of day or a duration."""

import re
from datetime import datetime, time, timedelta
from functools import lru_cache
from typing import Literal

from xlbatch.cells import DAY_ZERO, Value

# "days" is a format with a day but no month, such as d"d" hh:mm: a duration, or else a date.
Shown = Literal["date", "time", "duration", "days"]

_ELAPSED = re.compile(r"\[(h+|m+|s+)\]")
_LITERALS = re.compile(r'"[^"]*"|[\\_*].')
_NEUTRAL = re.compile(r"\[[^\[\]]*\]|am/pm|a/p|general|(?<=s)[.,]0+")
_MINUTES = re.compile(r"h+[^a-z]*m{1,2}(?!m)|(?<!m)m{1,2}[^a-z]*s")  # any other m is a month
_CALENDAR = re.compile(r"[ymeb]|ddd")
_LONGEST_DURATION = 3660  # days; a larger number is a date after 1910
_DAY_ZERO_1904 = datetime(1904, 1, 1)
_PHANTOM_LEAP_DAY = 60  # Excel counts a 29 February 1900
_MILLISECONDS_A_DAY = 86_400_000


@lru_cache(maxsize=1024)
def shown_by_format(code: str) -> Shown | None:
    """Tells what kind of time an English number format shows, or None for a plain number."""
    bare = _LITERALS.sub("", code.lower()).partition(";")[0]
    if _ELAPSED.search(bare):
        return "duration"
    bare = _NEUTRAL.sub("", bare)
    letters = set(bare)
    if letters & set("0#?@"):
        return None
    if "d" in letters and not _CALENDAR.search(_MINUTES.sub("", bare)):
        has_words = any(c.isalpha() for c in "".join(_LITERALS.findall(code)))
        return "days" if has_words or letters & set("hs") else "date"
    if letters & set("dy"):
        return "date"
    if letters & set("hs"):
        return "time"
    return "date" if "m" in letters else None


def from_serial(days: float, shown: Shown, from_1904: bool) -> Value:
    """Turns Excel's count of days into a date, a time of day or a duration.

    A number that no calendar holds stays a number.
    """
    if shown == "days":
        shown = "duration" if days < _LONGEST_DURATION else "date"
    try:
        if shown != "date":
            span = timedelta(days=days)
            is_time_of_day = shown == "time" and timedelta(0) <= span < timedelta(days=1)
            return (datetime.min + span).time() if is_time_of_day else span
        if days < 0 or (not from_1904 and int(days) in (0, _PHANTOM_LEAP_DAY)):
            return days
        span = timedelta(milliseconds=round(days * _MILLISECONDS_A_DAY))
        if from_1904:
            return _DAY_ZERO_1904 + span
        return DAY_ZERO + span + timedelta(days=days < _PHANTOM_LEAP_DAY)
    except OverflowError:
        return days


def iso_to_serial(text: str, from_1904: bool) -> float:
    """Turns an ISO date, time or duration, as Strict files store them, into a count of days.

    Raises ValueError for any other text.
    """
    day = timedelta(days=1)
    if duration := re.fullmatch(r"PT(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?", text):
        hours, minutes, seconds = (float(part or 0) for part in duration.groups())
        return (hours + minutes / 60 + seconds / 3600) / 24
    if "-" not in text[:5]:
        clock = time.fromisoformat(text).replace(tzinfo=None)
        return (datetime.combine(datetime.min, clock) - datetime.min) / day
    moment = datetime.fromisoformat(text).replace(tzinfo=None)
    return (moment - (_DAY_ZERO_1904 if from_1904 else DAY_ZERO)) / day
