"""What each route pays now, and the totals."""

from typing import Self

import numpy as np

from tabukit import Bools, FloatMatrix, Floats, Ints, Native, inline, native

TRAVEL, OVERLOAD, OVERTIME, LATE, SCHEDULE, FIRST_RULE = range(6)  # the columns


@native
class Ledger(Native):
    """A row of amounts for each route. A total is exactly zero when all its amounts are."""

    amounts: FloatMatrix
    totals: Floats
    nonzero: Ints
    pays_extra: Bools  # by route, whether it pays for more than travel and load
    entries: int  # since the totals were last summed afresh

    @classmethod
    def blank(cls, routes: int, rules: int) -> Self:
        columns = FIRST_RULE + rules
        amounts = np.zeros((routes, columns))
        pays_extra = np.zeros(routes, bool)
        return cls(
            amounts=amounts,
            pays_extra=pays_extra,
            totals=np.zeros(columns),
            nonzero=np.zeros(columns, np.int64),
        )

    @inline
    def enter(self, route: int, column: int, amount: float) -> None:
        old = self.amounts[route, column]
        if amount != old:
            self.amounts[route, column] = amount
            self.nonzero[column] += int(amount != 0) - int(old != 0)
            self.totals[column] += amount - old
            # Rounding errors gather over time, and at once when a huge amount goes.
            if self.nonzero[column] == 0:
                self.totals[column] = 0.0
            elif old > 1e3 * self.totals[column]:
                self._sum(column)

    def close(self, route: int) -> None:
        """Call when a route's amounts have been entered."""
        self.pays_extra[route] = False
        for column in range(OVERTIME, len(self.totals)):
            self.pays_extra[route] |= self.amounts[route, column] != 0
        self.entries += 1
        if self.entries > 100 + 4 * len(self.amounts):
            self.entries = 0
            for column in range(len(self.totals)):
                self._sum(column)

    def _sum(self, column: int) -> None:
        self.totals[column] = 0.0
        for route in range(len(self.amounts)):
            self.totals[column] += self.amounts[route, column]
