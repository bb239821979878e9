"""Combines the labels that apply to a figure, from its title down to its cell, into a factor."""

from collections.abc import Sequence
from enum import Enum, auto
from math import floor
from typing import NamedTuple

from xlbatch.inputs.parsing.unit_labels import Kind, Term, parse_label
from xlbatch.inputs.parsing.units import (
    Ambiguous,
    Misfit,
    Slot,
    Slots,
    Units,
    conversion_factor,
    own_term,
    slots_of,
)
from xlbatch.inputs.schema.declaration import Column, Dimension
from xlbatch.inputs.schema.faults import Place
from xlbatch.inputs.schema.size_limits import SMALLEST_AMOUNT
from xlbatch.inputs.schema.spelling import as_text, shown

_SCALE_PREFIXES = {1: "", 1e3: "k", 1e6: "M"}


class Source(Enum):
    """Where a unit was written."""

    NOTE = auto()  # near the table; it converts nothing, but may give a warning
    HEADER = auto()  # also a units row, a block's title, or a setting's name
    FORMAT = auto()
    TEXT = auto()


class UnitLabel(NamedTuple):
    """A unit as the planner wrote it. A label in the figure's own cell has no `place`."""

    text: str
    source: Source
    place: Place | None = None
    divisor: float = 1  # a number format may show its number divided by 1000


class Conversion(NamedTuple):
    """How to take figures with the same labels to the workbook's units."""

    factor: float
    unit: str  # as it was typed
    slots: Slots
    warnings: list[tuple[UnitLabel, str]]

    def apply(self, number: float, column: Column) -> float:
        """Returns the converted number, without the noise that multiplying leaves."""
        if self.factor != 1:
            number = float(f"{number * self.factor:.12g}")
        if self.rounds_down(column) and abs(number) < column.maximum:
            return float(floor(number + SMALLEST_AMOUNT))
        return number

    def rounds_down(self, column: Column) -> bool:
        """Tells whether a time, such as days, becomes a whole number of periods."""
        is_a_time = Slot.TOP in self.slots and self.slots[Slot.TOP].name != "period"
        return column.dimension is Dimension.PERIODS and is_a_time


class Unconvertible(Exception):
    """A label that is refused. Its arguments are the label and the message."""


def stated_slots(labels: Sequence[UnitLabel], column: Column, units: Units) -> Slots:
    """Returns the units that the labels name, before the workbook's own are decided."""
    slots: Slots = {}
    for label in labels:
        try:
            slots = _with_label(slots, label, column, units)
        except Misfit:
            continue
    return slots


def find_conversion(
    labels: Sequence[UnitLabel], column: Column, units: Units, largest: float
) -> Conversion:
    """Returns the conversion for figures with these labels. Raises Unconvertible.

    A later label overrides an earlier one. `largest` is the largest of the figures.
    """
    slots: Slots = {}
    factor, refusal = 1.0, None
    warnings = []
    for label in labels:
        try:
            merged = _with_label(slots, label, column, units)
            if merged == slots and label.divisor == 1:
                continue
            found = conversion_factor(merged, column, units)
        except Ambiguous as reason:
            message = f"{column.name} is labelled {shown(label.text)}, {reason}."
            slots, refusal = merged, Unconvertible(label, message)
            continue
        except Misfit:
            if label.source is Source.TEXT or (label.source is Source.FORMAT and "%" in label.text):
                raise Unconvertible(label, _misfit_in_cell(label, column, units)) from None
            warnings.append((label, _misfit(label, column, units)))
            continue
        if label.source is Source.FORMAT and _contradicts(slots, merged):
            warnings.append((label, _contradiction(label, column, slots, units)))
        slots, factor, refusal = merged, found, None
    if refusal:
        raise refusal
    top = slots.get(Slot.TOP)
    if top and (top.scale != 1 or top.kind is not Kind.MONEY):  # the unit is of what is shown
        factor /= labels[-1].divisor
    if top and top.name == "%" and largest <= 1 and not _in_cell(labels, "%"):
        factor = 1
        if largest:
            warnings.append((labels[0]._replace(place=None), _small_percentage(column, largest)))
    if not slots:
        warnings += _notes_of_other_units(labels, column, units)
    return Conversion(factor, _unit_name(slots, column, units), slots, warnings)


