"""Adds our cell styles to a workbook's own. None is renumbered, and none is added twice."""

from collections.abc import Hashable
from copy import deepcopy

from xlbatch.workbook.ooxml import markup
from xlbatch.workbook.ooxml.markup import Element
from xlbatch.workbook.read.cell_styles import BUILT_IN_FORMATS

_ORDER = ("numFmts", "fonts", "fills", "borders", "cellStyleXfs", "cellXfs")
# The first entries of each list have a fixed meaning, so ours must not land there.
_RESERVED = {"fonts": 1, "fills": 2, "borders": 1, "cellStyleXfs": 1, "cellXfs": 1}
_LAST_BUILT_IN_FORMAT = 163
_MOST_ENTRIES = 65_000  # Excel allows 65,490 cell styles, and the planner may want a few more


def merge_styles(target: Element, ours: Element) -> list[int]:
    """Adds the styles in `ours` to `target`, and returns the index that each has there.

    A style for which the target has no room gets 0, the index of the plain style.
    """
    # A font with a scheme would follow the target's theme, and no longer fit our column widths.
    for scheme in ours.findall("{*}fonts/{*}font/{*}scheme"):
        scheme.getparent().remove(scheme)
    for tag, reserved in _RESERVED.items():
        entries = _section(target, tag)
        entries.extend(map(deepcopy, _section(ours, tag)[len(entries) : reserved]))

    styles = list(_section(ours, "cellXfs"))
    for tag, attribute in (("fonts", "fontId"), ("fills", "fillId"), ("borders", "borderId")):
        indices = _merge(_section(target, tag), list(_section(ours, tag)))
        for style in styles:
            style.set(attribute, str(indices[int(style.get(attribute))]))
    formats = _merge_number_formats(target, ours)
    for style in styles:
        style.set("numFmtId", formats.get(style.get("numFmtId"), style.get("numFmtId")))

    return [0, *_merge(_section(target, "cellXfs"), styles[1:])]


def _merge(section: Element, wanted: list[Element]) -> list[int]:
    """Adds the entries that a list lacks, and returns their indices: 0 where it is full."""
    entries = list(section)
    known: dict[Hashable, int] = {}
    for index, entry in enumerate(entries):
        known.setdefault(_comparison_key(entry), index)
    indices = []
    for entry in wanted:
        meaning = _comparison_key(entry)
        if meaning not in known and len(entries) < _MOST_ENTRIES:
            known[meaning] = len(entries)
            entries.append(entry)
            section.append(deepcopy(entry))
        indices.append(known.get(meaning, 0))
    section.set("count", str(len(entries)))
    return indices


def _merge_number_formats(target: Element, ours: Element) -> dict[str, str]:
    """Adds our number formats to `target`, and returns each one's new id by its old one."""
    theirs, wanted = _number_formats(target), _number_formats(ours)
    # Some report writers give their own formats the ids of built-in ones that we use.
    for id_ in sorted({style.get("numFmtId") for style in ours.iter("{*}xf")} - wanted.keys()):
        if id_ in theirs and (code := BUILT_IN_FORMATS.get(int(id_), "General")) != theirs[id_]:
            wanted[id_] = code
    known = {code: id_ for id_, code in theirs.items() if id_ != "0"}
    # Conditional formats take their ids from the same range.
    taken = [
        markup.whole_number(f.get("numFmtId"), "a format's id") for f in target.iter("{*}numFmt")
    ]
    last = max([_LAST_BUILT_IN_FORMAT, *taken])
    for code in wanted.values():
        if code not in known:
            last += 1
            known[code] = str(last)
            section = _section(target, "numFmts")
            section.append(
                markup.new_element(target, "numFmt", numFmtId=str(last), formatCode=code)
            )
            section.set("count", str(len(section)))
    return {id_: known[code] for id_, code in wanted.items()}


def _number_formats(styles: Element) -> dict[str, str]:
    return {f.get("numFmtId"): f.get("formatCode") for f in styles.iterfind("{*}numFmts/{*}numFmt")}


def _section(styles: Element, tag: str) -> Element:
    return markup.child(styles, tag, _ORDER[: _ORDER.index(tag)])


def _comparison_key(element: Element) -> Hashable:
    return element.tag, frozenset(element.items()), tuple(map(_comparison_key, element))
