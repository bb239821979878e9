"""What the Summary says about the inputs: warnings, converted units and unread columns."""

import textwrap
from dataclasses import replace

from xlbatch.analysis.wording import counted, listed
from xlbatch.inputs.reading import Inputs
from xlbatch.inputs.schema.faults import Unread
from xlbatch.report.diagnosis import list_faults
from xlbatch.sheets import theme
from xlbatch.sheets.page_builder import Page

# These keep the box within the greatest height of a row. The full list is further down.
_MOST_AT_THE_TOP, _LONGEST_AT_THE_TOP = 4, 300
_MOST_UNREAD = 10
_BOX = replace(theme.WARNING, fill=theme.PALE_AMBER, valign="center")


def opening_row(page: Page, inputs: Inputs, heading: str) -> None:
    """Adds the warnings that may change the profit, or the heading if there are none.

    Either takes exactly one row, so that the cells below keep their places.
    """
    warnings = inputs.profit_warnings
    if not warnings:
        page.heading(heading)
        return
    lines = [f"Check first: {counted(len(warnings), 'warning')} that may change the profit."]
    for warning in warnings[:_MOST_AT_THE_TOP]:
        lines.append("• " + textwrap.shorten(str(warning), _LONGEST_AT_THE_TOP, placeholder=" …"))
    if hidden := len(warnings[_MOST_AT_THE_TOP:]):
        lines.append(f"• {hidden:,} more, listed at the end of this sheet.")
    page.heading("\n".join(lines))
    page.put(page.row - 1, 0, "\n".join(lines), _BOX)


def list_input_notes(page: Page, inputs: Inputs) -> None:
    """Adds each warning and conversion with a link to its cell, and names the unread columns."""
    others = [warning for warning in inputs.warnings if warning not in inputs.profit_warnings]
    list_faults(page, "Warnings that may change the profit", inputs.profit_warnings)
    list_faults(page, "Warnings about the inputs", others)
    list_faults(page, "Units that were converted", inputs.conversions)
    if inputs.unread:
        places = listed((_unread_column(column) for column in inputs.unread), _MOST_UNREAD)
        page.note(f"Columns of figures that were not read: {places}.")


def _unread_column(column: Unread) -> str:
    header = f'"{column.header}" at ' if column.header else ""
    hint = f" (it may mean {column.may_mean})" if column.may_mean else ""
    return f"{header}{column.sheet}!{column.cell}{hint}"
