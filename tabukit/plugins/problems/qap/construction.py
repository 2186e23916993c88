"""The first assignment of a run."""

from tabukit import Construction, Random, Search, native
from tabukit.plugins.problems.qap.representation import Permutation


@native
class Shuffle(Construction):
    """A random permutation, unless the run was given a starting solution."""

    supports = ("permutation",)

    permutation: Permutation
    random: Random

    def step(self, search: Search) -> bool:
        if not self.permutation.given:
            self.random.shuffle(self.permutation.location)
        return True
