"""The course of a search, in a bounded number of samples."""

from typing import NamedTuple

import attrs

from tabukit.engine.core.state import State

_MOST_SAMPLES = 512


class Sample(NamedTuple):
    """The state of a search at one moment, as `Result.history` records it."""

    iteration: int
    """The number of iterations so far."""
    seconds: float
    """The time used so far, in seconds."""
    cost: float
    """The current solution's cost, without penalties."""
    best: float
    """The cost of the best feasible solution, or infinity until there is one."""
    weights: tuple[float, ...]
    """The penalty weight of each constraint, in the order of `Result.constraints`."""
    rank: float
    """The rank of the best feasible solution, or infinity until there is one."""

    @classmethod
    def of(cls, state: State, seconds: float) -> "Sample":
        weights = tuple(state.weights.tolist())
        return cls(state.iteration, seconds, state.cost, state.best_cost, weights, state.best_rank)


@attrs.define
class History:
    """Samples every step at first. When full, it drops every other sample and halves its rate."""

    samples: list[Sample] = attrs.Factory(list)
    stride: int = 1  # steps from one sample to the next
    steps: int = 0

    def note(self, state: State, seconds: float) -> None:
        if self.steps % self.stride == 0:
            if len(self.samples) == _MOST_SAMPLES:
                self.samples = self.samples[::2]
                self.stride = 2 * self.stride
            self.samples.append(Sample.of(state, seconds))
        self.steps += 1
