"""What one filled cell says, given its column."""

import math
from collections.abc import Callable
from datetime import date, time, timedelta
from typing import Any, NamedTuple

from xlbatch.cells import ErrorValue, Uncalculated, Value
from xlbatch.inputs.parsing.conversion import Source, Unconvertible, UnitLabel, find_conversion
from xlbatch.inputs.parsing.number_formats import shown_unit
from xlbatch.inputs.parsing.numbers import TextNumber, parse_duration, parse_number
from xlbatch.inputs.parsing.unit_labels import Kind, is_unit, parse_label
from xlbatch.inputs.parsing.units import Units
from xlbatch.inputs.schema.columns import CHOICE_SYNONYMS
from xlbatch.inputs.schema.declaration import Column, Dimension, Type
from xlbatch.inputs.schema.size_limits import LONGEST_NAME, ROUNDING, SMALLEST_AMOUNT
from xlbatch.inputs.schema.spelling import (
    as_text,
    cleaned,
    folded,
    listing,
    shown,
    squashed,
    suggestion,
)

_YES_NO = dict.fromkeys(("yes", "y", "true", "1", "on"), True) | dict.fromkeys(
    ("no", "n", "false", "0", "off"), False
)
NO_LIMIT = "no limit"
_SECONDS_IN = {Dimension.HOURS: 3600, Dimension.SECONDS: 1, Dimension.PERIODS: 3600}


class Unreadable(Exception):
    """A cell that is refused. The message gives the value found and the remedy."""


class Context(NamedTuple):
    """What helps to read a number that is stored as text."""

    units: Units = Units("$", "kg")
    column_marks: Callable[[], set[str]] = set  # the decimal marks in the column's text
    warn: Callable[[str], None] = lambda _: None
    sheet_marks: Callable[[], set[str]] = set  # and those in the whole sheet's text


def is_blank(value: Value | None) -> bool:
    """Tells whether a cell is empty, or holds only spaces."""
    return value is None or (isinstance(value, str) and not cleaned(value))


def is_figure(value: Value | None) -> bool:
    """Tells whether a cell is meant as a figure, even one that is text or has failed."""
    if not isinstance(value, str):
        return value is not None and not isinstance(value, bool | date)
    number = parse_number(value)
    if number is None:
        return folded(value) == NO_LIMIT or parse_duration(value) is not None
    is_thousands = number.digits == "000"  # as in $000
    return not (is_thousands or number.is_a_name) and (not number.unit or is_unit(number.unit))


def read_value(column: Column, value: Value, context: Context | None = None) -> Any:
    """Returns what a cell says on its own, in the workbook's units. Raises Unreadable."""
    if column.is_number:
        context = context or Context()
        number, labels = read_number(column, value, context)
        try:
            conversion = find_conversion(labels, column, context.units, number)
        except Unconvertible as refusal:
            raise Unreadable(refusal.args[1]) from None
        return in_range(column, conversion.apply(number, column))
    _refuse_failed_formula(column, value)
    if column.type is Type.CHOICE:
        return _choice(column, value)
    if column.type is Type.YES_NO:
        return _yes_or_no(column, value)
    return value if column.type is Type.ANY else _name(column, value)


def read_number(
    column: Column, value: Value, context: Context, number_format: str = ""
) -> tuple[float, tuple[UnitLabel, ...]]:
    """Returns a cell's number as typed, and any unit in its text or format. Raises Unreadable."""
    _refuse_failed_formula(column, value)
    if isinstance(value, int | float) and not isinstance(value, bool):
        text, divisor = shown_unit(number_format, value) if number_format else ("", 1)
        is_labelled = text or divisor != 1
        return float(value), (UnitLabel(text, Source.FORMAT, None, divisor),) if is_labelled else ()
    seconds = _duration(value)
    if seconds is not None and column.dimension in _SECONDS_IN:
        unit = "s" if column.dimension is Dimension.SECONDS else "h"
        return seconds / _SECONDS_IN[column.dimension], (UnitLabel(unit, Source.TEXT),)
    if isinstance(value, date | time | timedelta):
        kind = "date" if isinstance(value, date) else "time"
        raise Unreadable(
            f"{column.name} is the {kind} {shown(value)}, not a number. "
            "Format the cell as General, and type the number again."
        )
    if isinstance(value, str):
        if column.is_limit and folded(value) in (NO_LIMIT, "unlimited"):
            return math.inf, ()
        number = parse_number(value)
        if number and not number.is_a_name and _may_be_unit(number.unit, column, context.units):
            if number.if_grouped is not None:
                _settle_separator(column, value, number, context)
            return number.value, (UnitLabel(number.unit, Source.TEXT),) if number.unit else ()
    raise _not_a_number(column, value)


def _refuse_failed_formula(column: Column, value: Value) -> None:
    if isinstance(value, ErrorValue):
        raise Unreadable(
            f"{column.name} shows the error {value.code}. Fix its formula, or type a value."
        )
    if isinstance(value, Uncalculated):
        raise Unreadable(
            f"{column.name} holds the formula {shown(value)}, which has no value that xlbatch "
            f"can trust, because {value.reason}. Open and save the file in Excel, or type the "
            "value."
        )


