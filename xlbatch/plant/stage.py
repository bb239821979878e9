"""One stage of the plant: its type, the equipment on offer for it, and what is installed."""

import math
from dataclasses import dataclass
from enum import StrEnum

MOST_LISTED_STEPS = 64  # a range with more steps than this is searched as a range, not as a list
_SIZE_DIGITS = 6  # significant digits of a size that is chosen from a range with no step


class StageType(StrEnum):
    BATCH = "Batch"
    SEMICONTINUOUS = "Semicontinuous"
    TANK = "Tank"


@dataclass(frozen=True)
class Stage:
    """A row of the Stages sheet, with its rows of the Sizes sheet. Sizes are in its Size unit."""

    name: str
    type: StageType
    min_units: int
    max_units: int
    sizes: tuple[float, ...]  # those on the Sizes sheet, rising
    quoted_prices: tuple[float | None, ...]  # of one vessel or machine of each size
    cost_coefficient: float | None = None
    cost_exponent: float | None = None
    size_unit: str = ""
    installed_size: float | None = None
    installed_units: int = 0
    fixed_cost: float = 0.0
    min_size: float | None = None
    max_size: float | None = None
    size_step: float | None = None
    max_in_phase: int = 1
    min_fill: float = 0.0
    installed_in_phase: int = 1

    def law_price(self, size: float) -> float:
        """Returns Fixed cost + coefficient · size ^ exponent [75], or infinity with no such law."""
        if self.cost_coefficient is None or self.cost_exponent is None:
            return math.inf
        return self.fixed_cost + self.cost_coefficient * size**self.cost_exponent

    def unit_price(self, size: float) -> float:
        """Returns the price of one vessel or machine: its quoted Price, or else the cost law's.

        A quoted size that is also in the range is on offer at both prices, so the lower counts.
        """
        quoted = self.quoted_prices[self.sizes.index(size)] if size in self.sizes else None
        if quoted is None:
            return self.law_price(size)
        return min(quoted, self.law_price(size)) if self.is_in_range(size) else quoted

    def is_in_range(self, size: float) -> bool:
        """Tells whether Min size, Max size and Size step put this size on offer."""
        if self.min_size is None or self.max_size is None:
            return False
        within = self.min_size <= size <= self.max_size
        return within and (self.size_step is None or self.size_above(size) == size)

    @property
    def has_open_range(self) -> bool:
        """Tells whether the range has too many sizes to list: it has no step, or a fine one."""
        if self.min_size is None or self.min_size == self.max_size:
            return False
        return self.size_step is None or self.step_count > MOST_LISTED_STEPS

    @property
    def step_count(self) -> int:
        """Returns how many sizes a range with a Size step holds, and 0 for any other stage."""
        if self.min_size is None or self.max_size is None or self.size_step is None:
            return 0
        return 1 + math.floor((self.max_size - self.min_size) / self.size_step + 1e-9)

    def range_sizes(self, every_step: bool = False) -> list[float]:
        """Returns the sizes of the range, rising. An open range gives only its two ends.

        With `every_step`, a range with a step is listed whole, however fine the step is.
        """
        if self.min_size is None or self.max_size is None:
            return []
        if self.size_step is None:
            return sorted({self.min_size, self.max_size})
        count = self.step_count
        steps = (0, count - 1) if self.has_open_range and not every_step else range(count)
        return [self._step(number) for number in steps]

    def size_above(self, size: float) -> float:
        """Returns the least size of the range that is at least `size`, or else its largest."""
        return self._on_offer_beside(size, 1)

    def size_below(self, size: float) -> float:
        """Returns the greatest size of the range that is at most `size`, or else its smallest."""
        return self._on_offer_beside(size, -1)

    def _on_offer_beside(self, size: float, sign: int) -> float:
        assert self.min_size is not None and self.max_size is not None
        size = min(max(size, self.min_size), self.max_size)
        if self.size_step is not None:
            number = sign * math.ceil(sign * (size - self.min_size) / self.size_step - 1e-9)
            return self._step(min(number, self.step_count - 1))
        last_digit = 10.0 ** (math.floor(math.log10(size)) + 1 - _SIZE_DIGITS)
        rounded = _as_typed(sign * math.ceil(sign * size / last_digit - 1e-7) * last_digit)
        return min(max(rounded, self.min_size), self.max_size)

    def _step(self, number: int) -> float:
        assert self.min_size is not None and self.max_size is not None and self.size_step
        size = _as_typed(self.min_size + number * self.size_step) if number else self.min_size
        return min(size, self.max_size)


def _as_typed(size: float) -> float:
    """Drops the rounding error of a sum, so that 0.1 + 0.2 is the size 0.3."""
    return float(f"{size:.13g}")
