"""What the ribbon's buttons do. Nobody sees this process's output, so it talks in message boxes."""

from contextlib import suppress
from functools import partial
from importlib import import_module
from pathlib import Path

from xlbatch.control import Watcher
from xlbatch.errors import InputError, XlbatchError
from xlbatch.excel.run.log import log_path, logged
from xlbatch.excel.run.run_lock import AlreadyRunning, hold_run_lock, request_stop
from xlbatch.excel.system import desktop, settings

_JOBS = ("solve", "scenarios", "study", "sensitivity")
_MOST_FAULTS_SHOWN = 8


def click(action: str, name: str | None = None, window: int = 0, layout: str | None = None) -> bool:
    """Does a button's action, and returns whether all went well.

    `name` is the workbook's, or the example's. Messages are shown after the run lock is freed, so
    that an unread message does not block the next click.
    """
    try:
        with logged(f"{action} {name!r}"):
            notes = _act(action, name, window, layout)
    except XlbatchError as error:
        if message := _message(error):
            desktop.show_message(message, warning=True)
        with suppress(Exception):  # Excel may answer now that the user has been told
            _restore_settings()
        return False
    if notes:
        desktop.show_message(notes)
    return True


def ping_file(token: str) -> Path:
    """Returns the file that the action "ping" makes, to show that the add-in started Python."""
    return desktop.state_folder() / f"ping-{token.encode().hex()}"


def _act(action: str, name: str | None, window: int, layout: str | None) -> str:
    """Returns what to tell the user, if anything."""
    if action == "stop":
        try:
            _restore_settings()
        except AlreadyRunning:
            request_stop()
    elif action == "ping":
        ping_file(name or "").touch()
    elif action == "help":
        from xlbatch.excel.addin.help import help_page

        page = desktop.state_folder().resolve() / "help.html"
        page.write_text(help_page(log_path()), encoding="utf-8")
        desktop.open_file(page)
    elif action in ("new", "example"):
        from xlbatch.jobs.new import example_bytes

        desktop.open_file(desktop.save_document(name or "New plant", example_bytes(name, layout)))
    else:
        return _work_on(name, window, action)
    return ""


def _work_on(name: str | None, window: int, action: str) -> str:
    # The lock comes before the slow imports, so that clicks take effect in their order.
    with hold_run_lock() as stop_clicked:
        from xlbatch.excel.run.live import open_workbook
        from xlbatch.jobs.outcome import Overrides

        with open_workbook(name, window) as workbook:
            if action in _JOBS:
                job = getattr(import_module(f"xlbatch.jobs.{action}"), f"{action}_job")
                if action == "sensitivity":
                    from xlbatch.batch.scenarios import solve_here_if_quick

                    job = partial(job, solve_all=solve_here_if_quick)
                workbook.run(job, Overrides(), Watcher(wants_stop=stop_clicked))
            else:
                workbook.check()
    return "\n\n".join(workbook.notes)


def _restore_settings() -> None:
    with hold_run_lock():
        settings.restore_all()


def _message(error: XlbatchError) -> str:
    if not isinstance(error, InputError):
        return str(error)
    from xlbatch.excel.run.live import FaultsOnSheet

    if isinstance(error, FaultsOnSheet):
        return ""
    lines = [str(fault) for fault in error.faults[:_MOST_FAULTS_SHOWN]]
    more = len(error.faults) - len(lines)
    return "\n\n".join(lines + [f"…and {more} more."] * (more > 0))
