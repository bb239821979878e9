"""Copies our sheets from a temporary XlsxWriter workbook into the planner's file.

Their charts and styles come with them. XlsxWriter always spells its XML in the same way, so the
parts are changed as bytes, which is several times faster than parsing them.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from xlbatch.sheets.layout import Sheet
from xlbatch.workbook.ooxml import markup
from xlbatch.workbook.ooxml.package import relationships_part, relative_path
from xlbatch.workbook.ooxml.workbook_part import WorkbookPart
from xlbatch.workbook.write.render import render_without_cells
from xlbatch.workbook.write.sheet_data import with_cells
from xlbatch.workbook.write.styles import merge_styles

_STYLES = "xl/styles.xml"
_RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_STRICT_PREFIX = "http://purl.oclc.org/ooxml/"
_STRICT_NAMESPACE = re.compile(
    rb'(xmlns(?::\w+)?|uri|Type)="http://schemas\.openxmlformats\.org/'
    rb"(spreadsheetml|drawingml|officeDocument)/2006/"
)
_STRICT_SIDES = {b"left": b"start", b"right": b"end"}
_COLUMN_STYLE = re.compile(rb'(<col [^>]*? style=")(\d+)')

# XlsxWriter writes charts as Excel 2007 did, without these elements. In a file from a later
# version their absence can mean the opposite: no axes, smoothed lines, titles over the plot.
_CHART_DEFAULTS = (
    (rb'<c:lang val="[^"]*"/>', b"roundedCorners", b"0"),
    (rb"<c:layout/>(?=</c:title>|<c:txPr>|</c:legend>)", b"overlay", b"0"),
    (rb"(?:</c:title>|<c:chart>)(?=<c:plotArea>)", b"autoTitleDeleted", b"0"),
    (rb'<c:grouping val="\w+"/>', b"varyColors", b"0"),
    (rb"</c:spPr>(?=<c:cat>)", b"invertIfNegative", b"0"),
    (rb"</c:val>(?=</c:ser>(?!.*</c:barChart>).*</c:lineChart>)", b"smooth", b"0"),
    (rb"</c:scaling>", b"delete", b"0"),
    (rb'<c:majorTickMark val="\w+"/>', b"minorTickMark", b"none"),
    (rb"(?:</c:plotArea>|</c:legend>)(?=</c:chart>)", b"plotVisOnly", b"0"),
    (rb'<c:plotVisOnly val="\w+"/>', b"dispBlanksAs", b"gap"),
)


class InheritedSheetSettings(NamedTuple):
    """The settings that a sheet takes over from the one that it replaces, as XML."""

    code_name: bytes = b""  # the attribute by which macros know it
    protection: bytes = b""


class SheetCopier:
    """Renders sheets, and adds their styles to the target workbook at once."""

    def __init__(self, sheets: Sequence[Sheet], target: WorkbookPart) -> None:
        self._sheets = sheets
        self._workbook, own_indices = render_without_cells(sheets)
        self._source = self._workbook.package
        self._parts = [tab.worksheet for tab in self._workbook.tabs()]
        self._target = target
        self._strict = target.root.tag.startswith("{" + _STRICT_PREFIX)
        self._moved = self._copy_styles()
        self.lacks_styles = 0 in self._moved[1:]  # whether the target had no room for some
        self._style_indices = {style: self._moved[index] for style, index in own_indices.items()}

    def copy_sheet(
        self, index: int, inherited: InheritedSheetSettings, selected: bool
    ) -> tuple[str, str]:
        """Copies a sheet with its charts. Returns its new part and its relationship's id."""
        content = self._source.read(self._parts[index]).replace(b' tabSelected="1"', b"", 1)
        content = _COLUMN_STYLE.sub(lambda m: b"%b%d" % (m[1], self._moved[int(m[2])]), content)
        if selected:
            content = content.replace(b"<sheetView ", b'<sheetView tabSelected="1" ', 1)
        if inherited.code_name:
            content = content.replace(b"<sheetPr", b"<sheetPr " + inherited.code_name, 1)
        content = self._in_target_namespaces(content)
        content = with_cells(content, self._sheets[index], self._style_indices)
        content = content.replace(b"</sheetData>", b"</sheetData>" + inherited.protection, 1)
        part = self._copy_part(self._parts[index], content)
        return part, self._link_from_workbook(part, "worksheet")

    def local_names(self, index: int) -> dict[str, str]:
        """Returns the defined names that belong to one sheet, such as its print titles."""
        return self._workbook.names(index)

    def _copy_part(self, part: str, content: bytes) -> str:
        """Copies a part and all that it links to, under free names. Returns its new name."""
        package = self._target.package
        name = package.unused_name(part)
        package.write(name, content)
        package.set_content_type(name, self._source.content_type(part) or "")
        if links := self._source.relationships(part):
            root = self._source.tree(relationships_part(part))
            for link, element in zip(links, root, strict=True):
                if link.part is not None:
                    linked = self._in_target_namespaces(self._source.read(link.part))
                    target = self._copy_part(
                        link.part,
                        _with_explicit_defaults(linked) if link.kind == "chart" else linked,
                    )
                    element.set("Target", relative_path(name, target))
            package.write(
                relationships_part(name), self._in_target_namespaces(markup.serialise(root))
            )
        return name

    def _copy_styles(self) -> list[int]:
        content = self._in_target_namespaces(self._source.read(_STYLES))
        if self._strict:
            content = re.sub(rb"(</?)(left|right)\b", lambda m: m[1] + _STRICT_SIDES[m[2]], content)
        package = self._target.package
        if not package.related(self._target.part, "styles"):
            # A workbook may have only one link to styles, so a dead one has to go.
            links = package.relationships(self._target.part)
            dead = [link.id for link in links if link.kind == "styles"]
            package.remove_relationships(self._target.part, dead)
            self._link_from_workbook(self._copy_part(_STYLES, content), "styles")
        ours = markup.parse(_STYLES, [content])
        return merge_styles(package.edit(package.related(self._target.part, "styles")[0]), ours)

    def _link_from_workbook(self, part: str, kind: str) -> str:
        base = f"{_STRICT_PREFIX}officeDocument/relationships" if self._strict else _RELATIONSHIPS
        return self._target.package.add_relationship(self._target.part, part, f"{base}/{kind}")

    def _in_target_namespaces(self, content: bytes) -> bytes:
        if not self._strict:
            return content
        return _STRICT_NAMESPACE.sub(rb'\1="' + _STRICT_PREFIX.encode() + rb"\2/", content)


def _with_explicit_defaults(chart: bytes) -> bytes:
    for place, tag, value in _CHART_DEFAULTS:
        if b"<c:%b " % tag not in chart:
            chart = re.sub(place, rb'\g<0><c:%b val="%b"/>' % (tag, value), chart, flags=re.S)
    return chart
