"""Every input sheet, column and setting, declared once.

Reading, checking, the template and the manual's reference all follow from this file.
"""

from math import inf

from xlbatch.inputs.schema.declaration import Column, Dimension, InputSheet, Type
from xlbatch.inputs.schema.size_limits import LARGEST_MONEY, MOST_IN_PHASE, MOST_POINTS, MOST_UNITS
from xlbatch.inputs.schema.spelling import folded
from xlbatch.plant.problem import Mode, StageType

ALL = "All"
# Other words for a choice, each with only one meaning.
CHOICE_SYNONYMS: dict[str, tuple[str, ...]] = {
    StageType.SEMICONTINUOUS: ("Continuous",),
    StageType.TANK: ("Storage", "Storage tank", "Intermediate storage", "Buffer", "Buffer tank"),
}
SOLVERS = ("auto", "search", "scip", "cp-sat")


def _own_name(name: str, help: str, *synonyms: str) -> Column:
    return Column(name, help, Type.NAME, key=True, required=True, synonyms=synonyms)


def _reference(name: str, *synonyms: str) -> Column:
    help = f"A {name.lower()} from the {name}s sheet."
    return Column(
        name, help, Type.NAME, key=True, required=True, listed_on=f"{name}s", synonyms=synonyms
    )


_PERIOD = Column(
    "Period",
    "A period from the Periods sheet, or All. A row that names a period overrides the All row "
    "wherever its own cell is filled.",
    Type.NAME, key=True, listed_on="Periods",
    if_blank="every period, if the whole column is blank; otherwise not allowed",
    synonyms=("Month", "Quarter", "Week", "Year"),
)  # fmt: skip
_STOCK = (
    Column("Opening stock", "In store before the first period.",
           dimension=Dimension.MASS, default=0),
    Column("Holding cost", "The cost of keeping one unit of mass in store for one hour. For "
           "another time, put the unit in the header, as in Holding cost ($/t/year).",
           dimension=Dimension.MONEY_PER_MASS_HOUR, default=0),
)  # fmt: skip
_SHELF_LIFE = Column(
    "Shelf life",
    "With 1, what comes in during a period is sold, used or discarded by the end of the next. Days "
    "or months are converted if all periods have the same Calendar hours.",
    Type.WHOLE, Dimension.PERIODS, default=inf, minimum=1, edition=2,
)  # fmt: skip

# fmt: off
SETTING_LIST = (
    Column("Name", "The plant's name, shown on the results.", Type.TEXT, default=""),
    Column("Currency", "The unit of money. Figures in k$ and the like are converted to it, but "
           "other currencies are not.", Type.TEXT, default="$",
           if_blank="the currency that all labels name, or else $"),
    Column("Mass unit", "The unit for amounts of product and material. Figures in "
           "another unit are converted to it.", Type.TEXT, default="kg",
           if_blank="the unit that all labels name, or else kg"),
    Column("Mode", "Design chooses a new plant. Plan runs the installed one. Retrofit keeps, adds "
           "to or replaces each installed stage.",
           Type.CHOICE, default=Mode.DESIGN, choices=tuple(Mode)),
    Column("Max batch ratio", "How many times larger a batch may be on one side of a tank than "
           "on the other.", default=3, minimum=1, maximum=1e6),
    Column("Charge opening stock", "Whether opening stock counts in the first period's holding "
           "cost.", Type.YES_NO, default=True),
    Column("Discount rate", "Per period: the cash flows of period t are divided by (1 + rate)^t. "
           "For a yearly rate, name it Discount rate (annual), and fill in Calendar hours.",
           dimension=Dimension.FRACTION, default=0, maximum=1),
    Column("Capital charge factor", "The share of capital set against the profit of these "
           "periods, for a plant that outlives them: 0.1 for one year of ten.",
           dimension=Dimension.FRACTION, default=1, maximum=100),
    Column("Max capital", "The most that may be spent on equipment.",
           dimension=Dimension.MONEY, default=inf, maximum=LARGEST_MONEY),
    Column("Whole batches", "Whether every campaign is a whole number of batches.",
           Type.YES_NO, default=False),
    Column("Solver", "auto picks the search. scip and cp-sat solve the full MILP, far more slowly.",
           Type.CHOICE, default="auto", choices=SOLVERS),
    Column("Time limit", "When to stop and keep the best plan so far.",
           dimension=Dimension.SECONDS, default=120, positive=True),
    Column("Gap", "Stop once the profit is proved to be within this share of the best possible. "
           "0 means within 1e-9, or 1e-4 where a size is chosen from a range.",
           dimension=Dimension.FRACTION, default=0, maximum=1),
    Column("Stop early", "Stop before the Time limit once more time is unlikely to pay.",
           Type.YES_NO, default=False, edition=2),
)

