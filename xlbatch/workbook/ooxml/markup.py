"""Parses XML safely, whoever made the file: entities are refused, and memory is bounded."""

import codecs
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

from lxml import etree

from xlbatch.workbook.ooxml import limits
from xlbatch.workbook.ooxml.unreadable import Damaged

Element = Any

_DECLARATION = b'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_SAFE = {
    "resolve_entities": False,
    "no_network": True,
    "load_dtd": False,
    "remove_comments": True,
    "remove_pis": True,
    "encoding": "utf-8",
}
# Entities need a DOCTYPE, and that can only stand before the root element.
_ROOT_COMES_FIRST = re.compile(rb"(?:\xef\xbb\xbf)?(?>\s+|<\?.*?\?>|<!--.*?-->)*+<[^!?]", re.S)
_DECLARED_CODE_PAGE = re.compile(
    rb"""<\?xml[^>]*encoding=["'](iso-8859-\d+|windows-125\d|gb\w+|big5|shift_jis)["']""", re.I
)
_NODES_AN_EVENT = 4  # handling an element in Python takes as long as parsing these
_ESCAPED = re.compile(r"_x([0-9A-Fa-f]{4})_")
_NOT_IN_XML = r"\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff"
_TO_ESCAPE = re.compile(rf"[{_NOT_IN_XML}]|_(?=x[0-9A-Fa-f]{{4}}[_{_NOT_IN_XML}])")


class ParseBudget:
    """Counts the XML parsed so far. Parts that are read together share one budget."""

    def __init__(self) -> None:
        self.held = self.parsed = self.size = 0

    def spend(self, name: str, piece: bytes) -> None:
        """Counts a piece of the part `name`, and raises TooLarge if that passes a limit."""
        nodes = piece.count(b"<") + piece.count(b"=")
        self.held += nodes
        self.parsed += nodes
        self.size += len(piece)
        if (
            self.held > limits.NODES_HELD
            or self.parsed > limits.NODES_PARSED
            or self.size > limits.PARSED_BYTES
        ):
            raise limits.TooLarge(f"{name} holds more than can be read")


class ElementStream:
    """Parses a part piece by piece, and drops each element in `tags` once it has been seen."""

    def __init__(self, name: str, budget: ParseBudget, *tags: str) -> None:
        self._name = name
        self._parser = etree.XMLPullParser(("end",), tag=[f"{{*}}{tag}" for tag in tags], **_SAFE)
        self._budget = budget
        self._parent: Element = None

    def feed(self, piece: bytes) -> Iterator[Element]:
        """Parses the next piece, and yields the wanted elements that end in it."""
        self._budget.spend(self._name, piece)
        try:
            self._parser.feed(piece)
        except etree.XMLSyntaxError:
            raise Damaged(f"{self._name} is not valid XML") from None
        element = None
        for _, element in self._parser.read_events():
            self._budget.parsed += _NODES_AN_EVENT
            yield element
        if element is not None and (parent := element.getparent()) is not None:
            del parent[: parent.index(element)]
            element.clear()
            if parent is self._parent:  # so all that came since the last time is forgotten
                self._budget.held = 0
            self._parent = parent

    def close(self) -> Element:
        """Ends the parsing, and returns the root with the elements that were not dropped."""
        try:
            return self._parser.close()
        except etree.XMLSyntaxError:
            raise Damaged(f"{self._name} is not valid XML") from None


def checked_utf8(name: str, chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Yields a part's content in UTF-8. Raises Damaged if it could declare entities."""
    chunks = iter(chunks)
    first = next(chunks, b"")
    try:
        if encoding := _other_encoding(first):
            chunks = map(str.encode, codecs.iterdecode(chain([first], chunks), encoding))
            first = next(chunks, b"")
        first = first.lstrip()
        if not _ROOT_COMES_FIRST.match(first):
            what = "declares a DOCTYPE" if b"<!DOCTYPE" in first else "is not XML"
            raise Damaged(f"{name} {what}")
        yield first
        yield from chunks
    except (UnicodeError, LookupError):
        raise Damaged(f"{name} is not valid XML") from None


def _other_encoding(start: bytes) -> str | None:
    """Returns the encoding of a part that starts with these bytes, or None for UTF-8."""
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if declared := _DECLARED_CODE_PAGE.match(start):
        return declared[1].decode()
    return {b"<\0": "utf-16-le", b"\0<": "utf-16-be"}.get(start[:2])


def parse(name: str, chunks: Iterable[bytes]) -> Element:
    """Parses a whole part, and returns its root element."""
    parser, budget = etree.XMLParser(**_SAFE), ParseBudget()
    try:
        for chunk in checked_utf8(name, chunks):
            budget.spend(name, chunk)
            parser.feed(chunk)
        return parser.close()
    except etree.XMLSyntaxError:
        raise Damaged(f"{name} is not valid XML") from None


def serialise(root: Element) -> bytes:
    """Returns an element as the content of a part, in UTF-8."""
    return _DECLARATION + etree.tostring(root, encoding="utf-8")


def local_name(element: Element) -> str:
    """Returns an element's tag without its namespace, which differs in Strict files."""
    return element.tag.rpartition("}")[2]


def new_element(relative: Element, tag: str, /, **attributes: str) -> Element:
    """Makes an element in the same namespace as `relative`."""
    return relative.makeelement(relative.tag.removesuffix(local_name(relative)) + tag, attributes)


def child(parent: Element, tag: str, after: Iterable[str] = ()) -> Element:
    """Returns the child with this tag. A missing one is added after the tags in `after`."""
    found = parent.find(f"{{*}}{tag}")
    if found is None:
        found = new_element(parent, tag)
        places = [i + 1 for i, sibling in enumerate(parent) if local_name(sibling) in after]
        parent.insert(max(places, default=0), found)
    return found


def is_true(value: str | None) -> bool:
    """Reads an XML boolean attribute. A missing one is false."""
    return value in ("1", "true")


def whole_number(text: str | None, what: str) -> int:
    """Reads a count or an index. Raises Damaged, naming it as `what`, for any other text."""
    digits = (text or "").strip()
    if not (digits.isascii() and digits.isdigit() and len(digits) <= 10):
        raise Damaged(f"{what} is {digits[:20]!r}, not a number")
    return int(digits)


def escape(text: str) -> str:
    """Spells each character that XML cannot hold as Office does, for example _x000D_."""
    return _TO_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", text)


def unescape(text: str) -> str:
    """Turns spellings such as _x000D_ back into characters."""
    if "_x" not in text:
        return text
    units = _ESCAPED.sub(lambda match: chr(int(match[1], 16)), text)
    return units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
