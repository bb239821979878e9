"""Any file gives grids and results, or our own error."""

import pickle
import re
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.workbook.sample import (
    MAIN,
    cells_of,
    parts,
    patched,
    plain,
    results,
    scripted,
    solved,
    with_rows,
    zipped,
)
from xlbatch.errors import InputError
from xlbatch.workbook.book import book_from_bytes, open_book
from xlbatch.workbook.ooxml import limits

COMPOUND = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(500)
SHEET = "xl/worksheets/sheet1.xml"


def use(data):
    book = book_from_bytes(data, "plant.xlsx")
    return book.grids, book.with_results(results())


@pytest.mark.parametrize(
    ("data", "what"),
    [
        (b"", "empty"),
        (COMPOUND + "EncryptedPackage".encode("utf-16-le"), "encrypted"),
        (COMPOUND + "Workbook".encode("utf-16-le"), "(.xls)"),
        (zipped({"xl/workbook.bin": ""}), "(.xlsb)"),
        (zipped({"mimetype": "", "content.xml": ""}), "(.ods)"),
        (zipped({"Index/Document.iwa": ""}), "Numbers"),
        (zipped({"word/document.xml": ""}), "Word"),
        (zipped({"plant.xlsx": plain()}), "zip archive"),
        (zipped({"xl/styles.xml": ""}), "damaged"),
        (b"Period,Hours\nP01,500\n", "CSV"),
        ("Period\tHours".encode("utf-16"), "CSV"),
        (b"<html><table>", "web page"),
        (b"%PDF-1.7", "not an Excel workbook"),
        (plain()[:3000], "cut short"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_one_sentence_says_what_the_file_is_and_what_to_do(data, what):
    with pytest.raises(InputError, match=re.escape(what)) as refusal:
        use(data)
    assert re.fullmatch(r"plant\.xlsx is [^\n]+: [^\n]+\.", str(refusal.value))


def test_a_missing_file_and_a_folder(tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        open_book(tmp_path / "absent.xlsx")
    with pytest.raises(InputError, match="is a folder"):
        open_book(tmp_path)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-le", "utf-32"])
@pytest.mark.parametrize("padding", [0, 100_000])
@pytest.mark.parametrize("part", [SHEET, "xl/workbook.xml", "xl/sharedStrings.xml", "_rels/.rels"])
def test_entities_are_never_expanded(part, padding, encoding):
    body = parts(plain())[part].decode().partition("?>")[2]
    text = f'<!--{" " * padding}--><!DOCTYPE x [<!ENTITY e "expanded">]>{body}'
    with pytest.raises(InputError, match="damaged"):
        use(zipped(parts(plain()) | {part: text.replace("Period<", "&e;<").encode(encoding)}))


@pytest.mark.parametrize(
    ("limit", "value"),
    [
        ("FILE_BYTES", 1000),
        ("UNPACKED_BYTES", 50_000),
        ("PARTS", 5),
        ("NODES_PARSED", 5000),
        ("PARSED_BYTES", 50_000),
        ("FILLED_CELLS", 2999),
    ],
)
def test_each_limit_is_held(monkeypatch, limit, value):
    data = with_rows("<row><c><v>1</v></c></row>" * 3000)
    assert len(cells_of(data)) == 3000
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match="too large") as refusal:
        cells_of(data)
    assert str(pickle.loads(pickle.dumps(refusal.value))) == str(refusal.value)


def test_memory_is_bounded_within_one_row(monkeypatch):
    monkeypatch.setattr(limits, "NODES_HELD", 50_000)
    assert len(cells_of(with_rows("<row><c><v>1</v></c></row>" * 30_000))) == 30_000
    with pytest.raises(InputError, match="too large"):
        cells_of(with_rows(f"<row>{'<c/>' * 100_000}</row>"))


def test_a_vast_array_formula_is_refused():
    with pytest.raises(InputError, match="too large"):
        cells_of(with_rows('<row><c><f t="array" ref="A1:XFD1048576">1</f></c></row>'))


def test_the_planners_own_sheet_is_neither_parsed_nor_packed_again(monkeypatch):
    data = scripted(lambda book: [book.add_worksheet(name) for name in ("Periods", "Mine")])
    rows = "".join(f"<row><c><v>{n}</v></c></row>" for n in range(50_000))
    mine = f'<worksheet xmlns="{MAIN}"><sheetData>{rows}</sheetData></worksheet>'
    data = zipped(parts(data) | {"xl/worksheets/sheet2.xml": mine})
    monkeypatch.setattr(limits, "PARSED_BYTES", 50_000)
    middle = len(data) // 2
    assert data[middle : middle + 20_000] in use(data)[1]


def test_a_corrupted_input_sheet_is_noticed():
    data = bytearray(with_rows("".join(f"<row><c><v>{n}</v></c></row>" for n in range(9000))))
    data[len(data) // 2] ^= 1
    with pytest.raises(InputError, match="damaged"):
        use(bytes(data))


def test_a_sheet_that_is_only_a_row_is_empty():
    assert cells_of(zipped(parts(plain()) | {SHEET: "<row/>"})) == {}


SOLVED = patched(solved(plain()), "xl/worksheets/sheet2.xml", "Profit", "Edited")
SOLVED_PARTS = parts(SOLVED)
TOKEN = re.compile(rb'(?<==")[^"]*|(?<=>)[^<]+| [\w:]+="[^"]*"|<[^<>]*/>|<(\w+)\b[^<>]*>.*?</\1>')
ODD = [
    b"",
    b"0",
    b"-1",
    b"9" * 5000,
    b"1e999",
    b"\xc2\xb2",
    b"A0",
    b"XFE1",
    b"../..",
    b"/",
    b"d",
    b"s",
]
ODD += [
    b"e",
    b"rId1",
    b"_xD800_",
    b"<!---->",
    b"<?pi?>",
    b"<row/>",
    b"xl/workbook.xml",
    b"&",
    b"\0",
]


@settings(max_examples=150)
@given(st.lists(st.tuples(st.integers(0, len(SOLVED) - 1), st.binary(max_size=4)), max_size=4))
def test_fuzzing_the_zip(changes):
    data = bytearray(SOLVED)
    for place, patch in changes:
        data[place : place + max(1, len(patch))] = patch
    with suppress(InputError):
        assert book_from_bytes(use(bytes(data))[1], "plant.xlsx").sheet_names


@settings(max_examples=200)
@given(st.sampled_from(sorted(SOLVED_PARTS)), st.floats(0, 1), st.sampled_from([*ODD, None]))
def test_fuzzing_the_parts(part, where, odd):
    contents, content = dict(SOLVED_PARTS), SOLVED_PARTS[part]
    token = TOKEN.search(content, int(where * len(content)))
    if odd is None or token is None:
        del contents[part]
    else:
        contents[part] = content[: token.start()] + odd + content[token.end() :]
    with suppress(InputError):
        assert book_from_bytes(use(zipped(contents))[1], "plant.xlsx").sheet_names
