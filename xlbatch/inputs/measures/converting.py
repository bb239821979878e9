"""Converts the labelled figures to the workbook's units, and lists each conversion."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import isinf, isnan

from xlbatch.inputs.parsing.conversion import (
    Conversion,
    Source,
    Unconvertible,
    UnitLabel,
    find_conversion,
)
from xlbatch.inputs.parsing.unit_labels import Kind, Label, Term, units_in
from xlbatch.inputs.parsing.units import Slot, Units
from xlbatch.inputs.schema.columns import SCENARIOS
from xlbatch.inputs.schema.declaration import Column, Dimension
from xlbatch.inputs.schema.faults import FaultLog, Place
from xlbatch.inputs.schema.spelling import folded
from xlbatch.inputs.tables.rows import Figures, enter_numbers
from xlbatch.inputs.tables.table import Row, Table
from xlbatch.plant.problem import StageType

_HOURS_A_DAY = 24
_SIMILAR = 1.25  # a period of 4 weeks, or of 31 days, still counts as a month


class Converter:
    """Converts figures, in the light of the periods' lengths and the stages' Size units."""

    def __init__(self, units: Units, periods: Table, stages: Table) -> None:
        self.units = units
        self.discount_is_annual = False
        self.typed_units: dict[Column, str] = {}  # of the plant's columns that were converted
        self._periods = periods
        self._stages = {folded(row.values.get("Stage", "")): row.values for row in stages.rows}
        self._size_units = {key: row.get("Size unit", "") for key, row in self._stages.items()}
        self._listed: set[tuple[str | None, str]] = set()

    def convert(self, figures: Sequence[Figures], log: FaultLog) -> None:
        """Enters the labelled figures into their rows, in the workbook's units."""
        labelled = [group for group in figures if group.labels]
        for group in labelled:  # first, as other conversions may need the length of a period
            if group.table is self._periods:
                self._convert(group, self.units, log)
        lengths = set(self._calendar_hours())
        self.units = self.units._replace(period_hours=lengths.pop() if len(lengths) == 1 else None)
        self.discount_is_annual = self.convert_more(labelled, log)

    def convert_more(self, figures: Sequence[Figures], log: FaultLog) -> bool:
        """Converts figures once the periods' lengths are known. True if a rate is annual."""
        is_annual = False
        for group in (group for group in figures if group.labels):
            for part, size_unit in self._by_size_unit(group):
                units = self.units._replace(size=size_unit)
                if conversion := self._convert(part, units, log):
                    self._report(part, conversion, units, log)
                    is_annual |= self._is_annual(part.column, conversion)
        return is_annual

    def _is_annual(self, column: Column, conversion: Conversion) -> bool:
        """Tells whether a figure is a Discount rate for a year, and can be used as such."""
        rate = conversion.slots.get(Slot.RATE)
        is_yearly = rate is not None and rate.name == "year"
        return is_yearly and column.name == "Discount rate" and bool(self._calendar_hours())

    def _report(
        self, figures: Figures, conversion: Conversion, units: Units, log: FaultLog
    ) -> None:
        """Lists a conversion, and gives the warnings that go with it, once for each sheet."""
        column, own = figures.column, units.of(figures.column)
        last = next((x for x in reversed(figures.labels) if x.text), figures.labels[-1])
        for label, message in [*conversion.warnings, *self._warnings(last, column, conversion)]:
            if self._is_new(figures.place(label), message):
                log.warn(figures.place(label), message)
                if label.source is not Source.NOTE:
                    log.unit_warnings.add(figures.place(label), message)
        if self._is_annual(column, conversion):
            message = "Discount rate is annual, and is applied by each period's Calendar hours."
            log.conversions.add(figures.place(last), message)
        if conversion.factor != 1 or conversion.rounds_down(column):
            if figures.table.sheet is not SCENARIOS:
                self.typed_units.setdefault(column, conversion.unit)
            is_plain = column.dimension in (Dimension.NONE, Dimension.FRACTION)
            rounding = ", rounded down" if conversion.rounds_down(column) else ""
            message = (
                f"{column.name} is in {conversion.unit}, and is converted to "
                f"{'a plain number' if is_plain else own} (× {conversion.factor:.6g}{rounding})."
            )
            if self._is_new(figures.place(last), message):
                log.conversions.add(figures.place(last), message)

    def _is_new(self, place: Place, message: str) -> bool:
        is_new = (place.sheet, message) not in self._listed
        self._listed.add((place.sheet, message))
        return is_new

    def _convert(self, figures: Figures, units: Units, log: FaultLog) -> Conversion | None:
        column, numbers = figures.column, figures.numbers
        largest = max((number for number in numbers.values() if not isinf(number)), default=0)
        try:
            conversion = find_conversion(figures.labels, column, units, largest)
        except Unconvertible as refusal:
            label, message = refusal.args
            for row in numbers if label.source is Source.TEXT else [next(iter(numbers))]:
                log.refuse(replace(figures, numbers={row: 0}).place(label), message)
            return None
        note = f" The cell is in {conversion.unit}." if conversion.factor != 1 else ""
        if conversion.rounds_down(column):
            note = f" The cell is in {conversion.unit}, and is rounded down to whole periods."
        if conversion.factor != 1 or column.dimension is Dimension.PERIODS:
            # A limit of 999999999999 t is no limit, and so is one of 999999999999 g.
            most = column.maximum * (1 - 1e-9) if column.is_limit else float("inf")
            numbers = {
                row: number
                if number > most and conversion.factor < 1
                else conversion.apply(number, column)
                for row, number in numbers.items()
            }
            figures.table.conversions |= {(row, column.name): conversion for row in numbers}
        enter_numbers(figures, numbers, log, note)
        return conversion

    def _by_size_unit(self, figures: Figures) -> Iterator[tuple[Figures, str]]:
        if Dimension.SIZE not in figures.column.dimension:
            yield figures, ""
            return
        labels = [x for x in figures.labels if x.source in (Source.HEADER, Source.FORMAT)]
        terms = [term for label in labels for term in (units_in(label.text) or Label()).above]
        volume = next((term.name for term in reversed(terms) if term.kind is Kind.VOLUME), "")
        parts: dict[str, dict[Row, float]] = defaultdict(dict)
        for row, number in figures.numbers.items():
            stage = folded(row.values.get("Stage", ""))
            if stage not in self._stages:
                continue  # the name is refused
            is_vessel = self._stages[stage].get("Type") is not StageType.SEMICONTINUOUS
            if is_vessel and not self._size_units[stage]:
                self._size_units[stage] = volume
            parts[self._size_units[stage]][row] = number
        for unit, numbers in parts.items():
            yield replace(figures, numbers=numbers), unit

    def _calendar_hours(self) -> list[float]:
        """Returns each period's Calendar hours, or nothing unless all periods have them."""
        hours = [row.values.get("Calendar hours") for row in self._periods.rows]
        return [] if None in hours else [float(length or 0) for length in hours]

    def _warnings(
        self, label: UnitLabel, column: Column, conversion: Conversion
    ) -> Iterator[tuple[UnitLabel, str]]:
        rate, time = conversion.slots.get(Slot.RATE), conversion.slots.get(Slot.PER_TIME)
        is_stock_cost = column.dimension is Dimension.MONEY_PER_MASS_HOUR
        if is_stock_cost and time and time.size >= _HOURS_A_DAY and not self._calendar_hours():
            yield label, (
                f"{column.name} is per {time.name}, but Periods lacks Calendar hours, so stock is "
                "charged only for the production Hours. Fill in Calendar hours for every period."
            )  # fmt: skip
        if not rate or self._is_annual(column, conversion) or self._is_a_period(rate, column):
            return
        start = f"{column.name} is labelled per {rate.name}, but it is"
        if column.name == "Discount rate" and rate.name == "year":
            remedy = "For an annual rate, fill in Calendar hours for every period."
        else:
            remedy = "Nothing is converted: unless a period is that long, change the figure."
        if column.dimension is Dimension.FRACTION:
            yield label, f"{start} applied once in each period. {remedy}"
        else:
            yield label, f"{start} read in {self.units.of(column)} for a whole period. {remedy}"

    def _is_a_period(self, time: Term, column: Column) -> bool:
        """Tells whether the time in a label, such as t/month, can be the length of a period."""
        if isnan(time.size):
            return time.name == "period"
        if lengths := self._calendar_hours():
            return all(1 / _SIMILAR <= length / time.size <= _SIMILAR for length in lengths)
        hours = max((row.values.get("Hours", 0) for row in self._periods.rows), default=0)
        is_plausible = time.size / 8 <= hours <= time.size * _SIMILAR
        return is_plausible and column.dimension is not Dimension.FRACTION
