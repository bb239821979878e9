"""Calculates the doubted formulas of some sheets, and whatever those need from other sheets.

A formula gets no value if any cell that it reads has none, even inside IFERROR.
"""

import math
import re
import time
from collections.abc import Callable, Sequence

from xlbatch.cells import Area
from xlbatch.workbook.formulas.evaluation import Evaluation
from xlbatch.workbook.formulas.functions.arithmetic import rounded
from xlbatch.workbook.formulas.references import Resolver, Site
from xlbatch.workbook.formulas.sheet_state import Failure, SheetState, among
from xlbatch.workbook.formulas.values import Block, Doubtful, Scalar, Unsupported
from xlbatch.workbook.ooxml import limits
from xlbatch.workbook.ooxml.unreadable import Damaged
from xlbatch.workbook.read.cell_styles import CellStyle
from xlbatch.workbook.read.reading import Calculated, Reader
from xlbatch.workbook.read.worksheet import Place, Worksheet

Formula = tuple[SheetState, Place]

_REMEMBERED_CELLS = 1_000_000
_DECORATION = re.compile(r'"[^"]*"|[\\_*].|\[(?![<>=])[^\]]*\]|[-+()$€£ ]')
_FIXED_DECIMALS = re.compile(r"(?:[#0,]*[#0])?(?:\.([0#]*))?(%?)")


class _NeedsFirst(Exception):
    """These formulas must be calculated before the present one."""

    def __init__(self, formulas: list[Formula]) -> None:
        self.formulas = formulas


class _NeedsUnknown(Exception):
    """The present formula reads a cell that has no value."""

    def __init__(self, failure: Failure) -> None:
        self.failure = failure


