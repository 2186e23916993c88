"""The vehicles of a routing problem."""

import math
import sys
from collections.abc import Mapping
from numbers import Real
from typing import Any

import attrs

from tabukit import InputError
from tabukit.plugins.problems.routing.model.arguments.arrays import LARGEST
from tabukit.plugins.problems.routing.model.arguments.units import to_minutes


def _copied(capacities: Mapping[str, float]) -> Mapping[str, float]:
    return dict(capacities)


def _time_field(default: float) -> Any:
    return attrs.field(default=default, converter=to_minutes)


@attrs.frozen(kw_only=True)
class VehicleType:
    """A number of identical vehicles. Each drives at most one route a day.

    Times are in the problem's unit. They may also be given as a `datetime.time` or a timedelta,
    which is converted to minutes.

    Raises:
        InputError: If a number is negative or out of range, or the shift ends before it starts.
    """

    count: int | None = None
    """How many vehicles there are, on each day. None means as many as are needed."""

    capacity: float = math.inf
    """The most that a vehicle carries at once, in the unit of the problem's `demands`."""

    capacities: Mapping[str, float] = attrs.field(factory=dict, converter=_copied, hash=False)
    """By name, the most that a vehicle carries of each of the problem's further `loads`. A load
    that is not named has no limit."""

    depot: str | None = attrs.field(default=None, converter=attrs.converters.optional(str))
    """The id of the place where routes start. With None, there are `count` vehicles at each of the
    problem's `depots`, or at its first place if it names none."""

    end: str | None = attrs.field(default=None, converter=attrs.converters.optional(str))
    """The id of the place where routes end. None means the depot."""

    returns: bool = True
    """Whether a route goes on to `end`. If False, it ends at its last stop, and the depot's closing
    time does not bind it."""

    earliest: float = _time_field(0.0)
    """When the shift starts. If the depot opens later, that time holds."""

    latest: float = _time_field(math.inf)
    """When a route must have ended. If the depot at its end closes sooner, that time holds."""

    max_duration: float = _time_field(math.inf)
    """The longest that a route may last, with its travel, service, waiting, setups and breaks."""

    fixed_cost: float = 0.0
    """The cost of each route that is driven."""

    distance_cost: float = 1.0
    """The cost of each unit of distance."""

    name: str = ""
    """The name by which plans, `pins` and constraints refer to the type."""

    profile: str = ""
    """A key of the problem's `profiles`, or empty for the problem's own matrices."""

    speed_factor: float = 1.0
    """The vehicle's speed as a multiple of its profile's, from 0.001 to 1000. At 0.8, travel takes
    1.25 times as long."""

    time_cost: float = 0.0
    """The cost of each unit of a route's duration, with its service, waiting and breaks."""

    driving_cost: float = 0.0
    """The cost of each unit of travel time, without any delay in traffic."""

    work_cost: float = 0.0
    """The cost of each unit of time spent on setups, service, and breaks that are always taken."""

    def __attrs_post_init__(self) -> None:
        count = self.count
        if count is not None and not (isinstance(count, Real) and count >= 1 and count % 1 == 0):
            raise InputError(f"the number of vehicles must be a whole number from 1, not {count!r}")
        limits = ("capacity", "latest", "max_duration")
        amounts = ("fixed_cost", "distance_cost", "time_cost", "driving_cost", "work_cost")
        values = {name: getattr(self, name) for name in (*limits, *amounts, "earliest")}
        values |= {f"capacity in {name}": most for name, most in self.capacities.items()}
        for name, value in values.items():
            if isinstance(value, int) and abs(value) > sys.float_info.max:
                raise InputError(f"a vehicle's {name} has too many digits")
            if not isinstance(value, Real) or not float(value) >= 0:
                raise InputError(f"a vehicle's {name} must be a number from 0, not {value!r}")
            if name in (*amounts, "earliest") and float(value) > LARGEST:
                raise InputError(f"a vehicle's {name} of {value} is too large; the limit is 1e15")
        factor = self.speed_factor
        if not (isinstance(factor, Real) and 1e-3 <= factor <= 1e3):
            raise InputError(f"a speed factor must be from 0.001 to 1000, not {factor!r}")
        if self.earliest > self.latest:
            raise InputError(f"a shift ends at {self.latest}, before it starts at {self.earliest}")

    @property
    def available(self) -> float:
        """The `count` as a number, which is infinity if there is no limit."""
        return math.inf if self.count is None else int(self.count)
