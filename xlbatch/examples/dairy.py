"""A dairy's plan for eight weeks, with every rule of real operations. The figures are invented."""

from xlbatch.examples.example import Example, Rows

_WEEKS = tuple(f"Week {number}" for number in range(1, 9))
_HOURS = (72, 72, 72, 40, 72, 72, 72, 72)  # week 4 has two public holidays
_STAGES = ("Pasteuriser", "Fermenter", "Mixer", "Filler")
# Factor and Hours, by stage.
_RECIPES = {
    "Yoghurt": ((1.05, None), (1.05, 6), (1.05, 1), (1, None)),
    "Fruit yoghurt": ((0.9, None), (0.9, 6), (1.05, 1.5), (1.2, None)),
    "Quark": ((3.5, None), (3.5, 12), (1, 1.5), (1.5, None)),
    "Kefir": ((1, None), (1, 16), (1, 1), (1, None)),
}
# Price, Production cost, Late penalty, and Max demand by week. Week 5 has a promotion.
_MARKET = {
    "Yoghurt": (1.3, 0.2, 0.05, (40_000, 42_000, 44_000, 46_000, 62_000, 42_000, 40_000, 40_000)),
    "Fruit yoghurt": (1.9, 0.3, None, (24_000, 24_000, 26_000, 30_000, 48_000, 26_000, 24_000,
                                       24_000)),
    "Quark": (3.4, 0.3, 0.1, (8_000, 8_000, 9_000, 10_000, 10_000, 9_000, 8_000, 8_000)),
    "Kefir": (2.2, 0.25, None, (2_500, 2_500, 2_500, 3_000, 3_000, 2_500, 2_500, 2_500)),
}  # fmt: skip


def _market() -> Rows:
    rows: list[tuple[str | float | None, ...]] = [
        ("Period", "Product", "Price", "Production cost", "Late penalty", "Max demand")
    ]
    for product, (price, cost, penalty, demands) in _MARKET.items():
        rows.append(("All", product, price, cost, penalty))
        for week, demand in zip(_WEEKS, demands, strict=True):
            rows.append((week, product, None, None, None, demand))
    return rows


WEEKLY_DAIRY = Example(
    "Plan a dairy, week by week",
    "Four fresh products share one line for eight weeks, with a short week and a promotion. Each "
    "campaign needs cleaning, stock expires, some orders may be late, and weekends cost extra. The "
    "figures are invented.",
    {
        "Settings": [("Setting", "Value"), ("Name", "Weekly dairy"), ("Mode", "Plan")],
        "Periods": [
            ("Period", "Hours", "Calendar hours", "Hourly cost", "Overtime hours", "Overtime cost"),
            *((week, hours, 168, 120, 16, 90) for week, hours in zip(_WEEKS, _HOURS, strict=True)),
        ],
        "Products": [
            ("Product", "Holding cost", "Changeover hours", "Changeover cost", "Min campaign",
             "Shelf life"),
            ("Yoghurt", 0.0002, 2, 400, 10_000, 1),
            ("Fruit yoghurt", 0.0002, 3, 600, 10_000, 1),
            ("Quark", 0.0002, 4, 900, 5_000, 2),
            ("Kefir", 0.0002, 4, 700, 6_000, 1),
        ],
        "Materials": [
            ("Material", "Opening stock", "Holding cost", "Shelf life"),
            ("Milk", 0, 0.0004, 1),
            ("Fruit", 12_000, 0.0001, 2),
        ],
        "Stages": [
            ("Stage", "Type", "Size unit", "Installed size", "Installed units"),
            ("Pasteuriser", "Semicontinuous", "L/h", 5_000, 1),
            ("Fermenter", "Batch", "L", 6_000, 3),
            ("Mixer", "Batch", "L", 6_000, 1),
            ("Filler", "Semicontinuous", "L/h", 4_000, 1),
        ],
        "Recipes": [
            ("Product", "Stage", "Factor", "Hours"),
            *(
                (product, stage, *figures)
                for product, recipe in _RECIPES.items()
                for stage, figures in zip(_STAGES, recipe, strict=True)
            ),
        ],
        "Ingredients": [
            ("Product", "Material", "Usage"),
            ("Yoghurt", "Milk", 1.05),
            ("Fruit yoghurt", "Milk", 0.9),
            ("Fruit yoghurt", "Fruit", 0.15),
            ("Quark", "Milk", 3.5),
            ("Kefir", "Milk", 1),
        ],
        "Market": _market(),
        "Supply": [
            ("Period", "Material", "Cost", "Max stock"),
            ("All", "Milk", 0.5, 20_000),
            ("All", "Fruit", 2.4, None),
        ],
    },
    layout="wide",
)  # fmt: skip
