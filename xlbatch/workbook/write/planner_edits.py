"""Notices a planner's work on one of our sheets, and prepares that version to be kept."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress

from xlbatch.sheets import edit_detection, ownership
from xlbatch.sheets.formula_text import retarget
from xlbatch.sheets.layout import Formula
from xlbatch.sheets.ownership import Digests
from xlbatch.workbook.ooxml import limits, markup
from xlbatch.workbook.ooxml.markup import Element
from xlbatch.workbook.ooxml.package import Package
from xlbatch.workbook.ooxml.workbook_part import Tab, WorkbookPart
from xlbatch.workbook.read.reading import Reader
from xlbatch.workbook.read.worksheet import Worksheet
from xlbatch.workbook.write.sheet_copier import InheritedSheetSettings

# All that one of our sheets leads to, also after another program has saved it.
_OUR_RELATIONSHIPS = {"drawing", "hyperlink", "printerSettings", "customProperty"}
_HEAD_BYTES = 8192  # a sheet's properties and views come first
_CODE_NAME = re.compile(rb'(<(?:\w+:)?sheetPr\b[^>]*?)\s(codeName="[^"<&]*")')
_SELECTED = re.compile(rb'(<(?:\w+:)?sheetView\b[^>]*?)\stabSelected="[^"]*"')
_PROTECTION = re.compile(rb'sheetProtection((?:\s+[A-Za-z]+="[\w+/=.-]*")+)\s*/?>')


def edited_sheets(workbook: WorkbookPart, tabs: Sequence[Tab]) -> set[str]:
    """Returns the names of those of our sheets that a planner has worked on."""
    package, names = workbook.package, workbook.names()
    digests = ownership.stored_digests(names, [tab.name for tab in tabs])
    edited = {tab.name for tab in tabs if _has_own_objects(package, tab, names)}
    saved_again = [t for t in tabs if checksum(package, t.worksheet) != digests[t.name].checksum]
    return edited | _with_changed_cells(workbook, saved_again, digests)


def checksum(package: Package, part: str) -> str:
    """Returns a part's checksum. If it is unchanged, no program has saved the sheet since."""
    return f"{package.checksum(part):08x}"


def inherited_settings(package: Package, part: str) -> InheritedSheetSettings:
    """Returns the code name and the protection of a sheet that is about to be replaced."""
    code_name = _CODE_NAME.search(_head(package, part))
    protection = package.search(part, _PROTECTION)
    return InheritedSheetSettings(
        code_name[2] if code_name else b"",
        b"<sheetProtection%b/>" % protection[1] if protection else b"",
    )


def prepare_kept_copy(package: Package, part: str, old_name: str, new_name: str) -> None:
    """Changes an edited sheet so that it can stay beside the sheet that replaces it.

    It loses its code name and is no longer selected, and our charts on it plot its own cells.
    """
    head = _head(package, part)
    if (bare := _SELECTED.sub(rb"\1", _CODE_NAME.sub(rb"\1", head, count=1))) != head:
        package.write(part, bare + package.read(part)[len(head) :])
    # Our charts go on showing the figures beside them. The planner's follow the new results.
    for name, chart in _drawn_objects(package, part):
        if chart and ownership.is_our_chart(name):
            for reference in package.edit(chart).iter("{*}f"):
                reference.text = retarget(reference.text or "", {old_name: new_name})


def _head(package: Package, part: str) -> bytes:
    return next(package.chunks(part), b"")[:_HEAD_BYTES]


def _with_changed_cells(
    workbook: WorkbookPart, tabs: Sequence[Tab], digests: Mapping[str, Digests]
) -> set[str]:
    """Returns the sheets whose cells or rules have changed, or that are too large to read."""
    sheets = []
    for tab in tabs:
        with suppress(limits.TooLarge):
            sheets.append(Reader(workbook).without_shared_text(tab))
    Reader(workbook).fill_shared_text(sheets)
    same = {s.name for s in sheets if not s.has_rules and _cells_digest(s) == digests[s.name].cells}
    return {tab.name for tab in tabs} - same


def _cells_digest(sheet: Worksheet) -> str:
    formulas = {place: Formula(formula.text, "") for place, formula in sheet.formulas.items()}
    return edit_detection.cells_digest({**sheet.values, **formulas})


def _has_own_objects(package: Package, tab: Tab, names: ownership.Names) -> bool:
    """Tells whether the planner added a note, table, picture or chart, or text to our chart."""
    part = tab.worksheet
    if any(link.kind not in _OUR_RELATIONSHIPS for link in package.relationships(part)):
        return True
    objects = _drawn_objects(package, part)
    charts = [chart for _, chart in objects if chart]
    if len(charts) < len(objects) or any(package.related(c, "chartUserShapes") for c in charts):
        return True
    titles = [_title(package.tree(chart)) for chart in charts]
    return bool(titles) and not ownership.are_our_charts(titles, tab.name, names)


def _drawn_objects(package: Package, part: str) -> list[tuple[str, str | None]]:
    """Returns the name of each picture, shape and chart on a sheet, and each chart's part."""
    objects = []
    for drawing in package.related(part, "drawing"):
        targets = {link.id: link.part for link in package.relationships(drawing)}
        for anchor in package.tree(drawing):
            name = next((item.get("name", "") for item in anchor.iter("{*}cNvPr")), "")
            ids = (value for chart in anchor.iter("{*}chart") for value in chart.values())
            objects.append((name, next(map(targets.get, ids), None)))
    return objects


def _title(chart: Element) -> str:
    runs = chart.iterfind("{*}chart/{*}title//{*}t")
    return "".join(markup.unescape(run.text or "") for run in runs)
