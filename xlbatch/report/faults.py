"""The sheet that lists what is wrong with the inputs, each fault with a link to its cell."""

from collections.abc import Sequence

from xlbatch.analysis.wording import counted
from xlbatch.errors import Fault
from xlbatch.inputs.reading import Inputs
from xlbatch.sheets import theme
from xlbatch.sheets.layout import Link, Sheet
from xlbatch.sheets.page_builder import Entry, Page, TableColumn

NAME = "Input faults"
_MOST_LISTED = 500
_LONGEST_TEXT = 2000


def faults_sheet(
    faults: Sequence[Fault] = (), warnings: Sequence[Fault] = (), inputs: Inputs | None = None
) -> Sheet:
    """Returns the sheet of faults and warnings. With `inputs`, it shows how they were read too.

    With nothing to list, the sheet only blanks an earlier list.
    """
    if faults:
        subtitle = f"{counted(len(faults), 'fault')} to fix. Nothing was solved."
        page = Page(NAME, NAME, subtitle, theme.RED)
    elif warnings:
        subtitle = f"The plant can be solved. {counted(len(warnings), 'warning')} to read."
        page = Page(NAME, NAME, subtitle, theme.AMBER)
    else:
        page = Page(NAME, NAME, "The last check found none. You may delete this sheet.", theme.GREY)
        page.sheet.only_if_present = inputs is None
    _add_list(page, "Fault and remedy", faults)
    _add_list(page, "Warning", warnings)
    if inputs:
        unread = [Fault(column.sheet, column.cell, column.sentence) for column in inputs.unread]
        _add_list(page, "Figures that were not read", unread)
        _add_list(page, "Conversion", all_conversions(inputs))
        _add_list(page, "Read as", ranges_read(inputs))
    return page.finish()


def ranges_read(inputs: Inputs) -> list[Fault]:
    """Says which range of which sheet was read as what."""
    return [
        Fault(region.sheet, region.area.address(), f"{table}: {region.meaning}")
        for table, region in inputs.regions
    ]


def all_conversions(inputs: Inputs) -> tuple[Fault, ...]:
    """Returns the conversions, with those on the Scenarios sheet."""
    return inputs.conversions + (inputs.scenario_conversions() if inputs.has_scenarios else ())


def _add_list(page: Page, header: str, entries: Sequence[Fault]) -> None:
    if entries:
        rows = [_row(fault) for fault in entries[:_MOST_LISTED]]
        page.table(["Sheet", "Cell", TableColumn(header, widest=100)], rows)
    if len(entries) > _MOST_LISTED:
        page.note(f"These are the first {_MOST_LISTED}. Fix them, and check again.")


def _row(fault: Fault) -> list[Entry]:
    link = Link(fault.cell, fault.sheet, fault.cell) if fault.sheet and fault.cell else None
    return [fault.sheet, link, fault.message[:_LONGEST_TEXT]]
