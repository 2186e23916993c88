"""Cuts a plan into regions of whole routes, which workers improve at the same time."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, cast

import attrs
import numpy as np

from tabukit import IntMatrix, Ints, Problem, Region, Search
from tabukit.plugins.problems.routing.model.problem import RoutingProblem
from tabukit.plugins.problems.routing.model.route import Route
from tabukit.plugins.problems.routing.search.plan import Plan

if TYPE_CHECKING:
    from tabukit.plugins.problems.routing.search.representation import Routes

_FEWEST_CUSTOMERS = 1000  # in a region; below, a border loses more than the iterations gain
_FEWEST_DIVIDED = 200  # the same under a phase that works on small areas anyway
_FEWEST_ROUTES = 6  # in a region, on average; with fewer, too much of it is border


@attrs.frozen(eq=False)
class RouteRegion(Region):
    """Some customers, and the vehicles that are theirs alone."""

    customers: Ints
    fleet: dict[int, int]  # how many of each type, by its position in the whole fleet
    solution: tuple[Route, ...]

    def pose(self, whole: Problem) -> RoutingProblem:
        problem = cast(RoutingProblem, whole)
        fleet = [attrs.evolve(problem.fleet[kind], count=n) for kind, n in self.fleet.items()]
        return problem.subset(self.customers.tolist(), fleet, list(self.fleet))


def split(search: Search, plan: Plan, most: int, smallest: int | None) -> list[RouteRegion]:
    """Cut the plan into at most `most` regions. There are none if the plan is too small, or if its
    routes depend on each other."""
    problem = cast(RoutingProblem, search.problem)
    if smallest is None:
        smallest = _FEWEST_DIVIDED if search.in_divisible_phase else _FEWEST_CUSTOMERS
    count = min(most, problem.size // smallest, plan.used // _FEWEST_ROUTES) if smallest else 0
    # A subclass or a recipe's own terms may have rules that a part of the plan cannot know.
    terms = getattr(search.evaluator, "terms", ())
    if count < 2 or type(problem) is not RoutingProblem or terms:
        return []
    # Nor can it know the vehicles under way, or a cost that is set by all the work, as fairness is.
    if problem.locks.by_vehicle or any(one.is_cost for one in problem.constraints):
        return []
    routes = search.representation.export(best=False)
    if not all(route.customers(problem) for route in routes):
        return []
    random = np.random.default_rng([search.seed, search.state.iteration])
    shares = _bisect(problem, np.array(problem.customers), _bundles(problem, routes), count, random)
    owners = np.zeros(len(problem.ids), np.int64)
    for index, share in enumerate(shares):
        owners[share] = index
    routes_by_region: list[list[Route]] = [[] for _ in shares]
    for route in routes:
        routes_by_region[owners[route.customers(problem)[0]]].append(route)
    fleets = _fleets(problem, plan, routes_by_region, random)
    if (
        fleets is None
        or not all(routes_by_region)
        or max(map(len, shares)) > 1.5 * problem.size / count
    ):
        return []
    regions = [_region(problem, *one) for one in zip(shares, routes_by_region, fleets)]
    return [one for one in regions if one] if all(regions) else []


def merge(routes: "Routes", regions: Sequence[Any], solutions: Sequence[Any]) -> None:
    """Every worker waits for this, so it skips the checks and repairs of `Routes.load`."""
    problem = routes.problem
    plan = routes.plan
    no_visits = np.zeros(0, np.int64)
    if plan.focus.narrow:
        plan.focus_on(None)
    for day in range(problem.days):
        for route in plan.routes_on(day).tolist():
            routes.put(route, no_visits)
    free = plan.group_first.tolist()
    for region, solution in zip(regions, solutions):
        kinds = list(region.fleet)
        for one in solution:
            day = (one.day or 1) - 1
            group = day * len(problem.fleet) + kinds[one.vehicle_type]
            routes.put(free[group], np.array(routes.visits_of(one.stops, day), np.int64))
            free[group] += 1


def _bundles(problem: RoutingProblem, routes: Sequence[Route]) -> Ints:
    """By place, a number that customers share if a route or a request ties them together."""
    alone = len(problem.ids)
    bundles = np.arange(alone)
    requests = dict.fromkeys(problem.structure.request_of.values())
    ties = [*(route.customers(problem) for route in routes), *(one.places for one in requests)]
    for number, stops in enumerate(ties, alone):
        if (met := bundles[stops]).max() >= alone:
            bundles[np.isin(bundles, met)] = number
        bundles[stops] = number
    return bundles


def _bisect(
    problem: RoutingProblem, customers: Ints, bundles: Ints, count: int, random: np.random.Generator
) -> list[Ints]:
    """Each cut runs between two random customers, so it needs distances and no coordinates."""
    if count == 1 or len(customers) < 2:
        return [customers]
    poles = random.choice(customers, 2, replace=False)
    near, far = np.minimum(problem.distance_table(poles, customers), 1e15)
    _, own, sizes = np.unique(bundles[customers], return_inverse=True, return_counts=True)
    order = np.argsort(np.bincount(own, near - far) / sizes, kind="stable")
    cut = np.abs(np.cumsum(sizes[order]) - len(customers) * (count // 2) / count).argmin()
    left = np.isin(own, order[: cut + 1])
    return [
        *_bisect(problem, customers[left], bundles, count // 2, random),
        *_bisect(problem, customers[~left], bundles, count - count // 2, random),
    ]


def _fleets(
    problem: RoutingProblem,
    plan: Plan,
    routes_by_region: list[list[Route]],
    random: np.random.Generator,
) -> IntMatrix | None:
    """By region and type: the vehicles of its busiest day, and a few of the spare ones."""
    used = np.zeros((len(routes_by_region), problem.days, len(problem.fleet)), np.int64)
    for index, routes in enumerate(routes_by_region):
        for route in routes:
            used[index, (route.day or 1) - 1, route.vehicle_type] += 1
    fleets = used.max(axis=1)
    if (fleets.sum(axis=0) > [vehicle.available for vehicle in problem.fleet]).any():
        return None
    spare = plan.group_limit.reshape(problem.days, -1).min(axis=0) - fleets.sum(axis=0)
    total = plan.limit - plan.used
    for _ in range(2 + plan.used // (10 * len(routes_by_region))):
        for turn in random.permutation(fleets.size).tolist():
            index, kind = divmod(turn, len(spare))
            if spare[kind] > 0 and total > 0:
                fleets[index, kind], spare[kind] = fleets[index, kind] + 1, spare[kind] - 1
                total -= 1
    return fleets


def _region(
    problem: RoutingProblem, customers: Ints, routes: list[Route], counts: Ints
) -> RouteRegion | None:
    """The region of some routes. A customer that needs a vehicle of another region is left out, and
    the result is None if one of these routes serves such a customer."""
    fleet = {kind: count for kind, count in enumerate(counts.tolist()) if count}
    barred = [
        place
        for place in (customers.tolist() if problem.all_constraints else ())
        if not any(problem.may_serve(kind, place) for kind in fleet)
    ]
    barred = [one for place in barred for one in problem.structure.request(place).places]
    ids = {problem.ids[place] for place in barred}
    if any(ids.intersection(route.stops) for route in routes):
        return None
    kept = np.setdiff1d(customers, np.array(barred, np.int64))
    kinds = list(fleet)
    own = (attrs.evolve(one, vehicle_type=kinds.index(one.vehicle_type or 0)) for one in routes)
    return RouteRegion(kept, fleet, tuple(own))
