"""Application, workbooks and windows: as much of each as xlbatch and xlwings use."""

from pathlib import Path

import gridlines
import uno
from members import Collection, Member, Refusal, options
from names import Names
from sheets import Worksheet, Worksheets

AUTOMATIC, MANUAL = -4105, -4135
DONE, CALCULATING, PENDING = range(3)
_ALWAYS_RUN_MACROS = 4
_OOXML, _EXCEL_REFERENCES = 5, 3


class Application(Member):
    Version, Build, OperatingSystem = "16.0", 17928.0, "LibreOffice"
    ActiveWorkbook = None
    DisplayAlerts = EnableEvents = Visible = True
    HasQuit = UserControl = False
    LooksUntilCalculated = 0  # how often the state is asked for before a calculation ends
    NeverCalculated = False  # as with circular references
    NameOfGeneral = "General"
    Statuses = ()
    ListSeparator, NumberSigns = ",", ",."  # the user's regional settings

    def __init__(self, controls, window):
        self.controls, self.window = controls, window
        self.books = []
        self.reset()

    def reset(self):
        for book in list(self.books):
            book.Close()
        for name in [name for name in vars(self) if name[0].isupper()]:
            delattr(self, name)
        self._calculation, self._updating, self._state = AUTOMATIC, True, DONE

    Application = property(lambda self: self)
    Hwnd = property(lambda self: self.window)
    Workbooks = property(lambda self: Workbooks(self))
    ActiveSheet = property(lambda self: self.ActiveWorkbook.ActiveSheet)

    @property
    def StatusBar(self):
        return self.Statuses[-1] if self.Statuses else False

    @StatusBar.setter
    def StatusBar(self, text):
        self.Statuses += (text,)

    @property
    def ScreenUpdating(self):
        return self._updating

    @ScreenUpdating.setter
    def ScreenUpdating(self, updating):
        self._updating = updating
        for book in self.books:
            book.redraw() if updating else book.hold(book.document)

    @property
    def Calculation(self):
        return self._calculation

    @Calculation.setter
    def Calculation(self, mode):
        if not self.books:
            raise Refusal("Unable to set the Calculation property of the Application class")
        self._calculation = mode
        for book in self.books:
            book.document.enableAutomaticCalculation(mode != MANUAL)

    def Calculate(self):
        if self._state == CALCULATING:
            return
        self._state = DONE
        for book in self.books:
            book.document.enableAutomaticCalculation(self._calculation != MANUAL)
            book.document.calculateAll()

    def Delay(self, state):
        """Formulas keep their old values from now on, until the calculation is done."""
        self._state = state
        for book in self.books:
            book.document.enableAutomaticCalculation(False)

    @property
    def CalculationState(self):
        if self._state == CALCULATING:
            self.LooksUntilCalculated -= 1
            if self.LooksUntilCalculated < 0:
                self._state = PENDING
                self.Calculate()
        return PENDING if self.NeverCalculated else self._state

    @property
    def International(self):
        """Without an index, Excel gives all the settings, of which the first has number 1."""
        thousands, decimal = self.NumberSigns
        known = {1: 1.0, 3: decimal, 4: thousands, 5: self.ListSeparator, 26: self.NameOfGeneral}
        return tuple(known.get(number) for number in range(1, 46))

    def Run(self, macro, argument):
        name, _, function = macro.rpartition("!")
        addin = self.Workbooks.Item(name.strip("'"))
        address = f"VBAProject.Ribbon.{function}?language=Basic&location=document"
        script = addin.document.getScriptProvider().getScript(f"vnd.sun.star.script:{address}")
        return script.invoke((argument,), (), ())[0]

    def Quit(self):
        self.reset()
        self.HasQuit = True

    def ask_user(self):
        """A question would hold up the call until someone answers it."""
        assert not self.DisplayAlerts, "Excel might ask a question here"


class Workbooks(Collection):
    def __init__(self, application):
        self.Application = application

    def items(self):
        """An add-in is not listed, though it is found by its name."""
        return [book for book in self.Application.books if not book.IsAddin]

    def Item(self, key):
        return Collection(self.Application.books if isinstance(key, str) else self).Item(key)

    def __iter__(self):
        return iter(self.items())

    def Open(self, path, UpdateLinks=None, ReadOnly=None, *others):
        assert not any(others)
        application = self.Application
        if Path(path).name.lower() in [book.Name.lower() for book in application.books]:
            raise Refusal("Sorry, Excel can't open two workbooks with the same name.")
        # Drawing a window is slow, but LibreOffice saves no frozen panes without one.
        unseen = not (application.ScreenUpdating and application.Visible)
        book = Workbook(application, load(application.controls.desktop, path, unseen))
        application.books.append(book)
        if not book.IsAddin:
            for position in gridlines.hidden_in(path):
                book.Sheets.Item(position).Gridlines = False
            book.Activate()
        return book


