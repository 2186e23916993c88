"""How an iteration chooses its move: neighborhoods offer moves, and the best admissible is made.

A move's *delta* is its change in penalized cost. A move is admissible if it is not tabu, or if the
aspiration allows it.
"""

import math
from abc import abstractmethod
from typing import Any, ClassVar

from tabukit.engine.core.hooks import Aspiration, Diversification, Memory, Representation, Strategy
from tabukit.engine.core.parts import Part
from tabukit.engine.core.scorekeeper import Scorekeeper
from tabukit.engine.core.state import Change, State
from tabukit.engine.native import CHECKING, Floats, Native, interface, native, plain

_ROUNDING_NOISE = 1e-11  # as a share of the penalized cost; a smaller gain is no improvement


@native
class Choice(Native):
    """Keeps the best admissible move that has been offered in this iteration.

    For each move, a neighborhood writes the draft, has its effect written into `change`, and calls
    `offer`. It may skip any move whose delta cannot be under `bar`.
    """

    state: State
    """The search's state."""
    change: Change
    """The effect of the move that is being offered. It must be written before `offer`."""
    representation: Representation
    """The representation, which stores the draft and the held move."""
    scorekeeper: Scorekeeper
    """Measures the solution after a move is made."""
    memory: Memory
    """The memory that says which offers are tabu."""
    aspiration: Aspiration
    """The aspiration that may allow a tabu offer."""
    diversification: Diversification
    """The diversification whose bias is added to each offer's delta."""
    unrestricted: bool  # if true, no move is tabu or biased, as in a descent

    bar: float
    """The delta to beat: a move is held only if its delta, with its bias, is under this."""
    found: bool
    """Whether a move is held."""
    held: Change
    """The effect of the held move, if `found` is true."""
    made: int  # how many moves have been made
    expected: Floats  # the violations, and then the cost, predicted for the last move made

    def open(self, bar: float) -> None:
        """Forget the held move. Only moves with a delta under `bar` will be considered."""
        self.bar = bar
        self.found = False

    def offer(self) -> float:
        """Hold the move that has just been drafted and priced, if it is admissible and beats `bar`.

        Returns the value of `bar` afterwards.
        """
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
        """Make the held move, if there is one, and tell the strategies and the scorekeeper."""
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
    """Generates one type of move, such as swaps. Recipes list neighborhoods under `moves`."""

    kind = "move"
    prices_by_estimate: ClassVar[bool] = False
    """Set it to True if the offered changes in cost are estimates. `check_moves` then accepts a
    cost that differs from the offer.
    """

    @abstractmethod
    def scan(self, choice: Choice) -> None:
        """Draft, price and offer to `choice` each move whose delta may be under `choice.bar`.

        It must not change the current solution.
        """


@native
class Moves(Native):
    """The neighborhoods of a search or a phase, and the choice that they offer their moves to."""

    neighborhoods: tuple[Neighborhood, ...]
    """The neighborhoods, in the recipe's order."""
    choice: Choice
    """Keeps the best move that the neighborhoods have offered."""

    def scan(self, index: int) -> None:
        """Let the neighborhood at position `index`, counted from 0, offer its moves."""
        self.choice.change.move = index
        self.neighborhoods[index].scan(self.choice)

    def scan_all(self) -> None:
        """Let every neighborhood offer its moves, in order."""
        for index in range(len(self.neighborhoods)):
            self.scan(index)

    def improve(self) -> bool:
        """Make the best move that lowers the penalized cost. Returns False if there is none."""
        self.choice.open(-_ROUNDING_NOISE * abs(self.choice.state.value()))
        self.scan_all()
        self.commit()
        return self.choice.found

    def commit(self) -> None:
        """Make the held move, if there is one, and count it in its neighborhood's `Account`."""
        choice, state = self.choice, self.choice.state
        if not choice.found:
            return
        old_violation = state.least_violation
        old_rank = state.best_rank
        old_cost = state.saved_cost
        choice.commit()
        if 0 <= choice.held.move < len(self.neighborhoods):
            neighborhood = self.neighborhoods[choice.held.move]
            neighborhood._moves_made += 1
            neighborhood._new_bests += (
                state.least_violation != old_violation
                or state.best_rank != old_rank
                or state.saved_cost != old_cost
            )


@interface
class Selection(Strategy):
    """Decides which neighborhoods an iteration scans, and how good a move must be to be made."""

    kind = "selection"
    takes_samples: ClassVar[bool] = False
    """Set it to True if the selection scans many times for each move that it makes. A neighborhood
    may then offer one random move in each scan.
    """

    @abstractmethod
    def select(self, moves: Moves) -> None:
        """Scan some or all of the neighborhoods in `moves`. The kernel then makes the held move.

        At the start no move is held, and the bar is infinite. To accept only moves with a delta
        under some limit, call `moves.choice.open(limit)` first.
        """

    @plain
    def follow_moves(self, origins: list[int | None]) -> dict[str, Any]:
        """Adapt parameters that have an entry for each move, when a recipe's list of moves changes.

        Args:
            origins: for each move of the new list, its index in the old list, or None if the move
                is new.

        Returns:
            The new values of those parameters, by name.
        """
        return {}
