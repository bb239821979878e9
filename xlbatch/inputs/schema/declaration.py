"""The terms in which `columns` declares the input sheets."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

from xlbatch.inputs.schema.size_limits import LARGEST_AMOUNT, SMALLEST_AMOUNT


class Type(StrEnum):
    """The kind of value that a column holds."""

    NAME = "name"
    TEXT = "text"
    CHOICE = "choice"
    YES_NO = "Yes or No"
    NUMBER = "number"
    WHOLE = "whole number"
    ANY = "any value"


class Dimension(StrEnum):
    """What a column measures, which decides how a figure in other units is converted.

    The first part is divided by the others. {mass} and {currency} stand for the workbook's own
    units. A new combination of these parts converts with no further code.
    """

    NONE = ""
    FRACTION = "fraction"
    MASS = "{mass}"
    MASS_PER_MASS = "{mass}/{mass}"
    MONEY = "{currency}"
    MONEY_PER_MASS = "{currency}/{mass}"
    MONEY_PER_MASS_HOUR = "{currency}/{mass}/h"
    MONEY_PER_HOUR = "{currency}/h"
    HOURS = "h"
    SECONDS = "s"
    PERIODS = "periods"  # a count; days or months are divided by a period's length, rounding down
    SIZE = "size unit"  # of the row's stage
    SIZE_PER_MASS = "size unit/{mass}"


@dataclass(frozen=True, eq=False)
class Column:
    """The declaration of one column of an input sheet, or of one setting."""

    name: str
    help: str
    type: Type = Type.NUMBER
    dimension: Dimension = Dimension.NONE
    key: bool = False
    required: bool = False  # the header must be there
    default: float | str | bool | None = None  # of a blank cell; infinity is no limit
    if_blank: str = ""  # in words, where a blank is allowed and `default` does not say it all
    minimum: float = 0
    maximum: float = LARGEST_AMOUNT
    smallest: float = SMALLEST_AMOUNT  # of the numbers above 0
    positive: bool = False
    choices: tuple[str, ...] = ()
    listed_on: str | None = None  # the sheet whose names it uses
    synonyms: tuple[str, ...] = ()  # other headers that are read where a table would be refused
    edition: int = 1  # version.EDITION when it was added; older workbooks may use the name freely

    @cached_property
    def is_number(self) -> bool:
        """Whether the column holds numbers."""
        return self.type in (Type.NUMBER, Type.WHOLE)

    @property
    def is_limit(self) -> bool:
        """Whether a blank cell means that there is no limit."""
        return self.default == float("inf")

    @property
    def needs_value(self) -> bool:
        """Whether a blank cell is a fault."""
        return self.default is None and not self.if_blank


@dataclass(frozen=True, eq=False)
class InputSheet:
    """The declaration of one input sheet."""

    name: str
    help: str
    columns: tuple[Column, ...]
    needed: str = "Always"  # when a workbook must have it, in words
    edition: int = 1  # as for a column

    def __getitem__(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)

    @cached_property
    def keys(self) -> tuple[Column, ...]:
        """The columns that tell one row from another."""
        return tuple(column for column in self.columns if column.key)

    @cached_property
    def figures(self) -> tuple[Column, ...]:
        """The columns that are not keys."""
        return tuple(column for column in self.columns if not column.key)

    @cached_property
    def required(self) -> tuple[Column, ...]:
        """The columns whose header must be there."""
        return tuple(column for column in self.columns if column.required)
