"""Whose sheet is whose, from one solve to the next."""

import io
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl.chart import BarChart
from openpyxl.comments import Comment

from tests.support.libreoffice import converted
from tests.support.validator import validation_errors
from tests.workbook.sample import opened, parts, patched, plain, results, scripted, solved, zipped
from xlbatch.errors import InputError
from xlbatch.sheets import edit_detection
from xlbatch.sheets.formula_text import retarget
from xlbatch.sheets.layout import Cell, Formula, Sheet
from xlbatch.version import EDITION
from xlbatch.workbook.book import book_from_bytes
from xlbatch.workbook.ooxml import limits

SUMMARY, WORKBOOK = "xl/worksheets/sheet2.xml", "xl/workbook.xml"


def sheet_names(data):
    return book_from_bytes(data, "plant.xlsx").sheet_names


def chart_references(data):
    charts = (content for name, content in parts(data).items() if "charts/chart" in name)
    return sorted(re.search(rb"<c:val>.*?<c:f>(.*?)<", chart)[1].decode() for chart in charts)


def edited_by(change, data):
    workbook = opened(data)
    change(workbook)
    output = io.BytesIO()
    workbook.save(output)
    return output.getvalue()


def test_solving_again_gives_the_same_parts():
    once = solved(plain())
    twice = solved(once)
    assert parts(twice).keys() == parts(once).keys()
    assert parts(twice)["xl/styles.xml"] == parts(once)["xl/styles.xml"]
    assert sheet_names(twice) == ["Periods", "Summary", "Plan"]
    assert opened(solved(twice, results(7)))["Summary"]["B1"].value == 7


def test_a_planners_sheet_with_our_name_is_left_alone():
    data = scripted(lambda book: book.add_worksheet("PLAN").write("A1", "mine"))
    twice = solved(solved(data))
    assert sheet_names(twice) == ["PLAN", "Summary", "Plan (xlbatch)"]
    assert parts(twice)["xl/worksheets/sheet1.xml"] == parts(data)["xl/worksheets/sheet1.xml"]
    summary = opened(twice)["Summary"]
    assert "'Plan (xlbatch)'!B2" in summary["A2"].value
    assert summary["A3"].hyperlink.location == "'Plan (xlbatch)'!B2"
    assert chart_references(twice) == ["'Plan (xlbatch)'!$B$2:$B$5"]


def test_our_sheet_stays_ours_under_a_new_name():
    renamed = patched(solved(plain()), WORKBOOK, 'name="Plan"', 'name="Tom\'s plan"')
    renamed = patched(renamed, WORKBOOK, "'Plan'!", "'Tom''s plan'!")
    again = solved(renamed, results(7))
    assert sheet_names(again) == ["Periods", "Summary", "Tom's plan"]
    assert opened(again)["Tom's plan"]["B2"].value == 7
    assert chart_references(again) == ["'Tom''s plan'!$B$2:$B$5"]


def test_a_moved_sheet_is_replaced_where_it_stands_and_a_copy_is_the_planners():
    def change(workbook):
        workbook.move_sheet("Plan", -2)
        workbook.copy_worksheet(workbook["Plan"]).title = "Last week"

    plan_only = solved(plain(), results()[1:])
    again = opened(solved(edited_by(change, plan_only), results(7)[1:]))
    assert sorted(again.sheetnames) == ["Last week", "Periods", "Plan"]
    assert again.sheetnames == opened(edited_by(change, plan_only)).sheetnames
    assert (again["Plan"]["B2"].value, round(again["Last week"]["B2"].value)) == (7, 333)


def test_a_new_sheet_under_the_name_of_a_deleted_one_is_the_planners():
    deleted = patched(solved(plain()), WORKBOOK, "'Plan'!$1:$1048576", "#REF!")
    assert sheet_names(solved(deleted)) == ["Periods", "Summary", "Plan", "Plan (xlbatch)"]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("</sheetData>", '<row r="40"><c r="A40"><v>5</v></c></row></sheetData>'),
        ("333.333333333333", "333.33333"),
        ("Profit", "profit"),
        ("B2*2", "B2*3"),
        ("<hyperlinks>", '<conditionalFormatting sqref="A1"/><hyperlinks>'),
        (
            "<hyperlinks>",
            "<dataValidations><dataValidation/></dataValidations><hyperlinks>",
        ),
    ],
)
def test_a_planners_change_to_our_sheet_is_kept_in_a_copy(old, new):
    book = book_from_bytes(patched(solved(plain()), SUMMARY, old, new), "plant.xlsx")
    again = book.with_results(results(7))
    assert sheet_names(again) == ["Periods", "Summary", "Plan", "Summary (kept)"]
    assert parts(again)[SUMMARY] == parts(book.data)[SUMMARY]
    assert opened(again)["Summary"]["B1"].value == 7
    assert "Summary (kept)" in book.notes[0]
    assert sheet_names(solved(again)) == sheet_names(again)


