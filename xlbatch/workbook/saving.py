"""Saves a file so that a crash cannot damage it, and under a new name if it must be kept."""

import errno
import os
import shutil
import stat
import sys
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import NamedTuple

from xlbatch.errors import InputError, XlbatchError

_FORBIDDEN = (errno.EACCES, errno.EPERM, errno.EROFS, errno.EBUSY)


class Saved(NamedTuple):
    """Where a file was saved, and what the user should know about it."""

    path: Path
    notes: list[str]  # sentences for the user


class _LeaveAlone(Exception):
    """The file must not be replaced. The message says why, and follows the file's name."""


class _LeftAsBackup(XlbatchError):
    """The original file is whole, but has another name now. The message gives it."""


def write_atomically(path: Path, data: bytes) -> None:
    """Writes a file whole, or leaves it as it was. An existing file keeps its permissions."""
    try:
        _replace(Path(path), data, last_check=lambda: None)
    except OSError as error:
        raise _not_written(Path(path), error) from None


def save(path: Path, data: bytes, original: bytes | None, objection: str | None = None) -> Saved:
    """Writes to `path` if that harms nothing, and otherwise to a new file beside it.

    If `path` is the file that was read, `original` is what it must still hold. `objection` is a
    reason to leave the file alone that the caller already knows.
    """

    def last_check() -> None:
        if reason := objection or _in_use(path) or _changed(path, original):
            raise _LeaveAlone(reason)

    try:
        _replace(path, data, last_check)
        return Saved(path, [])
    except _LeftAsBackup as failure:
        other = _write_beside(path, data)
        return Saved(other, [f"{failure} The results are saved as {other}."])
    except _LeaveAlone as stop:
        reason = str(stop)
    except OSError as error:
        if error.errno not in _FORBIDDEN:
            raise _not_written(path, error) from None
        reason = "is open in another program, or may not be written"
    other = _write_beside(path, data)
    if other.parent != path.parent:
        note = f"The folder {path.parent} does not allow new files, so nothing in it was changed."
        return Saved(other, [f"{note} Saved as {other} instead: move it somewhere safe."])
    return Saved(other, [f"{path.name} {reason}, so it is untouched. Saved as {other} instead."])


def check_folder(path: Path) -> None:
    """Raises InputError if a file stands where one of the folders of `path` would be made."""
    for folder in path.parents:
        if os.path.isfile(folder):  # noqa: PTH113 (a Path raises if it may not look)
            raise InputError(f"{path} cannot be written: {folder} is a file, not a folder.")


def _in_use(path: Path) -> str | None:
    """Returns why the file is locked or read-only, or None if it is free."""
    if not path.exists():
        return None
    for name in (path, path.resolve()):
        locks = {"Excel": f"~${name.name}", "LibreOffice": f".~lock.{name.name}#"}
        for program, lock in locks.items():
            if os.path.lexists(name.with_name(lock)):
                return f"is open in {program} (its lock file {lock} is there)"
    # An administrator passes os.access whatever the file's own permissions say.
    if not os.access(path, os.W_OK) or not path.stat().st_mode & 0o222:
        return "is read-only"
    return None


def _changed(path: Path, original: bytes | None) -> str | None:
    if original is None:
        return None
    if not path.exists():
        return "was moved or deleted after it was read"
    if path.stat().st_size != len(original) or path.read_bytes() != original:
        return "was changed after it was read"
    return None


def _write_beside(path: Path, data: bytes) -> Path:
    """Writes a new file in the same folder, or in a temporary one if that is forbidden."""
    try:
        return _write_new(path.parent, path, data)
    except OSError as error:
        if error.errno not in _FORBIDDEN:
            raise _not_written(path, error) from None
    import tempfile

    try:
        return _write_new(Path(tempfile.mkdtemp(prefix="xlbatch-")), path, data)
    except OSError as error:
        raise _not_written(path, error) from None


def _write_new(folder: Path, model: Path, data: bytes) -> Path:
    labels = ("results" if n == 1 else f"results {n}" for n in count(1))
    paths = (folder / f"{model.stem} ({label}){model.suffix}" for label in labels)
    path = next(path for path in paths if not os.path.lexists(path))
    # No more widely readable than the file whose contents it holds.
    mode = stat.S_IMODE(model.stat().st_mode) | stat.S_IWUSR if model.exists() else 0o666
    _replace(path, data, lambda: None, mode)
    return path


def _replace(path: Path, data: bytes, last_check: Callable[[], None], mode: int = 0o666) -> None:
    path = Path(os.path.realpath(path))  # a symbolic link stays one
    exists = path.exists()
    if exists and not path.is_file():
        raise OSError(errno.EINVAL, "it is not a file")
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".xlbatch-{os.urandom(6).hex()}.tmp")
    mode = 0o600 if exists else mode
    try:
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        last_check()
        if not (exists and _replace_on_windows(draft, path)):
            if exists:
                _copy_permissions(path, draft)
            draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()


def _replace_on_windows(draft: Path, path: Path) -> bool:
    """Replaces the file with ReplaceFile, which keeps its access list as a rename does not.

    Returns False if that failed, and the original is still in its place.
    """
    if sys.platform != "win32":
        return False
    import ctypes

    # Without a backup name, a failure halfway would leave the original deleted.
    backup = path.with_stem(f"{path.stem} (original {os.urandom(3).hex()})")
    if ctypes.windll.kernel32.ReplaceFileW(str(path), str(draft), str(backup), 0, None, None):
        with suppress(OSError):
            backup.unlink()
        return True
    if backup.exists():
        try:
            backup.replace(path)
        except OSError:
            raise _LeftAsBackup(
                f"Windows could not replace {path.name}, and renamed it to {backup.name}. "
                "Its contents are unchanged."
            ) from None
    return False


def _copy_permissions(source: Path, target: Path) -> None:
    """Copies what it can: some network drives have no permissions, and only root sets owners."""
    if sys.platform == "win32":
        return
    status = source.stat()
    for owner, group in ((-1, status.st_gid), (status.st_uid, -1)):
        with suppress(OSError):
            os.chown(target, owner, group)
    with suppress(OSError):
        shutil.copystat(source, target)  # with Linux's access lists
        os.utime(target)


def _not_written(path: Path, error: OSError) -> XlbatchError:
    full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    remedy = "Free some space, or save elsewhere" if full else "Save elsewhere"
    return XlbatchError(
        f"{path} could not be written ({error.strerror or error}), and no file was changed. "
        f"{remedy}."
    )
