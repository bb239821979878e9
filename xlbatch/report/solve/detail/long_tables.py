"""The plan as long tables, with a row for each period and item whatever the answer."""

import math
from collections.abc import Sequence

import numpy as np

from xlbatch.analysis.explain.explanation import Analysis
from xlbatch.plant.economics import shortfalls
from xlbatch.plant.problem import Floats, Problem
from xlbatch.plant.solution import Plan
from xlbatch.plant.stage import StageType
from xlbatch.report.in_use import has_late_orders, has_shelf_life
from xlbatch.sheets.layout import Sheet
from xlbatch.sheets.page_builder import Entry, Page, TableColumn
from xlbatch.sheets.text_size import money_format, number_format

Figures = dict[TableColumn, np.ndarray]  # each by [item, period]

_NAME_WIDTH = 32
_MOST_BATCH_SIZES = 4  # columns of them; with more, the sheet is too wide to print


def production_sheet(name: str, analysis: Analysis) -> Sheet:
    """Returns the sheet of amounts made, with their hours, batches and batch sizes."""
    problem, run, made = analysis.problem, analysis.run, analysis.solution.plan.production
    unit = problem.settings.mass_unit
    figures = {
        TableColumn(f"Production ({unit})"): made,
        TableColumn("Campaign hours"): run.hours,
        TableColumn("Changeover hours"): run.changeover_hours,
    }
    groups = _batch_groups(problem)
    has_room = len(groups) <= _MOST_BATCH_SIZES
    if not has_room:
        places = {stage.name: place for place, stage in enumerate(problem.stages)}
        counted_at = [row.counted_at or "" for row in analysis.capacity.bottlenecks]
        batches = run.batches[range(len(made)), [places.get(name, 0) for name in counted_at]]
        figures[TableColumn(f"Batch size ({unit})")] = _batch_sizes(made, batches)
        where_sized = np.broadcast_to(np.array(counted_at)[:, None], made.shape)
        figures[TableColumn("Batch size is at", widest=_NAME_WIDTH)] = where_sized
    for stage in groups:
        where = f" at {problem.stages[stage].name}" if len(groups) > 1 else ""
        figures[TableColumn(f"Batches{where}")] = batches = run.batches[:, stage]
        if has_room:
            figures[TableColumn(f"Batch size{where} ({unit})")] = _batch_sizes(made, batches)
    note = "What to make in each period, in the fewest batches and hours."
    if len(groups) > 1:
        note += " Batch size can change at a tank, so batches are counted on each side of it."
    if not problem.settings.whole_batches:
        note += " Set Whole batches to Yes to rule out fractions of a batch."
    return _long_table_sheet(name, note, problem, "Product", problem.products.names, figures)


def _batch_sizes(made: Floats, batches: Floats) -> Floats:
    return np.divide(made, batches, out=np.full_like(made, np.nan), where=batches > 0)


def _batch_groups(problem: Problem) -> list[int]:
    """Returns the first batch stage, and each one that follows a place for a tank."""
    kinds = [(at, stage.type) for at, stage in enumerate(problem.stages)]
    vessels = [(at, kind) for at, kind in kinds if kind is not StageType.SEMICONTINUOUS]
    before = [StageType.TANK, *(kind for _, kind in vessels)]
    return [
        at
        for (at, kind), previous in zip(vessels, before, strict=False)
        if kind is StageType.BATCH and previous is StageType.TANK
    ]


def sales_sheet(name: str, analysis: Analysis) -> Sheet:
    """Returns the sheet of sales, beside Min demand and Max demand."""
    problem, plan = analysis.problem, analysis.solution.plan
    market, unit, currency = problem.market, problem.settings.mass_unit, problem.settings.currency
    amount = number_format(plan.sales.ravel().tolist())
    at_most, at_least = (_near(plan.sales, end) for end in (market.max_demand, market.min_demand))
    position = np.select(
        [at_most, at_least, plan.sales < market.min_demand],
        ["At Max demand", "At Min demand", "Under Min demand"],
        "Between",
    )
    figures = {
        TableColumn(f"Min demand ({unit})", amount): market.min_demand,
        TableColumn(f"Sales ({unit})", amount): plan.sales,
        TableColumn(f"Max demand ({unit})", amount): market.max_demand,
        TableColumn("Position"): position,
        TableColumn(f"Demand not taken ({unit})", amount): ~at_most
        * (market.max_demand - plan.sales),
        TableColumn(f"Shortfall ({unit})", amount): ~at_least * shortfalls(problem, plan),
        TableColumn(
            f"Price ({currency}/{unit})", money_format(market.price.ravel().tolist())
        ): market.price,
        TableColumn(f"Revenue ({currency})"): market.price * plan.sales,
    }
    note = (
        "Sales against the demand bounds. Demand not taken is Max demand less sales. A shortfall "
        "is Min demand left unmet, at its penalty. Revenue is not discounted."
    )
    if has_late_orders(problem):
        figures[TableColumn(f"Delivered ({unit})", amount)] = deliveries(plan)
        figures[TableColumn(f"Open orders ({unit})", amount)] = plan.backlog
        note += " Sales are orders taken. Open orders are those not delivered by the period's end."
    return _long_table_sheet(name, note, problem, "Product", problem.products.names, figures)


