"""A planner's workbook file: reads its inputs, and saves it with our sheets added."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path

from xlbatch.cells import Grid
from xlbatch.errors import InputError
from xlbatch.inputs.schema.columns import is_input_sheet
from xlbatch.sheets import ownership
from xlbatch.sheets.layout import Sheet
from xlbatch.workbook import file_type, protection, saving
from xlbatch.workbook.formulas import stored_values
from xlbatch.workbook.ooxml import limits, unreadable
from xlbatch.workbook.ooxml.archive import Archive
from xlbatch.workbook.ooxml.package import ROOT, Package
from xlbatch.workbook.ooxml.workbook_part import WorkbookPart, find_workbook_part
from xlbatch.workbook.read.reading import Reader
from xlbatch.workbook.saving import Saved


class Book:
    """A workbook file as it was when it was read. No method changes `data`."""

    def __init__(
        self, data: bytes, name: str, path: Path | None = None, *, trust_stored: bool = False
    ) -> None:
        self._trust_stored = trust_stored
        self.data = data
        self.name = name
        self.path = path
        self.notes: list[str] = []  # for the user, about the sheets that were last put in
        with self._reporting_damage():
            self._archive = Archive(data, name)
            self.workbook_part = self._open(self._archive)
            ownership.check_format(self.workbook_part.names())
            self.editions = ownership.editions(self.workbook_part.names())
            self.sheet_names = [tab.name for tab in self.workbook_part.tabs()]

    @cached_property
    def grids(self) -> list[Grid]:
        """The cells of the input sheets, with a value or a reason for each formula."""
        return self._input_grids(is_input_sheet)

    def input_grid(self, name: str) -> Grid:
        """Reads one more sheet as an input sheet. A chart sheet gives an empty grid."""
        return next(iter(self._input_grids(lambda other: other == name)), Grid(name))

    def grid(self, name: str) -> Grid | None:
        """Returns any one worksheet with its stored values, or None if there is no such sheet."""
        with self._reporting_damage():
            reader = Reader(self.workbook_part)
            sheets = reader.worksheets(tab for tab in self.workbook_part.tabs() if tab.name == name)
            return reader.grid(sheets[0], {}) if sheets else None

    def with_results(self, sheets: Sequence[Sheet]) -> bytes:
        """Returns the file with these result sheets added, or replacing our earlier ones."""
        from xlbatch.workbook.write.insertion import add_results

        return self._changed(lambda workbook: add_results(workbook, sheets))

    def with_inputs(self, sheets: Sequence[Sheet]) -> bytes:
        """Returns the file with these sheets added as the planner's own.

        Raises InputError if the workbook already has a sheet with one of their names.
        """
        from xlbatch.workbook.write.insertion import add_inputs

        return self._changed(lambda workbook: add_inputs(workbook, sheets))

    def check_output(self, out: Path | None) -> None:
        """Refuses a path that `save` would refuse, before any time is spent on solving."""
        if out is not None and not self._is_own_file(out := self._destination(out)):
            saving.check_folder(out)
            with self._reporting_damage():
                file_type.check_extension(self.workbook_part, out)

    def save(self, data: bytes, out: Path | None = None) -> Saved:
        """Writes what `with_results` or `with_inputs` returned, to `out` or into the workbook.

        If the file must not be replaced, it is left alone and a new one is written beside it.
        """
        self.check_output(out)
        path, notes = self._destination(out), list(self.notes)
        original = objection = None
        with self._reporting_damage():
            if self._is_own_file(path):
                original, objection = (
                    self.data,
                    protection.reason_not_to_overwrite(self.workbook_part),
                )
            elif not file_type.matches_extension(self.workbook_part, path):
                workbook = self._open(Archive(data, self.name))
                notes += file_type.convert(workbook, path)
                data = workbook.package.to_bytes()
        saved = saving.save(path, data, original, objection)
        return Saved(saved.path, notes + saved.notes)

    def _input_grids(self, is_wanted: Callable[[str], bool]) -> list[Grid]:
        with self._reporting_damage():
            reader = Reader(self.workbook_part)
            sheets = reader.worksheets(
                tab for tab in self.workbook_part.tabs() if is_wanted(tab.name)
            )
            if self._trust_stored:
                return [reader.grid(sheet, {}) for sheet in sheets]
            calculated = stored_values.trusted_values(reader, sheets)
            return list(map(reader.grid, sheets, calculated))

    def _changed(self, change: Callable[[WorkbookPart], list[str]]) -> bytes:
        with self._reporting_damage():
            workbook = self._open(self._archive)
            self.notes = change(workbook)
            doubt = stored_values.file_doubt(self.workbook_part)
            stored_values.request_recalculation(workbook, doubt)
            if signatures := protection.signatures(workbook):
                workbook.package.remove_relationships(ROOT, signatures)
                self.notes.append(f"The saved file does not carry {self.name}'s digital signature.")
            added = len(workbook.tabs()) > len(self.sheet_names)
            if added and workbook.flag("workbookProtection", "lockStructure"):
                self.notes.append(
                    "Sheets were added, though the workbook's structure is protected."
                )
            return workbook.package.to_bytes()

    def _destination(self, out: Path | None) -> Path:
        if out is None:
            if self.path is None:
                raise InputError(f"{self.name} was not read from a file: say where to save it.")
            return self.path
        return Path(out, self.name) if os.path.isdir(out) else Path(out)  # noqa: PTH112

    def _is_own_file(self, path: Path) -> bool:
        if self.path is None:
            return False
        try:
            return path.samefile(self.path)
        except OSError:
            return path.absolute() == self.path

    def _open(self, archive: Archive) -> WorkbookPart:
        package = Package(archive)
        part = find_workbook_part(package)
        if part is None:
            raise unreadable.not_a_workbook(self.name, archive.entries)
        return WorkbookPart(package, part)

    @contextmanager
    def _reporting_damage(self) -> Iterator[None]:
        try:
            yield
        except unreadable.Damaged as damage:
            raise unreadable.damaged(self.name, damage) from None


def open_book(path: str | os.PathLike[str]) -> Book:
    """Reads a workbook file. Raises InputError, with the remedy, if that is not possible."""
    path = Path(path)
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder: name a workbook in it, or use `xlbatch batch`.")
        _check_size(path.stat().st_size)
        if not path.is_file():
            raise InputError(f"{path} is a device or a pipe: give the workbook's file.")
        data = path.read_bytes()
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(
            f"{path} does not exist: check the name, or start a workbook with `xlbatch new`."
        ) from None
    except OSError as error:
        raise InputError(
            f"{path} cannot be read ({error.strerror}): close any program that holds it, "
            "and check that you may open it."
        ) from None
    return Book(data, path.name, path.absolute())


def book_from_bytes(data: bytes, name: str, *, trust_stored: bool = False) -> Book:
    """Opens a workbook that is in memory. Messages call it `name`.

    `trust_stored` is for a copy that Excel has just calculated and saved: the stored values of
    its formulas are then used, whatever the file says about them.
    """
    _check_size(len(data))
    return Book(data, name, trust_stored=trust_stored)


def _check_size(size: int) -> None:
    if size > limits.FILE_BYTES:
        raise limits.TooLarge(f"the file is over {limits.FILE_BYTES // limits.MEGABYTE} MB")
