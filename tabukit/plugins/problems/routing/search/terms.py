"""Costs and constraints of one's own, which add to any routing evaluator."""

from abc import abstractmethod
from typing import ClassVar, cast

import numpy as np

from tabukit import BoolMatrix, Floats, Ints, Part, Search, interface, native
from tabukit.plugins.problems.routing.model.problem import RoutingProblem
from tabukit.plugins.problems.routing.search.network import Network


@interface
class Term(Part):
    """An amount for each route in use. It is a cost, or a violation that must come to zero."""

    kind = "term"
    supports = ("routes",)
    is_constraint: ClassVar[bool] = False

    network: Network

    @abstractmethod
    def measure(self, route: int, stops: Ints) -> float:
        """The amount, never negative, for a route that makes these visits."""

    def combine(self, amounts: Floats) -> float:
        """The plan's total. Override this for a term that spans routes."""
        total = 0.0
        for amount in amounts:
            total += amount
        return total


@native
class MissingArcs(Term):
    """Counts the arcs that a route needs and the problem lacks. Evaluators add it themselves."""

    is_constraint = True

    missing: BoolMatrix

    def setup(self, search: Search) -> None:
        self.missing = missing_arcs(cast(RoutingProblem, search.problem))

    def measure(self, route: int, stops: Ints) -> float:
        place = self.network.place
        last, count = place[self.network.start(route)], 0
        for visit in stops:
            last, count = place[visit], count + self.missing[last, place[visit]]
        return count + self.missing[last, place[self.network.end(route)]]


def missing_arcs(problem: RoutingProblem) -> BoolMatrix:
    tables = [np.isinf(one) for one in (problem.distances, problem.durations) if one is not None]
    return np.any(tables, axis=0) if tables else np.zeros((0, 0), bool)
