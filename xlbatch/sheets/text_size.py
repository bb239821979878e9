"""How much room text and numbers take in a cell, and which number format suits them.

Widths are in Excel's unit: the width of one digit in the default font.
"""

import math
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from xlbatch.sheets.layout import Style

LINE_POINTS = 15.0
PERCENT = "0.0%"
WHOLE = "#,##0"
SCIENTIFIC = "0.00E+00"

_NARROW = frozenset(" .,:;'!|()[]-/fijlrtI")
_WIDE = frozenset("mwMW%@&—…→")


@lru_cache(maxsize=4096)
def text_width(text: str) -> float:
    """Estimates the width of a text. The estimate is generous, as fonts differ between systems."""
    return sum(map(_letter_width, text))


def _letter_width(letter: str) -> float:
    if letter in _NARROW:
        return 0.65
    if letter in _WIDE:
        return 1.65
    if letter.isascii():
        return 1.25 if letter.isupper() else 1.03
    return 2.2 if unicodedata.east_asian_width(letter) in "WF" else 1.25


def style_scale(style: Style) -> float:
    """Returns how many times wider text is in this style than in the default font."""
    return style.size / 11 * (1.06 if style.bold else 1)


def line_count(text: str, width: float, style: Style) -> int:
    """Returns the number of lines that wrapped text takes in a cell of this width."""
    room = max(1.0, (width - 0.5) / style_scale(style))
    lines = 0
    for paragraph in text.split("\n"):
        used = math.inf
        for word in paragraph.split(" "):
            needed = text_width(word)
            if used + text_width(" ") + needed <= room:
                used += text_width(" ") + needed
            else:
                whole_lines, used = divmod(needed, room)
                lines += 1 + int(whole_lines)
    return lines


@lru_cache(maxsize=1024)
def text_height(text: str, width: float, style: Style) -> float:
    """Returns the row height that a text needs, in points, up to the most that Excel allows."""
    lines = line_count(text, width, style) if style.wrap else 1
    return min(409.0, math.ceil(lines * LINE_POINTS * style.size / 11) + 3)


def number_format(values: Iterable[float], digits: int = 3) -> str:
    """Chooses one format for a column of figures.

    The median figure shows `digits` digits, and up to two decimals are added for the smallest.
    """
    sizes = sorted(abs(value) for value in values if value)
    if not sizes:
        return WHOLE
    # A figure below a billionth of the largest is only a solver's rounding error.
    sizes = [size for size in sizes if size > sizes[-1] * 1e-9]
    middling = sizes[len(sizes) // 2]
    if sizes[-1] >= 1e15 or middling < 1e-6:
        return SCIENTIFIC
    decimals = max(0, digits - 1 - math.floor(math.log10(middling)))
    if sizes[0] < 0.5 * 10**-decimals:
        decimals += min(2, -math.floor(math.log10(sizes[0])) - decimals)
    while decimals and all(round(size, decimals - 1) == round(size, 12) for size in sizes):
        decimals -= 1
    return f"{WHOLE}.{'0' * decimals}" if decimals else WHOLE


def money_format(values: Iterable[float]) -> str:
    """Chooses a format for prices and other small sums: never one with a single decimal."""
    pattern = number_format(values)
    return pattern + "0" * pattern.endswith(".0")


def axis_format(values: Iterable[float]) -> str:
    """Chooses a format for a chart's value axis, whose ticks are about a tenth of it apart."""
    largest = max(map(abs, values), default=0) or 1
    if not 1e-5 <= largest < 1e13:
        return SCIENTIFIC
    if largest >= 1e6:
        return '#,##0,,"M"' if largest >= 1e7 else '0.0,,"M"'
    decimals = max(0, 1 - math.floor(math.log10(largest)))
    return f"{WHOLE}.{'0' * decimals}" if decimals else WHOLE


def signed(pattern: str) -> str:
    """Returns the format with a plus or a minus sign always shown, as suits a change."""
    return f"+{pattern};-{pattern};0"


def number_width(value: float, pattern: str) -> float:
    """Estimates the width of a number in the format `pattern`."""
    if "E+" in pattern:
        return 10
    decimals = re.search(r"\.(0+)", pattern)
    shown = f"{value * (100 if '%' in pattern else 1):+,.{len(decimals[1]) if decimals else 0}f}"
    return text_width(shown + "%" * ("%" in pattern))
