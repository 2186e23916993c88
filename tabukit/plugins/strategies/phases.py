"""Stretches of a run that work on any problem."""

import math
from typing import Any

import attrs

from tabukit import Construction, Kernel, Neighborhood, Phase, Search, Stop, native, parameter

_SHARE = attrs.validators.ge(0), attrs.validators.le(1)
_MOST_TRIALS = 16
_FORGETS = "whether each search begins with a new memory and a new diversification"


def _new_memories(search: Search) -> dict[str, Any]:
    """Unused copies of the recipe's memory and diversification, as `make_kernel` takes them."""
    slots = ("memory", "diversification")
    return {slot: search.build(getattr(search.recipe, slot)) for slot in slots}


@native
class Plain(Phase):
    """Run the recipe's search. Schedules, such as cooling, start afresh and end with it."""

    name = "search"
    carried_over = ("begun",)

    until: float = parameter(1.0, "the share of the run at which to end", *_SHARE)
    portion: float = parameter(1.0, "how much of the way there, if another phase follows", *_SHARE)

    begun: bool

    def step(self, search: Search) -> bool:
        state = search.state
        if not self.begun:
            left = 0.0 if search.in_last_phase else 1 - self.portion
            state.span_start = state.progress
            state.span_end = self.until - left * (self.until - state.progress)
            self.begun = True
        return search.advance(progress=state.span_end)


@native
class Prelude(Phase):
    """Run the recipe's search briefly, on the cooler end of its schedule. That secures what is good
    in the start, which a hot search may lose for good."""

    carried_over = ("begun",)

    portion: float = parameter(0.04, "the share of the rest of the run that it takes", *_SHARE)
    skip: float = parameter(
        0.35,
        "the share of the schedule that it leaves out at the front",
        attrs.validators.ge(0),
        attrs.validators.lt(1),
    )

    begun: bool

    def step(self, search: Search) -> bool:
        state = search.state
        if not self.begun:
            length = self.portion * (1 - state.progress)
            state.span_start = state.progress - length * self.skip / (1 - self.skip)
            state.span_end = state.progress + length
            self.begun = True
        return search.advance(progress=state.span_end)


@native
class Trials(Phase):
    """Search briefly from each of several starts: the present solution, and then new ones from
    the recipe's construction. The best of them is the best so far."""

    carried_over = ("done", "building", "begun")

    count: int | None = parameter(
        None,
        f"λ, how many; auto: half the square root of the problem's size, {_MOST_TRIALS} at most",
        attrs.validators.ge(1),
        attrs.validators.le(1000),
    )
    stop: tuple[Stop, ...] = parameter((), "the rules that end one trial")
    until: float = parameter(0.2, "the share of the run that all of them may take", *_SHARE)
    forgets: bool = parameter(False, _FORGETS)

    kernels: tuple[Kernel, ...]  # each has its own copy of the stop rules
    constructions: tuple[Construction, ...]  # for all but the first
    done: int
    building: bool
    begun: bool

    @property
    def finite(self) -> bool:  # type: ignore[override]
        return bool(self.stop)

    def setup(self, search: Search) -> None:
        derived = min(math.ceil(math.sqrt(search.problem.size) / 2), _MOST_TRIALS)
        trials = range(self.count or max(1, derived))
        self.kernels = tuple(
            search.make_kernel(
                tuple(map(search.build, self.stop)), **_new_memories(search) if self.forgets else {}
            )
            for _ in trials
        )
        self.constructions = tuple(search.build(search.recipe.construction) for _ in trials[1:])

    def step(self, search: Search) -> bool:
        state = search.state
        if self.building:
            self.building = not self.constructions[self.done - 1].step(search)
            if not self.building:
                search.scorekeeper.update()
            return False
        if not self.begun:
            share = (self.until - state.progress) / (len(self.kernels) - self.done)
            state.span_start = state.progress
            state.span_end = state.progress + share
            self.begun = True
        if not search.advance(self.kernels[self.done], progress=state.span_end):
            return False
        self.done = self.done + 1
        self.begun = False
        if self.done == len(self.kernels) or state.progress >= self.until or search.exhausted:
            search.scorekeeper.restore()
            return True
        search.representation.clear()
        self.building = True
        return False


@native
class FromBest(Phase):
    """Go back to the best solution and search on from there, with stop rules and perhaps moves
    of its own."""

    carried_over = ("begun",)

    moves: tuple[Neighborhood, ...] = parameter((), "the neighborhoods; if none, the recipe's")
    stop: tuple[Stop, ...] = parameter((), "the rules that end this phase")
    until: float = parameter(1.0, "the share of the run at which to end", *_SHARE)
    forgets: bool = parameter(False, _FORGETS)

    kernel: Kernel
    begun: bool

    @property
    def finite(self) -> bool:  # type: ignore[override]
        return bool(self.stop)

    def setup(self, search: Search) -> None:
        own = _new_memories(search) if self.forgets else {}
        if self.moves:
            own["moves"] = self.moves
        self.kernel = search.make_kernel(self.stop, **own)

    def step(self, search: Search) -> bool:
        if not self.begun:
            search.scorekeeper.restore()
            search.state.span_start = search.state.progress
            search.state.span_end = self.until
            self.begun = True
        return search.advance(self.kernel, progress=self.until)
