"""Goods that go from one customer to another."""

import math
from collections.abc import Iterator
from typing import Self

import numpy as np

from tabukit import InputError
from tabukit.routing import Constraint, EntryError, Pair, Route, RoutingProblem, by_stop
from tabukit.tools import suggest


class Shipments(Constraint):
    """A pickup names its delivery, which the same vehicle makes later on the same trip.

    Give the shipment's demand, loads and prize at either stop, or the same at both.
    """

    delivers_to = by_stop("", "at a pickup, the id of its delivery", holds="stop")
    max_ride = by_stop(
        math.inf,
        "the longest time from leaving the pickup to starting the delivery",
        headings="max ride time, maximum ride, maximum ride time, longest ride, max transit time",
        holds="duration",
    )

    def pairs(self, problem: RoutingProblem) -> Iterator[Pair]:
        for first, id in enumerate(self.delivers_to):
            if id and id not in problem.places:
                raise InputError(
                    f"{problem.ids[first]} delivers to {id!r}, which is no stop's id. "
                    + suggest(id, problem.ids)
                )
            if id:
                second = problem.places[id]
                yield Pair(first, second, float(self.max_ride[[first, second]].min()))

    def validate(self, problem: RoutingProblem) -> None:
        (opens, closes), time = problem.hard_windows, problem.show_time
        for pair in self.pairs(problem):
            is_required = problem.structure.prizes[pair.first] == math.inf
            is_open = pair.first not in problem.locks.done
            if is_required and is_open and closes[pair.second] < opens[pair.first]:
                raise EntryError(
                    f"the window of the delivery {problem.ids[pair.second]} closes at "
                    f"{time(closes[pair.second])}, before that of its pickup "
                    f"{problem.ids[pair.first]} opens at {time(opens[pair.first])}",
                    stop=problem.ids[pair.second],
                )

    def notes(self, problem: RoutingProblem) -> Iterator[str]:
        limited = np.flatnonzero(np.isfinite(self.max_ride)).tolist()
        if idle := [problem.ids[one] for one in limited if one not in problem.structure.pair_of]:
            yield f"a max ride has no effect at {len(idle)} stops in no shipment, such as {idle[0]}"

    def describe(self, problem: RoutingProblem, route: Route) -> str:
        count = sum(bool(self.delivers_to[place]) for place in route.places(problem))
        return f"{count} shipment{'s' * (count > 1)}" if count else ""

    @classmethod
    def example(cls, problem: RoutingProblem, random: np.random.Generator) -> Self:
        """A shipment has one size and one prize, so its stops are chosen among those that agree."""
        free = sorted(problem.customers, key=lambda place: problem.earliest[place])
        deliveries: dict[str, str] = {}
        while free and len(deliveries) < 3:
            first = free.pop(0)
            alike = [
                other
                for other in free
                if problem.demands[other] == problem.demands[first]
                and math.inf in problem.prizes[[first, other]]
            ]
            if alike:
                free.remove(alike[0])
                deliveries[problem.ids[first]] = problem.ids[alike[0]]
        return cls(delivers_to=deliveries, max_ride=dict.fromkeys(list(deliveries)[:1], 60))
