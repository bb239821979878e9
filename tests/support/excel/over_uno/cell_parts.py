"""What a range leads to: its characters, rows and columns, borders and links."""

from members import Member, rgb, struct, writes

SIDES = {7: "Left", 8: "Top", 9: "Bottom", 10: "Right", 11: "Vertical", 12: "Horizontal"}


def text_runs(cell):
    return [run for line in cell.createEnumeration() for run in line.createEnumeration()]


def _raised_by(text):
    return getattr(text, "CharEscapement", 0)


class Effects:
    """The properties of a font that have no value where the text differs."""

    Strikethrough = property(lambda self: self._effect(lambda text: text.CharStrikeout != 0))
    Superscript = property(lambda self: self._effect(lambda text: _raised_by(text) > 0))
    Subscript = property(lambda self: self._effect(lambda text: _raised_by(text) < 0))


class Characters(Effects, Member):
    def __init__(self, cell, start, length):
        self._runs = [run for run in text_runs(cell) for _ in run.String][start : start + length]

    def _effect(self, test):
        answers = set(map(test, self._runs))
        return answers.pop() if len(answers) == 1 else None

    Font = property(lambda self: self)


class Lines(Member):
    def __init__(self, cells, kind, count):
        self._cells, self._kind, self.Count = cells, kind, count

    def put(self, name, value):
        for part in self._cells.parts:
            getattr(part, self._kind).setPropertyValue(name, value)

    Hidden = writes("IsVisible", lambda hidden: not hidden)

    def AutoFit(self):
        self.put("OptimalHeight", True)


class Borders(Member):
    LineStyle = None

    def __init__(self, cells, sides):
        self._cells, self._sides = cells, sides

    def Item(self, side):
        return Borders(self._cells, [SIDES[side]])

    def _draw(self, color):
        line = struct("table.BorderLine2", Color=rgb(color), LineWidth=26)
        lines = {f"{side}Line": line for side in self._sides}
        lines |= {f"Is{side}LineValid": True for side in self._sides}
        self._cells.put("TableBorder2", struct("table.TableBorder2", **lines))

    Color = property(fset=_draw)


class Hyperlinks(Member):
    def Add(self, Anchor, Address, SubAddress, ScreenTip):
        book = Anchor.Worksheet.Parent
        book.check_can_draw()
        links = book.links.setdefault(Anchor.Worksheet.Name, {})
        links[Anchor.top, Anchor.left] = Address or f"#{SubAddress}"
        Anchor.Formula = Address or SubAddress
