"""Works out one formula, given a way to read the cells that it refers to."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from xlbatch.cells import Area, ErrorValue
from xlbatch.sheets.layout import LONGEST_TEXT
from xlbatch.workbook.formulas.functions import trusted
from xlbatch.workbook.formulas.parsing import Call, Node, Reference, parse
from xlbatch.workbook.formulas.references import Resolver, Site
from xlbatch.workbook.formulas.values import (
    Block,
    Doubtful,
    GivesError,
    Operand,
    Scalar,
    Unsupported,
    raise_errors,
    single,
    truth,
    whole,
)
from xlbatch.workbook.ooxml import limits


class Evaluation:
    """Calculates a formula for one cell.

    In an array formula, an operation on ranges works on each of their cells. In any other it does
    so only inside SUMPRODUCT.
    """

    def __init__(
        self,
        resolver: Resolver,
        read: Callable[[str, Area], Block],
        check_time: Callable[[], None],
        is_array_formula: bool,
    ) -> None:
        self._resolver = resolver
        self._read = read
        self._check_time = check_time
        self._is_array_formula = is_array_formula

    def result(self, formula: str, site: Site) -> Operand:
        """Returns the formula's value, or raises Unsupported."""
        try:
            return self._value(parse(formula), site, self._is_array_formula)
        except RecursionError:
            raise Unsupported("the formula has too many steps for xlbatch") from None

    def _value(self, node: Node, site: Site, on_arrays: bool) -> Operand:
        if isinstance(node, Reference):
            target = self._resolver.resolve(node.text, site)
            if isinstance(target, str):  # a defined name
                return self._value(parse(target), site._replace(shift=None), on_arrays)
            return self._read(*target)
        if not isinstance(node, Call):
            return node
        try:
            return self._call(node, site, on_arrays)
        except GivesError as error:
            return error.value
        except Doubtful:
            raise Unsupported(
                f"xlbatch cannot be sure what Excel gives for {node.name} with these values"
            ) from None

    def _call(self, call: Call, site: Site, on_arrays: bool) -> Operand:
        self._check_time()
        name, nodes = call
        if name in trusted.POSITIONS:
            return self._position(call, site, on_arrays)
        if name in trusted.DATE_FUNCTIONS and self._resolver.from_1904:
            raise Unsupported("xlbatch does not calculate dates that count from 1904")
        value = partial(self._value, site=site, on_arrays=on_arrays or name == "SUMPRODUCT")
        if name in trusted.CHOICES:
            return self._choice(name, nodes, value)
        function, operands = trusted.CALCULATED[name], list(map(value, nodes))
        if function.conversions:
            return _for_each_cell(partial(_apply, function), operands, on_arrays)
        if name not in ("COUNT", "COUNTA"):
            raise_errors(operands)
        return _checked(function.run, *operands)

    def _choice(self, name: str, nodes: list[Node], value: Callable[[Node], Operand]) -> Operand:
        first = value(nodes[0])
        if isinstance(first, Block) and first.size > 1 and name != "CHOOSE":
            operands = [first, *map(value, nodes[1:])]

            def choose(*cells: Scalar) -> Operand:
                chosen = _chosen(name, cells[0], cells, lambda cell: cell)
                if chosen is None:  # in an array, a blank becomes 0 in one program only
                    raise Doubtful
                return chosen

            return _for_each_cell(choose, operands, self._is_array_formula)
        return _chosen(name, single(first), nodes, value)

    def _position(self, call: Call, site: Site, on_arrays: bool) -> float:
        """ROW, COLUMN, ROWS and COLUMNS need to know where cells are, but not what they hold."""
        area = Area(*site.place, *site.place)
        for node in call.arguments:
            target = self._resolver.resolve(node.text, site) if isinstance(node, Reference) else ""
            if isinstance(target, str):
                raise Doubtful
            area = target[1]
        first, last = area[::2] if call.name.startswith("ROW") else area[1::2]
        if call.name.endswith("S"):
            return float(last - first + 1)
        if first != last or (on_arrays and not call.arguments):
            raise Doubtful
        return float(first + 1)


def _chosen(
    name: str, first: Scalar, options: Sequence[Any], value: Callable[[Any], Any]
) -> Operand:
    """Calculates IF and its kin. `first` is the value of options[0]; others only if needed."""
    if name == "CHOOSE":
        if not 1 <= (position := whole(first)) < len(options):
            raise Doubtful
        return value(options[position])
    if name == "IF":
        return value(options[1]) if truth(first) else len(options) > 2 and value(options[2])
    if name == "IFS":
        if len(options) % 2:
            raise Doubtful
        for at in range(0, len(options), 2):
            if truth(value(options[at]) if at else first):
                return value(options[at + 1])
        return ErrorValue("#N/A")
    is_caught = isinstance(first, ErrorValue) and (name == "IFERROR" or first.code == "#N/A")
    return value(options[1]) if is_caught else first


def _for_each_cell(run: Callable[..., Operand], operands: list[Operand], allowed: bool) -> Operand:
    """Applies a function of single values. A single row or column is repeated to fit the others."""
    blocks = [item for item in operands if isinstance(item, Block) and item.size > 1]
    if not blocks:
        return run(*map(single, operands))
    height, width = max(item.height for item in blocks), max(item.width for item in blocks)
    fit = all(item.height in (1, height) and item.width in (1, width) for item in blocks)
    if not allowed or not fit or height * width > limits.CALCULATED_CELLS:
        raise Doubtful
    cells = {}
    for row in range(height):
        for column in range(width):
            values = [
                item.cells.get((row % item.height, column % item.width))
                if isinstance(item, Block)
                else item
                for item in operands
            ]
            try:
                cells[row, column] = single(run(*values))
            except GivesError as error:
                cells[row, column] = error.value
    return Block(height, width, cells, is_reference=False)


def _apply(function: trusted.Function, *values: Scalar) -> Operand:
    arguments, errors = [], []
    for convert, value in zip(function.conversions, values, strict=False):
        try:
            arguments.append(convert(value))
        except GivesError as error:
            errors.append(error.value)
    raise_errors(errors)
    return _checked(function.run, *arguments)


def _checked(run: Callable[..., Any], *arguments: Any) -> Operand:
    """Runs a function. Outside its domain, programs give different errors."""
    try:
        result = run(*arguments)
    except (ArithmeticError, ValueError):
        raise Doubtful from None
    if type(result) is int:
        return float(result)
    if isinstance(result, float) and not math.isfinite(result):
        raise Doubtful
    if isinstance(result, str) and len(result) > LONGEST_TEXT:
        raise Doubtful
    return result
