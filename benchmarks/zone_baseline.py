"""The decomposition baseline of Nguyen, Crainic and Toulouse (2013), section 4.

It solves each zone alone as a VRPTW, and chains the trips into vehicles' days by an assignment,
which is the minimum-cost flow of the paper. The paper leaves the details open, so this tries
several and keeps the cheapest plan. Each plan gets the closing descent of `nguyen2013`.
"""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from scipy.optimize import linear_sum_assignment

import tabukit
from tabukit.multizone import MultiZoneProblem
from tabukit.routing import RoutingProblem, VehicleType

Trip = list[int]  # a supply point, and then customers
GARAGE = 0
# How a zone is solved: whether a route returns to the supply point, and what comes first.
ZONE_RULES = ((True, "vehicles"), (False, "vehicles"), (True, "distance"))


def zone_problem(
    problem: MultiZoneProblem, point: int, returns: bool, objective: str
) -> RoutingProblem:
    """One zone as a VRPTW, whose depot is the supply point."""
    places = [point, *(one for one in problem.customers if problem.zones[one] == point)]
    columns = ("coordinates", "demands", "service", "earliest")
    return RoutingProblem(
        ids=[problem.ids[place] for place in places],
        latest=[math.inf, *problem.latest[places[1:]]],
        fleet=VehicleType(capacity=problem.capacity, returns=returns),
        objective=objective,
        **{name: getattr(problem, name)[places] for name in columns},
    )


def directions(problem: MultiZoneProblem, trip: Trip) -> Iterator[tuple[Trip, float, float]]:
    """A trip and its reverse, if they keep the windows, each with its length and its end time."""
    for stops in (trip, [trip[0], *trip[:0:-1]]):
        now = problem.earliest[stops[0]] + problem.service[stops[0]]
        length = 0.0
        for last, place in pairwise(stops):
            length += problem.distance(last, place)
            now = max(now + problem.distance(last, place), problem.earliest[place])
            if now > problem.latest[place] + tabukit.TOLERANCE:
                break
            now += problem.service[place]
        else:
            yield stops, length, now


def transfer(problem: MultiZoneProblem, last: int, now: float, point: int) -> tuple[float, Trip]:
    """The cost from a customer to a supply point or the garage, and any waiting station."""
    length = problem.distance(last, point)
    if point == GARAGE:
        return length, []
    opens = problem.earliest[point]
    stations = []
    rate = 1.0
    if now + length < opens - problem.max_wait:
        length, station = min(
            (problem.distance(last, one) + problem.distance(one, point), one)
            for one in problem.waiting_stations
        )
        stations = [station]
        rate += problem.station_surcharge
    return rate * length if now + length <= opens else math.inf, stations


def best_legs(problem: MultiZoneProblem, trip: Trip) -> dict[int, tuple[float, Trip]]:
    """For each point to go on to, the cost and the stops of the trip in its better direction."""
    legs: dict[int, list[tuple[float, Trip]]] = {}
    for stops, length, end in directions(problem, trip):
        for point in (GARAGE, *problem.supply_points):
            cost, stations = transfer(problem, stops[-1], end, point)
            legs.setdefault(point, []).append((length + cost, stops + stations))
    return {point: min(choices) for point, choices in legs.items()}


def chained(problem: MultiZoneProblem, trips: list[Trip]) -> list[list[str]]:
    """The cheapest days that make these trips: an assignment of a successor to each."""
    legs = [best_legs(problem, trip) for trip in trips]
    costs = np.array([[own[trip[0]][0] - own[GARAGE][0] for trip in trips] for own in legs])
    costs -= [problem.vehicle_cost + problem.distance(GARAGE, trip[0]) for trip in trips]
    pairs = zip(*linear_sum_assignment(np.minimum(costs, 0)))
    following = {int(one): int(other) for one, other in pairs if costs[one, other] < 0}
    days = []
    for index in sorted(set(range(len(trips))) - set(following.values())):
        day = []
        while index in following:
            day += legs[index][trips[following[index]][0]][1]
            index = following[index]
        days.append([problem.ids[place] for place in day + legs[index][GARAGE][1]])
    return days


def baseline(problem: MultiZoneProblem, effort: int, seed: int) -> tabukit.Result:
    """The best plan over `ZONE_RULES`. A zone gets `effort` iterations of `default` a customer."""
    results = []
    for rules in ZONE_RULES:
        trips = []
        for point in problem.supply_points:
            zone = zone_problem(problem, point, *rules)
            routes = tabukit.solve(zone, iterations=effort * zone.size, seed=seed).solution
            trips += [[point, *(problem.places[id] for id in route.stops)] for route in routes]
        days = chained(problem, trips)
        results.append(tabukit.solve(problem, "nguyen2013", iterations=0, start=days, seed=seed))
    return min(results, key=lambda result: (not result.feasible, result.cost))
