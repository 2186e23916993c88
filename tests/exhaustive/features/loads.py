"""What vehicles carry."""

import math

from tests.exhaustive.case import Feature


class Capacity(Feature):
    def draw(self, case, dice):
        self.demands = {one: dice.randint(0, 6) for one in case.customers}
        self.limits = [dice.randint(5, 16) for _ in case.vehicles]

    def describe(self, case):
        case.arguments["demands"] = case.by_place(self.demands, 0)
        for vehicle, limit in zip(case.vehicles, self.limits):
            vehicle.arguments["capacity"] = limit

    def allows_so_far(self, trip):
        return sum(self.demands[stop] for stop in trip.stops) <= self.limits[trip.kind]


class FurtherLoads(Feature):
    def draw(self, case, dice):
        self.volumes = {one: dice.randint(0, 8) / 4 for one in case.customers}
        self.limits = [dice.choice([1.75, 3, 4.5, math.inf]) for _ in case.vehicles]

    def describe(self, case):
        case.arguments["loads"] = {"volume": case.by_place(self.volumes, 0)}
        for vehicle, limit in zip(case.vehicles, self.limits):
            vehicle.arguments["capacities"] = {"volume": limit} if limit < math.inf else {}

    def allows_so_far(self, trip):
        return sum(self.volumes[stop] for stop in trip.stops) <= self.limits[trip.kind]
