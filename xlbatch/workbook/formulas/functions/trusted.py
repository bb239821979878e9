"""The list of the functions and operators that xlbatch calculates. All others are refused.

tests/workbook/formulas/test_against_libreoffice.py compares each one with LibreOffice, on awkward
arguments too, and fails for one that it has no cases for.
"""

import math
import operator
from collections.abc import Callable
from decimal import ROUND_DOWN, ROUND_HALF_UP, ROUND_UP
from functools import partial
from typing import Any, NamedTuple

from xlbatch.cells import ErrorValue
from xlbatch.workbook.formulas.functions import arithmetic, criteria, lookups
from xlbatch.workbook.formulas.functions import text_and_dates as words
from xlbatch.workbook.formulas.functions.text_and_dates import day, letters
from xlbatch.workbook.formulas.values import (
    Block,
    Doubtful,
    Operand,
    block,
    compare,
    equal,
    not_error,
    number,
    raise_errors,
    single,
    text,
    truth,
    values_in,
    whole,
)

_ANY_NUMBER = 255  # of arguments


class Function(NamedTuple):
    """How to calculate a function, and how many arguments it takes.

    With `conversions`, it takes single values, each converted by the function in that position.
    In an array formula it is then applied to each cell. Without, it gets its arguments as they are.
    """

    run: Callable[..., Any]
    fewest: int
    most: int
    conversions: tuple[Callable[[Operand], Any], ...] = ()


def _of_values(run: Callable[..., Any], *conversions: Any, optional: int = 0) -> Function:
    return Function(run, len(conversions) - optional, len(conversions), conversions)


def _of_numbers(run: Callable[[list[float]], float]) -> Function:
    return Function(lambda *operands: run(arithmetic.numbers_in(operands)), 1, _ANY_NUMBER)


def _with_one_criterion(run: Callable[[list[float]], float]) -> Function:
    def calculate(cells: Operand, criterion: Operand, *figures: Operand) -> float:
        return run(criteria.numbers_where(*figures or [cells], cells, criterion))

    return Function(calculate, 2, 3)


def _with_criteria(run: Callable[[list[float]], float]) -> Function:
    return Function(lambda *operands: run(criteria.numbers_where(*operands)), 3, _ANY_NUMBER)


def _comparison(sign: str) -> Function:
    accepted = criteria.ACCEPTED[sign]
    return _of_values(lambda left, right: compare(left, right) in accepted, not_error, not_error)


def _logical(combine: Callable[[list[bool]], bool]) -> Function:
    def calculate(*operands: Operand) -> bool:
        values = values_in(operands)
        if not values or any(value is None or isinstance(value, str) for value in values):
            raise Doubtful
        raise_errors(values)
        return combine(list(map(truth, values)))

    return Function(calculate, 1, _ANY_NUMBER)


def _is_number(value: Operand) -> bool:
    if isinstance(value, bool):  # a number in LibreOffice, but not in Excel
        raise Doubtful
    return isinstance(value, float)


def _nearest_multiple(value: Operand, step: Operand) -> float:
    return arithmetic.to_multiple(words.as_number(value), words.as_number(step), ROUND_HALF_UP)


def _count_blank(cells: Operand) -> float:
    if not block(cells).is_reference:
        raise Doubtful
    return block(cells).size - sum(value != "" for value in block(cells).cells.values())


def _transposed(cells: Operand) -> Block:
    turned = block(cells).transposed
    if len(turned.cells) < turned.size:  # a blank becomes 0 in one program only
        raise Doubtful
    return Block(*turned.shape, turned.cells, is_reference=False)


_length = partial(whole, least=0)
_least, _most = partial(min, default=0.0), partial(max, default=0.0)
_joined = Function(lambda *parts: "".join(parts), 1, _ANY_NUMBER, (text,) * _ANY_NUMBER)