def test_a_script_that_saves_the_file_raises_no_false_alarm():
    def sheets():
        summary, plan = results()
        plan.charts = summary.charts
        return [plan]

    saved = edited_by(lambda workbook: None, solved(plain(), sheets()))
    assert b"xlbatch chart" not in parts(saved)["xl/drawings/drawing1.xml"]
    assert sheet_names(solved(saved, sheets())) == ["Periods", "Plan"]
    with_chart = edited_by(lambda workbook: workbook["Plan"].add_chart(BarChart()), saved)
    assert sheet_names(solved(with_chart, sheets())) == ["Periods", "Plan", "Plan (kept)"]


def test_a_new_title_or_a_text_box_in_our_chart_is_kept():
    retitled = patched(solved(plain()), "xl/charts/chart1.xml", "Go!A1", "For the board")
    links = (
        '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">'
        '<Relationship Id="a" Type="x/chartUserShapes" Target="box.xml"/></Relationships>'
    )
    box = {"xl/charts/_rels/chart1.xml.rels": links, "xl/charts/box.xml": "<userShapes/>"}
    for data in (retitled, zipped(parts(solved(plain())) | box)):
        assert sheet_names(solved(data))[-1] == "Summary (kept)"


def test_a_result_sheet_filled_with_more_than_can_be_read_is_kept(monkeypatch):
    pasted = "<row><c><v>1</v></c></row>" * 100 + "</sheetData>"
    data = patched(solved(plain()), SUMMARY, "</sheetData>", pasted)
    monkeypatch.setattr(limits, "FILLED_CELLS", 50)
    assert sheet_names(solved(data)) == ["Periods", "Summary", "Plan", "Summary (kept)"]


def test_a_protected_or_hidden_result_sheet_stays_so():
    def change(workbook):
        workbook["Plan"].protection.password = "secret"
        workbook["Plan"].sheet_state = "hidden"

    data = edited_by(change, solved(plain(), results()[1:]))
    again = opened(solved(solved(data, results(5)[1:]), results(7)[1:]))
    assert again.sheetnames == ["Periods", "Plan"]
    assert (again["Plan"]["B2"].value, again["Plan"].sheet_state) == (7, "hidden")
    assert again["Plan"].protection == opened(data)["Plan"].protection
    assert again["Plan"].protection.sheet


def test_a_planners_note_is_kept():
    def change(workbook):
        workbook["Plan"]["B2"].comment = Comment("Too high?", "Planner")

    again = solved(edited_by(change, solved(plain(), results()[1:])), results()[1:])
    assert opened(again)["Plan (kept)"]["B2"].comment.text == "Too high?"
    assert opened(again)["Plan"]["B2"].comment is None


def test_in_a_kept_copy_our_charts_show_the_copy_and_the_planners_show_the_results(tmp_path):
    def sheets():
        summary, plan = results()
        plan.charts = summary.charts * 2
        return [plan]

    drawing = "xl/drawings/drawing1.xml"
    theirs = patched(solved(plain(), sheets()), drawing, "xlbatch chart 2", "Chart 9")
    theirs = patched(theirs, "xl/charts/chart2.xml", "Go!A1", "Mine")
    again = solved(theirs, sheets())
    assert chart_references(again) == ["'Plan (kept)'!$B$2:$B$5"] + ["'Plan'!$B$2:$B$5"] * 3
    (tmp_path / "kept.xlsx").write_bytes(again)
    assert not validation_errors(tmp_path / "kept.xlsx")