def load(desktop, path, hidden=False):
    macros = {"FilterName": "Calc MS Excel 2007 VBA XML", "MacroExecutionMode": _ALWAYS_RUN_MACROS}
    settings = options(**(macros if path.endswith(".xlam") else {"Hidden": hidden}))
    return desktop.loadComponentFromURL(uno.systemPathToFileUrl(path), "_blank", 0, settings)


class Workbook(Member):
    SelectedSheets, RowsOfSheets = 1, 1_048_576
    FileFormat, HasPassword, MultiUserEditing, PrecisionAsDisplayed = 51, False, False, False
    IsInCloud = False  # if not, AutoSave cannot be switched
    AutoSavedWrites = 0
    links_out = ()
    _autosave = True

    def __init__(self, application, document):
        self.Application, self._document = application, document
        self.FullName = uno.fileUrlToSystemPath(document.URL) if document.URL else "Book2"
        self.Name = Path(self.FullName).name
        self.IsAddin = self.Name.endswith(".xlam")
        self.extras = {}  # by sheet, what Excel's sheets have and LibreOffice's lack
        self.view = document.CurrentController
        self._held = []
        self.links = {}  # a link outlives its cell's text in Excel, and not in LibreOffice
        self.parser = document.createInstance("com.sun.star.sheet.FormulaParser")
        mapper = document.createInstance("com.sun.star.sheet.FormulaOpCodeMapper")
        self.parser.CompileEnglish = True
        self.parser.FormulaConvention = _EXCEL_REFERENCES
        self.parser.OpCodeMap = mapper.getAvailableMappings(_OOXML, 0x7FFFFFFF)

    @property
    def document(self):
        if self not in self.Application.books:
            raise Refusal("The object invoked has disconnected from its clients.")
        return self._document

    Worksheets = Sheets = property(lambda self: Worksheets(self))
    Names = property(lambda self: Names(self, self.document.NamedRanges))
    ActiveSheet = property(lambda self: Worksheet(self, self.view.ActiveSheet))
    Date1904 = property(lambda self: self.document.NullDate.Year == 1904)
    ProtectStructure = property(lambda self: self.document.isProtected())

    @property
    def AutoSaveOn(self):
        return self.IsInCloud and self._autosave

    @AutoSaveOn.setter
    def AutoSaveOn(self, on):
        if not self.IsInCloud:
            raise Refusal("Method 'AutoSaveOn' of object '_Workbook' failed")
        self._autosave = on

    def SaveCopyAs(self, path):
        self.Application.ask_user()
        self.save(path)

    def save(self, path):
        held = list(self._held)
        self.redraw()  # or a chart would be saved without its latest changes
        kind = "calc_pdf_Export" if path.endswith(".pdf") else "Calc MS Excel 2007 XML"
        self.document.storeToURL(uno.systemPathToFileUrl(path), options(FilterName=kind))
        if path.endswith(".xlsx"):
            gridlines.hide_in(path, [s.Index for s in self.Sheets.items() if not s.Gridlines])
        for model in held:
            self.hold(model)

    def LinkSources(self, kind):
        assert kind == 1
        return self.links_out or None

    def BreakLink(self, name, kind):
        self.links_out = tuple(link for link in self.links_out if link != name)

    def blank_like_this(self):
        document = self.Application.controls.desktop.loadComponentFromURL(
            "private:factory/scalc", "_blank", 0, ()
        )
        self.Application.books.append(book := Workbook(self.Application, document))
        return book

    def hold(self, model):
        """While the screen is not updated. LibreOffice would lay a chart out at every change."""
        if not self.Application.ScreenUpdating and not model.hasControllersLocked():
            model.lockControllers()
            self._held.append(model)

    def redraw(self):
        while self._held:
            self._held.pop().unlockControllers()

    def Windows(self, number):
        return Window(self)

    def Activate(self):
        self.Application.ActiveWorkbook = self
        self.view.Frame.activate()

    def check_can_draw(self):
        if self.MultiUserEditing:
            raise Refusal("This command is not available in a shared workbook.")

    def Protect(self):
        self.document.protect("")

    def Close(self, SaveChanges=False):
        self._held.clear()
        self.document.close(True)
        self.Application.books.remove(self)
        self.Application.ActiveWorkbook = next(iter(self.Application.Workbooks), None)


class Window(Member):
    ScrollRow = ScrollColumn = SplitRow = SplitColumn = 0

    def __init__(self, book):
        self._book, self._view = book, book.view

    ActiveSheet = property(lambda self: self._book.ActiveSheet)

    DisplayGridlines = property(fset=lambda self, on: setattr(self.ActiveSheet, "Gridlines", on))

    def _freeze(self, frozen):
        if frozen:
            self._view.freezeAtPosition(self.SplitColumn, self.SplitRow)
        elif self._view.hasFrozenPanes():
            self._view.splitAtPosition(0, 0)

    FreezePanes = property(fset=_freeze)
