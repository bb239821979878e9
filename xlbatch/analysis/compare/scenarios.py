"""Each scenario's own best design, beside what the shared design earns in it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from xlbatch.analysis.compare.given_design import answer_for_design, with_solution_if_better
from xlbatch.analysis.compare.shared_design import SharedDesign, best_shared_design, why_not_shared
from xlbatch.analysis.explain.explaining import SECONDS_TO_EXPLAIN
from xlbatch.analysis.infeasibility.diagnosis import diagnose
from xlbatch.analysis.wording import NO_PLAN, none_found
from xlbatch.control import Control, Watcher
from xlbatch.errors import Fault, XlbatchError
from xlbatch.inputs.reading import Inputs
from xlbatch.plant.choice import Design
from xlbatch.plant.problem import Scenario, Settings
from xlbatch.plant.solution import Answer, Hint, Status
from xlbatch.solving import solve_problem


@dataclass(frozen=True, eq=False)
class Trial(Scenario):
    """A scenario that starts from an earlier answer, or that must run a `given` design."""

    hint: Hint | None = None
    given: Design | None = None


@dataclass(frozen=True, eq=False)
class Solved:
    """A scenario and its answer, with a design of its own.

    `note` says why there is no plan. If none can exist, `conflicts` holds the reasons and remedies.
    """

    scenario: Scenario
    answer: Answer
    note: str = ""
    conflicts: Sequence[Fault] = ()

    @property
    def design(self) -> Design | None:
        """Returns the scenario's own design, or None if no plan was found."""
        return self.answer.solution.design if self.answer.solution else None

    @classmethod
    def without_answer(cls, scenario: Scenario, note: str, interrupted: bool = False) -> "Solved":
        """Returns a scenario that was not solved, with a sentence that says why."""
        solver = scenario.problem.settings.solver
        answer = Answer(Status.NO_SOLUTION, None, None, None, solver, 0.0, interrupted)
        return cls(scenario, answer, note)


# Calls `solve_scenario` on each scenario, here or on workers, and keeps their order.
SolveAll = Callable[[Sequence[Scenario], Watcher], list[Solved]]
NOT_STARTED = "Stopped before it was solved."


@dataclass(frozen=True, eq=False)
class Comparison:
    """The solved scenarios and their shared design. `not_shared` says why none was sought."""

    solved: list[Solved]
    shared: SharedDesign | None
    not_shared: str

    def shared_profit(self, index: int) -> float | None:
        """Returns what the shared design earns in one scenario, if there is such a design."""
        return self.shared.profits[index] if self.shared and self.shared.profits else None

    def given_up(self, index: int) -> float | None:
        """Returns how much less the shared design earns in one scenario than its own design."""
        own, shared = self.solved[index].answer.profit, self.shared_profit(index)
        return None if own is None or shared is None else max(0.0, own - shared)

    @property
    def expected_given_up(self) -> float | None:
        """Returns the expected profit given up: the value of knowing the scenario in advance."""
        expected = 0.0
        for index, one in enumerate(self.solved):
            if (given_up := self.given_up(index)) is None:
                return None
            expected += (one.scenario.probability or 0) * given_up
        return expected

    @property
    def conflicts(self) -> list[Fault]:
        """Returns the reasons and remedies, if the comparison as a whole is infeasible.

        A message gives a figure as its scenario changed it. The cell holds the unchanged figure.
        """
        if self.status is not Status.INFEASIBLE:
            return []
        faults = [
            replace(fault, message=f"{one.scenario.name}: {fault.message}")
            for one in self.solved
            for fault in one.conflicts
        ]
        return faults or [Fault(None, None, self.shared.note if self.shared else NO_PLAN)]

    @property
    def status(self) -> Status:
        """Returns the status of the whole comparison.

        If no shared design is sought, an infeasible scenario is a proved answer like any other.
        """
        statuses = {one.answer.status for one in self.solved}
        if self.shared and self.shared.design is None:
            return self.shared.status
        if self.shared:
            statuses.add(self.shared.status if self.shared.plans_proved else Status.FEASIBLE)
        if statuses <= {Status.INFEASIBLE, Status.NO_SOLUTION}:
            return Status.NO_SOLUTION if Status.NO_SOLUTION in statuses else Status.INFEASIBLE
        proved = statuses <= {Status.OPTIMAL, Status.INFEASIBLE}
        return Status.OPTIMAL if proved else Status.FEASIBLE


def solve_scenario(scenario: Scenario, watcher: Watcher) -> Solved:
    """Solves one scenario within its own Time limit. A solver's failure becomes its note."""
    if watcher.wants_stop():
        return Solved.without_answer(scenario, NOT_STARTED, interrupted=True)
    settings = scenario.problem.settings
    control = Control(settings.time_limit, settings.gap, watcher.of_task(scenario.name))
    try:
        if isinstance(scenario, Trial) and scenario.given is not None:
            answer = answer_for_design(scenario.problem, scenario.given, control)
        else:
            hint = scenario.hint if isinstance(scenario, Trial) else None
            answer = solve_problem(scenario.problem, settings.solver, control, hint)
    except XlbatchError as error:
        return Solved.without_answer(scenario, str(error))
    if answer.status is not Status.NO_SOLUTION:
        return Solved(scenario, answer)
    return Solved(scenario, answer, none_found("any plan", answer.interrupted))


def solve_in_turn(scenarios: Sequence[Scenario], watcher: Watcher) -> list[Solved]:
    """Solves the scenarios one after another, in this process."""
    return [solve_scenario(scenario, watcher) for scenario in scenarios]


def compare(
    inputs: Inputs, solved: Sequence[Solved], settings: Settings, watcher: Watcher
) -> Comparison:
    """Diagnoses the infeasible scenarios, and finds the shared design if there can be one.

    `settings` gives the Time limit and Gap of the search for the shared design.
    """
    solved = _explained(inputs, solved, Control(SECONDS_TO_EXPLAIN, watcher=watcher).part())
    scenarios = [one.scenario for one in solved]
    if reason := why_not_shared(scenarios):
        return Comparison(solved, None, reason)
    control = Control(settings.time_limit, settings.gap, watcher.of_task("Shared design"))
    shared = best_shared_design(scenarios, [one.answer for one in solved], control)
    for index, solution in enumerate(shared.solutions):
        # A solve that was cut short may have missed the shared design.
        scenario = scenarios[index]
        solved[index] = Solved(
            scenario, with_solution_if_better(scenario.problem, solved[index].answer, solution)
        )
    return Comparison(solved, shared, "")


def _explained(inputs: Inputs, solved: Sequence[Solved], control: Control) -> list[Solved]:
    def explained(one: Solved) -> Solved:
        if one.answer.status is not Status.INFEASIBLE:
            return one
        faults = [Fault(None, None, NO_PLAN)]
        if not control.should_stop():
            changed = replace(inputs, problem=one.scenario.problem)
            faults = diagnose(changed, control.part(control.remaining / 2)).faults
        return replace(one, note=faults[0].message, conflicts=faults)

    return list(map(explained, solved))
