"""A price on routes that have more than their share of the work."""

import functools
import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, Self

import numpy as np

from tabukit import Floats, InputError, Ints, inline, native
from tabukit.routing import (
    Constraint,
    Network,
    Route,
    RoutingProblem,
    Segment,
    SegmentRule,
    by_vehicle,
    segments,
    setting,
)
from tabukit.tools import suggest

_MEASURES = ("duration", "stops")
_MOST_SAMPLED = 200  # customers, to estimate the travel time to a nearest neighbor


@native
class FairnessRule(SegmentRule):
    """The summary of a segment is its time-warp `Segment`, whose duration is the workload.

    To count stops instead, each stop takes one unit of time, and travel takes none.
    """

    price: float
    share: Floats  # by route, the workload that costs nothing
    is_timed: bool  # whether a workload is a duration, and not a number of stops
    # By node.
    work: Floats
    opens: Floats
    closes: Floats
    setups: Floats
    location: Ints

    def alone(self, node: int) -> Segment:
        return self.work[node], 0.0, self.opens[node], self.closes[node]

    @inline
    def drive(self, summary: Segment, route: int, origin: int, target: int) -> Segment:
        if not self.is_timed:
            return summary
        time = self.network.duration_on(route, origin, target)
        if self.location[origin] != self.location[target]:
            time += self.setups[target]
        duration, time_warp, earliest, latest = summary
        return duration + time, time_warp, earliest, latest

    def join(self, first: Segment, second: Segment) -> Segment:
        return segments.joined(first, 0.0, second)

    def excess(self, route: int, whole: Segment) -> float:
        workload = whole[0]
        return self.price * max(0.0, workload - self.share[route]) ** 2


class Fairness(Constraint):
    """A route whose workload is x over its fair share costs `fair_price` times x squared.

    The square makes two routes that are a little over cheaper than one that is far over. An idle
    vehicle counts toward the share, so the others pay for what it leaves to them.
    """

    rule = FairnessRule
    is_cost = True

    fair_price = setting(0.0, "even out workloads: a route x over its share costs this times x²")
    fair_by = setting("duration", "what a workload is: duration (the default) or stops")
    fair_share = by_vehicle(
        math.inf,
        "the workload that costs nothing, in stops or in the unit of the times; unless given, an "
        "equal part of all the work",
        headings="fair workload, target workload",
        option=True,
    )

    def validate(self, problem: RoutingProblem) -> None:
        if self.fair_by not in _MEASURES:
            hint = suggest(self.fair_by, _MEASURES)
            raise InputError(f"workloads are by duration or stops, not {self.fair_by!r}. {hint}")

    def needs_rule(self, problem: RoutingProblem) -> bool:
        return bool(self.fair_price)

    def shares(self, problem: RoutingProblem) -> Floats:
        """The workload that costs nothing, for each type of vehicle in `problem`.
        Shape: (vehicle types,).

        Call it on the instance in `problem.constraints`.
        """
        return _shares(self, problem)

    def workload(self, problem: RoutingProblem, route: Route) -> float:
        """The workload of a `route` of `problem`: its number of customers, or its duration without
        breaks and delay in traffic."""
        if self.fair_by == "stops":
            return len(route.customers(problem))
        return _working_time(problem, route)

    def cost(self, problem: RoutingProblem, route: Route) -> float:
        if not self.fair_price:
            return 0.0
        over = self.workload(problem, route) - self.shares(problem)[route.vehicle_type or 0]
        return float(self.fair_price * max(0.0, over) ** 2)

    def notes(self, problem: RoutingProblem) -> Iterator[str]:
        if not self.fair_price:
            yield "workloads are not evened out, since they have no price; see --fair-price"
        elif len(derived := self.shares(problem)[np.isinf(self.fair_share)]):
            yield f"a fair share is taken to be {self._shown(problem, derived[0])}"

    def describe(self, problem: RoutingProblem, route: Route) -> str:
        if not self.fair_price:
            return ""
        workload = self._shown(problem, self.workload(problem, route))
        share = self._shown(problem, self.shares(problem)[route.vehicle_type or 0])
        cost = self.cost(problem, route)
        at_a_cost = f", at a cost of {cost:.2f}" if cost > 0 else ""
        return f"workload {workload}, fair share {share}{at_a_cost}"

    def _shown(self, problem: RoutingProblem, amount: float) -> str:
        if self.fair_by == "stops":
            return f"{round(amount, 2):g} stop{'' if amount == 1 else 's'}"
        return problem.show_span(round(amount, 2))

    def rule_fields(self, network: Network) -> dict[str, Any]:
        problem = network.problem
        nodes = len(network.place)
        fields = {
            "price": self.fair_price,
            "share": self.shares(problem)[network.vehicle_type],
            "is_timed": self.fair_by == "duration",
            "setups": network.by_node(problem.clock_rules.setups),
            "location": problem.clock_rules.locations[network.place],
            "work": network.by_node(np.ones(network.places)),
            "opens": np.zeros(nodes),
            "closes": np.full(nodes, math.inf),
        }
        if self.fair_by == "duration":
            service = network.service - network.by_node(network.sure_setups())
            fields |= {"work": service, "opens": network.earliest, "closes": network.latest}
        return fields

    def scale(self, network: Network) -> float:
        """What a stop adds to a route that has three times its share."""
        problem = network.problem
        stop = 1.0  # the most workload that a stop adds
        if self.fair_by == "duration":
            stop = problem.service.max() + 2 * network.reach.max() / network.rate / network.pace
        return float(self.fair_price * stop * (stop + 4 * self.shares(problem).max()))

    @classmethod
    def example(cls, problem: RoutingProblem, random: np.random.Generator) -> Self:
        if random.random() < 0.4:
            return cls(fair_price=3, fair_by="stops", fair_share=2.5)
        return cls(fair_price=0.01, fair_share=random.integers(60, 120, len(problem.fleet)))


