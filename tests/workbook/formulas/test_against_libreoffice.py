"""Each trusted function and operator gives LibreOffice's value, or is refused.

Each form of a formula is tried on a seeded sample of its mixes of awkward arguments. Set
FORMULA_CASES=1200 for about 87,000 formulas.
"""

import math
import os
import random
import re
from datetime import datetime
from itertools import product

import openpyxl
import pytest
from openpyxl.utils.datetime import to_excel

from tests.support.cases import ROOT
from tests.support.libreoffice import converted
from tests.workbook.sample import cells_of, scripted
from xlbatch.cells import Uncalculated, column_letters
from xlbatch.workbook.formulas.functions.trusted import OPERATORS, TRUSTED

CASES_EACH = int(os.environ.get("FORMULA_CASES", 70))
words = str.split
EMPTY, ERROR = '=""', "=NA()"

SINGLES = [None, EMPTY, ERROR, "=1/0", True, False, 0, 1, 2, 3, -1, -2.5, 0.1, 2.675, 1234.5, 1e15]
SINGLES += [1e-7, "abc", "ABC", "b", "12", "1.5", "1,5", " 3", "5%", "P01", "Öl", "ß", "ss", "a-b"]
COLUMNS = [
    [1, 2, 5, 10, None, None],  # bands, with room for more
    ["From", 0, 2.5, 5, 10, 100],
    [10, 5, 3, 2, 1, 0],
    [1, 2, 2, 5, 5, 9],
    [5, 3, 9, 1, None, 4],
    [1, None, 3, None, 9, None],
    ["a", "B", "c", "P01", "P02", "x"],
    ["x", None, "X", EMPTY, "xy", "a*"],
    ["abc", "b", None, "x", "Öl", "a.c"],
    [1, "1", "x", None, 0, "12"],
    [1, True, 0, False, None, 2],
    [1, ERROR, 3, "x", None, 5],
    [0.1, 0.2, "=0.1+0.2", -0.3, 0.3, 1e-9],
    ["2026-01", "2026-02", "Jan 26", "007", "1-2", "x"],
    [None] * 6,
]
LETTERS = [column_letters(column) for column in range(2, 2 + len(COLUMNS))]

CELLS = [f"Data!$A${row}" for row in range(1, len(SINGLES) + 1)]
LINES = [f"Data!${c}$1:${c}$6" for c in LETTERS]
DATES = ["46053", "46081.75", "45351", "46387", "59", "61", "-1"]
POOLS = {
    "any": [*CELLS, '""', '"x"', '"12"', "TRUE", "0", "7", "0.3", "(0.1+0.2)", "(1+1E-14)"],
    "num": words("""0 1 7 -3 2.5 -2.5 1.005 2.675 0.285 1250 0.3 (0.1*3) (4.35*100) (1.1*1.1) 1E-7
        123456789.125 2.4999999999999 0.49999999999999994 3.0000000000001 (1/3) 1E15"""),
    "digits": ["0", "1", "2", "-1", "-2", "1.5", "12", CELLS[0]],
    "step": ["1", "0.1", "0.05", "5", "250", "0", "-1", "0.25"],
    "small": ["0", "1", "2", "3", "7", "-1", "1.5", CELLS[0]],
    "word": [*CELLS[:5], *CELLS[11:15], '" a  b "', '"Öl 油"', '"aXbx"', '"ß"', '"😀x"', '"x"'],
    "line": LINES,
    "range": [*LINES, "Data!$C:$C", "Data!$C$1:$E$6", "{1,2;3,-4}"],
    "table": [f"Data!${c}$1:$Z$6" for c in LETTERS] + ["Data!$C:$Z", "Data!$D:$Z"],
    "across": [f"Turned!$A${row}:$F$30" for row in range(1, len(COLUMNS) + 1)],
    "figures": ["Data!$Z$1:$Z$6", "Data!$G$1:$G$6", "Data!$L$1:$L$6", "Data!$N$1:$N$6"],
    "key": [
        *words('0 1 2 2.5 4 5 99 -1 0.3 TRUE "b" "P01" "p015" "x" "zz" "a*" "?" "1" "" "öl"'),
        *words('"2026-02" "007" "a.c" Data!$A$1 Data!$A$3'),
    ],
    "criterion": [
        *words('0 1 2 0.3 TRUE "x" "=x" "<>x" "<>" "=" "" ">1" ">=2" "<5" "<=0.3" "<>1" "=2" "1"'),
        *words('"a*" "*" "?" "<>a*" "a~*" "a.c" "<c" "öl" "P01" "2026-01" "007" ">-1" "<>0"'),
        *['">"&2.5', '"Jan 26"', '" x"', '"#N/A"', *CELLS[:3]],
    ],
    "order": ["0", "1", "-1"],
    "near": ["TRUE", "FALSE", "0", ""],
    "date": [*DATES, CELLS[0], CELLS[2], CELLS[17]],
    "months": ["0", "1", "-1", "12", "13", "-14", "31", "1.5"],
    "code": [f'"{c}"' for c in ["0", "000", "0.00", "mmm yy", "yyyy-mm", "d/m/yyyy", "mmmm", "0%"]],
}


