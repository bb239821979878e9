"""An install that fails leaves the earlier version whole, and none touches the user's files."""

from pathlib import Path

import pytest

from installer.xlbatch_setup import program_folder
from installer.xlbatch_setup.program_folder import BESIDE, copy_program, delete_program
from xlbatch.errors import XlbatchError
from xlbatch.installed import ZIP_FILE_LIST


def unpacked(folder, version):
    """A zip in small, with one file whose name tells the version."""
    (folder / "program/Lib").mkdir(parents=True)
    (folder / f"program/Lib/{version}.py").write_text("pass")
    (folder / "program" / ZIP_FILE_LIST).write_text(f"4 Lib/{version}.py\n")
    for name in BESIDE:
        (folder / name).write_text(version)
    return folder


def tree(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


@pytest.fixture
def home(tmp_path):
    copy_program(unpacked(tmp_path / "old", "old"), tmp_path / "home")
    return tmp_path / "home"


@pytest.fixture
def new(tmp_path):
    return unpacked(tmp_path / "new", "new")


def test_an_upgrade_leaves_nothing_of_the_earlier_version(home, new):
    copy_program(new, home)
    assert tree(home) == tree(new)


@pytest.mark.parametrize("content", [None, "pa"])
def test_an_incomplete_zip_is_refused(home, new, content):
    before, file = tree(home), new / "program/Lib/new.py"
    file.write_text(content) if content else file.unlink()
    with pytest.raises(XlbatchError, match=r"new\.py is missing or incomplete"):
        copy_program(new, home)
    assert tree(home) == before


@pytest.mark.parametrize("step", ["copy", "rename"])
def test_a_failure_leaves_the_earlier_version(home, new, step, monkeypatch):
    before, rename = tree(home), program_folder._rename

    def fail(source, target):
        if step == "copy" or source.name.endswith("new"):
            raise OSError("No space left on device")
        rename(source, target)

    place = (Path, "write_bytes") if step == "copy" else (program_folder, "_rename")
    monkeypatch.setattr(*place, fail)
    with pytest.raises(OSError, match="No space"):
        copy_program(new, home)
    assert tree(home) == before


def test_an_upgrade_that_was_killed_can_be_repeated(home, new):
    (home / "program").rename(home / "program.xlbatch-old")
    (home / "program.xlbatch-new").mkdir()
    copy_program(new, home)
    assert tree(home) == tree(new)


def test_a_folder_of_another_program_is_left_alone(tmp_path, new):
    other = tmp_path / "other"
    (other / "program").mkdir(parents=True)
    (other / "program/work.txt").write_text("mine")
    before = tree(other)
    with pytest.raises(XlbatchError, match="holds other files"):
        copy_program(new, other)
    delete_program(other)
    assert tree(other) == before


def test_the_users_files_outlive_an_upgrade_and_the_removal(home, new):
    (home / "plant.xlsx").write_text("mine")
    copy_program(new, home)
    assert delete_program(home)
    assert list(home.iterdir()) == [home / "plant.xlsx"]
