"""The zip file around a workbook.

zipfile cannot copy a member without unpacking it and packing it again, which takes seconds on a
planner's large sheet. So it only reads here, and `pack` writes the members as they are stored.
"""

import io
import struct
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from xlbatch.workbook.ooxml import limits
from xlbatch.workbook.ooxml.unreadable import Damaged, not_a_zip

_CHUNK_BYTES = 1 << 16
_ZIP_ERRORS = (
    zipfile.BadZipFile,
    zlib.error,
    struct.error,
    EOFError,
    NotImplementedError,
    OSError,
    OverflowError,
    RuntimeError,
    ValueError,
)
_LOCAL_HEADER, _DIRECTORY_ENTRY, _DIRECTORY_END = b"PK\3\4", b"PK\1\2", b"PK\5\6"
_LOCAL_HEADER_BYTES = 30
_ZIP_VERSION = 20
_UTF8_NAME = 0x800
_NEW_YEAR_1980 = 0x21


class Member(NamedTuple):
    """A file in the archive, as it is stored."""

    name: str
    method: int
    crc: int
    size: int
    stored: bytes | memoryview


class Archive:
    """A zip file that is being read. Names match in any letter case, as they do in Office."""

    def __init__(self, data: bytes, name: str) -> None:
        # Counted before zipfile builds an object for each. A stored zip inside may add a few.
        if data.count(_DIRECTORY_ENTRY) > limits.PARTS:
            raise limits.TooLarge(f"it has more than {limits.PARTS:,} parts")
        if not data.startswith(b"PK"):
            raise not_a_zip(name, data)
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        except _ZIP_ERRORS:
            raise not_a_zip(name, data) from None
        self._data = data
        files = [info for info in self._zip.infolist() if info.filename[-1:] not in ("", "/")]
        self.entries = {part_name(info).lower(): info for info in files}
        if len(self.entries) < len({(part_name(info).lower(), info.CRC) for info in files}):
            raise Damaged("two of its parts have the same name")
        if sum(info.compress_size for info in files) > len(data):
            raise Damaged("its parts overlap")
        if sum(info.file_size for info in files) > limits.UNPACKED_BYTES:
            megabytes = limits.UNPACKED_BYTES // limits.MEGABYTE
            raise limits.TooLarge(f"it unpacks to more than {megabytes:,} MB")
        for info in files:
            packed_as_office_does = info.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
            if info.flag_bits & 1 or not packed_as_office_does:
                raise Damaged(f"{info.filename} is encrypted or packed in an unknown way")

    def chunks(self, name: str) -> Iterator[bytes]:
        """Yields a member's unpacked content, piece by piece."""
        info = self._entry(name)
        try:
            with self._zip.open(info) as file:
                while chunk := file.read(_CHUNK_BYTES):
                    yield chunk
        except _ZIP_ERRORS:
            raise Damaged(f"{name} cannot be unpacked") from None

    def member(self, name: str) -> Member:
        """Returns a member without unpacking it."""
        info = self._entry(name)
        header = self._data[max(0, info.header_offset) : info.header_offset + _LOCAL_HEADER_BYTES]
        if len(header) < _LOCAL_HEADER_BYTES or not header.startswith(_LOCAL_HEADER):
            raise Damaged(f"{name} cannot be unpacked")
        start = info.header_offset + len(header) + sum(struct.unpack("<HH", header[-4:]))
        stored = memoryview(self._data)[start : start + info.compress_size]
        return Member(part_name(info), info.compress_type, info.CRC, info.file_size, stored)

    def _entry(self, name: str) -> zipfile.ZipInfo:
        if name.lower() not in self.entries:
            raise Damaged(f"{name} is missing")
        return self.entries[name.lower()]


def part_name(info: zipfile.ZipInfo) -> str:
    """Returns an entry's name as Office spells it: with forward slashes, and none at its start."""
    return info.filename.replace("\\", "/").removeprefix("./").lstrip("/")


def deflated(name: str, content: bytes) -> Member:
    """Compresses content into a new member."""
    stored = zlib.compress(content, level=3, wbits=-zlib.MAX_WBITS)
    return Member(name, zipfile.ZIP_DEFLATED, zlib.crc32(content), len(content), stored)


def pack(members: Iterable[Member]) -> bytes:
    """Returns a zip file of these members, without dates. Our limits make Zip64 unnecessary."""
    body: list[bytes | memoryview] = []
    directory = []
    offset = 0
    for member in members:
        name = member.name.encode()
        flags = 0 if name.isascii() else _UTF8_NAME
        fields = struct.pack("<5H", _ZIP_VERSION, flags, member.method, 0, _NEW_YEAR_1980)
        fields += struct.pack("<3L2H", member.crc, len(member.stored), member.size, len(name), 0)
        body += [_LOCAL_HEADER + fields + name, member.stored]
        made_by, place = struct.pack("<H", _ZIP_VERSION), struct.pack("<3H2L", 0, 0, 0, 0, offset)
        directory.append(_DIRECTORY_ENTRY + made_by + fields + place + name)
        offset += _LOCAL_HEADER_BYTES + len(name) + len(member.stored)
    count, size = len(directory), sum(map(len, directory))
    end = _DIRECTORY_END + struct.pack("<4H2LH", 0, 0, count, count, size, offset, 0)
    return b"".join([*body, *directory, end])
