"""Serves Excel's object model from inside LibreOffice, on a socket file.

This folder runs in LibreOffice's own Python, where a call to UNO crosses no process.
"""

import inspect
import threading
import traceback
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Listener
from queue import SimpleQueue

import uno
import unohelper
from com.sun.star.awt import XCallback
from controls import Controls
from members import Member, Refusal

CALL_REJECTED, EXCEPTION_OCCURRED = -2147418111, -2147352567


# LibreOffice may crash if it redraws on its main thread while another opens or closes a window.
_ON_MAIN_THREAD = ("Open", "Copy", "Close", "Reset", "SaveCopyAs", "SaveCopy")


class _Task(unohelper.Base, XCallback):
    def __init__(self, work):
        self._work, self.reply = work, SimpleQueue()

    def notify(self, _):
        self.reply.put(self._work())


class Server:
    def __init__(self, context):
        self.controls = Controls(context)
        self.main_thread = context.ServiceManager.createInstance("com.sun.star.awt.AsyncCallback")
        self.turn = threading.Lock()

    def serve(self, connection):
        objects = [self.controls]
        with suppress(EOFError, OSError):
            while True:
                request = connection.recv()
                with self.turn:
                    work = partial(self.answer, objects, *request)
                    if request[2] in _ON_MAIN_THREAD:
                        self.main_thread.addCallback(task := _Task(work), None)
                        reply = task.reply.get()
                    else:
                        reply = work()
                    if reply[0] != "method":
                        self.controls.after(request[2])
                connection.send(reply)

    def answer(self, objects, verb, number, name, arguments, keywords):
        def received(value):
            return objects[value["object"]] if isinstance(value, dict) else value

        def kept(member):
            objects.append(member)
            return len(objects) - 1

        target = objects[number]
        if target is not self.controls and self.controls.rejects(name):
            if self.controls.Disguised and verb != "call" and name != "GetIDsOfNames":
                return "missing", name
            return "error", (CALL_REJECTED, "Call was rejected by callee.")
        try:
            if name in self.controls.Refused and target is not self.controls:
                raise Refusal(f"{name} failed")
            if verb == "set":
                if not hasattr(type(target), name):
                    raise AttributeError(f"{type(target).__name__}.{name}")
                return "value", setattr(target, name, received(arguments[0]))
            result = getattr(target, name)
            if verb == "call":
                keywords = {key: received(value) for key, value in keywords.items()}
                result = result(*map(received, arguments), **keywords)
        except Exception as error:
            if not isinstance(error, Refusal):
                self.controls.Defects += (traceback.format_exc(),)
            details = (0, "Microsoft Excel", str(error), None, 0, -2146827284)
            return "error", (EXCEPTION_OCCURRED, "Exception occurred.", details)
        if inspect.ismethod(result):
            return "method", None
        if name == "items":
            return "objects", [kept(member) for member in result]
        return ("object", kept(result)) if isinstance(result, Member) else ("value", result)


def getComponentFactory(address, *_):
    """LibreOffice's Python loader calls this. `address` comes as the component's name."""
    server, listener = Server(uno.getComponentContext()), Listener(address, "AF_UNIX")

    def accept():
        while True:
            threading.Thread(target=server.serve, args=(listener.accept(),), daemon=True).start()

    threading.Thread(target=accept, daemon=True).start()
