"""The `xlbatch` command: picks the subcommand, and turns errors into plain messages."""

import argparse
import atexit
import errno
import gc
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from xlbatch.cli.terminal import EXIT_STATUS, print_json, tell
from xlbatch.errors import InputError, XlbatchError
from xlbatch.installed import library_error
from xlbatch.version import VERSION

# Each command is a module of this package. A command with no description is hidden from --help.
COMMANDS = {
    "new": "start a workbook, or add the input sheets to one of your own",
    "check": "list all that is wrong with a workbook's inputs",
    "solve": "design and plan the plant, and write the results into its workbook",
    "export": "write the plant's MILP as an MPS or LP file",
    "scenarios": "solve each scenario, and find the one design that is best for all",
    "study": "see what designing for a single period would lose",
    "sensitivity": "see how the profit and the design change if the inputs are wrong",
    "diff": "list what differs between two versions of a workbook",
    "batch": "solve many workbooks in parallel",
    "addin": "build, install or remove the Excel add-in",
    "doctor": "check Python, the solvers, Excel and the add-in",
    "ribbon": None,
}
_EXIT_HELP = (
    "Exit status: 0 a solution, 2 bad input, 3 infeasible, 4 no solution within the limit, "
    "1 anything else."
)


def build_parser() -> argparse.ArgumentParser:
    """Returns the parser for all the commands."""
    parser = argparse.ArgumentParser(
        prog="xlbatch",
        description="Design and plan a multiproduct batch plant from an Excel workbook.",
        epilog=_EXIT_HELP,
    )
    parser.add_argument("--version", action="version", version=f"xlbatch {VERSION}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, purpose in COMMANDS.items():
        if purpose is None:
            command = commands.add_parser(name)
        else:
            sentence = f"{purpose[0].upper()}{purpose[1:]}."
            command = commands.add_parser(name, help=purpose, description=sentence)
        module = import_module(f"xlbatch.cli.{name}")
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Runs the command in `arguments`, or else in sys.argv, and returns its exit status."""
    # Our matrices are small, so starting NumPy's threads would only slow down every command.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    _set_output_encoding()
    if arguments is None:
        arguments = sys.argv[1:]
        # Imports make many objects and little garbage, so frequent collections only cost time.
        gc.set_threshold(50_000)
        atexit.register(gc.freeze)
    args = build_parser().parse_args(arguments or ["--help"])
    try:
        status = _run(args)
        if sys.stdout is not None:
            sys.stdout.flush()
    except OSError as error:
        if not _is_closed_pipe(error):
            tell(error)
        # Output can no longer be written, as after `| head`. Python would complain again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    return status


def _set_output_encoding() -> None:
    """Writes UTF-8 to pipes and files. On Windows, Python would use a code page with few letters.

    A terminal keeps its encoding, and so does an encoding that the user chose. A letter that it
    lacks is written as an escape.
    """
    is_chosen = bool(os.environ.get("PYTHONIOENCODING")) and not sys.flags.ignore_environment
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            encoding = None if is_chosen or stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


def _run(args: argparse.Namespace) -> int:
    """Runs a command, and reports any error without a traceback."""
    try:
        return int(args.run(args))
    except InputError as error:
        _report_invalid_input(error, args)
        return EXIT_STATUS["invalid"]
    except KeyboardInterrupt:
        tell("Interrupted.")
    except XlbatchError as error:
        tell(error)
    except Exception as error:
        is_defect = not isinstance(error, OSError)
        if _is_closed_pipe(error) or (is_defect and os.environ.get("XLBATCH_DEBUG")):
            raise
        tell(library_error(error) or _unexpected(error))
    return 1


def _is_closed_pipe(error: Exception) -> bool:
    """Tells whether the reader of our output has gone. Windows calls that an invalid argument."""
    if sys.platform == "win32" and isinstance(error, OSError) and error.errno == errno.EINVAL:
        return error.filename is None
    return isinstance(error, BrokenPipeError)


def _unexpected(error: Exception) -> str:
    if isinstance(error, OSError):
        return str(error)
    return (
        f"xlbatch failed unexpectedly ({type(error).__name__}: {error}).\n"
        "`xlbatch doctor` checks the installation. Set XLBATCH_DEBUG=1 for a traceback."
    )


def _report_invalid_input(error: InputError, args: argparse.Namespace) -> None:
    """Prints the faults of invalid input, also as JSON if that was asked for."""
    tell(error)
    if len(error.faults) > 1:
        tell(f"{len(error.faults)} faults. Nothing was changed.")
    if getattr(args, "json", False):
        from xlbatch.jobs.records import invalid_record

        print_json(invalid_record(error.faults) | getattr(args, "keys_if_invalid", {}))
