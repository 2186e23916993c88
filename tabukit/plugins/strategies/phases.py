"""Stretches of a run that work on any problem."""

import attrs

from tabukit import Phase, Search, native, parameter


@native
class Plain(Phase):
    """Run the recipe's search. Schedules, such as cooling, start afresh and end with it."""

    name = "search"

    until: float = parameter(
        1.0, "the share of the run at which to end", attrs.validators.ge(0), attrs.validators.le(1)
    )

    begun: bool

    def step(self, search: Search) -> bool:
        if not self.begun:
            search.state.span_start, search.state.span_end = search.state.progress, self.until
            self.begun = True
        return search.advance(progress=self.until)
