"""The MILP's main variables, and the forms of row that several of its sections use.

Each stage adds its own part of a family. A part is indexed by [stage, product, period, option], and
its first index holds only that stage.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from xlbatch.linear.model import Axes, Ids, LinearModel, RowKind, Term
from xlbatch.milp.ceilings import Ceilings, ceilings
from xlbatch.planning.rules import add_plan
from xlbatch.planning.timing import Timing
from xlbatch.planning.variables import PlanVariables
from xlbatch.plant.choice import Choice, Design
from xlbatch.plant.problem import Floats, Problem
from xlbatch.plant.stage import StageType


@dataclass(frozen=True, eq=False)
class StageOptions:
    """A stage's sizes, or its numbers of units, with one binary variable for each."""

    values: Floats  # the size of one unit with all its vessels, or the number of units
    labels: list[object]
    chosen: Ids

    def place(self, values: Floats) -> int:
        """Returns the position of the option that a solver's values choose."""
        return int(values[self.chosen].argmax())


class Milp:
    """The plan and the design's variables, to which each section adds its constraints."""

    timing: Timing  # set by the section on time

    def __init__(self, problem: Problem, offers: list[list[Choice]]) -> None:
        """`offers` lists every choice of each stage."""
        self.problem, self.offers = problem, offers
        self.model = LinearModel()
        self.ceilings: Ceilings = ceilings(problem, offers)
        self.plan: PlanVariables = add_plan(self.model, problem)[0]
        self.model.variables.upper[self.plan.production] = self.ceilings.production
        # What the paper calls a size is here one unit, which may be a group of vessels.
        self.single_units = [sorted(set(map(_one_unit, choices))) for choices in offers]
        self.sizes: dict[int, StageOptions] = {}  # z, a and st; a tank's size 0 is no tank
        self.units: dict[int, StageOptions] = {}  # y and x
        self.pairs: dict[int, Ids] = {}  # r and ρ
        # The sections leave these here, by stage, for the valid inequalities.
        self.production_by_equipment: dict[int, Ids] = {}  # h
        self.batches_by_tank: dict[int, Ids] = {}  # λ
        self.occupied: dict[int, list[Term]] = {}  # the right side of [36]
        self.sizes_at_least: dict[int, Ids] = {}  # s
        for index, singles in enumerate(self.single_units):
            volumes = [single.batch_volume for single in singles]
            self.sizes[index] = self._options("size", index, volumes, list(map(_label, singles)))
            if problem.stages[index].type is not StageType.TANK:
                counts = sorted({choice.units for choice in offers[index]})
                self.units[index] = self._options("units", index, counts, list(counts))
        self.batches: dict[int, Ids] = {  # n
            stage: self.model.add_variables(
                "batches",
                self.axes(stage),
                upper=self.ceilings.batches[:, stage],
                integer=problem.settings.whole_batches,
            )
            for stage in problem.stages_of(StageType.BATCH)
        }
        self.campaign_hours: Ids = self.model.add_variables(  # T [product, period]
            "campaign_hours",
            (problem.products.names, problem.periods.names),
            upper=self.ceilings.hours,
        )

    def _options(
        self, name: str, stage: int, values: Sequence[float], labels: list[object]
    ) -> StageOptions:
        chosen = self.model.add_variables(name, (self.label(stage), labels), upper=1, integer=True)
        return StageOptions(np.array(values, float), labels, chosen)

    def label(self, stage: int) -> list[str]:
        """Returns the axis that holds only this stage's name."""
        return [self.problem.stages[stage].name]

    def axes(self, stage: int, *more: Sequence[object]) -> Axes:
        """Returns the axes [stage, product, period] for one stage, followed by `more`."""
        return (self.label(stage), self.problem.products.names, self.problem.periods.names, *more)

    def factor(self, stage: int) -> Floats:
        """Returns the recipes' Factor at a stage, by [product, period]."""
        return self.problem.recipes.factor[:, stage]

    def shares(self, name: str, stage: int, ceiling: Floats, *options: StageOptions) -> Ids:
        """Adds variables that each stand for an amount times one option's binary variable.

        `ceiling` is the amount's upper bound, by [product, period].
        """
        axes = self.axes(stage, *(option.labels for option in options))
        upper = ceiling.reshape(ceiling.shape + (1,) * len(options))
        return self.model.add_variables(name, axes, upper=upper)

    def choose_one(self, name: str, stage: int, options: StageOptions) -> None:
        """Adds the row Σ binary variables of the options = 1."""
        self.model.add_rows(name, [self.label(stage)], [(1, options.chosen)], 1, 1)

    def only_if_chosen(
        self, name: str, stage: int, shares: Ids, ceiling: Floats, options: StageOptions
    ) -> None:
        """Adds the rows share ≤ ceiling · the binary variable of the share's option."""
        terms: list[Term] = [(1, shares), (-ceiling[..., None], options.chosen)]
        axes = self.axes(stage, options.labels)
        self.model.add_rows(name, axes, terms, upper=0, kind=RowKind.SWITCH)

    def add_up(self, name: str, stage: int, shares: Ids, total: Ids) -> None:
        """Adds the rows Σ shares = total."""
        terms = [(1, shares), (-1, total)]
        self.model.add_rows(name, self.axes(stage), terms, 0, 0, kind=RowKind.BALANCE)

    def at_least(
        self, name: str, stage: int, variable: Ids, terms: Sequence[Term], where: ArrayLike = True
    ) -> None:
        """Adds the rows variable ≥ Σ terms."""
        rows = [(-1, variable), *terms]
        self.model.add_rows(name, self.axes(stage), rows, upper=0, where=where)

    def design(self, values: Floats) -> Design:
        """Returns the design that a solver's values choose."""

        def choice(stage: int) -> Choice:
            single = self.single_units[stage][self.sizes[stage].place(values)]
            if (units := self.units.get(stage)) is None:
                return single
            return replace(single, units=int(units.values[units.place(values)]))

        return tuple(choice(stage) for stage in self.sizes)

    def binaries_of(self, design: Design) -> Ids:
        """Returns the binary variables that are 1 in a design."""
        ids = []
        for stage, choice in enumerate(design):
            ids.append(
                self.sizes[stage].chosen[0, self.single_units[stage].index(_one_unit(choice))]
            )
            if units := self.units.get(stage):
                ids.append(units.chosen[0, units.labels.index(choice.units)])
        return np.array(ids)


def _one_unit(choice: Choice) -> Choice:
    return replace(choice, units=min(1, choice.units))


def _label(single: Choice) -> object:
    """Returns a size's index in an export: the size, "2 of 500" or "1 of 500 and 250"."""
    if single.vessel_count <= 1:
        return float(single.size)
    added = f" and {single.added_size:.12g}" if single.added_size else ""
    return f"{single.in_phase} of {single.size:.12g}{added}"
