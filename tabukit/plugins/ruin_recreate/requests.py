"""Neighborhoods for a tabu search over pairs, groups and stations."""

import attrs

from tabukit import Choice, Neighborhood, Random, Search, native, parameter, plain
from tabukit.routing import Requests, RouteMove, Sketch, Waiting


@native
class _NoMoves(Neighborhood):
    def scan(self, choice: Choice) -> None:
        pass


@native
class WhereNeeded(RouteMove):
    """A move that most problems have no use for, and should not have to compile."""

    minds_stations = True

    inner: Neighborhood

    def setup(self, search: Search) -> None:
        self.inner = search.build(self.for_problem() or _NoMoves())

    @plain
    def for_problem(self) -> Neighborhood | None:
        """The neighborhood that does the work, or None if there is nothing to do."""
        return None

    def scan(self, choice: Choice) -> None:
        self.inner.scan(choice)


@native
class _RequestMoves(RouteMove):
    sample: int = parameter(1, "as in reinsert_request")

    random: Random
    sketch: Sketch
    waiting: Waiting
    requests: Requests

    def scan(self, choice: Choice) -> None:
        network = self.network
        for _ in range(min(self.sample, len(network.customers))):
            leader = network.leader[network.customers[self.random.below(len(network.customers))]]
            for route in self.plan.routes_on(0):
                self._try(leader, route, choice)
            if network.is_optional(leader):
                self._try(leader, -1, choice)

    def _try(self, leader: int, route: int, choice: Choice) -> None:
        """Move a request to its best place in a route, or out of the plan if that is -1."""
        sketch, placement = self.sketch, self.requests.placement
        sketch.begin()
        self.waiting.add(leader)
        placement.gather()
        placed = route < 0 or placement.place_in(leader, route)
        placement.review_calls()
        if placed and sketch.describe(leader):
            self.evaluator.offer(choice)
        sketch.undo()
        self.waiting.clear()


@native
class ReinsertRequest(WhereNeeded):
    """Move a whole request to its best place in any route: both stops of a shipment, any member of
    a group, or a customer with a reload beside it. An absent one enters, and an optional one may
    leave. It does nothing on a problem that has none of those."""

    moves_requests = True

    sample: int = parameter(
        8, "how many random requests to look at in one scan", attrs.validators.ge(1)
    )

    @plain
    def for_problem(self) -> Neighborhood | None:
        plain_problem = self.network.problem.structure.is_plain
        return None if plain_problem else _RequestMoves(sample=self.sample)


@native
class _CallMoves(RouteMove):
    def scan(self, choice: Choice) -> None:
        network, plan = self.network, self.plan
        for route in plan.routes_on(0):
            node = plan.first(route)
            while network.is_visit(node):
                if network.is_station(node):
                    self._drop(node, choice)
                    self._shift(node, choice)
                node = plan.next[node]
            if self.evaluator.is_broken(route):
                for station in range(len(network.station_bounds) - 1):
                    self._add(plan.free_call(station), route, choice)

    def _drop(self, call: int, choice: Choice) -> None:
        self.draft.begin(call)
        self.draft.take_out(call)
        self.draft.drop(call)
        self.evaluator.offer(choice)

    def _shift(self, call: int, choice: Choice) -> None:
        plan, route = self.plan, self.plan.route_of[call]
        after = self.network.start(route)
        while after != self.network.end(route):
            if after != call and plan.next[after] != call:
                self.draft.begin(call)
                self.draft.relocate(call, call, after)
                self.evaluator.offer(choice)
            after = plan.next[after]

    def _add(self, call: int, route: int, choice: Choice) -> None:
        after = self.network.start(route)
        while call >= 0 and after != self.network.end(route):
            self.draft.begin(call)
            self.draft.put_in(call, after)
            self.evaluator.offer(choice)
            after = self.plan.next[after]


@native
class ChangeCalls(WhereNeeded):
    """Add a call at a station, such as a reload, to a route that breaks a limit; shift one along
    its route; or drop one. It does nothing on a problem without stations."""

    @plain
    def for_problem(self) -> Neighborhood | None:
        return _CallMoves() if self.network.problem.structure.stations else None