def test_the_new_sheet_takes_the_code_name_and_the_selection():
    data = patched(solved(plain()), SUMMARY, "<sheetPr>", '<sheetPr codeName="Results">')
    data = patched(data, SUMMARY, "<sheetView ", '<sheetView tabSelected="1" ')
    data = patched(data, "xl/worksheets/sheet1.xml", ' tabSelected="1"', "")
    data = patched(data, WORKBOOK, "<workbookView ", '<workbookView activeTab="1" ')
    again = opened(solved(patched(data, SUMMARY, "Profit", "Gain")))
    assert [s.title for s in again if s.sheet_properties.codeName == "Results"] == ["Summary"]
    assert [s.title for s in again if s.sheet_view.tabSelected] == ["Summary"]


def test_a_sheet_that_only_blanks_an_earlier_result_is_not_added():
    blank = Sheet("Plan", {(0, 0): Cell("No plan")}, only_if_present=True)
    status = Sheet("Summary", {(0, 0): Cell("Infeasible")})
    assert sheet_names(solved(plain(), [status, blank])) == ["Periods", "Summary"]
    after = solved(solved(plain()), [status, blank])
    assert [[cell.value for cell in row] for row in opened(after)["Plan"]] == [["No plan"]]
    assert not any("chart" in name or "drawing" in name for name in parts(after))


def test_a_newer_format_is_refused():
    newer = patched(solved(plain()), WORKBOOK, 'format" hidden="1">1<', 'format" hidden="1">2<')
    with pytest.raises(InputError, match=r"format 2.*upgrade"):
        book_from_bytes(newer, "plant.xlsx")


def test_libreoffice_keeps_our_marks_and_the_planners_references(tmp_path):
    def write(book):
        book.add_worksheet("Mine").write_formula("A1", "=Summary!B1+Gain")
        book.define_name("Gain", "=Plan!$B$3")

    (tmp_path / "first.xlsx").write_bytes(solved(scripted(write), results(1 / 3)))
    (saved,) = converted([tmp_path / "first.xlsx"], tmp_path / "saved")
    again = solved(saved.read_bytes(), results(10))
    assert sheet_names(again) == ["Mine", "Summary", "Plan"]
    assert len(chart_references(again)) == 1
    (tmp_path / "second.xlsx").write_bytes(again)
    assert validation_errors(tmp_path / "second.xlsx") <= validation_errors(saved)
    (recalculated,) = converted([tmp_path / "second.xlsx"], tmp_path / "saved")
    assert opened(recalculated.read_bytes(), data_only=True)["Mine"]["A1"].value == 30


def test_a_formula_keeps_its_seal_when_it_is_respelt():
    def seal(text):
        return edit_detection.cells_digest({(0, 0): Formula(text, 0)})

    assert seal("=IF(TRUE,'Plan'!B2*2,1E-9)") == seal("IF(TRUE(), Plan_2!$B$7*2, 0.000000001)")
    assert seal("=SUM(A1:A3)") != seal("=SUM(A1:A3)*1.1")


def test_text_in_a_formula_is_not_retargeted():
    formula = """="'Plan'!"&'Plan'!A1&Plan!A1&[1]Plan!A1&MyPlan!A1"""
    expected = """="'Plan'!"&'P 2'!A1&'P 2'!A1&[1]Plan!A1&MyPlan!A1"""
    assert retarget(formula, {"Plan": "P 2"}) == expected


@settings(max_examples=50)
@given(st.dictionaries(st.integers(0, 9), st.text() | st.floats(-1e300, 1e300) | st.booleans()))
def test_nothing_that_we_write_looks_like_a_planners_change(values):
    sheets = [Sheet("Summary", {(row, 0): Cell(value) for row, value in values.items()})]
    saved_again = patched(solved(plain(), sheets), SUMMARY, "<sheetData>", " <sheetData>")
    assert sheet_names(solved(saved_again, sheets)) == ["Periods", "Summary"]


def test_a_workbook_records_the_first_and_the_last_edition_that_wrote_into_it():
    def editions(data):
        return book_from_bytes(data, "plant.xlsx").editions

    assert editions(plain()) == editions(solved(plain())) == (EDITION, EDITION)
    released = patched(solved(plain()), WORKBOOK, "xlbatch_editions", "other")
    assert (editions(released), editions(solved(solved(released)))) == ((1, 1), (1, EDITION))
