"""Why a plan leaves a customer out."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

import attrs
import numpy as np

from tabukit import TOLERANCE
from tabukit.plugins.problems.routing.model import impossibility, requests, schedule
from tabukit.plugins.problems.routing.model.route import Route
from tabukit.plugins.problems.routing.model.schedule import Schedule

if TYPE_CHECKING:
    from tabukit.plugins.problems.routing.model.problem import RoutingProblem

_MOST_EXAMINED = 200  # customers; each takes a pass over the plan
_MOST_REQUESTS = 50  # the same where visits move together, which takes longer
_TRIED = 6  # places for each, those with the least detour and lateness
_LOOKED_AT = 60  # places, to find those few among the ones that the constraints allow


def explain(
    problem: "RoutingProblem",
    routes: Sequence[Route],
    schedules: Sequence[Schedule],
    absent: list[int],
) -> dict[str, str]:
    """By id, a clause that can follow "because". `absent` has a customer for each request that is
    left out, and the reason goes to all of that request's."""
    structure = problem.structure
    required = [place for place in absent if structure.prizes[place] == math.inf]
    reasons = impossibility.obstacles(problem, required)
    examined = [place for place in required if place not in reasons][:_MOST_EXAMINED]
    if examined:
        plan = _Openings(problem, routes, schedules)
        if structure.is_plain:
            reasons |= {place: plan.reason(place) for place in examined}
        for place in () if structure.is_plain else examined[:_MOST_REQUESTS]:
            reasons[place] = requests.reason(problem, plan.routes, structure.request(place))
    for place in absent:
        prize = structure.prizes[place]
        usual = f"it is optional, and leaving it out costs {prize:.10g}"
        if problem.objective == "vehicles":
            usual += ", while fewer vehicles come before any cost"
        reasons.setdefault(place, usual if prize < math.inf else "the search found no place for it")
    return {
        problem.ids[place]: reasons[leader]
        for leader in absent
        for place in structure.request(leader).places
    }


