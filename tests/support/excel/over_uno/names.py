"""Defined names."""

from members import Collection, Member, Refusal, struct


class Names(Collection):
    def __init__(self, book, names, scope=""):
        self._book, self._names, self._scope = book, names, scope

    def items(self):
        return [Name(self._book, self._names, key, self._scope) for key in self._names.ElementNames]

    def Item(self, key):
        key = self._names.ElementNames[key - 1] if isinstance(key, int) else key
        if not self._names.hasByName(key):
            raise Refusal(f"There is no name {key}.")
        return Name(self._book, self._names, key, self._scope)

    def Add(self, key, formula, visible=True):
        if not self._names.hasByName(key):
            self._names.addNewByName(key, "0", struct("table.CellAddress"), 0)
        name = Name(self._book, self._names, key, self._scope)
        name.RefersTo = formula
        return name


class Name(Member):
    Visible = True

    def __init__(self, book, names, key, scope):
        self._parser, self._names, self._key, self.Name = book.parser, names, key, scope + key

    @property
    def RefersTo(self):
        tokens = self._names.getByName(self._key).getTokens()
        return "=" + self._parser.printFormula(tokens, struct("table.CellAddress"))

    @RefersTo.setter
    def RefersTo(self, formula):
        tokens = self._parser.parseFormula(formula[1:], struct("table.CellAddress"))
        self._names.getByName(self._key).setTokens(tokens)

    def Delete(self):
        self._names.removeByName(self._key)
