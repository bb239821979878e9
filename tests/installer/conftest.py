"""The zip takes a network to build, so its tests run only if XLBATCH_ZIP gives its path."""

import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def zip_path():
    if not os.environ.get("XLBATCH_ZIP"):
        pytest.skip("set XLBATCH_ZIP to a zip from installer/build.py")
    return Path(os.environ["XLBATCH_ZIP"]).resolve()
