"""Chained trips as the engine sees them."""

from itertools import groupby, pairwise
from typing import Any, cast

import numpy as np

from tabukit import Ints, Representation, Search, native, plain
from tabukit.plugins.problems.multizone.model.assessment import paths
from tabukit.plugins.problems.multizone.model.problem import MultiZoneProblem
from tabukit.plugins.problems.multizone.search.chains import Chains
from tabukit.plugins.problems.multizone.search.city import GARAGE, City, trip_network
from tabukit.plugins.problems.multizone.search.relinks import Relinks
from tabukit.plugins.problems.multizone.search.spares import Spares
from tabukit.routing import Route, Routes


@native
class Trips(Representation):
    """Trips from supply points, chained into the days of vehicles.

    A move either rewrites trips, in the draft, or leaves the draft empty and makes `relinks`.
    """

    problem_type = MultiZoneProblem

    problem: MultiZoneProblem
    routes: Routes
    chains: Chains
    relinks: Relinks
    held: Relinks

    def setup(self, search: Search) -> None:
        self.problem = cast(MultiZoneProblem, search.problem)
        self.routes = Routes()
        network = trip_network(self.problem)
        self.routes.lay_out(network, search)
        self.chains = chains = Chains.of(City.of(self.problem, network), self.routes.plan)
        self.relinks, self.held = (Relinks.blank(len(network.group)) for _ in range(2))
        search.share(chains, chains.city, Spares.of(chains), self.relinks)

    def check_draft(self) -> None:
        self.routes.check_draft()

    def hold(self) -> None:
        self.routes.hold()
        if self.routes.draft.count == 0:
            self.relinks.copy_to(self.held)

    def recall(self) -> None:
        self.routes.recall()
        if self.routes.draft.count == 0:
            self.held.copy_to(self.relinks)

    def apply(self) -> None:
        self.routes.apply()
        for index in range(self.relinks.count if self.routes.draft.count == 0 else 0):
            self.chains.join(self.relinks.heads[index], self.relinks.tails[index])

    def save(self) -> None:
        self.routes.save()

    def restore(self) -> None:
        self.routes.restore()
        self.chains.adopt(self.routes.best_next)

    def load(self, solution: Any) -> None:
        """Make a solution the current one, without repeated visits and those whose goods are not
        on board. A day whose supply points are out of order is split."""
        network = self.routes.network
        plan = self.routes.plan
        days = self.numbered(solution)
        for trip in plan.routes_on(0).tolist():
            self.routes.put(trip, np.zeros(0, np.int64))
        following = np.arange(len(plan.next))
        for day in days:
            for trip, visits in day.items():
                self.routes.put(trip, np.array(visits, np.int64))
            for trip, after in pairwise(day):
                if self.chains.in_order(trip, after):
                    following[network.end(trip)] = network.start(after)
        self.chains.adopt(following)

    @plain
    def numbered(self, solution: Any) -> list[dict[int, list[int]]]:
        """For each vehicle of a solution, the visits of its trips, as the search numbers them."""
        problem, places = self.problem, self.routes.problem.places
        free = self.routes.plan.group_first.tolist()
        seen = set[int]()
        days = []
        for path in paths(problem, solution):
            day = dict[int, list[int]]()
            point = GARAGE
            for zone, run in groupby(path, problem.zones.__getitem__):
                if zone < 0:
                    *_, point = run
                elif zone == point and (new := [c for c in dict.fromkeys(run) if c not in seen]):
                    group = places[problem.ids[point]] - 1
                    day[free[group]] = [places[problem.ids[customer]] for customer in new]
                    free[group] += 1
                    seen.update(new)
            days.append(day)
        return days

    def export(self, best: bool) -> tuple[Route, ...]:
        return self.solution(self.routes.best_next if best else self.routes.plan.next)

    @plain
    def solution(self, following: Ints) -> tuple[Route, ...]:
        """The solution that a copy of the plan's `next` stands for."""
        network = self.routes.network
        starts = np.arange(network.visits, len(following), 2)
        used = starts[following[starts] < network.visits]
        firsts = np.setdiff1d(used, following[used + 1]).tolist()
        links = following.tolist()
        return tuple(Route(self._day(first, links), self.problem.ids[GARAGE]) for first in firsts)

    @plain
    def _day(self, start: int, following: list[int]) -> list[str]:
        """A vehicle's stops from the start node of its first trip, waiting stations included."""
        network, city, inner = self.routes.network, self.chains.city, self.routes.problem
        stops = list[str]()
        last = GARAGE
        now = 0.0
        while True:
            point = int(network.place[start])
            if stops and city.transfer(last, now, point)[2]:
                station = self.problem.waiting_stations[city.station(last, point)]
                stops.append(self.problem.ids[station])
            stops.append(inner.ids[point])
            node = start
            last = point
            now = float(inner.earliest[point] + inner.service[point])
            while (node := following[node]) < network.visits:
                now = max(now + inner.distance(last, node), inner.earliest[node])
                now += inner.service[node]
                last = node
                stops.append(inner.ids[node])
            if (start := following[node]) == node:
                return stops
