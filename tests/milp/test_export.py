"""Exported models, read back and solved by SCIP's own file readers."""

import ctypes
import re
from contextlib import chdir
from dataclasses import replace

import numpy as np
import pytest
from ortools.linear_solver.python import model_builder

from tests.support.brute_force import brute_force
from tests.support.cases import case_path, expected_profit, load_case
from tests.support.programs import require
from tests.support.random_plants import random_problem
from xlbatch.cli.main import main
from xlbatch.linear.scip import scip_library
from xlbatch.milp.export import model_text
from xlbatch.milp.formulation import formulate

AWKWARD = ["Öl 油", "Öl 水", "ol_", "=x: 1 <= e+5", "a,b", "a)\n\\ End", "x" * 300, "x" * 301, "1"]


def optimum_of_file(path):
    scip, handle = require(scip_library(), "SCIP as a library of its own"), ctypes.c_void_p()
    scip.SCIPgetPrimalbound.restype = ctypes.c_double
    scip.SCIPcreate(ctypes.byref(handle))
    scip.SCIPincludeDefaultPlugins(handle)
    scip.SCIPsetMessagehdlrQuiet(handle, True)
    with chdir(path.parent):  # on Windows, SCIP cannot open a path with non-ASCII letters
        assert scip.SCIPreadProb(handle, path.name.encode(), None) == 1
    scip.SCIPsolve(handle)
    optimum = scip.SCIPgetPrimalbound(handle) if scip.SCIPgetNSols(handle) else None
    scip.SCIPfree(ctypes.byref(handle))
    return optimum


@pytest.mark.parametrize("format", ["mps", "lp"])
@pytest.mark.parametrize("name", ["economics", "whole-batches"])
def test_the_command_writes_a_model_with_the_right_optimum(name, format, tmp_path):
    path = tmp_path / f"plant.{format}"
    assert main(["export", str(case_path(name)), str(path)]) == 0
    assert optimum_of_file(path) == pytest.approx(expected_profit(name), abs=0.006)


@pytest.mark.parametrize("format", ["mps", "lp"])
@pytest.mark.parametrize("seed", range(8))
def test_any_names_give_a_sound_file(seed, format, tmp_path):
    problem = random_problem(seed)
    names = [*AWKWARD[seed:], *AWKWARD[:seed], *map(str, range(2, 20))]

    def renamed(items):
        return replace(items, names=tuple(names[: len(items.names)]))

    problem = replace(
        problem,
        products=renamed(problem.products),
        periods=renamed(problem.periods),
        materials=renamed(problem.materials),
        stages=tuple(replace(stage, name=names[j]) for j, stage in enumerate(problem.stages)),
    )
    path = tmp_path / f"plant.{format}"
    path.write_text(text := model_text(problem, format), encoding="ascii")
    assert max(map(len, text.split())) <= 255
    ranking = brute_force(problem)
    assert optimum_of_file(path) == (pytest.approx(ranking[0][0], rel=1e-7) if ranking else None)


def test_every_number_reads_back_exactly():
    problem = load_case("varying-recipes").problem
    model, read = formulate(problem).model, model_builder.Model()
    assert read.import_from_mps_string(model_text(problem, "mps"))
    proto = read.export_to_proto()
    assert [v.objective_coefficient for v in proto.variable] == [*model.objective, model.offset]
    assert [v.upper_bound for v in proto.variable] == [*model.variables.upper, 1]
    assert [row.lower_bound for row in proto.constraint] == model.rows.lower.tolist()
    coefficients = np.concatenate([row.coefficient for row in proto.constraint])
    assert coefficients.tolist() == model.matrix()[2].tolist()


def test_names_read_as_family_and_indices():
    problem = load_case("oleoresins").problem
    stage, product = problem.stages[1].name, problem.products.names[0]
    wanted = f"batch_count({stage},{product},{problem.periods.names[0]})"
    assert re.sub(r"\s", "_", wanted) in model_text(problem, "lp")


def test_an_unknown_format_is_refused(tmp_path, capsys):
    assert main(["export", str(case_path("plan")), str(tmp_path / "plant.xlsx")]) == 2
    assert ".mps or .lp" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
