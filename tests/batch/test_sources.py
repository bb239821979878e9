"""Which workbooks a command line means, and where their results go."""

from pathlib import Path

import pytest

from xlbatch.batch.outputs import OutputFolder
from xlbatch.batch.sources import find_sources
from xlbatch.errors import InputError

FILES = [
    *("in/a.xlsx", "in/B.XLSM", "in/~$a.xlsx", "in/._a.xlsx", "in/notes.txt", "in/old.xls"),
    *("in/north/a.xlsx", "in/south/a.xlsx", "in/.hidden/a.xlsx", "other/[1].xlsx"),
]
ALL_OF_IN = ["B.XLSM", "a.xlsx", "north/a.xlsx", "south/a.xlsx"]


@pytest.fixture(autouse=True)
def tree(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for path in map(Path, FILES):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()


def names(*arguments, out="out"):
    return sorted(source.name for source in find_sources(arguments, Path(out)).workbooks)


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["in"], ALL_OF_IN),
        (["in/*"], ALL_OF_IN),
        (["in", "in/north", "in/north/../a.xlsx"], ALL_OF_IN),
        (["in/**/*.xlsx"], ALL_OF_IN[1:]),
        (["in/*/a.xlsx"], ALL_OF_IN[2:]),
        (["in/north/a.xlsx", "in/south/a.xlsx"], ALL_OF_IN[2:]),
        (["in/n*/../../other/*.xlsx"], ["other/[1].xlsx"]),
        (["in/a.xlsx", "in/~$a.xlsx"], ["a.xlsx"]),
        (["other/[1].xlsx"], ["[1].xlsx"]),
        (["in/north", "other"], ["in/north/a.xlsx", "other/[1].xlsx"]),
        (["in/north", "typo.xlsx"], ["a.xlsx", "typo.xlsx (missing)"]),
    ],
)
def test_files_folders_and_patterns(arguments, expected):
    assert names(*arguments) == expected


def test_what_is_left_out_is_told():
    warnings = find_sources(["in", "*.xlsm"], Path("out")).warnings
    assert [("old.xls" in text, "*.xlsm" in text) for text in warnings] == [(1, 0), (0, 1)]


@pytest.mark.parametrize("argument", ["typo.xlsx", "in/*.xlsb", "in/~$a.xlsx"])
def test_nothing_to_solve_is_bad_input(argument):
    with pytest.raises(InputError, match="no workbook to solve"):
        names(argument)


def test_results_inside_the_input_folder_are_no_inputs():
    OutputFolder(Path("in/results"), []).write("a.xlsx", b"solved")
    assert names("in", out="in/results") == ALL_OF_IN
    assert names("in", out="elsewhere") == ALL_OF_IN
    assert names("in/a.xlsx", "in/results/a.xlsx", out="in/results") == ["a.xlsx"]
    assert names("in/results", out="elsewhere") == ["a.xlsx"]


@pytest.mark.parametrize(
    ("arguments", "out"),
    [
        (["in"], "in"),
        (["in/a.xlsx"], "in/north/.."),
        (["in/a.xlsx", "in/north/a.xlsx"], "in/north"),
    ],
)
def test_an_input_is_never_a_target(arguments, out):
    with pytest.raises(InputError, match="would replace the input"):
        names(*arguments, out=out)


def test_names_never_spell_out_the_home_folder(tmp_path, monkeypatch):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path / "in"))
    assert names("~/north", "other") == ["north/a.xlsx", "other/[1].xlsx"]
