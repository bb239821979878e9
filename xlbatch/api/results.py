"""The public results, as figures and DataFrames. docs/json.md describes the columns."""

import copy
import os
import warnings
from pathlib import Path
from typing import Any

import pandas as pd

from xlbatch.api.writing import ResultWriter
from xlbatch.errors import Fault
from xlbatch.jobs.outcome import Outcome

_DESIGN = "stage size units in_phase added_size"
_PLAN = "period product production sales stock backlog discarded"


def _figure(key: str) -> Any:
    """Makes a property that returns a copy of one value of the JSON record."""
    return property(lambda self: copy.deepcopy(self._outcome.record[key]))


def _table(key: str, columns: str) -> Any:
    """Makes a property that returns one table of the JSON record as a DataFrame.

    The columns are named here, so that a table with no rows has them too.
    """
    return property(lambda self: pd.DataFrame(self._outcome.record[key], columns=columns.split()))


class _JobResult:
    """The members that all results share."""

    status: str = _figure("status")

    def __init__(self, outcome: Outcome, writer: ResultWriter) -> None:
        self._outcome, self._writer = outcome, writer

    @property
    def warnings(self) -> list[Fault]:
        """The inputs that look doubtful, but did not stop the solve."""
        return list(self._outcome.warnings)

    def to_dict(self) -> dict[str, Any]:
        """Returns the whole result, as the command prints it with --json."""
        return copy.deepcopy(self._outcome.record)

    def write(self, path: str | os.PathLike[str] | None = None) -> Path:
        """Saves the result sheets. The workbook's other sheets stay as they are.

        Args:
            path: Where to save a copy of the plant's workbook with the results. If None, the
                results go into the workbook that the plant was loaded from.

        Returns:
            The file that was written. If the target is open in Excel, is read-only or has changed
            since it was loaded, that is a new file beside it, and a UserWarning says so.

        Raises:
            InputError: `path` is None, and the plant was loaded from DataFrames.
            XlbatchError: The file cannot be written.
        """
        saved = self._writer.write(self._outcome.sheets, path)
        for note in saved.notes:
            warnings.warn(note, stacklevel=2)
        return saved.path

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self._outcome.headline}>"

    def __str__(self) -> str:
        return "\n".join([self._outcome.headline, *self._outcome.details])


class Result(_JobResult):
    """The best design and plan of a plant, as `solve` returns them.

    Without a plan, the figures are None and the tables have no rows. Money is in the workbook's
    Currency, and amounts are in its Mass unit. Each table is a new DataFrame.

    Attributes:
        status: "optimal" (proved within the gap), "feasible", "infeasible" or "no-solution".
        profit: The operating profit less the capital charge.
        bound: No design and plan can earn more than this.
        gap: (bound - profit) / max(1, |profit|).
        capital: The whole price of the equipment to buy.
        payback_periods: The periods that it takes to earn the capital back, or None.
        solver: The solver that ran.
        seconds: The time that it took to build and solve the model.
        left_out: Sentences that say which explanations are missing or not proved.
        design: The size, the number of units and the vessels in phase of each stage.
        plan: Production, sales, stock, open orders and discards, by period and product.
        purchases: Purchases, use, closing stock and discards, by period and material.
        equipment: What is kept or bought at each stage, and its price.
        bottlenecks: The stages that limit each product's batch size and cycle time.
        stage_use: The share of each stage's volume and time that is used.
        fills: Each product's lowest fill at each vessel, and where Min fill stops it.
        hours: How the hours of each period are spent.
        campaigns: The batches and timing of each product in each period.
        marginal_values: The profit gained by relaxing each limit by one unit.
        steps: The effect of one size or one unit more or less at each stage.
        cash_flow: Income and costs by period.
        remedies: Changes to the inputs that would make an infeasible plant feasible.
    """

    profit: float | None = _figure("profit")
    bound: float | None = _figure("bound")
    gap: float | None = _figure("gap")
    capital: float | None = _figure("capital")
    payback_periods: float | None = _figure("payback_periods")
    solver: str = _figure("solver")
    seconds: float = _figure("seconds")
    left_out: list[str] = _figure("left_out")

    design: pd.DataFrame = _table("design", _DESIGN)
    plan: pd.DataFrame = _table("plan", _PLAN)
    purchases: pd.DataFrame = _table("purchases", "period material purchase use stock discarded")
    equipment: pd.DataFrame = _table(
        "equipment",
        "stage action size units installed_size installed_units units_bought capital "
        "in_phase added_size installed_in_phase",
    )
    bottlenecks: pd.DataFrame = _table(
        "bottlenecks",
        "product counted_at batch_size batch_limited_by cycle_hours cycle_limited_by "
        "output_per_hour campaign_hours",
    )
    stage_use: pd.DataFrame = _table("stage_use", "stage product volume_use time_use")
    fills: pd.DataFrame = _table(
        "fills", "stage product fill made min_fill stopped_in stopped_fill"
    )
    hours: pd.DataFrame = _table("hours", "period available production changeovers idle overtime")
    campaigns: pd.DataFrame = _table(
        "campaigns",
        "period product production batches batch_size counted_at changeover_hours start end",
    )
    marginal_values: pd.DataFrame = _table(
        "marginal_values", "limit item period value eased_to unit gain exact sheet cell estimate"
    )
    steps: pd.DataFrame = _table(
        "steps",
        "stage step size units capital_change operating_change profit_change exact note "
        "in_phase added_size",
    )
    cash_flow: pd.DataFrame = _table(
        "cash_flow",
        "period sales purchases production_cost product_holding material_holding "
        "shortfall_penalty net present_value installed_net changeover_cost late_penalty "
        "hourly_cost overtime_cost",
    )
    remedies: pd.DataFrame = _table(
        "remedies", "remedy limit item period value eased_to unit sheet cell least in_cell_unit"
    )

    @property
    def alternatives(self) -> pd.DataFrame:
        """The best few designs, with a row for each stage of each design."""
        designs = self._outcome.record["alternatives"]
        rows = [other | stage for other in designs for stage in other["design"]]
        figures = ["rank", "profit", "profit_given_up", "capital"]
        return pd.DataFrame(rows, columns=[*figures, *_DESIGN.split()])

    @property
    def other_plants(self) -> pd.DataFrame:
        """The best plants with no tank, the fewest units or less capital, with a row per stage."""
        plants = self._outcome.record["other_plants"]
        rows = [plant | stage for plant in plants for stage in plant["design"] or [{}]]
        figures = "kind proved profit profit_given_up capital units_bought"
        return pd.DataFrame(rows, columns=f"{figures} {_DESIGN}".split())

    @property
    def errors(self) -> list[Fault]:
        """The reasons why there is no plan, if the status is "infeasible"."""
        return [Fault(**row) for row in self._outcome.record["errors"]]


