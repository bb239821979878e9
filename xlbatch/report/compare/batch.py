"""The summary workbook of a batch."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from xlbatch.analysis.wording import counted, listed
from xlbatch.plant.solution import Status
from xlbatch.report.side_by_side import large_sum_format, status_cell
from xlbatch.sheets.layout import Chart, Link, Sheet
from xlbatch.sheets.page_builder import UNPLACED, Entry, Page, TableColumn
from xlbatch.sheets.text_size import axis_format
from xlbatch.version import VERSION

FAILED, NOT_RUN = "failed", "not run"
_MOST_ODD_STAGES = 2
_MOST_RANKED = 25
_LONGEST_TEXT = 1000


class Line(NamedTuple):
    """One workbook's result. `name` and `link` are paths from the summary's own folder."""

    name: str
    status: str = NOT_RUN
    link: str | None = None
    plant: str = ""
    currency: str = ""
    profit: float | None = None
    capital: float | None = None
    gap: float | None = None
    seconds: float | None = None
    equipment: Mapping[str, str] = {}  # in words, by stage
    why: str = ""  # why there is no plan


def tally(lines: Sequence[Line]) -> str:
    """Returns a sentence that counts the workbooks by status."""
    counts = Counter(line.status for line in lines).most_common()
    words: dict[str, str] = {Status.NO_SOLUTION: "with no solution"}
    parts = listed(f"{count:,} {words.get(status, status)}" for status, count in counts)
    return f"{counted(len(lines), 'workbook')}: {parts}."


def batch_sheets(lines: Sequence[Line]) -> list[Sheet]:
    """Returns the batch's Summary, and a ranking if more than one workbook has a profit."""
    solved = [line for line in lines if line.profit is not None]
    return [_summary(lines, solved), *([_ranking(solved)] if len(solved) > 1 else [])]


def _summary(lines: Sequence[Line], solved: Sequence[Line]) -> Sheet:
    subtitle = f"{tally(lines)} Each name leads to its solved workbook. xlbatch {VERSION}."
    page = Page("Summary", "Batch summary", subtitle)
    currencies = {line.currency for line in solved}
    unit = f" ({min(currencies)})" if len(currencies) == 1 else ""
    amount = large_sum_format(figure for line in solved for figure in (line.profit, line.capital))
    columns: list[tuple[TableColumn, list[Entry]]] = [
        (TableColumn("Workbook"), list(map(_linked, lines))),
        (TableColumn("Status"), [status_cell(line.status) for line in lines]),
        (TableColumn(f"Profit{unit}", amount), [line.profit for line in lines]),
        (TableColumn(f"Capital{unit}", amount), [line.capital for line in lines]),
    ]
    if len(currencies) > 1:
        columns.append((TableColumn("Currency"), [line.currency for line in lines]))
    columns += [
        (TableColumn("Gap", "0.00%"), [line.gap for line in lines]),
        (TableColumn("Time to solve (s)", "#,##0.00"), [line.seconds for line in lines]),
    ]
    if len({line.plant for line in solved}) > 1:
        columns.append((TableColumn("Plant", widest=30), [line.plant for line in lines]))
    if any(line.why for line in lines):
        reasons: list[Entry] = [_writable(line.why[:_LONGEST_TEXT]) for line in lines]
        columns.append((TableColumn("Why there is no plan", widest=50), reasons))
    headers, entries = zip(*columns, *_design_columns(lines), strict=True)
    page.table(headers, list(zip(*entries, strict=True)), freeze=1)
    return page.finish()


def _design_columns(lines: Sequence[Line]) -> list[tuple[TableColumn, list[Entry]]]:
    """Returns a column for each stage if the plants are alike, or else one for the design."""
    stages = dict.fromkeys(stage for line in lines for stage in line.equipment)
    widest = max(len(line.equipment) for line in lines)
    if len(stages) <= widest + _MOST_ODD_STAGES:
        return [
            (TableColumn(stage), [line.equipment.get(stage) for line in lines]) for stage in stages
        ]
    designs: list[Entry] = [
        "; ".join(f"{stage}: {text}" for stage, text in line.equipment.items()) for line in lines
    ]
    return [(TableColumn("Design", widest=70), designs)]


def _ranking(solved: Sequence[Line]) -> Sheet:
    currency, count = Counter(line.currency for line in solved).most_common(1)[0]
    alike = (line for line in solved if line.currency == currency)
    best = sorted(alike, key=lambda line: -(line.profit or 0))[:_MOST_RANKED]
    subtitle = f"The {len(best)} most profitable of {count:,}." if count > len(best) else ""
    subtitle += f" Only workbooks in {currency} are ranked." * (count < len(solved))
    page = Page("Ranking", "Workbooks by profit", subtitle.strip(), width=150)
    amount = large_sum_format(figure for line in best for figure in (line.profit, line.capital))
    columns = [
        TableColumn("Workbook"),
        *(TableColumn(f"{name} ({currency})", amount) for name in ("Profit", "Capital")),
    ]
    area = page.table(columns, [[_linked(line), line.profit, line.capital] for line in best])
    axes = ("Workbook", f"Profit ({currency})", axis_format(line.profit or 0 for line in best))
    chart = Chart("bar", "Profit", area._replace(right=1), UNPLACED, *axes)
    page.charts(chart, rows=max(14, len(best) + 5), beside=area)
    return page.finish()


def _linked(line: Line) -> Entry:
    name = _writable(line.name)
    return Link(name, file=line.link) if line.link and name == line.name else name


def _writable(text: str) -> str:
    """Replaces any bytes in a file's name that are not valid text."""
    return text.encode(errors="replace").decode()
