"""The three steps of a ruin-and-recreate move, each a kind of part."""

from abc import abstractmethod
from typing import ClassVar, final

from tabukit import Floats, Ints, Part, Random, inline, interface
from tabukit.plugins.problems.routing.search.neighbors import Neighbors
from tabukit.plugins.problems.routing.search.network import Network
from tabukit.plugins.problems.routing.search.placement import Requests
from tabukit.plugins.problems.routing.search.plan import Plan
from tabukit.plugins.problems.routing.sketch.sketch import Sketch
from tabukit.plugins.problems.routing.sketch.waiting import Waiting

REJECTED = 0
"""The outcome of a move that was not made."""
ACCEPTED = 1
"""The outcome of a move that was made although it is no improvement."""
IMPROVED = 2
"""The outcome of a move that improved the current solution."""
NEW_BEST = 3
"""The outcome of a move that gave the best solution so far."""


@interface
class SketchPart(Part):
    """What removals, orderings and insertions have in common."""

    supports: ClassVar[tuple[str, ...]] = ("routes", "trips")
    learns: ClassVar[bool] = False
    """Whether `learn` is to be called. A subclass that overrides `learn` sets it to True."""

    network: Network
    """The problem as arrays."""
    plan: Plan
    """The plan as it was before the move."""
    neighbors: Neighbors
    """The lists of near customers."""
    sketch: Sketch
    """The copy of the plan that the move edits."""
    waiting: Waiting
    """The customers that wait to be put back."""
    requests: Requests
    """What places pairs, groups and calls at stations."""
    random: Random
    """The search's random generator."""

    def learn(self, outcome: int) -> None:
        """Take note of the `outcome` of the last move: `REJECTED`, `ACCEPTED`, `IMPROVED` or
        `NEW_BEST`."""


@interface
class Removal(SketchPart):
    """Which visits a ruin-and-recreate move takes out."""

    kind = "removal"

    @abstractmethod
    def remove(self, seed: int) -> None:
        """Take visits out of the sketch, with `sketch.remove` or `sketch.cut`. The sketch starts
        as a copy of the plan. `seed` is a random visit to start from, which may not be in it."""

    def invite(self, seed: int) -> None:
        """Add some absent customers to `waiting`, so that they can enter the plan. It is called
        after `remove`, with the same `seed`, if there are any. By default it takes those near the
        removed visits, and a random one."""
        plan, waiting = self.plan, self.waiting
        most = waiting.count + max(3, waiting.count)
        waiting.add(plan.absent[self.random.below(plan.absent_count)])
        for visit in self.sketch.removed():
            for customer in self.neighbors.around[self.network.place[visit], :8]:
                if plan.absent_index[customer] >= 0 and waiting.count < most:
                    waiting.add(customer)


@interface
class Ordering(SketchPart):
    """In what order the waiting customers are put back."""

    kind = "ordering"

    @abstractmethod
    def sort(self, customers: Ints) -> None:
        """Rearrange the array `customers` in place."""

    @final
    @inline
    def sort_by(self, customers: Ints, keys: Floats) -> None:
        """Sort `customers` and `keys` in place by rising key, and keep the order of equals. The key
        of `customers[i]` is `keys[i]`, and any further keys are ignored."""
        for index in range(len(customers)):
            customer, key = customers[index], keys[index]
            slot = index
            while slot and key < keys[slot - 1]:
                customers[slot] = customers[slot - 1]
                keys[slot] = keys[slot - 1]
                slot -= 1
            customers[slot] = customer
            keys[slot] = key


@interface
class Insertion(SketchPart):
    """Which waiting customer is put back next, and where."""

    kind = "insertion"

    @abstractmethod
    def insert_next(self, index: int, bar: float) -> bool:
        """Deal with one more customer. It is called with `index` rising from 0, and the customers
        before that position in `waiting.customers()` have been dealt with.

        Swap the chosen customer to that position. Complete its visits with `sketch.insert` if
        that costs less than `bar` and `waiting.worth`, and return whether it did. If
        `requests.needed`, a customer stands for its pair or group: ask `requests.placement`.
        """