class Comparison(_JobResult):
    """The scenarios of a plant side by side, as `solve_scenarios` returns them.

    Attributes:
        status: "optimal" if everything is proved, and "feasible" if only some of it is.
            "infeasible" or "no-solution" if no scenario has a plan, or no design suits all.
        scenarios: Each scenario's profit with its own design, and with the shared one.
        designs: The scenarios' own designs, with a row for each stage.
        plans: Each scenario's plan, with its own design and with the shared one.
        note: Why there is no shared design, or None.
    """

    scenarios: pd.DataFrame = _table(
        "scenarios",
        "name probability status profit bound gap capital shared_profit given_up seconds note",
    )
    designs: pd.DataFrame = _table("designs", f"name {_DESIGN}")
    plans: pd.DataFrame = _table("plans", f"name design {_PLAN}")
    note: str | None = _figure("note")

    @property
    def shared_status(self) -> str | None:
        """The status of the shared design. None if none was looked for: `note` then says why."""
        return self._shared.get("status")

    @property
    def shared_profit(self) -> float | None:
        """The expected profit of the shared design, or None if there is no such design."""
        return self._shared.get("profit")

    @property
    def shared_design(self) -> pd.DataFrame:
        """The one design with the best expected profit, with a row for each stage."""
        return pd.DataFrame(self._shared.get("design", []), columns=_DESIGN.split())

    @property
    def _shared(self) -> dict[str, Any]:
        return self._outcome.record["shared"] or {}


class Sensitivity(_JobResult):
    """The profit as one input at a time moves, as `sensitivity` returns it.

    Attributes:
        status: The status of the plant as it is, but "feasible" if any solve was cut short.
        profit: The profit of the plant as it is.
        design: Its design, which `kept_profit` keeps.
        points: The profit at each factor of each sweep, with the design chosen afresh and kept.
        budgets: The profit of the best plant for each of several smaller budgets.
        findings: A few paragraphs on what matters most, and on how far the design holds.
    """

    profit: float | None = _figure("profit")
    findings: list[str] = _figure("findings")
    design: pd.DataFrame = _table("design", _DESIGN)
    points: pd.DataFrame = _table(
        "points", "sheet column item factor status profit kept_profit capital note"
    )
    budgets: pd.DataFrame = _table("budgets", "share max_capital status profit capital note")


class Study(_JobResult):
    """Designs for a single period beside the multiperiod design, as `study` returns them.

    Attributes:
        status: The status of the multiperiod design, but "feasible" if another solve was cut short.
        cases: Each design's profit over the real horizon, and its loss against the best.
        designs: The designs, with a row for each stage.
    """

    cases: pd.DataFrame = _table(
        "cases", "name period status profit loss promised_profit unmet_demand capital note"
    )
    designs: pd.DataFrame = _table("designs", f"name {_DESIGN}")
