"""Annealing that needs to know nothing of the scale of the costs."""

import math

import attrs
import numpy as np

from tabukit import Floats, Moves, Random, Search, Selection, inline, native, parameter
from tabukit.plugins.strategies.episodes import Episode

_RATE = attrs.validators.gt(0), attrs.validators.le(1)
_THRESHOLDS = 4096  # a power of two
_DESCENT_FROM = 0.98  # the progress from which no move may worsen the solution
_REVIEW = 32  # scans between two adjustments of the temperature
_LEAST_SHARE = 0.1  # of the scans, spread evenly over the neighborhoods
_MEMORY = 20_000  # scans over which a neighborhood's success is judged


@native
class Cooling(Selection):
    """Annealing that steers its temperature so that a falling share of the scans ends in a
    worsening move, whatever the scale of the costs. A neighborhood is scanned the more often, the
    more it has gained of late."""

    takes_samples = True

    first: float | None = parameter(
        None,
        "the share of worsening moves at the start; auto: 0.05, or more under a size of 50",
        *_RATE,
    )
    last: float | None = parameter(
        None,
        "the share of worsening moves at the end; auto: 0.001, or more under a size of 50",
        *_RATE,
    )
    scans: int = parameter(
        1,
        "the most scans in an iteration, which ends with the first move that is accepted",
        attrs.validators.ge(1),
        attrs.validators.le(10_000),
    )

    episode: Episode
    random: Random
    thresholds: Floats  # the quantiles of the exponential distribution, shuffled
    first_share: float
    last_share: float
    temperature: float
    largest: float  # change of any move so far, up or down
    descending: bool
    scanned: int  # since the last adjustment, as is the next
    worsened: int
    evidence: float  # worsening moves in this episode, made and wanted; steps shrink as it grows
    number: int = -1  # of the episode
    gains: Floats  # by neighborhood, what its recent improving moves have gained
    tries: Floats  # by neighborhood, its recent scans
    shares: Floats  # by neighborhood, the chance that it is the next to be scanned

    def setup(self, search: Search) -> None:
        # A small problem has so few moves that a low share would keep it circling in one valley.
        smallness = min(max(50 / max(search.problem.size, 1), 1.0), 5.0)
        self.first_share = self.first or 0.05 * smallness
        self.last_share = self.last or 0.001 * smallness**2
        order = np.arange(_THRESHOLDS)
        search.random.shuffle(order)
        self.thresholds = -np.log((order + 0.5) / _THRESHOLDS)
        count = max(1, len(search.recipe.moves))
        self.gains = np.zeros(count)
        self.tries = np.ones(count)
        self.shares = np.full(count, 1 / count)

    def select(self, moves: Moves) -> None:
        count = len(moves.neighborhoods)
        if count == 0:
            return
        if self.scanned >= _REVIEW * self.scans or self.number != self.episode.number:
            self._adjust_temperature()
            self._adjust_shares()
        choice = moves.choice
        # A phase may bring a list of moves other than the recipe's.
        learns = count == len(self.shares) and count > 1
        index = self._draw() if learns else (self.random.below(count) if count > 1 else 0)
        # The threshold stays above zero, so that moves along a plateau are always taken.
        temperature = self.temperature * (1e-9 if self.descending else 1.0)
        offset = self.random.below(_THRESHOLDS)
        scans = 0
        while scans < self.scans and not choice.found:
            choice.open(temperature * self.thresholds[(offset + scans) & (_THRESHOLDS - 1)])
            moves.scan(index)
            scans += 1
        delta = self.state.delta(choice.held) if choice.found else 0.0
        self.scanned += scans
        self.largest = max(self.largest, abs(delta))
        self.worsened += delta > 1e-9 * self.temperature  # less than that is rounding noise
        if learns:
            self.tries[index] += scans
            self.gains[index] += min(max(-delta / self.temperature, 0.0), 3.0)

    @inline
    def _draw(self) -> int:
        left = self.random.uniform()
        for index in range(len(self.shares) - 1):
            left -= self.shares[index]
            if left < 0:
                return index
        return len(self.shares) - 1

    def _adjust_temperature(self) -> None:
        """A step of stochastic approximation toward the wanted share of worsening moves."""
        step = self.state.step
        progress = self.episode.progress()
        if self.number != self.episode.number:
            self.number = self.episode.number
            self.evidence = 0.0
            self.temperature = self.temperature or 0.2 * step
        elif not self.descending:
            share = self.first_share * (self.last_share / self.first_share) ** progress
            wanted = self.scanned * share
            self.evidence += wanted + self.worsened
            gain = max(0.002, 0.5 / math.sqrt(1 + self.evidence))
            gain = min(gain, 0.5 / (1 + wanted + self.worsened))
            self.temperature *= math.exp(gain * (wanted - self.worsened))
            self.temperature = min(max(self.temperature, 1e-15 * step), self._hottest())
        self.descending = progress >= _DESCENT_FROM
        self.scanned = 0
        self.worsened = 0

    def _hottest(self) -> float:
        """A temperature at which nearly every move passes. On a wide plateau the wanted share is
        out of reach, and more heat would only take long to lose."""
        state = self.state
        weighting = 1.0
        for constraint in range(len(state.weights)):
            weighting = max(weighting, state.weights[constraint] / state.scales[constraint])
        return 5 * max(state.step * weighting, self.largest)

    def _adjust_shares(self) -> None:
        count = len(self.shares)
        kept = 1 - min(0.5, _REVIEW * self.scans / _MEMORY)
        total = 0.0
        for index in range(count):
            self.gains[index] *= kept
            self.tries[index] *= kept
            self.shares[index] = ((self.gains[index] + 1) / (self.tries[index] + 100)) ** 2
            total += self.shares[index]
        for index in range(count):
            earned = self.shares[index] / total
            self.shares[index] = _LEAST_SHARE / count + (1 - _LEAST_SHARE) * earned
