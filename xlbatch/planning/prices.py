"""Splits the plan into one small problem for each product, by putting a price on all shared rows.

Each row but a product's own stock balance is moved into the objective, at its dual. By weak
duality, the products' best profits at those prices, plus a constant, bound the profit of any plan
on any design. That holds for every row that the model has, so a new rule needs no code here.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from xlbatch.linear.model import Ids, LinearModel, values_of
from xlbatch.linear.simplex import Vertex
from xlbatch.planning.rules import PlanRows
from xlbatch.planning.timing import Timing
from xlbatch.planning.variables import PlanVariables
from xlbatch.plant.problem import Floats, Problem

_ROUNDING = 1e-7  # of a reduced cost, relative to its terms

PlanIds = tuple[PlanVariables, PlanRows, Timing]  # of one scenario's plan in a model


@dataclass(frozen=True, eq=False)
class Prices:
    """What one unit of each amount earns or costs at the duals, by [item, period].

    An item is one product in one scenario. Money is discounted, and weighted by probability.
    """

    hour: Floats  # the cost of an hour of campaign
    making: Floats  # the cost of making one unit, its hours aside
    campaign: Floats  # the cost of having a campaign at all, its changeover hours included
    sale: Floats  # the gain from one unit sold
    shortfall: Floats  # the cost of one unit short of Min demand
    holding: Floats  # the cost of one unit of closing stock
    late: Floats  # the cost of one unit of orders left open
    discard: Floats  # the gain from one unit discarded
    value: Floats  # the dual of the stock balance: what one unit on hand is worth
    switch: Floats  # the dual of q ≤ q^U · made
    production_limit: Floats  # the dual of the limit on production
    stock_limit: Floats  # the dual of Max stock, or if negative, of Min stock
    constant: float  # what the priced rows, and all other variables, add

    @classmethod
    def expected(cls, weighted: Sequence[tuple[float, "Prices"]]) -> "Prices":
        """Returns the prices of all scenarios together, given each one's probability and own."""
        arrays = [
            np.concatenate([weight * getattr(prices, field.name) for weight, prices in weighted])
            for field in fields(cls)[:-1]
        ]
        return cls(*arrays, sum(weight * prices.constant for weight, prices in weighted))  # type: ignore[call-arg, arg-type]

    def with_switches_priced(self, ceiling: Floats, rates: Floats, free_hours: Floats) -> "Prices":
        """Moves the rows q ≤ q^U · made into the objective too, in a form that suits every design.

        Where the period's `free_hours` set q^U, that form is r · q ≤ free hours · made.
        """
        switch = self.switch * (ceiling > 0)
        by_time = (rates > 0) & (ceiling * rates >= free_hours * (1 - 1e-9))
        return replace(
            self,
            hour=self.hour + np.divide(switch, rates, out=np.zeros_like(switch), where=by_time),
            making=self.making + switch * ~by_time,
            campaign=self.campaign - switch * ceiling,
            switch=np.zeros_like(switch),
        )


