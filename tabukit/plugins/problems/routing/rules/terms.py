"""Costs and constraints that are measured by a walk along the route."""

from abc import abstractmethod
from typing import ClassVar

import numpy as np

from tabukit import BoolMatrix, Floats, Ints, Part, Search, interface, native, plain
from tabukit.plugins.problems.routing.model.problem import RoutingProblem
from tabukit.plugins.problems.routing.rules.base import Rule
from tabukit.plugins.problems.routing.search.network import Network


@interface
class Term(Part):
    """An amount for each route in use: a cost, or a violation that must come to zero.

    A subclass writes `measure`, which walks along a route. A recipe adds the term to its evaluator,
    or a `Constraint` has it as its `rule`. A term that does not read where a route ends may also
    list `"trips"` in `supports`, and so serve multi-zone problems.
    """

    kind = "term"
    supports: ClassVar[tuple[str, ...]] = ("routes",)
    is_constraint: ClassVar[bool] = False
    """Whether the total is a violation that must come to zero. If False, it is a cost. Where the
    term is the rule of a `Constraint`, that constraint's `is_cost` decides instead."""

    order_matters: ClassVar[bool] = True
    """False if the amount depends on which visits a route makes, and not on their order. The search
    then asks once for each route, rather than once for each position in it."""

    network: Network
    """The problem as arrays. It is set before `setup` is called."""

    @plain
    def declare(self, search: Search) -> int:
        """Add the term's constraint to a `search`, and return its index among the violations.

        It is called only for a recipe's term that `is_constraint`. Override it to name the
        constraint, or to scale it.
        """
        return search.add_constraint(self.name, 2 * self.network.typical_reach)

    @abstractmethod
    def measure(self, route: int, stops: Ints) -> float:
        """The amount, never negative, of a `route` that makes the visits in `stops`.

        The route is a number in the `network`, and `stops` has its nodes in order, without its
        start and end. There is at least one.
        """

    def combine(self, amounts: Floats) -> float:
        """The plan's total, from the `amounts` of the routes in use.

        The default is their sum. Override it for a term that compares routes, as a spread does.
        """
        total = 0.0
        for amount in amounts:
            total += amount
        return total


def spans_routes(rule: Rule | Term) -> bool:
    """Whether the plan's total is something other than the sum over its routes."""
    return type(rule).combine not in (Rule.combine, Term.combine)


@native
class TermRule(Rule):
    """Adapts a term to the interface of a rule.

    `Term` does not derive from `Rule`, so that the names of a rule's fields and methods stay free
    for a term's author.
    """

    kind = "term"

    term: Term

    @property
    def name(self) -> str:  # type: ignore[override]
        """The term's name, so that errors name the term."""
        return self.term.name

    def measure(self, route: int, stops: Ints) -> float:
        return self.term.measure(route, stops)

    def combine(self, amounts: Floats) -> float:
        return self.term.combine(amounts)


@native
class MissingArcs(Term):
    """Counts the arcs that a route needs and the problem lacks."""

    is_constraint = True

    missing: BoolMatrix  # a square layer for each profile, one below the other
    first_row: Ints  # by route, the first row of its profile's layer

    def setup(self, search: Search) -> None:
        problem = self.network.problem
        layers = missing_arcs(problem)
        self.missing = np.concatenate([np.pad(one, (0, 1)) for one in layers.values()])
        rows = [list(layers).index(one.profile) * self.missing.shape[1] for one in problem.fleet]
        self.first_row = np.array(rows)[self.network.vehicle_type]

    def measure(self, route: int, stops: Ints) -> float:
        site = self.network.site
        missing = self.missing[self.first_row[route] :]
        last = site[self.network.start(route)]
        count = 0
        for visit in stops:
            count += missing[last, site[visit]]
            last = site[visit]
        return count + missing[last, site[self.network.end(route)]]


def missing_arcs(problem: RoutingProblem) -> dict[str, BoolMatrix]:
    """For each profile that a vehicle has, which arcs it lacks. Empty if none lacks any."""
    lacking = {}
    for name, vehicle in {one.profile: one for one in problem.fleet}.items():
        travel = problem.travel(vehicle)
        tables = (travel.distances, travel.durations, travel.costs)
        lacking[name] = np.any([np.isinf(one) for one in tables if one is not None], axis=0)
    if not any(one.any() for one in lacking.values()):
        return {}
    return {name: np.broadcast_to(one, [len(problem.ids)] * 2) for name, one in lacking.items()}
