"""The neighborhood that flips one bit."""

from tabukit import Choice, Neighborhood, Random, Search, inline, native
from tabukit.plugins.problems.qubo.representation import QuboBits


@native
class OneFlip(Neighborhood):
    """Flip one bit. A scan offers every flip, starting at a random variable to break ties. Under a
    selection that samples moves, such as `cooling`, each scan offers only the next variable."""

    supports = ("qubo_bits",)

    solution: QuboBits
    random: Random
    sampled: bool  # whether the selection wants one move from a scan, and not all
    next_variable: int  # the variable that the next sampling scan offers

    def setup(self, search: Search) -> None:
        self.sampled = search.recipe.selection.takes_samples

    def scan(self, choice: Choice) -> None:
        size = len(self.solution.bits)
        if self.sampled and not choice.unrestricted:
            variable = self.next_variable
            self.next_variable = variable + 1 if variable + 1 < size else 0
            if self.solution.delta(variable) < choice.bar:
                self._offer(variable, choice)
        else:
            start = self.random.below(size)
            self._offer_range(start, size, choice)
            self._offer_range(0, start, choice)

    def _offer_range(self, start: int, stop: int, choice: Choice) -> None:
        bar = choice.bar
        for variable in range(start, stop):
            if self.solution.delta(variable) < bar:
                bar = self._offer(variable, choice)

    @inline
    def _offer(self, variable: int, choice: Choice) -> float:
        self.solution.drafted = variable
        choice.change.cost = self.solution.delta(variable)
        return choice.offer()
