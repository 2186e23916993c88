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
    """Prices the schedule of a route as three numbers: its window violation, its duration, and any
    cost of its own."""

    kind = "timing"

    network: Network
    """The problem as arrays."""
    plan: Plan
    """The current plan."""
    has_costs: bool
    """Whether `surcharge` is ever above zero."""
    adds_violations: bool
    """Whether it finds violations that time warp alone does not."""
    rewards_delay: bool
    """Whether one more stop can make a schedule cheaper."""
    # `strain` reads these three. They start at ±infinity, so they prune nothing.
    ready: Floats
    """The earliest time at which the vehicle leaves each node. Shape: (nodes,)."""
    due: Floats
    """The latest arrival at each node that adds no violation from there on. Shape: (nodes,)."""
    overdue: Floats
    """By how much the vehicle now misses the `due` of the node after each. Shape: (nodes,)."""

    def setup(self, search: Search) -> None:
        nodes = len(self.plan.next)
        self.ready = np.full(nodes, -math.inf)
        self.due = np.full(nodes, math.inf)
        self.overdue = np.zeros(nodes)

    @abstractmethod
    def refresh(self, route: int) -> tuple[float, float, float]:
        """Price a `route` of the plan that has changed, and update what is kept about its nodes.
        Returns the violation, the duration and the cost."""

    @abstractmethod
    def measure(
        self, head: int, middle: Ints, tail: int, most: float
    ) -> tuple[float, float, float]:
        """Price a route of the draft. Returns the violation, the duration and the cost.

        Args:
            head: The last node that the route keeps from its start.
            middle: The pieces that follow, as `Draft.middle` gives them.
            tail: The first node that the route keeps before its end.
            most: The violation past which it may stop early.
        """

    def surcharge(self, route: int, stops: Ints, most: float) -> tuple[float, float, float]:
        """What a `route` with the visits in `stops` pays besides time warp and its duration limit:
        a window violation, overtime and a cost. It may stop early once the cost is past `most`."""
        return 0.0, 0.0, 0.0

    def allows(self, route: int, stops: Ints) -> bool:
        """Whether a `route` with the visits in `stops` meets the clock rules. Constructions ask
        this."""
        return True

    def entry(self, route: int) -> tuple[float, float]:
        """Where routes are chained, the overtime and the cost that using a `route` adds to the
        others."""
        return 0.0, 0.0

    @final
    @inline
    def strain(self, visit: int, after: int) -> float:
        """A lower bound on the window violation that a `visit` adds after the node `after`."""
        network = self.network
        following = self.plan.next[after]
        route = self.plan.route_of[after]
        arrival = self.ready[after] + network.duration_on(route, after, visit)
        onward = network.duration_on(route, visit, following)
        warp, _ = windows.pass_through(network, visit, arrival, onward, self.due[following])
        return warp - self.overdue[after]
