"""The user's desktop, for a Python that has no terminal: folders, messages, opening files."""

import ctypes
import os
import subprocess
import sys
from itertools import count
from pathlib import Path

_WARNING, _INFORMATION, _IN_FRONT = 0x30, 0x40, 0x50000  # Windows' message box styles
_ALERT = """on run argv
    activate
    display alert "xlbatch" message (item 1 of argv) as {kind}
end run"""


def state_folder() -> Path:
    """Returns the folder for the lock, the log and other files that only xlbatch reads."""
    import platformdirs  # late, so that `show_message` works even in a broken installation

    return platformdirs.user_state_path("xlbatch", appauthor=False, ensure_exists=True)


def save_document(name: str, data: bytes) -> Path:
    """Saves a new workbook in Documents/xlbatch under a free name, and returns its path."""
    import platformdirs

    folder = platformdirs.user_documents_path() / "xlbatch"
    folder.mkdir(parents=True, exist_ok=True)
    paths = (folder / (f"{name} {n}.xlsx" if n > 1 else f"{name}.xlsx") for n in count(1))
    path = next(path for path in paths if not os.path.lexists(path))
    with path.open("xb") as file:
        file.write(data)
    return path


def open_file(path: Path) -> None:
    """Opens a file as a double click would. On macOS, that lets Excel's sandbox read it."""
    if sys.platform == "win32":
        os.startfile(path)
    elif sys.platform == "darwin":
        program = ["-b", "com.microsoft.Excel"] if path.suffix == ".xlsx" else []
        subprocess.run(["/usr/bin/open", *program, path], check=True)
    else:
        subprocess.run(["xdg-open", path], check=True)


def show_message(message: str, warning: bool = False) -> None:
    """Shows a message box, and waits for OK. It appears even while Excel does not answer."""
    if sys.platform == "win32":
        style = (_WARNING if warning else _INFORMATION) | _IN_FRONT
        ctypes.windll.user32.MessageBoxW(None, message, "xlbatch", style)
    elif sys.platform == "darwin":
        script = _ALERT.format(kind="warning" if warning else "informational")
        subprocess.run(["/usr/bin/osascript", "-e", script, "--", message], check=False)
    else:
        print(message, file=sys.stderr, flush=True)
