"""Builds the .xlam from the text in vba/. The same inputs always give the same bytes."""

import io
import re
import sys
import tempfile
import zipfile
from pathlib import Path
from string import Template
from xml.sax.saxutils import quoteattr

_RIBBON_PART = "customUI/customUI14.xml"
_RIBBON_RELATIONSHIP = (
    '<Relationship Id="rIdRibbon" '
    'Type="http://schemas.microsoft.com/office/2007/relationships/ui/extensibility" '
    f'Target="{_RIBBON_PART}"/>'
)
# Excel shows these in its list of add-ins. They replace the blank add-in's author and dates.
_PROPERTIES = (
    '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
    '<cp:coreProperties xmlns:dc="http://purl.org/dc/elements/1.1/" '
    'xmlns:cp="http://schemas.openxmlformats.org/package/2006/metadata/core-properties">'
    "<dc:title>xlbatch</dc:title><dc:creator>xlbatch</dc:creator>"
    "<dc:description>Designs and plans multiproduct batch plants.</dc:description>"
    "</cp:coreProperties>"
)


def source(name: str) -> str:
    """Returns a file of vba/, which is inside the package in a wheel, and beside it in a clone."""
    package = Path(__file__).parents[2]
    folder = package / "vba" if (package / "vba").is_dir() else package.parent / "vba"
    return (folder / name).read_text(encoding="utf-8")


def this_python() -> str:
    """Returns the Python that the buttons should start: this one, with no console window.

    Links are not followed, because that would leave a virtual environment.
    """
    windowless = Path(sys.executable).with_name("pythonw.exe")
    return str(windowless) if windowless.exists() else sys.executable


def modules(python: str, for_mac: bool) -> dict[str, str]:
    """Returns the source of each VBA module, by its name."""
    return {
        "Ribbon": source("Ribbon.bas"),
        "Platform": source("Mac.bas" if for_mac else "Windows.bas"),
        "Installation": _installation(python),
    }


def ribbon_xml() -> str:
    """Returns the ribbon's XML, with a menu entry for each example."""
    from xlbatch.jobs.new import example_names

    buttons = [
        f'<button id="xlbatchExample{number}" tag={quoteattr(name)} '
        f"label={quoteattr(name.replace('-', ' ').capitalize())} "
        'onAction="XlbatchOpenExample"/>'
        for number, name in enumerate(example_names(), 1)
    ]
    return Template(source("customUI14.xml")).substitute(examples="\n".join(buttons))


def build(python: str, for_mac: bool) -> bytes:
    """Returns the bytes of an add-in whose buttons start `python`."""
    with zipfile.ZipFile(io.BytesIO(_with_macros(modules(python, for_mac)))) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    end = b"</Relationships>"
    parts["_rels/.rels"] = parts["_rels/.rels"].replace(end, _RIBBON_RELATIONSHIP.encode() + end)
    parts["docProps/core.xml"] = _PROPERTIES.encode()
    parts[_RIBBON_PART] = ribbon_xml().encode()

    output = io.BytesIO()
    # Not compressed, as zlib's output differs between systems.
    with zipfile.ZipFile(output, "w") as archive:
        for name, data in parts.items():
            entry = zipfile.ZipInfo(name)
            entry.create_system = 0
            archive.writestr(entry, data)
    return output.getvalue()


def _with_macros(sources: dict[str, str]) -> bytes:
    from pyopenvba import ExcelFile

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "xlbatch.xlam")
        with ExcelFile.create_new(path) as addin:
            project = addin.vba_project()
            for name, text in sources.items():
                project.add_module(name, text.replace("\n", "\r\n"))
            project.delete_module("Module1")
            addin.save()
        return path.read_bytes()


def _installation(python: str) -> str:
    """Returns the module with Python's path. VBA source has no Unicode, so it uses ChrW."""
    lines = []
    for plain, other in re.findall(r"([ !#-~]{1,200})|(.)", python, re.DOTALL):
        units = other.encode("utf-16-be", "surrogatepass").hex(" ", 2).split()
        pieces = [f'"{plain}"'] if plain else [f"ChrW({int(unit, 16)})" for unit in units]
        lines.append("    spelt = spelt & " + " & ".join(pieces))
    return Template(source("Installation.bas")).substitute(spelling="\n".join(lines))
