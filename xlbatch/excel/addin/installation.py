"""Puts the add-in where Excel loads it at start-up, and takes it away again."""

import os
import sys
from pathlib import Path

from xlbatch.errors import XlbatchError
from xlbatch.excel.addin import xlam
from xlbatch.workbook.saving import write_atomically

ADDIN, SCRIPT = "xlbatch.xlam", "xlbatch.applescript"
SCRIPT_FOLDER = "Library/Application Scripts/com.microsoft.Excel"
OFFICE_FOLDER = "Library/Group Containers/UBF8T346G9.Office"


def install_paths(platform: str = sys.platform) -> dict[str, Path]:
    """Returns the path at which Excel looks for each of our files, by the file's name."""
    home = Path.home()
    if platform == "win32":
        roaming = Path(os.environ.get("APPDATA") or home / "AppData" / "Roaming")
        return {ADDIN: roaming / "Microsoft" / "Excel" / "XLSTART" / ADDIN}
    if platform == "darwin":
        return {
            ADDIN: home / OFFICE_FOLDER / "User Content.localized/Startup.localized/Excel" / ADDIN,
            SCRIPT: home / SCRIPT_FOLDER / SCRIPT,
        }
    raise XlbatchError(
        "The add-in needs Excel on Windows or macOS. Here, use `xlbatch solve BOOK`, "
        "or make an add-in for another computer with `xlbatch addin build`."
    )


def files_to_install(platform: str = sys.platform) -> dict[Path, bytes]:
    """Returns the path and the content of each file that an installation for this Python has."""
    paths = install_paths(platform)
    contents = {
        ADDIN: xlam.build(xlam.this_python(), for_mac=platform == "darwin"),
        SCRIPT: xlam.source(SCRIPT).encode(),
    }
    return {path: contents[name] for name, path in paths.items()}


def install(platform: str = sys.platform) -> list[Path]:
    """Installs the add-in for this Python, and returns the files that it wrote."""
    installed = files_to_install(platform)
    for path, data in installed.items():
        try:
            write_atomically(path, data)
        except XlbatchError:
            raise _refused("write", path) from None
        # Windows gives the Microsoft Store's Python a private copy of AppData.
        if "LocalCache" in path.resolve().parts:
            path.unlink()
            raise XlbatchError(
                "Excel cannot see what the Microsoft Store's Python writes to its start-up folder. "
                f"Run `xlbatch addin build {ADDIN}`, and move that file to {path.parent} "
                "in File Explorer."
            )
    return list(installed)


def remove(platform: str = sys.platform) -> list[Path]:
    """Removes the add-in, and returns the files that it deleted."""
    present = [path for path in install_paths(platform).values() if path.exists()]
    for path in present:
        try:
            path.unlink()
        except OSError:
            raise _refused("remove", path) from None
    return present


def _refused(verb: str, path: Path) -> XlbatchError:
    return XlbatchError(
        f"Could not {verb} {path}. Quit Excel, and try again. "
        "On macOS, also let the terminal use data from other apps when it asks."
    )
