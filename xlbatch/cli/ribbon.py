"""The command that the add-in's buttons run.

An installed add-in may be older than xlbatch, so these arguments must keep working.
"""

import argparse

_ACTIONS = (
    "new",
    "example",
    "check",
    "solve",
    "scenarios",
    "study",
    "sensitivity",
    "stop",
    "help",
    "ping",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Adds the arguments that the add-in's macros pass."""
    parser.add_argument("action", choices=_ACTIONS)
    parser.add_argument("--name", type=_from_hex, help="of the workbook or example, as UTF-16 hex")
    parser.add_argument("--window", type=int, default=0, help="the handle of Excel's window")
    parser.add_argument("--layout", choices=("long", "wide"), help="of a new plant")


def run(args: argparse.Namespace) -> int:
    """Does a button's action, and returns the exit status."""
    from xlbatch.excel.system import desktop
    from xlbatch.installed import library_error

    try:
        from xlbatch.excel.addin.buttons import click

        return 0 if click(args.action, args.name, args.window, args.layout) else 1
    except (ImportError, OSError) as error:  # before there was a log to write to
        advice = "Running `xlbatch doctor` may show why."
        message = library_error(error) or f"xlbatch could not start ({error}). {advice}"
        desktop.show_message(str(message), warning=True)
        return 1


def _from_hex(digits: str) -> str:
    return bytes.fromhex(digits).decode("utf-16-be", "surrogatepass")
