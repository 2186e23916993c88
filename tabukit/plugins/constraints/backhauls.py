"""Vehicles that are loaded from the back, and must be empty before they collect anything."""

from collections.abc import Iterator
from typing import Any, ClassVar, TypeAlias

import numpy as np

from tabukit import Bools, Floats, native
from tabukit.plugins.constraints.pickups import Pickups
from tabukit.routing import Constraint, Network, Route, RoutingProblem, SegmentRule, setting

Summary: TypeAlias = tuple[float, float, float]  # deliveries, pickups, and stops out of order


@native
class BackhaulsRule(SegmentRule):
    """The summary of a segment counts its deliveries, its pickups, and the fewest stops that must
    be removed for all the deliveries to come first."""

    delivers: Floats  # by node, 1 or 0
    collects: Floats
    backhauls: bool
    no_lone_backhauls: bool

    def alone(self, node: int) -> Summary:
        return self.delivers[node], self.collects[node], 0.0

    def join(self, first: Summary, second: Summary) -> Summary:
        deliveries, pickups, misplaced = first
        later_deliveries, later_pickups, later_misplaced = second
        # The turn from delivering to collecting lies either in the first segment or in the second.
        fewest = min(misplaced + later_deliveries, pickups + later_misplaced)
        return deliveries + later_deliveries, pickups + later_pickups, fewest

    def excess(self, route: int, whole: Summary) -> float:
        deliveries, pickups, misplaced = whole
        is_lone = self.no_lone_backhauls and deliveries == 0 and pickups > 0
        return self.backhauls * misplaced + is_lone


class Backhauls(Constraint):
    """On each route, every delivery from the depot comes before the first `pickup` for it.

    The amounts to collect are those of `Pickups`. The stops of a shipment count as neither.
    """

    rule = BackhaulsRule
    vrplib_types: ClassVar = {
        kind: {"backhauls": True, "no_lone_backhauls": True} for kind in ("VRPB", "VRPBTW")
    }

    backhauls = setting(False, "on each route, all deliveries come before the first pickup")
    no_lone_backhauls = setting(False, "a route that makes a pickup must also make a delivery")

    def _deliveries_and_pickups(self, problem: RoutingProblem) -> tuple[Bools, Bools]:
        """By place, whether it is a delivery, and whether a pickup. A stop with no goods at all
        counts as a delivery. A shipment's own goods count as neither."""
        structure = problem.structure
        collects = structure.returned.get("", np.zeros(len(problem.ids))) > 0
        delivers = (structure.cargo("").delivered > 0) | ~collects
        delivers[[*problem.depots, *structure.pair_of]] = False
        return delivers, collects

    def notes(self, problem: RoutingProblem) -> Iterator[str]:
        if not self._deliveries_and_pickups(problem)[1].any():
            yield "the rule for backhauls has no effect, since no stop has a pickup"

    def faults(self, problem: RoutingProblem, route: Route) -> Iterator[str]:
        places = route.places(problem)
        deliveries, pickups = (
            np.flatnonzero(kind[places]) for kind in self._deliveries_and_pickups(problem)
        )
        if self.backhauls and len(pickups) and deliveries.max(initial=0) > pickups[0]:
            late = route.stops[deliveries[-1]]
            early = route.stops[pickups[0]]
            yield f"delivers to {late} after the pickup at {early}"
        if self.no_lone_backhauls and len(pickups) and not len(deliveries):
            yield "makes pickups, and no delivery"

    def describe(self, problem: RoutingProblem, route: Route) -> str:
        return ""

    def rule_fields(self, network: Network) -> dict[str, Any]:
        delivers, collects = (
            network.by_node(kind.astype(np.float64))
            for kind in self._deliveries_and_pickups(network.problem)
        )
        return super().rule_fields(network) | {"delivers": delivers, "collects": collects}

    def scale(self, network: Network) -> float:
        return network.typical_trip()

    @classmethod
    def example(cls, problem: RoutingProblem, random: np.random.Generator) -> list[Constraint]:
        pickups = Pickups(pickup=random.choice([0, 0, 2], len(problem.ids)))
        return [cls(backhauls=True, no_lone_backhauls=True), pickups]
