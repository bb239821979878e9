"""Whatever happens while saving, the planner's file is whole and the results are somewhere."""

import ctypes
import errno
import os
import stat
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.workbook.sample import parts, patched, plain, results, zipped
from xlbatch.errors import InputError, XlbatchError
from xlbatch.workbook.book import book_from_bytes, open_book

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX files and signals")
OFFICE = "http://schemas.microsoft.com/office/2006/relationships"
PACKAGE = "http://schemas.openxmlformats.org/package/2006/relationships"


@pytest.fixture
def path(tmp_path):
    (tmp_path / "plant.xlsx").write_bytes(plain())
    return tmp_path / "plant.xlsx"


def solve(path, out=None, meanwhile=lambda: None):
    book = open_book(path)
    data = book.with_results(results())
    meanwhile()
    return book.save(data, out)


def is_solved(path):
    return "Summary" in open_book(path).sheet_names


def with_part(data, source, relationship_type, part):
    link = f'<Relationship Id="extra" Type="{relationship_type}" Target="/{part}"/>'
    linked = patched(data, source, "</Relationships>", f"{link}</Relationships>")
    return zipped(parts(linked) | {part: "content"})


def test_results_go_into_the_workbook_and_leave_no_other_file(path):
    assert solve(path) == (path, [])
    assert is_solved(path)
    assert list(path.parent.iterdir()) == [path]


@posix_only
def test_permissions_and_symbolic_links_are_kept(path):
    path.chmod(0o640)
    link = path.with_name("link.xlsx")
    link.symlink_to(path)
    solve(link)
    assert link.is_symlink() and is_solved(path)
    assert stat.S_IMODE(path.stat().st_mode) == 0o640


@pytest.mark.parametrize(
    ("meanwhile", "reason"),
    [
        (lambda path: path.with_name("~$plant.xlsx").touch(), "open in Excel"),
        (lambda path: path.with_name(".~lock.plant.xlsx#").touch(), "open in LibreOffice"),
        (lambda path: path.chmod(0o444), "read-only"),
        (lambda path: path.write_bytes(path.read_bytes()[:-1] + b"!"), "changed"),
    ],
)
def test_results_go_beside_a_file_that_must_be_left_alone(path, meanwhile, reason):
    earlier = path.with_name("plant (results).xlsx")
    earlier.write_bytes(b"someone's work")
    book = open_book(path)
    meanwhile(path)
    before = path.read_bytes()
    saved = book.save(book.with_results(results()))
    assert saved.path == path.with_name("plant (results 2).xlsx") and is_solved(saved.path)
    assert reason in saved.notes[0] and str(saved.path) in saved.notes[0]
    assert (path.read_bytes(), earlier.read_bytes()) == (before, b"someone's work")
    assert saved.path.stat().st_mode & stat.S_IWUSR


def test_a_file_that_was_moved_away_is_not_made_again(path):
    saved = solve(path, meanwhile=path.unlink)
    assert is_solved(saved.path) and not path.exists()


def test_naming_the_workbook_itself_as_the_output_is_just_as_safe(path):
    saved = solve(path, path.parent / "." / path.name, lambda: path.write_bytes(b"newer"))
    assert path.read_bytes() == b"newer" and is_solved(saved.path)


@posix_only
@pytest.mark.parametrize("whole_folder", [False, True])
def test_results_are_safe_when_the_system_forbids_writing(path, monkeypatch, whole_folder):
    def replace(source, target, real=Path.replace):
        if target == path or (whole_folder and target.parent == path.parent):
            raise PermissionError(errno.EACCES, "Access is denied")
        return real(source, target)

    (path.parent / "temporary").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(path.parent / "temporary"))
    monkeypatch.setattr(Path, "replace", replace)
    saved = solve(path)
    assert is_solved(saved.path) and not is_solved(path)
    assert (saved.path.parent == path.parent) != whole_folder
    assert ("does not allow new files" in saved.notes[0]) == whole_folder
    assert not list(path.parent.glob("*.tmp"))


@posix_only
@pytest.mark.parametrize("handling", ["SIG_DFL", "SIG_IGN"], ids=["killed", "no room"])
def test_the_original_is_whole_when_writing_stops_halfway(path, handling):
    script = f"""
import resource, signal, sys
from xlbatch.workbook.book import open_book
book = open_book(sys.argv[1])
signal.signal(signal.SIGXFSZ, signal.{handling})
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))
book.save(bytes(9000))
"""
    before = path.read_bytes()
    run = subprocess.run([sys.executable, "-B", "-c", script, path], capture_output=True, text=True)
    assert path.read_bytes() == before
    drafts = [draft.stat().st_size for draft in path.parent.glob(".*.tmp")]
    if handling == "SIG_DFL":
        assert run.returncode < 0 and drafts == [2000]
    else:
        assert "Free some space" in run.stderr and not drafts


