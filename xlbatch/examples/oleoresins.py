"""The oleoresin plant of Moreno, Montagna and Iribarren (2007), with the figures of its tables.

docs/model.md lists the readings that the paper leaves unsaid, such as the two caps on Market.
"""

from statistics import mean

from xlbatch.examples.example import Example, Rows, size_rows
from xlbatch.inputs.schema.columns import EXTRACTION

_PERIODS = [f"P{number:02}" for number in range(1, 13)]
_STAGES = (
    ("Stage", "Type", "Max units", "Cost coefficient", "Cost exponent", "Size unit"),
    ("Grinding", "Semicontinuous", 3, 370, 0.22, "HP"),
    ("Extraction", "Batch", 2, 592, 0.6, "L"),
    ("Tank after Extraction", "Tank", 1, 450, 0.5, "L"),
    ("Expression", "Batch", 2, 582, 0.6, "L"),
    ("Tank after Expression", "Tank", 1, 450, 0.5, "L"),
    ("Evaporation", "Semicontinuous", 3, 250, 0.4, "m²"),
    ("Thickening", "Semicontinuous", 3, 210, 0.62, "m²"),
    ("Blending", "Batch", 2, 457, 0.6, "L"),
    ("Canning", "Semicontinuous", 3, 250, 0.4, "HP"),
)
_SIZES = {
    "Grinding": (5, 10, 15, 20, 25, 30),
    "Extraction": (500, 1000, 1500, 2000, 2500, 3000),
    "Tank after Extraction": (1000, 2000, 4000, 5000),
    "Expression": (500, 750, 1000, 1200, 1500, 2000),
    "Tank after Expression": (1000, 2000, 4000, 5000),
    "Evaporation": (0.7, 1, 1.5, 2, 2.5, 3),
    "Thickening": (0.7, 1, 1.5, 2, 2.5, 3),
    "Blending": (50, 100, 150, 200, 250, 500),
    "Canning": (2.5, 5, 10, 15, 20, 30),
}

# By stage.
_FACTORS = {
    "Sweet bay": (0.3, 20, 25, 15, 20, 0.045, 0, 1.5, 0.023),
    "Oregano": (1.2, 80, 90, 55, 60, 0.18, 0, 1.5, 0.094),
    "Pepper": (0.3, 20, 25, 15, 18, 0.045, 0.11, 1.5, 0.023),
    "Rosemary": (0.6, 40, 50, 25, 25, 0.09, 0.225, 1.5, 0.047),
    "Thyme": (0.43, 30, 35, 20, 30, 0.065, 0.16, 1.5, 0.034),
}
_HOURS = {
    "Sweet bay": (None, 1.5, None, 1, None, None, None, 0.5, None),
    "Oregano": (None, 1.5, None, 1, None, None, None, 0.5, None),
    "Pepper": (None, 2.5, None, 2, None, None, None, 2, None),
    "Rosemary": (None, 1.5, None, 1, None, None, None, 1, None),
    "Thyme": (None, 1.5, None, 1, None, None, None, 1, None),
}

# Feed concentration, Extraction factor, Extent and Extraction stages.
_EXTRACTION = {
    "Sweet bay": (0.1, 1, 0.85, 4),
    "Oregano": (0.025, 1.2, 0.99, 4),
    "Pepper": (0.1, 0.9, 0.9, 4),
    "Rosemary": (0.05, 1.4, 0.95, 4),
    "Thyme": (0.07, 1, 0.75, 4),
}

