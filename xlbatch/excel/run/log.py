"""The log of work on open workbooks. A failure's traceback goes here, and never to the user."""

import faulthandler
import logging
import platform
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from xlbatch.errors import InputError, XlbatchError
from xlbatch.excel.system import desktop
from xlbatch.excel.system.connection import failure_reason, log
from xlbatch.installed import library_error
from xlbatch.version import VERSION

_LARGEST_LOG = 1_000_000  # bytes


def log_path() -> Path:
    """Returns the path of the log file."""
    return desktop.state_folder().resolve() / "add-in.log"


@contextmanager
def logged(task: str) -> Iterator[None]:
    """Logs a task, and turns any failure in it into an error that can be shown to the user."""
    with _log_open():
        log.info("%s: xlbatch %s, Python %s", task, VERSION, platform.python_version())
        try:
            yield
        except InputError as error:
            log.info("Faults in the inputs: %d", len(error.faults))
            raise
        except XlbatchError as error:
            log.warning("%s", error, exc_info=error.__cause__)
            raise
        except Exception as error:
            log.exception("Failed")
            raise library_error(error) or XlbatchError(
                f"xlbatch could not finish. {failure_reason(error)}\n\n"
                f"Running `xlbatch doctor` may show why. The log is {log_path()}"
            ) from error
        log.info("Done")


@contextmanager
def _log_open() -> Iterator[None]:
    path = log_path()
    with suppress(OSError):
        if path.stat().st_size > _LARGEST_LOG:
            path.replace(path.with_suffix(".old.log"))
    with path.open("a", encoding="utf-8", errors="replace", buffering=1) as file:
        handler = logging.StreamHandler(file)
        handler.setFormatter(logging.Formatter("%(asctime)s [%(process)d] %(message)s"))
        log.addHandler(handler)
        log.setLevel(logging.INFO)
        # pythonw has no streams, and a library that prints would fail.
        streams = sys.stdout, sys.stderr
        sys.stdout, sys.stderr = (stream or file for stream in streams)
        if traces_crashes := not faulthandler.is_enabled():
            faulthandler.enable(file)  # a solver's crash leaves a trace too
        try:
            yield
        finally:
            if traces_crashes:
                faulthandler.disable()
            sys.stdout, sys.stderr = streams
            log.removeHandler(handler)
