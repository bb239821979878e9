"""A formula with no stored value is calculated or named, and never read as 0 or blank."""

import io

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.libreoffice import converted
from tests.workbook.sample import cells_of, excel_files, patched, scripted, solved, with_rows
from xlbatch.cells import ErrorValue, Uncalculated
from xlbatch.workbook.book import open_book
from xlbatch.workbook.formulas import stored_values
from xlbatch.workbook.formulas.functions.trusted import TRUSTED
from xlbatch.workbook.ooxml import limits

SCRIPT_MARK = ("xl/workbook.xml", ' fullCalcOnLoad="1"', "")
CALCULABLE = [
    "=24*7",
    "=-2^2+5%",
    "='Tom''s data'!B2*2",
    "='Tom''s data'!C1+1",
    "=SUM('Tom''s data'!B:B)",
    "=VLOOKUP(\"b\",'Tom''s data'!$A$1:$B$3,2,FALSE)",
    "=INDEX(Prices,MATCH(\"c\",'Tom''s data'!A1:A3,0))",
    "=IFERROR(VLOOKUP(\"z\",'Tom''s data'!A1:B3,2,FALSE),9)",
    "=SUMPRODUCT((Prices>10)*Prices)",
    "=SUMIF('Tom''s data'!A1:A3,\"a\",Prices)",
    "=ROUND(Rate*A1,1)",
    "=SUM(Stock[Amount])",
    "=Stock[[#Headers],[Amount]]",
    "=SUM(Stock[[#Data],[Amount]:[Amount]])",
    '="P"&TEXT(A1,"0000")',
    "=A1>100",
    "=A1-168",
    "=1/0",
    "=VLOOKUP(25,'Tom''s data'!B1:B200,1)",
    "=SUMIF('Tom''s data'!A1:A4,\"<>b\",'Tom''s data'!B1:B4)",
    "=SUMIFS('Tom''s data'!B:B,'Tom''s data'!A:A,\"<>b\",'Tom''s data'!B:B,\">\"&Rate)",
    "=IF('Tom''s data'!E1=\"\",\"none\",'Tom''s data'!D1)",
    "=IFERROR(VLOOKUP('Tom''s data'!E1,'Tom''s data'!A1:B3,2,0),-1)",
    "=24*NETWORKDAYS(DATE(2026,2,1),EOMONTH(DATE(2026,2,1),0))",
    "=-ROUND(PMT(Rate,10,1),6)",
    "=VLOOKUP(4,Stock,1,FALSE)*2^(ROW()-1)",
    '=1+2*3^2^0.5/4-5&""<>"x"',
]
INCALCULABLE = [
    "=IFERROR(MYMACRO(1),7)",
    "=IFERROR([1]Prices!A1,7)",
    "=IFERROR('Tom''s data'!D1,7)",
    "=IFERROR(Unknown,7)",
    '=INDIRECT("A1")',
    "=RAND()",
    "=Prices*2",
    "=1+",
    '=("',
    "=A10",
]


def workbook_with(formulas, **options):
    def write(book):
        book.date_1904 = options.get("from_1904", False)
        sheet, data = book.add_worksheet("Periods"), book.add_worksheet("Tom's data")
        sheet.write_column("A1", formulas)
        data.write_column("A1", "abc")
        data.write_column("B1", [10, 20.5, 30])
        data.write_row("C1", ["=B1*B2", "=MYMACRO(2)"])
        data.add_table(
            "F1:F3", {"name": "Stock", "columns": [{"header": "Amount"}], "data": [[4], [5]]}
        )
        book.define_name("Prices", "='Tom''s data'!$B$1:$B$3")
        book.define_name("Rate", "=0.07+0.01")

    return scripted(write)


def test_placeholder_zeros_are_calculated_as_libreoffice_calculates_them(tmp_path):
    path = tmp_path / "script.xlsx"
    path.write_bytes(workbook_with(CALCULABLE))
    (recalculated,) = converted([path], tmp_path / "out")
    expected = openpyxl.load_workbook(recalculated, data_only=True)["Periods"]
    values = [getattr(value, "code", value) for value in cells_of(path.read_bytes()).values()]
    assert values == [cell.value for cell in expected["A"]]


@pytest.mark.parametrize("path", excel_files())
def test_what_is_calculated_is_what_excel_stored(path, monkeypatch):
    stale = stored_values.Doubt(all_values=True, reason="the test says so")
    monkeypatch.setattr(stored_values, "file_doubt", lambda _: stale)
    book = open_book(path)
    for stored in filter(None, map(book.grid, book.sheet_names)):
        for place, value in book.input_grid(stored.name).cells.items():
            # Excel stores #SPILL! as #VALUE!, for the sake of its older versions.
            value = ErrorValue("#VALUE!") if value == ErrorValue("#SPILL!") else value
            assert isinstance(value, Uncalculated) or value == stored.cells[place]


def test_what_cannot_be_calculated_is_named_at_every_solve():
    data = workbook_with(INCALCULABLE)
    assert list(cells_of(data).values()) == list(map(Uncalculated, INCALCULABLE))
    assert cells_of(solved(data)) == cells_of(data)


