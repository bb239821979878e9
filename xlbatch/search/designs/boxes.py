"""Boxes of designs, and the order in which they are searched."""

import heapq
import math
from typing import NamedTuple

import numpy as np

from xlbatch.plant.problem import Flags, Floats
from xlbatch.search.designs.catalogue import Catalogue, Masks

_MOST_QUEUED = 300_000  # past this the search goes depth first, which needs no more memory
_MOST_WITH_ROWS = 2_000  # past this, boxes are queued without their rows


class Rows(NamedTuple):
    """Rows of the log relaxation: `matrix` · its first variables ≤ `upper`."""

    matrix: Floats
    upper: Floats
    # A row holds within these limits, by [row, 2, ...]: on each recipe's log r, and then on
    # whether each stage is a tank that is absent (1) or not (0).
    limits: Floats
    keys: Floats  # equal for equal rows, so that none is added twice

    def only(self, kept: Flags) -> "Rows":
        """Returns the rows that are marked as kept."""
        return Rows._make(part[kept] for part in self)


class Origin(NamedTuple):
    """The split that made a box, for the branching rule to learn from."""

    split: tuple[int, int, int]  # which half, what kind of split, and at which stage or recipe
    doubt: float
    bound: float  # before the split


class Box(NamedTuple):
    """All designs that take one open option at each stage, and keep within the box's limits.

    None of them earns more than `bound`.
    """

    bound: float
    mask: Masks  # [option]
    sizes: Floats  # [2, stage]: the least and the greatest size of a range
    rates: Floats  # [2, recipe]: the least and the greatest log r
    scores: Floats | None = None  # [option]: no design earns more than the sum of its scores
    rows: Rows | None = None  # those that bounded the box that this one was cut from
    origin: Origin | None = None


class Queue:
    """Gives the box with the highest bound first, and of equal bounds the newest."""

    def __init__(self) -> None:
        self._heap: list[tuple[float, int, Box]] = []
        self._overflow: list[Box] = []
        self._pushed = 0

    def __len__(self) -> int:
        return len(self._heap) + len(self._overflow)

    def push(self, box: Box) -> None:
        """Adds a box."""
        self._pushed += 1
        if len(self._heap) > _MOST_WITH_ROWS:
            box = box._replace(rows=None)
        if len(self._heap) < _MOST_QUEUED:
            heapq.heappush(self._heap, (-box.bound, -self._pushed, box))
        else:
            self._overflow.append(box)

    def pop(self) -> Box:
        """Takes the next box out."""
        return self._overflow.pop() if self._overflow else heapq.heappop(self._heap)[2]

    @property
    def bound(self) -> float:
        """Returns the highest bound of any box, or -infinity if there is none."""
        best = -self._heap[0][0] if self._heap else -math.inf
        return max([best, *(box.bound for box in self._overflow)])


def scored_bounds(catalogue: Catalogue, masks: Masks, scores: Floats) -> Floats:
    """Returns the highest sum of scores of a box's designs with each option, by [box, option]."""
    best = catalogue.most(masks, scores)
    others = best.sum(axis=-1, keepdims=True) - best[..., catalogue.stage]
    return np.where(masks, others + scores, -np.inf)
