"""Which stops a vehicle may serve, which together, and how far it may go."""

import itertools
import math

from tests.exhaustive.case import Feature


def _some(dice, among, share):
    return {one for one in among if dice.random() < share}


class Skills(Feature):
    def draw(self, case, dice):
        self.wanted = {one: _some(dice, ("lift", "cold"), 0.2) for one in case.customers}
        self.skills = [_some(dice, ("lift", "cold"), 0.75) for _ in case.vehicles]

    def describe(self, case):
        shouted = [set(map(str.upper, skills)) for skills in self.skills]
        case.constraints["Skills"] = {"needs": self.wanted, "skills": shouted}

    def allows_so_far(self, trip):
        return self.wanted.get(trip.stops[-1], set()) <= self.skills[trip.kind]


class AllowedVehicles(Feature):
    """Stops list vehicles, and vehicles list stops. No list is empty, since a blank allows all."""

    def draw(self, case, dice):
        self.names = [
            vehicle.arguments.setdefault("name", f"van{kind}")
            for kind, vehicle in enumerate(case.vehicles)
        ]
        self.vehicles = {one: _some(dice, self.names, 0.3) or None for one in case.customers}
        self.stops = [
            dice.choice([None, _some(dice, case.customers, 0.85) or None]) for _ in case.vehicles
        ]

    def describe(self, case):
        lists = {"allowed_vehicles": self.vehicles, "allowed_stops": self.stops}
        case.constraints["AllowedVehicles"] = lists

    def allows_so_far(self, trip):
        stop = trip.stops[-1]
        if stop not in self.vehicles:
            return True
        is_welcome = self.names[trip.kind] in (self.vehicles[stop] or self.names)
        return is_welcome and stop in (self.stops[trip.kind] or self.vehicles)


class _Limit(Feature):
    """A limit for each type of vehicle, or one for all as an option."""

    def draw(self, case, dice):
        self.is_option = dice.random() < 0.25
        self.limits = [dice.randint(*self.span) for _ in case.vehicles]
        if self.is_option:
            self.limits = self.limits[:1] * len(case.vehicles)
        elif len(self.limits) > 1 and dice.random() < 0.3:
            self.limits[dice.randrange(len(self.limits))] = math.inf

    def describe(self, case):
        if self.is_option:
            case.options[self.column] = self.limits[0]
        else:
            case.constraints[type(self).__name__] = {self.column: self.limits}

    def allows_so_far(self, trip):
        return self.amount(trip) <= self.limits[trip.kind] + 1e-9

    allows = allows_so_far


class MaxDistance(_Limit):
    column = "max_distance"
    span = (25, 65)

    def amount(self, trip):
        return sum(self.case.distance(trip.kind, *arc) for arc in itertools.pairwise(trip.path))


class MaxDriving(_Limit):
    column = "max_driving"
    span = (25, 70)

    def amount(self, trip):
        return sum(self.case.travel_time(trip.kind, *arc) for arc in itertools.pairwise(trip.path))


class MaxStops(_Limit):
    column = "max_stops"
    span = (2, 4)

    def amount(self, trip):
        return sum(stop in self.case.customers for stop in trip.stops)


class IncompatibleGoods(Feature):
    """Food and soap never share a route, and a stop may ban further goods, even its own kind."""

    kinds = ("food", "soap", "toys")

    def draw(self, case, dice):
        self.goods = {one: _some(dice, self.kinds, 0.25) for one in case.customers}
        self.bans = {one: _some(dice, self.kinds, 0.1) for one in case.customers}

    def describe(self, case):
        columns = {"goods": self.goods, "not_with": self.bans, "incompatible": "food:soap"}
        case.constraints["IncompatibleGoods"] = columns

    def allows_so_far(self, trip):
        customers = [stop for stop in trip.stops if stop in self.goods]
        return not any(
            self.bans[one] & self.goods[other]
            or ("food" in self.goods[one] and "soap" in self.goods[other])
            for one, other in itertools.permutations(customers, 2)
        )
