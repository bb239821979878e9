"""Design and plan multiproduct batch plants from an Excel workbook.

    result = xlbatch.solve("plant.xlsx")
    print(result.profit, result.design)
    result.write("solved.xlsx")

The names in `__all__` are the public API. Everything in the subpackages may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from xlbatch.errors import Fault, InputError, XlbatchError
from xlbatch.version import VERSION as __version__

if TYPE_CHECKING:
    from xlbatch.api.plant import Plant, load
    from xlbatch.api.results import Comparison, Result, Sensitivity, Study
    from xlbatch.api.solving import sensitivity, solve, solve_scenarios, study

__all__ = [
    "Comparison",
    "Fault",
    "InputError",
    "Plant",
    "Result",
    "Sensitivity",
    "Study",
    "XlbatchError",
    "__version__",
    "load",
    "sensitivity",
    "solve",
    "solve_scenarios",
    "study",
]

# Imported on first use, so that the command line starts without NumPy or pandas.
_MODULE_OF = {
    "Plant": "plant",
    "load": "plant",
    "Comparison": "results",
    "Result": "results",
    "Sensitivity": "results",
    "Study": "results",
    "sensitivity": "solving",
    "solve": "solving",
    "solve_scenarios": "solving",
    "study": "solving",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'xlbatch' has no attribute {name!r}")
    try:
        return getattr(import_module(f"xlbatch.api.{_MODULE_OF[name]}"), name)
    except Exception as error:
        from xlbatch.installed import library_error

        if broken := library_error(error):
            raise broken from error
        raise


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
