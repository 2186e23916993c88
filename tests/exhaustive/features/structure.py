"""Visits that go together, calls at depots, and the waits that those bring."""

import itertools
import math

from tests.exhaustive.case import Feature
from tests.exhaustive.features.clock import SoftWindows, Windows
from tests.exhaustive.features.fleet import new_depot
from tests.exhaustive.features.options import EarlyOptions, LateOptions
from tests.exhaustive.features.visits import Days

SOFT = (SoftWindows, LateOptions, EarlyOptions)


class Shipments(Feature):
    """The features of loads, windows and prizes give a shipment its data."""

    clashes = (Days,)

    def draw(self, case, dice):
        stops = dice.sample(case.customers, len(case.customers))
        pairs = list(zip(stops[::2], stops[1::2]))
        case.pairs = dict(pairs[: dice.randint(1, 3)])
        self.pickup_of = {second: first for first, second in case.pairs.items()}

    def describe(self, case):
        case.constraints["Shipments"] = {"delivers_to": case.pairs}

    def _is_empty_after(self, stops):
        return all(self.case.pairs.get(one, one) in stops for one in stops)

    def allows_so_far(self, trip):
        *earlier, stop = trip.stops
        if stop not in self.case.customers:
            return self._is_empty_after(earlier)
        return stop not in self.pickup_of or self.pickup_of[stop] in earlier

    def allows(self, trip):
        return self._is_empty_after(trip.stops)


class Groups(Feature):
    """Either stop of a shipment may bear the group's name. The plan's judge knows the rest."""

    clashes = (Days,)

    def draw(self, case, dice):
        free = [one for one in case.customers if one not in case.pairs.values()]
        dice.shuffle(free)
        self.names = {}
        for name in "xy"[: dice.randint(1, 2)]:
            size = dice.choice([2, 2, 3])
            members, free = free[:size], free[size:]
            bearers = {dice.choice([one, case.pairs.get(one, one)]): one for one in members}
            self.names |= dict.fromkeys(bearers, name)
            case.groups += [[bearers[one] for one in sorted(bearers)]] if members else []

    def describe(self, case):
        case.constraints["Groups"] = {"one_of": self.names}


class Reloads(Feature):
    """A vehicle reloads at its own depot. With no limit, up to three calls are enumerated."""

    clashes = (Days,)
    most_customers = 5

    def draw(self, case, dice):
        self.limits = [dice.choice([1, 2, 2, 3, math.inf]) for _ in case.vehicles]
        self.limits[0] = max(2, self.limits[0])
        times = [0, 6] if math.inf in self.limits else [None, 0, 6]
        case.call_time = dice.choice(times)
        case.vehicles[0].count = dice.choice([1, 1, 2])
        for vehicle, limit in zip(case.vehicles, self.limits):
            vehicle.stations = (vehicle.depot,) * (limit > 1)
            vehicle.most_calls = min(limit - 1, 3)

    def describe(self, case):
        case.constraints["Reloads"] = {"max_trips": self.limits, "reload_time": case.call_time}

    def allows_so_far(self, trip):
        calls = sum(stop not in self.case.customers for stop in trip.stops)
        return calls < self.limits[trip.kind]


class ReloadDepots(Feature):
    """It reloads at one or two others, such as a depot where no vehicle stands."""

    needs = (Reloads,)
    most_customers = 4

    def draw(self, case, dice):
        new_depot(case, dice)
        for vehicle in case.vehicles:
            if vehicle.stations:
                count = 1 if vehicle.most_calls > 2 else dice.randint(1, 2)
                vehicle.stations = tuple(dice.sample(case.depots, count))

    def describe(self, case):
        case.arguments["depots"] = case.depots
        lists = [set(vehicle.stations) or None for vehicle in case.vehicles]
        case.constraints["Reloads"]["reload_depots"] = lists


class MaxRide(Feature):
    """A vehicle may put off a pickup, so that it need not wait with the goods on board."""

    needs = (Shipments, Windows)
    clashes = SOFT

    def draw(self, case, dice):
        self.limits = {first: dice.choice([12, 20, 30, 45]) for first in case.pairs}
        self.column = {
            dice.choice([first, second]): self.limits[first] for first, second in case.pairs.items()
        }

    def describe(self, case):
        case.constraints["Shipments"]["max_ride"] = self.column

    def _rides(self, stops):
        """The positions of each finished ride's two stops, and its limit."""
        for first, second in self.case.pairs.items():
            if first in stops and second in stops:
                yield stops.index(first), stops.index(second), self.limits[first]

    def allows_so_far(self, trip):
        case = self.case
        for begin, end, limit in self._rides(trip.stops):
            way = trip.stops[begin : end + 1]
            driving = sum(case.travel_time(trip.kind, *arc) for arc in itertools.pairwise(way))
            if driving + sum(map(case.stay, way[1:-1])) > limit:
                return False
        return True

    def holds(self, trip):
        for begin, end, limit in self._rides(trip.stops):
            if begin < end:
                yield begin, trip.starts[end] - limit - self.case.stay(trip.stops[begin])


class ReleaseTimes(Feature):
    """The loading for a stop begins once its goods are there: at the start, or at the last call."""

    clashes = SOFT
    timed = True

    def draw(self, case, dice):
        self.times = {one: dice.choice([0, 0, dice.randint(1, 50)]) for one in case.customers}

    def describe(self, case):
        case.constraints["ReleaseTimes"] = {"release": self.times}

    def _loading(self, trip):
        """The position of the last call, or -1."""
        return len(trip.stops) - len(self.case.last_round(trip.stops)) - 1

    def allows_so_far(self, trip):
        return self._loading(trip) >= 0 or trip.departure >= self.times[trip.stops[-1]]

    def holds(self, trip):
        if (call := self._loading(trip)) >= 0:
            yield call, self.times.get(trip.stops[-1], 0)
