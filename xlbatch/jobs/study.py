"""Designs for the slackest, the busiest and the average period, and describes what each loses."""

from dataclasses import replace
from typing import Any

from xlbatch.analysis.compare.study import Study, StudyCase, study
from xlbatch.analysis.explain.explaining import SECONDS_TO_EXPLAIN
from xlbatch.analysis.infeasibility.diagnosis import Diagnosis, diagnose
from xlbatch.control import Control, Watcher
from xlbatch.errors import Fault, InputError
from xlbatch.inputs.reading import Inputs
from xlbatch.jobs.check import check_solver
from xlbatch.jobs.outcome import Outcome, Overrides, fault_rows
from xlbatch.jobs.scenarios import design_record, flat_designs
from xlbatch.plant.problem import Mode
from xlbatch.plant.solution import Status
from xlbatch.report.compare.study import case_label, case_sentence, study_sheets
from xlbatch.report.faults import faults_sheet


def study_job(
    inputs: Inputs, overrides: Overrides = Overrides(), watcher: Watcher = Watcher()
) -> Outcome:
    """Runs the study. Raises InputError in Plan mode, or if no period has any Hours."""
    _check(inputs)
    check_solver(inputs, overrides)
    problem = replace(inputs.problem, settings=overrides.applied_to(inputs.problem.settings))
    found = study(problem, watcher)
    diagnosis = Diagnosis()
    if found.status is Status.INFEASIBLE:
        diagnosis = diagnose(inputs, Control(SECONDS_TO_EXPLAIN, watcher=watcher).part())
    rows = [_case_row(found, case) for case in found.cases]
    record = {
        "status": found.status.value,
        "cases": rows,
        "designs": flat_designs(rows),
        "errors": fault_rows(diagnosis.faults),
        "warnings": fault_rows(inputs.warnings),
    }
    best, *others = found.cases
    width = max(len(case_label(case)) for case in found.cases)
    listing = [f"  {case_label(case):<{width}}  {case_sentence(found, case)}" for case in others]
    return Outcome(
        found.status,
        [*study_sheets(inputs, found, diagnosis), faults_sheet()],
        record,
        case_sentence(found, best),
        listing + [str(fault) for fault in diagnosis.faults],
        inputs.warnings,
    )


def _check(inputs: Inputs) -> None:
    faults = []
    if inputs.problem.settings.mode is Mode.PLAN:
        message = "Mode is Plan, so there is no design to study. Set it to Design or Retrofit."
        faults.append(Fault(*inputs.locate("Settings", "Mode"), message))
    if not inputs.problem.periods.hours.any():
        message = "Hours is 0 in every period, so none is the busiest. Fill in the working hours."
        faults.append(Fault(*inputs.locate("Periods", "Hours"), message))
    if faults:
        raise InputError(faults)


def _case_row(found: Study, case: StudyCase) -> dict[str, Any]:
    return {
        "name": case.name,
        "period": case.period,
        "status": case.status.value,
        "profit": case.profit,
        "loss": found.loss(case),
        "promised_profit": case.chosen.profit,
        "unmet_demand": case.unmet_demand,
        "note": case.note or None,
        **design_record(found.problem, case.design),
    }
