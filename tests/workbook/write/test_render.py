"""What a rendered or grafted sheet holds, as openpyxl and the Open XML validator see it."""

import getpass
import math
import re

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from tests.support.validator import validation_errors
from tests.workbook.sample import (
    NAMES,
    cells_of,
    opened,
    parts,
    plain,
    results,
    scripted,
    solved,
    zipped,
)
from xlbatch.cells import Area
from xlbatch.errors import InputError
from xlbatch.sheets.layout import Cell, Chart, Formula, Link, Sheet, Style, Validation
from xlbatch.workbook.book import book_from_bytes
from xlbatch.workbook.write.render import render


def into_styled_workbook(sheets):
    def write(book):
        sheet = book.add_worksheet("Mine")
        for n in range(1, 9):
            look = {"num_format": f'0 "u{n}"', "font_size": 20 + n, "bg_color": f"#00000{n}"}
            sheet.write(n, 0, n, book.add_format(look | {"border": n}))

    return solved(scripted(write), sheets)


def into_workbook_without_styles(sheets):
    contents = parts(plain())
    del contents["xl/styles.xml"]
    for part in ("xl/_rels/workbook.xml.rels", "[Content_Types].xml"):
        contents[part] = re.sub(rb"<[^<]*styles[^>]*>", b"", contents[part])
    return solved(zipped(contents), sheets)


@pytest.fixture(params=[render, into_styled_workbook, into_workbook_without_styles])
def write(request):
    return request.param


def test_cells_keep_their_values_and_looks(write):
    workbook = opened(write(results(2.5)), data_only=True)
    plan, summary = workbook["Plan"], workbook["Summary"]
    assert [(cell.value, cell.data_type) for cell in plan["A"][1:]] == [(n, "s") for n in NAMES]
    assert (plan["B3"].value, plan["B3"].number_format) == (5, '#,##0.0 "kg"')
    header = plan["A1"]
    looks = (header.font.b, header.fill.fgColor.rgb, header.border.left.style, header.font.sz)
    assert looks == (True, "FF1F3A5F", "thin", 11)
    assert (summary["A2"].value, summary["B2"].value) == (5, True)
    assert [str(area) for area in summary.merged_cells] == ["A4:C4"]
    assert (plan.freeze_panes, plan.print_title_rows) == ("A2", "$1:$1")
    assert plan.sheet_properties.pageSetUpPr.fitToPage and plan.page_setup.fitToHeight == 0
    assert sum(bool(sheet.sheet_view.tabSelected) for sheet in workbook) == 1


def test_names_stay_text_in_charts():
    summary, plan = results(2.5)
    plan.cells.update({(row, 0): Cell(f"00{row}") for row in range(1, 5)})
    chart = parts(render([summary, plan]))["xl/charts/chart1.xml"].decode()
    assert re.search(r"<c:tx><c:strRef>.*?<c:v>007<", chart)
    assert re.search(r"<c:cat><c:strRef>.*?<c:v>001<", chart)
    assert re.search(r"<c:val><c:numRef>.*?<c:v>2.5<", chart)
    assert "<a:t>Go!A1</a:t>" in chart


def test_a_grafted_chart_leaves_nothing_to_defaults_that_differ_between_versions():
    summary, plan = results()
    plan.charts = [Chart("line", "Stock", Area(0, 0, 4, 2), Area(6, 0, 20, 5), "Period", "kg")]
    columns, lines = (
        sheet._charts[0] for sheet in opened(solved(plain(), [summary, plan])).worksheets[1:]
    )
    assert [series.invertIfNegative for series in columns.series] == [False, False]
    assert [series.smooth for series in lines.series] == [False, False]
    for chart in (columns, lines):
        flags = (chart.x_axis.delete, chart.y_axis.delete, chart.varyColors, chart.legend.overlay)
        assert {*flags, chart.title.overlay, chart.y_axis.title.overlay} == {False}


