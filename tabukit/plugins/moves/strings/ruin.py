"""Which visits leave a sketch, and in what order they come back."""

import math

from tabukit import Floats, Ints, Native, Random, inline, native
from tabukit.plugins.moves.strings.sketch import Sketch
from tabukit.routing import Neighbors, Network

_GROWTH = 0.99  # the chance that the stretch which a split string keeps is longer by one more


@native
class Ruin(Native):
    """Cuts one string of visits from each of a few routes around a visit."""

    network: Network
    neighbors: Neighbors
    sketch: Sketch
    random: Random
    removed: float  # visits, on average
    longest: int
    split: float  # the share of strings that keep a stretch in their middle

    pool: Ints  # the customers that wait for a place
    count: int
    keys: Floats
    missing: Ints  # by customer, its visits that were cut, as a mask of days; -1 if not in the pool

    def tear(self, seed: int) -> None:
        network, sketch, plan = self.network, self.sketch, self.sketch.plan
        center = network.place[seed]
        usual = (len(network.customers) - plan.absent_count) / max(1, plan.used // network.days)
        longest = max(1.0, min(self.longest, usual))
        strings = int(1 + self.random.uniform() * (4 * self.removed / (1 + longest) - 1))
        around = self.neighbors.around[center]
        if network.has_windows and self.random.below(2):
            around = self.neighbors.near[center]
        for rank in range(-1, len(around)):
            customer = center if rank < 0 else around[rank]
            route = sketch.route_of[seed - center + customer]
            if route >= 0 and not sketch.is_touched[route]:
                self._cut_string(seed - center + customer, route, longest)
                if sketch.touched_count >= strings:
                    break
            elif plan.absent_index[customer] >= 0 and self.count < self.removed:
                self.add(customer)
        for visit in sketch.loose[: sketch.loose_count]:
            self.add(network.place[visit])
            self.missing[network.place[visit]] |= 1 << network.day[visit]

    @inline
    def _cut_string(self, visit: int, route: int, longest: float) -> None:
        sketch, random, size = self.sketch, self.random, self.sketch.size[route]
        length, kept = int(1 + random.uniform() * min(size, longest)), 0
        if 1 < length < size and random.uniform() < self.split:
            kept = min(size - length, 1 + int(math.log(random.uniform()) / math.log(_GROWTH)))
        position, span = sketch.plan.position[visit], length + kept
        first = random.between(max(1, position - span + 1), min(position, size - span + 1))
        head = visit
        for _ in range(position - first + 1):
            head = sketch.previous[head]
        leading = random.between(1, length - 1) if kept else length
        sketch.cut(head, leading)
        if kept:
            for _ in range(kept):
                head = sketch.next[head]
            sketch.cut(head, length - leading)

    @inline
    def add(self, customer: int) -> None:
        if self.missing[customer] < 0:
            self.missing[customer], self.pool[self.count] = 0, customer
            self.count += 1

    def free_days(self) -> None:
        """Cut the other visits of the pool's customers too, where they have a choice of days."""
        network, sketch = self.network, self.sketch
        for customer in self.pool[: self.count]:
            if len(network.patterns(customer)) > 1 or network.is_optional(customer):
                for day in range(network.days):
                    visit = network.visit(customer, day)
                    if sketch.route_of[visit] >= 0:
                        sketch.cut(sketch.previous[visit], 1)
                        self.missing[customer] |= 1 << day

    def sort(self) -> None:
        """Order the pool by one of several rules, drawn at random."""
        rule, pool, keys = (
            self.random.below(17 if self.network.has_windows else 11),
            self.pool,
            self.keys,
        )
        self.random.shuffle(pool[: self.count])
        for index in range(self.count if rule >= 4 else 0):
            customer, key, slot = pool[index], self._key(rule, pool[index]), index
            while slot and key < keys[slot - 1]:
                pool[slot], keys[slot] = pool[slot - 1], keys[slot - 1]
                slot -= 1
            pool[slot], keys[slot] = customer, key

    @inline
    def _key(self, rule: int, customer: int) -> float:
        network = self.network
        if rule < 8:
            return -network.demand[customer]
        if rule < 11:
            return -network.reach[customer] if rule < 10 else network.reach[customer]
        if rule < 13:
            return network.latest[customer] - network.earliest[customer]
        return network.earliest[customer] if rule < 15 else -network.latest[customer]

    def clear(self) -> None:
        for customer in self.pool[: self.count]:
            self.missing[customer] = -1
        self.count = 0
