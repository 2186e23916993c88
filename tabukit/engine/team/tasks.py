"""What a worker is asked to do in a round, and what it reports."""

from typing import Any, NamedTuple, Self

import attrs
import numpy as np

from tabukit.engine.core.regions import Region
from tabukit.engine.running.accounts import Account, accounts_of
from tabukit.engine.running.clock import Schedule
from tabukit.engine.running.search import Search

# The fields of `State` that a region takes over from the whole search.
_CARRIED = ("iteration", "progress", "span_start", "span_end", "step", "rank_weight")


@attrs.frozen
class SharedProgress:
    """The whole search's progress and weights, from which the search of a region goes on."""

    state: dict[str, Any]
    weights: dict[str, float]  # by name, since a region may lack a constraint
    scales: dict[str, float]
    schedule: Schedule
    goal: tuple[float, int]  # the progress and the iteration up to which the phase asked to run
    phase: int | None = None  # the phase's position in the recipe, if regions run that phase

    @classmethod
    def of(cls, search: Search, goal: tuple[float, int]) -> Self:
        state = search.state
        carried = {name: getattr(state, name) for name in _CARRIED}
        weights, scales = (
            _by_constraint(search, values) for values in (state.weights, state.scales)
        )
        phase = search._stage - 1 if search.in_divisible_phase else None
        return cls(carried, weights, scales, search.schedule, goal, phase)

    def impose(self, search: Search) -> None:
        """Copy these values into a region's search."""
        state = search.state
        search.schedule = self.schedule
        for name, value in self.state.items():
            setattr(state, name, value)
        for index, name in enumerate(search.constraints):
            state.weights[index] = self.weights.get(name, state.weights[index])
            state.scales[index] = self.scales.get(name, state.scales[index])


@attrs.frozen(kw_only=True)
class Task:
    """A worker's job in one round: search the whole problem or a region, up to a limit."""

    round: int
    seed: int | None  # None: go on with the leader's random numbers
    iteration: int  # the last iteration of the round
    seconds: float  # the reading of the search's clock at which the round ends
    region: Region | None = None  # None: the whole problem
    shared_progress: SharedProgress | None = None


class Report(NamedTuple):
    """Where a worker stands after a leg of its task."""

    finished: bool
    iteration: int
    progress: float
    best: tuple[float, float, float]  # the violation, rank and cost of its best solution
    objective: float  # this field and the next two describe its current solution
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
            _by_constraint(search, state.violations),
            _by_constraint(search, state.weights),
            accounts_of(search, reset=True),
        )


def _by_constraint(search: Search, values: np.ndarray) -> dict[str, float]:
    return dict(zip(search.constraints, values.tolist()))