def deliveries(plan: Plan) -> Floats:
    """Returns the sales less the rise in open orders, by [product, period]."""
    delivered = plan.sales - np.diff(plan.backlog, prepend=0)
    return np.where(delivered > 1e-9 * plan.backlog, delivered, 0.0)


def purchases_sheet(name: str, analysis: Analysis) -> Sheet:
    """Returns the sheet of materials bought and used. A plant with no materials gets none."""
    problem, plan = analysis.problem, analysis.solution.plan
    if not problem.materials.names:
        page = Page(name, name, "This plant has no materials, so there is nothing to buy.")
        page.sheet.only_if_present = True
        return page.finish()
    supply, unit, currency = problem.supply, problem.settings.mass_unit, problem.settings.currency
    amount = number_format(plan.purchase.ravel().tolist())
    figures = {
        TableColumn(f"Purchase ({unit})", amount): plan.purchase,
        TableColumn(f"Max purchase ({unit})", amount): supply.max_purchase,
        TableColumn(f"Use ({unit})", amount): plan.use,
        TableColumn(
            f"Cost ({currency}/{unit})", money_format(supply.cost.ravel().tolist())
        ): supply.cost,
        TableColumn(f"Spend ({currency})"): supply.cost * plan.purchase,
    }
    if has_shelf_life(problem.materials):
        figures[TableColumn(f"Discarded ({unit})", amount)] = plan.material_discarded
    note = "What to buy in each period. A blank limit is no limit. Spend is not discounted."
    return _long_table_sheet(name, note, problem, "Material", problem.materials.names, figures)


def inventory_sheet(name: str, analysis: Analysis) -> Sheet:
    """Returns the sheet with the stock balance of each product and material."""
    problem, plan = analysis.problem, analysis.solution.plan
    products, materials, unit = problem.products, problem.materials, problem.settings.mass_unit
    closing = np.vstack([plan.stock, plan.material_stock])
    opening_stock = np.append(products.opening_stock, materials.opening_stock)
    opening = np.column_stack([opening_stock, closing[:, :-1]])
    retention = np.vstack([np.ones_like(plan.stock), problem.supply.retention])
    added = np.vstack([plan.production, plan.purchase])
    amounts = {
        "Opening stock": opening,
        "Spoiled": opening * (1 - retention),
        "Made or bought": added,
        "Sold or used": np.vstack([deliveries(plan), plan.use]),
        "Closing stock": closing,
        "Min stock": np.vstack([problem.market.min_stock, np.zeros_like(plan.use)]),
        "Max stock": np.vstack([problem.market.max_stock, problem.supply.max_stock]),
    }
    if has_shelf_life(products) or has_shelf_life(materials):
        amounts["Discarded"] = np.vstack([plan.discarded, plan.material_discarded])
    amount = number_format(np.append(added, closing).tolist())
    kinds = ["Product"] * len(products.names) + ["Material"] * len(materials.names)
    figures = {TableColumn("Kind"): np.broadcast_to(np.array(kinds)[:, None], closing.shape)}
    figures |= {TableColumn(f"{header} ({unit})", amount): amounts[header] for header in amounts}
    note = "The stock balance of each product and material. A blank limit is no limit."
    note += " A product leaves the stock when it is delivered." * has_late_orders(problem)
    return _long_table_sheet(name, note, problem, "Item", products.names + materials.names, figures)


def _long_table_sheet(
    name: str, note: str, problem: Problem, key: str, items: Sequence[str], figures: Figures
) -> Sheet:
    page = Page(name, name, note, width=105)
    keys = [(period, item) for period in problem.periods.names for item in items]
    columns = [map(_entry, values.T.ravel().tolist()) for values in figures.values()]
    rows = [(*names, *entries) for names, *entries in zip(keys, *columns, strict=True)]
    headers = [TableColumn(header, widest=_NAME_WIDTH) for header in ("Period", key)]
    page.table([*headers, *figures], rows, freeze=2, band=len(items))
    page.sheet.landscape = sum(page.sheet.widths.values()) > 130
    return page.finish()


def _entry(value: float | str) -> Entry:
    return value if isinstance(value, str) or math.isfinite(value) else None


def _near(values: Floats, bounds: Floats) -> np.ndarray:
    return np.isclose(values, bounds, rtol=1e-7, atol=1e-9)
