"""Text that is struck through, raised or lowered, in whole or in part.

A planner strikes out an old figure and types the new one beside it, or raises a footnote's
number. Read as plain text, those characters would become digits of the figure.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple, Self

from xlbatch.workbook.ooxml.markup import Element

_RAISED_DIGITS = str.maketrans("0123456789+-−()", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁽⁾")
_RAISED_LETTERS = str.maketrans("abcdefghijklmnoprstuvwxyz", "ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻ")
_LOWERED_DIGITS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_ORDINAL_ENDING = re.compile(r"st|nd|rd|th|er|re|ème", re.I)


class Effects(NamedTuple):
    """The properties of a font that change what a text means."""

    struck: bool = False
    position: str = "baseline"  # or "superscript" or "subscript"


class Run(NamedTuple):
    """A part of a text. Without effects of its own, it is shown in its cell's font."""

    text: str
    effects: Effects | None


class RichText(str):
    """A text with all its characters, as a formula sees it, and the runs that it is made of."""

    runs: Sequence[Run]

    def __new__(cls, runs: Sequence[Run]) -> Self:
        text = super().__new__(cls, "".join(run.text for run in runs))
        text.runs = runs
        return text


def font_effects(font: Element) -> Effects:
    """Reads a <font> of the styles, or the <rPr> of a run."""
    strike, position = font.find("{*}strike"), font.find("{*}vertAlign")
    return Effects(
        strike is not None and strike.get("val", "1").lower() not in ("0", "false"),
        "baseline" if position is None else position.get("val", "baseline"),
    )


def as_read(runs: Sequence[Run], cell_font: Effects) -> tuple[str, bool]:
    """Returns a text as a person reads it, and whether all of it is struck through.

    Struck parts are left out, unless nothing else would remain. Raised digits become
    superscripts, so that 600 with a footnote 1 is "600¹" and never 6001.
    """
    parts = [(run.text, run.effects or cell_font) for run in runs]
    visible = [effects for text, effects in parts if text.strip()]
    all_struck = bool(visible) and all(effects.struck for effects in visible)
    one_level = len({effects.position for effects in visible}) == 1
    read = ""
    for text, effects in parts:
        if all_struck or not effects.struck:
            read += text if one_level else _at_position(text, effects.position, read)
    return read, all_struck


def _at_position(text: str, position: str, before: str) -> str:
    follows_number = before.rstrip(" .,")[-1:].isdigit()
    if position == "superscript":
        # A footnote d after 24 does not mean days, but "1st" is still the name 1st.
        if follows_number and not _ORDINAL_ENDING.fullmatch(text.strip()):
            text = text.lower().translate(_RAISED_LETTERS)
        return text.translate(_RAISED_DIGITS)
    # In a name such as CO2, a lowered digit is the same name as a plain one.
    if position == "subscript" and (follows_number or not before.strip()):
        return text.translate(_LOWERED_DIGITS)
    return text
