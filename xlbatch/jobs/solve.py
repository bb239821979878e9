"""The main job: solve, explain, and describe the result sheets."""

from xlbatch.analysis.explain.explaining import SECONDS_TO_EXPLAIN, explain
from xlbatch.analysis.explain.explanation import Explanation
from xlbatch.analysis.wording import equipment, gap_percent, none_found
from xlbatch.control import Control, Watcher
from xlbatch.inputs.reading import Inputs
from xlbatch.jobs.check import check_solver, reading_record
from xlbatch.jobs.outcome import Outcome, Overrides, fault_rows
from xlbatch.jobs.records import answer_record
from xlbatch.plant.problem import EXACT_GAP, Problem
from xlbatch.plant.solution import Answer, Status
from xlbatch.report.changes import changes_since
from xlbatch.report.faults import faults_sheet
from xlbatch.report.last_solve import last_solve, last_solve_lines, solved_tables
from xlbatch.report.proof import proof_sentences
from xlbatch.report.solve.results import result_sheets
from xlbatch.report.stored_answer import answer_sheet
from xlbatch.solving import solve_problem

_SHARE_KEPT_BACK = 0.05  # of the time limit, so that a solve that runs out is explained too


def solve_job(
    inputs: Inputs, overrides: Overrides = Overrides(), watcher: Watcher = Watcher()
) -> Outcome:
    """Solves and explains a plant within its Time limit. Returns the sheets, JSON and text."""
    check_solver(inputs, overrides)
    problem, settings = inputs.problem, overrides.applied_to(inputs.problem.settings)
    earlier, tables = last_solve(inputs), solved_tables(inputs)
    control = Control(settings.time_limit, settings.gap, watcher)
    kept_back = min(SECONDS_TO_EXPLAIN, _SHARE_KEPT_BACK * settings.time_limit)
    solving = Control(settings.time_limit - kept_back, settings.gap, watcher)
    answer = solve_problem(
        problem, settings.solver, solving, earlier.hint(problem) if earlier else None
    )
    explanation = explain(inputs, answer, control.part(max(SECONDS_TO_EXPLAIN, answer.seconds)))
    changes = changes_since(earlier, inputs, tables, answer) if earlier else None
    sheets = result_sheets(inputs, answer, explanation, changes)
    faults = {"errors": fault_rows(explanation.conflicts), "warnings": fault_rows(inputs.warnings)}
    since = {"since_last_solve": changes.record() if changes else None}
    return Outcome(
        answer.status,
        [
            *sheets,
            answer_sheet(problem, answer, last_solve_lines(problem, answer, tables)),
            faults_sheet(),
        ],
        answer_record(problem, answer)
        | faults
        | reading_record(inputs)
        | explanation.record()
        | since,
        _headline(problem, answer),
        _details(problem, answer, explanation),
        inputs.warnings,
    )


def _headline(problem: Problem, answer: Answer) -> str:
    if answer.status is Status.INFEASIBLE:
        return "Infeasible: no design has a plan that meets every limit."
    if answer.profit is None:
        return none_found("any plan", answer.interrupted)
    profit = f"profit {answer.profit:,.2f} {problem.settings.currency}"
    run = f"({answer.solver}, {answer.seconds:.2f} s)"
    if answer.gap is None:
        return f"Feasible: {profit}, not proved the best {run}."
    if answer.gap <= EXACT_GAP:
        return f"Optimal: {profit}, proved {run}."
    return f"{answer.status.capitalize()}: {profit}, proved within {gap_percent(answer.gap)} {run}."


def _details(problem: Problem, answer: Answer, explanation: Explanation) -> list[str]:
    if answer.solution is None:
        return [str(conflict) for conflict in explanation.conflicts] + explanation.left_out
    width = max(len(stage.name) for stage in problem.stages)
    design = zip(problem.stages, answer.solution.design, strict=True)
    listing = [f"  {stage.name:<{width}}  {equipment(stage, choice)}" for stage, choice in design]
    has_gap = answer.gap is None or answer.gap > EXACT_GAP
    return listing + [proof_sentences(problem, answer)] * has_gap + explanation.left_out