def test_formulas_without_any_value_are_calculated():
    workbook, output = openpyxl.Workbook(), io.BytesIO()
    workbook.active.title = "Periods"
    workbook.active.append([5, "=A1*2", "=B1+1", "=NA()", '=""', "=Gone!A1"])
    workbook.save(output)
    expected = [5, 10, 11, ErrorValue("#N/A"), Uncalculated("=Gone!A1")]
    assert list(cells_of(output.getvalue()).values()) == expected


def test_shared_and_array_formulas():
    rows = """
        <row><c><v>1</v></c><c><f t="shared" si="0" ref="B1:B2">A1*10+$A$1</f></c>
             <c><f t="array" ref="C1:C2">B1:B2*2</f><v>0</v></c><c><f>C2+1</f></c></row>
        <row><c><v>2</v></c><c><f t="shared" si="0"/></c><c><v>0</v></c></row>"""
    assert list(cells_of(with_rows(rows)).values()) == [1, 11, 22, 43, 2, 21, 42]


def test_a_formula_that_is_read_without_being_named_does_not_pass_for_blank():
    rows = """<row><c><v>1</v></c><c><v>5</v></c><c><f>SUMIF(A1:A2,1,B1)</f></c></row>
        <row><c><v>1</v></c><c><f>MYMACRO()</f></c></row>"""
    assert cells_of(with_rows(rows))[0, 2] != 5


def test_a_formula_in_a_table_reads_its_own_row():
    def write(book):
        columns = [{"header": "Days"}, {"header": "Hours", "formula": "=Table1[@[Days]]*24"}]
        book.add_worksheet("Periods").add_table("A1:B3", {"columns": columns, "data": [[2], [3]]})

    cells = cells_of(scripted(write))
    assert (cells[1, 1], cells[2, 1]) == (48, 72)


def test_a_zero_that_excel_calculated_is_trusted_at_every_solve():
    rows = "<row><c><f>[1]Prices!A1</f><v>0</v></c><c><f>1+1</f><v>3</v></c></row>"
    data = patched(with_rows(rows), *SCRIPT_MARK)
    assert cells_of(solved(solved(data))) == cells_of(data) == {(0, 0): 0, (0, 1): 3}


def test_placeholder_zeros_are_noticed_without_the_scripts_mark():
    assert cells_of(patched(workbook_with(["=24*7"]), *SCRIPT_MARK)) == {(0, 0): 168}


def test_a_scripts_empty_text_does_not_pass_for_blank():
    assert cells_of(with_rows('<row><c t="str"><f>24*7</f><v></v></c></row>')) == {(0, 0): 168}


def test_dates_are_not_calculated_in_the_wrong_calendar():
    cells = cells_of(workbook_with(["=DATE(2026,1,1)", "=2*3"], from_1904=True))
    assert list(cells.values()) == [Uncalculated("=DATE(2026,1,1)"), 6]


@pytest.mark.parametrize(
    "formula", ["=SUM(SEQUENCE(1000000,16000))", "=" + "(" * 4000 + "1" + ")" * 4000 + "+MYMACRO()"]
)
def test_a_formula_that_overwhelms_the_calculator_is_named(formula, monkeypatch):
    monkeypatch.setattr(limits, "CALCULATION_SECONDS", 2)
    assert isinstance(cells_of(workbook_with([formula]))[0, 0], Uncalculated | ErrorValue)


def test_a_formula_in_a_table_need_not_name_the_table():
    def write(book):
        columns = [{"header": "Days"}, {"header": "Hours", "formula": "=[@Days]*24"}]
        book.add_worksheet("Periods").add_table("A1:B3", {"columns": columns, "data": [[2], [3]]})

    cells = cells_of(scripted(write))
    assert [cells[1, 1], cells[2, 1]] == [48, 72]


@pytest.mark.parametrize(
    ("formula", "reason"),
    [
        ("=OFFSET(A1,1,1)", "and xlbatch does not calculate OFFSET"),
        ("=IF(TRUE,1,TODAY())", "does not calculate TODAY"),
        ("='Tom''s data'!D1", "it needs Tom's data!D1, where xlbatch does not calculate MYMACRO"),
        ("=MATCH(5,{9,1,7})", "cannot be sure what Excel gives for MATCH"),
        ("=SUM(Prices*2)", "cannot be sure what Excel gives for *"),
        ("=[1]Prices!A1", "cannot follow the reference [1]Prices!A1"),
        ("=A1+1", "depends on its own result"),
        ("=1" + "+1" * 4000, "too many steps"),
    ],
    ids=lambda text: text[:20],
)
def test_a_refusal_says_why(formula, reason):
    assert reason in cells_of(workbook_with([formula]))[0, 0].reason


def test_a_long_chain_of_formulas_is_calculated_in_any_order():
    cells = cells_of(workbook_with([f"=A{row + 2}+1" for row in range(3000)]))
    assert cells[0, 0] == 3000


