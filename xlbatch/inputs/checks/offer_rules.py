"""Rules on the equipment on offer: listed sizes, ranges of sizes, and their prices."""

from collections import Counter
from math import isnan

from xlbatch.inputs.arrays.building import catalogues, installed_units
from xlbatch.inputs.arrays.spreading import Spread
from xlbatch.inputs.schema.faults import FaultLog
from xlbatch.inputs.schema.size_limits import LARGEST_MONEY, MOST_SIZES, MOST_STEPS, ROUNDING
from xlbatch.inputs.schema.spelling import as_text, listing, nearest
from xlbatch.plant.problem import Mode

_COST_LAW = ("Cost coefficient", "Cost exponent")
_RANGE = ("Min size", "Max size")


def check_offers(stages: Spread, sizes: Spread, mode: Mode | None, log: FaultLog) -> None:
    """Checks that each stage has a size to choose, and a price for all that can be bought."""
    offers = catalogues(sizes)
    for name, entries in offers.items():
        _check_catalogue(sizes, name, entries, log)
    for stage, kind in enumerate([] if stages.table.unusable else stages["Type"]):
        _check_range(stages, stage, log)
        if kind and mode in (Mode.DESIGN, Mode.RETROFIT) and not sizes.table.unusable:
            entries = offers.get(stages.label((stage,)), [])
            _check_offer(stages, sizes, stage, entries, mode, log)


def _check_catalogue(sizes: Spread, stage: str, entries: list[int], log: FaultLog) -> None:
    if len(entries) > MOST_SIZES:
        log.refuse(
            sizes.place("Size", (entries[MOST_SIZES],)),
            f"{stage} has {len(entries):,} sizes, and the limit is {MOST_SIZES}. Delete some.",
        )
        return
    first: dict[str, int] = {}
    for entry in entries:
        size = sizes["Size"][entry]
        if not isnan(size) and first.setdefault(as_text(size), entry) != entry:
            where = sizes.table.mention(sizes.table_rows[first[as_text(size)]], "Size")
            log.refuse(
                sizes.place("Size", (entry,)),
                f"Size {as_text(size)} of {stage} is already in {where}. Correct or delete one.",
            )


def _check_range(stages: Spread, stage: int, log: FaultLog) -> None:
    index, name = (stage,), stages.label((stage,))
    least, most, step = (stages[column][stage] for column in (*_RANGE, "Size step"))
    ends = [column for column in _RANGE if stages.filled(column)[stage]]
    if len(ends) == 1:
        (given,), (blank,) = ends, set(_RANGE) - set(ends)
        log.refuse(
            stages.place(blank if blank in stages.table.headers else given, index),
            f"{name} has a {given} but no {blank}. A range needs both ends: fill in {blank}, or "
            f"clear {given}.",
            _RANGE,
        )
    elif not ends and stages.filled("Size step")[stage]:
        log.refuse(
            stages.place("Size step", index),
            f"{name} has a Size step but no range. Fill in Min size and Max size, or clear the "
            "step.",
            _RANGE,
        )
    elif least > most * (1 + ROUNDING):
        log.refuse(
            stages.place("Min size", index),
            f"Min size is {as_text(least)} for {name}, above its Max size of {as_text(most)}. "
            "Lower the one, or raise the other.",
            _RANGE,
        )
    elif (most - least) / step > MOST_STEPS:
        log.refuse(
            stages.place("Size step", index),
            f"Size step is {as_text(step)} for {name}, which makes {(most - least) / step:,.0f} "
            f"steps, and the limit is {MOST_STEPS:,}. Type a larger step, or clear it to allow any "
            "size.",
        )


