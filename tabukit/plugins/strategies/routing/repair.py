import math
from typing import Any

import attrs

from tabukit import Intensification, Moves, Neighborhood, Scorekeeper, Search, native, parameter
from tabukit.routing import Insertions, Plan

_POSITIVE = attrs.validators.gt(0), attrs.validators.le(1e9)


@native
class Repair(Intensification):
    """After a long time among infeasible plans, take out the customers that break limits and fit
    them back in. If that fails, go back to the best plan."""

    supports = ("routes",)
    minds_stations = True

    moves: tuple[Neighborhood, ...] = parameter(
        (), "the neighborhoods that fit customers in; if none, `absences`"
    )
    patience: float = parameter(
        150.0, "the iterations without a feasible plan, for each customer", *_POSITIVE
    )
    effort: float = parameter(200.0, "the most scans in a repair, for each customer", *_POSITIVE)

    plan: Plan
    insertions: Insertions
    scorekeeper: Scorekeeper
    fitting: Moves
    since: int  # the last iteration with a feasible plan
    left: int  # scans in the repair under way

    def setup(self, search: Search) -> None:
        usual: Any = search.recipe.registry.part("tabukit:absences", Neighborhood)
        self.fitting = search.make_moves(self.moves or [search.build(usual())])

    def step(self) -> bool:
        state, plan, size = self.state, self.plan, len(self.plan.network.customers)
        if state.feasible or state.least_violation > 0:
            self.since = state.iteration
            self.left = 0
        elif self.left > 1 and plan.unserved:
            self.left -= 1
            self.fitting.choice.open(math.inf)
            self.fitting.scan_all()
            self.fitting.commit()
        elif self.left:
            self.scorekeeper.restore()
        elif state.iteration - self.since > self.patience * size:
            self.insertions.relieve()
            self.scorekeeper.update()
            self.left = 1 + int(self.effort * size)
        return self.left > 0
