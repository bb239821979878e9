"""What released programs rely on. Add to these lists; never take from them."""

import argparse
import inspect
import json
import shutil

import pytest

import xlbatch
from tests.support.cases import case_path
from xlbatch.cli.main import build_parser, main

MEMBERS = {
    "Plant": "name to_frames warnings",
    "Result": "status profit bound gap capital payback_periods solver seconds errors left_out "
    "design plan purchases equipment bottlenecks stage_use fills hours campaigns marginal_values "
    "alternatives other_plants steps cash_flow remedies to_dict warnings write",
    "Comparison": "status shared_status shared_profit shared_design note scenarios designs plans "
    "to_dict warnings write",
    "Sensitivity": "status profit design points budgets findings to_dict warnings write",
    "Study": "status cases designs to_dict warnings write",
}
SOLVER_FLAGS = "--solver --time-limit --gap --json -o --out"
FLAGS = {
    "new": "--example --layout",
    "check": "--json",
    "solve": f"{SOLVER_FLAGS} --live",
    "export": "",
    "scenarios": f"{SOLVER_FLAGS} --jobs --scheduler",
    "study": SOLVER_FLAGS,
    "sensitivity": f"{SOLVER_FLAGS} --jobs --scheduler",
    "diff": "--inputs-only --time-limit",
    "batch": f"{SOLVER_FLAGS} --jobs --scheduler",
    "addin": "",
    "addin build": "--for --python",
    "addin install": "",
    "addin remove": "",
    "doctor": "--excel",
    "ribbon": "--name --window --layout",  # an installed add-in outlives an upgrade
}
# The explanations' keys are pinned in tests/analysis/test_record.py.
SOLVE_KEYS = {
    "": "status profit bound gap solver seconds design plan purchases errors warnings output notes "
    "unread conversions since_last_solve",
    "design": "stage size units",
    "plan": "period product production sales stock",
    "purchases": "period material purchase use stock",
}
KEYS = {
    "solve": SOLVE_KEYS,
    "batch": SOLVE_KEYS | {"": SOLVE_KEYS[""] + " workbook skipped"},
    "check": {"": "status errors warnings unread conversions read"},
    "scenarios": {
        "": "status scenarios shared note designs plans errors warnings output notes",
        "scenarios": "name probability status profit bound gap seconds capital design "
        "shared_profit given_up note",
        "shared": "status profit bound gap seconds capital design given_up",
        "designs": "name stage size units",
        "plans": "name design period product production sales stock",
    },
    "study": {
        "": "status cases designs errors warnings output notes",
        "cases": "name period status profit loss promised_profit unmet_demand note capital design",
        "designs": "name stage size units",
    },
}


def test_the_api_is_what_all_lists():
    others = ["Fault", "InputError", "XlbatchError", "__version__"]
    functions = ["load", "sensitivity", "solve", "solve_scenarios", "study"]
    assert sorted(xlbatch.__all__) == sorted([*MEMBERS, *others, *functions])
    assert issubclass(xlbatch.InputError, xlbatch.XlbatchError)
    assert list(inspect.signature(xlbatch.Fault).parameters) == ["sheet", "cell", "message"]
    assert list(inspect.signature(xlbatch.load).parameters) == ["source"]
    assert list(inspect.signature(xlbatch.Result.write).parameters) == ["self", "path"]


@pytest.mark.parametrize("name", MEMBERS)
def test_members(name):
    public = {member for member in dir(getattr(xlbatch, name)) if not member.startswith("_")}
    assert public == set(MEMBERS[name].split())


@pytest.mark.parametrize("name", ["sensitivity", "solve", "solve_scenarios", "study"])
def test_arguments(name):
    plant, *keywords = inspect.signature(getattr(xlbatch, name)).parameters.values()
    assert plant.name == "plant"
    assert [(one.name, one.default, one.kind) for one in keywords] == [
        (keyword, None, inspect.Parameter.KEYWORD_ONLY)
        for keyword in ("solver", "time_limit", "gap")
    ]


def flags_by_command(parser, words=()):
    flags = {flag for action in parser._actions for flag in action.option_strings}
    yield " ".join(words), flags - {"-h", "--help"}
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, command in action.choices.items():
                yield from flags_by_command(command, (*words, name))


def test_flags():
    found = dict(flags_by_command(build_parser()))
    assert found.pop("") == {"--version"}
    assert found == {command: set(flags.split()) for command, flags in FLAGS.items()}


@pytest.mark.parametrize("command", KEYS)
def test_json_keys(command, tmp_path, capsys):
    book = str(shutil.copy(case_path("scenarios"), tmp_path))
    out = ["--out", str(tmp_path / "out")] if command == "batch" else []
    assert main([command, book, "--json", *out]) == 0
    record = json.loads(capsys.readouterr().out)
    for table, keys in KEYS[command].items():
        part = record[table] if table else record
        assert set(keys.split()) <= set(part[0] if isinstance(part, list) else part), table
