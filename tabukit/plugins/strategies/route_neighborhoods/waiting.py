"""The third criterion of Liu and Shen (1999): the least total waiting time."""

import math

import numpy as np

from tabukit import Ints, Search, Shared, State, improves, native, plain
from tabukit.routing import Network, Plan, Routes, windows


@native
class LeastWaiting(Shared):
    """Among the plans that tie with the best in vehicles and cost, keeps the one that waits least.

    A vehicle leaves as early as it may, and waits wherever it arrives before a window opens. The
    plan is kept apart from the search's best until `make_best`, so it does not affect the search.
    """

    state: State
    network: Network
    plan: Plan
    routes: Routes
    links: Ints  # the kept plan's `next`
    rank: float = math.inf
    cost: float = math.inf
    waiting: float = math.inf

    def setup(self, search: Search) -> None:
        self.links = np.zeros_like(self.plan.next)

    def consider(self) -> None:
        """Keep the current plan if it ties with the best, and waits less than the kept plan."""
        state = self.state
        if not (state.feasible and self._ties_with_best(state.rank, state.cost)):
            return
        waiting = self.waiting_of(self.plan.next)
        if not self._ties_with_best(self.rank, self.cost) or improves(waiting, self.waiting):
            self.rank = state.rank
            self.cost = state.cost
            self.waiting = waiting
            for node in range(len(self.links)):
                self.links[node] = self.plan.next[node]

    @plain
    def make_best(self, search: Search) -> None:
        """Make the kept plan the search's best, if it ties with that one and waits less."""
        routes = self.routes
        if self.cost == math.inf or not self._ties_with_best(self.rank, self.cost):
            return
        if improves(self.waiting, self.waiting_of(routes.best_next)):
            search.load(routes.solution(self.links))
            routes.save()

    def _ties_with_best(self, rank: float, cost: float) -> bool:
        return rank == self.state.best_rank and not improves(self.state.best_cost, cost)

    def waiting_of(self, links: Ints) -> float:
        """The total waiting time of the plan that a copy of `next` stands for."""
        network = self.network
        total = 0.0
        for route in range(network.route_count()):
            node = network.start(route)
            leaving = network.earliest[node] + network.service[node]
            while network.is_visit(links[node]):
                arrival = leaving + network.duration_on(route, node, links[node])
                node = links[node]
                start = windows.service_start(network, node, arrival)
                total += start - arrival
                leaving = start + network.service[node]
        return total