class _Openings:
    """The routes of a plan, and an empty one for each type of vehicle that is left."""

    def __init__(
        self, problem: "RoutingProblem", routes: Sequence[Route], schedules: Sequence[Schedule]
    ) -> None:
        used = Counter((route.vehicle_type, route.day) for route in routes)
        days = range(1, problem.days + 1) if problem.periodic else [None]
        spare = [
            Route((), vehicle.depot, day, kind)
            for day in days
            for kind, vehicle in enumerate(problem.fleet)
            if used[kind, day] < vehicle.available
        ]
        self.problem, self.routes = problem, [*routes, *spare]
        self.rooms = [self._room(route) for route in self.routes]
        # By place in a route: the route, the position, the two neighbors, and their times.
        rows = []
        for number, route in enumerate(self.routes):
            vehicle, places = route.vehicle(problem), route.places(problem)
            (start, end), (opens, closes) = problem.ends(vehicle), problem.shift(vehicle)
            times = [opens, *(schedules[number].starts[:-1] if places else ())]
            ends = [*problem.hard_windows[1][places], closes]
            for slot, row in enumerate(zip([start, *places], [*places, end], times, ends)):
                rows.append((number, slot, *row))
        self.slots = np.array([row[:4] for row in rows], int).reshape(-1, 4)
        self.leaves, self.closes = np.array([row[4:] for row in rows], float).reshape(-1, 2).T

    def _room(self, route: Route) -> list[float]:
        places, vehicle = route.places(self.problem), route.vehicle(self.problem)
        return [most - loads[places].sum() for _, loads, most in self.problem.dimensions(vehicle)]

    def reason(self, place: int) -> str:
        problem = self.problem
        verdicts = {day: self._on(place, day) for days in problem.patterns[place] for day in days}
        for days in problem.patterns[place]:
            if not any(verdicts[day] for day in days):
                return "the plan omits it, though there is a place for it"
        day = next(day for day in problem.patterns[place][0] if verdicts[day])
        return f"on day {day} " * problem.periodic + verdicts[day]

    def _on(self, place: int, day: int) -> str:
        """What keeps a customer out on a day; nothing if it fits."""
        problem = self.problem
        able = [problem.may_serve(kind, place) for kind in range(len(problem.fleet))]
        allowed = [
            number
            for number, route in enumerate(self.routes)
            if (route.day or 1) == day and able[route.vehicle_type or 0]
        ]
        if not allowed:
            return "no vehicle that may serve it is left"
        dimensions = problem.dimensions(problem.fleet[0])
        needs = np.array([amounts[place] for _, amounts, _ in dimensions])
        lacks = needs - np.array([self.rooms[number] for number in allowed])
        roomy = np.array(allowed)[(lacks <= TOLERANCE).all(axis=1)]
        if len(roomy):
            return self._lateness(place, roomy)
        shares = lacks / np.maximum(needs, TOLERANCE)
        nearest = int(shares.max(axis=1).argmin())
        worst = int(shares[nearest].argmax())
        return (
            f"no vehicle has room for its {dimensions[worst][0] or 'demand'} of "
            f"{needs[worst]:.10g}: {self._name(allowed[nearest])} comes closest, and lacks "
            f"{lacks[nearest, worst]:.10g}"
        )

    def _lateness(self, place: int, numbers: np.ndarray) -> str:
        problem, (opens, closes) = self.problem, self.problem.hard_windows
        usable = np.isin(self.slots[:, 0], numbers)
        slots, leaves, deadlines = self.slots[usable], self.leaves[usable], self.closes[usable]
        there = np.minimum(problem.duration_table(slots[:, 2], [place])[:, 0], 1e300)
        onward = np.minimum(problem.duration_table([place], slots[:, 3])[0], 1e300)
        leaves = np.minimum(leaves, 1e300)  # after a missing arc
        start = np.maximum(leaves + problem.service[slots[:, 2]] + there, opens[place])
        late = np.maximum(start - closes[place], 0)
        late += np.maximum(start + problem.service[place] + onward - deadlines, 0)
        likeliest: list[list[int]] = []
        objection = ""
        for number, slot in slots[np.argsort(10 * late + there + onward)[:_LOOKED_AT], :2].tolist():
            if not (fault := self._objection(place, number, slot)):
                likeliest.append([number, slot])
            objection = objection or fault
            if len(likeliest) == _TRIED:
                break
        if not likeliest:
            return objection
        amount, number, what = min(self._try(place, *slot) for slot in likeliest)
        if amount <= TOLERANCE:
            return ""
        if amount == math.inf:
            return "the routes with room for it would need a missing arc"
        which = "that may take it" if objection else "with room for it"
        return (
            f"no route {which} has the time: in {self._name(number)}, the likeliest, "
            f"{what} by {problem.show_span(amount)}"
        )

    def _objection(self, place: int, number: int, slot: int) -> str:
        """What the constraints have against a customer in one place; nothing if they allow it."""
        problem, route = self.problem, self.routes[number]
        stops = (*route.stops[:slot], problem.ids[place], *route.stops[slot:])
        for constraint in problem.constraints:
            for fault in constraint.faults(problem, attrs.evolve(route, stops=stops)):
                return (
                    f"no route with room for it may take it: with it {self._name(number)}, the "
                    f"likeliest, {fault}"
                )
        return ""

    def _try(self, place: int, number: int, slot: int) -> tuple[float, int, str]:
        """The largest excess if a customer is put into a route, the route, and what is exceeded."""
        problem, route = self.problem, self.routes[number]
        vehicle, places = route.vehicle(problem), route.places(problem)
        places.insert(slot, place)
        times = schedule.of_route(problem, vehicle, places, None)
        path = attrs.evolve(route, stops=[problem.ids[one] for one in places]).path(problem)
        if any(problem.travel(vehicle).lacks(*arc) for arc in pairwise(path)):
            return math.inf, number, ""
        names = [f"{problem.ids[one]} would be late" for one in places]
        excesses = list(zip(times.starts - times.deadlines, [*names, "the shift would overrun"]))
        excesses.append((times.duration - vehicle.max_duration, "the route would be too long"))
        excesses += [(one.start - one.deadline, "a break would be late") for one in times.pauses]
        if problem.soft:
            over = (times.waits[:-1] - problem.soft.max_wait[places]).max()
            excesses.append((over, "a wait would be too long"))
        amount, what = max(excesses)
        return float(amount), number, what

    def _name(self, number: int) -> str:
        return f"route {number + 1}" if self.routes[number].stops else "an unused vehicle"
