"""Every way to drive a leg with breaks, rests and traffic. No way is dropped for being worse.

Shares of speed are powers of two, so all the arithmetic is exact.
"""

import math
from typing import NamedTuple

import numpy as np

_FAR = 2.0**20  # a time after every route


class Pause(NamedTuple):
    """A break."""

    length: int
    windows: list[tuple[int, int]]  # in order, and apart
    always: bool


class Drivers(NamedTuple):
    """Each array has an entry for each way to have come this far."""

    origin: np.ndarray  # the way that this one continues, by its position before the leg
    now: np.ndarray
    driven: np.ndarray  # since the last rest
    taken: np.ndarray  # how many of the breaks are behind it

    def only(self, chosen):
        return Drivers(*(column[chosen] for column in self))


def _together(groups):
    return Drivers(*map(np.concatenate, zip(*groups)))


def setting_out(vehicle, departures):
    """A driver may have had the first breaks before leaving, each on its own account."""
    zeros = np.zeros(len(departures))
    drivers = Drivers(np.arange(len(departures)), departures, zeros, zeros)
    groups = [drivers]
    for pause in vehicle.breaks:
        if pause.always:
            break
        drivers = drivers.only(drivers.now >= pause.windows[0][0] + pause.length)
        groups.append(drivers := drivers._replace(taken=drivers.taken + 1))
    return _together(groups)


def may_end(vehicle, now, taken):
    """Whether the breaks that are left can come after the route, each on its own account."""
    legal = np.ones(len(now), bool)
    for number, pause in enumerate(vehicle.breaks):
        legal &= (taken > number) | ((now <= pause.windows[-1][1]) & (not pause.always))
    return legal


class Leg:
    """`shares` has the share of the usual speed from each time on, beginning with 0."""

    def __init__(self, vehicle, travel, shares):
        self.breaks = vehicle.breaks
        self.rest_after, self.rest_length = vehicle.rest or (math.inf, math.inf)
        self.travel = travel
        # How far a vehicle would be at each time, had it driven on this road since 0.
        self.times = np.array([*shares, _FAR])
        self.marks = np.append(0, np.cumsum(np.diff(self.times) * list(shares.values())))

    def ways(self, drivers, ends_route):
        """The drivers at the end of the leg, once for each number of breaks that they can take
        on it, and both with a rest on arriving and without."""
        left = np.full(len(drivers.now), float(self.travel))
        arrived = [self._drive(drivers, left, math.inf)[0]]
        halted, halted_left = drivers.only(slice(0)), left[:0]
        for number, pause in enumerate(self.breaks):
            is_next = drivers.taken == number
            both = _together([halted, drivers.only(is_next)]), np.append(halted_left, left[is_next])
            halted, halted_left = self._take(pause, *both)
            arrived.append(self._drive(halted, halted_left, math.inf)[0])
        there = _together(arrived)
        if ends_route or self.rest_after == math.inf:
            return there
        rested = there._replace(now=there.now + self.rest_length, driven=0 * there.driven)
        return _together([there, rested])

    def _take(self, pause, drivers, left):
        """A break starts as soon as one of its windows allows, even during a rest."""
        in_time = drivers.now <= pause.windows[-1][1]
        drivers, left = drivers.only(in_time), left[in_time]
        opens, closes = np.transpose(pause.windows)
        start = np.maximum(drivers.now, opens[np.searchsorted(closes, drivers.now)])
        drivers, left = self._drive(drivers, left, start)
        resumes = np.maximum(drivers.now, start + pause.length)
        driven = np.where(resumes - drivers.now >= self.rest_length, 0, drivers.driven)
        return Drivers(drivers.origin, resumes, driven, drivers.taken + 1), left

    def _drive(self, drivers, left, until):
        now, driven = drivers.now, drivers.driven
        while True:
            due = (left > 0) & (driven >= self.rest_after)
            moving = (left > 0) & (now < until)
            if not (due | moving).any():
                return drivers._replace(now=now, driven=driven), left
            mark = np.interp(now, self.times, self.marks)
            halt = np.minimum(np.interp(mark + left, self.marks, self.times), until)
            halt = np.where(moving, np.minimum(halt, now + self.rest_after - driven), now)
            left = left - (np.interp(halt, self.times, self.marks) - mark)
            driven = np.where(due, 0, driven + halt - now)
            now = np.where(due, now + self.rest_length, halt)
