"""The values that formulas work with, and how one kind is converted to or compared with another.

Where Excel and LibreOffice differ, or the result depends on the user's country, nothing is
guessed: `Doubtful` is raised, and the cell is refused.
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

from xlbatch.cells import ErrorValue
from xlbatch.workbook.read.worksheet import Place

Scalar = float | str | bool | ErrorValue | None  # None is a blank cell
T = TypeVar("T")

PLAIN_NUMBER = re.compile(r"-?[0-9]{1,15}(\.[0-9]{1,20})?")
_MAYBE_THOUSANDS = re.compile(r"-?[1-9][0-9]{0,2}\.[0-9]{3}")
_SAME, _CLOSE = 2.0**-50, 1e-13  # relative differences; programs disagree between the two


class Unsupported(Exception):
    """A formula cannot be calculated. The message says why, as a clause for the user."""


class Doubtful(Exception):
    """Excel's result for these arguments is not certain."""


class GivesError(Exception):
    """A function's result is an error value, such as #N/A."""

    def __init__(self, code: str) -> None:
        self.value = ErrorValue(code)


@dataclass(eq=False)
class Block:
    """A range of cells or an array. `cells` has the filled ones, in row order, from (0, 0)."""

    height: int
    width: int
    cells: dict[Place, Scalar]
    is_reference: bool = True
    _remembered: dict[object, Any] = field(default_factory=dict)

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and of columns."""
        return self.height, self.width

    @property
    def size(self) -> int:
        """The number of cells, blank ones included."""
        return self.height * self.width

    @cached_property
    def groups(self) -> dict[tuple[type, Scalar], list[Place]]:
        """The places of each distinct value. Its type is in the key, as True equals 1 in Python."""
        groups = defaultdict(list)
        for place, value in self.cells.items():
            groups[type(value), value].append(place)
        return dict(groups)

    @cached_property
    def kinds(self) -> set[type]:
        """The types of the filled cells."""
        return set(map(type, self.cells.values()))

    def remember(self, key: object, work_out: Callable[[], T]) -> T:
        """Works something out only once, as thousands of formulas may search the same table."""
        if key not in self._remembered:
            self._remembered[key] = work_out()
        return self._remembered[key]

    def column(self, index: int) -> "Block":
        """Returns one column, counted from 0."""
        cells = (((r, 0), value) for (r, c), value in self.cells.items() if c == index)
        return self.remember(index, lambda: Block(self.height, 1, dict(cells), self.is_reference))

    @cached_property
    def transposed(self) -> "Block":
        """The block with its rows as columns."""
        cells = {(c, r): self.cells[r, c] for r, c in sorted(self.cells, key=lambda p: p[::-1])}
        return Block(self.width, self.height, cells, self.is_reference)


Operand = Scalar | Block


def single(operand: Operand) -> Scalar:
    """Returns the one value of an operand. From a larger range, programs pick different cells."""
    if not isinstance(operand, Block):
        return operand
    if operand.size > 1:
        raise Doubtful
    return operand.cells.get((0, 0))


def block(operand: Operand) -> Block:
    """Returns an argument that must be a range or an array."""
    if not isinstance(operand, Block):
        raise Doubtful
    return operand


def values_in(operands: Iterable[Operand]) -> list[Scalar]:
    """Returns single values as they are, and the filled cells of each range."""
    return [v for o in operands for v in (o.cells.values() if isinstance(o, Block) else [o])]


def raise_errors(values: Iterable[Operand]) -> None:
    """Passes an error on. Of several different ones, programs pass on different ones."""
    codes = {value.code for value in values if isinstance(value, ErrorValue)}
    if codes:
        raise GivesError(*codes) if len(codes) == 1 else Doubtful


def not_error(operand: Operand) -> Scalar:
    """Returns the one value of an operand, unless it is an error."""
    value = single(operand)
    if isinstance(value, ErrorValue):
        raise GivesError(value.code)
    return value


def number(operand: Operand) -> float:
    """Converts an argument to a number. A blank is 0, TRUE is 1, and a word is #VALUE!."""
    value = not_error(operand)
    if not isinstance(value, str):
        return float(value or 0)  # type: ignore[arg-type]
    if PLAIN_NUMBER.fullmatch(value) and not _MAYBE_THOUSANDS.fullmatch(value):
        return float(value)
    raise Doubtful if may_be_converted(value) else GivesError("#VALUE!")


def whole(operand: Operand, least: float = -1e9) -> int:
    """Converts an argument to a count or a position. Programs round fractions differently."""
    value = number(operand)
    if not value.is_integer() or not least <= value <= 1e9:
        raise Doubtful
    return int(value)


def text(operand: Operand) -> str:
    """Converts an argument to text. A blank is "", and a number has up to 15 digits."""
    value = not_error(operand)
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, bool) or "e" in (digits := f"{number(value) + 0.0:.15g}"):
        raise Doubtful
    return digits


def truth(operand: Operand) -> bool:
    """Converts an argument to TRUE or FALSE. A blank and 0 are FALSE."""
    value = not_error(operand)
    if isinstance(value, str):
        raise Doubtful
    return bool(value)


def may_be_converted(word: str) -> bool:
    """Tells whether some Excel could take a text for a number, a date, a time or TRUE."""
    if word.strip().lower() in ("true", "false"):
        return True
    # Names such as P01 and Q1 2026 are safe. A currency can be one letter, but only R or K.
    is_name = re.match(r"(?![rk])[a-z][0-9]", word, re.I)
    return not is_name and any(map(str.isdigit, word))


def compare(left: Scalar, right: Scalar) -> int:
    """Returns -1, 0 or 1 as `left` sorts before, with or after `right`. Numbers precede text."""
    if left is None or right is None:
        other = right if left is None else left
        blank = "" if isinstance(other, str) else False if isinstance(other, bool) else 0.0
        left, right = (blank if value is None else value for value in (left, right))
    if isinstance(left, str) and isinstance(right, str):
        if same_text(left, right):
            return 0
        if not re.fullmatch(r"[A-Za-z0-9 ]*", left + right):  # other signs sort by country
            raise Doubtful
        return -1 if left.lower() < right.lower() else 1
    if isinstance(left, bool) != isinstance(right, bool):
        raise Doubtful
    if isinstance(left, str) or isinstance(right, str):
        return 1 if isinstance(left, str) else -1
    first, second = number(left), number(right)
    difference, size = abs(first - second), max(abs(first), abs(second))
    if difference <= _SAME * size and f"{first + 0.0:.15g}" == f"{second + 0.0:.15g}":
        return 0
    if difference <= _CLOSE * size:
        raise Doubtful
    return -1 if first < second else 1


def equal(left: Scalar, right: Scalar) -> bool:
    """Tells whether two values are equal, as the = operator does."""
    if isinstance(left, str) and isinstance(right, str):
        return same_text(left, right)
    return compare(left, right) == 0


def same_text(left: str, right: str) -> bool:
    """Compares texts in any letter case. Programs disagree on whether ß is the same as ss."""
    if left.lower() == right.lower():
        return True
    if not (left + right).isascii() and _loosely(left) == _loosely(right):
        raise Doubtful
    return False


def _loosely(word: str) -> str:
    return unicodedata.normalize("NFKC", word).casefold()
