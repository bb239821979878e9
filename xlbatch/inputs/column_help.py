"""A declared column in words, for tips, the Guide sheet and the manual."""

from xlbatch.inputs.parsing.cell_values import allowed_range
from xlbatch.inputs.parsing.units import Units
from xlbatch.inputs.schema.declaration import Column, Type
from xlbatch.inputs.schema.spelling import as_text, listing

ANY_UNITS = Units("money", "mass")


def allowed(column: Column) -> str:
    """Says what may be typed in a column."""
    if column.is_number:
        return allowed_range(column)
    if column.choices:
        return listing(column.choices, "or", most=len(column.choices))
    return "a name" if column.type is Type.NAME else str(column.type)


def when_blank(column: Column) -> str:
    """Says what a blank cell in a column means."""
    if column.if_blank:
        return column.if_blank
    if column.default is None:
        return "not allowed"
    if column.is_limit:
        return "no limit"
    if isinstance(column.default, bool):
        return "Yes" if column.default else "No"
    return as_text(column.default) or "none"


def tip(column: Column) -> str:
    """Returns a column's help, with its unit and the meaning of a blank."""
    unit = f" Unit: {ANY_UNITS.of(column)}." if column.dimension else ""
    blank = "" if column.needs_value else f" Blank: {when_blank(column)}."
    return f"{column.help}{unit}{blank}"
