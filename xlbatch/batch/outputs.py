"""The output folder of a batch, and its ledger of what was written there.

The ledger is the hidden folder `.xlbatch`, with a small file for each output. That file is written
before the output itself. So even if the batch is killed, the next run can tell its own outputs from
the user's files.
"""

import gzip
import hashlib
import json
import os
import zlib
from collections.abc import Iterable
from itertools import count
from pathlib import Path
from typing import Any

from xlbatch.errors import InputError
from xlbatch.workbook.saving import Saved, save, write_atomically

_LEDGER = ".xlbatch"


def digest(data: bytes) -> str:
    """Returns the SHA-256 of a file's content, in hexadecimal."""
    return hashlib.sha256(data).hexdigest()


def output_folder_of(path: Path) -> Path | None:
    """Returns the output folder of the batch that wrote this file, or None if no batch did."""
    path = path.parent.resolve() / path.name
    for folder in path.parents:
        if os.path.exists(_entry_path(folder, path.relative_to(folder).as_posix())):  # noqa: PTH110
            return folder
    return None


class OutputFolder:
    """Writes a batch's files without losing any of the user's.

    Names are relative to the folder. `reserved` holds the names that the solved workbooks will
    take. A fingerprint identifies an input's content, the solver flags and the version of xlbatch.
    """

    def __init__(self, folder: Path, reserved: Iterable[str]) -> None:
        self.folder = folder
        self._reserved = {name.casefold() for name in reserved}
        try:
            (folder / _LEDGER).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"{folder} cannot be used for the results ({error.strerror}). Give --out a "
                "folder that you may write to."
            ) from None

    def stored_result(self, name: str, fingerprint: str) -> Any | None:
        """Returns an earlier run's result, if it has this fingerprint and its file is unchanged."""
        entry = self._entry(name)
        if entry.get("fingerprint") != fingerprint:
            return None
        present = self._read_file(name)
        return entry["result"] if present and digest(present) == entry["digests"][0] else None

    def write(
        self, name: str, data: bytes, fingerprint: str | None = None, result: Any = None
    ) -> Saved:
        """Saves an output, and stores its fingerprint and result in the ledger.

        A file that is already there is first copied to a new name, unless it is an unchanged output
        of an earlier run.
        """
        notes, digests = [], [digest(data)]
        if (present := self._read_file(name)) is not None:
            if digest(present) in (*digests, *self._entry(name).get("digests", ())):
                digests.append(digest(present))
            else:
                kept = self._keep_copy(name, present)
                notes.append(
                    f"{name} was changed or written outside xlbatch, so it is kept as {kept}."
                )
        self._write_entry(name, {"digests": digests, "fingerprint": fingerprint, "result": result})
        saved = save(self.folder / name, data, None)
        if saved.path.parent == (self.folder / name).parent and saved.notes:
            self._write_entry(saved.path.relative_to(self.folder).as_posix(), {})
        return Saved(saved.path, notes + saved.notes)

    def set_aside(self, name: str) -> list[str]:
        """Renames an earlier output, so that nobody takes it for current. Returns notes on that."""
        if not self._entry(name) or (present := self._read_file(name)) is None:
            return []
        kept = self._keep_copy(name, present)
        try:
            (self.folder / name).unlink()
        except OSError:
            return [f"{name} holds the results of an earlier run, and could not be moved."]
        return [f"The results of an earlier run are kept as {kept}."]

    def free_name(self, name: str) -> str:
        """Returns `name` or a variant of it that no workbook and no file of the user's has."""
        return next(
            other
            for other in _variants(name, "xlbatch")
            if other.casefold() not in self._reserved
            and (self._entry(other) or not os.path.lexists(self.folder / other))
        )

    def _keep_copy(self, name: str, data: bytes) -> str:
        kept = next(
            other
            for other in _variants(name, "kept")
            if other.casefold() not in {name.casefold()} | self._reserved
            and (not os.path.lexists(self.folder / other) or self._read_file(other) == data)
        )
        self._write_entry(kept, {})
        write_atomically(self.folder / kept, data)
        return kept

    def _read_file(self, name: str) -> bytes | None:
        path = self.folder / name
        return path.read_bytes() if path.is_file() else None

    def _entry(self, name: str) -> dict[str, Any]:
        try:
            return json.loads(gzip.decompress(_entry_path(self.folder, name).read_bytes()))
        except (OSError, EOFError, ValueError, zlib.error):
            return {}

    def _write_entry(self, name: str, entry: dict[str, Any]) -> None:
        packed = gzip.compress(json.dumps(entry).encode(), compresslevel=1, mtime=0)
        write_atomically(_entry_path(self.folder, name), packed)


def _entry_path(folder: Path, name: str) -> Path:
    return folder / _LEDGER / f"{digest(os.fsencode(name))[:32]}.json.gz"


def _variants(name: str, label: str) -> Iterable[str]:
    """Yields "name", "name (label)", "name (label 2)" and so on, each with the file's suffix."""
    stem, suffix = os.path.splitext(name)  # noqa: PTH122
    yield name
    yield from (f"{stem} ({label}{f' {n}' * (n > 1)}){suffix}" for n in count(1))
