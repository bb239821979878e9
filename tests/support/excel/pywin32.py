"""Stands in for pywin32, so that xlwings' own Windows back end can drive LibreOffice.

As with COM, objects live in another process (server.py), and belong to the thread that got them.
"""

import ctypes
import sys
import threading
from datetime import datetime
from importlib import import_module
from multiprocessing.connection import Client
from types import MethodType, ModuleType, SimpleNamespace
from unittest import mock

from xlbatch.excel.system.connection import load_xlwings

WINDOW = 1001
PROCESS = 5_000_000  # plus the window; above any real process id
_WRONG_THREAD = -2147417842


class ComError(Exception):
    def __init__(self, hresult, strerror, excepinfo=None, argerror=None):
        super().__init__(hresult, strerror, excepinfo, argerror)
        self.hresult, self.strerror, self.excepinfo = hresult, strerror, excepinfo


class Link:
    def __init__(self, address):
        self._connection = Client(address)
        self._thread = threading.get_ident()
        self.root = Dispatch(self, 0)

    def ask(self, verb, target, name, *arguments, **keywords):
        if threading.get_ident() != self._thread:
            raise ComError(_WRONG_THREAD, "The interface was marshalled for a different thread.")
        arguments = [_sent(value) for value in arguments]
        keywords = {key: _sent(value) for key, value in keywords.items()}
        self._connection.send((verb, target._number, name, arguments, keywords))
        kind, reply = self._connection.recv()
        if kind == "error":
            raise ComError(*reply)
        if kind == "missing":
            raise AttributeError(reply)
        if kind == "method":
            return MethodType(lambda _, *a, **k: self.ask("call", target, name, *a, **k), target)
        if kind == "objects":
            return [Dispatch(self, number) for number in reply]
        return Dispatch(self, reply) if kind == "object" else reply


def _sent(value):
    value = vars(value).get("_inner", value) if hasattr(value, "__dict__") else value
    return {"object": value._number} if isinstance(value, Dispatch) else value


class Dispatch:
    def __init__(self, link, number):
        vars(self).update(_link=link, _number=number)

    def __getattr__(self, name):
        if name == "_oleobj_":  # xlwings reaches properties with indexes this way
            return SimpleNamespace(
                GetIDsOfNames=lambda locale, member: self.GetIDsOfNames or member,
                Invoke=lambda member, locale, kind, returns, *a: getattr(self, member)(*a),
            )
        if name.startswith("_"):
            raise AttributeError(name)
        return self._link.ask("get", self, name)

    def __setattr__(self, name, value):
        self._link.ask("set", self, name, value)

    def __call__(self, *arguments):
        return self._link.ask("call", self, "Item", *arguments)

    def __iter__(self):
        return iter(self._link.ask("call", self, "items"))


def attach_xlwings(address):
    """Makes the server the one Excel that xlwings finds, and returns xlwings' Windows back end."""
    xlwings = load_xlwings()
    stand_ins = _stand_ins()
    libraries = dict.fromkeys(("oledll", "windll", "PyDLL"), mock.MagicMock())
    sys.modules.update(stand_ins)
    with mock.patch.multiple(ctypes, create=True, **libraries):
        sys.modules.setdefault("pandas", None)  # as on its first import
        back_end = import_module("xlwings._xlwindows")
    for name in [*stand_ins, *(["pandas"] if sys.modules["pandas"] is None else [])]:
        del sys.modules[name]

    controls = Link(address).root
    excel = controls.Application
    back_end.DispatchEx = lambda program: controls.Start()
    back_end.get_excel_hwnds = lambda: [WINDOW]

    def excel_of(window):
        if window != WINDOW:  # as for an Excel that is closing, or is another user's
            raise OSError(-2147467259, "Unspecified error")
        return back_end.COMRetryObjectWrapper(excel)

    back_end.get_xl_app_from_hwnd = excel_of
    xlwings.Engine(impl=back_end.engine).activate()
    return back_end


def _stand_ins():
    def module(name, **members):
        made = ModuleType(name)
        vars(made).update(members)
        return made

    unused = type("Unused", (), {})
    client = module(
        "win32com.client",
        CDispatch=Dispatch,
        DispatchBaseClass=unused,
        Dispatch=None,
        DispatchEx=None,
    )
    modules = [
        client,
        module("win32com", client=client),
        module("pywintypes", com_error=ComError, error=OSError, TimeType=datetime),
        module(
            "pythoncom",
            __file__="",
            ole_error=ComError,
            CoInitialize=lambda: None,
            DISPATCH_PROPERTYGET=2,
            DISPATCH_PROPERTYPUT=4,
        ),
        module("win32process", GetWindowThreadProcessId=lambda window: (0, PROCESS + window)),
        *map(module, ("win32api", "win32con", "win32gui", "win32timezone")),
    ]
    return {made.__name__: made for made in modules}