class Pricing:
    """Turns the duals of a plan LP into `Prices`. The LP may hold several scenarios' plans."""

    def __init__(
        self, model: LinearModel, problems: Sequence[Problem], plans: Sequence[PlanIds]
    ) -> None:
        def stacked(part: int, name: str) -> Ids:
            return np.concatenate([getattr(plan[part], name) for plan in plans])

        self._model = model
        self._retention = np.concatenate([problem.supply.retention for problem in problems])
        self.variables = PlanVariables(*(stacked(0, f.name) for f in fields(PlanVariables)))
        self.rows = PlanRows(*(stacked(1, f.name) for f in fields(PlanRows)))
        self.made, self.switches = stacked(2, "made"), stacked(2, "switches")
        by_scenario = np.array([timing.campaign_sums for _, _, timing in plans])
        self.campaign_sums = np.repeat(by_scenario, len(self.made) // len(plans), axis=0)
        ids = self.variables
        own = [ids.production, ids.sales, ids.stock, ids.shortfall, ids.backlog, ids.discarded]
        self._others = ~_marks([*own, self.made], len(model.variables))
        own_rows = [self.rows.product_balance, self.rows.demand_shortfall, self.switches]
        self._is_priced = ~_marks(own_rows, len(model.rows))
        rows, columns, values = model.matrix()
        if (~self._is_priced[rows] & self._others[columns]).any():
            raise NotImplementedError(
                "A variable that the search's bounds do not know stands in a product's own rows. "
                "Add it to planning.prices and search.bounds."
            )
        is_rate = _marks([by_scenario], len(model.rows))[rows]
        is_rate &= _marks([ids.production], len(model.variables))[columns]
        kept = self._is_priced[rows] & ~is_rate
        self._entries = rows[kept], columns[kept], values[kept]

    def prices(self, vertex: Vertex) -> Prices:
        """Returns the prices at an optimum."""
        model, ids = self._model, self.variables
        duals = vertex.duals[: len(model.rows)] * self._is_priced
        limits = np.where(duals > 0, model.rows.upper, model.rows.lower)
        duals[np.isinf(limits)] = 0  # only rounding gives a dual to a limit that does not exist
        self._raise_idle_materials(duals, vertex)
        rows, columns, values = self._entries
        terms, count = duals[rows] * values, len(model.variables)
        gains = model.objective - np.bincount(columns, terms, count)
        rounding = _ROUNDING * (
            np.abs(model.objective) + np.bincount(columns, np.abs(terms), count)
        )
        best = np.where(gains > 0, model.variables.upper, model.variables.lower)
        rounding += 1e-12 * np.abs(model.objective).max()
        best = np.where(np.abs(gains) > rounding, best, vertex.values[:count])
        constant = gains[self._others] @ best[self._others] + duals[duals != 0] @ limits[duals != 0]
        return Prices(
            hour=duals[self.campaign_sums],
            making=-gains[ids.production],
            campaign=-values_of(self.made, gains),
            sale=gains[ids.sales],
            shortfall=-values_of(ids.shortfall, gains),
            holding=-gains[ids.stock],
            late=-values_of(ids.backlog, gains),
            discard=values_of(ids.discarded, gains),
            value=vertex.duals[self.rows.product_balance],
            switch=np.maximum(0, values_of(self.switches, vertex.duals)),
            production_limit=np.maximum(0, vertex.reduced_costs[ids.production]),
            stock_limit=vertex.reduced_costs[ids.stock],
            constant=model.offset + float(constant),
        )

    def _raise_idle_materials(self, duals: Floats, vertex: Vertex) -> None:
        """Prices a material at the cost of getting it, in periods in which the plan has none.

        The LP may leave any lower dual there, which would make other designs look too good.
        """
        ids, balance = self.variables, self.rows.material_balance
        stock = vertex.values[ids.material_stock]
        before = np.column_stack([self._model.rows.upper[balance[:, 0]], stock[:, :-1]])
        idle = (vertex.values[ids.purchase] <= 0) & (before <= 0)
        if not idle.any():
            return
        to_buy = np.maximum(0, -vertex.reduced_costs[ids.purchase]) * idle
        to_carry = np.maximum(0, -vertex.reduced_costs[ids.material_stock])
        rise = to_buy.copy()
        for period in np.flatnonzero(idle[:, 1:].any(axis=0)) + 1:
            carried = to_carry[:, period - 1] + rise[:, period - 1]
            kept = self._retention[:, period]
            np.divide(carried, kept, out=rise[:, period], where=carried < kept * to_buy[:, period])
        duals[balance] += rise


def _marks(families: Sequence[Ids], count: int) -> np.ndarray:
    marks = np.zeros(count + 1, bool)  # the id -1 lands on the last place
    for ids in families:
        marks[ids] = True
    return marks[:-1]