SETTINGS = InputSheet("Settings", "Choices that hold for the whole workbook.", (
    _own_name("Setting", "The setting's name."),
    Column("Value", "Its value.", Type.ANY, required=True, if_blank="the setting's default"),
), needed="Optional")

PERIODS = InputSheet("Periods", "The planning periods, in order of time.", (
    _own_name("Period", "A name, a number or a date. Rows are in order of time.",
              *_PERIOD.synonyms),
    Column("Hours", "Production hours available. 0 is a shutdown.",
           dimension=Dimension.HOURS, required=True,
           synonyms=("Available hours", "Hours available", "Operating hours", "Production hours",
                     "Working hours")),
    Column("Calendar hours", "The period's whole length, for holding costs and an annual rate.",
           dimension=Dimension.HOURS, if_blank="the period's Hours"),
    Column("Hourly cost", "Charged for each hour of campaigns and changeovers.",
           dimension=Dimension.MONEY_PER_HOUR, default=0, edition=2),
    Column("Overtime hours", "The most hours that may be worked beyond Hours.",
           dimension=Dimension.HOURS, default=0, edition=2),
    Column("Overtime cost", "Charged for each hour of overtime, on top of Hourly cost.",
           dimension=Dimension.MONEY_PER_HOUR, default=0, edition=2),
))

PRODUCTS = InputSheet("Products", "What the plant makes.", (
    _own_name("Product", "The product's name."),
    *_STOCK,
    Column("Max batch", "The largest batch allowed, whatever the equipment.",
           dimension=Dimension.MASS, default=inf, positive=True),
    Column("Changeover hours", "Lost once in each period in which the product is made.",
           dimension=Dimension.HOURS, default=0),
    Column("Changeover cost", "Charged once in each period in which the product is made.",
           dimension=Dimension.MONEY, default=0, edition=2),
    Column("Min campaign", "A period's production is either 0 or at least this.",
           dimension=Dimension.MASS, default=0, edition=2),
    _SHELF_LIFE,
))

MATERIALS = InputSheet("Materials", "The raw materials that are bought and stored.", (
    _own_name("Material", "The material's name.", "Raw material"),
    *_STOCK,
    _SHELF_LIFE,
), needed="Optional")

_NO_RANGE = "only the sizes on Sizes are on offer"
STAGES = InputSheet("Stages", "The steps that every product passes, in order.", (
    _own_name("Stage", "The stage's name. Rows are in the order of the process."),
    Column("Type", "Batch: a vessel that is filled, run and emptied. Semicontinuous: runs at a "
           "rate, as a pump or mill does. Tank: optional storage between two batch stages.",
           Type.CHOICE, required=True, choices=tuple(StageType)),
    Column("Min units", "The fewest units in parallel. 1 for a tank forces it to be built.",
           Type.WHOLE, if_blank="1, or 0 for a tank", maximum=MOST_UNITS),
    Column("Max units", "The most units in parallel. A tank has at most 1.",
           Type.WHOLE, default=1, maximum=MOST_UNITS),
    Column("Cost coefficient", "One vessel or machine costs Fixed cost + Cost coefficient × "
           "size ^ Cost exponent, unless the Sizes sheet quotes a Price.",
           dimension=Dimension.MONEY, if_blank="each size needs a Price", maximum=LARGEST_MONEY),
    Column("Cost exponent", "How cost grows with size; 0.6 is usual for vessels.",
           if_blank="each size needs a Price", maximum=5),
    Column("Size unit", "The unit of this stage's sizes, such as L or m².",
           Type.TEXT, default=""),
    Column("Installed size", "The size that stands there now, for Plan and Retrofit mode.",
           dimension=Dimension.SIZE, if_blank="nothing is installed"),
    Column("Installed units", "How many units stand there now.",
           Type.WHOLE, if_blank="1 if there is an Installed size", maximum=MOST_UNITS),
    Column("Installed in phase", "Batch stages only: how many vessels share one batch in each "
           "installed unit.", Type.WHOLE, default=1, minimum=1, maximum=MOST_IN_PHASE, edition=2),
    Column("Max in phase", "Batch stages only: the most vessels that may share one batch in each "
           "unit. In Retrofit mode, a vessel of another size may join the installed ones.",
           Type.WHOLE, default=1, minimum=1, maximum=MOST_IN_PHASE, edition=2),
    Column("Min fill", "Batch stages only: the least share of a vessel that a batch must fill.",
           dimension=Dimension.FRACTION, default=0, maximum=1, edition=2),
    Column("Min size", "Any size from Min size to Max size is on offer, at the cost law's price, "
           "beside those on Sizes.",
           dimension=Dimension.SIZE, if_blank=_NO_RANGE, positive=True, edition=2),
    Column("Max size", "The largest size of that range.",
           dimension=Dimension.SIZE, if_blank=_NO_RANGE, positive=True, edition=2),
    Column("Size step", "Narrows the range to Min size, Min size + step, and so on. The solvers "
           "scip and cp-sat need a step.",
           dimension=Dimension.SIZE, if_blank="any size in the range", positive=True, edition=2),
    Column("Fixed cost", "Added to the cost law's price of each vessel or machine. A quoted Price "
           "already includes it.",
           dimension=Dimension.MONEY, default=0, maximum=LARGEST_MONEY, edition=2),
))

