"""The penalized score of a plan, by slow simulation that shares nothing with the evaluators."""

import math
from collections import defaultdict
from itertools import pairwise


def drive(problem, path, departure, closes, warp):
    """The window violation and the duration for one departure time."""
    now, violation = departure, 0.0
    for step, (origin, target) in enumerate(pairwise(path), 2):
        now += problem.service[origin] + problem.duration(origin, target)
        back = step == len(path)
        opens, latest = (0, closes) if back else (problem.earliest[target], problem.latest[target])
        now = max(now, opens)
        violation += max(0.0, now - latest)
        now = min(now, latest) if warp else now
    return violation, now - departure + violation * warp


def schedule(problem, path, vehicle, warp):
    """Bisect for the latest departure that is no worse for the windows than the earliest."""
    early, closes = problem.shift(vehicle)
    least, late = drive(problem, path, early, closes, warp)[0], 1000.0
    for _ in range(45 if problem.limits_duration else 0):
        middle = (early + late) / 2
        harmless = drive(problem, path, middle, closes, warp)[0] <= least + 1e-10
        early, late = (middle, late) if harmless else (early, middle)
    return least, drive(problem, path, early, closes, warp)[1]


def score(problem, routes, warp):
    """Cost, vehicles, then the load, duration, window and service violations.

    Each route is a vehicle type, a day from 1, and the places that it visits.
    """
    cost = load = overtime = late = unserved = 0.0
    days = defaultdict(list)
    for vehicle, day, stops in routes:
        start, end = problem.ends(vehicle)
        path = [start, *stops, end]
        length = sum(problem.distance(*arc) for arc in pairwise(path))
        cost += vehicle.fixed_cost + vehicle.distance_cost * length
        load += max(0, sum(problem.demands[stops]) - vehicle.capacity)
        violation, duration = schedule(problem, path, vehicle, warp)
        late, overtime = late + violation, overtime + max(0, duration - vehicle.max_duration)
        for place in stops:
            days[place].append(day)
    for place in problem.customers:
        if not days[place] and problem.prizes[place] < math.inf:
            cost += problem.prizes[place]
        else:
            unserved += tuple(sorted(days[place])) not in problem.patterns[place]
    return [cost, len(routes) * (problem.objective == "vehicles"), load, overtime, late, unserved]
