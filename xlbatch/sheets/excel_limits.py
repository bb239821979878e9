"""Holds sheets to Excel's limits before they are written, to a file or to a live workbook.

Excel offers to repair a file that passes one of its limits, and the repair can drop the planner's
own work. So whatever does not fit is cut or left out here, and a note says so.

Our defined names need no check of their own: they are made from sheet names, which are short.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from xlbatch.cells import LAST_COLUMN, LAST_ROW, Area, column_letters
from xlbatch.sheets import formula_text, ownership
from xlbatch.sheets.fitting import shown
from xlbatch.sheets.layout import LONGEST_TEXT, Cell, Chart, Formula, Link, Sheet, Style, Validation

# From Microsoft's "Excel specifications and limits", and from what Excel's dialogs accept.
LARGEST_NUMBER, SMALLEST_NUMBER = 9.99999999999999e307, 2.2251e-308
LONGEST_FORMULA, DEEPEST_NESTING, MOST_ARGUMENTS = 8192, 64, 255
LONGEST_LABEL = 255  # a text in a formula, a chart's title, a number format, a tip or a list
LONGEST_TIP_TITLE = 32
LONGEST_LINK = 2079
WIDEST_COLUMN, TALLEST_ROW = 254, 409  # in characters without the margins, and in points
MOST_LINKS, MOST_VALIDATIONS, MOST_PAGE_BREAKS = 65_530, 65_534, 1023  # on one sheet
MOST_SERIES = 255
# In one workbook. Each is a little below Excel's limit, to leave room for the planner's own.
MOST_STYLES, MOST_FONTS, MOST_FILLS, MOST_NUMBER_FORMATS = 60_000, 400, 200, 150

_NOT_IN_SHEET_NAME = re.compile(r"[\[\]:*?/\\\x00-\x1f]|^'|'$")
_CUT_HERE = "Cut here: Excel allows no more."


def within_limits(sheets: Sequence[Sheet]) -> tuple[list[Sheet], list[str]]:
    """Returns sheets that Excel can hold, and a note for the user about each thing left out.

    A hidden sheet holds our workings, which would mislead if they were cut. One that does not fit
    is emptied, and the formulas that read it are left out. The given sheets are not changed.
    """
    sheets = _with_allowed_names(sheets)
    too_large = [sheet.name for sheet in sheets if sheet.hidden and any(_excesses(sheet))]
    notes = [
        f"The hidden sheet {name} would not fit into Excel, so it is left empty, and so is each "
        "cell that depends on it. The results may not show when they are out of date."
        for name in too_large
    ]
    fitted = []
    for sheet in sheets:
        losses: list[str] = []
        sheet = replace(sheet, cells={} if sheet.name in too_large else dict(sheet.cells))
        if too_large:
            _drop_formulas_that_read(sheet, too_large)
        if not sheet.hidden:
            _fit_cells(sheet, losses)
        _fit_links(sheet, losses)
        _fit_layout(sheet, losses)
        notes += [f"On sheet {sheet.name}, {loss}." for loss in dict.fromkeys(losses)]
        fitted.append(sheet)
    return fitted, notes + _fit_styles(fitted)


def _with_allowed_names(sheets: Sequence[Sheet]) -> list[Sheet]:
    taken, final = {"history"}, {}  # Excel keeps that name for itself
    for sheet in sheets:
        short = _clipped(sheet.name, ownership.LONGEST_SHEET_NAME)
        allowed = _NOT_IN_SHEET_NAME.sub("_", short) or "Sheet"
        final[sheet.name] = ownership.take_free_name(allowed, "xlbatch", taken)
    return [ownership.renamed(sheet, final) for sheet in sheets]


def _excesses(sheet: Sheet) -> Iterator[tuple[tuple[int, int], Cell | None, str]]:
    """Yields each cell that does not fit, with what can take its place and what is lost."""
    for place, cell in sheet.cells.items():
        value = cell.value
        if place[0] > LAST_ROW:
            yield place, None, f"the rows after Excel's last, {LAST_ROW + 1:,}, are left out"
        elif place[1] > LAST_COLUMN:
            last = column_letters(LAST_COLUMN)
            yield place, None, f"the columns after Excel's last, {last}, are left out"
        elif not _value_fits(value):
            yield place, Cell(_nearest_value(value), cell.style), _what_is_lost(value)


def _value_fits(value: object) -> bool:
    if value is None:
        return True
    if isinstance(value, (float, int)):
        return SMALLEST_NUMBER <= abs(value) <= LARGEST_NUMBER or value == 0
    if isinstance(value, str):
        return len(value) <= LONGEST_TEXT // 2 or _length(value) <= LONGEST_TEXT
    if isinstance(value, Formula):
        return _value_fits(value.value) and _formula_fits(value.text)
    return not isinstance(value, Link) or _value_fits(value.text)


def _formula_fits(formula: str) -> bool:
    size = formula_text.measure(formula)
    # The sheets that it names may yet be given longer names.
    room = LONGEST_FORMULA - ownership.LONGEST_SHEET_NAME * formula.count("!")
    return (
        _length(formula) <= room
        and size.nesting <= DEEPEST_NESTING
        and size.arguments <= MOST_ARGUMENTS
        and _length(size.longest_text) <= LONGEST_LABEL
        and size.is_on_the_grid
    )


def _nearest_value(value: str | float | Formula | Link | None) -> str | float | None:
    plain = shown(value)
    if plain is None or _value_fits(plain):
        return plain
    if isinstance(plain, str):
        return _clipped(plain, LONGEST_TEXT)
    return 0.0 if abs(plain) < SMALLEST_NUMBER else str(plain)


def _what_is_lost(value: object) -> str:
    if isinstance(value, Formula):
        return "a formula is too large for Excel, so its cell holds only its value"
    if isinstance(value, str | Link):
        return f"a text is cut to the {LONGEST_TEXT:,} characters that Excel allows in a cell"
    return "a number is outside Excel's range, so it is written as 0 or as text"


def _drop_formulas_that_read(sheet: Sheet, names: Sequence[str]) -> None:
    for place, (value, style) in sheet.cells.items():
        if isinstance(value, Formula) and formula_text.sheets_in(value.text).intersection(names):
            sheet.cells[place] = Cell(None, style)


def _fit_cells(sheet: Sheet, losses: list[str]) -> None:
    cut_at = set()
    for (row, column), replacement, loss in list(_excesses(sheet)):
        losses.append(loss)
        if replacement:
            sheet.cells[row, column] = replacement
        else:
            del sheet.cells[row, column]
            cut_at.add((LAST_ROW, 0) if row > LAST_ROW else (row, LAST_COLUMN))
    # The sheet itself says that it is cut, as it may be read without our notes.
    sheet.cells.update(dict.fromkeys(cut_at, Cell(_CUT_HERE)))


def _fit_links(sheet: Sheet, losses: list[str]) -> None:
    kept = 0
    for place, (link, style) in sheet.cells.items():
        if not isinstance(link, Link):
            continue
        leads_somewhere = formula_text.measure(link.cell).is_on_the_grid
        if kept < MOST_LINKS and leads_somewhere and _length(link.file_url) <= LONGEST_LINK:
            kept += 1
        else:
            sheet.cells[place] = Cell(link.text, style)
            losses.append("some links are plain text, as Excel allows no more or no longer ones")


def _fit_layout(sheet: Sheet, losses: list[str]) -> None:
    sheet.widths = {c: min(w, WIDEST_COLUMN) for c, w in sheet.widths.items() if c <= LAST_COLUMN}
    sheet.heights = {r: min(h, TALLEST_ROW) for r, h in sheet.heights.items() if r <= LAST_ROW}
    sheet.column_styles = {c: s for c, s in sheet.column_styles.items() if c <= LAST_COLUMN}
    sheet.merged = [area for area in map(_on_grid, sheet.merged) if area]
    sheet.page_breaks = [row for row in sheet.page_breaks if row <= LAST_ROW][:MOST_PAGE_BREAKS]
    if sheet.frozen[0] > LAST_ROW or sheet.frozen[1] > LAST_COLUMN:
        sheet.frozen = (0, 0)

    charts = [_fitted_chart(chart) for chart in sheet.charts]
    sheet.charts = [chart for chart in charts if chart]
    if len(sheet.charts) < len(charts):
        losses.append("a chart is left out, as it has more series or cells than Excel allows")
    validations = [fitted for fitted in map(_fitted_validation, sheet.validations) if fitted]
    sheet.validations = validations[:MOST_VALIDATIONS]
    if len(validations) > MOST_VALIDATIONS:
        losses.append("some cells have no tip or list, as Excel allows no more")


def _fitted_chart(chart: Chart) -> Chart | None:
    """Returns None for a chart that is too large. With some series missing, it would mislead."""
    is_on_grid = all(_on_grid(area) == area for area in (chart.source, chart.place))
    if chart.series_count > MOST_SERIES or not is_on_grid:
        return None
    return replace(
        chart,
        title=_clipped(chart.title, LONGEST_LABEL),
        category_title=_clipped(chart.category_title, LONGEST_LABEL),
        value_title=_clipped(chart.value_title, LONGEST_LABEL),
    )


def _fitted_validation(validation: Validation) -> Validation | None:
    """A list that is too long is left out, so that its cells take any entry."""
    area, source = _on_grid(validation.area), validation.choices_from or ""
    return area and replace(
        validation,
        area=area,
        title=_clipped(validation.title, LONGEST_TIP_TITLE),
        tip=_clipped(validation.tip, LONGEST_LABEL),
        choices=validation.choices * (_length(",".join(validation.choices)) <= LONGEST_LABEL),
        choices_from=source if 0 < len(source) <= LONGEST_LABEL and _formula_fits(source) else None,
    )


def _fit_styles(sheets: Sequence[Sheet]) -> list[str]:
    """Gives the plain style to the cells whose own style would be one too many."""
    used = {id(cell.style): cell.style for sheet in sheets for cell in sheet.cells.values()}
    limits = (MOST_STYLES, MOST_FONTS, MOST_FILLS, MOST_NUMBER_FORMATS)
    seen: list[set[object]] = [set() for _ in limits]
    refused = set()
    for key, style in used.items():
        font = (style.bold, style.italic, style.size, style.color)
        aspects = list(
            zip(seen, (style, font, style.fill, style.number_format), limits, strict=True)
        )
        fits = all(aspect in known or len(known) < most for known, aspect, most in aspects)
        if fits and len(style.number_format or "") <= LONGEST_LABEL and style.size <= TALLEST_ROW:
            for known, aspect, _ in aspects:
                known.add(aspect)
        else:
            refused.add(key)
    if not refused:
        return []
    for sheet in sheets:
        plain = (place for place, cell in sheet.cells.items() if id(cell.style) in refused)
        sheet.cells.update({place: Cell(sheet.cells[place].value, Style()) for place in plain})
    return ["Some cells have no formatting, as Excel allows no more cell formats."]


def _on_grid(area: Area) -> Area | None:
    """Returns the part of an area that is on Excel's grid, if any."""
    if area.top > LAST_ROW or area.left > LAST_COLUMN:
        return None
    return area._replace(bottom=min(area.bottom, LAST_ROW), right=min(area.right, LAST_COLUMN))


def _length(text: str) -> int:
    """Excel counts a character such as an emoji twice."""
    return len(text) if text.isascii() else len(text.encode("utf-16-le", "surrogatepass")) // 2


def _clipped(text: str, length: int) -> str:
    if _length(text) <= length:
        return text
    return text.encode("utf-16-le", "ignore")[: 2 * length - 2].decode("utf-16-le", "ignore") + "…"
