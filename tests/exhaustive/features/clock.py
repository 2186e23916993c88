"""Rules about time. No window or shift opens so late that leaving after `HORIZON` could help."""

import math

import numpy as np

from tests.exhaustive.case import Feature


def _set_by_place(case, name, values, default):
    column = case.arguments.setdefault(name, case.by_place({}, default))
    for place, value in values.items():
        column[place] = value


class Service(Feature):
    def draw(self, case, dice):
        case.service = {one: dice.randint(0, 8) for one in case.customers}

    def describe(self, case):
        case.arguments["service"] = case.by_place(case.service, 0)


class Loading(Service):
    """A route begins with the service at its depot."""

    def draw(self, case, dice):
        case.service |= {depot: dice.randint(0, 8) for depot in case.depots}


class Windows(Feature):
    """Hard windows, until another feature gives them the costs and caps in `soft`."""

    timed = True

    def draw(self, case, dice):
        self.opens = {one: dice.choice([0, dice.randint(0, 80)]) for one in case.customers}
        self.closes = {
            one: max(opens, 15) + dice.choice([0, 10, 25, 50, math.inf])
            for one, opens in self.opens.items()
        }
        self.soft = {one: {} for one in case.customers}
        for first, second in case.pairs.items():
            if self.closes[second] < self.opens[first]:  # which would be refused as bad input
                for edges in (self.opens, self.closes):
                    edges[first], edges[second] = edges[second], edges[first]

    def describe(self, case):
        _set_by_place(case, "earliest", self.opens, 0)
        _set_by_place(case, "latest", self.closes, math.inf)

    def _grace(self, stop, side):
        """A side with a cost and no cap is uncapped, and one with neither is hard."""
        soft = self.soft[stop]
        return soft.get(f"max_{side}", math.inf if f"{side}_cost" in soft else 0)

    def service_start(self, stop, arrival):
        if stop not in self.opens:
            return arrival
        return np.maximum(arrival, self.opens[stop] - self._grace(stop, "early"))

    def allows_so_far(self, trip):
        stop = trip.stops[-1]
        if stop not in self.opens:
            return True
        in_time = trip.starts[-1] <= self.closes[stop] + self._grace(stop, "late")
        wait = trip.starts[-1] - trip.arrivals[-1]
        return in_time & (wait <= self.soft[stop].get("max_wait", math.inf))

    def cost(self, trip):
        total = 0
        for stop, start in zip(trip.stops, trip.starts):
            soft = self.soft.get(stop, {})
            if rate := soft.get("early_cost"):
                total = total + rate * np.maximum(self.opens[stop] - start, 0)
            if rate := soft.get("late_cost"):
                total = total + rate * np.maximum(start - self.closes[stop], 0)
        return total


class SoftWindows(Feature):
    needs = (Windows,)
    choices = (
        ("early_cost", [0, 0.5, 2]),
        ("late_cost", [0, 0.5, 2]),
        ("max_early", [0, 5, 20]),
        ("max_late", [0, 5, 20]),
        ("max_wait", [0, 5, 20]),
    )

    def draw(self, case, dice):
        self.soft = case.feature(Windows).soft
        for own in self.soft.values():
            own |= {name: dice.choice(among) for name, among in self.choices if dice.random() < 0.5}

    def describe(self, case):
        for name, _ in self.choices:
            column = {one: own.get(name) for one, own in self.soft.items()}
            case.arguments[name] = case.by_place(column, None)


class DepotHours(Feature):
    """A depot's closing time binds only the vehicles that end there, or call there."""

    timed = True

    def draw(self, case, dice):
        self.opens = {depot: dice.randint(0, 10) for depot in case.depots}
        self.closes = {depot: dice.randint(50, 130) for depot in case.depots}
        self.vehicles = case.vehicles

    def describe(self, case):
        _set_by_place(case, "earliest", self.opens, 0)
        _set_by_place(case, "latest", self.closes, math.inf)

    def service_start(self, stop, arrival):
        return np.maximum(arrival, self.opens[stop]) if stop in self.opens else arrival

    def allows_so_far(self, trip):
        stop = trip.stops[-1]
        return trip.starts[-1] <= self.closes[stop] if stop in self.closes else True

    def allows(self, trip):
        vehicle = self.vehicles[trip.kind]
        closes = self.closes.get(vehicle.end, math.inf)
        return (trip.departure >= self.opens[vehicle.depot]) & (trip.finish <= closes)


class Shifts(Feature):
    timed = True

    def draw(self, case, dice):
        self.begins = [dice.choice([0, dice.randint(0, 30)]) for _ in case.vehicles]
        self.ends = [begins + dice.choice([45, 70, 100, math.inf]) for begins in self.begins]

    def describe(self, case):
        for vehicle, begins, ends in zip(case.vehicles, self.begins, self.ends):
            vehicle.arguments |= {"earliest": begins, "latest": ends}

    def allows_so_far(self, trip):
        return (trip.departure >= self.begins[trip.kind]) & (trip.finish <= self.ends[trip.kind])

    allows = allows_so_far


class LongestRoute(Feature):
    timed = True

    def draw(self, case, dice):
        self.limits = [dice.randint(30, 70) for _ in case.vehicles]

    def describe(self, case):
        for vehicle, limit in zip(case.vehicles, self.limits):
            vehicle.arguments["max_duration"] = limit

    def allows_so_far(self, trip):
        return trip.finish - trip.departure <= self.limits[trip.kind]

    allows = allows_so_far
