"""`xlbatch addin`: build, install or remove the Excel add-in."""

import argparse
import sys
from pathlib import Path

from xlbatch.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Adds the steps build, install and remove."""
    steps = parser.add_subparsers(dest="step", required=True, metavar="build|install|remove")
    build = steps.add_parser("build", help="write the add-in to a file")
    build.add_argument("file", type=Path, metavar="FILE.xlam")
    build.add_argument(
        "--python", metavar="PATH", help="the Python that its buttons start (default: this one)"
    )
    build.add_argument(
        "--for",
        dest="system",
        choices=("windows", "macos"),
        default="macos" if sys.platform == "darwin" else "windows",
        help="the system that it will run on (default: %(default)s)",
    )
    steps.add_parser("install", help="build it for this Python, and put it where Excel loads it")
    steps.add_parser("remove", help="undo install")


def run(args: argparse.Namespace) -> int:
    """Does the chosen step, and returns the exit status."""
    from xlbatch.excel.addin import installation

    if args.step == "build":
        _build(args.file, args.python, args.system == "macos")
    elif args.step == "install":
        for path in installation.install():
            print(f"Installed {path}")
        print("Restart Excel, and look for the xlbatch tab.")
    else:
        removed = [f"Removed {path}" for path in installation.remove()]
        print("\n".join(removed) or "The add-in was not installed.")
    return 0


def _build(path: Path, python: str | None, for_mac: bool) -> None:
    from xlbatch.excel.addin import xlam
    from xlbatch.excel.addin.installation import SCRIPT, SCRIPT_FOLDER
    from xlbatch.workbook.saving import write_atomically

    if path.suffix.lower() != ".xlam":
        raise InputError(f"An add-in's name must end in .xlam, and {path.name} does not.")
    python = python or xlam.this_python()
    write_atomically(path, xlam.build(python, for_mac))
    print(f"Wrote {path}, whose buttons start {python}")
    if for_mac:
        write_atomically(path.with_name(SCRIPT), xlam.source(SCRIPT).encode())
        print(f"Wrote {path.with_name(SCRIPT)}, which belongs in ~/{SCRIPT_FOLDER}")
