"""The built add-in, loaded in LibreOffice, which runs its macros but does not show its tab."""

import shlex
import sys
import zipfile
from xml.etree import ElementTree

from tests.support.cases import ROOT
from tests.support.excel.desk import wait_for
from xlbatch.excel.addin import xlam


def write_python(path, address, desk):
    """Writes the program that a macro starts in place of pythonw.exe."""
    launch = [sys.executable, "-m", "tests.support.excel.launch", address, desk.folder]
    command = shlex.join(map(str, launch))
    path.write_text(f'#!/bin/sh\ncd {shlex.quote(str(ROOT))}\nexec {command} "$@"\n')
    path.chmod(0o755)


class Ribbon:
    def __init__(self, address, controls, folder):
        self._address, self._controls = address, controls
        self._python = folder / "Jürgen's Python 油" / "pythonw"
        self._python.parent.mkdir()
        path = folder / "xlbatch.xlam"
        path.write_bytes(xlam.build(str(self._python), for_mac=False))
        with zipfile.ZipFile(path) as archive:
            tab = ElementTree.fromstring(archive.read("customUI/customUI14.xml"))
        self._buttons = {button.get("label"): button for button in tab.iterfind(".//*[@onAction]")}
        controls.LoadAddIn(str(path), sorted({b.get("onAction") for b in self._buttons.values()}))

    def use(self, desk):
        self._desk = desk
        write_python(self._python, self._address, desk)

    def start(self, label):
        """Returns as soon as the macro does."""
        button = self._buttons[label]
        assert self._controls.Click(button.get("onAction"), button.get("tag", "")) == ""

    def click(self, label):
        """Returns the exit status of the next Python to end."""
        before = len(self._desk.recorded("ended"))
        self.start(label)
        return self.ended(before + 1)[before]["status"]

    def ended(self, count):
        wait_for(lambda: len(self._desk.recorded("ended")) >= count)
        return self._desk.recorded("ended")
