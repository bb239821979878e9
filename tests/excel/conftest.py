"""LibreOffice plays Excel, and a folder plays the user's desktop."""

import os
import signal
from contextlib import suppress

import pytest

from tests.support.excel.desk import Desk
from tests.support.excel.office import running_office
from tests.support.excel.ribbon import Ribbon

pytest.register_assert_rewrite("tests.support.excel.looking")


@pytest.fixture(autouse=True)
def desk(tmp_path, monkeypatch):
    made = Desk(tmp_path / "desk")
    made.install(monkeypatch.setattr)
    return made


@pytest.fixture(scope="session")
def office():
    with running_office() as (address, controls):
        yield address, controls


@pytest.fixture
def excel(office):
    """See over_uno/controls.py."""
    _, controls = office
    yield controls
    defects = controls.Defects
    controls.Reset()
    assert not defects, "a call failed in a way that it would not in Excel:\n" + defects[0]


@pytest.fixture(params=["quick", "slow"] if os.environ.get("CI") else ["slow"])
def way(request, monkeypatch):
    """Runs a test with saved copies and copied sheets, and again without, as on macOS.

    LibreOffice is slow to save and open files, so the first of these runs only in CI.
    """
    monkeypatch.setenv("XLBATCH_SLOW_WRITE", "1" * (request.param == "slow"))
    return request.param


@pytest.fixture
def opened(excel, tmp_path):
    """Opens a workbook, given as its bytes."""

    def open_it(data, name="plant.xlsx"):
        (tmp_path / name).write_bytes(data)
        return excel.Open(str(tmp_path / name))

    return open_it


@pytest.fixture
def saved(excel, tmp_path):
    """The bytes that an open workbook would be saved as."""

    def save_it(book):
        excel.SaveCopy(book, str(tmp_path / "saved.xlsx"))
        return (tmp_path / "saved.xlsx").read_bytes()

    return save_it


@pytest.fixture(scope="session")
def loaded_ribbon(office, tmp_path_factory):
    return Ribbon(*office, tmp_path_factory.mktemp("add-in"))


@pytest.fixture
def ribbon(loaded_ribbon, excel, desk):
    loaded_ribbon.use(desk)
    yield loaded_ribbon
    ended = {ending["process"] for ending in desk.recorded("ended")}
    for process in set(desk.recorded("started")) - ended:
        with suppress(ProcessLookupError):
            os.kill(process, signal.SIGKILL)
