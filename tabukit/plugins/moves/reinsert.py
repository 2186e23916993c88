import attrs

from tabukit import Choice, Random, native, parameter
from tabukit.routing import Insertions, RouteMove


@native
class Reinsert(RouteMove):
    """Move a visit to its best place in any other route of its day, from any depot."""

    sample: int = parameter(
        2000, "the most customers to look at in one iteration", attrs.validators.ge(1)
    )

    insertions: Insertions
    random: Random

    def scan(self, choice: Choice) -> None:
        network, count = self.network, len(self.network.customers)
        for index in range(min(count, self.sample)):
            customer = network.customers[
                index if count <= self.sample else self.random.below(count)
            ]
            for day in range(network.days):
                if self.plan.route_of[network.visit(customer, day)] >= 0:
                    self._try(network.visit(customer, day), choice)

    def _try(self, visit: int, choice: Choice) -> None:
        plan, insertions, group = self.plan, self.insertions, self.network.group
        own = plan.route_of[visit]
        removal = insertions.removal(visit)
        for route in plan.routes_on(self.network.day[visit]):
            if route == own or removal + insertions.floor(visit, route) >= choice.bar:
                continue
            if plan.size(own) == 1 and plan.size(route) == 0 and group[own] == group[route]:
                continue  # this would only renumber the route
            _, after = insertions.best(visit, route, choice.bar - removal)
            if after >= 0:
                self.draft.begin(visit)
                self.draft.relocate(visit, visit, after)
                self.evaluator.offer(choice)
