"""Rules on the stages: their order, their units and vessels, and what is installed."""

from xlbatch.inputs.arrays.building import installed_units, min_units
from xlbatch.inputs.arrays.spreading import Spread
from xlbatch.inputs.schema.faults import FaultLog
from xlbatch.inputs.schema.spelling import listing
from xlbatch.plant.problem import Mode, StageType

_BATCH_ONLY = ("Max in phase", "Installed in phase", "Min fill")


def check_stages(stages: Spread, mode: Mode | None, log: FaultLog) -> None:
    """Checks the stages' order and units, and the equipment that is installed."""
    if stages.table.unusable:
        return
    _check_order(stages, log)
    for stage, kind in enumerate(stages["Type"]):
        if kind is None:
            continue
        _check_units(stages, stage, log)
        if kind is not StageType.BATCH:
            _refuse_batch_columns(stages, stage, log)
        if mode in (Mode.PLAN, Mode.RETROFIT):
            _check_installed(stages, stage, mode, log)
            if kind is StageType.BATCH:
                _check_installed_in_phase(stages, stage, mode, log)


def _check_order(stages: Spread, log: FaultLog) -> None:
    kinds = list(stages["Type"])
    table = stages.table
    if "Type" not in table.headers or not kinds:
        return
    for stage, filled in enumerate(stages.filled("Type")):
        if not filled:
            log.refuse(
                stages.place("Type", (stage,)),
                f"Type is blank for {stages.label((stage,))}. "
                f"Choose {listing(list(StageType), 'or')}.",
            )
    # A stage that was refused may be a batch stage, which would make the order right.
    kind_in = dict(zip(stages.table_rows, kinds, strict=False))
    plant = [kind_in.get(row) or StageType.BATCH for row in table.rows]
    if StageType.BATCH not in plant:
        log.refuse(
            stages.place("Type", (0,)), "No stage has the Type Batch. A plant needs at least one."
        )
        return
    names = dict(zip(stages.table_rows, stages.axes["Stage"], strict=True))
    tank_in_gap = None
    for at, (row, kind) in enumerate(zip(table.rows, plant, strict=True)):
        if kind is StageType.BATCH:
            tank_in_gap = None
        elif kind is StageType.TANK:
            place, name = table.place_of(row, "Type"), names[row]
            if StageType.BATCH not in plant[:at] or StageType.BATCH not in plant[at:]:
                side = "after" if StageType.BATCH in plant[:at] else "before"
                log.refuse(
                    place,
                    f"{name} is a Tank with no batch stage {side} it. Move its row between two "
                    "batch stages, or delete it: stores of product and material are not stages, "
                    "and their limit is Max stock.",
                )
            elif tank_in_gap:
                log.refuse(
                    place,
                    f"{name} is a second Tank between two batch stages, after {tank_in_gap}. "
                    "Keep one of them.",
                )
            tank_in_gap = name


def _check_units(stages: Spread, stage: int, log: FaultLog) -> None:
    index, name = (stage,), stages.label((stage,))
    least, most = min_units(stages)[stage], stages["Max units"][stage]
    counts = {"Min units": least, "Max units": most}
    if stages["Type"][stage] is StageType.TANK:
        counts["Installed units"] = stages["Installed units"][stage]
        wrong = [column for column, count in counts.items() if count > 1]
        rule = f"{name} is a tank, which is one unit or none. Type 0 or 1."
    else:
        wrong = [column for column, count in counts.items() if count < 1]
        rule = f"only a tank can be left out, and {name} is not a tank. Type 1 or more."
    for column in wrong:
        log.refuse(stages.place(column, index), f"{column} is {counts[column]:g}, but {rule}")
    if least > most and not wrong:
        blank = "" if stages.filled("Max units")[stage] else " (the default)"
        log.refuse(
            stages.place("Min units", index),
            f"Min units is {least:g} for {name}, above its Max units of {most:g}{blank}. Lower "
            "the one, or raise the other.",
            ["Max units"],
        )


def _check_installed(stages: Spread, stage: int, mode: Mode, log: FaultLog) -> None:
    index, name = (stage,), stages.label((stage,))
    size, given = stages["Installed size"][stage], stages["Installed units"][stage]
    units = installed_units(stages)[stage]
    is_tank = stages["Type"][stage] is StageType.TANK
    no_size = size == 0 or not stages.filled("Installed size")[stage]
    if no_size and (given > 0 or (mode is Mode.PLAN and not is_tank)):
        why = f"Installed units is {given:g}" if given > 0 else "Plan mode runs what is installed"
        log.refuse(
            stages.place("Installed size", index),
            f"Installed size is {'0' if size == 0 else 'blank'} for {name}, but {why}. "
            "Type the size of one unit.",
            ["Installed units"] if given > 0 else [],
        )
    elif given == 0 and mode is Mode.PLAN and not is_tank:
        log.refuse(
            stages.place("Installed units", index),
            f"Installed units is 0 for {name}, but Plan mode runs what is installed. Type 1 or "
            "more, or use Retrofit mode to buy it.",
        )
    least, most = min_units(stages)[stage], stages["Max units"][stage]
    if mode is Mode.RETROFIT and least <= most and (0 < units < least or units > most):
        if is_tank and units > 1:
            return
        log.refuse(
            stages.place("Installed units", index),
            f"Installed units is {units:g} for {name}, outside its Min units to Max units, "
            f"{least:g} to {most:g}. Widen that range, or correct the number.",
            ["Min units", "Max units"],
        )


def _refuse_batch_columns(stages: Spread, stage: int, log: FaultLog) -> None:
    for column in _BATCH_ONLY:
        if stages[column][stage] > stages.columns[column].default:
            log.refuse(
                stages.place(column, (stage,)),
                f"{column} is {stages[column][stage]:g}, but {stages.label((stage,))} is not a "
                "batch stage. Clear the cell, or change the stage's Type.",
                ["Type"],
            )


def _check_installed_in_phase(stages: Spread, stage: int, mode: Mode, log: FaultLog) -> None:
    vessels, most = stages["Installed in phase"][stage], stages["Max in phase"][stage]
    if mode is not Mode.RETROFIT or not vessels > 1:
        return
    place = stages.place("Installed in phase", (stage,))
    start = f"Installed in phase is {vessels:g} for {stages.label((stage,))}"
    if installed_units(stages)[stage] == 0:
        log.refuse(
            place,
            f"{start}, but nothing is installed there. Fill in Installed size, or clear this cell.",
            ["Installed size", "Installed units"],
        )
    elif vessels > most:
        blank = "" if stages.filled("Max in phase")[stage] else " (the default)"
        log.refuse(
            place,
            f"{start}, above its Max in phase of {most:g}{blank}. Raise Max in phase, or correct "
            "the number.",
            ["Max in phase"],
        )
