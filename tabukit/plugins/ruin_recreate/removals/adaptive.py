from tabukit import Search, native, parameter
from tabukit.plugins.ruin_recreate import roulette
from tabukit.plugins.ruin_recreate.removals.random import RandomRemoval
from tabukit.plugins.ruin_recreate.removals.related import RelatedRemoval
from tabukit.plugins.ruin_recreate.removals.worst import WorstRemoval
from tabukit.routing import Removal


@native
class AdaptiveRemoval(Removal):
    """Draw one of several removals for each move, and favor those that have done well (Ropke and
    Pisinger, 2006)."""

    name = "adaptive"
    learns = True

    among: tuple[Removal, ...] = parameter(
        (RelatedRemoval(), RandomRemoval(), WorstRemoval()), "the removals to choose among"
    )
    scores: tuple[float, ...] = roulette.scores_parameter()
    reaction: float = roulette.reaction_parameter()
    segment: int = roulette.segment_parameter()

    wheel: roulette.Roulette

    def setup(self, search: Search) -> None:
        self.wheel = roulette.Roulette.of(self, len(self.among))

    def remove(self, seed: int) -> None:
        self.among[self.wheel.draw()].remove(seed)

    def invite(self, seed: int) -> None:
        self.among[self.wheel.chosen].invite(seed)

    def learn(self, outcome: int) -> None:
        self.among[self.wheel.chosen].learn(outcome)
        self.wheel.learn(outcome)
