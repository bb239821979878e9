"""Finds the workbooks that files, folders and patterns stand for, and names their outputs."""

import glob
import os
from collections.abc import Iterator, Sequence
from itertools import count, takewhile
from pathlib import Path
from typing import NamedTuple

from xlbatch.analysis.wording import counted
from xlbatch.batch.outputs import output_folder_of
from xlbatch.errors import InputError

_WORKBOOKS = (".xlsx", ".xlsm")
_OTHER_SPREADSHEETS = (".xls", ".xlsb", ".ods")


class Source(NamedTuple):
    """An input workbook, and the name of its output."""

    path: Path  # as the user would write it
    name: str  # under the output folder, with forward slashes


class Sources(NamedTuple):
    """The workbooks of a batch, and warnings about the files that were skipped."""

    workbooks: list[Source]
    warnings: list[str]


def find_sources(arguments: Sequence[str], out: Path) -> Sources:
    """Returns the workbooks that the command's paths stand for.

    A file that is named but missing is listed too, so that only that file fails. Raises InputError
    if there is nothing to solve, or if an output would replace an input.
    """
    out = out.resolve()
    found: dict[str, tuple[Path, Path]] = {}  # each workbook and its root, by its real path
    missing: dict[Path, Source] = {}
    results: set[Path] = set()
    warnings: list[str] = []
    for argument in arguments:
        root, paths = _expand(argument, out, warnings)
        for path in (path for path in paths if not path.name.startswith("~$")):
            if not os.path.lexists(path):  # a mistyped name must not change where the others go
                missing[path] = Source(path, f"{path.name} (missing)")
            elif _is_result(path, root, out):
                results.add(path)
            else:
                found.setdefault(os.path.realpath(path), (path, _absolute(root)))
    if results:
        warnings.append(f"Skipped {counted(len(results), 'file')} that an earlier batch wrote.")
    if not found:
        absent = [f"{path} does not exist." for path in missing]
        raise InputError(" ".join([*absent, *warnings, "There is no workbook to solve."]))
    places = _places({root for _, root in found.values()})
    workbooks = [
        Source(path, (places[root] / _absolute(path).relative_to(root)).as_posix())
        for path, root in found.values()
    ]
    for source in workbooks:
        if (target := os.path.realpath(out / source.name)) in found:
            raise InputError(
                f"The results of {source.path} would replace the input {found[target][0]}. "
                "Give --out a folder of its own."
            )
    return Sources([*workbooks, *missing.values()], warnings)


def _expand(argument: str, out: Path, warnings: list[str]) -> tuple[Path, list[Path]]:
    """Returns an argument's root folder, whose structure the outputs keep, and its workbooks.

    Patterns are expanded here, because Windows shells do not expand them.
    """
    path = Path(os.path.expanduser(argument))  # noqa: PTH111
    if path.is_dir():
        root, matches = path, [path]
    elif os.path.lexists(path) or not _is_pattern(argument):
        return path.parent, [path]
    else:
        root = Path(*takewhile(lambda part: not _is_pattern(part), path.parts))
        matches = sorted(map(Path, glob.glob(str(path), recursive=True)))  # noqa: PTH207
    # An output folder inside an input folder holds no inputs.
    avoided = out if root.resolve() in out.parents else None
    paths = []
    for file in dict.fromkeys(file for match in matches for file in _files(match, warnings)):
        if avoided and avoided in file.parent.resolve().joinpath(file.name).parents:
            continue
        if file.suffix.lower() in _WORKBOOKS:
            paths.append(file)
        elif file.suffix.lower() in _OTHER_SPREADSHEETS:
            warnings.append(f"{file} is skipped. To solve it, save it as .xlsx.")
    if not paths:
        warnings.append(f"No .xlsx or .xlsm file was found for {argument}.")
    # A pattern may climb out of its own folder with "..".
    return Path(os.path.commonpath([_absolute(root), *(_absolute(p).parent for p in paths)])), paths


def _is_pattern(text: str) -> bool:
    return glob.escape(text) != text


def _files(path: Path, warnings: list[str]) -> Iterator[Path]:
    """Yields the files under a path in sorted order, without hidden files and folders."""

    def unreadable(error: OSError) -> None:
        warnings.append(
            f"{error.filename} is skipped, because it cannot be read ({error.strerror})."
        )

    if not path.is_dir():
        yield path
        return
    for folder, folders, files in os.walk(path, onerror=unreadable):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        yield from (Path(folder, name) for name in sorted(files) if not name.startswith("."))


def _is_result(path: Path, root: Path, out: Path) -> bool:
    """Tells whether to skip a file as an earlier result.

    The results of another batch are inputs only if the user names their folder.
    """
    folder = output_folder_of(path)
    return folder is not None and (folder == out or root.resolve() in folder.parents)


def _absolute(path: Path) -> Path:
    """Makes a path absolute without following links, to keep the structure that the user sees."""
    return Path(os.path.abspath(path))  # noqa: PTH100


def _places(roots: set[Path]) -> dict[Path, Path]:
    """Returns each root's path under the output folder, relative to the roots' common folder."""
    try:
        top = Path(os.path.commonpath(list(roots)))
    except ValueError:  # they are on different drives
        return _by_own_names(roots)
    # From higher up, the names would spell out a path of this machine, with its user's name.
    home = Path(os.path.expanduser("~"))  # noqa: PTH111
    if top not in roots and (top == top.parent or top in home.parents):
        return _by_own_names(roots)
    return {root: root.relative_to(top) for root in roots}


def _by_own_names(roots: set[Path]) -> dict[Path, Path]:
    places: dict[Path, Path] = {}
    for root in sorted(roots):
        taken = {str(place).casefold() for place in places.values()}
        names = (f"{root.name or 'drive'}{f' ({n})' * (n > 1)}" for n in count(1))
        places[root] = Path(next(name for name in names if name.casefold() not in taken))
    return places
