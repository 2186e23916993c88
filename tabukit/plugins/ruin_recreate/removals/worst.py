import attrs

from tabukit import native, parameter
from tabukit.plugins.ruin_recreate.removals.sized import SizedRemoval


@native
class WorstRemoval(SizedRemoval):
    """Take out visits that cause long detours (Ropke and Pisinger, 2006)."""

    name = "worst"

    greed: float = parameter(
        3.0, "p: 1 picks at random, and more picks the worst more surely", attrs.validators.ge(1)
    )

    def remove(self, seed: int) -> None:
        for _ in range(self.prepare()):
            for index in range(self.count):
                self.keys[index] = -self.sketch.saving(self.candidates[index])
            self.take_low(self.greed)