class Calculator:
    """`doubted(sheet)` gives the formulas to calculate, each with a reason to refuse it or ""."""

    def __init__(
        self,
        reader: Reader,
        sheets: Sequence[Worksheet],
        doubted: Callable[[Worksheet], dict[Place, str]],
    ) -> None:
        self.has_corrected = False  # whether a stored value has proved wrong
        self.has_kept_unchecked = False  # whether one stands because it could not be calculated
        self._reader = reader
        self._doubted = doubted
        self._resolver = Resolver(reader.workbook)
        self._wanted = [SheetState(sheet, doubted(sheet)) for sheet in sheets]
        self._states: dict[str, SheetState | None] = {s.sheet.name: s for s in self._wanted}
        self._begun: dict[Formula, None] = {}  # each waits for the next; the last is under way
        self._blocks: dict[tuple[str, Area], Block] = {}
        self._remembered_cells = 0
        self._deadline = time.monotonic() + limits.CALCULATION_SECONDS

    def results(self) -> list[Calculated]:
        """Returns, for each sheet, a value or a refusal for each cell of its doubted formulas."""
        # A stack of our own, as a chain of formulas can be far deeper than Python's.
        stack = [(state, home) for state in self._wanted for home in state.doubted][::-1]
        while stack:
            state, home = stack[-1]
            try:
                if home in state.waiting:
                    self._begun[state, home] = None
                    self._calculate(state, home)
                    del self._begun[state, home]
                stack.pop()
            except _NeedsFirst as needs:
                stack += reversed(needs.formulas)
        return [state.results for state in self._wanted]

    def _calculate(self, state: SheetState, home: Place) -> None:
        try:
            values = self._values(state, home)
        except _NeedsUnknown as needs:
            failure = needs.failure
        except (Unsupported, Damaged) as cause:
            failure = Failure(str(cause), state.name_of(home))
        else:
            stored = state.stored(home)
            self.has_corrected |= not all(_agree(v, values.get(p)) for p, v in stored.items())
            return state.finish(home, values)
        if state.doubted[home]:
            return state.fail(home, failure)
        self.has_kept_unchecked = True
        return state.finish(home, state.stored(home))

    def _values(self, state: SheetState, home: Place) -> dict[Place, Scalar]:
        formula = state.sheet.formulas[home]
        shift = (home[0] - formula.origin[0], home[1] - formula.origin[1])
        evaluation = Evaluation(self._resolver, self._read, self._check_time, bool(formula.spill))
        result = evaluation.result(formula.text, Site(state.sheet.name, home, shift))
        values = state.lay_out(home, result)
        if self._reader.precision_as_displayed:
            return {place: self._displayed(state, place, v) for place, v in values.items()}
        return values

    def _read(self, name: str, area: Area) -> Block:
        """Returns the values in an area, once all its formulas have been calculated."""
        if (name, area) in self._blocks:
            return self._blocks[name, area]
        self._check_time()
        state = self._state(name)
        present = next(reversed(self._begun))
        spills = state.spills_into(area)
        homes = [state.waiting[place] for place in among(state.waiting, area)]
        homes += [home for home in spills if (state, home) != present]
        if unknown := among(state.unknown, area) + [h for h in homes if h in state.unknown]:
            raise _NeedsUnknown(state.unknown[unknown[0]])
        if any((state, home) in self._begun for home in homes):
            raise Unsupported("the formula depends on its own result")
        if homes:
            raise _NeedsFirst([(state, home) for home in homes])

        places = among(state.known, area)
        if self._reader.precision_as_displayed and any(
            not _agree(state.known[p], self._displayed(state, p, state.known[p])) for p in places
        ):
            raise Unsupported("it reads a number that has more digits than its cell displays")
        cells = {(r - area.top, c - area.left): state.known[r, c] for r, c in places}
        block = Block(area.bottom - area.top + 1, area.right - area.left + 1, cells)
        if block.size > 1 and not spills:
            self._remember(name, area, block)
        return block

    def _remember(self, name: str, area: Area, block: Block) -> None:
        self._remembered_cells += len(block.cells)
        if self._remembered_cells > _REMEMBERED_CELLS:
            self._blocks, self._remembered_cells = {}, len(block.cells)
        self._blocks[name, area] = block

    def _state(self, name: str) -> SheetState:
        """Returns a sheet, which is read from the file when a formula first needs it."""
        if name not in self._states:
            tabs = [tab for tab in self._reader.workbook.tabs() if tab.name == name]
            try:
                (sheet,) = self._reader.worksheets(tabs)
                self._states[name] = SheetState(sheet, self._doubted(sheet))
            except (limits.TooLarge, Damaged):
                self._states[name] = None
        if (state := self._states[name]) is None:
            raise Unsupported(f"sheet {name} is too large or too damaged for xlbatch to read")
        return state

    def _displayed(self, state: SheetState, place: Place, value: Scalar) -> Scalar:
        """Rounds a number to the digits that its cell shows, as Precision as displayed does."""
        style = self._reader.styles.get(state.sheet.styles.get(place, "0"), CellStyle())
        if not isinstance(value, float) or (style.shown and value.is_integer()):
            return value
        sections = _DECORATION.sub("", style.number_format).split(";")
        code = sections[1] if value < 0 and len(sections) > 1 else sections[0]
        if code.lower() == "general" or value == 0:
            return value
        try:
            if not (fixed := code and _FIXED_DECIMALS.fullmatch(code)):
                raise Doubtful
            return rounded(value, len(fixed[1] or "") + 2 * len(fixed[2]))
        except Doubtful:
            raise Unsupported(
                f"xlbatch cannot round to the precision displayed by {style.number_format}"
            ) from None

    def _check_time(self) -> None:
        if time.monotonic() > self._deadline:
            raise Unsupported(f"calculating takes more than {limits.CALCULATION_SECONDS} seconds")


def _agree(first: Scalar, second: Scalar) -> bool:
    if isinstance(first, float) and isinstance(second, float):
        return math.isclose(first, second, rel_tol=1e-12)
    return first == second
