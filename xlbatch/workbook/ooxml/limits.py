"""The largest file that we read. Each limit bounds time or memory, far above real use."""

from xlbatch.errors import InputError

MEGABYTE = 1_000_000

FILE_BYTES = 500 * MEGABYTE
UNPACKED_BYTES = 2_000 * MEGABYTE
PARTS = 20_000
# Elements and attributes: those held in memory at one time, and those parsed in one reading.
NODES_HELD = 2_000_000
NODES_PARSED = 12_000_000
PARSED_BYTES = 200 * MEGABYTE

# Over all the sheets that we read. The planner's other sheets are not read, and do not count.
FILLED_CELLS = 1_000_000
MERGED_AREAS = 100_000

CALCULATED_CELLS = 200_000
CALCULATION_SECONDS = 30


class TooLarge(InputError):
    """The workbook is over one of these limits. `excess` says which."""

    def __init__(self, excess: str) -> None:
        super().__init__(
            f"This workbook is too large for xlbatch: {excess}. "
            "Copy the input tables into a new workbook, and use that."
        )

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return InputError, (self.faults,)
