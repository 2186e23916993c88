"""Routes as the engine sees them: something to draft on, change, save and export."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, cast

import attrs
import numpy as np

from tabukit import Ints, Region, Representation, Search, native, parameter, plain
from tabukit.plugins.problems.routing.model.problem import RoutingProblem
from tabukit.plugins.problems.routing.model.route import Route, adapt, resolve
from tabukit.plugins.problems.routing.search import locking, regions
from tabukit.plugins.problems.routing.search.draft import Draft
from tabukit.plugins.problems.routing.search.network import Network
from tabukit.plugins.problems.routing.search.plan import Plan
from tabukit.plugins.problems.routing.search.tidying import whole_requests, without_idle_reloads


@native
class Routes(Representation):
    """Vehicle routes, for any number of depots, days and vehicle types."""

    problem_type = RoutingProblem

    region: int | None = parameter(
        None,
        "the fewest customers in one worker's region; auto: 1000, or 200 under `subproblems`; "
        "0 turns regions off",
        attrs.validators.ge(0),
    )

    problem: RoutingProblem
    """The problem that is being solved."""
    network: Network
    """The problem as arrays."""
    plan: Plan
    """The current plan."""
    draft: Draft
    """The move that is being described."""
    held: Draft
    """A copy of the best move that has been offered in this iteration."""
    stops: Ints
    """Scratch space for the visits of a route. Shape: (nodes,)."""
    spelled_at: Ints  # by visit, its index in `stops` if it is there; scratch for `check_draft`
    renumbered: Ints  # scratch for `_with_free_calls`
    cuts: Ints  # by rewritten route, where its visits begin in `stops`
    rewritten: Ints  # by route, the plan's clock when it was last cut
    best_next: Ints
    """`Plan.next` as it was in the best solution so far. Shape: (nodes,)."""
    saved_at: int  # the plan's clock when it last equaled the best solution

    def setup(self, search: Search) -> None:
        self.lay_out(Network.of(cast(RoutingProblem, search.problem)), search)
        if self.problem.locks.started:  # the plan holds them from now on
            self.load(())
            self.save()

    @plain
    def lay_out(self, network: Network, search: Search) -> None:
        """Set up an empty plan on a `network`, and share both with the parts of a `search`. A
        representation that is built on this one calls it from `setup`."""
        self.problem = network.problem
        self.network = network
        self.plan = plan = Plan.empty(self.network)
        self.draft, self.held = Draft.on(plan), Draft.on(plan)
        self.stops = np.zeros_like(plan.next)
        self.cuts = np.zeros_like(self.draft.bounds)
        self.rewritten, self.best_next = np.zeros_like(plan.stamp), plan.next.copy()
        self.spelled_at = np.zeros_like(plan.next)
        self.renumbered = np.zeros_like(plan.next)
        self.saved_at = plan.clock
        search.share(self.network, plan, self.draft)

    def check_draft(self) -> None:
        """Each visit that the rewritten routes lose must be placed once, or dropped."""
        draft, plan, stops = self.draft, self.plan, self.stops
        draft.require_current()
        count, freed = 0, 0
        for index in range(draft.count):
            first = count
            count = draft.spell(draft.middle(index), stops, count)
            freed += plan.position[draft.tails[index]] - plan.position[draft.heads[index]] - 1
            for visit in stops[first:count]:
                if self.network.day[visit] != self.network.day[draft.heads[index]]:
                    raise ValueError("the move puts a visit into a route of another day")
        for visit in draft.toggles[: draft.toggle_count]:
            if plan.route_of[visit] >= 0 and count < len(stops):
                stops[count] = visit
                count += 1
        for index in range(count):
            visit = stops[index]
            earlier = self.spelled_at[visit]
            routed = plan.route_of[visit] >= 0
            if (earlier < index and stops[earlier] == visit) or (routed and not self._frees(visit)):
                raise ValueError(
                    "the move visits a customer twice: take a visit out of its route if it is "
                    "placed elsewhere or dropped, and call begin() before each move"
                )
            self.spelled_at[visit] = index
            freed -= routed
        if freed:
            raise ValueError("the move leaves out a visit without calling drop()")

    def _frees(self, visit: int) -> bool:
        """Whether the draft rewrites the part of a route that a visit is in."""
        draft, position = self.draft, self.plan.position
        for index in range(draft.count):
            if draft.route(index) == self.plan.route_of[visit]:
                return position[draft.heads[index]] < position[visit] < position[draft.tails[index]]
        return False

    def hold(self) -> None:
        self.draft.copy_to(self.held)

    def recall(self) -> None:
        self.held.copy_to(self.draft)

    def apply(self) -> None:
        draft, plan, cuts = self.draft, self.plan, self.cuts
        for index in range(draft.count):
            cuts[index + 1] = draft.spell(draft.middle(index), self.stops, cuts[index])
        lost = -cuts[draft.count]
        for visit in draft.toggles[: draft.toggle_count]:
            lost += 1 if plan.route_of[visit] < 0 else -1
        for index in range(draft.count):
            if draft.route(index) < 0 or self.rewritten[draft.route(index)] == plan.clock:
                raise ValueError("the move rewrites a route twice")
            self.rewritten[draft.route(index)] = plan.clock
            lost += plan.cut(draft.heads[index], draft.tails[index])
        for index in range(draft.count):
            stops = self.stops[cuts[index] : cuts[index + 1]]
            plan.fill(draft.heads[index], stops, draft.tails[index])
        for visit in draft.toggles[: draft.toggle_count]:
            plan.toggle(visit)
        if lost:
            raise ValueError("the move leaves out a visit without calling drop()")

    def save(self) -> None:
        for route in self.plan.changed_since(self.saved_at):
            node = self.network.start(route)
            while node != self.network.end(route):
                self.best_next[node] = self.plan.next[node]
                node = self.plan.next[node]
            self.best_next[node] = self.plan.next[node]
        self.saved_at = self.plan.clock

    def restore(self) -> None:
        changed = self.plan.changed_since(self.saved_at)
        for route in changed:
            self.put(route, self.stops[:0])
        for route in changed:
            node = self.best_next[self.network.start(route)]
            count = 0
            while self.network.is_visit(node):
                self.stops[count] = node
                node, count = self.best_next[node], count + 1
            self.put(route, self.stops[:count])
        self.saved_at = self.plan.clock

    def put(self, route: int, stops: Ints) -> None:
        """Make a `route` hold exactly the visits in `stops`, none of which may be in another route.
        Any call at a station stands for one that is free."""
        plan = self.plan
        start = self.network.start(route)
        end = self.network.end(route)
        node = plan.next[start]
        while node != end:
            plan.toggle(node)
            node = plan.next[node]
        plan.cut(start, end)
        if self.network.first_station < self.network.visits:
            stops = self._with_free_calls(stops)
        plan.fill(start, stops, end)
        for visit in stops:
            plan.toggle(visit)

    def _with_free_calls(self, stops: Ints) -> Ints:
        network, plan = self.network, self.plan
        count = 0
        for visit in stops:
            if network.is_station(visit) and plan.route_of[visit] != -1:
                station = 0
                while visit >= network.station_bounds[station + 1]:
                    station += 1
                visit = plan.free_call(station)
            if visit >= 0:
                if network.is_station(visit):
                    plan.route_of[visit] = -2  # taken, though not yet in a route
                self.renumbered[count] = visit
                count += 1
        return self.renumbered[:count]

    def load(self, solution: Any) -> None:
        """What the plan cannot hold is left out: unknown or repeated visits, surplus routes,
        odd patterns, broken pairs, and a second member of a group. What is locked is put in."""
        routes = adapt(self.problem, solution)
        if self.problem.structure.has_trips:  # idle ones could use up a station's calls
            routes = tuple(without_idle_reloads(self.problem, route) for route in routes)
        if self.plan.focus.narrow:
            self.plan.focus_on(None)
        if self.problem.locks.by_vehicle:
            routes = locking.imposed(self.problem, routes)
        numbered = self.numbered(routes)
        if not self.problem.structure.is_plain:
            numbered = whole_requests(self.network, numbered)
        days: dict[int, int] = defaultdict(int)
        stations = self.network.first_station
        for visits in numbered.values():
            for day, customer in (
                divmod(visit, self.network.places) for visit in visits if visit < stations
            ):
                days[customer] |= 1 << day
        for day in range(self.network.days):
            for route in self.plan.routes_on(day).tolist():
                self.put(route, np.zeros(0, np.int64))
        first = self.network.first_pattern.tolist()
        masks = self.network.masks.tolist()
        whole = {one for one, mask in days.items() if mask in masks[first[one] : first[one + 1]]}
        for route, visits in numbered.items():
            kept = [
                visit
                for visit in visits
                if visit >= stations or visit % self.network.places in whole
            ]
            self.put(route, np.array(kept, np.int64))

    @plain
    def numbered(self, solution: Any) -> dict[int, list[int]]:
        """The visits of each route of a `solution`, by route, in the search's numbering."""
        problem = self.problem
        first = self.plan.group_first.tolist()
        free = first.copy()
        seen = set[int]()
        numbered = dict[int, list[int]]()
        stations = self.network.first_station
        for route in resolve(problem, solution):
            day = (route.day or 1) - 1
            group = day * len(problem.fleet) + (route.vehicle_type or 0)
            if free[group] < first[group + 1]:
                numbered[free[group]] = []
                for visit in self.visits_of(route.stops, day):
                    if visit not in seen or visit >= stations:
                        numbered[free[group]].append(visit)
                        seen.add(visit)
                free[group] += 1
        return numbered

    @plain
    def visits_of(self, ids: Sequence[str], day: int) -> list[int]:
        """The visits that some stops stand for, on a day from 0."""
        places = self.problem.places
        if self.problem.structure.stations:
            return [self.network.node_for(places[id], day) for id in ids]
        return [day * len(places) + places[id] for id in ids]

    def export(self, best: bool) -> tuple[Route, ...]:
        routes = self.solution(self.best_next if best else self.plan.next)
        if best and self.problem.structure.has_trips:
            return tuple(without_idle_reloads(self.problem, route) for route in routes)
        return routes

    @plain
    def solution(self, links: Ints) -> tuple[Route, ...]:
        """The routes that `links`, a copy of `Plan.next`, stands for."""
        problem = self.problem
        visits = self.network.visits
        routes = []
        following = links.tolist()
        places = self.network.place[:visits].tolist()
        for route, group in enumerate(self.network.group.tolist()):
            node, stops = visits + 2 * route, []
            while (node := following[node]) < visits:
                stops.append(problem.ids[places[node]])
            if stops:
                day, kind = divmod(group, len(problem.fleet))
                depot = problem.fleet[kind].depot
                routes.append(Route(stops, depot, day + 1 if problem.periodic else None, kind))
        return tuple(routes)

    def split(self, search: Search, most: int) -> Sequence[Region]:
        return regions.split(search, self.plan, most, self.region)

    def merge(self, parts: Sequence[Region], solutions: Sequence[Any]) -> None:
        regions.merge(self, parts, solutions)