# By period.
_PRICES = {
    "Sweet bay": (55, 55, 55, 55, 52, 52, 52, 52, 55, 55, 55, 55),
    "Oregano": (45, 48, 48, 48, 48, 48, 48, 48, 48, 48, 45, 45),
    "Pepper": (40, 40, 40, 40, 44, 44, 44, 44, 44, 44, 40, 40),
    "Rosemary": (42, 42, 42, 42, 45, 45, 45, 45, 42, 42, 42, 42),
    "Thyme": (48, 48, 48, 48, 52, 52, 52, 52, 48, 48, 48, 48),
}
_MIN_DEMANDS = {
    "Sweet bay": (350, 200, 300, 350, 250, 300, 400, 400, 350, 300, 250, 300),
    "Oregano": (450, 400, 400, 400, 350, 400, 400, 350, 350, 400, 400, 350),
    "Pepper": (250, 300, 200, 400, 300, 400, 200, 200, 350, 200, 250, 400),
    "Rosemary": (350, 350, 350, 350, 350, 300, 300, 400, 400, 400, 400, 400),
    "Thyme": (300, 350, 300, 250, 200, 200, 250, 200, 200, 200, 450, 300),
}
_MAX_DEMANDS = {
    "Sweet bay": (2000, 2000, 2400, 2000, 1500, 1500, 2000, 2000, 2000, 1500, 1500, 1500),
    "Oregano": (2500, 2400, 2000, 2000, 2000, 2400, 2400, 2400, 2400, 3000, 2500, 2500),
    "Pepper": (3000, 2500, 3000, 3000, 2400, 2500, 2400, 2500, 2000, 2400, 3000, 3000),
    "Rosemary": (2500, 2500, 2500, 2500, 2400, 2400, 2400, 2400, 2500, 2500, 2500, 2500),
    "Thyme": (2500, 2400, 2400, 3000, 3500, 3500, 3000, 3500, 2400, 2500, 2000, 2400),
}
_COSTS = {
    "Sweet bay": (2.2, 2.2, 2.2, 2.2, 1.5, 1.5, 1.5, 1.5, 2.2, 2.2, 2.2, 2.2),
    "Oregano": (0.5, 0.5, 0.5, 1.5, 1.5, 1.5, 1.5, 1.5, 1.5, 1.5, 1.5, 1.5),
    "Pepper": (1.2, 1.2, 1.2, 1.2, 2.5, 2.5, 2.5, 2.5, 2.5, 2.5, 1.2, 1.2),
    "Rosemary": (0.6, 0.6, 0.6, 0.6, 1.8, 1.8, 1.8, 1.8, 0.6, 0.6, 0.6, 0.6),
    "Thyme": (0.7, 1.6, 1.6, 1.6, 1.6, 1.6, 1.6, 1.6, 1.6, 1.6, 0.7, 0.7),
}

_MATERIALS = {product: f"Raw {product.lower()}" for product in _FACTORS}


def _market() -> Rows:
    rows: list[tuple[str | float | None, ...]] = [
        ("Period", "Product", "Price", "Min demand", "Max demand", "Max production", "Max stock")
    ]
    for product, demands in _MAX_DEMANDS.items():
        rows.append(("All", product, None, None, None, 3 * mean(demands), 5 * mean(demands)))
    for at, period in enumerate(_PERIODS):
        for product, prices in _PRICES.items():
            least, most = _MIN_DEMANDS[product][at], _MAX_DEMANDS[product][at]
            rows.append((period, product, prices[at], least, most))
    return rows


OLEORESINS = Example(
    "The oleoresin plant",
    "Five plant extracts over 12 periods: the example of Moreno, Montagna and Iribarren (2007). "
    "Its published optimum is a profit of $3,270,299.45. The caps on production and stock, and the "
    "uncharged opening stock, are inferred from the paper's results.",
    {
        "Settings": [("Setting", "Value"), ("Name", "Oleoresins"), ("Charge opening stock", "No")],
        "Periods": [("Period", "Hours"), *((period, 500) for period in _PERIODS)],
        "Products": [
            ("Product", "Opening stock", "Holding cost"),
            *((product, 0, 0.0015) for product in _FACTORS),
        ],
        "Materials": [
            ("Material", "Opening stock", "Holding cost"),
            *((material, 2000, 0.001) for material in _MATERIALS.values()),
        ],
        "Stages": _STAGES,
        "Sizes": size_rows(_SIZES),
        "Recipes": [
            ("Product", "Stage", "Factor", "Hours"),
            *(
                (product, *step)
                for product in _FACTORS
                for step in zip(_SIZES, _FACTORS[product], _HOURS[product], strict=True)
            ),
        ],
        "Ingredients": [
            ("Product", "Material", *EXTRACTION, "Extraction stages"),
            *((product, _MATERIALS[product], *row) for product, row in _EXTRACTION.items()),
        ],
        "Market": _market(),
        "Supply": [
            ("Period", "Material", "Cost"),
            *(
                (period, _MATERIALS[product], costs[at])
                for at, period in enumerate(_PERIODS)
                for product, costs in _COSTS.items()
            ),
        ],
    },
)
