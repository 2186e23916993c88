import numpy as np

from tabukit import Choice, Floats, Ints, Search, native
from tabukit.routing import UNSERVED, Insertions, RouteMove


@native
class ChangePattern(RouteMove):
    """Visit a customer on another of its patterns of days, each new visit in its best place.

    This also brings an absent customer into the plan, and leaves an optional one out.
    """

    minds_stations = True

    insertions: Insertions
    flexible: Ints  # the customers that have a choice
    deltas: Floats  # by day, of taking the visit out, or at most that of putting it in
    places: Ints  # by day, the node to put the visit after, once it is known

    def setup(self, search: Search) -> None:
        network = self.network
        has_choice = (np.diff(network.first_pattern) > 1) | np.isfinite(network.prize)
        self.flexible = network.customers[has_choice[network.customers]]
        self.deltas = np.zeros(network.days)
        self.places = np.zeros(network.days, np.int64)

    def scan(self, choice: Choice) -> None:
        for customer in self.flexible:
            if self.plan.absent_index[customer] < 0:
                self._try_patterns(customer, choice)
        for customer in self.plan.absent[: self.plan.absent_count]:
            self._try_patterns(customer, choice)

    def _try_patterns(self, customer: int, choice: Choice) -> None:
        network = self.network
        days = self.plan.days_of[customer]
        if network.partner[customer] >= 0 or network.next_option[customer] >= 0:
            return  # those are for `reinsert_request`
        for day in range(network.days):
            visit = network.visit(customer, day)
            self.places[day] = -1
            if days >> day & 1:
                self.deltas[day] = self.insertions.removal(visit)
            else:
                self.deltas[day] = self.insertions.lowest_floor(visit)[0]
        unserved, missed = self.plan.absence(customer, days)
        relief = self.evaluator.state.weights[UNSERVED] * unserved + missed
        for pattern in network.patterns(customer):
            if pattern != days:
                self._try(customer, pattern, -relief, choice)
        if days and network.is_optional(customer):
            self._try(customer, 0, network.prize[customer] - relief, choice)

    def _try(self, customer: int, pattern: int, total: float, choice: Choice) -> None:
        network, draft, deltas = self.network, self.draft, self.deltas
        changed = pattern ^ self.plan.days_of[customer]
        for day in range(network.days):
            if changed >> day & 1:
                total += deltas[day]
        for day in range(network.days):
            if total < choice.bar and (changed & pattern) >> day & 1 and self.places[day] < 0:
                others = total - deltas[day]
                visit = network.visit(customer, day)
                deltas[day], self.places[day] = self.insertions.cheapest(visit, choice.bar - others)
                if self.places[day] < 0:
                    return
                total = others + deltas[day]
        if total >= choice.bar:
            return
        draft.begin(customer)
        for day in range(network.days):
            visit = network.visit(customer, day)
            if (changed & pattern) >> day & 1:
                draft.put_in(visit, self.places[day])
            elif changed >> day & 1:
                draft.take_out(visit)
                draft.drop(visit)
        self.evaluator.offer(choice)
