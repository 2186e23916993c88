"""Extra work between iterations."""

import attrs

from tabukit import Intensification, Moves, Neighborhood, Scorekeeper, Search, native, parameter


@native
class Idle(Intensification):
    """No extra work."""

    name = "none"

    def step(self) -> bool:
        return False


@native
class Descent(Intensification):
    """Now and then, make improving moves of other neighborhoods until there is none."""

    moves: tuple[Neighborhood, ...] = parameter((), "the neighborhoods to descend in")
    period: int = parameter(100, "iterations between descents", attrs.validators.ge(1))

    descent: Moves
    due: int  # the iteration of the next descent

    def setup(self, search: Search) -> None:
        self.descent, self.due = search.make_moves(self.moves), self.period

    def step(self) -> bool:
        if self.state.iteration < self.due:
            return False
        if self.descent.improve():
            return True
        self.due = self.state.iteration + self.period
        return False


@native
class Fallback(Intensification):
    """Go back to the best solution after a long time among infeasible ones."""

    patience: float = parameter(
        50.0, "that time, in iterations for each unit of the problem's size", attrs.validators.gt(0)
    )

    scorekeeper: Scorekeeper
    iterations: float
    since: int

    def setup(self, search: Search) -> None:
        self.iterations = self.patience * search.problem.size

    def step(self) -> bool:
        state = self.state
        if state.feasible or state.least_violation > 0:
            self.since = state.iteration
        elif state.iteration - self.since > self.iterations:
            self.scorekeeper.restore()
        return False
