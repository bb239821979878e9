"""Result sheets read back as a planner would: by header and by label."""

from functools import cache

from tests.support.explained import explained, explained_case
from xlbatch.report.solve.results import result_sheets
from xlbatch.sheets.layout import Formula, Link


def by_name(inputs, answer, explanation):
    sheets = result_sheets(inputs, answer, explanation)
    return {sheet.name: sheet for sheet in sheets if not sheet.hidden}


def solved(inputs):
    return by_name(inputs, *explained(inputs))


@cache
def solved_case(name):
    return by_name(*explained_case(name))


def shown(sheet, row, column):
    cell = sheet.cells.get((row, column))
    value = cell.value if cell else None
    if isinstance(value, Formula):
        return value.value
    return value.text if isinstance(value, Link) else value


def place_of(sheet, text):
    return min(place for place in sheet.cells if shown(sheet, *place) == text)


def beside(sheet, label):
    row, column = place_of(sheet, label)
    return shown(sheet, row, column + 1)


def table(sheet, header):
    """The rows, as dicts, of the first table with this header. A total is its last row."""
    top, left = place_of(sheet, header)
    while shown(sheet, top, left - 1):
        left -= 1
    headers = []
    while name := shown(sheet, top, left + len(headers)):
        headers.append(name)
    rows = []
    while shown(sheet, row := top + 1 + len(rows), left):
        rows.append({name: shown(sheet, row, left + at) for at, name in enumerate(headers)})
    return rows


def column(sheet, header):
    return [row[header] for row in table(sheet, header)]


def text_of(sheet):
    values = (shown(sheet, *place) for place in sorted(sheet.cells))
    return " ".join(value for value in values if isinstance(value, str))
