"""Judges plans, and finds the best one by trying every order of every set of customers, with
every way to call at stations between them."""

import itertools
import math
from collections import Counter
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np


class Tour(NamedTuple):
    """A route of a plan. `kind` is a position in the case's vehicles, and days count from 1."""

    day: int
    kind: int
    stops: tuple[int, ...]


class Standing(NamedTuple):
    """How a legal plan ranks. Lower is better."""

    skipped: int  # required requests left out
    vehicles: int  # zero unless they come before cost
    cost: float

    def beats(self, other):
        return self[:2] < other[:2] or (self[:2] == other[:2] and self.cost < other.cost - 1e-6)


@dataclass(frozen=True)
class Trip:
    """A route as far as it has been driven. Each array has an entry for each departure."""

    kind: int
    path: tuple[int, ...]  # from the depot on
    stops: tuple[int, ...]  # customers, and calls at stations
    departure: np.ndarray
    arrivals: tuple[np.ndarray, ...]  # by stop
    starts: tuple[np.ndarray, ...]
    finish: np.ndarray  # when the vehicle is done at the end of `path`
    legal: np.ndarray


def _setting_out(case, kind):
    times = case.departures
    depot = case.vehicles[kind].depot
    return Trip(kind, (depot,), (), times, (), (), times + case.service.get(depot, 0), times >= 0)


def _going_on(case, trip, stop):
    """The trip with one more stop, or None if no route may begin like that."""
    if stop not in case.customers and stop not in case.vehicles[trip.kind].stations:
        return None
    trip = _driving_to(case, trip, stop, 0)
    while trip:
        later = [
            (position, time)
            for feature in case.features
            for position, time in feature.holds(trip)
            if (trip.legal & (time > trip.starts[position])).any()
        ]
        if not later:
            break
        starts = list(trip.starts)
        for position, time in later:
            starts[position] = np.maximum(starts[position], time)
        stops = trip.stops
        trip = _setting_out(case, trip.kind)
        for one, start in zip(stops, starts):
            trip = trip and _driving_to(case, trip, one, start)
    return trip


def _driving_to(case, trip, stop, not_before):
    travel = case.travel_time(trip.path[-1], stop)
    if travel == math.inf:
        return None
    arrival = trip.finish + travel
    start = np.maximum(arrival, not_before)
    for feature in case.features:
        start = feature.service_start(stop, start)
    longer = Trip(
        kind=trip.kind,
        path=(*trip.path, stop),
        stops=(*trip.stops, stop),
        departure=trip.departure,
        arrivals=(*trip.arrivals, arrival),
        starts=(*trip.starts, start),
        finish=start + case.stay(stop),
        legal=trip.legal.copy(),
    )
    for feature in case.features:
        if (verdict := feature.allows_so_far(longer)) is not True:
            np.logical_and(longer.legal, verdict, out=longer.legal)
    return longer if longer.legal.any() else None


def _price(case, trip):
    """The cost of ending a route here, at its best departure. Infinite if that is not legal."""
    vehicle = case.vehicles[trip.kind]
    if set(trip.stops).isdisjoint(case.customers):
        return math.inf
    if vehicle.end is not None:
        travel = case.travel_time(trip.path[-1], vehicle.end)
        if travel == math.inf:
            return math.inf
        trip = replace(trip, path=(*trip.path, vehicle.end), finish=trip.finish + travel)
    legal = trip.legal
    cost = vehicle.rate * sum(case.distances[a][b] for a, b in itertools.pairwise(trip.path))
    for feature in case.features:
        if (verdict := feature.allows(trip)) is not True:
            legal = legal & verdict
        cost = cost + feature.cost(trip)
    return float(np.where(legal, cost, math.inf).min())


def route_cost(case, kind, stops):
    trip = _setting_out(case, kind)
    for stop in stops:
        if (trip := _going_on(case, trip, stop)) is None:
            return math.inf
    return _price(case, trip)


def _standing(case, unvisited, routes, cost):
    """None if the plan is not legal."""
    absent = set()
    for request, ways in case.requests.items():
        chosen = [way for way in ways if not unvisited.issuperset(way)]
        if len(chosen) > 1:
            return None
        if not chosen:
            absent.add(request)
    required = set(absent)
    for feature in case.features:
        excused, price = feature.excuse(absent)
        required -= excused
        cost += price
    if cost == math.inf or (required and not case.may_skip):
        return None
    return Standing(len(required), routes * case.vehicles_first, cost)


