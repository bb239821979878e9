"""Decides the Currency and Mass unit where they are blank, and refuses two currencies."""

from collections.abc import Collection, Sequence

from xlbatch.inputs.parsing.conversion import Source, stated_slots
from xlbatch.inputs.parsing.unit_labels import Kind, Term, parse_label, same_currency
from xlbatch.inputs.parsing.units import Slot, Units, own_term
from xlbatch.inputs.schema.columns import MARKET
from xlbatch.inputs.schema.declaration import Dimension
from xlbatch.inputs.schema.faults import FaultLog, Place
from xlbatch.inputs.schema.spelling import listing
from xlbatch.inputs.tables.rows import Figures

Stated = list[tuple[Figures, Term | None]]  # some figures, and the unit that their labels name


def choose_units(
    figures: Sequence[Figures], units: Units, typed: Collection[str], log: FaultLog
) -> Units:
    """Returns the workbook's units. `typed` names the settings that are filled in."""
    money: Stated = []
    masses: Stated = []
    for group in figures:
        dimension = group.column.dimension
        slots = stated_slots(group.labels, group.column, units)
        if dimension.startswith(Dimension.MONEY):
            money.append((group, slots.get(Slot.TOP)))
        if dimension.count(Dimension.MASS) == 1:  # kg/t says nothing about the workbook's unit
            slot = Slot.TOP if dimension is Dimension.MASS else Slot.PER_MASS
            masses.append((group, slots.get(slot)))
    if "Mass unit" not in typed:
        units = units._replace(mass=_mass_unit(masses, units.mass, log))
    return units._replace(currency=_currency(money, units.currency, "Currency" in typed, log))


def _mass_unit(stated: Stated, default: str, log: FaultLog) -> str:
    named = [(group, term) for group, term in stated if term and term.kind is not Kind.SCALE]
    names = list(dict.fromkeys(term.name for _, term in named))
    if names in ([], [default]):
        return default
    unlabelled = _unlabelled(stated)
    # A "16 t" among plain numbers marks an exception, and not the rule.
    is_exception = any(group.column is other.column for group, _ in named for other in unlabelled)
    unit = names[0] if len(names) == 1 and not is_exception else default
    first = next(group for group, term in named if term.name != default)
    _warn_of_choice(first, "Mass unit", unit, unit != default, unlabelled, log)
    return unit


def _currency(stated: Stated, own: str, is_typed: bool, log: FaultLog) -> str:
    named = [(group, term) for group, term in stated if term and term.kind is Kind.MONEY]
    if not named:
        return own
    unlabelled = _unlabelled(stated)
    agreeing = [pair for pair in named if same_currency(pair[1], own_term(own))]
    # A code, such as USD, says more than a sign does.
    first, currency = max(agreeing or named[:1], key=lambda pair: len(pair[1].name))
    if others := [pair for pair in named if not same_currency(pair[1], currency)]:
        where = _place(first, Kind.MONEY)
        _refuse(others, f"{first.column.name} in {where.sheet}!{where.cell}", currency.name, log)
        return own
    if is_typed:
        if not agreeing and unlabelled and own_term(own).kind is Kind.MONEY:
            _refuse(named, f"{unlabelled[0].column.name}, which has no label,", own, log)
        elif not agreeing:
            log.warn(
                _place(first, Kind.MONEY),
                f"{first.column.name} is in {currency.name}, but the Currency is {own}. Nothing "
                "is converted: change the figures, or the Currency setting.",
            )
        return own
    # Equipment alone is often priced in thousands, so a scale counts only if Price has it too.
    scales = {term.scale for _, term in named}
    has_price = any(group.column is MARKET["Price"] for group, _ in named)
    prefix = {1e3: "k", 1e6: "M"}.get(scales.pop(), "") if len(scales) == has_price == 1 else ""
    unit = prefix + (own if currency.name == "USD" else currency.name)
    if unit != own:
        _warn_of_choice(first, "Currency", unit, True, unlabelled, log)
    return unit


def _unlabelled(stated: Stated) -> list[Figures]:
    """Returns the figures with no such unit, but for zeros, which are the same in any unit."""
    return [
        group
        for group, term in stated
        if (term is None or term.kind is Kind.SCALE)
        and any(0 < number <= group.column.maximum for number in group.numbers.values())
    ]


def _place(group: Figures, *kinds: Kind) -> Place:
    """Returns the cell of the last label that names a unit of these kinds."""
    for label in reversed(group.labels):
        terms = parse_label(label.text).terms
        if label.source is not Source.NOTE and any(term.kind in kinds for term in terms):
            return group.place(label)
    return group.place()


def _refuse(named: list[tuple[Figures, Term]], other: str, currency: str, log: FaultLog) -> None:
    firsts = {group.column: (group, term) for group, term in reversed(named)}
    for group, term in firsts.values():
        log.refuse(
            _place(group, Kind.MONEY),
            f"{group.column.name} is in {term.name}, but {other} is in {currency}. xlbatch has no "
            "exchange rates: put all money in one currency, and name it as Currency on Settings.",
        )


def _warn_of_choice(
    first: Figures, setting: str, unit: str, agreed: bool, unlabelled: list[Figures], log: FaultLog
) -> None:
    if not unlabelled:
        return
    columns = list(dict.fromkeys(group.column.name for group in unlabelled))
    reason = f" and all labels say {unit}, so nothing is converted" if agreed else ""
    kinds = (Kind.MONEY,) if setting == "Currency" else (Kind.MASS, Kind.VOLUME)
    log.warn(
        _place(first, *kinds),
        f"{setting} is blank{reason}. Figures with no label are taken to be in {unit}: those of "
        f"{listing(columns)}. If they are not, fill in {setting} on Settings.",
    )
