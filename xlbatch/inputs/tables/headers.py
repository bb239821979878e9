"""Which declared column a header names, whatever its case, spacing or unit."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from xlbatch.cells import Value
from xlbatch.inputs.parsing.unit_labels import is_unit
from xlbatch.inputs.schema.declaration import Column
from xlbatch.inputs.schema.spelling import cleaned, folded, nearest, squashed

_LONGEST = 120
_BRACKET = re.compile(r"[(\[{（]")
_BREAK = re.compile(r"[\W_]")
# Other words for ours. They give a warning, and never decide what is read.
_OTHER_WORDS = {
    "max": "maximum limit capacity cap", "min": "minimum safety",
    "stock": "inventory storage warehouse", "opening": "initial starting beginning",
    "holding": "storage carrying", "changeover": "setup cleaning", "hours": "time",
    "period": "month quarter week year", "item": "product material setting",
    "multiply": "multiplier", "demand": "sales orders", "purchase": "purchases supply",
}  # fmt: skip
# And whole headers that planners use for a column. They too give only a warning.
_OTHER_HEADERS = {
    "Max demand": ("forecast", "sales forecast", "demand forecast", "sales potential"),
    "Min demand": ("contracted", "contracts", "committed", "firm orders", "order book"),
    "Hours": ("cycle time", "duration", "batch duration", "residence time"),
    "Overtime cost": ("overtime rate", "overtime premium", "overtime pay"),
    "Hourly cost": ("hourly rate", "labour rate", "labor rate", "running cost"),
    "Min campaign": ("moq", "min lot", "min lot size", "min run", "min run length"),
    "Shelf life": ("best before", "expiry"),
}
_IN_HOURS = re.compile(r"[(\[](?:h|hrs?|hours)[)\]]")


class Heading(NamedTuple):
    """A header that names a declared column."""

    column: Column
    remark: str  # what follows the name: a unit, or anything in brackets
    certain: bool  # False for "Price (last year)", which gives way to a plain "Price"


@lru_cache(maxsize=32)
def _by_spelling(columns: tuple[Column, ...], synonyms: bool) -> dict[str, Column]:
    others = {squashed(name): column for column in columns for name in column.synonyms}
    return (others if synonyms else {}) | {squashed(column.name): column for column in columns}


@lru_cache(maxsize=4096)
def match_heading(text: str, columns: tuple[Column, ...], synonyms: bool = False) -> Heading | None:
    """Returns the column that a header names, with the text after its name, or None."""
    text = cleaned(text)
    if len(text) > _LONGEST:
        return None
    known = _by_spelling(columns, synonyms)
    ends = [found.start() for found in _BREAK.finditer(text)]
    for end in reversed([*ends, len(text)]):
        name, remark = text[:end], text[end:].strip(" *:.?")
        column = known.get(squashed(name))
        if column is None or not name[-1].isalnum():
            continue
        if squashed(remark) in ("unit", "units") and not _BRACKET.match(remark):
            return None  # "Size unit" holds labels, not sizes
        if not squashed(remark) and not is_unit(remark):
            return Heading(column, "", True)
        if column.is_number and is_unit(remark):
            return Heading(column, remark, True)
        if _BRACKET.match(remark):
            return Heading(column, remark, False)
    return None


def heads_units(text: Value) -> bool:
    """Tells whether a header is that of a column or row of units."""
    return isinstance(text, str) and squashed(text) in ("unit", "units", "uom", "unitofmeasure")


def resembled(text: str, columns: Sequence[Column]) -> Column | None:
    """Returns the column that a header may be a misspelling of, or None."""
    name = _BRACKET.split(folded(text[:_LONGEST]))[0]
    by_spelling = {squashed(column.name): column for column in columns}
    near = nearest(squashed(name), by_spelling, likeness=0.78)
    if near:
        return by_spelling[near]
    typed = set(_BREAK.split(folded(text[:_LONGEST]))) - {""}
    meanings = [
        {word} | {ours for ours, others in _OTHER_WORDS.items() if word in others.split()}
        for word in typed
    ]
    words = set().union(*meanings)
    for column in columns:
        own = folded(column.name).split()
        is_first_word = len(meanings) == 1 and own[0] in words
        if len(own) == 1:
            if own[0] in _BREAK.split(name) or is_first_word:  # "Retention rate", "Month"
                return column
        elif words >= set(own) or (len(own[0]) > 6 and is_first_word):  # "Stock max", "Setup"
            return column
    return None


def possible_meanings(text: str, columns: Sequence[Column]) -> list[Column]:
    """Returns the columns that a header may mean. "Demand" may be Min demand or Max demand."""
    word = _BRACKET.split(folded(text[:_LONGEST]))[0].strip()
    for column in columns:
        if squashed(word) in map(squashed, _OTHER_HEADERS.get(column.name, ())):
            return [column]
    words = {word} | {ours for ours, others in _OTHER_WORDS.items() if word in others.split()}
    several = [column for column in columns if folded(column.name).split()[-1] in words]
    typed = set(_BREAK.split(folded(text[:_LONGEST])))
    if len(several) > 1 and not any(folded(c.name).split()[0] in typed for c in several):
        return several
    same_start = [column for column in columns if folded(column.name).split()[0] in words]
    if len(same_start) > 1 and len(word) > len("max"):  # "Changeover": its hours or its cost
        hours = [column for column in same_start if column.name.endswith(" hours")]
        return hours if hours and _IN_HOURS.search(folded(text[:_LONGEST])) else same_start
    nearest = resembled(text, columns)
    return [nearest] if nearest else []
