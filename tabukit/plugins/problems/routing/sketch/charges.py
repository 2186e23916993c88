"""What the routes of a sketch pay under the rules: constraints, and terms of one route."""

import math
from typing import Self

import numpy as np

from tabukit import FloatMatrix, Floats, Ints, Native, inline, native
from tabukit.plugins.problems.routing.rules.pricing import Rules
from tabukit.plugins.problems.routing.rules.reader import RouteReader

_PROHIBITIVE = 1e3  # times a hard rule's scale


@native
class Charges(Native):
    """What each route of the sketch pays under the rules. A route that the sketch has not edited
    has the plan's amounts."""

    rules: Rules
    reader: RouteReader
    followed: Ints  # the rules that do not span routes, as positions in `rules.members`
    unordered: Ints  # those of them that need not know where in a route a visit goes
    ordered: Ints  # the others
    weights: Floats  # by rule
    # By rule. Above 0 for a hard one, whose weight in the search means nothing.
    least_weights: Floats

    # By route.
    amounts: FloatMatrix  # under each rule
    edited_in: Ints  # the last edition of the sketch that edited it
    entries: Floats  # the last answer of `entry`
    entry_visits: Ints  # the visit that this answer was for
    entry_turns: Ints  # the `turn` that this answer was for
    turn: int = 1  # goes up with each change to the sketch or the weights

    @classmethod
    def of(cls, rules: Rules) -> Self:
        routes = len(rules.is_drafted)
        network = rules.plan.network
        # Pairs are edited whole, so only a call at a station could break their hard rule.
        of_pairs = np.array([hasattr(one, "kept_by_placement") for one in rules.members], bool)
        followed = ~rules.spanning & ~(of_pairs & (network.first_station == network.visits))
        scales = rules.state.scales[rules.violation_of]
        return cls(
            rules=rules,
            reader=rules.reader,
            followed=np.flatnonzero(followed),
            unordered=np.flatnonzero(followed & ~rules.ordered),
            ordered=np.flatnonzero(followed & rules.ordered),
            weights=np.zeros(len(rules.members)),
            least_weights=_PROHIBITIVE * scales * (rules.hard & ~of_pairs),
            amounts=np.zeros((routes, len(rules.members))),
            edited_in=np.zeros(routes, np.int64),
            entries=np.zeros(routes),
            entry_visits=np.zeros(routes, np.int64),
            entry_turns=np.zeros(routes, np.int64),
        )

    def begin(self) -> None:
        """Start again from the plan, at the search's present weights."""
        self.reader.edition += 1
        self.turn += 1
        for index in self.followed:
            self.weights[index] = max(self.rules.weight(index), self.least_weights[index])

    def forbid(self, weight: float) -> None:
        """Give this weight to every rule that is not a cost, and none to the problem's costs."""
        self.turn += 1
        for index in self.followed:
            if self.rules.violation_of[index] >= 0:
                self.weights[index] = weight
            elif index < self.rules.problem_rule_count:
                self.weights[index] = 0.0

    @inline
    def _amount(self, route: int, index: int) -> float:
        if self.edited_in[route] == self.reader.edition:
            return self.amounts[route, index]
        return self.rules.amount(route, index)

    def edited(self, route: int, head: int, tail: int) -> float:
        """Call after an edit between two nodes. Returns what it adds to the route's charges."""
        total = 0.0
        for index in self.followed:
            before = self._amount(route, index)
            amount = self.rules.members[index].edited(route, head, tail, before)
            self.amounts[route, index] = self.rules.checked(index, amount)
            total += self.weights[index] * (self.amounts[route, index] - before)
        self.edited_in[route] = self.reader.edition
        self.turn += 1
        return total

    @inline
    def entry(self, visit: int, route: int) -> float:
        """What a visit adds in a route under the rules to which its place does not matter."""
        if self.entry_turns[route] != self.turn or self.entry_visits[route] != visit:
            self._price_entry(visit, route)
        return self.entries[route]

    def _price_entry(self, visit: int, route: int) -> None:
        start = self.reader.network.start(route)
        self.entries[route] = self._added(self.unordered, route, visit, start)
        self.entry_turns[route] = self.turn
        self.entry_visits[route] = visit

    @inline
    def added(self, route: int, visit: int, after: int) -> float:
        """What a visit after a node adds under the other rules."""
        return self._added(self.ordered, route, visit, after)

    def for_stops(self, route: int, stops: Ints, most: float) -> float:
        """What a route's charges would rise by if it made these visits instead. It may give up
        past `most`."""
        total = -self.of_route(route)
        for index in self.followed:
            if total < most and len(stops):
                amount = self.rules.members[index].measure(route, stops)
                total += self.weights[index] * self.rules.checked(index, amount)
        return total

    @inline
    def of_route(self, route: int) -> float:
        """What a route pays now."""
        total = 0.0
        for index in self.followed:
            total += self.weights[index] * self._amount(route, index)
        return total

    @inline
    def _added(self, indexes: Ints, route: int, visit: int, after: int) -> float:
        total = 0.0
        for index in indexes:
            before = self._amount(route, index)
            amount = self.rules.members[index].with_visit(route, visit, after, before)
            if amount == math.inf:
                return math.inf
            total += self.weights[index] * (self.rules.checked(index, amount) - before)
        return total
