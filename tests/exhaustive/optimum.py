"""Judges plans, and finds the best one by trying every order of every set of customers, with
every way to call at stations between them."""

import itertools
import math
from collections import Counter
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from tests.exhaustive import driving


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
        return self[:2] < other[:2] or (self[:2] == other[:2] and self.cost < other.cost - 1e-3)


@dataclass(frozen=True)
class Trip:
    """A route as far as it has been driven. Each array has an entry for each departure, and for
    each choice of where to take the breaks and the rests."""

    kind: int
    path: tuple[int, ...]  # from the depot on
    stops: tuple[int, ...]  # customers, and calls at stations
    departure: np.ndarray
    arrivals: tuple[np.ndarray, ...]  # by stop
    starts: tuple[np.ndarray, ...]
    finish: np.ndarray  # when the vehicle is done at the end of `path`
    legal: np.ndarray
    driven: np.ndarray  # since the last rest
    taken: np.ndarray  # how many breaks
    held: tuple = ()  # by stop, the time before which its service may not begin


def _setting_out(case, kind):
    vehicle = case.vehicles[kind]
    _, times, driven, taken = driving.setting_out(vehicle, case.departures)
    loaded = times + case.service.get(vehicle.depot, 0)
    return Trip(kind, (vehicle.depot,), (), times, (), (), loaded, times >= 0, driven, taken)


def _going_on(case, trip, stop):
    """The trip with one more stop, or None if no route may begin like that."""
    if stop not in case.customers and stop not in case.vehicles[trip.kind].stations:
        return None
    trip = _serving(case, trip, stop, 0)
    while trip:
        held, is_later = list(trip.held), False
        for feature in case.features:
            for position, time in feature.holds(trip):
                held[position] = np.maximum(held[position], time)
                is_later |= (trip.legal & (time > trip.starts[position])).any()
        if not is_later:
            break
        stops = trip.stops
        trip = _setting_out(case, trip.kind)
        for one, not_before in zip(stops, held):
            trip = trip and _serving(case, trip, one, not_before)
    return trip


def _driving_to(case, trip, place, ends_route=False):
    """The trip on reaching a place, or None if the arc is missing."""
    vehicle, arc = case.vehicles[trip.kind], (trip.kind, trip.path[-1], place)
    travel = case.travel_time(*arc)
    if travel == math.inf:
        return None
    path, shares = (*trip.path, place), case.shares(*arc)
    if not vehicle.breaks and not vehicle.rest and shares == {0: 1}:
        return replace(trip, path=path, finish=trip.finish + travel)
    drivers = driving.Drivers(np.arange(len(trip.legal)), trip.finish, trip.driven, trip.taken)
    there = driving.Leg(vehicle, travel, shares).ways(drivers.only(trip.legal), ends_route)
    return replace(
        trip,
        path=path,
        departure=trip.departure[there.origin],
        arrivals=tuple(one[there.origin] for one in trip.arrivals),
        starts=tuple(one[there.origin] for one in trip.starts),
        finish=there.now,
        legal=trip.legal[there.origin],
        driven=there.driven,
        taken=there.taken,
    )


def _serving(case, trip, stop, not_before):
    stay = case.setup(trip.path[-1], stop) + case.stay(stop)
    if (trip := _driving_to(case, trip, stop)) is None:
        return None
    start = np.maximum(trip.finish, not_before)
    for feature in case.features:
        start = feature.service_start(stop, start)
    longer = replace(
        trip,
        stops=(*trip.stops, stop),
        arrivals=(*trip.arrivals, trip.finish),
        starts=(*trip.starts, start),
        finish=start + stay,
        legal=trip.legal.copy(),
        held=(*trip.held, not_before),
    )
    for feature in case.features:
        if (verdict := feature.allows_so_far(longer)) is not True:
            np.logical_and(longer.legal, verdict, out=longer.legal)
    return longer if longer.legal.any() else None


def _ending(case, trip):
    """The least cost and the least duration of ending a route here. Infinite if it may not."""
    vehicle = case.vehicles[trip.kind]
    if set(trip.stops).isdisjoint(case.customers):
        return math.inf, math.inf
    end = trip.path[-1] if vehicle.end is None else vehicle.end
    if (trip := _driving_to(case, trip, end, ends_route=True)) is None:
        return math.inf, math.inf
    legal = trip.legal & driving.may_end(vehicle, trip.finish, trip.taken)
    cost = sum(case.travel_cost(trip.kind, *arc) for arc in itertools.pairwise(trip.path))
    for feature in case.features:
        if (verdict := feature.allows(trip)) is not True:
            legal = legal & verdict
        cost = cost + feature.cost(trip)
    amounts = cost, trip.finish - trip.departure
    return tuple(float(np.where(legal, one, math.inf).min(initial=math.inf)) for one in amounts)


def cost_and_duration(case, kind, stops):
    trip = _setting_out(case, kind)
    for stop in stops:
        if (trip := _going_on(case, trip, stop)) is None:
            return math.inf, math.inf
    return _ending(case, trip)


def route_cost(case, kind, stops):
    return cost_and_duration(case, kind, stops)[0]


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
                if (cost := _ending(case, longer)[0]) < best.get(served, (math.inf,))[0]:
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
