"""The steps of Install and Uninstall. Each can be repeated after a failure."""

import argparse
import io
import os
import shutil
import subprocess
import sys
from pathlib import Path

from xlbatch.errors import XlbatchError
from xlbatch.version import VERSION
from xlbatch_setup import program_folder

assert sys.platform == "win32"  # so mypy checks this file only with --platform win32

_DELETE_THIS_FOLDER = 10  # an exit status that Uninstall.cmd acts on


def install(chosen: Path | None) -> int:
    """Installs or upgrades, and returns 0 if the add-in is in place and doctor finds no fault."""
    from xlbatch_setup import registry, start_menu

    unpacked, earlier = Path(sys.prefix).parent, registry.installed_folder()
    folder = (chosen or earlier or _default_folder()).resolve()
    if ";" in str(folder):
        raise XlbatchError(f"A folder on the PATH cannot have ; in its name, as {folder} has.")
    if earlier and program_folder.has_xlbatch(earlier) and earlier.resolve() != folder:
        raise XlbatchError(f"xlbatch is installed in {earlier}. To move it, uninstall it first.")
    verb = "Replacing the installed version with" if earlier else "Installing"
    print(f"{verb} xlbatch {VERSION} in {folder}\nThis can take a few minutes.", flush=True)
    program_folder.check_not_running(folder)
    if folder != unpacked.resolve():
        program_folder.copy_program(unpacked, folder)
    if earlier:
        registry.unregister(earlier)
    registry.register(folder)

    # Python compiles each module at its first use. Doctor does that for the libraries.
    python, package = folder / "program/python.exe", folder / "program/Lib/site-packages/xlbatch"
    subprocess.run([python, "-m", "compileall", "-q", package], check=False)
    start_menu.add_shortcuts(folder)
    if subprocess.call([python, "-m", "xlbatch", "addin", "install"]):
        raise XlbatchError("The add-in is not in place yet. Close Excel, and run Install again.")
    print("\nChecking the installation:", flush=True)
    if subprocess.call([python, "-m", "xlbatch", "doctor"]):
        raise XlbatchError("xlbatch is installed, but a check failed. See FAILED above.")
    print(
        "\nxlbatch is installed. Start Excel, and choose Open example on the xlbatch tab.\n"
        "In a new terminal, the command is `xlbatch`. You can delete the unpacked folder now."
    )
    return 0


def uninstall() -> int:
    """Removes all that Install and xlbatch put on this PC, except for the user's workbooks."""
    from xlbatch.excel.addin import installation
    from xlbatch.excel.system import desktop
    from xlbatch_setup import registry, start_menu

    folder = registry.installed_folder() or _default_folder()
    program_folder.check_not_running(folder)
    installation.remove()  # first, as it fails while Excel is open
    start_menu.remove_shortcuts()
    # Results that could not be written into Excel wait among the logs and locks.
    for path in desktop.state_folder().glob("*.xlsx"):
        print(f"Kept your results as {desktop.save_document(path.stem, path.read_bytes())}")
    shutil.rmtree(desktop.state_folder())
    is_deleted = program_folder.delete_program(folder)
    registry.unregister(folder)
    if not is_deleted:
        return _DELETE_THIS_FOLDER
    print("xlbatch is removed. Your workbooks are as you left them.")
    return 0


def main() -> int:
    """Runs the step that Install.cmd or Uninstall.cmd asks for, and shows errors plainly."""
    parser = argparse.ArgumentParser(prog="Install", usage="Install [FOLDER]")
    parser.add_argument("step", choices=("install", "uninstall"), help=argparse.SUPPRESS)
    parser.add_argument("folder", nargs="?", type=Path, help="default: under your profile")
    args = parser.parse_args()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    try:
        return install(args.folder) if args.step == "install" else uninstall()
    except XlbatchError as error:
        print(f"\n{error}")
    except ImportError as error:
        print(f"\nA file is missing or blocked ({error}). Unpack the zip file again.")
    except OSError as error:
        print(f"\nWindows refused a step: {error}")
        print("Check that the disk has 400 MB free, close Excel, and try again.")
    except KeyboardInterrupt:
        print("\nStopped. Start again to finish.")
    return 1


def _default_folder() -> Path:
    local = os.environ.get("LOCALAPPDATA") or Path.home() / "AppData" / "Local"
    return Path(local, "Programs", "xlbatch")


if __name__ == "__main__":
    sys.exit(main())
