"""Finds what forbids us to overwrite a file: a signature, a password or change tracking."""

from xlbatch.workbook.ooxml.package import ROOT
from xlbatch.workbook.ooxml.workbook_part import WorkbookPart


def signatures(workbook: WorkbookPart) -> list[str]:
    """Returns the ids of the relationships that lead to the file's digital signatures."""
    return [link.id for link in workbook.package.relationships(ROOT) if link.kind == "origin"]


def reason_not_to_overwrite(workbook: WorkbookPart) -> str | None:
    """Returns why the file must stay as it is, in words that follow its name, or None."""
    sharing = workbook.root.find("{*}fileSharing")
    if signatures(workbook):
        return "is digitally signed, and any change would void the signature"
    if sharing is not None and {"reservationPassword", "hashValue"}.intersection(sharing.keys()):
        return "needs a password to be changed"
    if workbook.package.related(workbook.part, "revisionHeaders"):
        return "is a shared workbook that tracks its changes"
    return None
