"""Travel that is slower at some hours."""

from collections.abc import Mapping, Sequence
from typing import Any, Self

import numpy as np

from tabukit import InputError
from tabukit.routing import Constraint, Route, RoutingProblem, Speeds, by_vehicle, to_minutes

_LEAST_SHARE = 1e-3
_DAY = 24 * 60  # minutes
_EXTRA_DAYS = 7  # if shifts have no end, daily traffic repeats this long after the last opening
_MOST_DAYS = 366


class Traffic(Constraint):
    """From each time in `shares` until the next, vehicles move at that share of their usual speed.

    The problem's travel times are those of clear roads. Before the first time, the share is 1.

    Args:
        shares: By time, a share from 0.001 to 1, as in `{420: 0.6, 570: 1}`. With `roads`, each
            time has a list with a share for each class of road. A time is a number in the problem's
            unit, or a `datetime.time` or a timedelta, which becomes minutes.
        roads: Each arc's class of road, counted from 0. Shape: (places, places).
        daily: Whether the times are minutes of a day that repeats. The last share then lasts past
            midnight, until the first time.
        **values: The column `in_traffic`.
    """

    takes_speeds = True

    in_traffic = by_vehicle(True, "whether traffic slows the vehicle")

    starts: Any
    """The times at which the shares change, in rising order. Shape: (periods,)."""

    shares: Any
    """The shares of the usual speed. Shape: (classes of road, periods)."""

    roads: Any
    """Each arc's class of road, or None if there is one class. Shape: (places, places)."""

    daily: bool
    """Whether the periods repeat every day."""

    def __init__(
        self,
        shares: Mapping[Any, Any] | None = None,
        roads: Any = None,
        daily: bool = False,
        **values: Any,
    ) -> None:
        super().__init__(**values)
        try:
            rows = sorted(
                (float(to_minutes(time)), np.ravel(own).tolist())
                for time, own in (shares or {}).items()
            )
            starts = np.array([time for time, _ in rows], float)
            table = np.array([own for _, own in rows], float).T if rows else np.ones((1, 0))
            classes = None if roads is None else np.array(roads, float)
        except (TypeError, ValueError, AttributeError):
            raise InputError(
                "traffic needs a dict of shares of the usual speed by time, such as "
                "{420: 0.6, 570: 1}, with equally many for each time"
            ) from None
        if not (np.isfinite(starts).all() and (np.diff(starts) > 0).all()):
            raise InputError("the times of traffic must be finite, and each be given once")
        if daily and not ((starts >= 0) & (starts < _DAY)).all():
            raise InputError("the times of daily traffic must be from 0:00 to before 24:00")
        for share in table[~((table >= _LEAST_SHARE) & (table <= 1))]:
            raise InputError(
                f"a share of the usual speed must be from {_LEAST_SHARE} to 1, not {share:g}. "
                "Give the travel times of clear roads, and the shares of that speed."
            )
        if classes is None and len(table) > 1:
            raise InputError("traffic has several shares for each time, so it needs `roads`")
        if classes is not None and not np.isin(classes, range(len(table))).all():
            raise InputError(f"a class of road must be a whole number from 0 to {len(table) - 1}")
        roads = None if classes is None else classes.astype(np.int64)
        vars(self).update(starts=starts, shares=table, roads=roads, daily=bool(daily))

    def speeds(self, problem: RoutingProblem) -> Speeds:
        shape = (len(problem.ids),) * 2
        if self.roads is not None and self.roads.shape != shape:
            raise InputError(f"the roads must have the shape {shape}, not {self.roads.shape}")
        starts = self.starts
        shares = self.shares
        if self.daily and len(starts):
            days = _days(problem)
            starts = (starts + _DAY * np.arange(days)[:, None]).ravel()
            shares = np.tile(shares, days)
            if starts[0] > 0:
                starts = np.append(0.0, starts)
                shares = np.hstack([shares[:, -1:], shares])
        return Speeds(starts=starts, shares=shares, roads=self.roads, vehicles=self.in_traffic)

    def subset(self, places: Sequence[int], vehicles: Sequence[int]) -> Self:
        roads = None if self.roads is None else self.roads[np.ix_(places, places)]
        return super().subset(places, vehicles).replace(roads=roads)

    def notes(self, problem: RoutingProblem) -> list[str]:
        return [] if len(self.starts) else ["no speeds by hour are given, so there is no traffic"]

    def describe(self, problem: RoutingProblem, route: Route) -> str:
        return ""

    @classmethod
    def example(cls, problem: RoutingProblem, random: np.random.Generator) -> Self:
        return cls(dict(zip(range(20, 120, 25), random.uniform(0.5, 1, 4))))


def _days(problem: RoutingProblem) -> int:
    """The number of days over which daily traffic must be repeated to cover every route."""
    starts, ends = zip(*map(problem.shift, problem.fleet))
    declared = (own for one in problem.constraints for own in one.time_windows(problem).values())
    openings = [*starts, problem.earliest.max(), problem.structure.release.max()]
    openings += [span[0] for spans in declared for span in spans]
    days = int(min(max(ends), max(openings) + _EXTRA_DAYS * _DAY) // _DAY) + 1
    if days > _MOST_DAYS:
        raise InputError(
            f"daily traffic repeats for {_MOST_DAYS} days at most, and the problem's times span "
            f"{days:,}; are they minutes?"
        )
    return days
