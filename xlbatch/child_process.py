"""Starts a module of xlbatch in a Python process of its own.

Batch workers, SCIP on a large model and the formula calculator all start here. Each has its own
way of talking over the pipes.
"""

import os
import subprocess
import sys
from collections.abc import Mapping
from typing import IO


def start_python(
    module: str, *, show_errors: bool = False, defaults: Mapping[str, str] | None = None
) -> "subprocess.Popen[bytes]":
    """Runs `python -m module`, with pipes to its standard input and output.

    The child finds the same packages as this process, and none from the working folder. It opens
    no window. Ctrl-C in the terminal does not reach it, so the parent decides what to stop.
    `defaults` are environment variables that the child gets unless the user has set them.
    """
    windows_flags = 0
    if sys.platform == "win32":
        windows_flags = subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP
    search_path = os.pathsep.join(filter(None, sys.path))
    return subprocess.Popen(
        [sys.executable, "-P", "-m", module],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=None if show_errors else subprocess.DEVNULL,
        env={**(defaults or {}), **os.environ, "PYTHONPATH": search_path},
        start_new_session=True,
        creationflags=windows_flags,
    )


def private_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """In the child, returns the pipes from and to the parent, and hides them from other code.

    What a solver prints must not get among the replies. And on Windows, loading a library hangs
    while another thread reads standard input.
    """
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    return requests, replies
