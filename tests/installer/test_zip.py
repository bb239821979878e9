"""What the zip holds. Wine has DLLs that Windows lacks, so running there does not show all this."""

import re
import zipfile
from pathlib import PurePosixPath

import pytest

from tests.support.cases import ROOT

IN_WINDOWS_10 = """
    advapi32 bcrypt bcryptprimitives comctl32 comdlg32 credui crypt32 dbghelp gdi32 iphlpapi
    kernel32 ktmw32 loadperf lz32 mpr msimg32 msvcrt mswsock netapi32 ntdll ntdsapi odbc32 ole32
    oleacc oleaut32 pdh propsys rasapi32 rpcrt4 secur32 sfc shell32 shlwapi user32 userenv
    urlmon uxtheme version winhttp wininet winmm winspool ws2_32 wtsapi32
"""


@pytest.fixture(scope="module")
def files(zip_path):
    with zipfile.ZipFile(zip_path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def imported_dlls(binary):
    import pefile

    image = pefile.PE(data=binary, fast_load=True)
    image.parse_data_directories([pefile.DIRECTORY_ENTRY["IMAGE_DIRECTORY_ENTRY_IMPORT"]])
    return [entry.dll.decode().lower() for entry in getattr(image, "DIRECTORY_ENTRY_IMPORT", [])]


def test_every_dll_that_is_needed_is_in_the_zip_or_in_windows(files):
    binaries = [name for name in files if name.endswith((".exe", ".dll", ".pyd"))]
    shipped = {PurePosixPath(name).name.lower() for name in binaries}
    needed = {dll for name in binaries for dll in imported_dlls(files[name])}
    others = {dll.rpartition(".")[0] for dll in needed - shipped if not dll.startswith("api-ms-")}
    assert others <= set(IN_WINDOWS_10.split())
    for runtime in ("msvcp140.dll", "vcruntime140.dll", "vcruntime140_1.dll"):
        assert runtime in needed and f"program/{runtime}" in files


def test_every_package_has_its_licence(files):
    def plain(name):
        return re.sub(r"[-_]", "", name).lower()

    libraries = re.findall(r"site-packages/(\w+)-[^/]*\.dist-info/METADATA", "\n".join(files))
    licensed = re.findall(r"program/licences/(\S+) [^/\n]*/", "\n".join(files))
    assert {"ortools", "xlbatch"} < set(libraries)
    expected = {*libraries, "python", "vc14_runtime", "openssl", "distlib"}
    assert set(map(plain, expected)) <= set(map(plain, licensed))
    assert not any("xlwings/pro/" in name for name in files)


def test_its_numpy_is_without_the_openblas_that_crashes_on_amd_processors(files):
    """A solve shows that fault only on Zen 4 and Zen 5."""
    settings = files["program/Lib/site-packages/numpy/__config__.py"].decode()
    versions = set(re.findall(r"OpenBLAS (\d+\.\d+\.\d+)", settings))
    assert versions and "0.3.34" not in versions


def test_it_is_small_and_its_names_suit_windows(zip_path, files):
    assert zip_path.stat().st_size < 75e6
    assert max(map(len, files)) <= 120  # Windows allows 260 for the whole path
    assert len({name.lower() for name in files}) == len(files)


def test_nothing_names_the_folder_of_the_build(files):
    folder = "/".join(ROOT.parts[1:]).encode()
    assert not [name for name, data in files.items() if "xlbatch-" in name and folder in data]
