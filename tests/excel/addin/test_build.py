"""The .xlam, as other programs read it."""

import io
import os
import re
import shutil
import subprocess
import sys
import tomllib
import zipfile
from xml.etree import ElementTree

import pytest
from pyvbaanalysis import analyze_workbook

from tests.support.cases import ROOT
from tests.support.validator import validation_errors
from xlbatch.cli.main import build_parser, main
from xlbatch.excel.addin import xlam
from xlbatch.jobs.new import example_names

pytestmark = pytest.mark.filterwarnings("ignore:::oletools")

PYTHON = 'C:\\Users\\Jürgen "J" 油🙂\\pythonw.exe'
RIBBON_PART = "customUI/customUI14.xml"


@pytest.fixture(scope="module")
def built():
    return {"Windows": xlam.build(PYTHON, False), "Mac": xlam.build(PYTHON, True)}


def macros(data):
    from oletools.olevba import VBA_Parser

    parser = VBA_Parser("xlbatch.xlam", data=data)
    return {name: code.replace("\r\n", "\n") for _, _, name, code in parser.extract_macros()}


def parts(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def controls(data):
    return list(ElementTree.fromstring(parts(data)[RIBBON_PART]).iterfind(".//{*}group//*"))


def test_an_installed_package_builds_the_same_bytes(built, tmp_path):
    """Another process, folder, time zone and hash seed, with vba/ where the wheel has it."""
    wheel = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["hatch"]["build"]
    shutil.copytree(ROOT / "xlbatch", tmp_path / "xlbatch")
    for source, target in wheel["targets"]["wheel"]["force-include"].items():
        shutil.copytree(ROOT / source, tmp_path / target)
    command = [sys.executable, "-m", "xlbatch", "addin", "build", "out.xlam"]
    environment = os.environ | {"TZ": "Asia/Tokyo", "PYTHONHASHSEED": "7"}
    arguments = ["--python", PYTHON, "--for", "windows"]
    subprocess.run(command + arguments, cwd=tmp_path, env=environment, check=True)
    assert (tmp_path / "out.xlam").read_bytes() == built["Windows"]


@pytest.mark.parametrize("system", ["Windows", "Mac"])
def test_olevba_reads_back_the_source(built, system):
    found = macros(built[system])
    assert found["Ribbon.bas"] == (ROOT / "vba" / "Ribbon.bas").read_text()
    assert found["Platform.bas"] == (ROOT / "vba" / f"{system}.bas").read_text()
    assert {name for name in found if name.endswith(".bas")} == {
        "Ribbon.bas",
        "Platform.bas",
        "Installation.bas",
    }


def test_pythons_path_is_spelt_in_ascii(built):
    code = macros(built["Windows"])["Installation.bas"]
    assert code.isascii()
    pieces = re.findall(r'& "([^"]*)"|ChrW\((\d+)\)', code)
    units = "".join(plain or chr(int(number)) for plain, number in pieces)
    assert units.encode("utf-16", "surrogatepass").decode("utf-16") == PYTHON


@pytest.mark.parametrize(("system", "unknown"), [("Windows", []), ("Mac", ["AppleScriptTask"])])
def test_the_vba_passes_the_linter(built, tmp_path, system, unknown):
    """The linter knows only Windows' VBA, which lacks this one function."""
    (tmp_path / "xlbatch.xlam").write_bytes(built[system])
    modules = analyze_workbook(tmp_path / "xlbatch.xlam")
    messages = [finding.message for findings in modules.values() for finding in findings]
    assert [message.partition(".")[0] for message in messages] == [
        f"Variable not defined: '{name}'" for name in unknown
    ]


def test_the_validator_passes_the_ribbon_and_would_not_pass_a_bad_one(built, tmp_path):
    (tmp_path / "good.xlam").write_bytes(built["Windows"])
    assert validation_errors(tmp_path / "good.xlam") == set()
    with zipfile.ZipFile(tmp_path / "bad.xlam", "w") as archive:
        for name, data in parts(built["Windows"]).items():
            archive.writestr(name, data.replace(b'size="large"', b'size="huge"'))
    assert validation_errors(tmp_path / "bad.xlam")


def test_every_action_has_its_macro_and_every_macro_its_command(built):
    code = macros(built["Windows"])["Ribbon.bas"]
    actions = {control.get("onAction") for control in controls(built["Windows"])} - {None}
    launched = dict(re.findall(r'Public Sub (\w+)\(control As Object\)\n\s+Launch\w* "(\w+)', code))
    assert set(launched) == actions
    assert len(set(launched.values())) == 9
    for command in launched.values():
        assert build_parser().parse_args(["ribbon", command]).action == command


def test_the_tab_has_its_buttons_with_icons_and_tips(built):
    found = controls(built["Windows"])
    large = [control for control in found if control.get("size") == "large"]
    keytips = {control.get("keytip") for control in large}
    large = [control[0] if control.tag.endswith("splitButton") else control for control in large]
    assert [control.get("label") for control in large] == [
        *("New plant", "Open example", "Check inputs"),
        *("Solve", "Scenarios", "Study", "Sensitivity", "Stop", "Help"),
    ]
    assert all(control.get("imageMso") and control.get("supertip") for control in large)
    assert len(keytips) == len(large)
    assert len({control.get("id") for control in found}) == len(found)
    assert [control.get("tag") for control in found if control.get("tag")] == example_names()


def test_the_add_in_names_no_author_or_folder_of_its_template(built):
    found = parts(built["Windows"])
    core = ElementTree.fromstring(found["docProps/core.xml"])
    assert core.findtext("{*}creator") == "xlbatch"
    assert core.find("{*}lastModifiedBy") is None
    assert b"absPath" not in found["xl/workbook.xml"]


def test_a_build_for_macos_comes_with_its_script(tmp_path):
    assert main(["addin", "build", str(tmp_path / "a.xlam"), "--for", "macos"]) == 0
    script = (tmp_path / "xlbatch.applescript").read_text()
    code = macros((tmp_path / "a.xlam").read_bytes())["Platform.bas"]
    (handler,) = re.findall(r'AppleScriptTask\("xlbatch.applescript", "(\w+)"', code)
    assert f"on {handler}(" in script


def test_a_build_never_replaces_a_workbook(tmp_path, capsys):
    (tmp_path / "plant.xlsx").write_text("mine")
    assert main(["addin", "build", str(tmp_path / "plant.xlsx")]) == 2
    assert "must end in .xlam" in capsys.readouterr().err
    assert (tmp_path / "plant.xlsx").read_text() == "mine"