def _may_be_unit(text: str, column: Column, units: Units) -> bool:
    """Tells whether the text beside a number is a unit. A Size unit may be any word."""
    terms, own = parse_label(text).terms, parse_label(f"{units.currency} {units.mass}").terms
    is_size = Dimension.SIZE in column.dimension
    return bool(terms) == bool(text) and all(
        term.kind is not Kind.UNKNOWN or term in own or (is_size and term.name.isalpha())
        for term in terms
    )


def _name(column: Column, value: Value) -> str:
    name = as_text(value)
    if len(name) > LONGEST_NAME:
        raise Unreadable(
            f"{column.name} {shown(value)} is too long. Keep it to {LONGEST_NAME} characters."
        )
    return name


def _choice(column: Column, value: Value) -> str:
    for choice in column.choices:
        if squashed(as_text(value)) in map(squashed, (choice, *CHOICE_SYNONYMS.get(choice, ()))):
            return choice
    raise Unreadable(
        f"{column.name} is {shown(value)}.{suggestion(as_text(value), column.choices)} "
        f"Choose {listing(column.choices, 'or', most=12)}."
    )


def _yes_or_no(column: Column, value: Value) -> bool:
    answer = _YES_NO.get(folded(as_text(value)))
    if answer is None:
        raise Unreadable(f"{column.name} is {shown(value)}. Type Yes or No.")
    return answer


def _not_a_number(column: Column, value: Value) -> Unreadable:
    remedy = "Type one number to a row" if column.key else "Type a number"
    if not column.needs_value:
        remedy += ", or clear the cell" + (" for no limit" if column.is_limit else "")
    return Unreadable(f"{column.name} is {shown(value)}, which is not a number. {remedy}.")


def _duration(value: Value) -> float | None:
    if isinstance(value, timedelta):
        return value.total_seconds()
    if isinstance(value, time):
        return value.hour * 3600 + value.minute * 60 + value.second + value.microsecond / 1e6
    return parse_duration(value) if isinstance(value, str) else None


def _settle_separator(column: Column, text: str, number: TextNumber, context: Context) -> None:
    """Refuses text such as 1,200 or 1.452, unless the text around it shows that it is a decimal."""
    marks, is_round = context.column_marks(), number.digits.endswith("0")
    if "." not in number.digits:
        is_likely_decimal = marks == {","} and not is_round
    elif column.dimension is Dimension.FRACTION and column.maximum == 1:
        return
    elif "," in marks | context.sheet_marks():
        is_likely_decimal = False
    elif marks:
        return
    else:
        is_likely_decimal = not is_round
    readings = f"{as_text(number.value)} or {number.if_grouped:.0f}"
    if is_likely_decimal:
        context.warn(
            f"{column.name} is the text {shown(text)}, which could be {readings}. It is read "
            f"as {as_text(number.value)}. Enter it as a number to be sure."
        )
        return
    raise Unreadable(
        f"{column.name} is the text {shown(text)}, which could be {readings}. "
        "Enter it as a number, with no thousands separator."
    )


def in_range(column: Column, number: float) -> float:
    """Returns the number without a formula's rounding error. Raises Unreadable if out of range."""
    if number > column.maximum and column.is_limit:  # 1E+30, as Solver's users write no limit
        return math.inf
    if not math.isfinite(number):
        raise _not_a_number(column, number)
    if column.smallest <= number < ROUNDING:
        return number
    for exact in (0, column.minimum, column.maximum):
        if abs(number - exact) < ROUNDING:
            number = float(exact)
    if column.type is Type.WHOLE and abs(number - round(number)) < SMALLEST_AMOUNT:
        number = float(round(number))
    if fault := _range_fault(column, number):
        raise Unreadable(f"{column.name} is {as_text(number)}{fault}")
    return number


def _range_fault(column: Column, number: float) -> str | None:
    if number < 0:
        return f", which is negative. Type {allowed_range(column)}."
    if number == 0 and column.positive and column.name == "Size":
        return ". Type a size above 0. A tank needs no row to be left out: its Min units is 0."
    if number > column.maximum and column.dimension == Dimension.FRACTION and number <= 100:
        return f", but it is a fraction. For {number:g}%, type {number / 100:g} or {number:g}%."
    if number > column.maximum >= 1e9:
        return f", too large to solve with. Keep it to {column.maximum:g}, or use a larger unit."
    if (
        not column.minimum <= number <= column.maximum
        or (number == 0 and column.positive)
        or (column.type is Type.WHOLE and not number.is_integer())
    ):
        blank = ", or clear the cell for no limit" if column.is_limit else ""
        return f". Type {allowed_range(column)}{blank}."
    if 0 < number < column.smallest:
        return f", too small to solve with. Type 0, or use units that make it {column.smallest:g}."
    return None


def allowed_range(column: Column) -> str:
    """Says which numbers a column takes, as in "a whole number from 0 to 50"."""
    if column.maximum < 1e9:
        return f"a {column.type} from {column.minimum:,.10g} to {column.maximum:,.10g}"
    return f"a {column.type} " + (
        "above 0" if column.positive else f"of {column.minimum:g} or more"
    )