@functools.lru_cache(maxsize=4)
def _shares(fairness: Fairness, problem: RoutingProblem) -> Floats:
    """The share of each type of vehicle. Those that are given none divide the work that is left."""
    shares = np.array(fairness.fair_share)
    derived = np.isinf(shares)
    if not derived.any():
        return shares
    counts = problem.days * np.array([vehicle.available for vehicle in problem.fleet], float)
    if np.isinf(counts).any():
        raise InputError(
            "a fair share of the work needs a number of vehicles. Give --vehicles, a count for "
            "each type of the fleet, or --fair-share"
        )
    structure = problem.structure
    requests = map(structure.request, structure.leaders(problem.customers))
    places = [place for request in requests for place in request.options[0]]
    visits = np.array([min(map(len, problem.patterns[place])) for place in places])
    work = np.ones(len(places))
    approach = 0.0
    if fairness.fair_by == "duration" and places:
        between, approach = _typical_travel_times(problem, places)
        work = (problem.service + problem.clock_rules.setups)[places] + between
    routes = counts[derived].sum()
    left = (visits * work).sum() + approach * counts.sum() - (counts * shares)[~derived].sum()
    shares[derived] = max(0.0, left / routes)
    return shares


def _typical_travel_times(problem: RoutingProblem, places: list[int]) -> tuple[float, float]:
    """The mean time from a customer to its nearest neighbor, and to it from the nearest depot.

    A share that is built on these is too low, which does no harm: every route is then above its
    share, and the square still evens them out.
    """
    sample = places[:: 1 + len(places) // _MOST_SAMPLED]
    travel = problem.travel(problem.fleet[0])
    onward = np.array(travel.duration_table(sample, [*places, *problem.depots]))
    onward[np.equal.outer(sample, [*places, *problem.depots])] = math.inf
    times = onward.min(axis=1), travel.duration_table(problem.depots, sample).min(axis=0)
    between, approach = (one[np.isfinite(one)].sum() / len(sample) for one in times)
    return float(between), float(approach)


def _working_time(problem: RoutingProblem, route: Route) -> float:
    """Driving, setups, service, and the waits for windows that no later departure would save.

    This is not the duration in the route's schedule, which has breaks, traffic and forced waits. It
    recomputes what the rule prices, so a late vehicle's clock is put back to the window's end.
    """
    vehicle = route.vehicle(problem)
    path = route.path(problem)
    travel = problem.travel(vehicle)
    opens, closes = problem.hard_windows
    now, deadline = problem.shift(vehicle)
    busy = float(problem.service[path[0]])
    now += busy
    waited = 0.0
    slack = math.inf  # how much later the vehicle could have left
    for position, (origin, target) in enumerate(pairwise(path)):
        leg = travel.duration(origin, target)
        busy += leg
        now += leg
        if position < len(route.stops):
            setup = problem.clock_rules.setup(origin, target)
            service = problem.structure.service(problem, target)
            waited += max(0.0, opens[target] - now - setup)
            start = min(max(now + setup, opens[target]), closes[target])
            slack = min(slack, waited + closes[target] - start)
            busy += setup + service
            now = start + service
    if busy == math.inf:  # a missing arc, for which the route has no finite cost anyway
        return 0.0
    return busy + max(0.0, waited - min(slack, waited + max(0.0, deadline - now)))
