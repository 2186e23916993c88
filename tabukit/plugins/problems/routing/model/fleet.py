"""The vehicles of a routing problem."""

import math
import sys
from collections.abc import Mapping
from numbers import Real
from typing import Any

import attrs

from tabukit import InputError
from tabukit.plugins.problems.routing.model.arguments.units import since_midnight


def _copied(capacities: Mapping[str, float]) -> Mapping[str, float]:
    return dict(capacities)


def _time(default: float) -> Any:
    return attrs.field(default=default, converter=since_midnight)


@attrs.frozen(kw_only=True)
class VehicleType:
    """Identical vehicles. In a periodic problem, `count` of them are available on each day.

    `capacities` limits the problem's further loads, by name. A time may also be given as a
    `datetime.time` or a timedelta, and is then kept in minutes.
    """

    count: int | None = None  # None: as many as are needed
    capacity: float = math.inf
    capacities: Mapping[str, float] = attrs.field(factory=dict, converter=_copied, hash=False)
    depot: str | None = attrs.field(default=None, converter=attrs.converters.optional(str))
    end: str | None = attrs.field(default=None, converter=attrs.converters.optional(str))
    returns: bool = True  # False: the route ends at its last stop
    earliest: float = _time(0.0)  # the shift, which the depot's own window may narrow
    latest: float = _time(math.inf)
    max_duration: float = _time(math.inf)  # travel, service and waiting
    fixed_cost: float = 0.0
    distance_cost: float = 1.0
    name: str = ""
    profile: str = ""  # a key of the problem's `profiles`; empty for the problem's own travel
    speed_factor: float = 1.0  # 0.8 is a fifth slower than its profile
    time_cost: float = 0.0  # for each unit of a route's duration, with service, waiting and breaks
    driving_cost: float = 0.0  # for each unit of travel time, without any delay in traffic
    work_cost: float = 0.0  # for each unit of setup, service, and breaks that are `always` taken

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
            if name in (*amounts, "earliest") and float(value) > 1e15:
                raise InputError(f"a vehicle's {name} of {value} is too large; the limit is 1e15")
        factor = self.speed_factor
        if not (isinstance(factor, Real) and 1e-3 <= factor <= 1e3):
            raise InputError(f"a speed factor must be from 0.001 to 1000, not {factor!r}")
        if self.earliest > self.latest:
            raise InputError(f"a shift ends at {self.latest}, before it starts at {self.earliest}")

    @property
    def available(self) -> float:
        return math.inf if self.count is None else int(self.count)
