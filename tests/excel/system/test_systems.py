"""The code for macOS and Windows that LibreOffice does not exercise."""

import ast
import importlib.util
import inspect
import re
import sys
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import pytest

from xlbatch.cells import ErrorValue
from xlbatch.cli.main import main
from xlbatch.excel.system import connection, defender, desktop, windows, windows_sheets
from xlbatch.excel.system.desktop import open_file, show_message

EXCEL = Path(windows.__file__).parent
MISSING = object()


def loaded(name, monkeypatch):
    appscript = SimpleNamespace(k=SimpleNamespace(missing_value=MISSING), CommandError=OSError)
    monkeypatch.setitem(sys.modules, "appscript", appscript)
    spec = importlib.util.spec_from_file_location(name, EXCEL / f"{name}.py")
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    monkeypatch.setitem(sys.modules, f"xlbatch.excel.system.{name}", module)
    return module


@pytest.fixture
def mac(monkeypatch):
    return loaded("mac", monkeypatch)


@pytest.fixture
def mac_sheets(mac, monkeypatch):
    return loaded("mac_sheets", monkeypatch)


def public_functions(module):
    functions = inspect.getmembers(module, inspect.isfunction)
    return {
        name: inspect.signature(f)
        for name, f in functions
        if name[0] != "_" and f.__globals__ is vars(module)
    }


def test_both_systems_have_each_function_that_is_called(mac, mac_sheets):
    source = "".join(path.read_text(encoding="utf-8") for path in EXCEL.parent.rglob("*.py"))
    twins = {"native": (mac, windows), "native_sheets": (mac_sheets, windows_sheets)}
    for name, (for_mac, for_windows) in twins.items():
        assert public_functions(for_mac) == public_functions(for_windows)
        assert set(public_functions(for_windows)) == set(
            re.findall(rf"\b{name}\.([a-z]\w+)", source)
        )


@pytest.mark.parametrize("module", ["mac.py", "mac_sheets.py"])
def test_every_term_for_macos_is_in_excels_dictionary(module):
    """xlwings carries the dictionary that it took from Excel for Mac."""
    connection.load_xlwings()
    from xlwings import mac_dict as terms

    def names(*tables):
        return {entry[0] for table in tables for entry in table}

    members = names(terms.properties, terms.elements, terms.commands)
    keywords = {command: names(parameters) for command, _, parameters in terms.commands}
    not_excels = {"api", "get", "set", "range", "shape", "category_axis", "startswith", "split"}
    not_excels |= {"add", "add_hyperlink", "borders", "names", "refers_to"}  # xlwings' own
    nodes = list(ast.walk(ast.parse((EXCEL / module).read_text(encoding="utf-8"))))
    attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
    constants = {node.attr for node in attributes if ast.unparse(node.value) == "k"}

    assert constants - names(terms.enums, terms.classes) <= {"missing_value"}
    assert {node.attr for node in attributes} - constants - members - not_excels == set()
    for call in nodes:
        if isinstance(call, ast.Call) and isinstance(call.func, ast.Attribute) and call.keywords:
            known = keywords.get(call.func.attr, set()) | {"line_style", "color"}  # for `borders`
            assert {keyword.arg for keyword in call.keywords} <= known


@pytest.mark.parametrize(
    ("shape", "values", "shown", "expected"),
    [
        ((1, 1), 2.5, "2.5", [[2.5]]),
        ((1, 2), ["#1", ""], ["#1", ""], [["#1", None]]),
        ((2, 1), [[0.0], [False]], [["0"], ["FALSE"]], [[0.0], [False]]),
        (
            (2, 2),
            [[1.0, MISSING], ["", "a"]],
            [["####", "#N/A"], ["", "a"]],
            [[1.0, ErrorValue("#N/A")], [None, "a"]],
        ),
    ],
)
def test_errors_on_macos_are_never_read_as_blanks(mac_sheets, shape, values, shown, expected):
    cells = mock.Mock(shape=shape)
    cells.api.value2.get.return_value, cells.api.string_value.get.return_value = values, shown
    assert mac_sheets.stored_values(cells) == expected


