"""A moment is a time, together with how fast it grows when the vehicle leaves its depot later."""

from typing import TypeAlias

from tabukit import compiled, inline

Moment: TypeAlias = tuple[float, float]


@compiled
@inline
def fixed(time: float) -> Moment:
    """A moment that does not depend on the departure."""
    return time, 0.0


@compiled
@inline
def later(moment: Moment, span: float) -> Moment:
    return moment[0] + span, moment[1]


@compiled
@inline
def plus(one: Moment, other: Moment) -> Moment:
    return one[0] + other[0], one[1] + other[1]


@compiled
@inline
def minus(one: Moment, other: Moment) -> Moment:
    return one[0] - other[0], one[1] - other[1]


@compiled
@inline
def scaled(moment: Moment, factor: float) -> Moment:
    return moment[0] * factor, moment[1] * factor
