"""Turns the text of a formula into a tree, and refuses any function that is not trusted."""

import re
from functools import lru_cache
from typing import NamedTuple

from openpyxl.formula.tokenizer import Token, Tokenizer, TokenizerError

from xlbatch.cells import ErrorValue
from xlbatch.workbook.formulas.functions.trusted import TRUSTED
from xlbatch.workbook.formulas.values import Block, Scalar, Unsupported

# How tightly each operator binds. All work from left to right, ^ too, and -2^2 is 4.
_PRECEDENCE = dict.fromkeys(("=", "<>", "<", "<=", ">", ">="), 1)
_PRECEDENCE |= {"&": 2, "+": 3, "-": 3, "*": 4, "/": 4, "^": 5}
_EMPTY_IS_ZERO = {"VLOOKUP", "HLOOKUP", "MATCH", "INDEX", "ROUND", "PMT"}
_UNREADABLE = "xlbatch cannot read the formula"


class Reference(NamedTuple):
    """Cells, a defined name or a table's column, as the formula spells it."""

    text: str


class Call(NamedTuple):
    """A function or an operator, with its arguments."""

    name: str
    arguments: list["Node"]


Node = Scalar | Block | Reference | Call


@lru_cache(maxsize=4096)
def parse(formula: str) -> Node:
    """Parses a formula without its "=". Raises Unsupported if it cannot be calculated."""
    try:
        parser = _Parser([t for t in Tokenizer(f"={formula}").items if t.type != Token.WSPACE])
        tree = parser.expression()
        if parser.next.type != _END.type:
            raise Unsupported(_UNREADABLE)
    except (TokenizerError, IndexError, ValueError):
        raise Unsupported(_UNREADABLE) from None
    return tree


_END = Token("", "end")


class _Parser:
    def __init__(self, tokens: list[Token]) -> None:
        self._waiting = [_END, *reversed(tokens)]

    @property
    def next(self) -> Token:
        return self._waiting[-1]

    def expression(self, weakest: int = 1) -> Node:
        """Reads operands for as long as the operators between them bind at least this tightly."""
        left = self._signed()
        while self.next.type == Token.OP_IN and _PRECEDENCE.get(self.next.value, 0) >= weakest:
            sign = self._waiting.pop().value
            left = Call(sign, [left, self.expression(_PRECEDENCE[sign] + 1)])
        return left

    def _signed(self) -> Node:
        if self.next.type == Token.OP_PRE:
            is_minus = self._waiting.pop().value == "-"
            return Call("a leading -", [self._signed()]) if is_minus else self._signed()
        node = self._operand()
        while self.next.type == Token.OP_POST:
            node = Call(self._waiting.pop().value, [node])
        return node

    def _operand(self) -> Node:
        token = self._waiting.pop()
        if token.type == Token.OPERAND:
            return _constant_or_reference(token)
        if token.subtype != Token.OPEN:
            raise Unsupported(_UNREADABLE)
        if token.type == Token.FUNC:
            return self._call(re.sub(r"^(_XL\w+\.)+", "", token.value[:-1].upper()))
        if token.type == Token.ARRAY:
            return self._array()
        node = self.expression()
        if self._waiting.pop().subtype != Token.CLOSE:
            raise Unsupported(_UNREADABLE)
        return node

    def _call(self, name: str) -> Call:
        if name not in TRUSTED:
            raise Unsupported(f"xlbatch does not calculate {name[:40]}")
        arguments: list[Node] = []
        after = self._waiting.pop() if self.next.subtype == Token.CLOSE else None
        while after is None or after.subtype == Token.ARG:
            is_empty = self.next.subtype in (Token.ARG, Token.CLOSE) and name in _EMPTY_IS_ZERO
            arguments.append(0.0 if is_empty else self.expression())
            after = self._waiting.pop()
        fewest, most = TRUSTED[name]
        if after.subtype != Token.CLOSE or not fewest <= len(arguments) <= most:
            raise Unsupported(f"xlbatch does not calculate {name} with these arguments")
        return Call(name, arguments)

    def _array(self) -> Block:
        """Reads constants such as {1,2;3,4}."""
        cells: dict[tuple[int, int], Scalar] = {}
        row = column = 0
        while True:
            sign = self._waiting.pop().value if self.next.type == Token.OP_PRE else ""
            item, after = self._waiting.pop(), self._waiting.pop()
            value = _constant_or_reference(Token(sign + item.value, item.type, item.subtype))
            if isinstance(value, Reference) or (sign and not isinstance(value, float)):
                raise Unsupported(_UNREADABLE)
            cells[row, column] = value
            if after.subtype == Token.CLOSE and len(cells) == (row + 1) * (column + 1):
                return Block(row + 1, column + 1, cells, is_reference=False)
            if after.type != Token.SEP:
                raise Unsupported(_UNREADABLE)
            row, column = (row + 1, 0) if after.subtype == Token.ROW else (row, column + 1)


def _constant_or_reference(token: Token) -> Scalar | Reference:
    if token.subtype == Token.TEXT:
        return token.value[1:-1].replace('""', '"')
    if token.value.upper() in ("TRUE", "FALSE"):
        return token.value.upper() == "TRUE"
    if token.subtype == Token.ERROR:
        return ErrorValue(token.value)
    # Python would take a name such as "inf" for a number.
    is_number = token.subtype == Token.NUMBER and not token.value.lstrip("+-")[0].isalpha()
    return float(token.value) if is_number else Reference(token.value)
