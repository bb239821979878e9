"""The Summary shows what was doubtful or converted in the inputs, and keeps its cells."""

from dataclasses import replace

import pytest

from tests.report.reading import by_name, place_of, shown, text_of
from tests.report.solve.test_layout import check_layout
from tests.support.explained import explained, kettle
from xlbatch.errors import Fault
from xlbatch.inputs.schema.faults import Unread
from xlbatch.sheets.layout import Link


def summaries(**notes):
    inputs = kettle()
    result = explained(inputs)
    return (by_name(one, *result)["Summary"] for one in (inputs, replace(inputs, **notes)))


@pytest.mark.parametrize("count", [1, 30])
def test_warnings_about_the_profit_come_first_and_move_no_cell(count):
    serious = tuple(Fault("Market", f"C{n}", f"Doubt {n}." + " So." * 200) for n in range(count))
    minor = Fault("Periods", "A1", "A small thing.")
    plain, warned = summaries(warnings=(minor, *serious), profit_warnings=serious)
    check_layout(warned)
    top = place_of(plain, "In brief")
    assert "Market!C0: Doubt 0." in shown(warned, *top)
    assert minor.message not in shown(warned, *top)
    assert warned.heights[top[0]] < 409
    assert all(warned.cells[at] == cell for at, cell in plain.cells.items() if at != top)
    messages = [cell.value for cell in warned.cells.values()]
    assert all(messages.count(warning.message) == 1 for warning in (minor, *serious))


def test_each_conversion_is_listed_with_a_link_and_unread_columns_are_named():
    conversions = tuple(Fault("Supply", cell, f"{cell} is converted.") for cell in ("C1", "D1"))
    unread = (Unread("Market", "H1", "Storage capacity", "Max stock"),)
    _, summary = summaries(conversions=conversions, unread=unread)
    for conversion in conversions:
        row, _ = place_of(summary, conversion.message)
        assert summary.cells[row, 0].value == Link(
            f"Supply!{conversion.cell}", "Supply", conversion.cell
        )
    assert '"Storage capacity" at Market!H1 (it may mean Max stock)' in text_of(summary)
