"""The true answer for a tiny plant: every design, each with its own plan solved.

It shares only the problem's data with the product. The rules are written out one row at a time,
with none of the product's rates, ceilings or linearisation, and go to another OR-Tools interface.
A range with no step is tried on a grid, so there the best design found is only nearly the best.
"""

import math
from itertools import pairwise, product

from ortools.linear_solver import pywraplp

from xlbatch.plant.choice import Choice
from xlbatch.plant.problem import Mode
from xlbatch.plant.stage import StageType

MORE_THAN_ANY_CAMPAIGN = 1e6


def brute_force(problem, grid=9):
    """(profit, design) for every feasible design, best first. `grid` is the sizes of a range."""
    return brute_force_shared([(1.0, problem)], grid)


def brute_force_shared(scenarios, grid=9):
    """The same for one design that serves all (probability, problem) pairs."""
    first = scenarios[0][1]
    found = []
    for design, capital in all_designs(first, grid):
        if any(capital > problem.settings.max_capital for _, problem in scenarios):
            continue
        earnings = [operating_profit(problem, design) for _, problem in scenarios]
        if None not in earnings:
            expected = sum(p * earned for (p, _), earned in zip(scenarios, earnings, strict=True))
            found.append((expected - first.settings.capital_charge_factor * capital, design))
    return sorted(found, key=lambda pair: -pair[0])


def all_designs(problem, grid=9):
    """(design, capital) for everything on offer."""
    offers = [_offers(stage, problem.settings.mode, grid).items() for stage in problem.stages]
    for picks in product(*offers):
        yield tuple(choice for choice, _ in picks), sum(price for _, price in picks)


def _prices(stage, grid):
    """The price of one vessel of each size on offer."""
    prices = {
        size: _law(stage, size) if quote is None else quote
        for size, quote in zip(stage.sizes, stage.quoted_prices, strict=True)
    }
    if stage.min_size is None:
        return prices
    low, high, step = stage.min_size, stage.max_size, stage.size_step
    if step:
        sizes = [round(low + k * step, 9) for k in range(int((high - low) / step + 1e-9) + 1)]
    else:
        sizes = [low * (high / low) ** (k / (grid - 1)) for k in range(grid - 1)] + [high]
    return prices | {size: min(_law(stage, size), prices.get(size, math.inf)) for size in sizes}


def _law(stage, size):
    if stage.cost_coefficient is None:
        return math.inf
    return stage.fixed_cost + stage.cost_coefficient * size**stage.cost_exponent


def _offers(stage, mode, grid):
    old_size, old_units = stage.installed_size, stage.installed_units
    old_group = stage.installed_in_phase
    if mode is Mode.PLAN:
        return {Choice(old_size, old_units, old_group) if old_units else Choice(0.0, 0): 0.0}
    prices, free = _prices(stage, grid), {}
    offers = {Choice(0.0, 0): 0.0} if stage.type is StageType.TANK and stage.min_units == 0 else {}
    if mode is Mode.RETROFIT and old_units:
        for size in prices.keys() - {old_size} if old_group < stage.max_in_phase else ():
            offers[Choice(old_size, old_units, old_group, size)] = old_units * prices[size]
        prices.setdefault(old_size, _law(stage, old_size))
        free[old_size] = old_units * old_group
    for size, price in prices.items():
        for units in range(max(1, stage.min_units), stage.max_units + 1):
            for group in range(1, stage.max_in_phase + 1):
                bought = max(0, units * group - free.get(size, 0))
                offers[Choice(size, units, group)] = bought * price if bought else 0.0
    return {choice: price for choice, price in offers.items() if price < math.inf}


def operating_profit(problem, design):
    """The most that a design earns before capital, or None if it has no plan."""
    products, periods, settings = problem.products, problem.periods, problem.settings
    switches = [products.changeover_hours, products.changeover_cost, products.min_campaign]
    discrete = settings.whole_batches or any(map(any, switches))
    solver = pywraplp.Solver.CreateSolver("SCIP" if discrete else "GLOP")
    cash = [0.0 for _ in periods.names]
    made = _add_products(solver, problem, cash)
    _add_materials(solver, problem, made, cash)
    for t, hours in enumerate(periods.hours):
        worked = 0
        for i in range(len(products.names)):
            campaign = _add_campaign(solver, problem, design, i, t, made[i, t])
            worked += campaign
            if any(figures[i] for figures in switches):
                runs = solver.BoolVar("")
                solver.Add(made[i, t] <= runs * MORE_THAN_ANY_CAMPAIGN)
                solver.Add(made[i, t] >= runs * products.min_campaign[i])
                solver.Add(campaign <= runs * (hours + periods.overtime_hours[t]))
                worked += runs * products.changeover_hours[i]
                cash[t] -= runs * products.changeover_cost[i]
        overtime = solver.NumVar(0, periods.overtime_hours[t], "")
        solver.Add(worked <= overtime + hours)
        cash[t] -= worked * periods.hourly_cost[t] + overtime * periods.overtime_cost[t]
    years = [sum(periods.calendar_hours[: t + 1]) / 8760 for t in range(len(cash))]
    waits = years if settings.discount_is_annual else range(1, len(cash) + 1)
    flows = zip(cash, waits, strict=True)
    solver.Maximize(sum(flow / (1 + settings.discount_rate) ** wait for flow, wait in flows))
    parameters = pywraplp.MPSolverParameters()
    if discrete:
        parameters.SetDoubleParam(parameters.RELATIVE_MIP_GAP, 0)
        parameters.SetDoubleParam(parameters.PRIMAL_TOLERANCE, 1e-9)
        # SCIP's strong dual reductions cut off a true optimum of real_problem(107), by 6%.
        solver.SetSolverSpecificParametersAsString(
            "separating/maxroundsroot = 2\nmisc/allowstrongdualreds = FALSE"
        )
    status = solver.Solve(parameters)
    if status == solver.INFEASIBLE:
        return None
    assert status == solver.OPTIMAL, status
    return solver.Objective().Value()