OPERATORS = {
    "+": _of_values(arithmetic.add, number, number),
    "-": _of_values(lambda left, right: arithmetic.add(left, -right), number, number),
    "*": _of_values(operator.mul, number, number),
    "/": _of_values(arithmetic.divide, number, number),
    "^": _of_values(arithmetic.power, number, number),
    "&": _joined,
    "=": _of_values(equal, not_error, not_error),
    "<>": _of_values(lambda left, right: not equal(left, right), not_error, not_error),
    **{sign: _comparison(sign) for sign in criteria.ACCEPTED},
    "a leading -": _of_values(operator.neg, number),
    "%": _of_values(lambda value: value / 100, number),
}
FUNCTIONS = {
    "ABS": _of_values(abs, number),
    "SIGN": _of_values(lambda value: (value > 0) - (value < 0), number),
    "SQRT": _of_values(math.sqrt, number),
    "EXP": _of_values(math.exp, number),
    "LN": _of_values(math.log, number),
    "LOG10": _of_values(math.log10, number),
    "POWER": OPERATORS["^"],
    "PI": _of_values(lambda: math.pi),
    "MOD": _of_values(arithmetic.modulo, number, arithmetic.non_zero),
    "PMT": _of_values(arithmetic.payment, number, number, number, number, whole, optional=2),
    # Rounding
    "INT": _of_values(arithmetic.round_down_to_whole, number),
    "ROUND": _of_values(arithmetic.rounded, number, whole),
    "ROUNDUP": _of_values(arithmetic.round_up, number, whole),
    "ROUNDDOWN": _of_values(arithmetic.round_down, number, whole),
    "TRUNC": _of_values(arithmetic.round_down, number, whole, optional=1),
    "CEILING": _of_values(partial(arithmetic.to_multiple, direction=ROUND_UP), number, number),
    "FLOOR": _of_values(partial(arithmetic.to_multiple, direction=ROUND_DOWN), number, number),
    "MROUND": Function(_nearest_multiple, 2, 2),
    # Lists of numbers
    "SUM": _of_numbers(arithmetic.total),
    "PRODUCT": _of_numbers(lambda numbers: math.prod(numbers or [0.0])),
    "MIN": _of_numbers(_least),
    "MAX": _of_numbers(_most),
    "AVERAGE": _of_numbers(arithmetic.average),
    "MEDIAN": _of_numbers(arithmetic.median),
    "COUNT": Function(arithmetic.count, 1, _ANY_NUMBER),
    "COUNTA": Function(arithmetic.count_filled, 1, _ANY_NUMBER),
    "COUNTBLANK": Function(_count_blank, 1, 1),
    "SUMPRODUCT": Function(arithmetic.sum_of_products, 1, _ANY_NUMBER),
    # Criteria
    "SUMIF": _with_one_criterion(arithmetic.total),
    "AVERAGEIF": _with_one_criterion(arithmetic.average),
    "SUMIFS": _with_criteria(arithmetic.total),
    "AVERAGEIFS": _with_criteria(arithmetic.average),
    "MINIFS": _with_criteria(_least),
    "MAXIFS": _with_criteria(_most),
    "COUNTIF": Function(criteria.count_where, 2, 2),
    "COUNTIFS": Function(criteria.count_where, 2, _ANY_NUMBER),
    # Lookups
    "VLOOKUP": Function(lookups.vertical_lookup, 3, 4),
    "HLOOKUP": Function(lookups.horizontal_lookup, 3, 4),
    "LOOKUP": Function(lookups.lookup, 3, 3),
    "MATCH": Function(lookups.match, 2, 3),
    "INDEX": Function(lookups.index, 2, 3),
    "TRANSPOSE": Function(_transposed, 1, 1),
    # Logic
    "AND": _logical(all),
    "OR": _logical(any),
    "NOT": _of_values(operator.not_, truth),
    "TRUE": _of_values(lambda: True),
    "FALSE": _of_values(lambda: False),
    "NA": _of_values(lambda: ErrorValue("#N/A")),
    "ISBLANK": _of_values(lambda value: value is None, single),
    "ISNUMBER": _of_values(_is_number, single),
    "ISTEXT": _of_values(lambda value: isinstance(value, str), single),
    "ISERROR": _of_values(lambda value: isinstance(value, ErrorValue), single),
    "ISNA": _of_values(lambda value: value == ErrorValue("#N/A"), single),
    "N": Function(lambda value: 0.0 if isinstance(single(value), str) else number(value), 1, 1),
    # Text
    "CONCATENATE": _joined,
    "CONCAT": Function(lambda *parts: "".join(map(text, parts)), 1, _ANY_NUMBER),
    "LEFT": _of_values(words.left, letters, _length, optional=1),
    "RIGHT": _of_values(words.right, letters, _length, optional=1),
    "MID": _of_values(words.middle, letters, partial(whole, least=1), _length),
    "LEN": _of_values(len, letters),
    "TRIM": _of_values(lambda word: " ".join(filter(None, word.split(" "))), text),
    "UPPER": _of_values(partial(words.in_case, upper=True), text),
    "LOWER": _of_values(partial(words.in_case, upper=False), text),
    "SUBSTITUTE": _of_values(words.substitute, text, text, text),
    "VALUE": _of_values(float, words.as_number),
}
# These count days from 1900, so they are refused in a workbook that counts from 1904.
DATE_FUNCTIONS = {
    "DATE": _of_values(words.date_number, whole, whole, whole),
    "YEAR": _of_values(lambda date: date.year, day),
    "MONTH": _of_values(lambda date: date.month, day),
    "DAY": _of_values(lambda date: date.day, day),
    "WEEKDAY": _of_values(words.weekday, day, whole, optional=1),
    "DAYS": Function(words.days_between, 2, 2),
    "EDATE": Function(lambda start, months: words.months_later(day(start), whole(months)), 2, 2),
    "EOMONTH": Function(lambda start, months: words.month_end(day(start), whole(months)), 2, 2),
    "NETWORKDAYS": Function(words.working_days, 2, 3),
    "TEXT": _of_values(words.formatted, not_error, text),
}
# `evaluation` calculates these itself, as they do not need the values of all their arguments.
CHOICES = {"IF": (2, 3), "IFERROR": (2, 2), "IFNA": (2, 2), "IFS": (2, 254), "CHOOSE": (2, 255)}
POSITIONS = {"ROW": (0, 1), "COLUMN": (0, 1), "ROWS": (1, 1), "COLUMNS": (1, 1)}

CALCULATED = OPERATORS | FUNCTIONS | DATE_FUNCTIONS
# The whole list, with the fewest and the most arguments of each.
TRUSTED = {name: (f.fewest, f.most) for name, f in CALCULATED.items()} | CHOICES | POSITIONS