def each(names, *forms):
    return {name: [form.replace("F(", f"{name}(") for form in forms] for name in names.split()}


# A word in <> stands for each member of that pool. A formula in {} is an array formula.
FORMS = {
    **{sign: [f"<any>{sign}<any>", f"<num>{sign}<num>"] for sign in OPERATORS},
    "a leading -": ["-<any>", "--<any>", "+<any>", "-<num>^2", "2^-<small>", "1--<num>"],
    "%": ["<any>%", "-<num>%*2", "2^<small>%"],
    **each("PI TRUE FALSE NA", "F()"),
    **each("ABS SIGN SQRT EXP LN LOG10 INT", "F(<any>)", "F(<num>)"),
    **each("NOT N VALUE ISBLANK ISNUMBER ISTEXT ISERROR ISNA", "F(<any>)", "F(<num>)"),
    **each("POWER MOD", "F(<any>,<any>)", "F(<num>,<num>)"),
    **each("ROUND ROUNDUP ROUNDDOWN TRUNC", "F(<num>,<digits>)", "F(<any>,<digits>)"),
    **each("CEILING FLOOR MROUND", "F(<num>,<step>)", "F(<any>,<step>)"),
    "PMT": ["PMT(<step>/10,<small>,<num>)", "PMT(0.08,<small>,-1,<num>,<small>)"],
    **each(
        "SUM PRODUCT MIN MAX AVERAGE MEDIAN COUNT COUNTA AND OR",
        *["F(<range>)", "F(<any>)", "F(<range>,<any>)", "{F(IF(<line>>1,<figures>,0))}"],
        "F(VLOOKUP(<small>,Data!$C$1:$Z$6,<small>,0),2)",
    ),
    "COUNTBLANK": ["COUNTBLANK(<range>)", "COUNTBLANK(<line>)"],
    "SUMPRODUCT": [
        "SUMPRODUCT(<range>)",
        "SUMPRODUCT(<line>,<line>)",
        "SUMPRODUCT((<line>=<key>)*<figures>)",
        "SUMPRODUCT(--(<line>><key>),<figures>)",
        "SUMPRODUCT(ROUND(<line>/3,1)*Turned!$A$1:$C$1)",
        "SUMPRODUCT(ISNUMBER(<line>)*LEN(<line>))",
        "SUMPRODUCT(IF(<line>>1,1,0))",
    ],
    **each("SUMIF AVERAGEIF", "F(<range>,<criterion>)", "F(<line>,<criterion>,<figures>)"),
    **each(
        "SUMIFS AVERAGEIFS MINIFS MAXIFS",
        "F(<figures>,<line>,<criterion>)",
        'F(Data!$Z$1:$Z$6,<line>,<criterion>,<line>,"<>x")',
    ),
    "COUNTIF": ["COUNTIF(<range>,<criterion>)"],
    "COUNTIFS": ["COUNTIFS(<line>,<criterion>)", "COUNTIFS(<line>,<criterion>,<line>,<criterion>)"],
    "VLOOKUP": ["VLOOKUP(<key>,<table>,2,<near>)", 'VLOOKUP(<key>,<table>,<small>)&""'],
    "HLOOKUP": ["HLOOKUP(<key>,<across>,2,<near>)", "HLOOKUP(<key>,<across>,<small>)"],
    "LOOKUP": [
        "LOOKUP(<key>,<line>,<figures>)",
        "LOOKUP(<num>,Data!$D$1:$D$6,<line>)",
        'LOOKUP(<num>,{0,2,5},{"a","b","c"})',
    ],
    "MATCH": ["MATCH(<key>,<range>,<order>)", "MATCH(<key>,Turned!$A$1:$F$1)"],
    "INDEX": [
        "INDEX(<range>,<small>)",
        'INDEX(<range>,<small>,<small>)&""',
        "SUM(INDEX(<range>,<small>,<small>))",
        "INDEX(Turned!$A$2:$F$2,<small>)",
    ],
    "TRANSPOSE": ["{INDEX(TRANSPOSE(<range>),1,<small>)}", "{SUM(TRANSPOSE(<line>)*<figures>)}"],
    "IF": [
        "IF(<any>,<any>,2)",
        "IF(<any>,1)",
        'IF(<small>,<any>,<any>)&""',
        "SUM(IF(<small>,<range>,1))",
    ],
    **each("IFERROR IFNA", "F(<any>,<any>)", 'F(<any>,<any>)&""', "{SUM(F(1/<line>,7))}"),
    "IFS": ["IFS(<any>,1,<any>,2)", "IFS(<small>>1,<any>,TRUE,5)"],
    "CHOOSE": ['CHOOSE(<any>,10,"b",30)', "CHOOSE(<small>,<any>,<any>)"],
    **each("ROW COLUMN", "F()", "F(<any>)", "F(<range>)"),
    **each("ROWS COLUMNS", "F(<range>)", "F(<table>)"),
    **each("CONCATENATE CONCAT", "F(<any>,<any>)", 'F(<word>,"-",<num>)'),
    **each("LEFT RIGHT", "F(<word>,<small>)", "F(<any>)"),
    "MID": ["MID(<word>,<small>,<small>)"],
    **each("LEN TRIM UPPER LOWER", "F(<word>)", "F(<any>)"),
    "SUBSTITUTE": ["SUBSTITUTE(<word>,<word>,<word>)"],
    "TEXT": ["TEXT(<num>,<code>)", "TEXT(<date>,<code>)", "TEXT(<any>,<code>)"],
    "DATE": ["DATE(2026,<months>,<months>)", "DATE(<num>,1,1)", "DATE(2024,<any>,29)"],
    **each("YEAR MONTH DAY", "F(<date>)", "F(<any>)"),
    "WEEKDAY": ["WEEKDAY(<date>)", "WEEKDAY(<date>,<small>)"],
    **each("EDATE EOMONTH", "F(<date>,<months>)"),
    "DAYS": ["DAYS(<date>,<date>)"],
    "NETWORKDAYS": ["NETWORKDAYS(<date>,<date>)", "NETWORKDAYS(46000,<date>,{46001,46004,46001})"],
}


