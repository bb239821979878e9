"""Solves each point of each sweep: with the plant's design kept, and with one chosen afresh."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from xlbatch.analysis.compare.given_design import with_solution_if_better
from xlbatch.analysis.compare.scenarios import SolveAll, Solved, Trial, solve_scenario
from xlbatch.analysis.wording import NO_PLAN, change_percent
from xlbatch.control import Watcher
from xlbatch.inputs.sweeps import Sweep
from xlbatch.plant.choice import Design
from xlbatch.plant.equipment import (
    design_capital,
    installed_choice,
    is_on_offer,
    within_capital_limit,
)
from xlbatch.plant.problem import Mode, Problem
from xlbatch.plant.solution import Answer, Hint, Solution, Status

BUDGETS = (0.5, 0.6, 0.7, 0.8, 0.9)  # as shares of the chosen design's capital


@dataclass(eq=False)
class Point:
    """One changed problem, and its answers. `problem` is None if the change breaks an input rule.

    `afresh` may have any design, and `kept` has the workbook's own. In a retrofit, `installed` has
    the installed plant. Each is None where it was not solved, or is not on offer.
    """

    name: str
    factor: float
    problem: Problem | None
    note: str = ""  # why a profit is missing
    afresh: Answer | None = None
    kept: Answer | None = None
    installed: Answer | None = None

    @property
    def status(self) -> Status:
        """Returns the status of the design chosen afresh."""
        return self.afresh.status if self.afresh else Status.INVALID

    @property
    def profit(self) -> float | None:
        """Returns the profit with the design chosen afresh."""
        return self.afresh.profit if self.afresh else None

    @property
    def kept_profit(self) -> float | None:
        """Returns the profit with the workbook's own design."""
        return self.kept.profit if self.kept else None

    @property
    def design(self) -> Design | None:
        """Returns the design chosen afresh."""
        return self.afresh.solution.design if self.afresh and self.afresh.solution else None

    @property
    def is_proved(self) -> bool:
        """Tells whether each of its solves ended in a proof."""
        answers = filter(None, (self.afresh, self.kept, self.installed))
        return all(one.status in (Status.OPTIMAL, Status.INFEASIBLE) for one in answers)


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """The workbook as it is, the points of each sweep, and the best design for smaller budgets."""

    base: Point
    curves: list[tuple[Sweep, list[Point]]]
    budgets: list[Point]

    @property
    def status(self) -> Status:
        """Returns the status of the workbook as it is, or feasible if any solve was cut short."""
        points = [point for _, curve in self.curves for point in curve] + self.budgets
        is_cut_short = not all(point.is_proved for point in (self.base, *points))
        return Status.FEASIBLE if is_cut_short and self.base.design else self.base.status


def sensitivity(
    problem: Problem,
    sweeps: Sequence[Sweep],
    hint: Hint | None,
    watcher: Watcher,
    solve_all: SolveAll,
) -> Sensitivity:
    """Solves the workbook as it is, and then every point. `solve_all` decides where they run."""
    base = Point("As it is", 1.0, problem)
    _record(base, "afresh", solve_scenario(Trial(base.name, None, problem, hint), watcher))
    chosen = base.afresh.solution if base.afresh else None
    curves = [(sweep, _points(sweep, base)) for sweep in sweeps]
    points = [point for _, curve in curves for point in curve if point is not base]
    budgets = _budgets(problem, chosen)
    start = Hint(chosen.design, chosen.plan.production) if chosen else None

    def run(wanted: list[tuple[Point, str, Design | None]], verb: str) -> None:
        trials = [
            Trial(
                f"{verb} {number} of {len(wanted)}, {point.name}",
                None,
                point.problem,
                _hint(point.problem, start),
                given,
            )
            for number, (point, _, given) in enumerate(wanted, 1)
            if point.problem is not None
        ]
        for (point, field, _), solved in zip(
            wanted, solve_all(trials, watcher) if trials else [], strict=True
        ):
            _record(point, field, solved)

    run([(point, "afresh", None) for point in points + budgets if point.problem], "Point")
    if chosen is not None:
        run([one for point in (base, *points) for one in _to_plan(point, chosen.design)], "Plan")
        for point in points:
            _settle(point)
    return Sensitivity(base, curves, budgets)


def _points(sweep: Sweep, base: Point) -> list[Point]:
    return [
        base
        if factor == 1
        else Point(f"{sweep.label} {change_percent(factor)}", factor, problem, note)
        for factor, problem, note in zip(
            sweep.factors, sweep.problems, sweep.broken_rules, strict=True
        )
    ]


def _budgets(problem: Problem, chosen: Solution | None) -> list[Point]:
    capital = design_capital(problem, chosen.design) if chosen else 0.0
    return [
        Point(
            f"Budget of {share:.0%}",
            share,
            replace(problem, settings=replace(problem.settings, max_capital=share * capital)),
        )
        for share in BUDGETS
        if capital
    ]


def _is_allowed(problem: Problem, design: Design) -> bool:
    pairs = zip(problem.stages, design, strict=True)
    is_offered = all(is_on_offer(stage, choice, problem.settings.mode) for stage, choice in pairs)
    return is_offered and within_capital_limit(problem, design_capital(problem, design))


def _hint(problem: Problem, start: Hint | None) -> Hint | None:
    return start if start and start.design and _is_allowed(problem, start.design) else None


def _to_plan(point: Point, chosen: Design) -> list[tuple[Point, str, Design | None]]:
    """Returns the designs that still need a plan at this point. It fills in those that do not."""
    if (problem := point.problem) is None:
        return []
    if problem.settings.mode is Mode.PLAN:
        point.kept = point.afresh
        return []
    designs = {"kept": chosen}
    if problem.settings.mode is Mode.RETROFIT:
        designs["installed"] = tuple(map(installed_choice, problem.stages))
    wanted: list[tuple[Point, str, Design | None]] = []
    for field, design in designs.items():
        if design == point.design or point.status is Status.INFEASIBLE:
            setattr(point, field, point.afresh)
        elif _is_allowed(problem, design):
            wanted.append((point, field, design))
        elif field == "kept" and not point.note:
            point.note = "The chosen design is then not on offer, or is over Max capital."
    return wanted


def _record(point: Point, field: str, solved: Solved) -> None:
    setattr(point, field, solved.answer)
    note = solved.note
    if solved.answer.status is Status.INFEASIBLE:
        note = NO_PLAN if field == "afresh" else "The chosen design then has no plan."
    if field != "installed":
        point.note = point.note or note


def _settle(point: Point) -> None:
    """A solve that was cut short may have missed the chosen design."""
    if point.problem and point.afresh and point.kept and point.kept.solution:
        point.afresh = with_solution_if_better(point.problem, point.afresh, point.kept.solution)
        point.note = ""