SIZES = InputSheet("Sizes", "The sizes on offer: one row for each size of each stage.", (
    _reference("Stage"),
    Column("Size", "A volume for a batch stage or a tank; a rate, area or power for a "
           "semicontinuous stage.",
           dimension=Dimension.SIZE, key=True, required=True, positive=True),
    Column("Price", "The quoted price of one vessel or machine of this size.",
           dimension=Dimension.MONEY, if_blank="from the stage's cost law", maximum=LARGEST_MONEY),
), needed="To buy from a list")

RECIPES = InputSheet("Recipes", "What each product needs of each stage, tanks included.", (
    _reference("Product"),
    _reference("Stage"),
    _PERIOD,
    Column("Factor", "Batch or Tank: the size needed for each unit of product, such as 4 L per kg. "
           "Semicontinuous: size × hours for each unit of product, such as 0.1 kW·h per kg. 0 if "
           "the stage is not used.",
           dimension=Dimension.SIZE_PER_MASS, required=True, maximum=1e9,
           synonyms=("Size factor",)),
    Column("Hours", "Batch stages only: the time of one batch, without filling and emptying. "
           "Factor and Hours both 0 bypass the stage.",
           dimension=Dimension.HOURS, required=True, if_blank="not allowed at a batch stage",
           synonyms=("Batch hours", "Batch time", "Process time", "Processing time")),
))

_EXTRACTED = "Usage is needed"
INGREDIENTS = InputSheet("Ingredients", "The materials that each product uses.", (
    _reference("Product"),
    _reference("Material", "Raw material"),
    _PERIOD,
    Column("Usage", "Material used for each unit of product.",
           dimension=Dimension.MASS_PER_MASS, if_blank="from the extraction columns", maximum=1e9),
    Column("Feed concentration", "Extraction: the share of the material that is extractable.",
           dimension=Dimension.FRACTION, if_blank=_EXTRACTED, minimum=1e-6, maximum=1),
    Column("Extraction factor", "Extraction: solvent flow over solid flow, times the "
           "distribution ratio.", if_blank=_EXTRACTED, minimum=1e-3, maximum=1e3),
    Column("Extent", "Extraction: how near each extraction stage comes to equilibrium.",
           dimension=Dimension.FRACTION, if_blank=_EXTRACTED, minimum=1e-3, maximum=1),
    Column("Extraction stages", "Extraction: the number of countercurrent stages.",
           Type.WHOLE, default=4, minimum=1, maximum=100),
), needed="Optional")

MARKET = InputSheet("Market", "Price and demand of each product in each period.", (
    _PERIOD,
    _reference("Product"),
    Column("Price", "Earned for each unit sold.",
           dimension=Dimension.MONEY_PER_MASS, required=True,
           synonyms=("Prices", "Sales price", "Selling price", "Unit price")),
    Column("Min demand", "The least that must be sold in the period.",
           dimension=Dimension.MASS, default=0),
    Column("Max demand", "The most that can be sold in the period.",
           dimension=Dimension.MASS, required=True, default=inf, synonyms=("Max sales",)),
    Column("Max production", "The most that may be made in the period.",
           dimension=Dimension.MASS, default=inf),
    Column("Min stock", "The least in store at the period's end.",
           dimension=Dimension.MASS, default=0),
    Column("Max stock", "The most in store at the period's end.",
           dimension=Dimension.MASS, default=inf),
    Column("Production cost", "Charged for each unit made, besides its materials.",
           dimension=Dimension.MONEY_PER_MASS, default=0),
    Column("Shortfall penalty", "Lets sales fall below Min demand, at this cost for each unit.",
           dimension=Dimension.MONEY_PER_MASS, default=inf, if_blank="Min demand must be met"),
    Column("Late penalty", "Lets orders stay open at the period's end, at this cost for each unit. "
           "None stays open after the last period.",
           dimension=Dimension.MONEY_PER_MASS, default=inf, if_blank="no order may be late",
           edition=2),
))

