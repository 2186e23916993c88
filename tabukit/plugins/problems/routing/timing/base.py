"""What an evaluator asks about the schedules of routes."""

import math
from abc import abstractmethod
from typing import final

import numpy as np

from tabukit import Floats, Ints, Part, Search, inline, interface
from tabukit.plugins.problems.routing.search.network import Network
from tabukit.plugins.problems.routing.search.plan import Plan
from tabukit.plugins.problems.routing.timing import windows


@interface
class Timing(Part):
    """Prices a schedule as its window violation, its duration, and any cost of its own."""

    kind = "timing"

    network: Network
    plan: Plan
    has_costs: bool  # whether `surcharge` is ever above zero
    adds_violations: bool  # whether it finds violations that time warp does not, costs aside
    rewards_delay: bool  # whether one more stop can make a schedule cheaper
    # By node, for `strain`. They start at ±infinity, so they prune nothing.
    ready: Floats  # the earliest time that the vehicle leaves the node
    due: Floats  # the latest arrival that adds no violation from the node on
    overdue: Floats  # by how much the vehicle misses the next node's `due` now

    def setup(self, search: Search) -> None:
        nodes = len(self.plan.next)
        self.ready = np.full(nodes, -math.inf)
        self.due = np.full(nodes, math.inf)
        self.overdue = np.zeros(nodes)

    @abstractmethod
    def refresh(self, route: int) -> tuple[float, float, float]:
        """Price a route that has changed, and update what is kept about its nodes."""

    @abstractmethod
    def measure(
        self, head: int, middle: Ints, tail: int, most: float
    ) -> tuple[float, float, float]:
        """Price a route of a draft. It may give up once the violation is past `most`."""

    def surcharge(self, route: int, stops: Ints, most: float) -> tuple[float, float, float]:
        """What a route with these visits pays besides time warp and its duration limit: a window
        violation, overtime and a cost.

        It may give up once the cost is past `most`.
        """
        return 0.0, 0.0, 0.0

    def allows(self, route: int, stops: Ints) -> bool:
        """False if a route with these visits would break a clock rule. Constructions ask this."""
        return True

    def entry(self, route: int) -> tuple[float, float]:
        """Where routes are chained, the overtime and the cost that one adds to the others."""
        return 0.0, 0.0

    @final
    @inline
    def strain(self, visit: int, after: int) -> float:
        """At least how much a visit after a node adds to the window violation."""
        network = self.network
        following = self.plan.next[after]
        route = self.plan.route_of[after]
        arrival = self.ready[after] + network.duration_on(route, after, visit)
        onward = network.duration_on(route, visit, following)
        warp, _ = windows.pass_through(network, visit, arrival, onward, self.due[following])
        return warp - self.overdue[after]
