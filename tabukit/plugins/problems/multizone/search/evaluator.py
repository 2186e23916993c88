"""Prices trips as routes, and the ways between them."""

import math
from typing import Any, Literal

from tabukit import Assessment, Ints, Search, inline, native, parameter, plain
from tabukit.parts import Lateness, TimeWarp
from tabukit.plugins.problems.multizone.search.chains import Chains
from tabukit.plugins.problems.multizone.search.city import GARAGE, City
from tabukit.plugins.problems.multizone.search.spares import Spares
from tabukit.plugins.problems.multizone.search.trips import Trips
from tabukit.routing import DURATION, RouteEvaluator, Timing, review_terms, windows

APPOINTMENT = DURATION  # a trip must last just long enough to reach its next supply point on time


@native
class TripTiming(Timing):
    """Times a trip, and its drive to the next supply point.

    Another timing prices the customers' windows. In place of a duration, this one gives the time
    by which the vehicle misses its appointment. Its cost is the detour by a waiting station.
    """

    windows: Timing
    warps: bool  # whether `windows` uses time warp
    chains: Chains
    city: City
    spares: Spares
    fixed_trips: bool

    @plain
    def wrap(self, windows: Timing) -> None:
        self.windows = windows
        self.warps = type(windows) is TimeWarp
        self.ready = windows.ready
        self.due = windows.due
        self.overdue = windows.overdue
        self.has_costs = self.rewards_delay = True

    def refresh(self, route: int) -> tuple[float, float, float]:
        late = self.windows.refresh(route)[0]
        last = self.plan.last(route)
        self.chains.leaving[route] = self.ready[last]
        if not self.network.is_visit(last):
            return 0.0, 0.0, 0.0
        missed, extra, _ = self.city.transfer(last, self.ready[last], self._destination(route))
        return late, missed, extra

    @inline
    def _destination(self, route: int) -> int:
        return self.network.place[self.network.end(route)]

    def measure(
        self, head: int, middle: Ints, tail: int, most: float
    ) -> tuple[float, float, float]:
        network = self.network
        route = self.plan.route_of[head]
        last = head
        for last in middle:
            if network.zone[last] != network.group[route]:
                return math.inf, 0.0, 0.0
        if network.is_visit(tail):
            last = self.plan.last(route)
        late, duration, _ = self.windows.measure(head, middle, tail, most)
        if late > most:
            return late, 0.0, 0.0
        arrival = network.earliest[network.start(route)] + duration - late * self.warps
        destination = self._destination(route)
        missed, extra, _ = self.city.transfer(
            last, arrival - network.distance(last, destination), destination
        )
        return late, missed, extra

    def entry(self, route: int) -> tuple[float, float]:
        if self.fixed_trips and self.spares.offered:  # which they are not during the construction
            # Closing a trip saves this cost, so both closing and opening cost infinity.
            return 0.0, -math.inf if self.plan.size(route) else math.inf
        return self.chains.entry(route)

    def surcharge(self, route: int, stops: Ints, most: float) -> tuple[float, float, float]:
        network = self.network
        missed = 0.0
        cost = 0.0
        if (len(stops) > 0) != (self.plan.size(route) > 0):
            missed, cost = self.entry(route)
            if len(stops) == 0:
                return 0.0, -missed, -cost
        if len(stops) == 0 or self._destination(route) == GARAGE:
            return 0.0, missed, cost
        last = network.start(route)
        now = network.earliest[last] + network.service[last]
        for visit in stops:
            now = windows.departure(network, visit, now + network.distance(last, visit))
            last = visit
        more, extra, _ = self.city.transfer(last, now, self._destination(route))
        return 0.0, missed + more, cost + extra


@native
class Appointments(RouteEvaluator):
    """Prices trips, vehicles and the ways by waiting stations. Time restarts at every supply point,
    and reaching one too early or too late is a violation of its own."""

    supports = ("trips",)

    windows: Literal["time_warp", "lateness"] = parameter(
        "time_warp", "how lateness at customers counts: as under the evaluator of this name"
    )

    fixed_trips: bool = parameter(
        False,
        "forbid opening or emptying a trip after the construction. Without moves of trips, each "
        "vehicle then keeps its supply points",
    )

    trips: Trips
    chains: Chains
    spares: Spares

    def setup(self, search: Search) -> None:
        # Shared only now, so that the engine finds `trips` first when it asks for a representation.
        self.routes = self.trips.routes
        search.share(self.routes)
        super().setup(search)
        search.constraints[APPOINTMENT] = "appointment"
        self.is_plain = self.windows == "time_warp" and not self.terms

    @plain
    def make_timing(self, search: Search) -> Timing:
        timing = search.build(TripTiming())
        timing.wrap(search.build(TimeWarp() if self.windows == "time_warp" else Lateness()))
        timing.fixed_trips = self.fixed_trips
        return timing

    def has_own_rules(self) -> bool:
        return bool(self.terms)

    def review(self, solution: Any, assessment: Assessment) -> Assessment:
        if not self.terms:
            return assessment
        days = self.trips.numbered(solution)
        return review_terms(self.terms, {k: v for day in days for k, v in day.items()}, assessment)

    def measure(self) -> None:
        self.chains.sync()
        self.tally()
        if self.chains.has_changed and self.spares.offered:
            self.spares.renew()
            self.tally()
