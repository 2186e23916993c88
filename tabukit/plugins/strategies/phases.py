"""Stretches of a run that work on any problem."""

import attrs

from tabukit import Phase, Search, native, parameter


@native
class Plain(Phase):
    """Run the recipe's tabu search."""

    name = "search"

    until: float = parameter(
        1.0, "the share of the run at which to end", attrs.validators.ge(0), attrs.validators.le(1)
    )

    def step(self, search: Search) -> bool:
        return search.advance(progress=self.until)
