"""The unit that a number format shows beside a number, as `0.0 "t"` does."""

import operator
import re
from functools import lru_cache
from typing import NamedTuple

_PIECE = re.compile(r'"(?P<quoted>[^"]*)"?|\\(?P<escaped>.)|[_*].|\[(?P<bracket>[^\]]*)\]|.', re.S)
_CONDITION = re.compile(r"(<=|>=|<>|<|>|=) *(-?[0-9]*\.?[0-9]+(?:[eE][-+]?[0-9]+)?)")
_COMPARE = {"<=": operator.le, ">=": operator.ge, "<>": operator.ne, "<": operator.lt,
            ">": operator.gt, "=": operator.eq}  # fmt: skip
_NUMBER = re.compile(r"general|[0#?][0#?.,]*(?:e[-+][0#]+)?(?: [#?0]+/[#?0-9]+)?", re.I)


class ShownUnit(NamedTuple):
    """What a format says about the number in its cell."""

    label: str = ""
    divisor: float = 1  # the cell shows its number divided by this, as `0,` shows thousands


def shown_unit(code: str, number: float) -> ShownUnit:
    """Returns the unit that a format shows for this number, or would if it were above 0."""
    sections = _sections(code)
    for condition, unit in sections:
        if condition is None or _COMPARE[condition[0]](number, condition[1]):
            return unit
    return ShownUnit()


def depends_on_number(code: str) -> bool:
    """Tells whether a format may show one unit for small numbers, and another for large ones."""
    return any(condition for condition, _ in _sections(code))


@lru_cache(maxsize=1024)
def _sections(code: str) -> list[tuple[tuple[str, float] | None, ShownUnit]]:
    pieces: list[list[re.Match[str]]] = [[]]
    for piece in _PIECE.finditer(code):
        if piece[0] == ";":
            pieces.append([])
        else:
            pieces[-1].append(piece)
    return [_section(section) for section in pieces]


def _section(pieces: list[re.Match[str]]) -> tuple[tuple[str, float] | None, ShownUnit]:
    condition, pattern, texts = None, "", []
    for piece in pieces:
        bracket = piece["bracket"] or ""
        if test := _CONDITION.fullmatch(bracket):
            condition = test[1], float(test[2])
        elif bracket.startswith("$"):  # a currency and a locale: [$€-407]
            pattern += "\0"
            texts.append(f" {bracket[1:].partition('-')[0]} ")
        elif piece["quoted"] or piece["escaped"]:
            pattern += "\0"
            texts.append(piece["quoted"] or piece["escaped"])
        elif len(piece[0]) == 1:
            pattern += piece[0]
    commas = max((len(n) - len(n.rstrip(",")) for n in _NUMBER.findall(pattern)), default=0)
    # Excel's own percent format leaves the stored number a fraction.
    bare = _NUMBER.sub(" ", pattern).replace("%", " fraction ")
    label = "".join(part + text for part, text in zip(bare.split("\0"), [*texts, ""], strict=False))
    return condition, ShownUnit(" ".join(label.split()), 1000.0**commas)
