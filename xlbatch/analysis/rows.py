"""Results as plain rows of text and numbers, for the JSON and the API's DataFrames."""

from collections.abc import Iterable, Iterator, Sequence
from enum import Enum
from typing import Any, NamedTuple

from xlbatch.analysis.plan_limits import Limit
from xlbatch.plant.choice import Choice, Design
from xlbatch.plant.problem import Floats, Problem
from xlbatch.plant.solution import Plan

Rows = list[dict[str, Any]]


def design_rows(problem: Problem, design: Design) -> Rows:
    """Returns a row for each stage, with its equipment."""
    return [
        {"stage": stage.name, **choice.record()}
        for stage, choice in zip(problem.stages, design, strict=True)
    ]


def plan_rows(problem: Problem, plan: Plan) -> Rows:
    """Returns a row for each period and product, with amounts in the Mass unit."""
    amounts = {"production": plan.production, "sales": plan.sales, "stock": plan.stock}
    amounts |= {"backlog": plan.backlog, "discarded": plan.discarded}
    return _period_rows(problem, "product", problem.products.names, amounts)


def purchase_rows(problem: Problem, plan: Plan) -> Rows:
    """Returns a row for each period and material, with amounts in the Mass unit."""
    amounts = {"purchase": plan.purchase, "use": plan.use, "stock": plan.material_stock}
    amounts["discarded"] = plan.material_discarded
    return _period_rows(problem, "material", problem.materials.names, amounts)


def _period_rows(
    problem: Problem, key: str, names: Sequence[str], figures: dict[str, Floats]
) -> Rows:
    return [
        {"period": period, key: name}
        | {figure: float(values[item, when]) for figure, values in figures.items()}
        for when, period in enumerate(problem.periods.names)
        for item, name in enumerate(names)
    ]


def plain_rows(rows: Iterable[NamedTuple]) -> Rows:
    """Returns named tuples as rows. The names of their fields become public JSON keys."""
    return [dict(_plain_items(row)) for row in rows]


def _plain_items(row: NamedTuple) -> Iterator[tuple[str, Any]]:
    """Yields a row's keys and values. A choice is spread out, as `size` or `installed_size`.

    The keys for vessels in phase come last, so that the released keys keep their order.
    """
    last: dict[str, Any] = {}
    for name, value in row._asdict().items():
        if isinstance(value, Choice):
            prefix = "" if name == "choice" else f"{name}_"
            yield from ((f"{prefix}size", float(value.size)), (f"{prefix}units", int(value.units)))
            last[f"{prefix}in_phase"] = int(value.in_phase)
            if name == "choice":  # an installed plant has no added vessel
                last["added_size"] = float(value.added_size)
        elif isinstance(value, Limit):
            yield name, value.name
        else:
            yield name, value.value if isinstance(value, Enum) else value
    yield from last.items()
