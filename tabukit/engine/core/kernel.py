"""The compiled loop of tabu search, which every recipe runs."""

import math

from tabukit.engine.core.choice import Moves, Selection
from tabukit.engine.core.hooks import Intensification, Penalty, Stop
from tabukit.engine.core.state import State
from tabukit.engine.native import Native, native


@native
class Kernel(Native):
    """The loop of tabu search. It leaves every decision to a part.

    Get one from `Search.make_kernel`, and run it with `Search.advance`.
    """

    state: State
    """The search's state."""
    moves: Moves
    """The neighborhoods, and the choice among their moves."""
    selection: Selection
    """Scans the neighborhoods in each iteration."""
    penalty: Penalty
    """Adjusts the weights of the violations after each iteration."""
    intensification: Intensification
    """Does extra work before each iteration."""
    run_stops: tuple[Stop, ...]  # these end the whole search
    own_stops: tuple[Stop, ...]  # these end only this kernel's phase
    pace: int = 1  # steps for each call; it adapts to the clock, so it must not affect the path

    def run(self, steps: int, last_iteration: int, last_progress: float) -> bool:
        """Take steps, each of which is an iteration or a step of the intensification.

        Args:
            steps: the most steps to take.
            last_iteration: no iteration begins once `state.iteration` has reached this.
            last_progress: no iteration begins once `state.progress` has reached this.

        Returns:
            True if one of those two limits or a stop rule was reached, and False if the steps ran
                out first.
        """
        state, choice = self.state, self.moves.choice
        for _ in range(steps):
            if self.intensification.step():
                continue
            if state.iteration >= last_iteration or state.progress >= last_progress:
                return True
            for stop in self.run_stops:
                if stop.reached():
                    state.stopped = True
                    return True
            for stop in self.own_stops:
                if stop.reached():
                    return True
            state.iteration += 1
            choice.open(math.inf)
            self.selection.select(self.moves)
            self.moves.commit()
            self.penalty.update()
            if not math.isfinite(state.weigh(state.violations)):
                raise ValueError("the penalty rule set a weight that is NaN or infinite")
            if state.iteration_limit > 0:
                state.progress = state.iteration / state.iteration_limit
        return False