def formulas_for(name):
    for form in FORMS[name]:
        pieces = re.split(r"<([a-z]+)>", form)
        cases = list(product(*(POOLS[p] if i % 2 else [p] for i, p in enumerate(pieces))))
        for case in random.Random(form).sample(cases, min(len(cases), CASES_EACH)):
            formula = re.sub(r"\b(IFNA|IFS|M..IFS|CONCAT|DAYS)\(", r"_xlfn.\1(", "".join(case))
            yield "{=" + formula[1:] if formula.startswith("{") else "=" + formula


def workbook_with(formulas):
    def write(book):
        sheet, data, turned = map(book.add_worksheet, ("Periods", "Data", "Turned"))
        sheet.write_column(0, 0, formulas)
        data.write_column("A1", SINGLES)
        data.write_column("Z1", [10, 200, 3000, 40_000, 500_000, 6_000_000])
        for index, values in enumerate(COLUMNS):
            data.write_column(0, 2 + index, values)
            turned.write_row(index, 0, values)

    return scripted(write)


@pytest.fixture(scope="module")
def compared(tmp_path_factory):
    """For each function, its formulas with our value and LibreOffice's."""
    cases = [(name, formula) for name in FORMS for formula in formulas_for(name)]
    folder = tmp_path_factory.mktemp("formulas")
    (folder / "all.xlsx").write_bytes(data := workbook_with([formula for _, formula in cases]))
    (recalculated,) = converted([folder / "all.xlsx"], folder / "out")
    theirs = openpyxl.load_workbook(recalculated, data_only=True, read_only=True)["Periods"].values
    ours, found = cells_of(data), {name: [] for name in FORMS}
    for row, ((name, formula), (expected,)) in enumerate(zip(cases, theirs, strict=True)):
        expected = to_excel(expected) if isinstance(expected, datetime) else expected
        value = ours.get((row, 0))
        found[name].append((formula, getattr(value, "code", value), expected))
    return found


def agree(ours, theirs):
    """LibreOffice has no type for TRUE: it is the number 1, in a format of its own."""
    if isinstance(ours, float | bool) and isinstance(theirs, int | float):
        return math.isclose(ours, theirs, rel_tol=1e-13)
    return ours == theirs


def test_every_trusted_function_gives_libreoffices_value(compared):
    assert FORMS.keys() == TRUSTED.keys()
    wrong, unused = {}, []
    for name, cases in compared.items():
        calculated = [case for case in cases if not isinstance(case[1], Uncalculated)]
        if differing := [case for case in calculated if not agree(*case[1:])]:
            wrong[name] = len(differing), differing[:8]
        # To refuse everything would also pass, and help nobody.
        if len(calculated) < 0.15 * len(cases):
            unused.append(name)
    if wrong or unused:
        pytest.fail("\n".join([f"{name}: {cases}" for name, cases in wrong.items()] + unused))


def test_the_manual_lists_the_trusted_functions():
    manual = (ROOT / "docs" / "workbooks.md").read_text(encoding="utf-8")
    table = manual.partition("| Operators |")[2].partition("\n\n")[0]
    assert set(re.findall(r"\b[A-Z][A-Z0-9]*\b", table)) == TRUSTED.keys() - OPERATORS.keys()
