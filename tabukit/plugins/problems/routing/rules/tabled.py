"""A base for rules that answer `with_visit` from tables of their own."""

from abc import abstractmethod

import numpy as np

from tabukit import Ints, inline, native, plain
from tabukit.plugins.problems.routing.rules.base import Rule


@native
class TabledRule(Rule):
    """A rule whose tables for a route are filled on first use, and hold until its next edit."""

    filled_in: Ints  # by route, the `reader.edition` that its tables are for; 0 if they are stale

    @plain
    def allocate(self) -> None:
        self.filled_in = np.zeros(len(self.network.group), np.int64)

    @abstractmethod
    def fill(self, route: int) -> None:
        """Fill the tables for a route of the sketch."""

    @inline
    def require_tables(self, route: int) -> None:
        if self.filled_in[route] != self.reader.edition:
            self.filled_in[route] = self.reader.edition
            self.fill(route)

    def edited(self, route: int, head: int, tail: int, before: float) -> float:
        self.filled_in[route] = 0
        stops = self.reader.sketched(route)
        return self.measure(route, stops) if len(stops) else 0.0
