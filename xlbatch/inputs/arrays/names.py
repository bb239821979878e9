"""The periods, products, materials and stages, and the rows of other sheets that use them."""

from collections import defaultdict
from dataclasses import dataclass, field

from xlbatch.inputs.schema.columns import ALL, PERIODS
from xlbatch.inputs.schema.faults import FaultLog
from xlbatch.inputs.schema.size_limits import MOST_NAMES
from xlbatch.inputs.schema.spelling import aliases, folded, listing, shown, suggestion
from xlbatch.inputs.tables.table import Row, Table

_MOST_SUGGESTIONS = 50  # each compares a name with the whole list


@dataclass
class Names:
    """The names on one list, such as the products, in row order."""

    names: list[str] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    _positions: dict[str, int] = field(default_factory=dict)
    _aliases: dict[str, int] = field(default_factory=dict)

    def add(self, name: str) -> None:
        """Appends a name."""
        position = self._positions[folded(name)] = len(self.names)
        self.names.append(name)
        self._aliases.update(dict.fromkeys(aliases(name), position))

    def find(self, name: str) -> int | None:
        """Returns the position of a name, however it is spelt, or None."""
        spelling = folded(name)
        return self._positions.get(spelling, self._aliases.get(spelling))

    def spelling(self, name: str) -> str:
        """Returns the list's own spelling of a name."""
        position = self.find(name)
        return name if position is None else self.names[position]

    def is_listed(self, name: str) -> bool:
        """Tells whether the list has this name itself, and not only an alias of it."""
        return folded(name) in self._positions


def is_all(name: str) -> bool:
    """Tells whether a name is the word All."""
    return folded(name) == "all"


def list_names(table: Table, log: FaultLog) -> Names:
    """Lists the names on Periods, Products, Materials or Stages, and refuses duplicates."""
    key = table.sheet.keys[0].name
    listed = Names()
    most = MOST_NAMES[table.sheet.name]
    for row in table.rows:
        name = row.values.get(key)
        if name is None:
            continue
        place = table.place_of(row, key)
        if listed.is_listed(name):
            first = table.mention(listed.rows[listed.find(name) or 0], key)
            log.refuse(place, f"{key} {shown(name)} is already in {first}. Rename or delete one.")
        elif table.sheet is PERIODS and is_all(name) and len(table.rows) > 1:
            log.refuse(place, f"{shown(name)} stands for every period. Rename this one.")
        elif len(listed.names) == most:
            log.refuse(
                place,
                f"There are {len(table.rows):,} {table.sheet.name.lower()}, and the limit is "
                f"{most:,}. Merge some, or split the workbook.",
            )
            table.unusable = True
            return Names()
        else:
            listed.add(name)
            listed.rows.append(row)
    return listed


def check_references(listed: Names, source: Table, users: list[Table], log: FaultLog) -> None:
    """Refuses the names on other sheets that are not on the list, once for each sheet."""
    key = source.sheet.keys[0].name
    unknown: dict[str, list[tuple[Table, Row]]] = defaultdict(list)
    for table in users:
        names = {row.values[key] for row in table.rows if key in row.values}
        unlisted = {name for name in names if listed.find(name) is None}
        unlisted -= {name for name in unlisted if source.sheet is PERIODS and is_all(name)}
        for row in table.rows if unlisted else ():
            if row.values.get(key) in unlisted:
                unknown[folded(row.values[key])].append((table, row))
    if source.unusable:
        # Take the names from the other sheets, so that their own faults are still found.
        for uses in list(unknown.values())[: MOST_NAMES[source.sheet.name]]:
            listed.add(uses[0][1].values[key])
        if not listed.names:
            listed.add(ALL)
        return
    lost = sum(key not in row.values for row in source.rows)
    for rank, uses in enumerate(sorted(unknown.values(), key=len, reverse=True)):
        if rank < lost and len(uses) > 1:
            continue  # most likely the name that belongs in the list's refused cell
        name = uses[0][1].values[key]
        hint = suggestion(name, listed.names) if rank < _MOST_SUGGESTIONS else ""
        if is_all(name):
            hint = " Only Period may be All."
        for table in users:
            places = [table.place_of(row, key) for user, row in uses if user is table]
            cells = list(dict.fromkeys(str(place.cell) for place in places))
            if cells:
                also = f" It is also in {listing(cells[1:])}." if cells[1:] else ""
                log.refuse(
                    places[0],
                    f"{key} {shown(name)} is not on the {source.sheet.name} sheet.{hint} "
                    f"Correct it, or add it there.{also}",
                )
