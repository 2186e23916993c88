"""Makes a round or a subproblem do with one vehicle fewer of some type."""

import numpy as np

from tabukit import Ints, Random, Search, Shared, native, plain
from tabukit.routing import Insertions, Plan


@native
class FleetTrial(Shared):
    """Small moves seldom change how many vehicles of each type a plan uses, since a route pays off
    only when it is full and saves only when it is empty. So a trial empties one route, and bars
    its vehicle while the search mends the plan. Other types may take its place."""

    plan: Plan
    insertions: Insertions
    random: Random
    group: int = -1  # the group of routes that has a vehicle barred; -1 if no trial is under way
    usual_limit: int  # of that group

    @plain
    def begin(self, search: Search) -> bool:
        """Empty a route in focus, of a random type. Returns False if none can be spared."""
        plan, network = self.plan, self.plan.network
        if not search.state.feasible or self.insertions.evaluator.counts_vehicles:
            return False
        routes = self._routes_in_focus(self.random.below(network.days) if network.days > 1 else 0)
        if len(routes) == 0:
            return False
        groups = np.unique(network.group[routes])
        group = groups[self.random.below(len(groups))]
        loads = plan.carried[network.visits + 1 :: 2]
        own = routes[network.group[routes] == group]
        takes_lightest = self.random.below(2)
        route = own[np.argmin(loads[own]) if takes_lightest else self.random.below(len(own))]
        capacity = network.capacity[routes[routes != route]].sum() + self._spare_capacity(group)
        if capacity == 0 or capacity < loads[routes].sum() or plan.is_locked(plan.first(route)):
            return False
        self.group = group
        self.usual_limit = plan.group_limit[group]
        plan.limit_group(group, plan.group_used[group] - 1)
        self.insertions.dissolve(route)
        search.scorekeeper.update()
        return True

    @plain
    def end(self) -> None:
        """Let the barred vehicle be used again."""
        if self.group >= 0:
            self.plan.limit_group(self.group, self.usual_limit)
            self.group = -1

    @plain
    def _routes_in_focus(self, day: int) -> Ints:
        routes = self.plan.routes_on(day)
        return routes[self.plan.position[self.plan.network.visits + 1 :: 2][routes] > 1]

    @plain
    def _spare_capacity(self, group: int) -> float:
        """The capacity of the unused vehicles of the other types, on the day of a group."""
        plan, network = self.plan, self.plan.network
        types = len(network.problem.fleet)
        others = np.arange(types) + group - group % types
        others = others[(others != group) & (plan.group_used < plan.group_limit)[others]]
        spare = (plan.group_limit - plan.group_used)[others]
        return float((spare * network.capacity[plan.group_first[others]]).sum())
