"""A relocate tabu search as one numba function, for capacity alone.

It takes the same path as `RECIPE`, with the same neighbor lists and the same cached values.
"""

import math
import time

import numba
import numpy as np

import tabukit

TENURE, WEIGHT = 15, 64.0  # a power of two keeps both searches' arithmetic exact
RECIPE = {
    "representation": "routes",
    "evaluator": "time_warp",
    "construction": "savings",
    "moves": ["relocate"],
    "attributes": "customer_route",
    "memory": {"use": "recency", "tenure": TENURE},
    "aspiration": "best",
    "penalty": {"use": "adaptive", "factor": 1, "initial": WEIGHT},
}


@numba.njit(error_model="numpy")
def _search(
    iterations,
    distance,
    demand,
    capacity,
    near,
    watchers,
    watching_ranks,
    first,
    succ,
    pred,
    route_of,
    load,
    spare,
    cost,
):
    """Nodes from `size` on start and end the routes. `spare` is a stack of empty routes."""
    size, top, overload, best_cost, best = len(near), 0, 0.0, cost, succ.copy()
    expiry, floors = np.zeros((size, len(load)), np.int64), np.full(size, -np.inf)
    width = near.shape[1]
    slots = np.full((size, width + 1), -np.inf)
    while top < len(spare) and spare[top] >= 0:
        top += 1
    for iteration in range(1, iterations + 1):
        bar, chosen, place, gain, burden = math.inf, -1, -1, 0.0, 0.0
        for visit in range(1, size):
            if floors[visit] >= bar:
                continue
            own, before, beyond, least = route_of[visit], pred[visit], succ[visit], math.inf
            tail = beyond if beyond < size else 0
            head = before if before < size else 0
            saved = distance[head, visit] + distance[visit, tail] - distance[head, tail]
            eased = max(load[own] - demand[visit] - capacity, 0.0) - max(load[own] - capacity, 0.0)
            for rank in range(width + 1):
                if slots[visit, rank] < bar:
                    slots[visit, rank], after = math.inf, -1
                    if rank < width:
                        after = near[visit, rank]
                    elif top and head + tail:
                        after = size + 2 * spare[top - 1]
                    while after >= 0:
                        route, left = route_of[after], after if after < size else 0
                        right = succ[after] if succ[after] < size else 0
                        change = distance[visit, left] + distance[visit, right] - saved
                        change -= distance[left, right]
                        over = max(load[route] + demand[visit] - capacity, 0.0)
                        excess = eased + min(demand[visit], over) if route != own else 0.0
                        delta = change + WEIGHT * excess if after != before else math.inf
                        slots[visit, rank] = min(slots[visit, rank], delta)
                        if delta < bar and (
                            expiry[visit, route] < iteration
                            or (overload + excess == 0 and cost + change < best_cost)
                        ):
                            bar, chosen, place, gain, burden = delta, visit, after, change, excess
                        after = pred[after] if after < size <= pred[after] else -1
                least = min(least, slots[visit, rank])
            floors[visit] = least
        if chosen < 0:
            continue
        own, route = route_of[chosen], route_of[place]
        opened = place >= size and succ[place] >= size
        succ[pred[chosen]], pred[succ[chosen]] = succ[chosen], pred[chosen]
        pred[chosen], succ[chosen] = place, succ[place]
        pred[succ[place]], succ[place], route_of[chosen] = chosen, chosen, route
        load[own], cost, overload = load[own] - demand[chosen], cost + gain, overload + burden
        load[route] += demand[chosen]
        expiry[chosen, own], top = iteration + TENURE, top - opened
        closed = succ[size + 2 * own] >= size
        if closed:
            spare[top], top = own, top + 1
        if opened or closed:
            floors[:] = slots[:, width] = -math.inf
        for changed in (own, route):
            visit = succ[size + 2 * changed]
            while visit < size:
                floors[visit] = slots[visit] = -math.inf
                for index in range(first[visit], first[visit + 1]):
                    floors[watchers[index]] = -math.inf
                    slots[watchers[index], watching_ranks[index]] = -math.inf
                visit = succ[visit]
        if overload == 0 and cost < best_cost:
            best_cost, best[:] = cost, succ
    return cost, best_cost


def race(problem: tabukit.Problem, iterations: int) -> float:
    """The composed search's time over the fused one's, from the same start."""
    search = tabukit.Search(problem, tabukit.Recipe(iterations=iterations, **RECIPE))
    while search.stage.kind == "construction":
        search.step()
    plan, move = search.evaluator.plan, search.kernel.moves.neighborhoods[0]
    places, spare = range(plan.network.places), np.full(len(plan.lineup), -1)
    spare[: len(spare) - plan.used] = plan.lineup[plan.used :][::-1]
    fixed = (
        problem.distance_table(places, places),
        problem.demands.copy(),
        float(problem.fleet[0].capacity),
    )
    prices, near = move.prices, move.neighbors.before[:, : move.width].copy()
    lists = near, prices.watchers, prices.watching_slots % prices.slots, prices.first_watcher
    loads = plan.carried[plan.network.visits + 1 :: 2]
    start = [array.copy() for array in (plan.next, plan.previous, plan.route_of, loads, spare)]
    _search(0, *fixed, *lists, *start, search.state.cost)
    began = time.perf_counter()
    costs = _search(iterations, *fixed, *lists, *start, search.state.cost)
    fused, began = time.perf_counter() - began, search.clock.seconds
    while search.step():
        pass
    if costs != (search.state.cost, search.state.best_cost):
        raise RuntimeError(f"the two searches took different paths: {costs}")
    return (search.clock.seconds - began) / fused
