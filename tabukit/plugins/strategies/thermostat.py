"""A temperature that finds its own level."""

import math

from tabukit import Native, State, inline, native

_REVIEW = 16  # scans between two adjustments
_DECAY_POWER = 1.7  # the share falls as this power of what is left of the schedule
_USUAL_SHARE = 0.12  # of worsening moves, at a temperature of one typical step
_STEEPNESS = 1.3  # the temperature grows as about this power of that share
_LEAST_GAIN = 0.002  # in the level's logarithm, for each worsening move too many or too few
_LEAST_BREVITY = 0.5
_DESCENT_FROM = 0.97  # the progress from which the search all but descends


@native
class Thermostat(Native):
    """Steers the temperature so that a falling share of the scans ends in a worsening move.

    The temperature is a level times the one that usually gives the share. Only the level is
    learned, so it holds when a schedule starts again.
    """

    state: State
    first: float  # the share at the start of a schedule
    last: float  # the share at its end
    highest: float  # the most that the level may be; with few moves, no heat brings the share
    full_length: float  # the iterations of the shortest run that starts at the full first share
    level: float = 1.0
    share: float
    progress: float = math.inf  # that the share is for
    scans: int  # since the last adjustment
    worsened: int

    @inline
    def is_due(self, progress: float) -> bool:
        return self.scans >= _REVIEW or progress < self.progress

    @inline
    def note(self, worsened: bool) -> None:
        self.scans += 1
        self.worsened += worsened

    @inline
    def _brevity(self) -> float:
        """The factor on the first share. A short run could not mend all that full heat undoes."""
        state = self.state
        if state.span_iterations > 0 or state.progress <= 0:
            return 1.0
        length = state.iteration / state.progress
        return min(1.0, max(_LEAST_BREVITY, math.sqrt(length / self.full_length)))

    def adjust(self, progress: float) -> float:
        """Learn from the scans that have been noted, and return the temperature."""
        if self.progress < _DESCENT_FROM:
            gain = min(0.2, max(_LEAST_GAIN, 100 / max(1.0, self.state.span_length())))
            self.level *= math.exp(gain * (self.share * self.scans - self.worsened))
            self.level = min(max(self.level, 0.01), self.highest)
        self.scans = self.worsened = 0
        self.progress = progress
        first = max(self.last, self.first * self._brevity())
        self.share = self.last + (first - self.last) * (1 - progress) ** _DECAY_POWER
        usual = self.state.step * (self.share / _USUAL_SHARE) ** _STEEPNESS
        return self.level * usual * (1.0 if progress < _DESCENT_FROM else 0.1)
