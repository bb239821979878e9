"""Puts our sheets into a planner's workbook, and leaves every other sheet byte for byte."""

import re
from collections.abc import Sequence

from xlbatch.errors import InputError
from xlbatch.sheets import edit_detection, ownership
from xlbatch.sheets.excel_limits import within_limits
from xlbatch.sheets.formula_text import retarget
from xlbatch.sheets.layout import Sheet
from xlbatch.sheets.ownership import Placement
from xlbatch.workbook.ooxml import markup
from xlbatch.workbook.ooxml.workbook_part import Tab, WorkbookPart, link_attribute
from xlbatch.workbook.write import planner_edits
from xlbatch.workbook.write.sheet_copier import InheritedSheetSettings, SheetCopier

# These describe the cells of the sheet that is being replaced.
_OUTDATED_NAMES = ("_xlnm.Print_Titles", "_xlnm._FilterDatabase")


def add_results(workbook: WorkbookPart, sheets: Sequence[Sheet]) -> list[str]:
    """Adds our result sheets, or replaces the earlier ones. Returns notes for the user."""
    sheets, notes = within_limits(sheets)
    tabs = {tab.name: tab for tab in workbook.tabs()}
    # Which sheets are to be replaced is found first, so that they can be read together.
    suspects = ownership.place(sheets, workbook.names(), [*tabs], lambda name, _: True)
    earlier = [tabs[p.sheet.name] for p in suspects if p.keep_as]
    edited = planner_edits.edited_sheets(workbook, [tab for tab in earlier if not tab.is_missing])
    placements = ownership.place(sheets, workbook.names(), [*tabs], lambda name, _: name in edited)
    for placement, part in zip(
        placements, _insert_sheets(workbook, placements, notes), strict=True
    ):
        # A hidden sheet holds only our own workings, so its digest is never compared.
        digest = (
            edit_detection.cells_digest({})
            if placement.sheet.hidden
            else edit_detection.sheet_digest(placement.sheet)
        )
        checksum = planner_edits.checksum(workbook.package, part)
        for name, formula in ownership.marks(placement, digest, checksum).items():
            workbook.define(name, formula)
    return notes + [ownership.kept_note(p) for p in placements if p.keep_as]


def add_inputs(workbook: WorkbookPart, sheets: Sequence[Sheet]) -> list[str]:
    """Adds sheets that belong to the planner from then on. Returns notes for the user."""
    sheets, notes = within_limits(sheets)
    present = {tab.name.casefold() for tab in workbook.tabs()}
    if clashes := [sheet.name for sheet in sheets if sheet.name.casefold() in present]:
        raise InputError(
            f"The workbook already has sheets named {', '.join(clashes)}, and xlbatch overwrites "
            "nothing: rename them, or start a new workbook."
        )
    _insert_sheets(workbook, [Placement(sheet.name, sheet, False, None) for sheet in sheets], notes)
    return notes


def _insert_sheets(
    workbook: WorkbookPart, placements: Sequence[Placement], notes: list[str]
) -> list[str]:
    """Copies each sheet to its place in the workbook, and returns the names of their parts."""
    if not placements:
        return []
    package = workbook.package
    old_tabs = {tab.name: (index, tab) for index, tab in enumerate(workbook.tabs())}
    replaced = [(p, *old_tabs[p.sheet.name]) for p in placements if p.replaces]
    settings = {
        p.role: planner_edits.inherited_settings(package, tab.worksheet)
        for p, _, tab in replaced
        if not tab.is_missing
    }
    _drop_calculation_chain(workbook, [tab for _, _, tab in replaced])
    # Old parts go first, so that the new ones take their names and nothing piles up.
    dropped = [tab.element.get(tab.link) for p, _, tab in replaced if tab.link and not p.keep_as]
    package.remove_relationships(workbook.part, dropped)
    for placement, index, tab in replaced:
        if placement.keep_as:
            _keep_edited_sheet(workbook, index, tab, placement.keep_as)

    copier = SheetCopier([placement.sheet for placement in placements], workbook)
    if copier.lacks_styles:
        notes.append(
            "This workbook has as many cell formats as Excel allows, so some of xlbatch's cells "
            "have no formatting."
        )
    view = workbook.root.find("{*}bookViews/{*}workbookView")
    active = None if view is None else view.get("activeTab", "0")
    parts = []
    for number, placement in enumerate(placements):
        sheet = placement.sheet
        index, tab = (
            old_tabs[sheet.name] if placement.replaces else _append_tab(workbook, sheet.name)
        )
        if sheet.hidden and not placement.replaces:
            tab.element.set("state", "hidden")
        inherited = settings.get(placement.role, InheritedSheetSettings())
        part, link = copier.copy_sheet(number, inherited, selected=str(index) == active)
        parts.append(part)
        tab.element.set(tab.link or _link_attribute(workbook), link)
        for name, formula in (dict.fromkeys(_OUTDATED_NAMES) | copier.local_names(number)).items():
            workbook.define(name, formula, index)

    for name, formula in ownership.stamp(workbook.names()).items():
        workbook.define(name, formula)
    return parts


def _append_tab(workbook: WorkbookPart, name: str) -> tuple[int, Tab]:
    """Lists a new sheet last, because names and views refer to sheets by their position."""
    sheets = workbook.section("sheets")
    others = sheets.findall("{*}sheet")
    ids = (other.get("sheetId", "") for other in others)
    last_id = max((int(id_) for id_ in ids if re.fullmatch("[0-9]{1,10}", id_)), default=0)
    element = markup.new_element(sheets, "sheet", name=markup.escape(name))
    element.set("sheetId", str(last_id + 1))
    sheets.append(element)
    return len(others), Tab(element, _link_attribute(workbook), None)


def _link_attribute(workbook: WorkbookPart) -> str:
    """Returns the name of the r:id attribute, as this workbook spells it."""
    return next(filter(None, map(link_attribute, workbook.root.iterfind("{*}sheets/{*}sheet"))))


def _keep_edited_sheet(workbook: WorkbookPart, index: int, tab: Tab, name: str) -> None:
    """Moves the edited part to a new tab, so that references lead to the new results."""
    kept_index, kept = _append_tab(workbook, name)
    kept.element.set(kept.link, tab.element.get(tab.link))
    planner_edits.prepare_kept_copy(workbook.package, tab.worksheet, tab.name, name)
    for local, formula in workbook.names(index).items():
        workbook.define(local, retarget(formula, {tab.name: name}), kept_index)
    if workbook.package.related(tab.worksheet, "pivotTable"):
        # Slicers find a pivot table by its sheet's id.
        old_id, new_id = tab.element.get("sheetId"), kept.element.get("sheetId")
        tab.element.set("sheetId", new_id)
        kept.element.set("sheetId", old_id)


def _drop_calculation_chain(workbook: WorkbookPart, replaced: Sequence[Tab]) -> None:
    """Removes Excel's cache of the calculation order if it lists a replaced sheet.

    Excel rebuilds a missing chain, but offers a repair if one lists a formula that is gone.
    """
    ids = "|".join(re.escape(tab.element.get("sheetId", "")) for tab in replaced)
    listed = re.compile(rf"""\si=["'](?:{ids})["']""".encode())
    package = workbook.package
    for link in package.relationships(workbook.part):
        chain = link.part if replaced and link.kind == "calcChain" else None
        if chain and chain in package and package.search(chain, listed):
            package.remove_relationships(workbook.part, [link.id])
