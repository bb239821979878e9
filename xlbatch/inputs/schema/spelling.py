"""Names as people type them: what counts as the same, and what was probably meant."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from datetime import date, datetime, time, timedelta
from functools import lru_cache

from xlbatch.cells import DAY_ZERO, ErrorValue, Uncalculated, Value

# Joiners are left alone: they change how Persian and emoji are drawn.
_INVISIBLE = re.compile("[\x00-\x08\x0e-\x1b\x7f\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")
_LOOKALIKES = str.maketrans("‐‑–—−’‘", "-----''", "\u200c\u200d")
_SURROGATE = re.compile("[\ud800-\udfff\ufffe\uffff]")


def cleaned(text: str) -> str:
    """Returns the text without stray, doubled, non-breaking or invisible spaces."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", _SURROGATE.sub("\ufffd", _INVISIBLE.sub("", text)))
    return " ".join(text.split())


@lru_cache(maxsize=4096)
def folded(text: str) -> str:
    """Returns a form of a name that is the same for any letter case and spacing."""
    plain = unicodedata.normalize("NFKC", cleaned(text)).translate(_LOOKALIKES)
    return unicodedata.normalize("NFKC", plain.upper().casefold())


def squashed(text: str) -> str:
    """Returns only the letters and digits, for matching xlbatch's own words."""
    letters = "".join(filter(str.isalnum, folded(text)))
    return letters.replace("maximum", "max").replace("minimum", "min")


def as_text(value: Value) -> str:
    """Returns a cell's value as a name: 101.0 is "101", and a date is "2026-03-01"."""
    match value:
        case str():
            return cleaned(value)
        case bool():
            return "TRUE" if value else "FALSE"
        case datetime() if value.time() == time():
            return value.date().isoformat()
        case datetime():
            return value.isoformat(" ", "seconds")
        case date() | time():
            return value.isoformat()
        case timedelta():
            minutes, seconds = divmod(round(abs(value.total_seconds())), 60)
            sign = "-" if value < timedelta() else ""
            return f"{sign}{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
        case ErrorValue():
            return value.code
        case Uncalculated():
            return value.formula
    return f"{value:.15g}"


def spelling_of(value: Value | None) -> str:
    """Returns the folded name in a cell, or "" for a blank."""
    if isinstance(value, str):
        return folded(value)
    return "" if value is None else folded(as_text(value))


def aliases(name: str) -> list[str]:
    """Returns what a number or a date turns into when it is exported, or loses its format."""
    if re.fullmatch(r"[1-9][0-9]*", name):
        return [f"{name}.0"]
    try:
        day = date.fromisoformat(name)
    except ValueError:
        return []
    return [f"{name} 00:00:00", f"{name}t00:00:00", str((day - DAY_ZERO.date()).days)]


def shown(value: Value) -> str:
    """Returns a cell's value for a message: shortened, and in quotes if it is text."""
    text = as_text(value)
    text = text if len(text) <= 60 else text[:57] + "..."
    return f'"{text}"' if isinstance(value, str) else text


def listing(words: Sequence[str], last: str = "and", most: int = 6) -> str:
    """Joins words as in "a, b and c". A list of more than `most` words is cut short."""
    if len(words) > most:
        return f"{', '.join(words[: most - 1])} and {len(words) - most + 1:,} more"
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def nearest(text: str, names: Iterable[str], likeness: float = 0.6) -> str | None:
    """Returns the name that is most like the text, or None if none is as alike as `likeness`."""
    from difflib import get_close_matches

    by_spelling = {folded(name): name for name in names}
    for spelling, name in by_spelling.items():
        if spelling.lstrip("0") == folded(text).lstrip("0"):  # Excel turns a typed 007 into 7
            return name
    found = get_close_matches(folded(text[:100]), by_spelling, 1, likeness)
    return by_spelling[found[0]] if found else None


def suggestion(text: str, names: Iterable[str]) -> str:
    """Returns " Did you mean ...?" for the nearest name, or "" if no name is near."""
    near = nearest(text, names)
    return f" Did you mean {shown(near)}?" if near else ""
