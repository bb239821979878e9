"""Long tables, rewritten in the layouts and units that planners use."""

from itertools import product

from xlbatch.cells import Area, Grid, address

KEYS = ("Period", "Product", "Material", "Stage")
FIGURE = "Figure"
LB = 0.45359237
# Each label, with its size in $, kg, L and hours.
MASS = {"t": 1e3, "tonnes": 1e3, "MT": 1e3, "lb": LB, "lbs": LB, "g": 1e-3, "kg": 1}
PRICE = {"$/t": 1e-3, "$/lb": 1 / LB, "k$/t": 1, "USD per tonne": 1e-3, "$/kg": 1, "¢/kg": 0.01}
TIME = {"min": 1 / 60, "minutes": 1 / 60, "days": 24, "s": 1 / 3600, "weeks": 168, "h": 1}
MONEY = {"k$": 1e3, "M$": 1e6, "$000": 1e3, "thousand $": 1e3, "$": 1}
VOLUME = {"m³": 1e3, "hL": 100, "mL": 1e-3, "litres": 1}
UNITS = {
    **dict.fromkeys(("Min demand", "Max demand", "Max production", "Min stock", "Max stock",
                     "Max purchase", "Opening stock", "Max batch"), MASS),
    **dict.fromkeys(("Price", "Cost", "Production cost", "Shortfall penalty"), PRICE),
    **dict.fromkeys(("Hours", "Calendar hours", "Changeover hours"), TIME),
    "Holding cost": {"$/t/year": 1e-3 / 8760, "$/kg/month": 1 / 730, "$/lb/day": 1 / LB / 24},
    "Cost coefficient": MONEY, "Size": VOLUME, "Installed size": VOLUME,
    "Factor": {"L/t": 1e-3, "m³/t": 1, "hL/kg": 100}, "Usage": {"kg/t": 1e-3, "g/kg": 1e-3},
}  # fmt: skip
FORMS = ("{} ({})", "{} [{}]", "{} in {}")


class Writer:
    """Writes a plant in $, kg and L. `places` has the cell of each figure, by sheet and keys."""

    def __init__(self, random):
        self.random, self.grids, self.places = random, [], {}

    def write(self, tables):
        for name, (header, *rows) in tables.items():
            keys = [key for key in header if key in (*KEYS, "Setting")]
            figures = [column for column in header if column not in keys]
            records = [dict(zip(header, row, strict=True)) for row in rows]
            if name == "Sizes":
                keys = [*keys, "Option"]
                for at, record in enumerate(records):
                    record["Option"] = sum(r["Stage"] == record["Stage"] for r in records[: at + 1])
            values = {(f, *(r[key] for key in keys)): r[f] for r in records for f in figures}
            if not records:
                continue
            if name in ("Market", "Supply", "Recipes") and self.random.random() < 0.25:
                own = {"Market": ["Price", "Max demand"], "Supply": ["Cost"], "Recipes": ["Factor"]}
                for figure in own[name]:
                    figures.remove(figure)
                    self._sheet(name, figure, keys, [figure], values)
            self._sheet(name, name, keys, figures, values)
        return self.grids

    def _sheet(self, table, name, keys, figures, values):
        random, grid = self.random, Grid(name)
        self.grids.append(grid)
        members = {
            key: list(dict.fromkeys(names[at] for names in values))
            for at, key in enumerate(keys, 1)
        } | {FIGURE: figures}
        titled, across, down = self._layout(table, keys, is_named=name != table)
        units = {figure: self._unit(table, figure) for figure in figures}
        is_merged, is_pivot = random.random() < 0.5, random.random() < 0.5
        has_total = len(keys) > 1 and across == ["Period"] and random.random() < 0.5
        top, left = random.choice([(0, 0), (3, 0), (4, 2)])
        if top:
            grid.cells[0, left], grid.cells[1, left] = "Northern works", "Budget, second draft"

        def label(role, member):
            if role != FIGURE:
                return f"Option {member}" if role == "Option" else member
            unit, _, where = units[member]
            return FORMS[len(member) % 3].format(member, unit) if where == "label" else member

        for title in members[titled] if titled else [None]:
            if titled:
                grid.cells[top, left] = label(titled, title)
                top += 1
            columns = list(product(*(members[role] for role in across)))
            first = left + len(down)
            for level, role in enumerate(across):
                span = len(members[across[1]]) if level < len(across) - 1 else 1
                for at in range(0, len(columns), span):
                    grid.cells[top, first + at] = label(role, columns[at][level])
                    if is_merged and span > 1:
                        grid.merged.append(Area(top, first + at, top, first + at + span - 1))
                top += 1
            for at, role in enumerate(down, left):
                grid.cells[top - 1, at] = "Line" if role == FIGURE else role
            if has_total:
                grid.cells[top - 1, first + len(columns)] = random.choice(["Total", "Year"])
            previous = ()
            for names in product(*(members[role] for role in down)):
                for at, role in enumerate(down):
                    if not (is_pivot and names[: at + 1] == previous[: at + 1]):
                        grid.cells[top, left + at] = label(role, names[at])
                for at, heads in enumerate(columns, first):
                    named = {FIGURE: figures[0], titled: title}
                    named |= dict(zip(across + down, heads + names, strict=True))
                    index = (named[FIGURE], *(named[key] for key in keys))
                    self._put(grid, (top, at), values.get(index), *units[named[FIGURE]])
                    self.places[table, *index] = name, address(top, at)
                if has_total:
                    grid.cells[top, first + len(columns)] = 1234.5
                previous, top = names, top + 1
            top += random.choice([1, 2])

    def _layout(self, table, keys, is_named):
        """Returns the role that titles the blocks, the roles across, and those down."""
        random = self.random
        if table == "Settings":
            return None, [FIGURE], keys
        if len(keys) == 1:
            return (None, keys, [FIGURE]) if random.random() < 0.3 else (None, [FIGURE], keys)
        if table == "Sizes":
            return random.choice(
                [
                    (FIGURE, ["Option"], ["Stage"]),
                    (None, [FIGURE, "Option"], ["Stage"]),
                    (None, ["Option"], ["Stage", FIGURE]),
                    (None, ["Stage", FIGURE], ["Option"]),
                ]
            )
        is_implied = is_named or (table == "Ingredients" and random.random() < 0.6)
        roles = random.sample(keys, len(keys))
        if not is_implied:
            roles.insert(random.randint(0, len(roles)), FIGURE)
        titled = roles.pop() if roles[-1] == FIGURE and random.random() < 0.7 else None
        count = random.randint(1, min(2, len(roles) - 1))
        return titled, roles[:count], roles[count:]

    def _unit(self, table, figure):
        """Returns a label, its size, and where it is written."""
        units = MONEY if (table, figure) == ("Sizes", "Price") else UNITS.get(figure)
        if not units or self.random.random() < 0.3:
            return "", 1, None
        is_implied = figure == "Usage" or table not in [grid.name for grid in self.grids[-1:]]
        where = self.random.choice(["text", "format", *([] if is_implied else ["label"] * 2)])
        return *self.random.choice(list(units.items())), where

    def _put(self, grid, place, value, unit, size, where):
        if isinstance(value, str):
            grid.cells[place] = value
        elif value is not None:
            number = float(value) / size
            grid.cells[place] = f"{number:.14e} {unit}" if where == "text" else number
            if where == "format":
                grid.formats[place] = f'#,##0.0 "{unit}"'
