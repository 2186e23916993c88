"""The two stops of a pair are on one trip, in their order."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from tabukit import Ints, native
from tabukit.plugins.problems.routing.constraints.base import Constraint
from tabukit.plugins.problems.routing.model.problem import RoutingProblem
from tabukit.plugins.problems.routing.model.route import Route
from tabukit.plugins.problems.routing.rules.base import Rule
from tabukit.plugins.problems.routing.search.network import Network


@native
class PairOrderRule(Rule):
    """The amount is the number of visits whose partner is not where it belongs. No move may add
    to it, so a move that knows nothing of pairs stays correct."""

    is_hard = True
    kept_by_placement = True  # the sketch need not price it, since `Placement` inserts whole pairs

    seen_on: Ints  # by visit, the value of `trip` when it was last measured
    trip: int  # counts all the trips ever measured, so that `seen_on` needs no clearing

    def measure(self, route: int, stops: Ints) -> float:
        network = self.network
        misplaced = 0
        self.trip += 1
        for visit in stops:
            partner = network.partner[visit]
            if partner >= 0:
                self.seen_on[visit] = self.trip
                completes = not network.goes_first[visit] and self.seen_on[partner] == self.trip
                misplaced += -1 if completes else 1
            self.trip += network.ends_trip[visit]
        return misplaced


class PairOrder(Constraint):
    """A pair's second stop follows its first, with no reload between them."""

    rule = PairOrderRule

    def faults(self, problem: RoutingProblem, route: Route) -> Iterator[str]:
        structure = problem.structure
        ids = problem.ids
        places = route.places(problem)
        positions = {place: position for position, place in enumerate(places)}
        for pair in dict.fromkeys(filter(None, map(structure.pair_of.get, places))):
            first, second = ids[pair.first], ids[pair.second]
            if pair.first in structure.begun:  # `Carriers` and `LockedStart` check the second stop
                continue
            if pair.second not in positions:
                yield f"picks up at {first}, and does not deliver to {second}"
            elif pair.first not in positions:
                yield f"delivers to {second}, and does not pick up at {first}"
            elif positions[pair.second] < positions[pair.first]:
                yield f"delivers to {second} before it picks up at {first}"
            elif any(
                map(structure.ends_trip, places[positions[pair.first] : positions[pair.second]])
            ):
                yield f"reloads between the pickup at {first} and its delivery to {second}"

    def rule_fields(self, network: Network) -> dict[str, Any]:
        return {"seen_on": np.zeros(network.visits, np.int64)}

    def scale(self, network: Network) -> float:
        return 10 * network.typical_trip()
