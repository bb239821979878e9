"""A workbook's parts and the relationships between them. Unchanged parts keep their bytes."""

import posixpath
import re
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cached_property
from itertools import chain, count
from typing import NamedTuple
from urllib.parse import unquote

from xlbatch.workbook.ooxml import limits, markup
from xlbatch.workbook.ooxml.archive import Archive, deflated, pack, part_name
from xlbatch.workbook.ooxml.markup import Element
from xlbatch.workbook.ooxml.unreadable import Damaged

ROOT = ""
_LONGEST_MATCH = 2048
_CONTENT_TYPES = "[Content_Types].xml"
_RELATIONSHIPS_TYPE = "application/vnd.openxmlformats-package.relationships+xml"
_NO_RELATIONSHIPS = (
    b'<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"/>'
)


class Relationship(NamedTuple):
    """A link from one part to another."""

    id: str
    kind: str  # the last word of its type, which is the same in Strict files
    part: str | None  # None if it leads out of the file


class Package:
    """The parts of a zip file, with our changes to them. Names match in any letter case."""

    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        # All by lower-case name.
        self._names = {key: part_name(info) for key, info in archive.entries.items()}
        self._written: dict[str, bytes] = {}
        self._trees: dict[str, Element] = {}
        self._edited: set[str] = set()

    def __contains__(self, part: str) -> bool:
        return part.lower() in self._names

    def chunks(self, part: str) -> Iterator[bytes]:
        """Yields a part's content, piece by piece."""
        if part.lower() in self._written:
            return iter([self._written[part.lower()]])
        return self._archive.chunks(part)

    def read(self, part: str) -> bytes:
        """Returns a part's whole content."""
        content = bytearray()
        for chunk in self.chunks(part):
            content += chunk
            if len(content) > limits.PARSED_BYTES:
                raise limits.TooLarge(f"{part} holds more than can be read")
        return bytes(content)

    def search(self, part: str, pattern: re.Pattern[bytes]) -> re.Match[bytes] | None:
        """Returns the first match in a part, without loading all of it. It must be short."""
        tail = b""
        for chunk in self.chunks(part):
            if match := pattern.search(tail + chunk):
                return match
            tail = chunk[-_LONGEST_MATCH:]
        return None

    def checksum(self, part: str) -> int:
        """Returns a part's CRC-32, which a zip file gives without unpacking."""
        if part.lower() in self._written:
            return zlib.crc32(self._written[part.lower()])
        return self._archive.member(part).crc

    def tree(self, part: str) -> Element:
        """Returns a part's root element, for reading only. Use `edit` to change it."""
        if part.lower() not in self._trees:
            self._trees[part.lower()] = markup.parse(part, self.chunks(part))
        return self._trees[part.lower()]

    def edit(self, part: str) -> Element:
        """Returns a part's root element. Changes to it are saved."""
        self._edited.add(part.lower())
        return self.tree(part)

    def relationships(self, part: str) -> list[Relationship]:
        """Returns the links from a part, including those whose target is missing."""
        if relationships_part(part) not in self:
            return []
        return [
            Relationship(
                item.get("Id"),
                item.get("Type", "").rpartition("/")[2],
                self._target_part(part, item),
            )
            for item in self.tree(relationships_part(part)).iterfind("{*}Relationship")
        ]

    def related(self, part: str, kind: str) -> list[str]:
        """Returns the existing parts that a part links to with this kind of relationship."""
        found = (link.part for link in self.relationships(part) if link.kind == kind)
        return [target for target in found if target is not None and target in self]

    def add_relationship(self, part: str, target: str, relationship_type: str) -> str:
        """Links `part` to `target`, and returns the new relationship's id."""
        if relationships_part(part) not in self:
            self.write(relationships_part(part), _NO_RELATIONSHIPS)
        root = self.edit(relationships_part(part))
        taken = {item.get("Id") for item in root}
        # The part may still use the id of a relationship that is gone.
        taken.update(self.tree(part).xpath("//@*[local-name() = 'id']"))
        free = next(f"rId{n}" for n in count(1) if f"rId{n}" not in taken)
        path = relative_path(part, target)
        root.append(
            markup.new_element(root, "Relationship", Id=free, Type=relationship_type, Target=path)
        )
        return free

    def remove_relationships(self, part: str, ids: Iterable[str]) -> None:
        """Removes links from a part, and deletes the parts that nothing else leads to."""
        cut = set(ids)
        if not cut:
            return
        before = self._reachable()
        root = self.edit(relationships_part(part))
        root[:] = [item for item in root if item.get("Id") not in cut]
        lost = before - self._reachable()
        lost |= {relationships_part(key) for key in lost}
        for key in lost:
            self._forget(key)
            self._names.pop(key, None)
        for override in self._overrides(lost):
            self.edit(_CONTENT_TYPES).remove(override)

    def unused_name(self, like: str) -> str:
        """Returns a free name for a part: `like`, with its final number changed if necessary.

        A name that a dead link points to is not free, or that link would lead to the new part.
        """
        stem = like.removesuffix(".xml").rstrip("0123456789")
        numbered = (f"{stem}{number}.xml" for number in count(1))
        names = chain([like], numbered) if like == f"{stem}.xml" else numbered
        free = (n for n in names if n not in self and relationships_part(n) not in self)
        return next(name for name in free if name.lower() not in self._dead_targets)

    def write(self, part: str, content: bytes) -> None:
        """Adds a part, or replaces its content."""
        self._forget(part.lower())
        self._names.setdefault(part.lower(), part)
        self._written[part.lower()] = content
        if part.endswith(".rels") and self.content_type(part) is None:
            self.set_content_type(part, _RELATIONSHIPS_TYPE)

    def content_type(self, part: str) -> str | None:
        """Returns a part's content type, or None if the file gives it none."""
        types = self.tree(_CONTENT_TYPES)
        extension = part.rpartition(".")[2].lower()
        matches = self._overrides({part.lower()}) or [
            item for item in types if item.get("Extension", "").lower() == extension
        ]
        return matches[0].get("ContentType") if matches else None

    def set_content_type(self, part: str, kind: str) -> None:
        """Gives a part its content type."""
        types = self.edit(_CONTENT_TYPES)
        for old in self._overrides({part.lower()}):
            types.remove(old)
        types.append(markup.new_element(types, "Override", PartName=f"/{part}", ContentType=kind))

    def to_bytes(self) -> bytes:
        """Returns the zip file with all changes."""
        changed = self._written | {key: markup.serialise(self._trees[key]) for key in self._edited}
        return pack(
            deflated(name, changed[key]) if key in changed else self._archive.member(key)
            for key, name in self._names.items()
        )

    def _overrides(self, keys: set[str]) -> list[Element]:
        items = self.tree(_CONTENT_TYPES).iterfind("{*}Override")
        return [item for item in items if item.get("PartName", "").lstrip("/").lower() in keys]

    def _forget(self, key: str) -> None:
        self._written.pop(key, None)
        self._trees.pop(key, None)
        self._edited.discard(key)

    @cached_property
    def _dead_targets(self) -> set[str]:
        """The missing parts that some relationship points to, in lower case."""
        targets = set()
        for name in self._names:
            if match := re.fullmatch(r"(.*)_rels/([^/]*)\.rels", name):
                with suppress(Damaged):  # a part that we never need may be anything
                    links = self.relationships(match[1] + match[2])
                    targets |= {link.part.lower() for link in links if link.part}
        return targets - self._names.keys()

    def _target_part(self, source: str, relationship: Element) -> str | None:
        if relationship.get("TargetMode") == "External":
            return None
        target = relationship.get("Target", "").replace("\\", "/")
        path = posixpath.join(posixpath.dirname(f"/{source}"), target)
        part = posixpath.normpath(path).lstrip("/")
        # Some writers spell a space as %20 in the link, but not in the part's name.
        return part if part in self else unquote(part)

    def _reachable(self) -> set[str]:
        seen, waiting = set(), [ROOT]
        while waiting:
            for link in self.relationships(waiting.pop()):
                if link.part is not None and link.part.lower() not in seen:
                    seen.add(link.part.lower())
                    waiting.append(link.part)
        return seen


def relationships_part(part: str) -> str:
    """Returns the name of the part that holds this part's relationships."""
    folder, slash, name = part.rpartition("/")
    return f"{folder}{slash}_rels/{name}.rels"


def relative_path(source: str, target: str) -> str:
    """Returns the path to the part `target`, as a link from the part `source` spells it."""
    return posixpath.relpath(f"/{target}", posixpath.dirname(f"/{source}"))
