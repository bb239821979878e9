"""Chooses the files of Python and of the libraries that go into the zip, and finds their licences.

Each function returns the files' content under their names in the zip's `program` folder.
"""

import json
from collections.abc import Iterable, Iterator
from fnmatch import fnmatchcase
from importlib import metadata
from pathlib import Path
from typing import Any

# The conda packages that are shipped. Tk and pip are not, nor the Universal C Runtime, which is
# part of Windows 10.
_PYTHON_PACKAGES = (
    *("python", "vc14_runtime", "bzip2", "libexpat", "libffi", "liblzma", "libsqlite"),
    *("libzlib", "openssl"),
)
_NEVER_RUN = (
    *("*/__pycache__/*", "*/tests/*", "*/test/*", "*/include/*", "*/includes/*"),
    *("*.pdb", "*.lib", "*.a", "*.h", "*.c", "*.cpp", "*.pxd", "*.pxi", "*.pyx", "*.pyi", "*.chm"),
)
_UNUSED_IN_PYTHON = (
    *("DLLs/_test*", "DLLs/_ctypes_test*", "DLLs/xx*", "DLLs/_tkinter*", "DLLs/_msi*"),
    *("Lib/ensurepip/*", "Lib/idlelib/*", "Lib/lib2to3/*", "Lib/msilib/*", "Lib/pydoc_data/*"),
    *("Lib/tkinter/*", "Lib/turtle*", "Lib/venv/*", "Lib/site-packages/*"),
    *("concrt*", "vcamp*", "vccorlib*", "vcruntime140_threads*", "msvcp140_*"),
)
_UNUSED_IN_LIBRARIES = (
    # These name folders of the machine that builds the zip.
    *("bin/*", "*.dist-info/direct_url.json", "*.dist-info/uv_*.json", "*.dist-info/RECORD"),
    *(".lock", "*.pth", "*.dist-info/licenses/*"),  # the licences have a folder of their own
    *("numpy/f2py/*", "numpy/_pyinstaller/*", "numpy/random/_examples/*", "numpy/*_tests.*"),
    *("tzdata/zoneinfo/*", "lxml/html/*", "lxml/isoschematron/*", "lxml/objectify.*"),
    *("ortools/algorithms/*", "ortools/constraint_solver/*", "ortools/graph/*"),
    *("ortools/scheduling/*", "ortools/set_cover/*"),
    *("adodbapi/*", "isapi/*", "pythonwin/*", "win32/Demos/*", "win32/scripts/*", "win32/*.exe"),
    *("win32com/demos/*", "win32com/HTML/*", "win32comext/[!s]*/*", "win32comext/shell/demos/*"),
    # xlwings' own add-in is not ours, and its "pro" part is not open source.
    *("xlwings*.dll", "xlwings/addin/*", "xlwings/quickstart*", "xlwings/html/*", "xlwings/js/*"),
    *("xlwings/pro/*", "xlwings/xlwingslib*"),
)


def python_files(environment: Path) -> dict[str, bytes]:
    """Returns Python from a conda environment, with every DLL beside python.exe.

    Windows looks there first, so no older DLL of the same name on the PC is loaded.
    """
    files = {}
    for package in _conda_packages(environment):
        for path in (name.replace("\\", "/") for name in package["files"]):
            name = path.removeprefix("Library/bin/") if path.endswith(".dll") else path
            is_python = "/" not in name or name.startswith(("Lib/", "DLLs/"))
            if is_python and not _matches(name, _NEVER_RUN + _UNUSED_IN_PYTHON):
                files[name] = (environment / path).read_bytes()
    return files


def library_files(folder: Path) -> dict[str, bytes]:
    """Returns xlbatch and its libraries from the folder that they were installed into."""
    files = {}
    for name, path in _files_under(folder):
        if name.startswith("pywin32_system32/"):
            files[path.name] = path.read_bytes()  # where its .pth file would have Windows look
        elif not _matches(name, _NEVER_RUN + _UNUSED_IN_LIBRARIES):
            files[f"Lib/site-packages/{name}"] = path.read_bytes()
    return files


def licences(environment: Path, library_folders: Iterable[Path]) -> dict[str, bytes]:
    """Returns a folder of licence texts for each package, and stops the build if one has none."""
    found: dict[str, dict[str, Path]] = {}
    for package in _conda_packages(environment):
        if package["name"] != "libsqlite":  # in the public domain
            texts = Path(package["extracted_package_dir"], "info", "licenses")
            found[f"{package['name']} {package['version']}"] = dict(_files_under(texts))
    for library in metadata.distributions(path=[str(folder) for folder in library_folders]):
        found[f"{library.name} {library.version}"] = {
            "-".join(part for part in file.parts[1:] if part != "licenses"): Path(file.locate())
            for file in library.files or []
            if _matches(str(file).lower(), ["*.dist-info/licen[cs]e*", "*.dist-info/copying*"])
        }
    if lacking := [package for package, texts in found.items() if not texts]:
        raise SystemExit(f"No licence text was found for {', '.join(lacking)}.")
    return {
        f"licences/{package}/{name}": path.read_bytes()
        for package, texts in found.items()
        for name, path in texts.items()
    }


def _conda_packages(environment: Path) -> list[dict[str, Any]]:
    records = (json.loads(path.read_bytes()) for path in environment.glob("conda-meta/*.json"))
    return [record for record in records if record["name"] in _PYTHON_PACKAGES]


def _files_under(folder: Path) -> Iterator[tuple[str, Path]]:
    return ((p.relative_to(folder).as_posix(), p) for p in folder.rglob("*") if p.is_file())


def _matches(name: str, patterns: Iterable[str]) -> bool:
    return any(fnmatchcase(name, pattern) for pattern in patterns)
