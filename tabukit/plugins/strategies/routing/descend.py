import numpy as np

from tabukit import Ints, Moves, Neighborhood, Polish, Random, Search, native, parameter

_PROHIBITIVE = 1e9  # times a constraint's scale


@native
class Descend(Polish):
    """Make improving moves that break no limit until there is none, from the neighborhoods in
    random order."""

    supports = ("routes", "trips")

    minds_stations = True

    moves: tuple[Neighborhood, ...] = parameter((), "the neighborhoods to descend in")

    random: Random
    descent: Moves
    order: Ints

    def setup(self, search: Search) -> None:
        self.descent = search.make_moves(self.moves)
        self.order = np.arange(len(self.moves))

    def step(self, search: Search) -> bool:
        search.state.weights[:] = _PROHIBITIVE * search.state.scales
        return not self._improve()

    def _improve(self) -> bool:
        choice = self.descent.choice
        choice.open(-1e-11 * abs(choice.state.value()))
        self.random.shuffle(self.order)
        for index in self.order:
            if not choice.found:
                self.descent.scan(index)
        self.descent.commit()
        return choice.found
