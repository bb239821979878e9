"""Excel shows or hides gridlines for each sheet. LibreOffice does so for a whole window.

So the model keeps them itself, and reads and writes them in the file.
"""

import re
import zipfile


def hidden_in(path):
    """The positions, from 1, of the sheets without gridlines. Parts are numbered in order."""
    with zipfile.ZipFile(path) as archive:
        sheets = [name for name in archive.namelist() if _number(name)]
        numbered = enumerate(sorted(sheets, key=_number), 1)
        return [at for at, n in numbered if re.search(rb'showGridLines="[0f]', archive.read(n))]


def hide_in(path, positions):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in parts.items():
            if number := _number(name):
                shown = b'showGridLines="%d"' % (number not in positions)
                data = re.sub(rb'showGridLines="\w+"', shown, data)
            archive.writestr(name, data)


def _number(part):
    match = re.fullmatch(r"xl/worksheets/sheet(\d+)\.xml", part)
    return match and int(match[1])
