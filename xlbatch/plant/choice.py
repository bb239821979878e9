"""The equipment of one stage as a single value, and a design as one such value for each stage."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, order=True)
class Choice:
    """The equipment at one stage. Sizes are in the stage's Size unit.

    The stage has `units` equal units. At a batch stage, each unit is a group of `in_phase` vessels
    of `size` that share one batch, and in a retrofit it may also have one vessel of `added_size`.

    Other modules pass a choice on whole. They derive another with `dataclasses.replace`, so that
    no field is lost on the way.
    """

    size: float
    units: int
    in_phase: int = 1
    added_size: float = 0.0

    @property
    def is_built(self) -> bool:
        """Tells whether anything stands at the stage. Only a tank can be left out."""
        return self.units > 0

    @property
    def vessel_count(self) -> int:
        """Returns how many vessels or machines the stage has in all."""
        return self.units * (self.in_phase + (self.added_size > 0))

    @property
    def batch_volume(self) -> float:
        """Returns the room that one unit of a batch stage, or a tank, has for its contents."""
        return self.in_phase * self.size + self.added_size

    @property
    def smallest_vessel(self) -> float:
        """Returns the size of the smallest vessel of a unit, which may take a batch alone."""
        return min(self.size, self.added_size or self.size)

    @property
    def flow_capacity(self) -> float:
        """Returns the size of all units of a semicontinuous stage, which work as one."""
        return self.size * self.units

    def record(self) -> dict[str, Any]:
        """Returns the choice under its JSON keys."""
        return {
            "size": float(self.size),
            "units": int(self.units),
            "in_phase": int(self.in_phase),
            "added_size": float(self.added_size),
        }

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> "Choice":
        """Returns the choice in a JSON row that was made with `record`."""
        return cls(record["size"], record["units"], record["in_phase"], record["added_size"])

    def stored_text(self) -> str:
        """Returns the choice as a solved workbook stores it, with every digit.

        That is "2 x 2500.0", or for units of several vessels, "2 x 2500.0 x 3 x 0.0".
        """
        parts = [int(self.units), float(self.size), int(self.in_phase), float(self.added_size)]
        return " x ".join(map(repr, parts[:2] if self.vessel_count == self.units else parts))

    @classmethod
    def from_stored_text(cls, text: str) -> "Choice":
        """Returns the choice that `stored_text` wrote."""
        units, size, in_phase, added_size = [*text.split(" x "), "1", "0"][:4]
        return cls(float(size), int(units), int(in_phase), float(added_size))


NO_TANK = Choice(0.0, 0)
Design = tuple[Choice, ...]  # by stage


def with_choice(design: Design, stage: int, choice: Choice) -> Design:
    """Returns the design with other equipment at one stage."""
    return (*design[:stage], choice, *design[stage + 1 :])
