"""Works out the factor that takes a labelled figure to the workbook's units."""

from collections.abc import Sequence
from enum import Enum, auto
from functools import lru_cache
from math import isnan, prod
from typing import NamedTuple

from xlbatch.inputs.parsing.unit_labels import (
    Kind,
    Label,
    Term,
    parse_label,
    same_currency,
    units_in,
)
from xlbatch.inputs.schema.declaration import Column, Dimension

_AMOUNTS = (Kind.MASS, Kind.VOLUME, Kind.UNKNOWN)  # a Mass unit may be litres, or drums
_TIMES = (Dimension.HOURS, Dimension.SECONDS, Dimension.PERIODS)
_SHARES = (Dimension.NONE, Dimension.FRACTION, Dimension.MASS_PER_MASS)
_HOUR, _SECOND, _PERIOD = parse_label("h s period").terms
_MEANINGS = {
    "ton": "a metric, short or long ton. Write t, short ton or long ton",
    "gal": "a US or an imperial gallon. Write US gal or imp gal, or make gal the Size unit",
}


class Units(NamedTuple):
    """The units that a workbook's figures are converted to."""

    currency: str
    mass: str
    size: str = ""  # the Size unit of the stage in question
    period_hours: float | None = None  # the Calendar hours, if all periods have the same

    def of(self, column: Column) -> str:
        """Returns the column's unit in words, such as "$/kg"."""
        unit = column.dimension.replace(Dimension.SIZE, self.size or Dimension.SIZE)
        words = {"{currency}": self.currency, Dimension.MASS: self.mass}
        return "/".join(words.get(part, part) for part in unit.split("/"))


class Slot(Enum):
    """A part of a column's unit."""

    TOP = auto()  # the $ of $/kg/h, or the kg of a stock
    PER_MASS = auto()
    PER_TIME = auto()
    RATE = auto()  # a time that the column's own unit does not have, as in t/month


Slots = dict[Slot, Term]


class Misfit(Exception):
    """The label does not measure what the column does."""


class Ambiguous(Exception):
    """The label has no single meaning. The message completes "Cost is labelled $/ton, "."""


def slots_of(text: str, column: Column, units: Units, in_cell: bool = False) -> Slots:
    """Sorts a label's units into the parts of the column's unit. Raises Misfit.

    A cell's own label must be exact. A header may be loose: "Price (t)" is a price per tonne.
    """
    own_words = frozenset(parse_label(f"{units.currency} {units.mass} {units.size}").terms)
    label = units_in(text, own_words)
    if label is None:
        raise Misfit
    top, *divisors = column.dimension.split("/")
    has_ratio = any(term.kind is Kind.MASS for term in label.below)
    if column.dimension is Dimension.FRACTION and has_ratio:  # g/kg
        top, *divisors = Dimension.MASS_PER_MASS.split("/")
    elif column.dimension is Dimension.NONE and not in_cell:
        label = Label(tuple(term for term in label.above if term.kind is Kind.SHARE))
    kinds = {term.kind for term in label.above}
    if column.name == "Min campaign" and kinds and kinds <= {Kind.COUNT, Kind.TIME}:
        raise Misfit  # plants often measure a campaign in batches or days
    slots: Slots = {}
    per_time = Slot.PER_TIME if Dimension.HOURS in divisors else Slot.RATE
    for term in _scaled(label.below):
        if term.kind is Kind.TIME:
            _fill(slots, per_time, term)
        elif term.kind in _AMOUNTS and Dimension.MASS in divisors:
            _fill(slots, Slot.PER_MASS, term)
        elif term.kind is not Kind.COUNT or (term.name == "batch" and Dimension.MASS in divisors):
            raise Misfit
    above = [term for term in label.above if term.kind is not Kind.COUNT]
    if top == Dimension.SIZE and not in_cell:
        above = _for_this_stage(above, column, bool(slots), units)
    if column.dimension not in _SHARES:  # Excel's percent format says nothing about a price
        above = [term for term in above if term.name != "fraction"]
    scale = prod(term.size for term in above if term.kind is Kind.SCALE)
    for term in above:
        if term.kind is Kind.SCALE:
            continue
        if top == Dimension.SIZE and term.kind is Kind.TIME and divisors:  # m²·h/kg
            scale *= term.size
        elif _fits_top(term, top, column, units):
            _fill(slots, Slot.TOP, term)
        elif in_cell or "pound" in text.lower():  # which may be money
            raise Misfit
        elif term.kind is Kind.TIME:
            _fill(slots, per_time, term)
        elif term.kind in _AMOUNTS and Dimension.MASS in divisors and Slot.PER_MASS not in slots:
            slots[Slot.PER_MASS] = term
        else:
            raise Misfit
    if scale != 1:
        if isnan(scale) or top not in (Dimension.MONEY, Dimension.MASS, Dimension.SIZE):
            raise Misfit
        slots[Slot.TOP] = slots.get(Slot.TOP, Term(Kind.SCALE, ""))._replace(scale=scale)
    if column.dimension is Dimension.SIZE and Slot.RATE in slots:  # a pump's L/h
        slots[Slot.PER_TIME] = slots.pop(Slot.RATE)
    return slots


def _for_this_stage(terms: list[Term], column: Column, is_flow: bool, units: Units) -> list[Term]:
    """Keeps what a header says of this stage: "Size (m³)" is not about a filter's area."""
    kind, has_flow = own_term(units.size).kind, bool(parse_label(units.size).below)
    applies = any(term.kind is kind for term in terms) and (
        column.dimension is not Dimension.SIZE or is_flow == has_flow
    )
    kept = (kind, Kind.TIME, Kind.SCALE, Kind.MONEY) if applies else (Kind.MONEY,)
    return [term for term in terms if term.kind in kept]


