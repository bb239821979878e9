"""Copies the program into the folder of the installation, and deletes it again.

The folder holds `program` and the files in `BESIDE`. Nothing else in it is ever touched.
"""

import shutil
import sys
import time
from contextlib import suppress
from pathlib import Path

from xlbatch.errors import XlbatchError
from xlbatch.installed import ZIP_FILE_LIST

BESIDE = ("Uninstall.cmd", "Read me.txt")
_STARTERS = ("python.exe", "pythonw.exe", "bin/xlbatch.exe")
_UNFINISHED = ("program.xlbatch-new", "program.xlbatch-old")
_SECONDS_FOR_VIRUS_SCAN = 15


def has_xlbatch(folder: Path) -> bool:
    """Tells whether xlbatch was installed or unpacked into this folder."""
    return (folder / "program" / ZIP_FILE_LIST).exists()


def check_not_running(folder: Path) -> None:
    """Raises if a program other than this one was started from the folder, and still runs."""
    for path in (folder / "program" / name for name in _STARTERS):
        if path.exists() and not path.samefile(sys.executable):
            try:
                path.open("r+b").close()  # Windows refuses this for a running program
            except PermissionError:
                raise XlbatchError(
                    "xlbatch is running. Let it finish or stop it, close its messages, "
                    "and try again. Nothing was changed."
                ) from None


def copy_program(unpacked: Path, folder: Path) -> None:
    """Installs the unpacked zip into the folder. If that fails, the earlier version stays whole."""
    program, (new, old) = folder / "program", (folder / name for name in _UNFINISHED)
    if old.exists() and not program.exists():  # an upgrade was killed between its two renames
        _rename(old, program)
    if not has_xlbatch(folder) and any((folder / name).exists() for name in ("program", *BESIDE)):
        raise XlbatchError(f"{folder} holds other files. Move them away, and try again.")
    _delete_unfinished(folder)
    try:
        _copy_listed_files(unpacked / "program", new)
        if program.exists():
            _rename(program, old)
        _rename(new, program)
    finally:
        if old.exists() and not program.exists():
            _rename(old, program)
        _delete_unfinished(folder)
    for name in BESIDE:
        shutil.copyfile(unpacked / name, folder / name)


def delete_program(folder: Path) -> bool:
    """Returns False if this Python is in the folder. Uninstall.cmd then deletes the rest."""
    _delete_unfinished(folder)
    if not has_xlbatch(folder):
        return True
    (folder / "Read me.txt").unlink(missing_ok=True)
    if (folder / "program").samefile(sys.prefix):
        return False
    (folder / "Uninstall.cmd").unlink(missing_ok=True)
    unwanted = folder / _UNFINISHED[0]
    _rename(folder / "program", unwanted)  # so that a failure leaves no half program in its place
    shutil.rmtree(unwanted)
    with suppress(OSError):  # the user has put files of their own there
        folder.rmdir()
    return True


def _copy_listed_files(source: Path, target: Path) -> None:
    """Copies the files on the zip's list, and raises if one is missing or cut short."""

    def read(name: str, size: int | None = None) -> bytes:
        with suppress(FileNotFoundError):
            data = (source / name).read_bytes()
            if size in (None, len(data)):
                return data
        raise XlbatchError(
            f"{source / name} is missing or incomplete. Unpack the zip file again. "
            "If that does not help, a virus scanner may be removing it."
        )

    listing = read(ZIP_FILE_LIST)
    lines = (line.partition(" ") for line in listing.decode().splitlines())
    sizes = {name: int(size) for size, _, name in lines} | {ZIP_FILE_LIST: len(listing)}
    for folder in {(target / name).parent for name in sizes}:
        folder.mkdir(parents=True, exist_ok=True)
    for name, size in sizes.items():
        (target / name).write_bytes(read(name, size))


def _rename(source: Path, target: Path) -> None:
    """Renames a folder. Windows refuses that while a virus scanner reads a file in it."""
    deadline = time.monotonic() + _SECONDS_FOR_VIRUS_SCAN
    while time.monotonic() < deadline:
        with suppress(PermissionError):
            source.rename(target)
            return
        time.sleep(0.5)
    source.rename(target)


def _delete_unfinished(folder: Path) -> None:
    for name in _UNFINISHED:
        shutil.rmtree(folder / name, ignore_errors=True)
