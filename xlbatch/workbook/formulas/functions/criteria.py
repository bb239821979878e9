"""SUMIF, COUNTIF and their kin: the cells of a range that meet a criterion such as "<>x"."""

import fnmatch
import re
from collections.abc import Callable, Sequence

from xlbatch.cells import ErrorValue
from xlbatch.workbook.formulas.values import (
    PLAIN_NUMBER,
    Block,
    Doubtful,
    Operand,
    Scalar,
    block,
    compare,
    may_be_converted,
    raise_errors,
    same_text,
    single,
)
from xlbatch.workbook.read.worksheet import Place

_CRITERION = re.compile(r"(<>|<=|>=|<|>|=|)(.*)", re.S)
# The results of `compare` that each sign accepts.
ACCEPTED = {"<": (-1,), "<=": (-1, 0), ">": (1,), ">=": (0, 1)}
_LONGEST_PATTERN = 255


def text_matcher(pattern: str, searched: Block) -> Callable[[Scalar], bool]:
    """Returns a test for the cells that a text matches, with * and ? as wildcards."""
    has_wildcards = "*" in pattern or "?" in pattern
    # LibreOffice also matches these with numbers, and Excel does so in some functions.
    may_match_number = has_wildcards or may_be_converted(pattern)
    if may_match_number and searched.kinds & {float, bool}:
        raise Doubtful
    if "~" in pattern or pattern.startswith("#") or len(pattern) > _LONGEST_PATTERN:
        raise Doubtful
    if not has_wildcards:
        return lambda value: isinstance(value, str) and same_text(value, pattern)
    if (str, "") in searched.groups:
        raise Doubtful
    wildcards = re.compile(fnmatch.translate(pattern.replace("[", "[[]")), re.I)
    return lambda value: isinstance(value, str) and bool(wildcards.match(value))


def count_where(*pairs: Operand) -> float:
    """COUNTIF and COUNTIFS."""
    listed, blanks_match = _matching(pairs)
    first = block(pairs[0])
    ends_blank = (first.height - 1, first.width - 1) not in first.cells
    if len(pairs) > 2 and ends_blank and _tested(first, single(pairs[1]))[1]:
        raise Doubtful  # LibreOffice drops the first range's last blank rows, though they match
    return first.size - len(listed) if blanks_match else len(listed)


def numbers_where(figures: Operand, *pairs: Operand) -> list[float]:
    """Returns the numbers among `figures` whose row meets each pair of range and criterion."""
    source = block(figures)
    listed, blanks_match = _matching(pairs)
    if source.shape != block(pairs[0]).shape or not source.is_reference or bool in source.kinds:
        raise Doubtful
    places = source.cells.keys() - listed if blanks_match else listed
    values = [source.cells.get(place) for place in places]
    raise_errors(values)
    return [value for value in values if isinstance(value, float)]


def _matching(pairs: Sequence[Operand]) -> tuple[frozenset[Place], bool]:
    """Finds the places that meet all criteria, and whether blank rows do.

    A range may have a million blank rows. So if those match, the places that fail are returned.
    """
    ranges = list(map(block, pairs[::2]))
    if len(pairs) % 2 or len({item.shape for item in ranges}) > 1:
        raise Doubtful
    tests = list(map(_tested, ranges, map(single, pairs[1::2])))
    failing = [places for places, blanks_match in tests if blanks_match]
    passing = sorted((places for places, blanks_match in tests if not blanks_match), key=len)
    if passing:
        return frozenset.intersection(*passing).difference(*failing), False
    return frozenset().union(*failing), True


def _tested(cells: Block, criterion: Scalar) -> tuple[frozenset[Place], bool]:
    """Returns the places where one criterion comes out otherwise than for a blank, and that."""

    def work_out() -> tuple[frozenset[Place], bool]:
        matches = _test_for(criterion, cells)
        blank = matches(None)
        groups = (places for (_, value), places in cells.groups.items() if matches(value) != blank)
        return frozenset().union(*groups), blank

    return cells.remember((type(criterion), criterion), work_out)


def _test_for(criterion: Scalar, cells: Block) -> Callable[[Scalar], bool]:
    if not cells.is_reference or cells.kinds & {bool, ErrorValue}:
        raise Doubtful
    if isinstance(criterion, float):
        return _number_test("=", criterion, cells)
    if not isinstance(criterion, str):
        raise Doubtful
    if criterion == "":
        return lambda value: value is None or value == ""
    if criterion == "<>":
        return lambda value: value is not None
    sign, wanted = _CRITERION.findall(criterion)[0]
    if PLAIN_NUMBER.fullmatch(wanted):
        return _number_test(sign, float(wanted), cells)
    if sign in ACCEPTED or not wanted.strip():
        raise Doubtful
    matches = text_matcher(wanted, cells)
    return lambda value: matches(value) != (sign == "<>")


def _number_test(sign: str, wanted: float, cells: Block) -> Callable[[Scalar], bool]:
    if sign in ACCEPTED:
        return lambda value: isinstance(value, float) and compare(value, wanted) in ACCEPTED[sign]
    # Excel counts the text "12" as equal to 12 here, but not as unequal to it.
    if any(isinstance(value, str) and may_be_converted(value) for _, value in cells.groups):
        raise Doubtful
    return lambda value: (isinstance(value, float) and not compare(value, wanted)) != (sign == "<>")