def _check_offer(
    stages: Spread, sizes: Spread, stage: int, entries: list[int], mode: Mode, log: FaultLog
) -> None:
    index, name = (stage,), stages.label((stage,))
    installed = installed_units(stages)[stage] if mode is Mode.RETROFIT else 0
    if stages["Max units"][stage] == 0 or isnan(installed):
        return
    has_range = any(stages.filled(column)[stage] for column in _RANGE)
    if not (entries or installed or has_range or _has_unplaced_row(sizes, name)):
        log.refuse(
            sizes.table.next_free_place if sizes.table.headers else stages.place("Min size", index),
            f"There is no size for {name}. Add a row to Sizes for each size on offer, or fill in "
            "Min size and Max size on Stages.",
        )
    quoted = {sizes["Size"][entry] for entry in entries if sizes.filled("Price")[entry]}
    unquoted = {sizes["Size"][at]: at for at in entries if not sizes.filled("Price")[at]}
    own_size = stages["Installed size"][stage]
    if installed:
        unquoted.pop(own_size, None)
    vessels = installed * stages["Installed in phase"][stage]
    has_room = stages["Max units"][stage] * stages["Max in phase"][stage] > vessels
    to_add = bool(installed) and has_room and own_size not in quoted
    blank = [column for column in _COST_LAW if not stages.filled(column)[stage]]
    if not blank:
        largest = [stages["Max size"][stage]] if has_range else []
        _check_cost_law(stages, stage, [*unquoted, *([own_size] if to_add else []), *largest], log)
    elif has_range:
        log.refuse(
            stages.place(blank[0], index),
            f"{blank[0]} is blank for {name}, but its range of sizes is priced by the cost law. "
            f"Fill in {listing(blank)}, or clear Min size and Max size.",
            [*blank, *_RANGE],
        )
    else:
        _refuse_unquoted_sizes(stages, sizes, stage, unquoted, blank, bool(quoted), log)
        if to_add:
            _report_unpriced_addition(stages, stage, blank, bool(quoted or unquoted), log)


def _refuse_unquoted_sizes(
    stages: Spread,
    sizes: Spread,
    stage: int,
    unquoted: dict[float, int],
    blank: list[str],
    has_quotes: bool,
    log: FaultLog,
) -> None:
    """Blames the `blank` columns of the cost law, unless the stage is plainly priced by quotes."""
    name = stages.label((stage,))
    if unquoted and (len(blank) == 1 or not has_quotes):
        log.refuse(
            stages.place(blank[0], (stage,)),
            f"{blank[0]} is blank for {name}, and Sizes has no Price for its size "
            f"{listing([as_text(size) for size in unquoted], 'or')}. Fill in {listing(blank)}, "
            "or quote each Price.",
            blank,
        )
        return
    for size, entry in unquoted.items():
        log.refuse(
            sizes.place("Price", (entry,)),
            f"Price is blank for size {as_text(size)} of {name}. Type it, or fill in "
            f"{listing(blank)} on Stages.",
        )


def _report_unpriced_addition(
    stages: Spread, stage: int, blank: list[str], has_other_sizes: bool, log: FaultLog
) -> None:
    """Refuses room for more vessels that cannot be used. If part of it can, it only warns."""
    installed = installed_units(stages)[stage]
    vessels = installed * stages["Installed in phase"][stage]
    is_unit = stages["Max units"][stage] > vessels
    limit = "Max units" if is_unit else "Max in phase"
    start = (
        f"A further {stages.label((stage,))} {'unit' if is_unit else 'vessel'} of the Installed "
        f"size, {as_text(stages['Installed size'][stage])}, has no price"
    )
    law = f"fill in {listing(blank)} on Stages"
    if is_unit or (vessels == 1 and not has_other_sizes):
        log.refuse(
            stages.place("Installed size" if is_unit else limit, (stage,)),
            f"{start}. Quote one on Sizes, {law}, or lower {limit} to {vessels:g}.",
            [*blank, limit],
        )
    else:
        log.warn(
            stages.place("Installed size", (stage,)),
            f"{start}, so none is bought. To allow it, quote one on Sizes, or {law}.",
        )


def _has_unplaced_row(sizes: Spread, stage: str) -> bool:
    """Tells whether a row whose Stage was refused may be meant for this stage."""
    texts = Counter(text for _, text in sizes.unplaced_rows)
    return any(not text or nearest(text, [stage]) for text, _ in texts.most_common(50))


def _check_cost_law(stages: Spread, stage: int, sizes: list[float], log: FaultLog) -> None:
    coefficient, exponent = (stages[column][stage] for column in _COST_LAW)
    highest = max((coefficient * size**exponent for size in sizes), default=0)
    if highest > LARGEST_MONEY:
        log.refuse(
            stages.place("Cost exponent", (stage,)),
            f"With Cost exponent {exponent:g}, one {stages.label((stage,))} unit costs up to "
            f"{highest:.3g}, too much to solve with. Check the cost law.",
            ["Max size"],
        )
