"""The weights of the violations."""

import attrs
import numpy as np

from tabukit import Floats, Ints, Penalty, Search, inline, native, parameter

_FINITE = attrs.validators.le(1e12)
_FIRST_PERIOD = 100
_HARD_FROM = 0.8  # the progress in a schedule from which weights only rise
_KEPT_UNTIL = 0.4  # and the one whose weights the next schedule starts with
_ADJUSTMENTS = 40  # the fewest in a schedule


@native
class Fixed(Penalty):
    """The weights never change."""

    level: float | None = parameter(
        10.0,
        "each weight, in multiples of its constraint's scale; auto: as they are",
        attrs.validators.ge(0),
        _FINITE,
    )

    def setup(self, search: Search) -> None:
        if self.level is not None:
            self.state.weights[:] = self.level * self.state.scales

    def update(self) -> None:
        pass


@native
class Adaptive(Penalty):
    """Lower a weight after `period` solutions that all met its constraint, and raise it after
    `period` that all broke it (Gendreau, Hertz and Laporte, 1994)."""

    factor: float = parameter(
        1.5, "1 + δ, the factor by which a weight changes", attrs.validators.ge(1), _FINITE
    )
    period: int = parameter(1, "iterations between adjustments", attrs.validators.ge(1))
    initial: float | None = parameter(
        None,
        "every weight at the start; auto: its constraint's scale",
        attrs.validators.gt(0),
        _FINITE,
    )
    lowest: float = parameter(
        1e-3, "the least weight, in multiples of the scale", attrs.validators.gt(0), _FINITE
    )
    highest: float = parameter(
        1e4, "the greatest weight, in multiples of the scale", attrs.validators.gt(0), _FINITE
    )

    wrap: bool = parameter(
        False,
        "whether a weight that passes the greatest starts again from the least, which shakes a "
        "search that is stuck among infeasible solutions",
    )
    jointly: bool = parameter(
        False, "whether a constraint counts as met only when all are, so the weights move as one"
    )

    scaled: bool = parameter(
        True, "false: `lowest` and `highest` are weights, and not multiples of the scale"
    )

    times_met: Ints

    def setup(self, search: Search) -> None:
        self.times_met = np.zeros(len(search.constraints), np.int64)
        scales = self.state.scales if self.scaled else 1.0
        if self.initial is not None:
            self.state.weights[:] = np.clip(
                self.initial, self.lowest * scales, self.highest * scales
            )

    def update(self) -> None:
        state, due = self.state, self._is_due()
        for constraint in range(len(state.violations)):
            met = state.feasible if self.jointly else state.violations[constraint] == 0
            self.times_met[constraint] += met
            if due:
                weight = state.weights[constraint]
                scale = state.scales[constraint] if self.scaled else 1.0
                weight *= self._step(self.times_met[constraint])
                if weight > self.highest * scale and self.wrap:
                    weight = 0.0
                state.weights[constraint] = min(
                    max(weight, self.lowest * scale), self.highest * scale
                )
                self.times_met[constraint] = 0

    @inline
    def _is_due(self) -> bool:
        return self.state.iteration % self.period == 0

    def _step(self, times_met: int) -> float:
        if times_met == 0:
            return self.factor
        return 1 / self.factor if times_met >= self.period else 1.0


@native
class Balanced(Adaptive):
    """Steer each weight so that a share of the solutions meet its constraint.

    A long period starts short and grows, so that a weight that is far off soon finds its level.
    """

    factor: float = parameter(
        1.1, "the factor by which a weight changes", attrs.validators.ge(1), _FINITE
    )
    period: int = parameter(100, "iterations between adjustments", attrs.validators.ge(1))
    share: float = parameter(
        0.5,
        "the share of solutions that should meet each constraint",
        attrs.validators.gt(0),
        attrs.validators.le(1),
    )
    hardens: bool = parameter(
        False,
        "whether the share rises to 1 over each schedule. A weight that still swings when the "
        "search is cold undoes more than the search can mend",
    )

    next_weights: Floats  # the weights for the next schedule
    schedule_began: int  # the first iteration of the schedule under way
    step_power: float = 1.0  # the power of the step, in a schedule that is too short for the period
    seen: int  # solutions, in all
    length: int  # of the present period, in iterations
    ends_at: int  # the value of `seen` at which that period ends

    def setup(self, search: Search) -> None:
        super().setup(search)
        self.next_weights = self.state.weights.copy()

    @inline
    def _is_due(self) -> bool:
        if self.seen == self.ends_at:
            self.length = min(self.period, _FIRST_PERIOD + self.seen // 20)
            if self.hardens:
                self._follow_schedule()
            self.ends_at += self.length
        self.seen += 1
        return self.seen == self.ends_at

    def _follow_schedule(self) -> None:
        """Start each schedule from the weights that the last had while it was hot, and shorten the
        period if the schedule is short."""
        state = self.state
        begins = self.schedule_began != state.span_first and self.seen > 0
        for constraint in range(len(self.next_weights)):
            if begins:
                state.weights[constraint] = self.next_weights[constraint]
            elif state.span_progress() < max(_KEPT_UNTIL, state.span_skipped + 0.1):
                self.next_weights[constraint] = state.weights[constraint]
        self.schedule_began = state.span_first
        self.step_power = 1.0
        if state.span_length() < _ADJUSTMENTS * self.length:
            self.length = min(self.length, max(5, int(state.span_length() / _ADJUSTMENTS)))
            self.step_power = (self.period / self.length) ** 0.4

    def _step(self, times_met: int) -> float:
        share = self.share
        if self.hardens:
            share += (1 - share) * min(1.0, self.state.span_progress() / _HARD_FROM)
        return self.factor ** (2 * self.step_power * (share - times_met / self.length))
