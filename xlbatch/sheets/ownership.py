"""Which sheets of a workbook are ours, and what becomes of them at the next solve.

The marks are defined names of the whole workbook, since those can be read and written both in a
file and in a live book, and every spreadsheet program keeps them:

    xlbatch_format          =1
    xlbatch_editions        ="<first> <last>" edition of the input columns that wrote here
    xlbatch_sheet_Summary   ='Summary'!$1:$1048576
    xlbatch_seal_Summary    ="<digest of its cells> <of its charts' titles> <its part's checksum>"

A name follows its sheet when that is renamed or moved, but not when it is copied. The digests show
whether a planner has worked on the sheet since we wrote it. A live workbook has no checksum.
"""

import re
import zlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

from xlbatch.cells import quoted
from xlbatch.errors import InputError
from xlbatch.sheets.edit_detection import cells_digest
from xlbatch.sheets.formula_text import retarget, sheet_of
from xlbatch.sheets.layout import Formula, Link, Sheet
from xlbatch.version import EDITION, FORMAT_VERSION

PREFIX = "xlbatch_"
_FORMAT, _SHEET, _SEAL = f"{PREFIX}format", f"{PREFIX}sheet_", f"{PREFIX}seal_"
_EDITIONS = f"{PREFIX}editions"
_CHART = "xlbatch chart "
LONGEST_SHEET_NAME = 31

Names = Mapping[str, str]  # the whole workbook's defined names, each with its formula


@dataclass(frozen=True)
class Placement:
    """Where one of our sheets goes."""

    role: str  # the name that the report gave it
    sheet: Sheet  # under its final name, and pointing at the final names of the others
    replaces: bool  # whether the workbook has our sheet of that name already
    keep_as: str | None  # if a planner has worked on that sheet, the name for their version


class Digests(NamedTuple):
    """What one of our sheets held when we wrote it, as its xlbatch_seal_ name records."""

    cells: str = ""
    charts: str = ""
    checksum: str = ""


def stamp(names: Names | None = None) -> dict[str, str]:
    """Returns the defined names that record the format and, given `names`, the editions."""
    stamped = {_FORMAT: f"={FORMAT_VERSION}"}
    if names is not None:
        stamped[_EDITIONS] = f'="{editions(names)[0]} {EDITION}"'
    return stamped


def editions(names: Names) -> tuple[int, int]:
    """Returns the editions of the first and the last xlbatch that wrote into the workbook.

    Edition 1 recorded only the format. A workbook that none has written into counts as current.
    """
    lowered = _lower(names)
    if match := re.fullmatch(r'="([0-9]{1,9}) ([0-9]{1,9})"', lowered.get(_EDITIONS, "")):
        return int(match[1]), int(match[2])
    return (1, 1) if _FORMAT in lowered else (EDITION, EDITION)


def check_format(names: Names) -> None:
    """Raises InputError if a newer xlbatch wrote the workbook in a format that we cannot read."""
    version = _lower(names).get(_FORMAT, "").lstrip("=")
    if re.fullmatch(r"[0-9]{1,9}", version) and int(version) > FORMAT_VERSION:
        raise InputError(
            f"A newer xlbatch wrote this workbook, in format {version}, and this one reads format "
            f"{FORMAT_VERSION}: upgrade xlbatch to open it."
        )


def place(
    sheets: Sequence[Sheet],
    names: Names,
    sheet_names: Sequence[str],
    edited: Callable[[str, str | None], bool],
) -> list[Placement]:
    """Decides each sheet's final name, whether it replaces one, and whether the old one is kept.

    `edited(name, digest)` must tell whether a planner has worked on our sheet of that name.
    `digest` is the one that its cells had when we wrote it.
    """
    marked, lowered = _our_sheets(names, sheet_names), _lower(names)
    sheets = [
        replace(sheet, only_if_present=False)
        for sheet in sheets
        if not sheet.only_if_present or _key(sheet.name).lower() in marked
    ]
    taken = {name.casefold() for name in sheet_names}
    final = {
        sheet.name: marked.get(_key(sheet.name).lower())
        or take_free_name(sheet.name, "xlbatch", taken)
        for sheet in sheets
    }
    placements = []
    for sheet in sheets:
        key, name = _key(sheet.name).lower(), final[sheet.name]
        old_digest = _stored_digests(lowered, key).cells or None
        # A hidden sheet holds only our own workings.
        keep = key in marked and not sheet.hidden and edited(name, old_digest)
        keep_as = take_free_name(name, "kept", taken) if keep else None
        placements.append(Placement(sheet.name, renamed(sheet, final), key in marked, keep_as))
    return placements


