"""What a header, a title or a row's label can mean on one input sheet."""

import re
from collections.abc import Collection, Mapping
from functools import cached_property
from typing import NamedTuple

from xlbatch.cells import Value
from xlbatch.inputs.parsing.cell_values import is_figure
from xlbatch.inputs.parsing.unit_labels import is_unit
from xlbatch.inputs.schema.columns import ALL, LISTS, SIZES
from xlbatch.inputs.schema.declaration import InputSheet
from xlbatch.inputs.schema.size_limits import MOST_SIZES
from xlbatch.inputs.schema.spelling import aliases, as_text, cleaned, folded, nearest, spelling_of
from xlbatch.inputs.tables.headers import match_heading
from xlbatch.inputs.tables.table import Row, Table
from xlbatch.inputs.tables.totals_and_notes import total_of

# A label has a role: a key column, such as "Period", or one of these.
FIGURE = "figure"  # it names a column of figures, such as Price
OPTION = "option"  # it counts the sizes of a stage

Spellings = Mapping[str, Mapping[str, str]]  # by key column: each name, by its folded spellings

_WITH_UNIT = re.compile(r"(.*\S)(?: ?[(\[](.+)[)\]]|(?:[,:]| in| [-–]) (.+))")
_NUMBERED = re.compile(r"(.*?[a-z]) ?#?([0-9]{1,3})\b(.*)", re.I)
_YEAR = re.compile(r"(?:(?:full|whole|per) )?(?:year|annual|fy|ytd|avg\.?|mean)\b.*|fy ?[0-9]+")
_MONTH = re.compile(r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\W*[0-9]*")
_OPTIONS = {f"{word}{n}": str(n) for n in range(1, MOST_SIZES + 1) for word in ("", "option ")}
_NOT_MONTHS = ("margin", "market", "markup", "decrease", "marginal", "marketing")


class Meaning(NamedTuple):
    """One thing that a label may name."""

    name: str
    unit: str = ""  # the text after the name
    rank: int = 0  # a figure's own name is 0, a synonym 1, and "Price (last year)" 2
    option: int = 0  # the 2 of "Size 2"


def listed_spellings(tables: Mapping[str, Table], totals: Collection[Row]) -> Spellings:
    """Returns the names on the four lists but for the `totals`, before their cells are checked."""
    spellings = {}
    for sheet in LISTS:
        key, rows = sheet.keys[0].name, tables[sheet.name].rows
        names = [as_text(row.cells[key]) for row in rows if key in row.cells and row not in totals]
        spellings[key] = {alias: name for name in names for alias in aliases(name)}
        spellings[key] |= {folded(name): name for name in names}
    spellings["Period"].setdefault(folded(ALL), ALL)
    return spellings


def is_total(value: Value | None) -> bool:
    """Tells whether a label heads a sum, as Total and Year do."""
    return isinstance(value, str) and (
        total_of(value) == "" or bool(_YEAR.fullmatch(folded(value)))
    )


def split_unit(text: str) -> tuple[str, str]:
    """Splits "Jan (t)" or "Prices in $/t" into the words and the unit, which may be ""."""
    text = cleaned(text)
    if is_unit(text):
        return "", text
    parts = _WITH_UNIT.fullmatch(text) if len(text) < 200 else None
    return (
        (parts[1], parts[2] or parts[3]) if parts and is_unit(parts[2] or parts[3]) else (text, "")
    )


class Vocabulary:
    """The names and figures that one input sheet's labels can stand for."""

    def __init__(self, sheet: InputSheet, spellings: Spellings) -> None:
        self.sheet = sheet
        self.keys = tuple(key for key in sheet.keys if key.listed_on)
        self.figures = tuple(column for column in sheet.columns if not column.listed_on)
        self.names = {key.name: spellings[key.name] for key in self.keys}
        if sheet is SIZES:
            self.names[OPTION] = _OPTIONS
        self._known: dict[Value, dict[str, Meaning]] = {}

    @cached_property
    def _has_numbers(self) -> bool:
        return any(spelling[:1].isdigit() for names in self.names.values() for spelling in names)

    def meanings(self, value: Value | None) -> dict[str, Meaning]:
        """Returns what a cell may name, by role."""
        if value is None or type(value) is bool or (type(value) is float and not self._has_numbers):
            return {}
        if value not in self._known:
            self._known[value] = self._meanings(value)
        return self._known[value]

    def is_word(self, value: Value | None) -> bool:
        """Tells whether a cell names something, and could not be a figure instead."""
        return bool(self.meanings(value)) and not is_figure(value)

    def titled_keys(self, value: Value | None) -> list[str]:
        """Returns the keys that a header such as "Product" or "Stage / Product" names."""
        if not isinstance(value, str) or self.meanings(value):
            return []
        parts = re.split(r"[/\\]", split_unit(value)[0] or value)
        words = (word for part in parts for word in (part, part.strip().removesuffix("s")))
        found = (match_heading(word, self.keys, synonyms=True) for word in words)
        return list(dict.fromkeys(heading.column.name for heading in found if heading))

    def looks_like_name(self, value: Value, key: str, present: set[str]) -> bool:
        """Tells whether an unknown header among those of a key is meant as one more of them."""
        names = set(self.names[key].values()) - {ALL}
        text = spelling_of(value)
        if not isinstance(value, str):  # a year after the months is their sum
            is_year = re.fullmatch(r"(19|20)[0-9]{2}", text) is not None
            return not is_year or any(len(name) == len(text) for name in names if name.isdigit())
        if is_total(value) and not any(map(is_total, names)):
            return False
        if _is_month(text) and any(_is_month(folded(name)) for name in names):
            return True
        shapes = {re.sub("[0-9]+", "0", folded(name)) for name in names}
        return re.sub("[0-9]+", "0", text) in shapes or bool(nearest(text, names - present, 0.7))

    def _meanings(self, value: Value) -> dict[str, Meaning]:
        found = self._listed(spelling_of(value), "")
        if isinstance(value, str):
            words, unit = split_unit(value)
            found = found or self._listed(folded(words), unit)
            if figure := self._figure(cleaned(value)):
                found[FIGURE] = figure
        return found

    def _listed(self, spelling: str, unit: str) -> dict[str, Meaning]:
        lists = self.names.items()
        return {key: Meaning(names[spelling], unit) for key, names in lists if spelling in names}

    def _figure(self, text: str) -> Meaning | None:
        option = 0
        if self.sheet is SIZES:
            text = re.sub(r"^(size|price)s\b", r"\1", text, flags=re.I)
            numbered = _NUMBERED.fullmatch(text)
            if numbered and match_heading(numbered[1], self.figures):
                text, option = numbered[1] + numbered[3], int(numbered[2])
        for rank, synonyms in enumerate((False, True)):
            if heading := match_heading(text, self.figures, synonyms):
                return Meaning(
                    heading.column.name, heading.remark, rank if heading.certain else 2, option
                )
        return None


def _is_month(text: str) -> bool:
    return bool(_MONTH.fullmatch(text)) and not text.startswith(_NOT_MONTHS)