def _fits_top(term: Term, top: str, column: Column, units: Units) -> bool:
    if term.kind is Kind.SHARE:
        return column.dimension in _SHARES
    if top == Dimension.MONEY:
        return term.kind is Kind.MONEY or term in parse_label(units.currency).terms
    if top == Dimension.MASS:
        return term.kind in _AMOUNTS
    if top == Dimension.SIZE:
        return term.kind not in (Kind.MONEY, Kind.TIME)
    return top in _TIMES and term.kind is Kind.TIME


def _fill(slots: Slots, slot: Slot, term: Term) -> None:
    other = slots.setdefault(slot, term)
    if other != term and not other.kind is term.kind is Kind.MONEY:  # "USD ($)" is one currency
        raise Misfit


def _scaled(terms: Sequence[Term]) -> list[Term]:
    """Joins each scale to the unit after it, as in "100 kg"."""
    scaled, scale = [], 1.0
    for term in terms:
        if term.kind is Kind.SCALE:
            scale *= term.size
        else:
            scaled.append(term._replace(scale=scale))
            scale = 1
    if scale != 1:
        raise Misfit
    return scaled


@lru_cache(maxsize=256)
def own_term(unit: str) -> Term:
    """Returns a Currency, Mass unit or Size unit as one term, such as $ with a scale of 1000."""
    above = parse_label(unit).above
    named = [term for term in above if term.kind is not Kind.SCALE]
    known = [term for term in named if term.kind is not Kind.UNKNOWN] or named
    scale = prod(term.size for term in above if term.kind is Kind.SCALE)
    return known[0]._replace(scale=scale) if known else Term(Kind.UNKNOWN, "", scale=scale)


def conversion_factor(slots: Slots, column: Column, units: Units) -> float:
    """Returns what to multiply a figure by. Raises Misfit or Ambiguous.

    A part that the label leaves out is in the workbook's unit. Currencies are not compared.
    """
    top, per_mass = slots.get(Slot.TOP), slots.get(Slot.PER_MASS)
    mass, measure = own_term(units.mass), column.dimension.partition("/")[0]
    if top and top.kind is Kind.SHARE:
        return top.size
    if column.dimension in _SHARES:
        if top and per_mass:
            return _ratio(top, per_mass)
        if any(term and _ratio(term, mass) != 1 for term in (top, per_mass)):
            raise Misfit  # "Usage (t)" may be per tonne or per kg
        return 1
    factor = 1 / _ratio(per_mass, mass) if per_mass else 1
    if measure == Dimension.SIZE:
        return factor * _size_factor(slots, column, units)
    if Slot.PER_TIME in slots:
        factor /= _hours(slots[Slot.PER_TIME], units)
    if top is None:
        return factor
    if measure == Dimension.MONEY:
        return factor * top.scale / own_term(units.currency).scale
    if measure == Dimension.MASS:
        return factor * _ratio(top, mass)
    if measure != Dimension.PERIODS:
        return _hours(top, units) / (_SECOND if measure == Dimension.SECONDS else _HOUR).size
    if top.name != _PERIOD.name and not units.period_hours:
        raise Ambiguous(
            "but that is a number of periods only if all periods have the same Calendar hours. "
            "Type a number of periods"
        )
    return 1 if top.name == _PERIOD.name else _hours(top, units) / _hours(_PERIOD, units)


def _size_factor(slots: Slots, column: Column, units: Units) -> float:
    top = slots.get(Slot.TOP)
    if top is None:
        return 1
    own, flow = own_term(units.size), parse_label(units.size).below
    factor = _ratio(top, own)
    own_hours = flow[0].size if flow and flow[0].kind is Kind.TIME else None
    if column.dimension is Dimension.SIZE_PER_MASS:  # for a flow, Factor is size × hours per mass
        return factor * (own_hours or 1)
    if (Slot.PER_TIME in slots) != bool(own_hours):
        raise Misfit
    return factor * own_hours / _hours(slots[Slot.PER_TIME], units) if own_hours else factor


def _hours(term: Term, units: Units) -> float:
    hours = units.period_hours if term.name == _PERIOD.name else term.size
    if not hours or isnan(hours):
        raise Misfit
    return hours * term.scale


def _ratio(term: Term, own: Term) -> float:
    """Returns how many of the unit `own` make one of `term`."""
    if term.name == own.name or term.kind is Kind.SCALE:
        return term.scale / own.scale
    if term.kind is not own.kind or term.kind is Kind.UNKNOWN:
        raise Misfit
    for unit in (term, own):
        if unit.name in _MEANINGS:
            subject = "and" if unit is term else f"but the unit to convert to is {own.name}, and"
            raise Ambiguous(f"{subject} {unit.name} may be {_MEANINGS[unit.name]}")
        if isnan(unit.size):
            raise Misfit
    return term.size * term.scale / (own.size * own.scale)


def is_own_unit(text: str, column: Column, units: Units) -> bool:
    """Tells whether a header's label says no more than the unit that the column has anyway."""
    try:
        slots = slots_of(text, column, units)
        top, rate = slots.get(Slot.TOP), slots.get(Slot.RATE)
        if is_other_currency(top, units) or (rate and not rate.size > 24):
            return False
        is_only_a_count = {term.kind for term in parse_label(text).terms} == {Kind.COUNT}
        return conversion_factor(slots, column, units) == 1 and not is_only_a_count
    except (Misfit, Ambiguous):
        return False


def is_other_currency(term: Term | None, units: Units) -> bool:
    """Tells whether a label's term is a currency, and not the workbook's."""
    if term is None or term.kind is not Kind.MONEY:
        return False
    return not same_currency(term, own_term(units.currency))
