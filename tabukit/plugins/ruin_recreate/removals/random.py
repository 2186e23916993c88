from tabukit import native
from tabukit.plugins.ruin_recreate.removals.sized import SizedRemoval


@native
class RandomRemoval(SizedRemoval):
    """Take out visits at random (Ropke and Pisinger, 2006)."""

    name = "random"

    def remove(self, seed: int) -> None:
        for _ in range(self.prepare()):
            self.take(self.random.below(self.count))
