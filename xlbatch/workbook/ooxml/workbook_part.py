"""The workbook part: the list of sheets, the defined names and the date system."""

from dataclasses import dataclass
from functools import cached_property

from xlbatch.workbook.ooxml import markup
from xlbatch.workbook.ooxml.markup import Element
from xlbatch.workbook.ooxml.package import ROOT, Package
from xlbatch.workbook.ooxml.unreadable import Damaged

# The children of <workbook> in the order that the format demands, as far as we add any.
_ORDER = (
    "fileVersion",
    "fileSharing",
    "workbookPr",
    "workbookProtection",
    "bookViews",
    "sheets",
    "functionGroups",
    "externalReferences",
    "definedNames",
    "calcPr",
)


@dataclass
class Tab:
    """One entry in the list of sheets."""

    element: Element
    link: str  # the attribute that holds its relationship's id
    part: str | None  # None unless it is a worksheet that the file holds
    is_missing: bool = False  # listed without a part, as an old macro module may be

    @property
    def name(self) -> str:
        """The sheet's name, as its tab shows it."""
        return markup.unescape(self.element.get("name", ""))

    @property
    def worksheet(self) -> str:
        """The name of the worksheet's part. Raises Damaged if there is none."""
        if self.part is None:
            raise Damaged(f"sheet {self.name} is missing")
        return self.part


def link_attribute(sheet: Element) -> str:
    """Returns the name of a <sheet> element's r:id attribute, whatever its namespace."""
    return next((key for key in sheet.attrib if key.endswith("}id")), "")


def find_workbook_part(package: Package) -> str | None:
    """Returns the name of the workbook part, or None if the package holds no XML workbook."""
    parts = [p for p in package.related(ROOT, "officeDocument") if not p.endswith(".bin")]
    is_workbook = parts and markup.local_name(package.tree(parts[0])) == "workbook"
    return parts[0] if is_workbook else None


class WorkbookPart:
    """Reads and changes the part that lists a workbook's sheets, names and options."""

    def __init__(self, package: Package, part: str) -> None:
        self.package = package
        self.part = part
        self.root = package.tree(part)

    def tabs(self) -> list[Tab]:
        """Returns all sheets, in order."""
        links = {link.id: link for link in self.package.relationships(self.part)}
        tabs = []
        for element in self.root.iterfind("{*}sheets/{*}sheet"):
            attribute = link_attribute(element)
            link = links.get(element.get(attribute)) if attribute else None
            if link is None or link.part is None or link.part not in self.package:
                tabs.append(Tab(element, attribute, None, is_missing=True))
            else:
                part = link.part if link.kind == "worksheet" else None
                tabs.append(Tab(element, attribute, part))
        if all(tab.is_missing for tab in tabs):
            raise Damaged("it holds no sheets")
        parts = [tab.part.lower() for tab in tabs if tab.part]
        if len(set(parts)) < len(parts):
            raise Damaged("two of its sheets are stored as one")
        return tabs

    def names(self, sheet_index: int | None = None) -> dict[str, str]:
        """Returns the defined names of the workbook, or of one sheet, each with its "=formula"."""
        scope = None if sheet_index is None else str(sheet_index)
        return {
            name.get("name", ""): "=" + markup.unescape(name.text or "")
            for name in self.root.iterfind("{*}definedNames/{*}definedName")
            if name.get("localSheetId") == scope
        }

    def define(self, name: str, formula: str | None, sheet_index: int | None = None) -> None:
        """Sets a defined name, or removes it if `formula` is None.

        A name of the whole workbook is hidden from the user.
        """
        scope = None if sheet_index is None else str(sheet_index)
        old = self._defined.pop((scope, name.lower()), None)
        if old is None and formula is None:
            return
        names = self.section("definedNames")
        if old is not None:
            old.getparent().remove(old)
        if formula is not None:
            new = markup.new_element(names, "definedName", name=name)
            new.attrib.update({"hidden": "1"} if scope is None else {"localSheetId": scope})
            new.text = formula.removeprefix("=")
            names.append(new)
            self._defined[scope, name.lower()] = new

    @cached_property
    def _defined(self) -> dict[tuple[str | None, str], Element]:
        """The names' elements, by scope and name. An old workbook can have tens of thousands."""
        names = self.root.iterfind("{*}definedNames/{*}definedName")
        return {(name.get("localSheetId"), name.get("name", "").lower()): name for name in names}

    def flag(self, tag: str, attribute: str) -> bool:
        """Tells whether an option is set, such as date1904 on <workbookPr>."""
        element = self.root.find(f"{{*}}{tag}")
        return element is not None and markup.is_true(element.get(attribute))

    def section(self, tag: str) -> Element:
        """Returns a child of <workbook> for changing. A missing one is added."""
        return markup.child(self.package.edit(self.part), tag, _ORDER[: _ORDER.index(tag)])
