"""Ctrl-C in a Windows console, which a test must have to itself so that pytest is spared."""

import os
import signal
import subprocess
import sys
import time


def run_until_shown(text, *command):
    """Runs the command, and presses Ctrl-C once `text` is on the screen.

    Standard error is the screen. Standard output is captured, and the result's `stderr` is what
    the screen showed at the end.
    """
    return subprocess.run(
        [sys.executable, "-X", "utf8", __file__, text, *map(str, command)],
        creationflags=subprocess.CREATE_NO_WINDOW,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        timeout=300,
    )


def _type_ctrl_c(text, command):
    import msvcrt

    import win32api
    import win32console

    win32api.SetConsoleCtrlHandler(None, False)  # a test runner may have turned Ctrl-C off
    signal.signal(signal.SIGINT, lambda *_: None)
    console = os.open("CONOUT$", os.O_RDWR)
    screen = win32console.PyConsoleScreenBufferType(msvcrt.get_osfhandle(console))

    def shown():
        size = screen.GetConsoleScreenBufferInfo()["Size"]
        return screen.ReadConsoleOutputCharacter(size.X * 25, win32console.PyCOORDType(0, 0))

    process = subprocess.Popen(command, stdout=sys.stdout, stderr=console)
    while text not in shown() and process.poll() is None:
        time.sleep(0.1)
    win32console.GenerateConsoleCtrlEvent(win32console.CTRL_C_EVENT, 0)
    process.wait()
    print(shown(), file=sys.stderr)
    return process.returncode


if __name__ == "__main__":
    sys.exit(_type_ctrl_c(sys.argv[1], sys.argv[2:]))
