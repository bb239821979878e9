"""How this copy of xlbatch was installed, and so how the user can repair it."""

import re
import sys
import traceback
from pathlib import Path
from typing import Literal

from xlbatch.errors import XlbatchError

ZIP_FILE_LIST = "xlbatch-files.txt"  # only the Python from the Windows zip has this file


class LibraryError(XlbatchError, ImportError):
    """A library that xlbatch needs is missing, or cannot be loaded."""


def kind() -> Literal["zip", "uv", "pip"]:
    """Tells whether this copy came from the Windows zip, from `uv tool install` or from pip."""
    if Path(sys.prefix, ZIP_FILE_LIST).exists():
        return "zip"
    return "uv" if Path(sys.prefix, "uv-receipt.toml").exists() else "pip"


def reinstall_advice(*packages: str) -> str:
    """Returns a sentence that says how to install these packages again, or all if none is given."""
    if kind() == "zip":
        return "Close Excel, unpack the xlbatch zip file again, and double-click Install."
    if kind() == "uv":
        return "Run: uv tool upgrade --reinstall xlbatch"
    if not packages:
        return "Install xlbatch again, in a new virtual environment."
    # The newest release of a package may not be one that xlbatch allows.
    wanted = " ".join(f'"{_requirements().get(name.lower(), name)}"' for name in packages)
    return f'Run: "{sys.executable}" -m pip install --force-reinstall {wanted}'


def library_error(error: BaseException) -> LibraryError | None:
    """Explains `error` if it arose while one of our libraries was imported. Otherwise None.

    A damaged library can raise any exception, so the traceback decides, and not the type.
    """
    modules = [
        frame.f_globals.get("__name__", "")
        for frame, _ in traceback.walk_tb(error.__traceback__)
        if frame.f_code.co_name == "<module>"
    ]
    if isinstance(error, ImportError):
        modules.append(error.name or "")
        # A compiled module that fails to load has only its short name, but has its file's path.
        modules += re.findall(r"(?:site|dist)-packages[\\/](\w+)", error.path or "")
    required = _requirements()
    packages = (module.partition(".")[0] for module in modules)
    if (package := next((name for name in packages if name in required), None)) is None:
        return None
    is_absent = isinstance(error, ModuleNotFoundError) and error.name == package
    state = "is not installed" if is_absent else f"cannot be loaded ({error})"
    if package != "ortools":
        return LibraryError(f"The library {package} {state}. {reinstall_advice(package)}")
    message = f"OR-Tools, the library with xlbatch's solvers, {state}."
    if sys.platform == "win32" and kind() != "zip" and not is_absent:
        message += " Check first that the current Microsoft Visual C++ Redistributable is there."
    return LibraryError(f"{message} {reinstall_advice(package)}")


def _requirements() -> dict[str, str]:
    """Returns each requirement of xlbatch with its version limits, under its lower-case name."""
    from importlib import metadata

    try:
        declared = metadata.requires("xlbatch") or []
    except metadata.PackageNotFoundError:  # run from a checkout that was never installed
        declared = ["ortools"]
    lines = (line.partition(";")[0].strip() for line in declared)
    by_name = {re.split(r"[^\w-]", line)[0].lower(): line for line in lines}
    by_name.pop("xlbatch", None)  # one extra includes another
    return by_name
