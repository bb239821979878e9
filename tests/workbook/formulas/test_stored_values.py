"""A stored value is used only if the file vouches for it, before a solve and after it."""

import pytest

from tests.workbook.sample import cells_of, parts, patched, results, scripted, solved, with_rows
from xlbatch.cells import Uncalculated
from xlbatch.sheets.layout import Sheet
from xlbatch.workbook.book import book_from_bytes

WORKBOOK, SHEET = "xl/workbook.xml", "xl/worksheets/sheet1.xml"
SCRIPTS = '<calcPr calcId="124519" fullCalcOnLoad="1"/>'
EXCELS = '<calcPr calcId="191029"/>'
REFUSED = Uncalculated("=MACRO()")


def stored(settings, *values):
    """A1 is 7. Two cells hold =A1*2 and two a function that we lack, with these stored values."""
    formulas = ["A1*2", "A1*2", "MACRO()", "MACRO()"]
    row = "".join(f"<c><f>{f}</f><v>{v}</v></c>" for f, v in zip(formulas, values, strict=True))
    return patched(with_rows(f"<row><c><v>7</v></c>{row}</row>"), WORKBOOK, SCRIPTS, settings)


def read(data):
    return list(cells_of(data).values())[1:]


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        (EXCELS, [12, 0, 5, 0]),
        ('<calcPr calcId="191029" calcMode="manual"/>', [12, 0, 5, 0]),
        ('<calcPr calcId="191029" calcOnSave="0"/>', [12, 0, 5, 0]),
        (SCRIPTS, [14, 14, REFUSED, REFUSED]),
        ('<calcPr fullCalcOnLoad="true"/>', [14, 14, REFUSED, REFUSED]),
        ('<calcPr calcId="191029" calcMode="manual" calcOnSave="0"/>', [14, 14, REFUSED, REFUSED]),
        ('<calcPr calcId="191029" calcCompleted="false"/>', [14, 14, REFUSED, REFUSED]),
        ('<calcPr calcId="0"/>', [14, 14, REFUSED, REFUSED]),
        ('<calcPr calcId="191029" forceFullCalc="1"/>', [14, 14, REFUSED, REFUSED]),
        ("", [12, 14, 5, REFUSED]),
        ("<calcPr/>", [12, 14, 5, REFUSED]),
    ],
)
def test_what_is_doubted_stays_so_however_often_it_is_solved(settings, expected):
    data = stored(settings, 12, 0, 5, 0)
    with_inputs = book_from_bytes(data, "plant.xlsx").with_inputs([Sheet("Market")])
    assert read(data) == read(solved(data)) == read(solved(solved(with_inputs))) == expected
    assert b'fullCalcOnLoad="1"' in parts(solved(data))[WORKBOOK]


@pytest.mark.parametrize(
    "settings", ["<calcPr/>", '<calcPr calcId="0"/>', '<calcPr calcId="1" forceFullCalc="1"/>']
)
def test_a_mere_hint_refuses_nothing_while_all_that_can_be_checked_is_right(settings):
    data = stored(settings, 14, 14, 5, 0)
    assert read(data) == read(solved(data)) == [14, 14, 5, 0]


def test_a_script_that_changes_a_solved_file_does_not_inherit_our_trust():
    data = solved(stored(EXCELS, 14, 14, 5, 0))
    changed = patched(data, SHEET, "<v>7</v>", "<v>8</v>")
    assert read(changed) == read(solved(changed)) == [16, 16, REFUSED, REFUSED]
    saved_in_excel = patched(changed, WORKBOOK, ' fullCalcOnLoad="1"', "")
    assert read(saved_in_excel) == read(solved(saved_in_excel)) == [14, 14, 5, 0]


def test_a_kept_result_sheet_does_not_end_our_trust():
    data = solved(stored(EXCELS, 14, 14, 5, 0))
    edited = patched(data, "xl/worksheets/sheet2.xml", "Profit", "Mine")
    assert read(edited) == read(solved(edited, results())) == [14, 14, 5, 0]


def test_the_first_releases_request_is_known_as_ours():
    name = '<definedNames><definedName name="xlbatch_recalculate">1</definedName></definedNames>'
    assert read(stored(name + SCRIPTS, 12, 0, 5, 0)) == [12, 0, 5, 0]


@pytest.mark.parametrize("part", [SHEET, "xl/worksheets/sheet2.xml"])
def test_a_sheet_can_ask_for_recalculation_too(part):
    def write(book):
        book.add_worksheet("Periods").write_formula("A1", "=Data!A1*2", None, 10)
        book.add_worksheet("Data").write_formula("A1", "=3+4", None, 5)

    data = patched(scripted(write), WORKBOOK, SCRIPTS, EXCELS)
    asking = patched(data, part, "</sheetData>", '</sheetData><sheetCalcPr fullCalcOnLoad="1"/>')
    assert (cells_of(data), cells_of(asking)) == ({(0, 0): 10}, {(0, 0): 14})


def test_an_array_whose_other_cells_are_not_stored_is_calculated():
    row = '<row><c><f t="array" ref="A1:B1">{1,2}</f><v>1</v></c></row>'
    assert cells_of(patched(with_rows(row), WORKBOOK, SCRIPTS, EXCELS)) == {(0, 0): 1, (0, 1): 2}


def test_a_copy_that_excel_has_just_calculated_can_be_trusted():
    book = book_from_bytes(stored(SCRIPTS, 12, 0, 5, 0), "copy.xlsx", trust_stored=True)
    assert list(book.grids[0].cells.values()) == [7, 12, 0, 5, 0]
