"""Messages for a file that we cannot read as a workbook. Each says what it is and what to do."""

from collections.abc import Collection

from xlbatch.errors import InputError

_SAVE_AS = "open it in Excel and use Save As to make an Excel Workbook (.xlsx)"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"


class Damaged(Exception):
    """The file breaks the rules of its format. The message says where."""


def damaged(name: str, detail: object) -> InputError:
    """Returns the error to show for a damaged workbook."""
    return InputError(
        f"{name} is damaged ({detail}): let Excel repair it (File > Open > Open and Repair), "
        "or go back to an earlier copy."
    )


def not_a_zip(name: str, data: bytes) -> InputError:
    """Returns the error to show for a file that is not a zip file, judging by its content."""
    return InputError(f"{name} {_describe_bytes(name, data)}.")


def not_a_workbook(name: str, parts: Collection[str]) -> InputError:
    """Returns the error to show for a zip file with no workbook. `parts` are in lower case."""
    if any(part.endswith("workbook.bin") for part in parts):
        what = f"is a binary workbook (.xlsb): {_SAVE_AS}"
    elif "content.xml" in parts and "mimetype" in parts:
        what = f"is an OpenDocument file (.ods): {_SAVE_AS}"
    elif any(part.endswith(".iwa") for part in parts):
        what = "is an Apple Numbers file: in Numbers, use File > Export To > Excel"
    elif any(part.startswith(("word/", "ppt/")) for part in parts):
        what = "is a Word or PowerPoint file, not a workbook: give an .xlsx or .xlsm file"
    elif any(part.startswith("xl/") for part in parts):
        return damaged(name, "its list of sheets is missing")
    else:
        what = "is a zip archive, not a workbook: unpack it, and give the .xlsx or .xlsm file"
    return InputError(f"{name} {what}.")


def _describe_bytes(name: str, data: bytes) -> str:
    if name.startswith("~$"):
        return f"is Excel's lock file, not a workbook: give {name[2:]} instead"
    if not data:
        return "is empty (0 bytes): copy or download it again, or start one with `xlbatch new`"
    if data.startswith(_COMPOUND_FILE):
        if "EncryptedPackage".encode("utf-16-le") in data:
            return (
                "is encrypted: in Excel, save a copy without its password or sensitivity label "
                "(File > Info > Protect Workbook), and use that"
            )
        return f"is in the old Excel 97-2003 format (.xls): {_SAVE_AS}"
    if data.startswith(b"PK"):
        return "is cut short or damaged: copy or download it again, or go back to an earlier copy"
    start = data[:2000]
    if start.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
        return f"is a web page or XML text, not a workbook: {_SAVE_AS}"
    is_text = b"\0" not in start or start.startswith((b"\xff\xfe", b"\xfe\xff"))
    if is_text and not start.startswith(b"%PDF"):
        return (
            "is plain text such as CSV, which cannot hold the several sheets of a plant: "
            "run `xlbatch new plant.xlsx`, and paste your tables into that"
        )
    return "is not an Excel workbook: give an .xlsx or .xlsm file"
