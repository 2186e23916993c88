"""The one search loop."""

import math

from tabukit.engine.choice import Moves, Selection
from tabukit.engine.hooks import Intensification, Penalty, Stop
from tabukit.engine.native import Native, native
from tabukit.engine.state import State


@native
class Kernel(Native):
    """Tabu search, with every decision behind a pointer."""

    state: State
    moves: Moves
    selection: Selection
    penalty: Penalty
    intensification: Intensification
    run_stops: tuple[Stop, ...]  # these end the whole search
    own_stops: tuple[Stop, ...]  # these end only this kernel's phase
    pace: int = 1  # steps per call; it follows the clock, so it must never affect the path

    def run(self, steps: int, last_iteration: int, last_progress: float) -> bool:
        """Take up to `steps` steps. Returns True once a limit or a stop rule is reached."""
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
