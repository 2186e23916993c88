"""A base for phases that fit several schedules into a run."""

from abc import abstractmethod
from typing import ClassVar

import attrs

from tabukit import Phase, Search, native, parameter, plain

_PROBE = 0.02  # the share of the run that tells how many iterations it will have
_MOST = 30


@native
class Rounds(Phase):
    """The base of phases that run as many rounds as there is time for, each with a schedule of its
    own, such as cooling. The last round refines the best solution, from the middle of the schedule.
    """

    carried_over = ("left", "began", "first_iteration", "ends")

    effort: float = parameter(
        15.0, "the least iterations in a round, over the visits squared", attrs.validators.gt(0)
    )
    largest: int | None = parameter(
        None,
        "the most visits for which there are several rounds; auto: any number",
        attrs.validators.ge(1),
    )
    portion: float = parameter(
        1.0,
        "the share of the rest of the run that it takes, if another phase follows",
        attrs.validators.gt(0),
        attrs.validators.le(1),
    )

    least_seconds: ClassVar[float] = 1e-9
    """The shortest time that a round may have, in a run that is limited by time alone."""

    ends: float = 1.0
    """The progress of the run at which the phase ends."""
    left: int  # rounds, this one included; 0 until the probe is over
    began: float = -1.0
    first_iteration: int

    @plain
    @abstractmethod
    def size(self, search: Search) -> int:
        """The size that `effort` is measured against in this `search`, such as its number of
        visits."""

    @plain
    @abstractmethod
    def advance(self, search: Search, progress: float) -> bool:
        """Run the `search` for a moment. Returns True once it has reached this `progress`, or is
        exhausted."""

    @plain
    def between(self, search: Search) -> None:
        """Called with the `search` after each round but the last."""

    def step(self, search: Search) -> bool:
        state = search.state
        if self.began < 0:
            self.began = state.progress
            self.first_iteration = state.iteration
            if not search.in_last_phase:
                self.ends = 1 - (1 - self.portion) * (1 - state.progress)
            state.span_start = state.progress
            state.span_end = self.ends
        goal = state.span_end if self.left else min(self.ends, self.began + _PROBE)
        if not self.advance(search, goal):
            return False
        if self.left == 0:
            self._plan(search)
        elif self.left > 1:
            self.between(search)
            self._next(search)
        elif self.ends < 1:
            return True
        return search.exhausted

    @plain
    def _plan(self, search: Search) -> None:
        """Decide the number of rounds, from the pace of the run so far."""
        state = search.state
        rate = (state.iteration - self.first_iteration) / max(state.progress - self.began, 1e-9)
        rounds = rate * (self.ends - self.began) / (self.effort * max(self.size(search), 30) ** 2)
        if search.recipe.iterations is None and search.recipe.time_limit is not None:
            seconds = search.recipe.time_limit * (self.ends - self.began)
            rounds = min(rounds, seconds / self.least_seconds)
        is_small = self.largest is None or self.size(search) <= self.largest
        self.left = min(int(rounds), _MOST) if rounds >= 3 and is_small else 1
        state.span_end = self.began + (self.ends - self.began) / self.left

    @plain
    def _next(self, search: Search) -> None:
        """Give the next round its schedule."""
        state = search.state
        self.left -= 1
        length = (self.ends - state.progress) / self.left
        skipped = 0.0
        if self.left == 1:
            search.scorekeeper.restore()
            skipped = 0.5
        state.span_start = state.progress - length * skipped / (1 - skipped)
        state.span_end = self.ends if self.left == 1 else state.progress + length
