"""The Help button's page. It is made at each click, so it is current and needs no network."""

from collections.abc import Iterable, Sequence
from html import escape
from pathlib import Path
from string import Template
from xml.etree import ElementTree

from xlbatch.excel.addin.xlam import source
from xlbatch.inputs.column_help import ANY_UNITS, when_blank
from xlbatch.inputs.schema.columns import INPUT_SHEETS, SETTING_LIST, SETTINGS
from xlbatch.inputs.schema.declaration import InputSheet
from xlbatch.version import VERSION


def help_page(log: Path) -> str:
    """Returns the page as HTML. It explains each button and each input column."""
    controls = ElementTree.fromstring(source("customUI14.xml")).iterfind(".//*[@supertip]")
    tips = [(control.attrib["label"], control.attrib["supertip"]) for control in controls]
    return Template(source("help.html")).substitute(
        version=VERSION,
        log=escape(str(log)),
        buttons=_table(("Button", "What it does"), tips),
        sheets="\n".join(map(_section, INPUT_SHEETS)),
    )


def _section(sheet: InputSheet) -> str:
    kind, columns = ("Setting", SETTING_LIST) if sheet is SETTINGS else ("Column", sheet.columns)
    rows = [(c.name, c.help, ANY_UNITS.of(c), when_blank(c)) for c in columns]
    table = _table((kind, "What it means", "Unit", "If blank"), rows)
    return f"<h3>{sheet.name}</h3>\n<p>{escape(sheet.help)}</p>\n{table}"


def _table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(tag: str, texts: Sequence[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts) + "</tr>"

    return "\n".join(["<table>", line("th", headers), *(line("td", r) for r in rows), "</table>"])
