"""The user's PATH, and the entry under Settings, Apps. Neither needs an administrator."""

import ctypes
import os
import sys
import winreg
from contextlib import suppress
from pathlib import Path

from xlbatch.version import VERSION

assert sys.platform == "win32"  # so mypy checks this file only with --platform win32

_APP = r"Software\Microsoft\Windows\CurrentVersion\Uninstall\xlbatch"
_ALL_WINDOWS, _SETTING_CHANGED, _SKIP_IF_HUNG = 0xFFFF, 0x1A, 0x2


def installed_folder() -> Path | None:
    """Returns the folder that xlbatch was last installed into, or None."""
    with suppress(FileNotFoundError), winreg.OpenKey(winreg.HKEY_CURRENT_USER, _APP) as key:
        return Path(winreg.QueryValueEx(key, "InstallLocation")[0])
    return None


def register(folder: Path) -> None:
    """Lists xlbatch among the installed apps, and puts its command on the user's PATH."""
    texts = {
        "DisplayName": "xlbatch",
        "DisplayVersion": VERSION,
        "InstallLocation": str(folder),
        # Command Prompt drops the outer pair of quotes.
        "UninstallString": f'"{os.environ["COMSPEC"]}" /c ""{folder / "Uninstall.cmd"}""',
    }
    with winreg.CreateKey(winreg.HKEY_CURRENT_USER, _APP) as key:
        for name, text in texts.items():
            winreg.SetValueEx(key, name, 0, winreg.REG_SZ, text)
        for name in ("NoModify", "NoRepair"):
            winreg.SetValueEx(key, name, 0, winreg.REG_DWORD, 1)
    _edit_path(folder, add=True)


def unregister(folder: Path) -> None:
    """Undoes `register`."""
    _edit_path(folder, add=False)
    with suppress(FileNotFoundError):
        winreg.DeleteKey(winreg.HKEY_CURRENT_USER, _APP)


def _edit_path(folder: Path, add: bool) -> None:
    """Adds or removes our entry. The others keep their text, with any %VARIABLE% unexpanded.

    Ours goes first, so that it wins over an older xlbatch from pip. Its folder holds nothing else.
    """
    ours = str(folder / "program" / "bin")
    with winreg.CreateKey(winreg.HKEY_CURRENT_USER, "Environment") as key:
        try:
            text, kind = winreg.QueryValueEx(key, "Path")
        except FileNotFoundError:
            text, kind = "", winreg.REG_EXPAND_SZ
        others = [entry for entry in text.split(";") if _spelling(entry) != _spelling(ours)]
        edited = ";".join([ours] * add + (others if text else []))
        if edited == text:
            return
        if edited:
            winreg.SetValueEx(key, "Path", 0, kind, edited)
        else:
            winreg.DeleteValue(key, "Path")
    # File Explorer then passes the new PATH to the terminals that it starts.
    send = ctypes.windll.user32.SendMessageTimeoutW
    send(_ALL_WINDOWS, _SETTING_CHANGED, None, "Environment", _SKIP_IF_HUNG, 2000, None)


def _spelling(entry: str) -> str:
    """Returns one spelling for all ways to write a folder."""
    return os.path.normcase(os.path.normpath(winreg.ExpandEnvironmentStrings(entry.strip('"'))))
