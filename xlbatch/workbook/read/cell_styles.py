"""What a cell's style adds to the meaning of its value: a date, a unit, or a line through it."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from xlbatch.workbook.ooxml import markup
from xlbatch.workbook.ooxml.markup import Element
from xlbatch.workbook.read.dates import Shown, shown_by_format
from xlbatch.workbook.read.rich_text import Effects, font_effects

# A file gives these formats by number only. The currency sign of 5 to 8, 42 and 44, and the
# order within a date, depend on the reader's country.
BUILT_IN_FORMATS = {
    0: "General",
    1: "0",
    2: "0.00",
    9: "0%",
    10: "0.00%",
    11: "0.00E+00",
    12: "# ?/?",
    13: "# ??/??",
    46: "[h]:mm:ss",
    48: "##0.0E+0",
    49: "@",
    79: "[h]:mm:ss",
    **dict.fromkeys([3, 5, 6, 37, 38, 41, 42], "#,##0"),
    **dict.fromkeys([4, 7, 8, 39, 40, 43, 44], "#,##0.00"),
    **dict.fromkeys([*range(14, 18), 22, *range(27, 32), 36, *range(50, 59)], "yyyy-mm-dd"),
    **dict.fromkeys([*range(71, 75), 77, 81], "yyyy-mm-dd"),
    **dict.fromkeys([*range(18, 22), *range(32, 36), 45, 47, 75, 76, 78, 80], "h:mm:ss"),
}
# The groups hold text that is shown: in quotes, after a backslash, as a currency, or bare.
_FORMAT_PIECE = re.compile(
    r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|general|e[-+]|(.)', re.I | re.S
)
_SCALING_COMMA = re.compile(r"[0#?]\.?,+(?![0#?,])")


class CellStyle(NamedTuple):
    """One entry of a workbook's list of cell styles."""

    number_format: str = "General"
    font: Effects = Effects()
    shown: Shown | None = None  # if the format shows a date or a time
    has_label: bool = False  # whether the format shows text beside the number, or scales it

    @property
    def adds_meaning(self) -> bool:
        """Whether a cell in this style reads differently from one in the plain style."""
        return bool(self.shown or self.has_label or self.font != Effects())


def cell_styles(styles: Element) -> dict[str, CellStyle]:
    """Returns the styles of a styles part, each by its index as a cell spells it."""
    codes = {str(number): code for number, code in BUILT_IN_FORMATS.items()}
    for item in styles.iterfind("{*}numFmts/{*}numFmt"):
        codes[item.get("numFmtId")] = item.get("formatCode", "")
    fonts = {str(i): font_effects(f) for i, f in enumerate(_entries(styles, "fonts", "font"))}
    found = {}
    for index, style in enumerate(_entries(styles, "cellXfs", "xf")):
        number = style.get("numFmtId", "0")
        # Some report writers number their own formats from 0, which is General's number.
        is_general = number == "0" and not markup.is_true(style.get("applyNumberFormat"))
        code = "General" if is_general else codes.get(number, "General")
        font = fonts.get(style.get("fontId", "0"), Effects())
        found[str(index)] = CellStyle(code, font, shown_by_format(code), shows_text(code))
    return found


def _entries(styles: Element, section: str, tag: str) -> list[Element]:
    """Returns a list's entries. Some programs wrap an entry in <AlternateContent>."""
    items = styles.iterfind(f"{{*}}{section}/*")
    return [next(item.iter(f"{{*}}{tag}"), item) for item in items]


@lru_cache(maxsize=1024)
def shows_text(code: str) -> bool:
    """Tells whether a number format shows a word, a currency or a percent sign, or scales.

    A comma after the last digit, as in `#,##0,`, shows a number in thousands.
    """
    if _SCALING_COMMA.search(re.sub(r'"[^"]*"|\\.', " ", code)):
        return True
    text = "".join("".join(groups) for groups in _FORMAT_PIECE.findall(code))
    return any(c.isalpha() or c in "%‰％" or unicodedata.category(c) in ("Sc", "So") for c in text)