SUPPLY = InputSheet("Supply", "Cost and availability of each material in each period.", (
    _PERIOD,
    _reference("Material", "Raw material"),
    Column("Cost", "Paid for each unit bought.", dimension=Dimension.MONEY_PER_MASS, required=True,
           synonyms=("Costs", "Material cost", "Purchase cost", "Purchase price", "Unit cost")),
    Column("Max purchase", "The most that can be bought in the period.",
           dimension=Dimension.MASS, default=inf),
    Column("Max stock", "The most in store at the period's end.",
           dimension=Dimension.MASS, default=inf),
    Column("Retention", "The share of the stock brought into the period that is still usable.",
           dimension=Dimension.FRACTION, default=1, maximum=1),
), needed="With Materials")

_CHANGED = (SETTINGS, PERIODS, PRODUCTS, MATERIALS, STAGES, SIZES, RECIPES, INGREDIENTS, MARKET,
            SUPPLY)
SCENARIOS = InputSheet("Scenarios", "Other cases, each a few changes to the other sheets.", (
    _own_name("Scenario", "The scenario's name. Its rows apply in order."),
    Column("Probability", "Counts once for each scenario. Together they make 1.",
           dimension=Dimension.FRACTION, if_blank="there is no shared design", maximum=1,
           smallest=0),
    Column("Sheet", "The sheet to change.", Type.CHOICE, if_blank="the row changes nothing",
           choices=tuple(sheet.name for sheet in _CHANGED)),
    Column("Column", "The column to change. For a setting, Value.",
           Type.NAME, if_blank="not allowed if Sheet is filled"),
    Column("Item", "A product, material, stage or setting, or All.", Type.NAME, default=ALL),
    Column("Stage", "Narrows a change of Recipes to one stage.", Type.NAME, default=ALL),
    Column("Period", "A period, or All.", Type.NAME, default=ALL),
    Column("Multiply by", "1.2 adds a fifth. A blank cell that is multiplied stays blank.",
           if_blank="Set to is used"),
    Column("Set to", "The new value.", Type.ANY, if_blank="Multiply by is used"),
), needed="Optional")

SWEEPS = InputSheet("Sweeps", "The figures that a sensitivity analysis moves, one at a time.", (
    Column("Sheet", "The sheet to change.", Type.CHOICE, key=True, required=True,
           choices=SCENARIOS["Sheet"].choices),
    Column("Column", "The column of numbers to multiply, or the name of a setting.",
           Type.NAME, required=True),
    Column("Item", "A product, material, stage or period, or All.", Type.NAME, default=ALL),
    Column("From", "The lowest factor. 0.8 takes off a fifth.", default=0.8),
    Column("To", "The highest factor. 1.2 adds a fifth.", default=1.2),
    Column("Points", "How many evenly spaced factors to try, counting From and To.",
           Type.WHOLE, default=5, minimum=1, maximum=MOST_POINTS),
), needed="Optional", edition=2)
# fmt: on

INPUT_SHEETS = (*_CHANGED, SCENARIOS, SWEEPS)
LISTS = (PERIODS, PRODUCTS, MATERIALS, STAGES)  # the sheets that list names
BY_PERIOD = (RECIPES, INGREDIENTS, MARKET, SUPPLY)
EXTRACTION = ("Feed concentration", "Extraction factor", "Extent")

_BY_NAME = {folded(sheet.name): sheet for sheet in INPUT_SHEETS}


def input_sheet(name: str) -> InputSheet | None:
    """Returns the declared sheet with this name, in any letter case, or None."""
    return _BY_NAME.get(folded(name))


def is_input_sheet(name: str) -> bool:
    """Tells whether a workbook's sheet is always read."""
    return input_sheet(name) is not None
