"""What a solver answers: a design, its plan, and how far they are proved."""

from dataclasses import dataclass
from enum import StrEnum

from xlbatch.plant.choice import Design
from xlbatch.plant.problem import Floats


@dataclass(frozen=True, eq=False)
class Plan:
    """Amounts in the workbook's Mass unit. Stocks and open orders are those at a period's end."""

    production: Floats  # [product, period]
    sales: Floats
    stock: Floats
    backlog: Floats  # orders that are taken and not yet delivered
    discarded: Floats
    purchase: Floats  # [material, period]
    use: Floats
    material_stock: Floats
    material_discarded: Floats


@dataclass(frozen=True, eq=False)
class Solution:
    design: Design
    plan: Plan


@dataclass(frozen=True, eq=False)
class Hint:
    """An earlier answer to a like problem, for a solve to start from. It may not fit this one."""

    design: Design | None
    production: Floats | None = None  # [product, period]


class Status(StrEnum):
    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    NO_SOLUTION = "no-solution"
    INVALID = "invalid"


def relative_gap(profit: float, bound: float) -> float:
    """Returns how far the bound is above the profit, as a share of the profit."""
    return max(0.0, bound - profit) / max(1.0, abs(profit))


@dataclass(frozen=True, eq=False)
class SolverResult:
    """A method's raw answer, before the audit.

    No plan earns more than `bound`: it is -infinity when the problem is proved infeasible, and
    +infinity when nothing is known.
    """

    solution: Solution | None
    bound: float


@dataclass(frozen=True, eq=False)
class Answer:
    """A solver's result after the audit. `profit` is worked out again, without a solver."""

    status: Status
    solution: Solution | None
    profit: float | None
    bound: float | None
    solver: str
    seconds: float
    interrupted: bool = False  # by the user
    stopped_early: bool = False  # as more time was unlikely to pay

    @property
    def gap(self) -> float | None:
        """Returns the relative gap, or None without both a profit and a bound."""
        if self.profit is None or self.bound is None:
            return None
        return relative_gap(self.profit, self.bound)
