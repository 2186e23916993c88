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
    """An amount for each route in use. It is a cost, or a violation that must come to zero.

    A recipe adds it to its evaluator, or a `Constraint` has it as its rule. One that does not
    read where a route ends may also support `trips`, whose ends move.
    """

    kind = "term"
    supports: ClassVar[tuple[str, ...]] = ("routes",)
    is_constraint: ClassVar[bool] = False
    # False if the amount depends on which visits a route makes, and not on their order. The
    # search then asks once for each route, rather than once for each place in it.
    order_matters: ClassVar[bool] = True

    network: Network

    @plain
    def declare(self, search: Search) -> int:
        """Add the term's constraint to a search. Override this to name it, or to scale it."""
        return search.add_constraint(self.name, 2 * self.network.typical_reach)

    @abstractmethod
    def measure(self, route: int, stops: Ints) -> float:
        """The amount, never negative, for a route that makes these visits."""

    def combine(self, amounts: Floats) -> float:
        """The plan's total. Override this for a term that spans routes."""
        total = 0.0
        for amount in amounts:
            total += amount
        return total


def spans_routes(rule: Rule | Term) -> bool:
    """Whether the plan's total is something else than the sum over its routes."""
    return type(rule).combine not in (Rule.combine, Term.combine)


@native
class TermRule(Rule):
    """Lets a term answer as a rule. `Term` does not derive from `Rule`, so that the names of a
    rule's fields and methods stay free for a term's author."""

    kind = "term"

    term: Term

    @property
    def name(self) -> str:  # type: ignore[override]
        """An error blames the term."""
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
    first_row: Ints  # by route, that of its layer

    def setup(self, search: Search) -> None:
        problem = self.network.problem
        layers = missing_arcs(problem)
        self.missing = np.concatenate([np.pad(one, (0, 1)) for one in layers.values()])
        rows = [list(layers).index(one.profile) * self.missing.shape[1] for one in problem.fleet]
        self.first_row = np.array(rows)[self.network.vehicle_type]

    def measure(self, route: int, stops: Ints) -> float:
        site = self.network.site
        missing = self.missing[self.first_row[route] :]
        last, count = site[self.network.start(route)], 0
        for visit in stops:
            last, count = site[visit], count + missing[last, site[visit]]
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
