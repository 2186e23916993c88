import math
from typing import Any

import attrs

from tabukit import Search, inline, native, parameter
from tabukit.routing import Removal

_POSITIVE = attrs.validators.ge(1), attrs.validators.le(1e6)
_SHARE = attrs.validators.ge(0), attrs.validators.le(1)
_GROWTH = 0.99  # the chance that the stretch which a split string keeps is longer by one more
_SIZES = 6.0, 16.0
_REPEATS = 0.25  # the share of moves that only find the plan again, at a steered size
_REVIEW = 256  # moves between two adjustments of the size


# The move `strings` has these three parameters too.


def removed_parameter() -> Any:
    return parameter(
        10.0,
        "how many visits are cut, on average; auto: from 6 to 16, the more the more often a move "
        "only finds the plan again",
        *_POSITIVE,
    )


def longest_parameter() -> Any:
    return parameter(10, "the most visits in one string", *_POSITIVE)


def split_parameter() -> Any:
    return parameter(0.5, "the share of strings that keep a stretch in their middle", *_SHARE)


@native
class StringRemoval(Removal):
    """Cut one string of visits from each of a few routes around the seed (Christiaens and Vanden
    Berghe, 2020)."""

    name = "strings"

    removed: float | None = removed_parameter()
    longest: int = longest_parameter()
    split: float = split_parameter()

    size: float  # `removed`, or what has been learned
    until_review: int  # moves; below 0 if the size is given
    seen_repeats: int

    def setup(self, search: Search) -> None:
        self.size = self.removed or 10.0
        self.until_review = _REVIEW if self.removed is None else -1

    def remove(self, seed: int) -> None:
        self.remove_from_routes(seed)

    @inline
    def remove_from_routes(self, seed: int) -> None:
        network, sketch, plan = self.network, self.sketch, self.plan
        if self.until_review >= 0:
            self._follow_repeats()
        center = network.place[seed]
        usual = (len(network.customers) - plan.absent_count) / max(1, plan.used // network.days)
        longest = max(1.0, min(self.longest, usual))
        strings = int(1 + self.random.uniform() * (4 * self.size / (1 + longest) - 1))
        around = self.neighbors.around[center]
        if network.has_windows and self.random.below(2):
            around = self.neighbors.near[center]
        for rank in range(-1, len(around)):
            customer = center if rank < 0 else around[rank]
            route = sketch.route_of[seed - center + customer]
            if route >= 0 and not (sketch.is_touched[route] or plan.focus.closed[route]):
                visit = seed - center + customer
                self.cut_string(visit, plan.position[visit], sketch.size[route], longest)
                if len(sketch.touched()) >= strings:
                    break
            elif plan.absent_index[customer] >= 0 and self.waiting.count < self.size:
                self.waiting.add(customer)

    @inline
    def _follow_repeats(self) -> None:
        if self.until_review == 0:
            share = (self.sketch.repeats - self.seen_repeats) / _REVIEW
            size = self.size * math.exp(0.5 * (share - _REPEATS))
            self.size = min(max(size, _SIZES[0]), _SIZES[1])
            self.until_review = _REVIEW
            self.seen_repeats = self.sketch.repeats
        self.until_review -= 1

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
