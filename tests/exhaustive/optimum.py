"""Judges plans, and finds the best one by trying every order of every set of customers."""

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

    skipped: int  # required customers left out
    vehicles: int  # zero unless they come before cost
    cost: float

    def beats(self, other):
        return self[:2] < other[:2] or (self[:2] == other[:2] and self.cost < other.cost - 1e-6)


@dataclass(frozen=True)
class Trip:
    """A route as far as it has been driven. Each array has an entry for each departure."""

    kind: int
    path: tuple[int, ...]  # from the depot on
    stops: tuple[int, ...]
    departure: np.ndarray
    arrivals: tuple[np.ndarray, ...]  # by stop
    starts: tuple[np.ndarray, ...]
    finish: np.ndarray  # when the vehicle is done at the end of `path`
    legal: np.ndarray


def _setting_out(case, kind):
    times = case.departures
    return Trip(kind, (case.vehicles[kind].depot,), (), times, (), (), times, times >= 0)


def _going_on(case, trip, stop):
    """The trip with one more stop, or None if no route may begin like that."""
    travel = case.travel_time(trip.path[-1], stop)
    if travel == math.inf:
        return None
    arrival = trip.finish + travel
    start = arrival
    for feature in case.features:
        start = feature.service_start(stop, start)
    longer = Trip(
        kind=trip.kind,
        path=(*trip.path, stop),
        stops=(*trip.stops, stop),
        departure=trip.departure,
        arrivals=(*trip.arrivals, arrival),
        starts=(*trip.starts, start),
        finish=start + case.service[stop],
        legal=trip.legal.copy(),
    )
    for feature in case.features:
        if (verdict := feature.allows_so_far(longer)) is not True:
            np.logical_and(longer.legal, verdict, out=longer.legal)
    return longer if longer.legal.any() else None


def _price(case, trip):
    """The cost of ending a route here, at its best departure. Infinite if that is not legal."""
    vehicle = case.vehicles[trip.kind]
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


def _standing(case, absent, routes, cost):
    """None if the plan is not legal."""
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
    best = {}
    pending = [_setting_out(case, kind)]
    while pending:
        trip = pending.pop()
        for stop in case.customers:
            if stop not in trip.stops and (longer := _going_on(case, trip, stop)):
                pending.append(longer)
                served = frozenset(longer.stops)
                if (cost := _price(case, longer)) < best.get(served, (math.inf,))[0]:
                    best[served] = cost, longer.stops
    return best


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
