"""Choosing one move: neighborhoods offer candidates, and the best admissible one is held."""

import math
from abc import abstractmethod
from typing import Any, ClassVar

from tabukit.engine.hooks import Aspiration, Diversification, Memory, Representation, Strategy
from tabukit.engine.native import CHECKING, Floats, Native, interface, native, plain
from tabukit.engine.parts import Part
from tabukit.engine.scorekeeper import Scorekeeper
from tabukit.engine.state import Change, State


@native
class Choice(Native):
    """The best admissible move offered so far in this iteration."""

    state: State
    change: Change
    representation: Representation
    scorekeeper: Scorekeeper
    memory: Memory
    aspiration: Aspiration
    diversification: Diversification
    unrestricted: bool  # no tabu and no bias, as in a descent

    bar: float  # a move matters only if its delta is under this
    found: bool
    held: Change
    made: int  # how many moves have been made
    expected: Floats  # the last one's predicted violations, then its predicted cost

    def open(self, bar: float) -> None:
        """Forget the held move. Only moves with a delta under `bar` will be considered."""
        self.bar = bar
        self.found = False

    def offer(self) -> float:
        """Judge the move that has just been drafted and priced. Returns the new bar."""
        delta = self.state.delta(self.change)
        if delta >= self.bar:
            return self.bar
        if math.isnan(delta):
            raise ValueError("it offered a move whose value is NaN")
        if CHECKING:
            self.representation.check_draft()
        self.change.serial += 1
        if not self.unrestricted:
            bias = self.diversification.bias(delta)
            if not bias >= 0:
                self.diversification.refuse()
            delta += bias
            if delta >= self.bar or (self.memory.forbids() and not self.aspiration.aspires()):
                return self.bar
        self.bar = delta
        self.found = True
        self._copy(self.change, self.held)
        self.representation.hold()
        return delta

    def commit(self) -> None:
        """Make the held move, if there is one."""
        if not self.found:
            return
        state, change = self.state, self.change
        self.representation.recall()
        self._copy(self.held, change)
        change.serial += 1
        if not self.unrestricted:
            self.memory.remember()
            self.diversification.remember()
        for constraint in range(len(state.violations)):
            self.expected[constraint] = state.violations[constraint] + change.violations[constraint]
        self.expected[-1] = state.cost + change.cost
        self.made += 1
        self.representation.apply()
        self.scorekeeper.update()
        self.aspiration.observe()

    def _copy(self, source: Change, target: Change) -> None:
        target.cost = source.cost
        target.rank = source.rank
        target.move = source.move
        for constraint in range(len(source.violations)):
            target.violations[constraint] = source.violations[constraint]


@interface
class Neighborhood(Part):
    """Which moves are looked at."""

    kind = "move"
    # True if the change in cost that it offers is an estimate, which check mode then lets pass.
    prices_by_estimate: ClassVar[bool] = False

    @abstractmethod
    def scan(self, choice: Choice) -> None:
        """Draft, price and offer each move that may be under `choice.bar`."""


@native
class Moves(Native):
    """A list of neighborhoods, and the choice among their moves."""

    neighborhoods: tuple[Neighborhood, ...]
    choice: Choice

    def scan(self, index: int) -> None:
        self.choice.change.move = index
        self.neighborhoods[index].scan(self.choice)

    def scan_all(self) -> None:
        for index in range(len(self.neighborhoods)):
            self.scan(index)

    def improve(self) -> bool:
        """Make the best move that lowers the penalized cost. Returns False if there is none."""
        self.choice.open(-1e-11 * abs(self.choice.state.value()))
        self.scan_all()
        self.commit()
        return self.choice.found

    def commit(self) -> None:
        """Make the held move, if there is one, and credit it to its neighborhood's account."""
        choice, state = self.choice, self.choice.state
        if not choice.found:
            return
        best = state.least_violation, state.best_rank, state.saved_cost
        choice.commit()
        if 0 <= choice.held.move < len(self.neighborhoods):
            neighborhood = self.neighborhoods[choice.held.move]
            neighborhood._taken += 1
            neighborhood._improved += (
                state.least_violation != best[0]
                or state.best_rank != best[1]
                or state.saved_cost != best[2]
            )


@interface
class Selection(Strategy):
    """Which neighborhoods are scanned, and how good a move must be."""

    kind = "selection"
    # True if it scans many times for one move, so that a neighborhood may offer a sample each time.
    takes_samples: ClassVar[bool] = False

    @abstractmethod
    def select(self, moves: Moves) -> None:
        """Scan some of `moves`. The choice is open, with no bar; what it then holds is made."""

    @plain
    def follow_moves(self, origins: list[int | None]) -> dict[str, Any]:
        """New values for the parameters that go by a move's position, when a recipe's moves change.

        `origins` has, for each move of the new list, its index in the old one; None if it is new.
        """
        return {}
