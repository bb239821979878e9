"""Builds the zip that installs xlbatch on Windows: python installer/build.py OUT.zip

It runs on any system with Python 3.11, micromamba and a network. docs/install.md describes the zip.
"""

import argparse
import io
import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import contents

HERE = Path(__file__).resolve().parent
PYTHON = "3.12"


def main() -> None:
    parser = argparse.ArgumentParser(description="Build the zip that installs xlbatch on Windows.")
    parser.add_argument("zip", metavar="OUT.zip", type=Path)
    out = parser.parse_args().zip
    if out.suffix.lower() != ".zip":
        parser.error(f"the name must end in .zip, and {out.name} does not")
    if shutil.which("micromamba") is None:
        sys.exit(
            "The build needs micromamba, to fetch conda-forge's Python for Windows. Install it "
            "as https://mamba.readthedocs.io describes, put it on the PATH, and try again."
        )
    with tempfile.TemporaryDirectory() as folder:
        try:
            files = _gather(Path(folder))
        except subprocess.CalledProcessError as error:
            sys.exit(f"{error.stdout}\nThis step failed: {' '.join(map(str, error.cmd))}")
        _write_zip(out, files)
    unpacked = sum(map(len, files.values()))
    print(
        f"Wrote {out}: {out.stat().st_size / 1e6:.0f} MB, "
        f"and {unpacked / 1e6:.0f} MB in {len(files):,} files when unpacked."
    )


def _gather(work: Path) -> dict[str, bytes]:
    """Returns the content of every file of the zip, under its name."""
    python, libraries, launcher = work / "python", work / "libraries", work / "launcher"
    _from_conda_forge(python, "--platform", "win-64", f"python={PYTHON}", "vc14_runtime")
    _from_conda_forge(work / "tools", "uv")
    _from_pypi(work / "tools", libraries, str(HERE.parent))
    _from_pypi(work / "tools", launcher, "distlib")

    tag = PYTHON.replace(".", "")
    program = {
        **contents.python_files(python),
        **contents.library_files(libraries),
        **contents.licences(python, [libraries, launcher]),
        **{f"Lib/xlbatch_setup/{p.name}": p.read_bytes() for p in HERE.glob("xlbatch_setup/*.py")},
        f"python{tag}._pth": _windows_text("search-path.txt"),
        "licences/Read me.txt": _windows_text("licences.txt"),
        "bin/xlbatch.exe": _command(launcher / "distlib" / "t64.exe"),
    }
    # Install copies the files of this list, and so notices an incomplete download or unpacking.
    listing = "".join(f"{len(data)} {name}\n" for name, data in sorted(program.items()))
    program["xlbatch-files.txt"] = listing.encode()
    beside = {name: _windows_text(name) for name in ("Install.cmd", "Uninstall.cmd", "Read me.txt")}
    return beside | {f"program/{name}": data for name, data in sorted(program.items())}


def _from_conda_forge(folder: Path, *arguments: str) -> None:
    channel = ["--channel", "conda-forge", "--override-channels"]
    _run("micromamba", "create", "--yes", "--quiet", "--prefix", folder, *channel, *arguments)


def _from_pypi(tools: Path, folder: Path, requirement: str) -> None:
    """Installs Windows wheels. Unlike pip, uv picks the dependencies for the target system."""
    places = os.pathsep.join(str(tools / place) for place in ("bin", "Library/bin", "Scripts"))
    target = ["--python-platform", "x86_64-pc-windows-msvc", "--python-version", PYTHON]
    wheels = ["--only-binary", ":all:", "--no-binary", "xlbatch", "--reinstall-package", "xlbatch"]
    uv = [shutil.which("uv", path=places) or "uv", "pip", "install", "--python", sys.executable]
    _run(*uv, *target, *wheels, "--target", folder, requirement)


def _run(*command: str | Path) -> None:
    subprocess.check_output(command, stderr=subprocess.STDOUT, encoding="utf-8", errors="replace")


def _windows_text(name: str) -> bytes:
    """Returns a file of files/ with the line ends that Command Prompt needs."""
    return (HERE / "files" / name).read_text(encoding="ascii").replace("\n", "\r\n").encode()


def _command(launcher: Path) -> bytes:
    """Returns xlbatch.exe, made as pip makes a command: a launcher, a Python's path and a script.

    A .cmd file would be simpler, but Ctrl-C would then end in "Terminate batch job (Y/N)?".
    """
    script = io.BytesIO()
    with zipfile.ZipFile(script, "w") as archive:
        code = "import sys\nfrom xlbatch.cli.main import main\nsys.exit(main())\n"
        archive.writestr(zipfile.ZipInfo("__main__.py"), code)
    return launcher.read_bytes() + b"#!<launcher_dir>\\..\\python.exe\n" + script.getvalue()


def _write_zip(out: Path, files: dict[str, bytes]) -> None:
    """Writes beside `out` first, so that a failed build leaves no zip that looks whole."""
    out.parent.mkdir(parents=True, exist_ok=True)
    partial = out.with_suffix(".partial")
    with zipfile.ZipFile(partial, "w") as archive:
        for name, data in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    partial.replace(out)


if __name__ == "__main__":
    main()
