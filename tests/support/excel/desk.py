"""A user's desktop in one folder: their documents, and what they were told and shown."""

import json
import time
from pathlib import Path

import platformdirs

from xlbatch.excel.system import desktop


class Desk:
    """All is kept in files, so that the test and the buttons' processes see the same."""

    def __init__(self, folder):
        self.folder = Path(folder)
        self.documents = self.folder / "Documents" / "xlbatch"
        self.state = self.folder / "state"
        self.state.mkdir(parents=True, exist_ok=True)

    def install(self, replace=setattr):
        replace(platformdirs, "user_state_path", lambda *_, **__: self.state)
        replace(platformdirs, "user_documents_path", lambda: self.documents.parent)
        replace(
            desktop, "show_message", lambda message, warning=False: self.record("told", message)
        )
        replace(desktop, "open_file", lambda path: self.record("opened", str(path)))

    def record(self, kind, event):
        with (self.folder / f"{kind}.jsonl").open("a") as file:
            file.write(json.dumps(event) + "\n")

    def recorded(self, kind):
        path = self.folder / f"{kind}.jsonl"
        lines = path.read_text().split("\n")[:-1] if path.exists() else []
        return [json.loads(line) for line in lines]

    told = property(lambda self: self.recorded("told"))
    opened = property(lambda self: [Path(path) for path in self.recorded("opened")])
    log = property(lambda self: (self.state / "add-in.log").read_text(encoding="utf-8"))


def wait_for(condition, seconds=240):
    """The limit only ends a test that would hang."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.05)
    return result
