"""The form of an example."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

Rows = Sequence[Sequence[str | float | None]]  # the header first


class Example(NamedTuple):
    """An example plant: its input tables, and the words for its Guide sheet."""

    title: str
    about: str
    tables: dict[str, Rows]  # by sheet
    layout: str = "long"


def size_rows(catalogue: Mapping[str, Sequence[float]]) -> Rows:
    """Returns the Sizes table for each stage's list of sizes."""
    return [("Stage", "Size"), *((stage, size) for stage in catalogue for size in catalogue[stage])]
