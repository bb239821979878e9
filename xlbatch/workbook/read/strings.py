"""Text in cells, and the table of strings that all sheets share."""

from collections.abc import Collection, Iterable, Iterator

from xlbatch.workbook.ooxml import markup
from xlbatch.workbook.ooxml.markup import Element
from xlbatch.workbook.read.rich_text import RichText, Run, font_effects


def text_of(item: Element) -> str:
    """Returns the text of an <si> or <is> element, without its phonetic guides.

    Text whose parts have fonts of their own comes back as a RichText.
    """
    if len(item) == 1 and len(item[0]) == 0:
        return markup.unescape(item[0].text or "")
    runs = [Run(markup.unescape(plain.text or ""), None) for plain in item.iterfind("{*}t")]
    for run in item.iterfind("{*}r"):
        font = run.find("{*}rPr")
        text = markup.unescape(run.findtext("{*}t") or "")
        runs.append(Run(text, None if font is None else font_effects(font)))
    return RichText(runs)


def shared_strings(part: str, chunks: Iterable[bytes], wanted: Collection[int]) -> dict[int, str]:
    """Returns the wanted strings by index, as far as the table has them.

    The others are skipped without parsing, as most belong to sheets that we do not read.
    """
    stream = markup.ElementStream(part, markup.ParseBudget(), "si")
    waiting = sorted(wanted, reverse=True)
    found: dict[int, str] = {}
    index = 0
    for piece, whole_items in _pieces(markup.checked_utf8(part, chunks)):
        if whole_items and index + whole_items <= waiting[-1]:
            index += whole_items
            continue
        for item in stream.feed(piece):
            if index == waiting[-1]:
                found[waiting.pop()] = text_of(item)
                if not waiting:
                    return found
            index += 1
    stream.close()
    return found


def _pieces(chunks: Iterable[bytes]) -> Iterator[tuple[bytes, int]]:
    """Splits the table into pieces, each with its number of strings, or 0 if it must be parsed."""
    plain = True
    last_byte = b""
    for chunk in chunks:
        # After a comment or CDATA section opens, what looks like a tag may not be one.
        plain = plain and b"<!" not in chunk and last_byte + chunk[:1] != b"<!"
        last_byte = chunk[-1:]
        start, end = chunk.find(b"<si>"), chunk.rfind(b"<si>")
        if plain and start < end:
            yield chunk[:start], 0
            yield chunk[start:end], chunk.count(b"<si", start, end)
            yield chunk[end:], 0
        else:
            yield chunk, 0
