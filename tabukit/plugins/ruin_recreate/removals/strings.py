import math
from typing import Any

import attrs

from tabukit import inline, native, parameter
from tabukit.routing import Removal

_POSITIVE = attrs.validators.ge(1), attrs.validators.le(1e6)
_SHARE = attrs.validators.ge(0), attrs.validators.le(1)
_GROWTH = 0.99  # the chance that the stretch which a split string keeps is longer by one more


# The move `strings` has these three parameters too.


def removed_parameter() -> Any:
    return parameter(10.0, "how many visits are cut, on average", *_POSITIVE)


def longest_parameter() -> Any:
    return parameter(10, "the most visits in one string", *_POSITIVE)


def split_parameter() -> Any:
    return parameter(0.5, "the share of strings that keep a stretch in their middle", *_SHARE)


@native
class StringRemoval(Removal):
    """Cut one string of visits from each of a few routes around the seed (Christiaens and Vanden
    Berghe, 2020)."""

    name = "strings"

    removed: float = removed_parameter()
    longest: int = longest_parameter()
    split: float = split_parameter()

    def remove(self, seed: int) -> None:
        self.remove_from_routes(seed)

    @inline
    def remove_from_routes(self, seed: int) -> None:
        network, sketch, plan = self.network, self.sketch, self.plan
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
                visit = seed - center + customer
                self.cut_string(visit, plan.position[visit], sketch.size[route], longest)
                if len(sketch.touched()) >= strings:
                    break
            elif plan.absent_index[customer] >= 0 and self.waiting.count < self.removed:
                self.waiting.add(customer)

    def invite(self, seed: int) -> None:
        """`remove` has invited the absent customers that it passed."""

    @inline
    def cut_string(self, visit: int, position: int, size: int, longest: float) -> None:
        """Cut around a visit, which has this position, from 1, in a stretch of this size."""
        sketch, random = self.sketch, self.random
        length = int(1 + random.uniform() * min(size, longest))
        kept = 0
        if 1 < length < size and random.uniform() < self.split:
            kept = min(size - length, 1 + int(math.log(random.uniform()) / math.log(_GROWTH)))
        span = length + kept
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