class CellsThatDropErrors:
    """A range on macOS, whose reply may leave out the error cells."""

    def __init__(self, rows):
        self.rows, self.shape = rows, (len(rows), len(rows[0]))
        values = [[value for value in row if value != "#N/A"] for row in rows]
        self.api = mock.Mock()
        self.api.value2.get.return_value = values[0] if len(rows) == 1 else values
        self.api.string_value.get.return_value = [list(map(str, row)) for row in rows]

    def __getitem__(self, place):
        row, columns = self.rows[place[0]], place[1]
        return CellsThatDropErrors([row[columns] if isinstance(columns, slice) else [row[columns]]])


def test_an_error_that_macos_leaves_out_shifts_no_cell(mac_sheets):
    cells = CellsThatDropErrors([[1.0, "#N/A", 3.0], [4.0, 5.0, 6.0], ["#N/A", "#N/A", "#N/A"]])
    error = ErrorValue("#N/A")
    assert mac_sheets.stored_values(cells) == [[1.0, error, 3.0], [4.0, 5.0, 6.0], [error] * 3]


RULE = "d4f940ab-401b-4efc-aadc-ad5f3c50688a"
BY_POLICY = r"SOFTWARE\Policies\Microsoft\Windows Defender\Windows Defender Exploit Guard\ASR\Rules"
BY_INTUNE = r"SOFTWARE\Policies\Microsoft\Windows Defender\Policy Manager"
LOCAL = BY_POLICY.replace("Policies\\", "")


@pytest.mark.parametrize(
    ("registry", "blocked"),
    [
        ({}, False),
        ({(BY_POLICY, RULE): "1"}, True),
        ({(BY_POLICY, RULE): "2", (LOCAL, RULE): "1"}, False),
        ({(BY_INTUNE, "ASRRules"): f"another=2|{RULE.upper()}=6"}, True),
        ({(LOCAL, RULE): "1"}, True),
    ],
)
def test_defenders_rule_is_found_wherever_it_was_set(monkeypatch, registry, blocked):
    monkeypatch.setattr(defender, "_registry_text", lambda *place: registry.get(place, ""))
    assert defender.blocks_office_from_starting_programs() == blocked


def test_a_refusal_by_macos_says_where_to_allow_it(mac):
    assert "Automation" in mac.explanation(SimpleNamespace(errornumber=-1743))


def test_the_window_tells_which_excel_has_the_workbook(monkeypatch):
    def excel(pid):
        book = SimpleNamespace(name="plant.xlsx", pid=pid)
        books = mock.MagicMock(**{"__getitem__.return_value": book})
        books.__iter__.return_value = [book]
        return SimpleNamespace(pid=pid, books=books)

    monkeypatch.setattr(connection, "running_excels", lambda: [excel(1), excel(2)])
    monkeypatch.setattr(connection.native, "process_of", {77: 2}.get)
    assert connection.find_book("plant.xlsx", 77).pid == 2
    with pytest.raises(connection.InputError, match="More than one"):
        connection.find_book("plant.xlsx")


def test_on_macos_a_message_is_an_argument_and_never_part_of_the_script(monkeypatch):
    monkeypatch.setattr(desktop, "sys", SimpleNamespace(platform="darwin"))
    monkeypatch.setattr(desktop, "subprocess", launcher := mock.Mock())
    show_message('-e "quoted"', warning=True)
    open_file(Path("plant.xlsx"))
    alert, opening = (call.args[0] for call in launcher.run.call_args_list)
    assert alert[-2:] == ["--", '-e "quoted"']
    assert "quoted" not in alert[2]
    assert opening[1:] == ["-b", "com.microsoft.Excel", Path("plant.xlsx")]


def test_a_broken_installation_is_told_in_a_message_box(monkeypatch, desk):
    monkeypatch.setitem(sys.modules, "xlbatch.excel.addin.buttons", None)
    assert main(["ribbon", "solve"]) == 1
    assert "xlbatch doctor" in desk.told[0]
