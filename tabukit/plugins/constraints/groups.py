"""A choice among stops, such as a parcel that may go to the home or to a locker."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import ClassVar, Self

import numpy as np

from tabukit.routing import Constraint, Group, Route, RoutingProblem, by_stop


class Groups(Constraint):
    """Of the stops that share a name, exactly one is served. If they have a prize, at most one is,
    and serving none costs that prize.

    The name is that in `one_of`. Either stop of a shipment stands for the whole shipment.
    """

    vrplib_sections: ClassVar = {"MUTUALLY_EXCLUSIVE_GROUP": ["one_of"]}
    vrplib_types: ClassVar = {"GVRP": {}}

    one_of = by_stop(
        "",
        "a name that the stop shares with those that could be served in its place",
        headings="one of group, alternative group, alternatives, exclusive group, choice group",
    )

    def groups(self, problem: RoutingProblem) -> Iterator[Group]:
        members = defaultdict(list)
        for place, name in enumerate(self.one_of):
            if name:
                members[name].append(place)
        return (Group(places) for places in members.values())

    def describe(self, problem: RoutingProblem, route: Route) -> str:
        return ""

    @classmethod
    def example(cls, problem: RoutingProblem, random: np.random.Generator) -> Self:
        required = [
            problem.ids[one] for one in problem.customers if problem.prizes[one] == math.inf
        ]
        return cls(one_of={id: "xy"[random.integers(2)] for id in required[:5]})
