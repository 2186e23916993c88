"""Explains why a plan leaves a customer out."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

import attrs
import numpy as np

from tabukit import TOLERANCE
from tabukit.plugins.problems.routing.model.check import schedule, unservable, unserved_requests
from tabukit.plugins.problems.routing.model.check.slots import Slots
from tabukit.plugins.problems.routing.model.check.unserved_requests import (
    HAS_A_PLACE,
    NO_VEHICLE,
    UNLIKELY,
)
from tabukit.plugins.problems.routing.model.route import Route

if TYPE_CHECKING:
    from tabukit.plugins.problems.routing.model.problem import RoutingProblem

# Each customer that is examined takes a pass over the plan, and a few full checks of a route.
_ALWAYS_EXAMINED = 200
_PASSES = 2_000_000  # more customers are examined until this many stops have been passed
_TRIALS = 600  # full checks of a route, which the customers share
_FEWEST_TRIALS = 2  # for each customer
_MOST_TRIALS = 24
_SLOTS_PER_TRIAL = 5  # that the constraints are asked about, since a refused slot needs no trial


def explain(
    problem: "RoutingProblem", routes: Sequence[Route], absent: list[int]
) -> dict[str, str]:
    """By id, why each customer is left out, as a clause that can follow "because".

    `absent` has the leader of each request that is left out. All its customers get the same reason.
    """
    structure = problem.structure
    required = [place for place in absent if structure.prizes[place] == math.inf]
    optional = [place for place in absent if structure.prizes[place] < math.inf]
    most = max(_ALWAYS_EXAMINED, _PASSES // len(problem.ids))
    reasons = unservable.obstacles(problem, required + optional[:most])
    reasons |= {one: "the plan omits what is done" for one in absent if one in problem.locks.done}
    if examined := [place for place in (*required, *optional[:most]) if place not in reasons]:
        reasons |= _in_the_plan(problem, routes, examined[:most])
    for place in required:
        reasons.setdefault(place, "the search found no place for it")
    for place in optional:
        usual = f"it is optional, and leaving it out costs {structure.prizes[place]:.10g}"
        if problem.objective == "vehicles":
            usual += ", while fewer vehicles come before any cost"
        if reasons.setdefault(place, usual) == HAS_A_PLACE:
            reasons[place] = f"{usual}; there is a place for it"
    return {
        problem.ids[place]: reasons[leader]
        for leader in absent
        for place in structure.request(leader).places
    }


def _in_the_plan(
    problem: "RoutingProblem", routes: Sequence[Route], leaders: list[int]
) -> dict[int, str]:
    """The reasons for requests that some vehicle could serve alone."""
    structure = problem.structure
    wanted = [structure.request(leader) for leader in leaders]
    slots = Slots(problem, routes, [place for one in wanted for place in one.places])
    trials = min(_MOST_TRIALS, max(_FEWEST_TRIALS, _TRIALS // len(leaders)))
    singles = _SingleCustomers(slots, trials)
    return {
        request.leader: singles.reason(request.leader)
        if len(request.places) == 1 and not structure.stations
        else unserved_requests.reason(slots, request, trials)
        for request in wanted
    }


class _SingleCustomers:
    """Explains the absence of customers that are in no pair or group, in a problem without
    stations.

    For each customer it checks at most `trials` routes in full.
    """

    def __init__(self, slots: Slots, trials: int) -> None:
        self.slots = slots
        self.trials = trials
        self.problem = slots.problem
        self.routes = slots.routes
        self.rooms = np.array([self._room(route) for route in self.routes])

    def _room(self, route: Route) -> list[float]:
        """For each load, how much more the vehicle could take from its depot."""
        problem = self.problem
        places = route.places(problem)
        dimensions = problem.dimensions(route.vehicle(problem))
        cargo = problem.structure.cargo
        return [capacity - cargo(name).delivered[places].sum() for name, _, capacity in dimensions]

    def reason(self, place: int) -> str:
        problem = self.problem
        days = {day for pattern in problem.patterns[place] for day in pattern}
        verdicts = {day: self._reason_on_day(place, day) for day in days}
        for pattern in problem.patterns[place]:
            if not any(verdicts[day] for day in pattern):
                return HAS_A_PLACE
        day = next(day for day in problem.patterns[place][0] if verdicts[day])
        return f"on day {day} " * problem.periodic + verdicts[day]

    def _reason_on_day(self, place: int, day: int) -> str:
        """What keeps a customer out on a day, or an empty string if it fits."""
        problem = self.problem
        allowed = [
            number
            for number, route in enumerate(self.routes)
            if (route.day or 1) == day and self.slots.may_serve(number, place)
        ]
        if not allowed:
            return NO_VEHICLE
        dimensions = problem.dimensions(problem.fleet[0])
        needs = np.array([amounts[place] for _, amounts, _ in dimensions])
        lacks = needs - self.rooms[allowed]
        roomy = np.array(allowed)[(lacks <= TOLERANCE).all(axis=1)]
        if len(roomy):
            return self._reason_in_routes(place, roomy)
        shares = lacks / np.maximum(needs, TOLERANCE)
        nearest = int(shares.max(axis=1).argmin())
        worst = int(shares[nearest].argmax())
        load, _, _ = dimensions[worst]
        return (
            f"no vehicle has room for its {load or 'demand'} of "
            f"{needs[worst]:.10g}: {self.slots.name(allowed[nearest])} comes closest, and lacks "
            f"{lacks[nearest, worst]:.10g}"
        )

    def _reason_in_routes(self, place: int, numbers: np.ndarray) -> str:
        """What keeps a customer out of the routes that have room for it, or an empty string.

        The reason speaks of all those routes only if each slot has been tried, or is certainly
        late.
        """
        slots = self.slots
        candidates, doubtful = self._likeliest(place, numbers)
        refusal = ""
        excesses = list[tuple[float, int, str]]()
        looked = 0
        for slot in candidates[: _SLOTS_PER_TRIAL * self.trials]:
            if len(excesses) == self.trials or (excesses and looked >= doubtful):
                break
            looked += 1
            number = int(slots.numbers[slot])
            position = int(slots.positions[slot])
            stops = self.routes[number].stops
            stops = (*stops[:position], self.problem.ids[place], *stops[position:])
            trial = attrs.evolve(self.routes[number], stops=stops)
            if fault := self._first_fault(trial):
                refusal = refusal or f"with it {slots.name(number)}, the likeliest, {fault}"
                continue
            amount, what = self._excess(trial)
            if amount <= TOLERANCE:
                return ""
            excesses.append((amount, number, what))
        if not excesses:
            verdict = (
                "no route with room for it may take it" if looked == len(candidates) else UNLIKELY
            )
            return f"{verdict}: {refusal}"
        amount, number, what = min(excesses)
        if amount == math.inf:
            return "the likeliest routes with room for it would need a missing arc"
        excess = f"{what} by {self.problem.show_span(amount)}"
        if looked < doubtful:
            return f"{UNLIKELY}: in {slots.name(number)} {excess}"
        which = "that may take it" if refusal else "with room for it"
        return f"no route {which} has the time: in {slots.name(number)}, the likeliest, {excess}"

    def _likeliest(self, place: int, numbers: np.ndarray) -> tuple[list[int], int]:
        """The slots of some routes in the order to try them, and how many at the front are not
        late for certain. Among those, each route's best comes before any route's second."""
        late, scores = self.slots.rate(place)
        own = np.flatnonzero(np.isin(self.slots.numbers, numbers))
        own = own[np.argsort(scores[own], kind="stable")]
        doubtful = own[late[own] == 0]
        _, bests = np.unique(self.slots.numbers[doubtful], return_index=True)
        parts = doubtful[np.sort(bests)], np.delete(doubtful, bests), own[late[own] > 0]
        return np.concatenate(parts).tolist(), len(doubtful)

    def _first_fault(self, route: Route) -> str:
        """The first fault that a constraint finds in a route, or an empty string."""
        problem = self.problem
        faults = (fault for one in problem.all_constraints for fault in one.faults(problem, route))
        return next(faults, "")

    def _excess(self, route: Route) -> tuple[float, str]:
        """The largest excess in a route's schedule, and what is exceeded."""
        problem = self.problem
        vehicle = route.vehicle(problem)
        places = route.places(problem)
        travel = problem.travel(vehicle)
        if any(travel.lacks_arc(*arc) for arc in pairwise(route.path(problem))):
            return math.inf, ""
        times = schedule.of_route(problem, vehicle, places, None)
        names = [f"{id} would be late" for id in route.stops]
        excesses = list(zip(times.starts - times.deadlines, [*names, "the shift would overrun"]))
        excesses.append((times.duration - vehicle.max_duration, "the route would be too long"))
        excesses += [(one.start - one.deadline, "a break would be late") for one in times.pauses]
        if problem.soft:
            over = (times.waits[:-1] - problem.soft.max_wait[places]).max()
            excesses.append((over, "a wait would be too long"))
        amount, what = max(excesses)
        return float(amount), what
