"""What a pipe or a file receives. On Windows, Python would write the system's code page."""

import io
import sys

import pytest

from xlbatch.cli.main import main


@pytest.mark.parametrize(
    ("chosen", "expected"), [(None, "Łódź.xlsx".encode()), ("cp1252", b"\\u0141\xf3d\\u017a.xlsx")]
)
def test_it_is_utf_8_unless_the_user_chose_an_encoding(chosen, expected, tmp_path, monkeypatch):
    monkeypatch.delenv("PYTHONIOENCODING", raising=False)
    if chosen:
        monkeypatch.setenv("PYTHONIOENCODING", chosen)
    pipe = io.TextIOWrapper(io.BytesIO(), encoding="cp1252")
    monkeypatch.setattr(sys, "stdout", pipe)
    assert main(["new", str(tmp_path / "Łódź.xlsx")]) == 0
    assert expected in pipe.buffer.getvalue()
