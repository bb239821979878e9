"""Makes a digest of a sheet's cells, to tell later whether a planner has typed on it."""

import hashlib
import re
from collections.abc import Mapping
from functools import lru_cache

from xlbatch.sheets.formula_text import operations
from xlbatch.sheets.layout import LONGEST_TEXT, Formula, Link, Sheet

Cells = Mapping[tuple[int, int], object]


def as_stored(number: float) -> float:
    """Rounds to the 15 digits that spreadsheet programs keep, so that saving changes nothing."""
    return float(f"{number:.15g}") + 0.0


def cells_digest(cells: Cells) -> str:
    """Returns a digest of the cells' contents. Saving, recalculating and formatting keep it.

    The values may be text, numbers, booleans, Links and Formulas. Any other counts as its `str`.
    """
    typed = [f"{r},{c},{entry}" for r, c in sorted(cells) if (entry := _typed(cells[r, c]))]
    return hashlib.sha256("\0".join(typed).encode(errors="replace")).hexdigest()[:20]


def sheet_digest(sheet: Sheet) -> str:
    """Returns the digest of a sheet that we are about to write."""
    return cells_digest({place: cell.value for place, cell in sheet.cells.items()})


def _typed(value: object) -> str:
    if isinstance(value, bool):
        return f"={value}".upper()  # LibreOffice saves TRUE as the formula TRUE()
    if isinstance(value, (float, int)):
        return _rounded(value)
    if isinstance(value, Formula):
        return operations(value.text)
    text = "" if value is None else value.text if isinstance(value, Link) else str(value)
    text = text[:LONGEST_TEXT]
    # Programs differ over line ends and control characters.
    return text if text.isprintable() else re.sub(r"[\x00-\x1f]", "", text)


@lru_cache(maxsize=1 << 14)
def _rounded(number: float) -> str:
    return f"#{as_stored(number):.12g}"
