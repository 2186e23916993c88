"""What vehicles carry."""

import math

from tests.exhaustive.case import Feature


def _one_size_for_each_shipment(case, amounts, dice):
    """Returns the column for tabukit, in which a size may stand at either stop or at both."""
    column = dict(amounts)
    for first, second in case.pairs.items():
        size = amounts[first]
        column[first], column[second] = dice.choice([(size, 0), (0, size), (size, size)])
        amounts[second] = 0
    return case.by_place(column, 0)


def _fullest(case, trip, amounts, returns):
    """The most that is on board on any leg since the vehicle was last loaded."""
    stops = case.last_round(trip.stops)
    most = 0
    for leg in range(len(stops) + 1):
        behind, ahead = stops[:leg], stops[leg:]
        from_depot = [amounts[one] for one in ahead if one not in case.pairs]
        shipped = [amounts[one] for one in behind if case.pairs.get(one, one) not in behind]
        collected = [returns.get(one, 0) for one in behind]
        most = max(most, sum(from_depot + shipped + collected))
    return most


class Capacity(Feature):
    def draw(self, case, dice):
        self.demands = {one: dice.randint(0, 6) for one in case.customers}
        self.limits = [dice.randint(5, 8 if one.stations else 16) for one in case.vehicles]
        self.column = _one_size_for_each_shipment(case, self.demands, dice)

    def describe(self, case):
        case.arguments["demands"] = self.column
        for vehicle, limit in zip(case.vehicles, self.limits):
            vehicle.arguments["capacity"] = limit

    def allows_so_far(self, trip):
        return _fullest(self.case, trip, self.demands, self.case.returns) <= self.limits[trip.kind]


class FurtherLoads(Feature):
    def draw(self, case, dice):
        self.volumes = {one: dice.randint(0, 8) / 4 for one in case.customers}
        self.limits = [dice.choice([1.75, 3, 4.5, math.inf]) for _ in case.vehicles]
        self.column = _one_size_for_each_shipment(case, self.volumes, dice)

    def describe(self, case):
        case.arguments["loads"] = {"volume": self.column}
        for vehicle, limit in zip(case.vehicles, self.limits):
            vehicle.arguments["capacities"] = {"volume": limit} if limit < math.inf else {}

    def allows_so_far(self, trip):
        return _fullest(self.case, trip, self.volumes, {}) <= self.limits[trip.kind]


class Pickups(Feature):
    """`Capacity` counts them."""

    needs = (Capacity,)

    def draw(self, case, dice):
        case.returns = {one: dice.choice([0, dice.randint(1, 6)]) for one in case.customers}

    def describe(self, case):
        case.constraints["Pickups"] = {"pickup": case.returns}


class Backhauls(Feature):
    """A stop with no goods counts as a delivery. A shipment's own goods do not count."""

    needs = (Pickups,)

    def draw(self, case, dice):
        self.ordered, self.never_alone = dice.choice([(True, False), (True, True), (False, True)])
        demands = case.feature(Capacity).demands
        shipping = {*case.pairs, *case.pairs.values()}
        plain = [one for one in case.customers if one not in shipping]
        self.collects = {one for one in case.customers if case.returns[one]}
        self.delivers = {one for one in plain if demands[one] or not case.returns[one]}

    def describe(self, case):
        settings = {"backhauls": self.ordered, "no_lone_backhauls": self.never_alone}
        case.constraints["Backhauls"] = settings

    def allows_so_far(self, trip):
        *earlier, stop = trip.stops
        return not (self.ordered and stop in self.delivers and self.collects.intersection(earlier))

    def allows(self, trip):
        stops = set(trip.stops)
        return not (self.never_alone and stops & self.collects and not stops & self.delivers)
