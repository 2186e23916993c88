from tabukit import Search, native, parameter
from tabukit.plugins.ruin_recreate import roulette
from tabukit.plugins.ruin_recreate.insertions.greedy import GreedyInsertion
from tabukit.plugins.ruin_recreate.insertions.regret import RegretInsertion
from tabukit.routing import Insertion


@native
class AdaptiveInsertion(Insertion):
    """Draw one of several insertions for each move, and favor those that have done well (Ropke and
    Pisinger, 2006)."""

    name = "adaptive"
    learns = True

    among: tuple[Insertion, ...] = parameter(
        (GreedyInsertion(), RegretInsertion()), "the insertions to choose among"
    )
    scores: tuple[float, ...] = roulette.scores_parameter()
    reaction: float = roulette.reaction_parameter()
    segment: int = roulette.segment_parameter()

    wheel: roulette.Roulette

    def setup(self, search: Search) -> None:
        self.wheel = roulette.Roulette.of(self, len(self.among))

    def insert_next(self, index: int, bar: float) -> bool:
        if index == 0:
            self.wheel.draw()
        return self.among[self.wheel.chosen].insert_next(index, bar)

    def learn(self, outcome: int) -> None:
        if self.wheel.chosen >= 0:  # or else nobody was waiting
            self.among[self.wheel.chosen].learn(outcome)
            self.wheel.learn(outcome)
