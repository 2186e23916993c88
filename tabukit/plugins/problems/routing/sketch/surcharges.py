"""What the schedules of a sketch's routes pay besides time warp and overtime."""

import math
from typing import Self

import numpy as np

from tabukit import Floats, Ints, Native, inline, native
from tabukit.plugins.problems.routing.rules.reader import RouteReader
from tabukit.plugins.problems.routing.search.evaluator import DURATION, WINDOW, RouteEvaluator


@native
class Surcharges(Native):
    """Asks `Timing.surcharge`, which walks a whole route, and remembers the answers."""

    evaluator: RouteEvaluator
    reader: RouteReader
    window_weight: float
    overtime_weight: float
    cost_weight: float = 1.0

    # By route.
    paid: Floats
    priced_in: Ints  # the edition in which `paid` was worked out; 0 after an edit
    edition: int = 1

    @classmethod
    def of(cls, evaluator: RouteEvaluator) -> Self:
        routes = len(evaluator.network.group)
        return cls(
            evaluator=evaluator,
            reader=evaluator.rules.reader,
            paid=np.zeros(routes),
            priced_in=np.zeros(routes, np.int64),
        )

    def begin(self) -> None:
        """Start again from the plan, at the search's present weights."""
        self.edition += 1
        self.cost_weight = 1.0
        self.window_weight = self.evaluator.state.weights[WINDOW]
        self.overtime_weight = self.evaluator.state.weights[DURATION]

    def forbid(self, weight: float) -> None:
        """Give every violation this weight, and costs none."""
        self.window_weight = weight
        self.overtime_weight = weight
        self.cost_weight = 0.0

    @inline
    def edited(self, route: int) -> None:
        self.priced_in[route] = 0

    @inline
    def of_route(self, route: int) -> float:
        if self.priced_in[route] != self.edition:
            self.paid[route] = self._walk(route, -1, -1, math.inf)
            self.priced_in[route] = self.edition
        return self.paid[route]

    def rebate(self, route: int) -> float:
        """The most that one more visit could save a route."""
        return self.of_route(route) if self.evaluator.timing.rewards_delay else 0.0

    def added(self, route: int, visit: int, after: int, most: float) -> float:
        """What a visit after a node adds. It may give up past `most`."""
        before = self.of_route(route)
        return self._walk(route, visit, after, most + before) - before

    @inline
    def _walk(self, route: int, visit: int, after: int, most: float) -> float:
        return self.for_stops(route, self.reader.sketched(route, visit, after), most)

    def for_stops(self, route: int, stops: Ints, most: float) -> float:
        """What a route would pay if it made these visits. It may give up past `most`."""
        timing = self.evaluator.timing
        if self.cost_weight == 0 and not (timing.rewards_delay or timing.adds_violations):
            return 0.0
        if len(stops) == 0 and not self.reader.network.chained:
            return 0.0
        enough = most if self.cost_weight else math.inf
        waiting, overtime, cost = timing.surcharge(route, stops, enough)
        total = self.window_weight * waiting * (waiting > 1e-9) + self.cost_weight * cost
        return total + self.overtime_weight * overtime
