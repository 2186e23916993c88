"""Extra work between iterations."""

import attrs

from tabukit import Intensification, Moves, Neighborhood, Search, native, parameter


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
        self.descent = search.make_moves(self.moves)
        self.due = self.period

    def step(self) -> bool:
        if self.state.iteration < self.due:
            return False
        if self.descent.improve():
            return True
        self.due = self.state.iteration + self.period
        return False
