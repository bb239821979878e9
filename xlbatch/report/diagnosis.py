"""Lists why there is no plan and how to fix it, each line with a link to its cell."""

from collections.abc import Sequence

from xlbatch.analysis.infeasibility.diagnosis import Diagnosis
from xlbatch.errors import Fault
from xlbatch.report import sentences
from xlbatch.sheets.page_builder import Page

_MOST_LISTED = 200  # warnings, or cells of one remedy


def list_diagnosis(page: Page, diagnosis: Diagnosis) -> None:
    """Adds the reasons and the remedies to a page."""
    list_faults(page, "Why there is no plan", diagnosis.reasons)
    for number, remedy in enumerate(diagnosis.remedies):
        heading = "Or instead" if number else "The smallest change of its kind that fixes it"
        if not remedy.least:
            heading = "Or instead (less may be enough)" if number else "A change that fixes it"
        faults = [
            Fault(one.sheet, one.cell, sentences.capitalised(f"{one}.")) for one in remedy.changes
        ]
        list_faults(page, heading + " (all of these)" * (len(faults) > 1), faults)


def list_faults(page: Page, heading: str, faults: Sequence[Fault]) -> None:
    """Adds a section that lists messages, each with a link to its cell, if there are any."""
    if not faults:
        return
    page.heading(heading)
    for fault in faults[:_MOST_LISTED]:
        place = sentences.link_to(fault.sheet, fault.cell)
        page.remark(place, fault.message)
    if len(faults) > _MOST_LISTED:
        page.note(f"There are {len(faults) - _MOST_LISTED:,} more. The --json option lists all.")
    page.row += 1
