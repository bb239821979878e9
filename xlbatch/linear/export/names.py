"""Names such as batch_count(Extraction,A,P01), which every reader of MPS and LP files takes."""

import re
import unicodedata
from itertools import count

import numpy as np

from xlbatch.linear.model import Members

_LONGEST_LABEL = 32  # six of them and a family's name stay within the formats' 255 characters


class ExportNames:
    """Gives each distinct label one spelling of its own, in letters, digits, `_` and `.`."""

    def __init__(self) -> None:
        self._spellings: dict[str, str] = {}
        self._taken: set[str] = set()

    def names(self, members: Members) -> list[str]:
        """Returns the name of each variable or row, in the order of their ids."""
        names = []
        for family in members.families:
            axes = [[self._spelling(label) for label in axis] for axis in family.axes]
            for place in np.argwhere(family.ids >= 0).tolist():
                labels = ",".join(axis[index] for axis, index in zip(axes, place, strict=True))
                names.append(f"{family.name}({labels})")
        return names

    def _spelling(self, label: object) -> str:
        text = exact_text(label) if isinstance(label, float) else str(label)
        if text not in self._spellings:
            unaccented = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))
            plain = re.sub(r"[^A-Za-z0-9.]+", "_", unaccented)[:_LONGEST_LABEL]
            spellings = (f"{plain}_{copy}" if copy > 1 else plain for copy in count(1))
            # Some readers take no notice of letter case.
            self._spellings[text] = next(s for s in spellings if s.lower() not in self._taken)
            self._taken.add(self._spellings[text].lower())
        return self._spellings[text]


def exact_text(value: float) -> str:
    """Returns the shortest text that reads back as exactly this value."""
    return repr(float(value) + 0.0).removesuffix(".0")
