"""Files with the quirks of other writers are read, and are no less sound after two solves."""

import posixpath
import re

import pytest
from lxml import etree

from tests.workbook.sample import (
    cells_of,
    opened,
    parts,
    patched,
    plain,
    results,
    scripted,
    solved,
    with_rows,
    zipped,
)
from xlbatch.cells import ErrorValue
from xlbatch.errors import InputError
from xlbatch.sheets.layout import Cell, Sheet, Style
from xlbatch.workbook.book import book_from_bytes

TYPES, WORKBOOK, LINKS = "[Content_Types].xml", "xl/workbook.xml", "xl/_rels/workbook.xml.rels"
RELATIONSHIP = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def without(data, *names):
    return zipped({name: part for name, part in parts(data).items() if name not in names})


def renamed(change):
    return zipped({change(name): content for name, content in parts(plain()).items()})


def encoded(part, encoding, declared):
    text = (
        parts(plain())[part]
        .decode()
        .replace("UTF-8", declared)
        .replace("<sheets", "<!--ö--><sheets")
    )
    return zipped(parts(plain()) | {part: text.encode(encoding)})


def listing(sheet, link=""):
    data = patched(plain(), WORKBOOK, "</sheets>", f"{sheet}</sheets>")
    return patched(data, LINKS, "</Relationships>", f"{link}</Relationships>")


def no_default_for_links():
    default = re.search(r'<Default Extension="rels"([^>]*)>', parts(plain())[TYPES].decode())
    overrides = (f'<Override PartName="/{name}"{default[1]}>' for name in ("_rels/.rels", LINKS))
    return patched(plain(), TYPES, default[0], "".join(overrides))


def dead_drawing():
    def write(book):
        sheet = book.add_worksheet("Periods")
        sheet.write_row(0, 0, ["Period", 500])
        sheet.insert_textbox("D4", "gone")

    return without(scripted(write), "xl/drawings/drawing1.xml")


QUIRKS = {
    "no default type for links": no_default_for_links,
    "backslashes": lambda: renamed(lambda name: name.replace("/", "\\")),
    "leading slashes": lambda: renamed(lambda name: f"/{name}"),
    "an entry twice": lambda: zipped(parts(plain()) | {LINKS.upper(): parts(plain())[LINKS]}),
    "an empty link": lambda: listing('<sheet name="Module1" sheetId="9" r:id=""/>'),
    "no link or id": lambda: listing('<sheet name="Module1"/>'),
    "a link that is gone": lambda: listing('<sheet name="Mine" sheetId="9" r:id="rId5"/>'),
    "a dead link to a sheet": lambda: listing(
        '<sheet name="Mine" sheetId="9" r:id="dead"/>',
        f'<Relationship Id="dead" Type="{RELATIONSHIP}/worksheet" Target="worksheets/Sheet2.xml"/>',
    ),
    "a dead link to a drawing": dead_drawing,
    "a dead link to styles": lambda: without(plain(), "xl/styles.xml"),
    "an escaped link": lambda: patched(plain(), LINKS, "sheet1.xml", "sheet%31.xml"),
    "UTF-16 LE with no mark": lambda: encoded(WORKBOOK, "utf-16-le", "UTF-16"),
    "UTF-16 BE with no mark": lambda: encoded(WORKBOOK, "utf-16-be", "UTF-16"),
    "UTF-8 that says UTF-16": lambda: encoded(WORKBOOK, "utf-8", "UTF-16"),
    "a Windows code page": lambda: encoded(WORKBOOK, "cp1252", "windows-1252"),
    "a blank line first": lambda: patched(plain(), WORKBOOK, "<?xml", "\r\n<?xml"),
}


def links(contents):
    """Each relationship as (the part that holds it, its kind, its target)."""
    for name, content in contents.items():
        if name.lower().endswith(".rels"):
            folder = posixpath.dirname(posixpath.dirname(f"/{name.lower()}"))
            for item in etree.fromstring(content):
                target = posixpath.normpath(posixpath.join(folder, item.get("Target")))
                yield name.lower(), item.get("Type").rpartition("/")[2], target[1:].lower()


def dead_links(contents):
    names = {name.lower() for name in contents}
    return {link for link in links(contents) if link[2] not in names and link[1] != "styles"}


def untyped(contents):
    types = etree.fromstring(contents[TYPES])
    named = {item.get("PartName", "/")[1:].lower() for item in types}
    extensions = {item.get("Extension") for item in types}
    lowered = map(str.lower, contents.keys() - {TYPES})
    return {name for name in lowered if name not in named and name.split(".")[-1] not in extensions}


@pytest.mark.parametrize("quirk", QUIRKS)
def test_the_file_is_read_and_stays_as_sound_as_it_was(quirk):
    data = QUIRKS[quirk]()
    twice = solved(solved(data))
    assert cells_of(data) == cells_of(twice) == {(0, 0): "Period", (0, 1): 500}
    book, names = book_from_bytes(twice, "plant"), book_from_bytes(data, "plant").sheet_names
    assert book.sheet_names == [*names, "Summary", "Plan"]
    assert book.grid("Summary").cells[0, 0] == "Profit"

    before = {name.replace("\\", "/").lstrip("/"): part for name, part in parts(data).items()}
    after = parts(twice)
    assert not [name for name in after if "\\" in name or name.startswith("/")]
    assert not untyped(after)
    assert dead_links(after) == dead_links(before)
    assert [target for _, kind, target in links(after) if kind == "styles"] == ["xl/styles.xml"]


@pytest.mark.parametrize("entry", ['r:id=""', 'r:id="rId5"', ""])
def test_an_input_sheet_that_is_missing_is_never_skipped(entry):
    with pytest.raises(InputError, match="sheet Settings is missing"):
        cells_of(listing(f'<sheet name="Settings" sheetId="9" {entry}/>'))


def test_a_result_sheet_that_is_missing_is_written_again():
    data = solved(without(solved(plain()), "xl/worksheets/sheet2.xml"), results(profit=7))
    book = book_from_bytes(data, "plant.xlsx")
    assert (book.sheet_names[1:], book.grid("Summary").cells[0, 1]) == (["Summary", "Plan"], 7)


def test_an_odd_cell_is_kept_as_text_or_as_an_error():
    row = """<c><v>44,79</v></c><c t="n"><v>soon</v></c><c t="d"><v>31.12.2026</v></c>
        <c t="b"><v>Ja</v></c><c t="s"><v>99</v></c><c t="s"><v>-1</v></c><c t="s"><v>0</v></c>"""
    texts, lost = ["44,79", "soon", "31.12.2026", "Ja"], ErrorValue("#REF!")
    assert list(cells_of(with_rows(f"<row>{row}</row>")).values()) == [*texts, lost, lost, "Period"]


def test_our_cells_do_not_take_the_formats_that_a_writer_gave_built_in_ids():
    formats = "".join(f'<numFmt numFmtId="{n}" formatCode="d/m/yy;{n}"/>' for n in range(5))
    data = patched(plain(), "xl/styles.xml", "<fonts", f"<numFmts>{formats}</numFmts><fonts")
    cells = {(0, 0): Cell(3.0), (0, 1): Cell(3.0, Style(number_format="#,##0"))}
    sheet = opened(solved(data, [Sheet("Plan", cells)]))["Plan"]
    assert [cell.number_format for cell in sheet[1]] == ["General", "#,##0"]