@pytest.mark.parametrize(
    ("kind", "values", "ends"),
    [
        ("column", [5980, 6000], (0, None)),
        ("bar", [-5980, -6000], (None, 0)),
        ("stacked column", [-1, 1], (None, None)),
        ("line", [5980, 6000], (None, None)),
    ],
)
def test_bars_start_at_zero(kind, values, ends):
    sheet = Sheet("Plan", {(row, 1): Cell(value) for row, value in enumerate(["Hours", *values])})
    sheet.charts = [Chart(kind, "Hours", Area(0, 0, 2, 1), Area(6, 0, 20, 5), "", "h")]
    scaling = opened(render([sheet]))["Plan"]._charts[0].y_axis.scaling
    assert (scaling.min, scaling.max) == ends


@given(st.text(st.sampled_from("_x0D<>&r/ \t\r\n\0\x1f\uffff油😀"), min_size=1))
@example("<r>rich</r>")
@example("_x000D_x000D_ _x0041\x01")
def test_any_text_reads_back_as_it_was_written(text):
    assert cells_of(render([Sheet("Periods", {(0, 0): Cell(text)})])) == {(0, 0): text}


@pytest.mark.parametrize("number", [math.nan, math.inf])
def test_a_number_that_excel_cannot_hold_is_never_written(number):
    data = render([Sheet("Plan", {(0, 0): Cell(number)})])
    assert opened(data)["Plan"]["A1"].value == str(number)


def test_a_reader_that_trusts_the_stated_extent_misses_no_cell(write):
    plan = opened(write(results(2.5)), read_only=True)["Plan"]
    assert list(plan.values)[-1] == ("1E3", 10, 4e-7)


@pytest.mark.parametrize("write", [render, into_workbook_without_styles])
def test_the_whole_vocabulary_is_valid(write, tmp_path):
    summary, plan = results()
    for kind in ("stacked column", "bar", "line"):
        plan.charts.append(Chart(kind, kind, Area(0, 0, 4, 1), Area(6, 0, 20, 5), "", "kg"))
    both = Chart("column", "Both", Area(0, 0, 4, 2), Area(6, 0, 20, 5), "", "kg", lines=1)
    plan.charts.append(both)
    plan.column_styles, plan.heights, plan.page_breaks = {4: Style(number_format="@")}, {0: 30}, [6]
    plan.validations = [
        Validation(Area(1, 0, 9, 0), "T" * 50, "tip " * 100, choices=("Yes", "No")),
        Validation(Area(1, 1, 9, 1), "Units", "", minimum=0, maximum=9, whole=True),
        Validation(Area(1, 2, 9, 2), "Price", "tip", minimum=0),
        Validation(Area(1, 3, 9, 3), "Name", "tip", choices_from="='Summary'!$A$1:$A$5"),
        Validation(Area(1, 4, 9, 4), "Note", "tip"),
    ]
    summary.cells[4, 0] = Cell(Link("File", file="a folder/plant #1.xlsx"))
    summary.cells[4, 1] = Cell(Formula('=""', ""))
    data = write([summary, plan, Sheet("Workings", hidden=True)])
    (tmp_path / "all.xlsx").write_bytes(data)
    assert not validation_errors(tmp_path / "all.xlsx")
    workbook = opened(data)
    assert len(workbook["Plan"].data_validations.dataValidation) == 5
    assert workbook["Plan"].column_dimensions["E"].number_format == "@"
    assert workbook["Workings"].sheet_state == "hidden"


def test_the_same_sheets_give_the_same_bytes_and_name_no_user_or_folder(tmp_path):
    data = render(results())
    assert data == render(results())
    everything = b"".join(parts(data).values()).decode()
    assert not re.search(rf"\b{re.escape(getpass.getuser())}\b|absPath|file:", everything)
    assert "2000-01-01" in everything
    assert opened(data).defined_names["xlbatch_format"].value == "1"


def test_input_sheets_overwrite_nothing_and_become_the_planners():
    with pytest.raises(InputError, match="periods"):
        book_from_bytes(plain(), "plant.xlsx").with_inputs([Sheet("periods")])
    added = book_from_bytes(plain(), "plant.xlsx").with_inputs([Sheet("Plan")])
    assert opened(solved(added)).sheetnames == ["Periods", "Plan", "Summary", "Plan (xlbatch)"]
