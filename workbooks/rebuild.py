"""Rebuilds the workbooks beside this file, and the tables of docs/sheets.md.

Run it from anywhere: python workbooks/rebuild.py
"""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from xlbatch.inputs.column_help import ANY_UNITS, allowed, when_blank
from xlbatch.inputs.schema import size_limits
from xlbatch.inputs.schema.columns import INPUT_SHEETS, SETTING_LIST, SETTINGS
from xlbatch.inputs.schema.declaration import Column, InputSheet
from xlbatch.jobs.new import example_bytes, example_names

FOLDER = Path(__file__).parent
MANUAL = FOLDER.parent / "docs" / "sheets.md"
_GENERATED = re.compile(r"(<!-- (.+?), from workbooks/rebuild.py -->\n).*?(<!-- end -->)", re.S)


def workbooks() -> dict[Path, bytes]:
    names = [None, *example_names()]
    return {FOLDER / f"{name or 'template'}.xlsx": example_bytes(name) for name in names}


def manual() -> str:
    parts = {sheet.name: _reference(sheet) for sheet in INPUT_SHEETS}
    parts |= {"Sheets": _overview(), "Newer names": _newer_names(), "Limits": _limits()}
    text = MANUAL.read_text(encoding="utf-8")
    return _GENERATED.sub(lambda found: found[1] + parts[found[2]] + found[3], text)


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in (header, ["---"] * len(header), *rows))


def _overview() -> str:
    rows = ((f"[{s.name}](#{s.name.lower()})", s.needed, s.help) for s in INPUT_SHEETS)
    return _table(("Sheet", "Needed", "What it holds"), rows)


def _reference(sheet: InputSheet) -> str:
    def row(column: Column) -> Sequence[str]:
        name = f"**{column.name}**" if column.key else column.name
        mark = " \\*" if column.required else ""
        return name + mark, column.help, ANY_UNITS.of(column), allowed(column), when_blank(column)

    first, columns = ("Setting", SETTING_LIST) if sheet is SETTINGS else ("Column", sheet.columns)
    return _table((first, "Meaning", "Unit", "Allowed", "If blank"), map(row, columns))


def _newer_names() -> str:
    rows = []
    for sheet in INPUT_SHEETS:
        columns = SETTING_LIST if sheet is SETTINGS else sheet.columns
        names = ", ".join(column.name for column in columns if column.edition > 1)
        if names or sheet.edition > 1:
            rows.append((sheet.name, names or "The whole sheet"))
    return _table(("Sheet", "Names"), rows)


def _limits() -> str:
    most = {
        **size_limits.MOST_NAMES,
        "Sizes of one stage": size_limits.MOST_SIZES,
        "Units at one stage": size_limits.MOST_UNITS,
        "Vessels in phase in one unit": size_limits.MOST_IN_PHASE,
        "Steps in a range of sizes": size_limits.MOST_STEPS,
        "Rows of one table": size_limits.MOST_ROWS,
        "Model size: products × periods × the larger of stages and materials": (
            size_limits.MOST_FIGURES
        ),
        "Scenarios": size_limits.MOST_SCENARIOS,
        "Scenarios × model size": size_limits.MOST_SCENARIO_FIGURES,
        "Rows of the Scenarios sheet × model size": size_limits.MOST_CHANGED_FIGURES,
        "Points of all sweeps": size_limits.MOST_SWEEP_POINTS,
        "Points of all sweeps × model size": size_limits.MOST_SCENARIO_FIGURES,
        "Characters in a name": size_limits.LONGEST_NAME,
        "Faults listed for one sheet; the rest are counted": size_limits.MOST_FAULTS,
    }
    return _table(("What", "At most"), ((what, f"{count:,}") for what, count in most.items()))


if __name__ == "__main__":
    for path, data in workbooks().items():
        path.write_bytes(data)
    MANUAL.write_text(manual(), encoding="utf-8", newline="\n")