def _with_label(slots: Slots, label: UnitLabel, column: Column, units: Units) -> Slots:
    if label.source is Source.NOTE or not label.text:
        return slots
    is_exact = label.source is Source.TEXT or label.source is Source.FORMAT
    if label.source is Source.FORMAT and not units.size and Dimension.SIZE in column.dimension:
        is_exact = False
    own = slots_of(label.text, column, units, is_exact)
    top = own.get(Slot.TOP)
    if label.source is Source.TEXT and top and top.kind is Kind.SCALE and len(own) == 1:
        raise Misfit  # the M of "5 M" may be anything
    if is_exact and not own and column.dimension and _has_unknown_word(label.text, units):
        raise Misfit
    if is_exact and top and top.kind is Kind.MONEY and top.scale == 1 and len(own) == 1:
        # A currency sign alone does not take back a header's "thousands".
        own[Slot.TOP] = top._replace(scale=slots.get(Slot.TOP, own_term(units.currency)).scale)
    elif top and top.kind is Kind.SCALE and Slot.TOP in slots:
        own[Slot.TOP] = slots[Slot.TOP]._replace(scale=top.scale)
    return slots | own


def _has_unknown_word(text: str, units: Units) -> bool:
    own_words = parse_label(f"{units.currency} {units.mass} {units.size}").terms
    return any(
        term.kind is Kind.UNKNOWN and term.name.isalpha() and term not in own_words
        for term in parse_label(text).terms
    )


def _in_cell(labels: Sequence[UnitLabel], name: str) -> bool:
    own = (label.text for label in labels if label.source in (Source.FORMAT, Source.TEXT))
    return any(term.name == name for text in own for term in parse_label(text).terms)


def _contradicts(before: Slots, after: Slots) -> bool:
    return any(
        term.kind not in (Kind.MONEY, Kind.SHARE, Kind.SCALE) and term != after[slot]
        for slot, term in before.items()
    )


def _notes_of_other_units(
    labels: Sequence[UnitLabel], column: Column, units: Units
) -> list[tuple[UnitLabel, str]]:
    warnings = []
    for note in (label for label in labels if label.source is Source.NOTE):
        try:
            if conversion_factor(slots_of(note.text, column, units, True), column, units) == 1:
                continue
        except Misfit:
            continue
        except Ambiguous:
            pass
        message = (
            f"This cell says {shown(note.text)}, but {column.name} is read in {units.of(column)}. "
            f"If {column.name} is in another unit, add that unit to its header."
        )
        warnings.append((note, message))
    return warnings


def _unit_name(slots: Slots, column: Column, units: Units) -> str:
    def name(term: Term, own: str) -> str:
        word = term.name or own
        if term.kind is Kind.MONEY and term.scale in _SCALE_PREFIXES:
            return _SCALE_PREFIXES[term.scale] + word
        return word if term.scale == 1 else f"{term.scale:,.10g} {word}"

    top, *divisors = column.dimension.split("/")
    own = {"{currency}": units.currency, Dimension.MASS: units.mass, Dimension.SIZE: units.size}
    parts = {Slot.TOP: own.get(top, top)}
    parts |= {Slot.PER_MASS if d in own else Slot.PER_TIME: own.get(d, d) for d in divisors}
    if Slot.TOP in slots and slots[Slot.TOP].kind is Kind.SHARE:
        parts = {}
    parts |= {slot: name(term, parts.get(slot, "")) for slot, term in slots.items()}
    return "/".join(text for slot, text in parts.items() if slot is not Slot.RATE)


def _misfit(label: UnitLabel, column: Column, units: Units) -> str:
    where = "formatted as" if label.source is Source.FORMAT else "labelled"
    return (
        f"{column.name} is {where} {shown(label.text)}, which cannot be converted, so it is read "
        f"in {units.of(column) or 'no unit'}. Change the figures, the label, or the unit on "
        f"{'Stages' if Dimension.SIZE in column.dimension else 'Settings'}."
    )


def _misfit_in_cell(label: UnitLabel, column: Column, units: Units) -> str:
    start = f"{column.name} has the unit {shown(label.text)}"
    if Dimension.SIZE in column.dimension and not units.size:
        return f"{start}, but its stage has none to convert to. Fill in the Size unit on Stages."
    is_plain = column.dimension in (Dimension.NONE, Dimension.FRACTION)
    wanted = "a plain number" if is_plain else f"in {units.of(column)}"
    remedy = "type the number alone" if label.source is Source.TEXT else "change the cell's format"
    return f"{start}, but this column is {wanted}. Convert it, and {remedy}."


def _contradiction(label: UnitLabel, column: Column, header: Slots, units: Units) -> str:
    return (
        f"{column.name} is formatted as {shown(label.text)}, but its header says "
        f"{_unit_name(header, column, units)}. The format is used. Make the two agree."
    )


def _small_percentage(column: Column, number: float) -> str:
    return (
        f"{column.name} is labelled %, but {as_text(number)} is read as {number * 100:g}%. "
        f"If {number:g}% is meant, type the percent sign."
    )