def test_calculating_stops_at_its_time_limit(monkeypatch):
    def write(book):
        book.add_worksheet("Periods").write("A1", "=step_0")
        for n in range(60):
            book.define_name(f"step_{n}", f"=step_{n + 1}+step_{n + 1}" if n < 59 else "=1")

    monkeypatch.setattr(limits, "CALCULATION_SECONDS", 0.1)
    assert "takes more than" in cells_of(scripted(write))[0, 0].reason


def test_text_in_a_number_cell_is_not_skipped_by_a_sum():
    cells = cells_of(with_rows("<row><c><v>44,79</v></c><c><f>SUM(A1)</f></c></row>"))
    assert "Periods!A1" in cells[0, 1].reason


def spilling(formula, area="A1", **others):
    def write(book):
        sheet, data = book.add_worksheet("Periods"), book.add_worksheet("Data")
        data.write_column("A1", [4, 5, 6])
        for name, value in others.items():
            (data if name[0] == "_" else sheet).write(name.strip("_"), value)
        (data if area[0] == "_" else sheet).write_dynamic_array_formula(area.strip("_"), formula)

    return scripted(write)


@pytest.mark.parametrize("area", ["A1", "A1:A3", "A1:A5"])
@pytest.mark.parametrize("marked", [True, False])
def test_a_dynamic_array_fills_as_many_cells_as_it_needs(area, marked):
    data = spilling("=Data!A1:A3*2", area, C1="=SUM(A2:A9)")
    cells = cells_of(data if marked else patched(data, *SCRIPT_MARK))
    assert cells == {(0, 0): 8, (0, 2): 22, (1, 0): 10, (2, 0): 12}


def test_a_spill_on_another_sheet_is_found():
    assert cells_of(spilling("=TRANSPOSE(A1:A3)", "_C1", A1="=Data!E1")) == {(0, 0): 6}


def test_a_blocked_spill_is_an_error():
    assert cells_of(spilling("=Data!A1:A3", A3=1)) == {(0, 0): ErrorValue("#SPILL!"), (2, 0): 1}


def test_cells_that_an_unknown_array_may_fill_do_not_pass_for_blank():
    cells = cells_of(spilling("=_xlfn.SEQUENCE(9)", "_C2", A1="=Data!C7", A2="=Data!B7+Data!C1"))
    assert "SEQUENCE" in cells[0, 0].reason and cells[1, 0] == 0
    assert cells_of(spilling("=_xlfn.SEQUENCE(9)")).keys() == {(0, 0), (0, 1), (1, 0)}


def as_displayed(cells):
    def write(book):
        sheet = book.add_worksheet("Periods")
        for row, (value, code) in enumerate(cells):
            sheet.write(row, 0, value, book.add_format({"num_format": code}))

    return patched(scripted(write), "xl/workbook.xml", "<calcPr", '<calcPr fullPrecision="0"')


def test_precision_as_displayed_is_calculated_as_libreoffice_calculates_it(tmp_path):
    codes = ["General", "0", "0.00", "0.0%", '#,##0.0 "t"', "0.0#", "0.0;(0.000)", "[$€-407]0.0"]
    cells = [(formula, code) for code in codes for formula in ("=1234.5678/7", "=-2.675")]
    path = tmp_path / "displayed.xlsx"
    path.write_bytes(as_displayed([*cells, (2.5, "0.00"), ("=SUM(A1:A17)", "General")]))
    (recalculated,) = converted([path], tmp_path / "out")
    expected = [
        cell.value for cell in openpyxl.load_workbook(recalculated, data_only=True).active["A"]
    ]
    assert list(cells_of(path.read_bytes()).values()) == pytest.approx(expected, rel=1e-13)


@pytest.mark.parametrize(
    "cells",
    [[("=10/3", code)] for code in ("0.0E+00", "# ?/?", "0,", "[h]:mm", "[>5]0;0.0")]
    + [[("=A2*2", "General"), (2.675, "0.0")]],
)
def test_a_precision_that_is_not_certain_is_refused(cells):
    assert "display" in cells_of(as_displayed(cells))[0, 0].reason


PIECES = [*"()+-*^&%<=,;{} :!@", "1", "1E999", "-1E308", '"a"', '""', "#N/A", "TRUE", "B1", "B:C"]
PIECES += ["Prices", "Stock[", "]", "inf", "{1,2}", "'Tom''s data'!A1:B3", "46000", "1E9"]
OPERANDS = st.lists(st.sampled_from(PIECES), max_size=4).map("".join)
CALLS = st.builds(
    lambda name, arguments: f"={name}({','.join(arguments)})",
    st.sampled_from(sorted(TRUSTED)),
    st.lists(st.sampled_from(PIECES[18:]) | OPERANDS, max_size=4),
)


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.lists(CALLS | OPERANDS.map("=1{}".format), min_size=50, max_size=50))
def test_any_formula_gives_a_value_or_a_refusal(formulas):
    for value in cells_of(workbook_with(formulas)).values():
        assert type(value) in (float, str, bool, ErrorValue, Uncalculated)
