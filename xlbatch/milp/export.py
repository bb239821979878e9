"""The paper's MILP as a file for another solver."""

from xlbatch.linear.export.text import lp_text, mps_text
from xlbatch.milp.formulation import formulate
from xlbatch.plant.problem import Problem

WRITERS = {"mps": mps_text, "lp": lp_text}


def model_text(problem: Problem, format: str) -> str:
    """Returns the MILP as the text of a file. `format` is a key of WRITERS."""
    return WRITERS[format](formulate(problem).model)