def marks(placement: Placement, digest: str, checksum: str = "") -> dict[str, str]:
    """Returns the names to define once a sheet is written. `digest` is that of its cells."""
    key = _key(placement.role)
    # The whole sheet, so that deleting rows or columns does not break the reference.
    whole_sheet = f"={quoted(placement.sheet.name)}!$1:$1048576"
    charts = _titles_digest(chart.title for chart in placement.sheet.charts)
    words = " ".join(Digests(digest, charts, checksum)).rstrip()
    return {_SHEET + key: whole_sheet, _SEAL + key: f'="{words}"'}


def stored_digests(names: Names, sheet_names: Iterable[str]) -> dict[str, Digests]:
    """Returns the recorded digests of each of our sheets, by the sheet's present name."""
    lowered = _lower(names)
    return {
        name: _stored_digests(lowered, key) for key, name in _our_sheets(names, sheet_names).items()
    }


def kept_note(placement: Placement) -> str:
    """Returns the sentence that tells the user that their edited sheet was kept."""
    return (
        f"Sheet {placement.sheet.name} had been changed by hand, so that version is kept as "
        f"{placement.keep_as}."
    )


def chart_name(number: int) -> str:
    """Returns the name that marks a chart as ours. Charts count from 1 on each sheet."""
    return f"{_CHART}{number}"


def is_our_chart(name: str) -> bool:
    """Tells whether a chart has one of the names that `chart_name` gives."""
    return name.startswith(_CHART)


def are_our_charts(titles: Iterable[str], sheet_name: str, names: Names) -> bool:
    """Tells whether these are the titles of exactly the charts that we drew on the sheet.

    Titles are compared because a script that saves the file may rename its charts.
    """
    return stored_digests(names, [sheet_name]).get(sheet_name, Digests()).charts == _titles_digest(
        titles
    )


def _titles_digest(titles: Iterable[str]) -> str:
    """Returns a digest of chart titles, in which a chart with no title counts too."""
    return cells_digest({(row, 0): title or "untitled" for row, title in enumerate(sorted(titles))})


def _stored_digests(lowered: Names, key: str) -> Digests:
    return Digests(*lowered.get(_SEAL + key, "").strip('="').split()[: len(Digests._fields)])


def _lower(names: Names) -> dict[str, str]:
    return {name.lower(): formula for name, formula in names.items()}


def _key(role: str) -> str:
    """Spells a sheet's role with only the characters that a defined name may have."""
    if re.fullmatch(r"[A-Za-z ]+", role):
        return role.replace(" ", "_")
    return re.sub(r"[^A-Za-z]", "", role) + f"_{zlib.crc32(role.casefold().encode())}"


def _our_sheets(names: Names, sheet_names: Iterable[str]) -> dict[str, str]:
    """Returns our sheets' present names, by lower-case key. A sheet has at most one role."""
    unclaimed = {name.casefold(): name for name in sheet_names}
    marked = {}
    for name, formula in sorted(_lower(names).items()):
        sheet = (sheet_of(formula) or "").casefold() if name.startswith(_SHEET) else None
        if sheet and sheet in unclaimed:
            marked[name.removeprefix(_SHEET)] = unclaimed.pop(sheet)
    return marked


def take_free_name(name: str, label: str, taken: set[str]) -> str:
    """Returns the first free one of "name", "name (label)", "name (label 2)", and takes it."""
    endings = ("" if n == 0 else f" ({label})" if n == 1 else f" ({label} {n})" for n in count())
    candidates = (name[: LONGEST_SHEET_NAME - len(ending)] + ending for ending in endings)
    free = next(candidate for candidate in candidates if candidate.casefold() not in taken)
    taken.add(free.casefold())
    return free


def renamed(sheet: Sheet, final: Mapping[str, str]) -> Sheet:
    """Returns the sheet under its name in `final`, pointing at the others' final names."""
    if all(role == name for role, name in final.items()):
        return sheet
    cells = dict(sheet.cells)
    for place, cell in cells.items():
        value = cell.value
        if isinstance(value, Formula):
            cells[place] = cell._replace(value=replace(value, text=retarget(value.text, final)))
        elif isinstance(value, Link) and not value.file and value.sheet and value.sheet in final:
            cells[place] = cell._replace(value=replace(value, sheet=final[value.sheet]))
    charts = [replace(c, source_sheet=final.get(c.source_sheet or "")) for c in sheet.charts]
    validations = [
        replace(v, choices_from=v.choices_from and retarget(v.choices_from, final))
        for v in sheet.validations
    ]
    return replace(
        sheet, name=final[sheet.name], cells=cells, charts=charts, validations=validations
    )
