"""Prices the rules of a search: the problem's constraints, its costs, then the terms."""

import math
from collections.abc import Sequence
from typing import Self

import numpy as np

from tabukit import TOLERANCE, Bools, Change, Floats, Ints, Native, Search, State, inline, native
from tabukit.plugins.problems.routing.model import constraint_set
from tabukit.plugins.problems.routing.rules import building
from tabukit.plugins.problems.routing.rules.base import Rule
from tabukit.plugins.problems.routing.rules.reader import RouteReader
from tabukit.plugins.problems.routing.rules.terms import (
    MissingArcs,
    Term,
    TermRule,
    missing_arcs,
    spans_routes,
)
from tabukit.plugins.problems.routing.search.draft import Draft
from tabukit.plugins.problems.routing.search.ledger import FIRST_RULE, Ledger
from tabukit.plugins.problems.routing.search.plan import Plan

_PROHIBITIVE = 1e4  # a weight that no saving outweighs, as a multiple of a constraint's scale


@native
class Rules(Native):
    """Prices all but distance, demand and schedule: the problem's constraints, then the terms.

    An evaluator has it as `rules`. A construction asks `admits`, `fits` and `breaks_constraint`.
    Those three cover the problem's constraints, except any that are costs, and not the terms.
    """

    members: tuple[Rule, ...]
    constraint_count: int
    """How many of the problem's constraints are priced as violations.

    They are the first members.
    """

    problem_rule_count: int  # how many members are the problem's own: its limits, then its costs
    state: State
    change: Change
    plan: Plan
    draft: Draft
    ledger: Ledger
    reader: RouteReader

    # By member.
    violation_of: Ints  # its index in `state.violations`; -1 for a cost
    spanning: Bools  # whether its total is something other than the sum over the routes
    ordered: Bools  # whether the order of a route's visits matters to it
    hard: Bools  # whether no move may add to it
    totals: Floats
    usual_weights: Floats  # kept between `raise_weights` and `restore_weights`

    amounts: Floats  # scratch space for the argument of `combine`
    is_drafted: Bools  # by route

    @classmethod
    def of(cls, search: Search, draft: Draft, terms: Sequence[Term]) -> Self:
        """Build the rules, and declare their violations. `terms` are the recipe's, built."""
        network = draft.plan.network
        problem = network.problem
        given: list[Rule | Term] = []
        violations = []
        constraints = constraint_set.priced(problem)
        for constraint in constraints:
            given.append(building.rule_of(constraint, network, search))
            if constraint.is_cost:
                violations.append(-1)
            else:
                scale = building.scale_of(constraint, network)
                violations.append(search.add_constraint(constraint.name, scale))
        implied = [search.build(MissingArcs())] if missing_arcs(problem) else []
        for term in (*implied, *terms):
            given.append(term)
            violations.append(term.declare(search) if term.is_constraint else -1)
        reader = RouteReader.of(draft)
        members = [TermRule(term=one) if isinstance(one, Term) else one for one in given]
        for member in members:
            member.network = network
            member.reader = reader
            member.allocate()
        routes = len(network.group)
        return cls(
            members=tuple(members),
            constraint_count=sum(not one.is_cost for one in constraints),
            problem_rule_count=len(constraints),
            state=search.state,
            change=search.change,
            plan=draft.plan,
            draft=draft,
            ledger=Ledger.blank(routes, len(members)),
            reader=reader,
            violation_of=np.array(violations, np.int64),
            spanning=np.array([spans_routes(one) for one in given], bool),
            ordered=np.array([one.order_matters for one in given], bool),
            hard=np.array([member.is_hard for member in members], bool),
            totals=np.zeros(len(members)),
            usual_weights=np.zeros(len(members)),
            amounts=np.zeros(routes),
            is_drafted=np.zeros(routes, bool),
        )

    # For constructions.

    def admits(self, route: int, visit: int) -> bool:
        """False if a `visit` breaks a constraint in a `route`, whatever else the route does."""
        for index in range(self.constraint_count):
            if not self.members[index].admits(route, visit):
                return False
        return True

    def fits(self, route: int, stops: Ints) -> bool:
        """Whether a `route` that makes the visits in `stops` would meet the constraints."""
        for index in range(self.constraint_count if len(stops) else 0):
            if self.checked(index, self.members[index].measure(route, stops)) > 0:
                return False
        return True

    def breaks_constraint(self) -> bool:
        """Whether the move that was last priced adds to the violation of a constraint."""
        for index in range(self.constraint_count):
            if self.change.violations[self.violation_of[index]] > TOLERANCE / 4:
                return True
        return False

    def raise_weights(self) -> None:
        """Raise the constraints' weights so far that a construction will avoid breaking them."""
        weights, scales = self.state.weights, self.state.scales
        for index in range(self.constraint_count):
            violation = self.violation_of[index]
            self.usual_weights[index] = weights[violation]
            weights[violation] = max(weights[violation], _PROHIBITIVE * scales[violation])

    def restore_weights(self) -> None:
        """Undo `raise_weights`."""
        for index in range(self.constraint_count):
            self.state.weights[self.violation_of[index]] = self.usual_weights[index]

    # For the evaluator.

    def relief(self, route: int) -> float:
        """The most that any change to a route could save under the rules, as now weighted."""
        total = 0.0
        for index in range(len(self.members)):
            own = self.totals[index] if self.spanning[index] else self.amount(route, index)
            total += self.weight(index) * own
        return total

    def cost_of(self, route: int) -> float:
        """What a route pays under the problem's constraints that are costs."""
        total = 0.0
        for index in range(self.constraint_count, self.problem_rule_count):
            total += self.amount(route, index)
        return total

    def is_broken(self, route: int) -> bool:
        """Whether a route breaks a rule. Terms whose total spans routes do not count."""
        for index in range(len(self.members)):
            own = self.violation_of[index] >= 0 and not self.spanning[index]
            if own and self.amount(route, index) > 0:
                return True
        return False

    @inline
    def amount(self, route: int, index: int) -> float:
        """The amount of a route of the plan, under the member at `index`."""
        return self.ledger.amounts[route, FIRST_RULE + index]

    @inline
    def weight(self, index: int) -> float:
        """The present price of a unit of one member's amount."""
        violation = self.violation_of[index]
        return 1.0 if violation < 0 else self.state.weights[violation]

    @inline
    def checked(self, index: int, amount: float) -> float:
        """A member's amount, with rounding noise taken as zero. A bad amount raises an error."""
        if not 0 <= amount < math.inf:
            self.members[index].refuse()
        return amount if amount > TOLERANCE / 2 else 0.0

    def refresh(self, route: int) -> None:
        """Enter the amounts of a route that has changed."""
        for index in range(len(self.members)):
            amount = self.checked(index, self.members[index].refresh(route))
            self.ledger.enter(route, FIRST_RULE + index, amount)

    def add_to_state(self) -> None:
        """Write the plan's totals into the state's cost and violations."""
        for index in range(len(self.members)):
            total = self.ledger.totals[FIRST_RULE + index]
            self.totals[index] = self._combine(index, 0) if self.spanning[index] else total
            if self.violation_of[index] < 0:
                self.state.cost += self.totals[index]
            else:
                self.state.violations[self.violation_of[index]] = self.totals[index]

    def add_to_change(self, sizes: Ints) -> None:
        """Price the draft. `sizes` holds the number of visits in each of its routes."""
        for index in range(len(self.members)):
            difference = 0.0
            count = 0
            for rewrite in range(self.draft.count):
                amount = 0.0
                if sizes[rewrite]:
                    amount = self.checked(index, self.members[index].drafted(rewrite))
                    self.amounts[count] = amount
                    count += 1
                difference += amount - self.amount(self.draft.route(rewrite), index)
            if self.spanning[index]:
                self._mark_drafted(True)
                difference = self._combine(index, count) - self.totals[index]
                self._mark_drafted(False)
            if self.violation_of[index] < 0:
                self.change.cost += difference
            else:
                self.change.violations[self.violation_of[index]] = difference
            if self.hard[index] and difference > 0:
                self.change.cost = math.inf
                return

    @inline
    def _mark_drafted(self, mark: bool) -> None:
        for rewrite in range(self.draft.count):
            self.is_drafted[self.draft.route(rewrite)] = mark

    def _combine(self, index: int, count: int) -> float:
        """A member's total, from the first `count` of `amounts` and the undrafted routes."""
        for day in range(self.plan.network.days):
            for route in self.plan.routes_on(day):
                if self.plan.size(route) and not self.is_drafted[route]:
                    self.amounts[count] = self.amount(route, index)
                    count += 1
        if count == 0:
            return 0.0
        return self.checked(index, self.members[index].combine(self.amounts[:count]))
