"""What a test does in the user's place, and what it may see that xlbatch cannot."""

from books import Application, load
from members import Member

USERS_WINDOW = 1001
# Basic swallows an error that nothing catches, so a caller catches it.
_CALLER = """Function Click(macro, control)
    On Error GoTo Failed
    Select Case macro
{cases}
    End Select
    Click = ""
    Exit Function
Failed:
    Click = "Error " & Err & ": " & Error$
End Function"""


class Controls(Member):
    Calls = 0
    Defects = ()
    Busy = False  # whether calls are turned away, as when a cell is being edited
    BusyFrom = None  # the member whose next use is the last to be let through
    Disguised = False  # whether pywin32 reports a refusal as a missing attribute, as it may
    Refused = ()  # members that give an error
    ClickAfter = None  # a member, and the sheet whose tab the user clicks after its next use
    LosesAfter = LeavesLinks = False  # what might go wrong when sheets are copied
    CallsWithoutAlerts = ()

    def __init__(self, context):
        self.desktop = context.ServiceManager.createInstance("com.sun.star.frame.Desktop")
        self.Application = Application(self, USERS_WINDOW)
        self.Started = None

    def Start(self):
        """Another Excel, as automation starts one: hidden, and with no workbook."""
        self.Started = Application(self, USERS_WINDOW + 1)
        self.Started.Visible = False
        return self.Started

    def after(self, name):
        if self.ClickAfter and name == self.ClickAfter[0]:
            self.Application.ActiveWorkbook.Sheets.Item(self.ClickAfter[1]).Activate()
            self.ClickAfter = None

    def rejects(self, name):
        if self.Busy:
            return True
        self.Calls += 1
        if not self.Application.DisplayAlerts:
            self.CallsWithoutAlerts += (name,)
        if name == self.BusyFrom:
            self.Busy, self.BusyFrom = True, None
        return False

    def Answer(self):
        self.Busy, self.BusyFrom = False, None

    def Reset(self):
        for application in filter(None, (self.Application, self.Started)):
            application.reset()
        self.Started = None
        for name in vars(self).keys() & vars(Controls).keys():
            delattr(self, name)

    def Open(self, path):
        return self.Application.Workbooks.Open(path)

    def SaveCopy(self, book, path):
        book.save(path)

    def LoadAddIn(self, path, macros):
        self._addin = load(self.desktop, path)
        cases = "\n".join(f'    Case "{macro}"\n        {macro} control' for macro in macros)
        library = self._addin.BasicLibraries.getByName("VBAProject")
        library.insertByName("Caller", _CALLER.format(cases=cases))

    def Click(self, macro, tag=""):
        """Runs a macro as its button would. Returns its error, or an empty text."""
        control = self._addin.createInstance("com.sun.star.form.component.CommandButton")
        control.Tag = tag
        if self.Application.ActiveWorkbook:
            self.Application.ActiveWorkbook.Activate()
        address = "vnd.sun.star.script:VBAProject.Caller.Click?language=Basic&location=document"
        script = self._addin.getScriptProvider().getScript(address)
        return script.invoke((macro, control), (), ())[0]

    def Quit(self):
        self.desktop.terminate()
