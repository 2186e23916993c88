"""Episodes: the stretches of a search between two restarts."""

import math

from tabukit import Aspiration, Floats, Ints, Shared, State, Stop, improves, native, plain


@native
class Episode(Shared):
    """The present episode. A phase that restarts the search calls `begin`, and other parts read
    it. Under any other phase, the whole run is one episode."""

    state: State
    number: int  # how many episodes have begun
    began: int  # the iteration at which this one began
    length: int  # in iterations; 0 if that is not known beforehand
    skipped: float  # the share of a schedule, such as cooling, that it leaves out at the front

    @plain
    def begin(self, length: int, skipped: float) -> None:
        self.number += 1
        self.began = self.state.iteration
        self.length = length
        self.skipped = skipped

    def progress(self) -> float:
        """Where a schedule stands, from 0 to 1."""
        if self.length == 0:
            return min(self.state.span_progress(), 1.0)
        done = (self.state.iteration - self.began) / self.length
        return self.skipped + (1 - self.skipped) * done


@native
class EpisodeRecord(Stop):
    """Keeps the best solution of the episode, and ends the kernel's run with the episode."""

    episode: Episode
    patience: int  # iterations without a better solution that end an episode of no set length
    current: Ints  # the representation's own code, not a copy
    best: Ints
    score: Floats  # the best one's violation, at the constraints' scales, and its objective
    improved_at: int
    number: int  # of the episode that these are for

    def reached(self) -> bool:
        state = self.state
        episode = self.episode
        violation = 0.0
        for constraint in range(len(state.violations)):
            violation += state.scales[constraint] * state.violations[constraint]
        if (
            self.number != episode.number
            or improves(violation, self.score[0])
            or (violation <= self.score[0] and improves(state.objective(), self.score[1]))
        ):
            self._keep(violation)
        if episode.length > 0:
            return state.iteration - episode.began >= episode.length
        return state.iteration - self.improved_at >= self.patience

    def _keep(self, violation: float) -> None:
        self.number = self.episode.number
        self.improved_at = self.state.iteration
        self.score[0] = violation
        self.score[1] = self.state.objective()
        for index in range(len(self.best)):
            self.best[index] = self.current[index]


@native
class EpisodeBest(Aspiration):
    """Allow a tabu move that leads to the best feasible solution since the last restart."""

    episode: Episode
    lowest: float = math.inf  # the objective of that solution
    number: int  # of the episode that it is from

    def aspires(self) -> bool:
        state = self.state
        return state.feasible_after(self.change) and improves(
            state.objective_after(self.change), self.lowest
        )

    def observe(self) -> None:
        if self.number != self.episode.number:
            self.number = self.episode.number
            self.lowest = math.inf
        if self.state.feasible:
            self.lowest = min(self.lowest, self.state.objective())
