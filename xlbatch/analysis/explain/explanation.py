"""All that is known about an answer, and the JSON keys that report it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from xlbatch.analysis.explain.alternatives import (
    Alternative,
    CapitalValue,
)
from xlbatch.analysis.explain.capacity import Capacity
from xlbatch.analysis.explain.investment import (
    Baseline,
    Payback,
    Purchase,
)
from xlbatch.analysis.explain.marginal_values import MarginalValue
from xlbatch.analysis.explain.other_plants import OtherPlant
from xlbatch.analysis.explain.schedule import Campaign
from xlbatch.analysis.explain.steps import Step
from xlbatch.analysis.infeasibility.diagnosis import Diagnosis
from xlbatch.analysis.plan_limits import Limit
from xlbatch.analysis.rows import Rows, design_rows, plain_rows
from xlbatch.errors import Fault
from xlbatch.plant.campaigns import Campaigns
from xlbatch.plant.economics import cash_flows, discount_factors
from xlbatch.plant.problem import Problem
from xlbatch.plant.solution import Solution


@dataclass(eq=False)
class Analysis:
    """The analysis of an answer that has a plan.

    The fields that have defaults need a solver, and keep those defaults if the time runs out.
    """

    problem: Problem
    solution: Solution
    run: Campaigns
    purchases: list[Purchase]
    capacity: Capacity
    schedule: list[Campaign]
    baseline: Baseline | None = None  # in Retrofit mode
    payback: Payback | None = None
    marginal_values: list[MarginalValue] | None = None
    estimated_limits: list[Limit] = field(default_factory=list)  # of the marginal values
    untried_limits: list[Limit] = field(default_factory=list)
    capital_value: CapitalValue | None = None
    steps: list[Step] = field(default_factory=list)
    steps_complete: bool = False
    alternatives: list[Alternative] = field(default_factory=list)
    alternatives_proved: bool = False
    other_plants: list[OtherPlant] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Explanation:
    """An analysis if there is a plan, or a diagnosis if it is proved that there is none."""

    analysis: Analysis | None = None
    diagnosis: Diagnosis = field(default_factory=Diagnosis)
    left_out: list[str] = field(default_factory=list)  # sentences on what is missing or not proved

    @property
    def conflicts(self) -> list[Fault]:
        """Returns the reasons why there is no plan, and then the remedies, each with its cell."""
        return self.diagnosis.faults

    def record(self) -> dict[str, Any]:
        """Returns the JSON keys, the same for any answer. A table that does not apply is empty."""
        analysis = self.analysis
        repaid = analysis.payback if analysis else None
        worth = analysis.capital_value if analysis else None
        return {
            **{name: rows(analysis) if analysis else [] for name, rows in _TABLES.items()},
            "remedies": [
                {"remedy": number, **change, "least": remedy.least}
                for number, remedy in enumerate(self.diagnosis.remedies, 1)
                for change in plain_rows(remedy.changes)
            ],
            "capital": sum(row.capital for row in analysis.purchases) if analysis else None,
            "payback_periods": repaid.periods if repaid else None,
            "discounted_payback_periods": repaid.discounted_periods if repaid else None,
            "without_max_capital": worth._asdict() if worth else None,
            "left_out": self.left_out,
        }


def _step_rows(analysis: Analysis) -> Rows:
    rows = plain_rows(analysis.steps)
    for row in rows:
        row["notes"] = "; ".join(row["notes"])
    return [{"note" if key == "notes" else key: row[key] for key in row} for row in rows]


def _alternative_rows(analysis: Analysis) -> Rows:
    return [
        other._asdict() | {"design": design_rows(analysis.problem, other.design)}
        for other in analysis.alternatives
    ]


def _other_plant_rows(analysis: Analysis) -> Rows:
    return [
        row | {"design": design_rows(analysis.problem, row["design"]) if row["design"] else []}
        for row in plain_rows(analysis.other_plants)
    ]


def _cash_flow_rows(analysis: Analysis) -> Rows:
    flows = cash_flows(analysis.problem, analysis.solution)
    columns = {
        "sales": flows.sales,
        "purchases": flows.purchases,
        "production_cost": flows.production,
        "product_holding": flows.product_holding,
        "material_holding": flows.material_holding,
        "shortfall_penalty": flows.shortfall,
        "net": flows.net,
        "present_value": flows.net * discount_factors(analysis.problem),
    }
    later_columns = {
        "changeover_cost": flows.changeovers,
        "late_penalty": flows.late_orders,
        "hourly_cost": flows.hours,
        "overtime_cost": flows.overtime,
    }
    installed = analysis.baseline.net if analysis.baseline else None
    return [
        {"period": period}
        | {name: float(column[index]) for name, column in columns.items()}
        | {"installed_net": None if installed is None else float(installed[index])}
        | {name: float(column[index]) for name, column in later_columns.items()}
        for index, period in enumerate(analysis.problem.periods.names)
    ]


_TABLES: dict[str, Callable[[Analysis], Rows]] = {
    "equipment": lambda analysis: plain_rows(analysis.purchases),
    "bottlenecks": lambda analysis: plain_rows(analysis.capacity.bottlenecks),
    "stage_use": lambda analysis: plain_rows(
        analysis.capacity.stages + analysis.capacity.stages_by_product
    ),
    "fills": lambda analysis: plain_rows(analysis.capacity.fills),
    "hours": lambda analysis: plain_rows(analysis.capacity.hours),
    "campaigns": lambda analysis: plain_rows(analysis.schedule),
    "marginal_values": lambda analysis: plain_rows(analysis.marginal_values or []),
    "alternatives": _alternative_rows,
    "other_plants": _other_plant_rows,
    "steps": _step_rows,
    "cash_flow": _cash_flow_rows,
}
