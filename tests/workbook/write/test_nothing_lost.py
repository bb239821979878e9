"""Workbooks saved by Excel take our inputs and two solves, and lose nothing."""

import os
import posixpath

import pytest
from lxml import etree

from tests.support.cases import load_case
from tests.support.validator import validation_errors
from tests.workbook.sample import excel_files, parts, patched, plain, results, solved, zipped
from xlbatch.inputs.reading import read_inputs
from xlbatch.report.out_of_date import freshness
from xlbatch.report.template import input_sheets
from xlbatch.workbook.book import book_from_bytes

BOOKKEEPING = {
    "[Content_Types].xml",
    "xl/workbook.xml",
    "xl/_rels/workbook.xml.rels",
    "xl/styles.xml",
}
# The validator takes a second or two over each file. Set VALIDATE_ALL=1 to run it on every one.
VALIDATED = {"strict_iso_paths", "macro2", "Date1904System", "any_sheets", "table_slicer"}


@pytest.fixture(scope="module")
def inputs():
    return load_case("one-stage")


def solve(data):
    book = book_from_bytes(data, "plant")
    _, hidden = freshness(read_inputs(book.grids), "solve")
    return book.with_results([*results(), *hidden])


def entries(content):
    """Each list of a bookkeeping part, such as the sheets or the fonts, item by item."""
    root = etree.fromstring(content)
    return {
        section.tag: [etree.tostring(item, method="c14n", exclusive=True) for item in section]
        for section in root
    }


def loose_ends(contents):
    """Relationships and content types that lead to no part."""
    for name, content in contents.items():
        if name.endswith(".rels") or name == "[Content_Types].xml":
            folder = posixpath.dirname(posixpath.dirname(f"/{name}"))
            for item in etree.fromstring(content):
                target = item.get("Target") or item.get("PartName")
                if target and item.get("TargetMode") != "External":
                    part = posixpath.normpath(posixpath.join(folder, target))[1:]
                    if part not in contents:
                        yield part


@pytest.mark.parametrize("path", excel_files())
def test_nothing_is_lost(path, inputs, tmp_path):
    original = path.read_bytes()
    once = solve(book_from_bytes(original, path.name).with_inputs(input_sheets(inputs.grids)))
    twice = solve(once)

    before, between, after = parts(original), parts(once), parts(twice)
    assert {name for name, content in before.items() if after.get(name) != content} <= BOOKKEEPING
    for part in ("xl/workbook.xml", "xl/styles.xml"):
        now = entries(after[part])
        for tag, items in entries(before[part]).items():
            assert now[tag][: len(items)] == items
    assert after.keys() == between.keys()
    assert after["xl/styles.xml"] == between["xl/styles.xml"]
    assert set(loose_ends(after)) <= set(loose_ends(before))
    is_strict = b"purl.oclc.org" in before["xl/workbook.xml"]
    assert is_strict != any(b"spreadsheetml/2006/main" in content for content in after.values())

    (tmp_path / path.name).write_bytes(twice)
    is_chosen = path.stem in VALIDATED or os.environ.get("VALIDATE_ALL")
    if is_chosen and (errors := validation_errors(tmp_path / path.name)):
        assert errors <= validation_errors(path)


@pytest.mark.parametrize(("sheet_id", "survives"), [(1, True), (2, False)])
def test_the_calculation_chain_goes_only_if_it_lists_a_replaced_sheet(sheet_id, survives):
    kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/calcChain"
    link = f'<Relationship Id="chain" Type="{kind}" Target="calcChain.xml"/></Relationships>'
    data = patched(solved(plain()), "xl/_rels/workbook.xml.rels", "</Relationships>", link)
    chain = {"xl/calcChain.xml": f'<calcChain><c r="A2" i="{sheet_id}"/></calcChain>'}
    after = parts(solved(zipped(parts(data) | chain)))
    assert ("xl/calcChain.xml" in after) == survives
    assert not list(loose_ends(after))
