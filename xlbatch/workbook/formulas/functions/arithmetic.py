"""Arithmetic, rounding, and the functions that sum up a list of numbers."""

import math
import statistics
from collections.abc import Sequence
from decimal import ROUND_DOWN, ROUND_HALF_UP, ROUND_UP, Decimal

from xlbatch.cells import ErrorValue
from xlbatch.workbook.formulas.values import (
    Block,
    Doubtful,
    GivesError,
    Operand,
    Scalar,
    number,
    raise_errors,
    values_in,
)

_CANCELLED = 2.0**-49  # what is left of a sum, relative to its terms, that counts as 0
_NEARLY = Decimal("1e-11")  # programs differ on whether to round this away first


def add(left: float, right: float) -> float:
    """Adds as spreadsheets do: 0.3 - 0.1 - 0.2 is exactly 0."""
    result = left + right
    return 0.0 if abs(result) < _CANCELLED * abs(left) else result


def divide(left: float, right: float) -> float:
    """The / operator."""
    if right == 0:
        raise GivesError("#DIV/0!")
    return left / right


def power(base: float, exponent: float) -> float:
    """The ^ operator and POWER. Programs disagree on 0^0 and on roots of negative numbers."""
    if (base == 0 and exponent <= 0) or (base < 0 and not exponent.is_integer()):
        raise Doubtful
    result = math.pow(base, exponent)
    if base and abs(result) < 1e-300:
        raise Doubtful
    return result


def non_zero(operand: Operand) -> float:
    """Converts an argument to a number that can be divided by."""
    if (divisor := number(operand)) == 0:
        raise GivesError("#DIV/0!")
    return divisor


def modulo(value: float, divisor: float) -> float:
    """MOD. Programs disagree where only a rounding error is left over, as in MOD(0.3, 0.1)."""
    quotient = value / divisor
    remainder = value - math.floor(quotient) * divisor
    if abs(quotient) > 1e9 or (value % divisor and math.isclose(quotient, round(quotient))):
        raise Doubtful
    return remainder


def round_down_to_whole(value: float) -> float:
    """INT. Programs disagree on a number that is a rounding error short of a whole one."""
    if value < round(value) and math.isclose(value, round(value), rel_tol=1e-12):
        raise Doubtful
    return math.floor(value)


def rounded(value: float, digits: int = 0, direction: str = ROUND_HALF_UP) -> float:
    """Rounds the number's 15 decimal digits, so that 2.675 becomes 2.68, as in Excel."""
    scaled = Decimal(f"{value:.15g}").scaleb(digits)
    boundary = (2 * scaled).to_integral_value() / 2
    is_at_stake = (boundary == int(boundary)) != (direction == ROUND_HALF_UP)
    if abs(digits) > 15 or (is_at_stake and 0 < abs(scaled - boundary) < _NEARLY * abs(scaled)):
        raise Doubtful
    # Excel rounds 0.145 * 100, which is a little under 14.5, to 15. LibreOffice gives 14.
    if is_at_stake and direction == ROUND_HALF_UP and not digits and value != scaled == boundary:
        raise Doubtful
    return float(scaled.to_integral_value(direction).scaleb(-digits))


def round_up(value: float, digits: int) -> float:
    """ROUNDUP, away from zero."""
    return rounded(value, digits, ROUND_UP)


def round_down(value: float, digits: int = 0) -> float:
    """ROUNDDOWN and TRUNC, toward zero."""
    return rounded(value, digits, ROUND_DOWN)


def to_multiple(value: float, step: float, direction: str) -> float:
    """CEILING, FLOOR and MROUND. Programs disagree on signs, and on inexact halves."""
    if value < 0 or step <= 0:
        raise Doubtful
    steps = value / step
    if direction == ROUND_HALF_UP and not step.is_integer() and math.isclose(steps % 1, 0.5):
        raise Doubtful
    return rounded(steps, 0, direction) * step


def payment(
    rate: float, periods: float, present: float, future: float = 0, start: int = 0
) -> float:
    """PMT: the payment in each period that repays `present` and leaves `future`."""
    if rate < 0 or periods <= 0 or start not in (0, 1):
        raise Doubtful
    if rate == 0:
        return -(present + future) / periods
    growth = math.expm1(periods * math.log1p(rate))
    return -(present * rate + (present + future) * rate / growth) / (1 + rate * start)


def numbers_in(operands: Sequence[Operand]) -> list[float]:
    """Returns the numbers that SUM and its kin use. Text and blanks in a range are skipped."""
    values: list[Scalar] = []
    for operand in operands:
        if isinstance(operand, Block) and bool not in operand.kinds:
            values += operand.cells.values()
        elif operand is None or isinstance(operand, Block | str):
            raise Doubtful  # TRUE in a range, text, or a blank that a lookup found
        else:
            values.append(float(operand) if isinstance(operand, bool) else operand)
    raise_errors(values)
    return [value for value in values if isinstance(value, float)]


def total(numbers: Sequence[float]) -> float:
    """SUM. Terms that cancel give exactly 0."""
    result = math.fsum(numbers)
    return 0.0 if abs(result) < _CANCELLED * max(map(abs, numbers), default=0) else result


def average(numbers: Sequence[float]) -> float:
    """AVERAGE."""
    return divide(total(numbers), len(numbers))


def median(numbers: Sequence[float]) -> float:
    """MEDIAN."""
    if not numbers:
        raise Doubtful
    return statistics.median(numbers)


def count(*operands: Operand) -> float:
    """COUNT: how many numbers there are. Errors are skipped."""
    values = values_in(operands)
    if any(isinstance(item, str) for item in operands) or bool in map(type, values):
        raise Doubtful
    return sum(isinstance(value, float) for value in values)


def count_filled(*operands: Operand) -> float:
    """COUNTA."""
    return sum(len(item.cells) if isinstance(item, Block) else 1 for item in operands)


def sum_of_products(*operands: Operand) -> float:
    """SUMPRODUCT. Text and blanks count as 0."""
    blocks = [item for item in operands if isinstance(item, Block) and bool not in item.kinds]
    if len(blocks) < len(operands) or len({item.shape for item in blocks}) > 1:
        raise Doubtful
    if len(blocks) > 1 and {str, ErrorValue} <= set().union(*(item.kinds for item in blocks)):
        raise Doubtful  # LibreOffice skips an error that is multiplied by a text
    raise_errors(values_in(blocks))
    rows = ([item.cells.get(place) for item in blocks] for place in blocks[0].cells)
    return total([math.prod(v if isinstance(v, float) else 0.0 for v in row) for row in rows])
