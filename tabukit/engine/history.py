"""The course of a search, in a bounded number of samples."""

from typing import NamedTuple

import attrs

from tabukit.engine.state import State

_MOST = 512


class Sample(NamedTuple):
    """Where a search stood. `best` and `rank` are infinite until a solution is feasible."""

    iteration: int
    seconds: float
    cost: float
    best: float
    weights: tuple[float, ...]
    rank: float  # of the best

    @classmethod
    def of(cls, state: State, seconds: float) -> "Sample":
        weights = tuple(state.weights.tolist())
        return cls(state.iteration, seconds, state.cost, state.best_cost, weights, state.best_rank)


@attrs.define
class History:
    """Samples every step at first. Whenever it is full it keeps every other one."""

    samples: list[Sample] = attrs.Factory(list)
    stride: int = 1
    steps: int = 0

    def note(self, state: State, seconds: float) -> None:
        if self.steps % self.stride == 0:
            if len(self.samples) == _MOST:
                self.samples = self.samples[::2]
                self.stride = 2 * self.stride
            self.samples.append(Sample.of(state, seconds))
        self.steps += 1
