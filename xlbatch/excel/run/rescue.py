"""Saves the results in a file before they go to Excel, which may refuse them."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from xlbatch.cells import Grid
from xlbatch.errors import XlbatchError
from xlbatch.excel.run.log import log_path
from xlbatch.excel.system import desktop
from xlbatch.excel.system.connection import failure_reason
from xlbatch.sheets.layout import Sheet
from xlbatch.workbook.from_grids import book_from_grids


@contextmanager
def rescue_file(book_name: str, grids: Sequence[Grid], sheets: Sequence[Sheet]) -> Iterator[None]:
    """Keeps the inputs and results in a file while the block runs.

    If the block fails, the file stays, and the error says where it is.
    """
    data = book_from_grids(grids, book_name).with_results(sheets)
    spare = desktop.state_folder() / "unwritten results.xlsx"
    with suppress(OSError):  # a full disk is no reason to keep the results from Excel too
        spare.write_bytes(data)
    try:
        yield
    except (Exception, KeyboardInterrupt) as error:
        raise XlbatchError(
            f"The results could not all be written to {book_name}. {failure_reason(error)}\n\n"
            f"They are safe in {_moved_to_documents(spare, data, book_name)}\n\n"
            f"The log is {log_path()}"
        ) from error
    with suppress(OSError):
        spare.unlink()


def _moved_to_documents(spare: Path, data: bytes, book_name: str) -> Path:
    try:
        path = desktop.save_document(f"{Path(book_name).stem} (results)", data)
    except OSError:
        spare.write_bytes(data)
        return spare.resolve()
    with suppress(OSError):
        spare.unlink()
    return path
