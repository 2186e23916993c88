"""Phases that keep an elite set, and restart the search from what they make of its members."""

from abc import abstractmethod
from typing import cast

import attrs
import numpy as np

from tabukit import Ints, Kernel, Phase, Search, native, parameter, plain
from tabukit.plugins.strategies.elite_set import EliteSet
from tabukit.plugins.strategies.episodes import Episode, EpisodeRecord
from tabukit.plugins.strategies.relinkable import Relinkable

_SHARE = attrs.validators.ge(0), attrs.validators.le(1)
_SHORTEST = 20  # iterations in an episode of a set length, for each unit of the problem's size


@native
class EliteSearch(Phase):
    """Base of the phases that run the recipe's search in episodes, and offer the best solution of
    each to an elite set. The first episodes fill the set, from random solutions. A subclass says
    where the later ones start. The representation must be `Relinkable`."""

    size: int = parameter(
        10, "the most solutions in the elite set", attrs.validators.ge(1), attrs.validators.le(1000)
    )
    patience: int = parameter(
        1000, "the iterations without a better solution that end an episode", attrs.validators.ge(1)
    )
    per_size: float = parameter(
        20.0,
        "iterations added for each unit of the problem's size",
        attrs.validators.ge(0),
        attrs.validators.le(1e9),
    )
    episodes: int | None = parameter(
        None,
        "cut the run into about so many episodes of one length, as `cooling` needs; auto: the "
        "patience ends each",
        attrs.validators.ge(1),
    )
    skip: float = parameter(
        0.3, "the share of the cooling that a start from the elite set leaves out", *_SHARE
    )
    filling: float = parameter(0.3, "the most of the run that filling the set may take", *_SHARE)
    spacing: float = parameter(
        0.3,
        "the least distance between members, as a share of their mean distance when the set was "
        "filled; it falls to 0 over the run",
        *_SHARE,
    )

    episode: Episode
    record: EpisodeRecord
    kernel: Kernel
    elite: EliteSet
    """The elite set. `elite.codes` lists the codes of its members, the best first."""
    finished: int  # episodes
    running: bool
    spread: float = -1.0  # the members' mean distance when the set was filled; negative until then

    def setup(self, search: Search) -> None:
        self.elite = EliteSet(self.size)
        self.record = search.build(EpisodeRecord())
        self.record.patience = int(self.patience + self.per_size * search.problem.size)
        self.record.current = cast(Relinkable, search.representation).code()
        self.record.best = self.record.current.copy()
        self.record.score = np.zeros(2)
        self.kernel = search.make_kernel((self.record,))

    @plain
    @abstractmethod
    def next_start(self, solutions: Relinkable, random: np.random.Generator) -> Ints:
        """The code from which the next episode starts, made from `self.elite.codes`. `solutions` is
        the representation, and `random` a generator for this call."""

    def step(self, search: Search) -> bool:
        if not self.running:
            self._begin(search)
        self.running = not search.advance(self.kernel)
        if not self.running and self.record.number == self.episode.number:
            self._conclude(search)
        return search.exhausted

    @plain
    def _begin(self, search: Search) -> None:
        solutions = cast(Relinkable, search.representation)
        filled = self.spread >= 0
        if self.finished:
            random = np.random.default_rng(search.random.below(2**31 - 1))
            solutions.adopt(
                self.next_start(solutions, random) if filled else solutions.random_code(random)
            )
            search.scorekeeper.update()
        self.episode.begin(self._length(search), self.skip if filled else 0.0)

    @plain
    def _length(self, search: Search) -> int:
        """Under a time limit, the episodes so far tell how many iterations the run will have."""
        state = search.state
        shortest = _SHORTEST * max(1, search.problem.size)
        if self.episodes is None:
            return 0
        if search.recipe.iterations is not None:
            total = float(search.recipe.iterations)
        elif state.progress > 0 and self.finished:
            total = state.iteration / state.progress
        else:
            return max(shortest, state.iteration)
        share = 1 / self.episodes
        if self.spread < 0:
            share = max(share, self.filling / self.size)
        length = max(shortest, total * share)
        left = total - state.iteration
        return max(1, int(length if left > 1.5 * length else left))

    @plain
    def _conclude(self, search: Search) -> None:
        solutions = cast(Relinkable, search.representation)
        state = search.state
        solutions.adopt(self.record.best)
        for code in self.elite.codes:
            solutions.borrow(code)
        search.scorekeeper.update()
        score = (float(state.scales @ state.violations), state.rank, state.cost)
        spacing = self.spacing * max(self.spread, 0.0) * max(1 - state.progress, 0.0)
        self.elite.admit(solutions.code(), score, solutions.distance, spacing)
        self.finished += 1
        late = self.finished >= 2 and state.progress >= self.filling
        if self.spread < 0 and (self.finished >= self.size or late):
            self.spread = self.elite.spread(solutions.distance)


@native
class PathRelinking(EliteSearch):
    """Keep an elite set, and restart the search from a point on the path between two of its
    members (Glover, 1997)."""

    supports = ("choices", "machine_orders", "order", "permutation", "qubo_bits")

    nearest: float = parameter(
        0.3, "the least share of the path that leads to that point", attrs.validators.gt(0), *_SHARE
    )
    furthest: float = parameter(
        0.5,
        "the greatest such share; it is drawn evenly on a scale of logarithms",
        attrs.validators.gt(0),
        *_SHARE,
    )

    def next_start(self, solutions: Relinkable, random: np.random.Generator) -> Ints:
        codes = self.elite.codes
        drawn = random.permutation(len(codes))[:2]
        start = codes[drawn[0]]
        guide = codes[drawn[-1]]
        share = self.nearest * (self.furthest / self.nearest) ** random.random()
        if solutions.distance(start, guide) < 4:  # no path to speak of, so head anywhere
            guide = solutions.random_code(random)
        steps = int(np.ceil(share * solutions.distance(start, guide)))
        return solutions.between(start, guide, steps, random)
