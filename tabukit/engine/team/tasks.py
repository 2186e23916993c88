"""What a worker is asked to do in a round, and what it reports."""

from typing import Any, NamedTuple, Self

import attrs
import numpy as np

from tabukit.engine.accounts import Account, accounts_of
from tabukit.engine.clock import Schedule
from tabukit.engine.regions import Region
from tabukit.engine.search import Search

_CARRIED = ("iteration", "progress", "span_start", "span_end", "step", "rank_weight")


@attrs.frozen
class Bearing:
    """Where the whole search stands, so that a region's schedules and penalties go on from it."""

    state: dict[str, Any]
    weights: dict[str, float]  # by name, since a region may lack a constraint
    scales: dict[str, float]
    schedule: Schedule
    goal: tuple[float, int]  # the progress and the iteration at which the phase wants a say
    phase: int | None = None  # its position in the recipe, if a region runs the phase itself

    @classmethod
    def of(cls, search: Search, goal: tuple[float, int]) -> Self:
        state = search.state
        carried = {name: getattr(state, name) for name in _CARRIED}
        weights, scales = (_named(search, values) for values in (state.weights, state.scales))
        phase = search._stage - 1 if divides(search) else None
        return cls(carried, weights, scales, search.schedule, goal, phase)

    def impose(self, search: Search) -> None:
        state = search.state
        search.schedule = self.schedule
        for name, value in self.state.items():
            setattr(state, name, value)
        for index, name in enumerate(search.constraints):
            state.weights[index] = self.weights.get(name, state.weights[index])
            state.scales[index] = self.scales.get(name, state.scales[index])


@attrs.frozen(kw_only=True)
class Task:
    """Search the whole problem, or a region, up to an iteration or a time."""

    round: int
    seed: int | None  # None: go on with the leader's random numbers
    iteration: int
    seconds: float
    region: Region | None = None
    bearing: Bearing | None = None


class Report(NamedTuple):
    """Where a worker stands after a leg of its task."""

    finished: bool
    iteration: int
    progress: float
    best: tuple[float, float, float]  # the violation, rank and cost of its best solution
    objective: float  # the rest is of its current solution
    violations: dict[str, float]
    weights: dict[str, float]
    accounts: tuple[Account, ...] = ()  # of this leg alone

    @classmethod
    def of(cls, search: Search, finished: bool) -> Self:
        state = search.state
        return cls(
            finished,
            state.iteration,
            state.progress,
            (state.least_violation, state.best_rank, state.saved_cost),
            state.cost + state.rank_weight * state.rank,
            _named(search, state.violations),
            _named(search, state.weights),
            accounts_of(search, close=True),
        )


def divides(search: Search) -> bool:
    """Whether the stage under way is a phase that runs within regions."""
    stage = search.stage
    return stage is not None and stage.kind == "phase" and stage.is_divisible


def _named(search: Search, values: np.ndarray) -> dict[str, float]:
    return dict(zip(search.constraints, values.tolist()))