def judge(case, plan):
    """The standing of a list of tours, or None if it breaks a rule."""
    for (_, kind), used in Counter(tour[:2] for tour in plan).items():
        if used > (case.vehicles[kind].count or math.inf):
            return None
    absent = set()
    for customer in case.customers:
        days = sorted(tour.day for tour in plan for stop in tour.stops if stop == customer)
        if not days:
            absent.add(customer)
        elif tuple(days) not in case.patterns[customer]:
            return None
    cost = sum(route_cost(case, tour.kind, tour.stops) for tour in plan)
    return _standing(case, absent, len(plan), cost)


def _best_routes(case, kind):
    """For each set of customers that one vehicle can serve, the cost and the order."""
    vehicle = case.vehicles[kind]
    best = {}
    pending = [_setting_out(case, kind)]
    while pending:
        trip = pending.pop()
        choices = [one for one in case.customers if one not in trip.stops]
        if sum(one not in case.customers for one in trip.stops) < vehicle.most_calls:
            choices += vehicle.stations
        for stop in choices:
            if longer := _going_on(case, trip, stop):
                pending.append(longer)
                served = frozenset(longer.stops).intersection(case.customers)
                if (cost := _price(case, longer)) < best.get(served, (math.inf,))[0]:
                    best[served] = cost, longer.stops
    return best


def is_enumerated(case, plan):
    """False if a vehicle with no limit on its calls makes more of them than `optimum` tries."""
    return all(
        sum(one not in case.customers for one in tour.stops) <= case.vehicles[tour.kind].most_calls
        for tour in plan
    )


def servable(case):
    """The requests that some legal route serves."""
    served = {
        customer
        for kind in range(len(case.vehicles))
        for customers in _best_routes(case, kind)
        for customer in customers
    }
    return {one for one, ways in case.requests.items() if any(map(served.issuperset, ways))}


def has_room(case, plan, request):
    """Whether a request can join a plan of legal routes, with at most one more call."""

    def insertions(stops, added):
        if not added:
            yield stops
        for position in range(len(stops) + 1) if added else ():
            yield from insertions((*stops[:position], added[0], *stops[position:]), added[1:])

    def fits(way, day):
        routes = [(tour.kind, tour.stops) for tour in plan if tour.day == day]
        used = Counter(kind for kind, _ in routes)
        for kind, vehicle in enumerate(case.vehicles):
            routes += [(kind, ())] * (used[kind] < (vehicle.count or math.inf))
        return any(
            route_cost(case, kind, longer) < math.inf
            for kind, stops in routes
            for call in ((), *zip(case.vehicles[kind].stations))
            for longer in insertions(stops, way + call)
        )

    return any(
        all(fits(way, day) for day in days)
        for way in case.requests[request]
        for days in case.patterns[way[0]]
    )


def _best_days(case):
    """For each set of customers that the fleet can serve in a day, the cost and the routes."""

    def order(cost, routes):
        return len(routes) * case.vehicles_first, cost

    best = {frozenset(): (0, ())}
    for kind, vehicle in enumerate(case.vehicles):
        routes = _best_routes(case, kind)
        for _ in range(vehicle.count or len(case.customers)):
            for served, (cost, used) in list(best.items()):
                for more, (price, stops) in routes.items():
                    if served.isdisjoint(more):
                        both = cost + price, (*used, (kind, stops))
                        known = best.get(served | more)
                        if known is None or order(*both) < order(*known):
                            best[served | more] = both
    return best


def optimum(case):
    """The best standing and a plan that has it, or None twice if no plan is legal."""
    best_days = _best_days(case)
    best = None
    best_plan = None
    for choice in itertools.product(*([(), *case.patterns[one]] for one in case.customers)):
        visits = dict(zip(case.customers, choice))
        days = [
            best_days.get(frozenset(one for one in visits if day in visits[one]))
            for day in range(1, case.days + 1)
        ]
        if None in days:
            continue
        plan = [Tour(day, *route) for day, (_, routes) in enumerate(days, 1) for route in routes]
        absent = {one for one in visits if not visits[one]}
        standing = _standing(case, absent, len(plan), sum(cost for cost, _ in days))
        if standing and (best is None or standing < best):
            best = standing
            best_plan = plan
    return best, best_plan