def on_windows(monkeypatch, error, refused_renames):
    """ReplaceFileW ends as Microsoft documents for this error, and then some renames fail."""

    def replace_file(replaced, replacement, backup, *_):
        if backup and error in (0, 1177):
            Path(replaced).rename(backup)
        elif not backup and error != 1175:
            Path(replaced).unlink()
        if not error:
            Path(replacement).rename(replaced)
        return not error

    def replace(source, target, real=Path.replace):
        if target.name == "plant.xlsx" and source.suffix in refused_renames:
            raise PermissionError(errno.EACCES, "Access is denied")
        return real(source, target)

    windows = SimpleNamespace(kernel32=SimpleNamespace(ReplaceFileW=replace_file))
    monkeypatch.setattr(ctypes, "windll", windows, raising=False)
    monkeypatch.setattr("xlbatch.workbook.saving.sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(Path, "replace", replace)


@pytest.mark.parametrize("error", [0, 1175, 1176, 1177])
def test_windows_replaces_the_file_and_leaves_no_backup(path, monkeypatch, error):
    on_windows(monkeypatch, error, refused_renames=[])
    assert solve(path) == (path, [])
    assert is_solved(path) and list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize("error", [1175, 1176, 1177])
def test_the_original_survives_when_windows_fails_to_replace_it(path, monkeypatch, error):
    before = path.read_bytes()
    on_windows(monkeypatch, error, refused_renames=[".tmp"])
    saved = solve(path)
    assert path.read_bytes() == before and is_solved(saved.path)
    assert set(path.parent.iterdir()) == {path, saved.path}


def test_an_original_that_cannot_get_its_name_back_is_kept_and_named(path, monkeypatch):
    before = path.read_bytes()
    on_windows(monkeypatch, 1177, refused_renames=[".tmp", ".xlsx"])
    saved = solve(path)
    (backup,) = set(path.parent.iterdir()) - {saved.path}
    assert backup.read_bytes() == before and is_solved(saved.path)
    assert backup.name in saved.notes[0]


def test_a_full_disk_that_shows_only_on_flushing_is_reported(path, monkeypatch):
    def fsync(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fsync)
    with pytest.raises(XlbatchError, match=r"No space left.*no file was changed"):
        solve(path)
    assert not is_solved(path) and list(path.parent.iterdir()) == [path]


def test_an_output_may_be_in_a_new_folder_or_be_a_folder_or_exist(path):
    out = path.parent / "new" / "folder" / "plant.xlsx"
    assert solve(path, out).path == solve(path, out).path == solve(path, out.parent).path == out
    assert is_solved(out) and not is_solved(path)


def test_an_output_inside_a_file_is_refused_before_solving(path):
    with pytest.raises(InputError, match="is a file, not a folder"):
        open_book(path).check_output(path / "folder" / "out.xlsx")


def test_an_output_that_cannot_be_written_is_reported(path):
    with pytest.raises(XlbatchError, match="could not be written"):
        solve(path, path.with_stem("long" * 100))


@pytest.mark.parametrize("name", ["out.csv", "out.xls", "out"])
def test_an_output_that_is_no_workbook_is_refused(path, name):
    with pytest.raises(InputError, match=r"\.xlsx"):
        open_book(path).check_output(path.with_name(name))


def test_a_copy_suits_its_extension(path):
    links = "xl/_rels/workbook.xml.rels"
    path.write_bytes(with_part(plain(), links, f"{OFFICE}/vbaProject", "xl/vbaProject.bin"))
    with_macros = parts(solve(path, path.with_suffix(".xlsm")).path.read_bytes())
    assert b"macroEnabled.main" in with_macros["[Content_Types].xml"]
    assert "xl/vbaProject.bin" in with_macros

    saved = solve(path.with_suffix(".xlsm"), path.with_name("plain.xlsx"))
    without = parts(saved.path.read_bytes())
    assert b"macroEnabled" not in without["[Content_Types].xml"]
    assert "xl/vbaProject.bin" not in without and "macros" in saved.notes[0]


def test_a_signed_workbook_keeps_its_signature(path):
    origin = "_xmlsignatures/origin.sigs"
    signed = with_part(plain(), "_rels/.rels", f"{PACKAGE}/digital-signature/origin", origin)
    path.write_bytes(signed)
    saved = solve(path)
    assert path.read_bytes() == signed and "digitally signed" in saved.notes[-1]
    assert is_solved(saved.path) and origin not in parts(saved.path.read_bytes())


def test_a_workbook_with_a_password_to_modify_is_left_alone(path):
    sharing = '<fileSharing reservationPassword="CC3D"/><workbookPr'
    path.write_bytes(patched(plain(), "xl/workbook.xml", "<workbookPr", sharing))
    assert is_solved(solve(path).path) and not is_solved(path)


def test_a_protected_structure_stays_protected(path):
    lock = '<workbookProtection lockStructure="1"/>'
    path.write_bytes(patched(plain(), "xl/workbook.xml", "<bookViews", lock + "<bookViews"))
    assert "protected" in solve(path).notes[0]
    assert solve(path).notes == []
    assert lock.encode() in parts(path.read_bytes())["xl/workbook.xml"]


def test_a_book_from_bytes_needs_a_place_to_go():
    with pytest.raises(InputError, match="say where"):
        book_from_bytes(plain(), "plant.xlsx").save(b"")
