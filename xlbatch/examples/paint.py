"""A paint works, three ways: as it stands, debottlenecked, and built anew for an unsure market.

The figures are invented.
"""

from xlbatch.examples.example import Example, Rows, size_rows

_QUARTERS = ("Q1", "Q2", "Q3", "Q4")
_STAGES = (
    ("Stage", "Type", "Max units", "Cost coefficient", "Cost exponent", "Size unit",
     "Installed size", "Installed units"),
    ("Dispersing", "Batch", 3, 1400, 0.6, "L", 1500, 1),
    ("Milling", "Semicontinuous", 3, 14000, 0.55, "kW", 30, 1),
    ("Paste tank", "Tank", 1, 350, 0.5, "L", None, None),
    ("Let-down", "Batch", 4, 650, 0.6, "L", 5000, 1),
    ("Filling", "Semicontinuous", 1, 9000, 0.6, "L/min", 10, 1),
)  # fmt: skip
_SIZES = {
    "Dispersing": (1000, 1500, 2500, 4000),
    "Milling": (30, 55, 90),
    "Paste tank": (4000, 8000),
    "Let-down": (3000, 5000, 8000, 12000),
    "Filling": (10, 20, 40, 80),
}
# Factor and Hours, by stage.
_RECIPES = {
    "Wall white": ((0.25, 1.5), (0.004, None), (0.25, None), (0.85, 5), (0.012, None)),
    "Gloss enamel": ((0.30, 2.5), (0.016, None), (0.30, None), (1.00, 8), (0.015, None)),
    "Primer": ((0.28, 2), (0.007, None), (0.28, None), (0.90, 6), (0.013, None)),
}
_USAGE = {"Wall white": (0.16, 0.22), "Gloss enamel": (0.22, 0.48), "Primer": (0.10, 0.35)}
# Price, Production cost, and Max demand by quarter.
_MARKET = {
    "Wall white": (1.9, 0.55, (420_000, 720_000, 780_000, 380_000)),
    "Gloss enamel": (3.4, 0.8, (150_000, 240_000, 260_000, 140_000)),
    "Primer": (2.1, 0.6, (180_000, 280_000, 300_000, 160_000)),
}


def _market() -> Rows:
    rows: list[tuple[str | float | None, ...]] = [
        ("Period", "Product", "Price", "Min demand", "Max demand", "Max stock", "Production cost")
    ]
    for product, (price, cost, _) in _MARKET.items():
        rows.append(("All", product, price, 60_000, None, 200_000, cost))
    for at, quarter in enumerate(_QUARTERS):
        for product, (_, _, demands) in _MARKET.items():
            rows.append((quarter, product, None, None, demands[at], None, None))
    return rows


_WORKS: dict[str, Rows] = {
    "Periods": [
        ("Period", "Hours", "Calendar hours"),
        ("Q1", 1400, 2160),
        ("Q2", 1450, 2184),
        ("Q3", 1250, 2208),
        ("Q4", 1350, 2208),
    ],
    "Products": [("Product", "Holding cost"), *((product, 0.00004) for product in _RECIPES)],
    "Materials": [
        ("Material", "Opening stock", "Holding cost"),
        ("Pigment", 20_000, 0.00005),
        ("Binder", 30_000, 0.00004),
    ],
    "Stages": _STAGES,
    "Sizes": size_rows(_SIZES),
    "Recipes": [
        ("Product", "Stage", "Factor", "Hours"),
        *(
            (product, stage, *figures)
            for product, recipe in _RECIPES.items()
            for stage, figures in zip(_SIZES, recipe, strict=True)
        ),
    ],
    "Ingredients": [
        ("Product", "Material", "Usage"),
        *(
            (product, material, usage)
            for product, usages in _USAGE.items()
            for material, usage in zip(("Pigment", "Binder"), usages, strict=True)
        ),
    ],
    "Market": _market(),
    "Supply": [
        ("Period", "Material", "Cost", "Max stock", "Retention"),
        ("All", "Pigment", 2.8, 150_000, None),
        ("All", "Binder", 1.4, 120_000, 0.98),
        ("Q3", "Pigment", 3.1, None, None),
    ],
}

EXISTING_PLANT = Example(
    "Plan an existing plant",
    "A paint works that cannot make all that it could sell. In Plan mode nothing is bought: "
    "xlbatch finds the best use of the equipment on the Stages sheet. The figures are invented.",
    _WORKS
    | {
        "Settings": [("Setting", "Value"), ("Name", "Paint works"), ("Mode", "Plan")],
        "Stages": [(*row[:2], *row[5:]) for row in _STAGES if row[1] != "Tank"],
        "Sizes": [],
        "Recipes": [row for row in _WORKS["Recipes"] if row[1] != "Paste tank"],
    },
)

DEBOTTLENECKING = Example(
    "Debottleneck a plant",
    "A paint works that cannot make all that it could sell. In Retrofit mode xlbatch keeps, adds "
    "to or replaces each stage, with 30% of the capital charged to the year. The figures are "
    "invented.",
    _WORKS
    | {
        "Settings": [
            ("Setting", "Value"),
            ("Name", "Paint works retrofit"),
            ("Mode", "Retrofit"),
            ("Capital charge factor", 0.3),
            ("Max capital", 400_000),
        ]
    },
)

SCENARIOS = Example(
    "One plant for three scenarios",
    "A new paint works for an unsure market. The scenarios command designs a plant for each one "
    "on the Scenarios sheet, and the one that does best over all three. The figures are invented.",
    _WORKS
    | {
        "Settings": [
            ("Setting", "Value"),
            ("Name", "New paint works"),
            ("Capital charge factor", 0.3),
        ],
        "Stages": [row[:6] for row in _STAGES],
        "Scenarios": [
            ("Scenario", "Probability", "Sheet", "Column", "Item", "Period", "Multiply by",
             "Set to"),
            ("Forecast", 0.5),
            ("Building boom", 0.2, "Market", "Max demand", "All", "All", 1.6),
            ("Building boom", None, "Market", "Price", "Wall white", "All", 1.05),
            ("Slump", 0.3, "Market", "Max demand", "All", "All", 0.5),
            ("Slump", None, "Supply", "Cost", "Pigment", "Q3", None, 3.6),
        ],
    },
)  # fmt: skip
