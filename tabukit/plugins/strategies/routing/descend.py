"""The polish that descends to a local optimum."""

import numpy as np

from tabukit import Ints, Moves, Neighborhood, Polish, Random, Search, native, parameter

_PROHIBITIVE = 1e9  # each weight during the descent, in multiples of its constraint's scale
_LEAST_GAIN = 1e-11  # as a share of the penalized cost; anything less is rounding noise


@native
class Descend(Polish):
    """Make improving moves that break no limit, until there is none. Each move is the best of the
    first neighborhood that has one, in a random order of the neighborhoods."""

    supports = ("routes", "trips")

    minds_stations = True

    moves: tuple[Neighborhood, ...] = parameter((), "the neighborhoods to descend in")

    random: Random
    descent: Moves
    order: Ints  # the positions of the neighborhoods, shuffled before each move

    def setup(self, search: Search) -> None:
        self.descent = search.make_moves(self.moves)
        self.order = np.arange(len(self.moves))

    def step(self, search: Search) -> bool:
        search.state.weights[:] = _PROHIBITIVE * search.state.scales
        return not self._improve()

    def _improve(self) -> bool:
        choice = self.descent.choice
        choice.open(-_LEAST_GAIN * abs(choice.state.value()))
        self.random.shuffle(self.order)
        for index in self.order:
            if not choice.found:
                self.descent.scan(index)
        self.descent.commit()
        return choice.found