def _add_campaign(solver, problem, design, i, t, made):
    """The hours that product i takes out of period t, its changeover aside."""
    factor, hours = problem.recipes.factor[i, :, t], problem.recipes.hours[i, :, t]
    campaign = solver.NumVar(0, math.inf, "")
    # An unbuilt tank is simply not there. What is left alternates subtrains and vessels.
    vessels, subtrains = [], [solver.NumVar(0, math.inf, "")]
    for j, (stage, choice) in enumerate(zip(problem.stages, design, strict=True)):
        if stage.type is StageType.SEMICONTINUOUS:
            solver.Add(subtrains[-1] >= made * (factor[j] / (choice.units * choice.size)))
            solver.Add(campaign >= subtrains[-1])
        elif choice.units:
            vessels.append(j)
            subtrains.append(solver.NumVar(0, math.inf, ""))
    batches = {}
    for j, (filling, emptying) in zip(vessels, pairwise(subtrains), strict=True):
        stage, choice = problem.stages[j], design[j]
        if stage.type is StageType.BATCH:
            group = [choice.size] * choice.in_phase + [choice.added_size] * (choice.added_size > 0)
            n = batches[j] = solver.Var(0, math.inf, bool(problem.settings.whole_batches), "")
            solver.Add(n >= made * (factor[j] / sum(group)))
            solver.Add(n >= made * (1 / problem.products.max_batch[i]))
            if factor[j] and stage.min_fill:
                solver.Add(n <= made * (factor[j] / (stage.min_fill * min(group))))
            if factor[j] or hours[j]:
                solver.Add(campaign * choice.units >= filling + n * hours[j] + emptying)
    for upstream, downstream in pairwise(batches):
        tanks = [j for j in vessels if upstream < j < downstream]
        ratio = problem.settings.max_batch_ratio if tanks else 1
        for one, other in ((upstream, downstream), (downstream, upstream)):
            solver.Add(batches[one] <= batches[other] * ratio)
            for j in tanks:
                solver.Add(batches[one] >= made * (2 * factor[j] / design[j].size))
    return campaign


def _add_stock(solver, problem, items, at, arrivals, departures, stocks, retention, cash):
    """One item's balances and holding costs. With a shelf life, each lot is followed by its age."""
    before, life = float(items.opening_stock[at]), items.shelf_life[at]
    lots = [before]  # what is left of each arrival, the oldest first
    for t, stock in enumerate(stocks):
        if math.isinf(life):
            solver.Add(stock == arrivals[t] + before * retention[t] - departures[t])
        else:
            on_hand = [lot * retention[t] for lot in lots] + [arrivals[t]]
            lots = [solver.NumVar(0, math.inf, "") for _ in on_hand[-int(life) :]]
            for left, had in zip(lots, on_hand[-int(life) :], strict=True):
                solver.Add(left <= had)
            solver.Add(stock == sum(lots))
            solver.Add(stock + departures[t] <= sum(on_hand))  # the rest is discarded
        charged = before if t > 0 or problem.settings.charge_opening_stock else 0.0
        cash[t] -= (stock + charged) * (
            items.holding_cost[at] * problem.periods.calendar_hours[t] / 2
        )
        before = stock


def _add_products(solver, problem, cash):
    """Returns production by (product, period)."""
    market, periods, made = problem.market, range(len(cash)), {}
    for i in range(len(problem.products.names)):
        deliveries, open_orders = [], 0.0
        for t in periods:
            made[i, t] = solver.NumVar(0, market.max_production[i, t], "")
            sold = solver.NumVar(0, market.max_demand[i, t], "")
            if math.isinf(market.shortfall_penalty[i, t]):
                solver.Add(sold >= market.min_demand[i, t])
            else:
                short = solver.NumVar(0, math.inf, "")
                solver.Add(sold + short >= market.min_demand[i, t])
                cash[t] -= short * market.shortfall_penalty[i, t]
            cash[t] += sold * market.price[i, t] - made[i, t] * market.production_cost[i, t]
            deliveries.append(sold + open_orders)
            open_orders = 0.0
            if math.isfinite(market.late_penalty[i, t]) and t < periods[-1]:
                owed, deliveries[t] = deliveries[t], solver.NumVar(0, math.inf, "")
                open_orders = solver.NumVar(0, math.inf, "")
                solver.Add(deliveries[t] + open_orders == owed)
                cash[t] -= open_orders * market.late_penalty[i, t]
        stocks = [
            solver.NumVar(market.min_stock[i, t], market.max_stock[i, t], "") for t in periods
        ]
        arrivals, kept = [made[i, t] for t in periods], [1.0 for _ in periods]
        _add_stock(solver, problem, problem.products, i, arrivals, deliveries, stocks, kept, cash)
    return made


def _add_materials(solver, problem, made, cash):
    supply, periods, usage = problem.supply, range(len(cash)), problem.recipes.usage
    for m in range(len(problem.materials.names)):
        bought = [solver.NumVar(0, supply.max_purchase[m, t], "") for t in periods]
        stocks = [solver.NumVar(0, supply.max_stock[m, t], "") for t in periods]
        used = [sum(made[i, t] * each for i, each in enumerate(usage[:, m, t])) for t in periods]
        kept = supply.retention[m].tolist()
        _add_stock(solver, problem, problem.materials, m, bought, used, stocks, kept, cash)
        for t in periods:
            cash[t] -= bought[t] * supply.cost[m, t]
