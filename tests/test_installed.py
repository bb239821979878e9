"""A missing or damaged library is named, with the remedy for this kind of installation."""

import shutil
import subprocess
import sys

import pytest

from tests.support.cases import case_path
from tests.support.command import xlbatch
from xlbatch import installed

DAMAGE = {
    "absent": "raise ModuleNotFoundError(\"No module named 'ortools'\", name='ortools')",
    "bad DLL": "raise OSError('Could not find module ortools.dll')",
    "wrong protobuf": "raise RuntimeError('Detected incompatible Protobuf versions')",
}


def with_damaged_ortools(folder, damage):
    """Returns environment variables that put a failing OR-Tools before the real one."""
    (folder / "ortools.py").write_text(DAMAGE[damage])
    return {"PYTHONPATH": str(folder)}


@pytest.mark.parametrize(
    ("command", "damage", "said"),
    [
        ("solve", "absent", "is not installed."),
        ("solve", "bad DLL", "cannot be loaded (Could not find module ortools.dll)."),
        ("batch", "wrong protobuf", "cannot be loaded (Detected incompatible Protobuf"),
    ],
)
def test_a_command_names_or_tools(command, damage, said, tmp_path):
    book = shutil.copy(case_path("plan"), tmp_path)
    environment = with_damaged_ortools(tmp_path, damage)
    ran = xlbatch(command, book, "-o", tmp_path / "out.xlsx", **environment)
    shown = ran.stdout + ran.stderr
    assert ran.returncode == 1
    assert f"OR-Tools, the library with xlbatch's solvers, {said}" in shown
    assert installed.reinstall_advice("ortools") in shown
    assert "unexpectedly" not in shown and "Traceback" not in shown


def test_the_api_names_or_tools_and_still_raises_an_import_error(tmp_path):
    with_damaged_ortools(tmp_path, "bad DLL")
    script = "import xlbatch\ntry: xlbatch.solve\nexcept ImportError as error: print(error)"
    shown = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
    assert shown.startswith("OR-Tools")


def test_a_compiled_module_is_known_by_its_folder(tmp_path):
    path = tmp_path / "numpy/site-packages/ortools/math_opt/core/python/solver.pyd"
    error = ImportError("DLL load failed while importing solver", name="solver", path=str(path))
    assert str(installed.library_error(error)).startswith("OR-Tools")


def test_a_defect_of_ours_is_not_blamed_on_a_library():
    with pytest.raises(ImportError) as caught:
        from xlbatch.version import NO_SUCH_NAME  # noqa: F401
    assert installed.library_error(caught.value) is None
    assert installed.library_error(ZeroDivisionError()) is None


@pytest.mark.parametrize(
    ("marker", "kind", "advice"),
    [
        (installed.ZIP_FILE_LIST, "zip", "double-click Install"),
        ("uv-receipt.toml", "uv", "uv tool upgrade --reinstall xlbatch"),
        ("pyvenv.cfg", "pip", '-m pip install --force-reinstall "ortools<'),
    ],
)
def test_the_remedy_suits_the_installation(marker, kind, advice, tmp_path, monkeypatch):
    (tmp_path / marker).touch()
    monkeypatch.setattr(sys, "prefix", str(tmp_path))
    assert installed.kind() == kind
    assert advice in installed.reinstall_advice("ortools")
