"""The Start menu's shortcuts, which do what the ribbon's buttons do.

Windows starts them, and not Excel. So they work where Office may not start other programs.
"""

import os
from contextlib import suppress
from pathlib import Path

import pythoncom
from win32com.shell import shell, shellcon

# Each shortcut's name, with the ribbon's action and a description.
_BUTTONS = {
    "New plant": ("new", "Start a workbook for a new plant"),
    "Check inputs": ("check", "Check the workbook that is active in Excel"),
    "Solve": ("solve", "Solve the workbook that is active in Excel"),
    "Scenarios": ("scenarios", "Solve the scenarios of the workbook that is active in Excel"),
    "Study": ("study", "Run the study on the workbook that is active in Excel"),
    "Sensitivity": ("sensitivity", "Run the sweeps on the workbook that is active in Excel"),
    "Stop": ("stop", "End the run, and keep the best plan so far"),
    "Help": ("help", "Read about the buttons and the input columns"),
}


def add_shortcuts(folder: Path) -> None:
    """Writes the shortcuts for the installation in `folder`, in place of any earlier ones."""
    remove_shortcuts()
    _menu().mkdir(parents=True, exist_ok=True)
    program = folder / "program"
    for name, (action, description) in _BUTTONS.items():
        _write(name, program / "pythonw.exe", f"-m xlbatch ribbon {action}", description)
    # With /k, the window stays open so that the report can be read and copied.
    doctor = f'/k ""{program / "bin" / "xlbatch.exe"}" doctor --excel"'
    _write("Doctor", Path(os.environ["COMSPEC"]), doctor, "Check the installation and Excel")


def remove_shortcuts() -> None:
    """Deletes our shortcuts, and their folder unless the user has put something there."""
    for path in _menu().glob("xlbatch *.lnk"):
        path.unlink()
    with suppress(OSError):
        _menu().rmdir()


def _menu() -> Path:
    programs = shellcon.CSIDL_PROGRAMS | 0x8000  # the flag creates the folder if it is missing
    return Path(shell.SHGetFolderPath(0, programs, None, 0), "xlbatch")


def _write(name: str, program: Path, arguments: str, description: str) -> None:
    link = pythoncom.CoCreateInstance(
        shell.CLSID_ShellLink, None, pythoncom.CLSCTX_INPROC_SERVER, shell.IID_IShellLink
    )
    link.SetPath(str(program))
    link.SetArguments(arguments)
    link.SetDescription(description)
    link.SetWorkingDirectory(str(Path.home()))
    link.QueryInterface(pythoncom.IID_IPersistFile).Save(str(_menu() / f"xlbatch {name}.lnk"), 0)
