"""The clock rules, and travel and costs that depend on the vehicle. `driving.py` makes the legs."""

import itertools
import math

import numpy as np

from tests.exhaustive.case import Feature
from tests.exhaustive.driving import Pause
from tests.exhaustive.features.clock import Windows
from tests.exhaustive.features.structure import SOFT, MaxRide


def _spans(dice, count, first, widths):
    """Windows in order, with gaps between them."""
    spans = []
    for _ in range(count):
        spans.append((first, first + dice.choice(widths)))
        first = spans[-1][1] + dice.randint(1, 25)
    return spans


class ClockRule(Feature):
    clashes = (*SOFT, MaxRide)
    timed = splits_time = True
    most_customers = 5


class SharedSpots(Feature):
    """Some customers stand where another place does, so that legs have no length."""

    def draw(self, case, dice):
        for one in case.customers:
            if dice.random() < 0.4:
                case.points[one] = dice.choice(case.points)


class SeveralWindows(ClockRule):
    """They narrow a customer's own window, if it has one."""

    def draw(self, case, dice):
        own = case.feature(Windows)
        self.spans = {}
        for one in case.customers:
            spans = _spans(dice, dice.randint(1, 3), dice.randint(0, 40), [0, 3, 10, 20])
            opens, closes = (own.opens[one], own.closes[one]) if own else (0, math.inf)
            if dice.random() < 0.8 and any(a <= closes and opens <= b for a, b in spans):
                self.spans[one] = spans
        for first, second in case.pairs.items():  # so that no delivery closes before its pickup
            if own or first in self.spans:
                self.spans.pop(second, None)
            if own and own.closes[second] < math.inf:
                self.spans.pop(first, None)

    def describe(self, case):
        backwards = {one: spans[::-1] for one, spans in self.spans.items()}
        case.constraints["Windows"] = {"windows": backwards}

    def service_start(self, stop, arrival):
        start = arrival
        for opens, closes in reversed(self.spans.get(stop, ())):
            start = np.where(arrival <= closes, np.maximum(arrival, opens), start)
        return start

    def allows_so_far(self, trip):
        spans = self.spans.get(trip.stops[-1])
        return trip.starts[-1] <= spans[-1][1] if spans else True


class Breaks(ClockRule):
    """A vehicle takes its breaks in the order of their first windows."""

    most_customers = 4

    def draw(self, case, dice):
        self.pauses = [self._pause(dice) if dice.random() < 0.9 else None for _ in case.vehicles]
        for vehicle, pause in zip(case.vehicles, self.pauses):
            if pause:
                vehicle.breaks = sorted([*vehicle.breaks, pause], key=lambda one: one.windows[0])

    @staticmethod
    def _pause(dice):
        always = dice.random() < 0.4
        windows = _spans(dice, dice.choice([1, 1, 2]), dice.randint(0, 60), [0, 4, 15, 30])
        return Pause(dice.choice([0 if always else 1, 3, 8, 15]), windows, always)

    def describe(self, case):
        columns = zip(*(pause or (0, (), False) for pause in self.pauses))
        names = ("break_length", "break_window", "break_always")
        case.constraints[f"Breaks {type(self).__name__}"] = dict(zip(names, map(list, columns)))


class SecondBreak(Breaks):
    needs = (Breaks,)


class Rests(ClockRule):
    most_customers = 3

    def draw(self, case, dice):
        for vehicle in case.vehicles:
            if dice.random() < 0.9:
                vehicle.rest = dice.randint(6, 35), dice.choice([3, 8, 12])

    def describe(self, case):
        after, length = zip(*(vehicle.rest or (math.inf, 0) for vehicle in case.vehicles))
        case.constraints["Rests"] = {"rest_after": list(after), "rest_length": list(length)}


class SetupTimes(ClockRule):
    """A place with a named site shares a location only with others of that name."""

    def draw(self, case, dice):
        case.setups = {one: dice.choice([0, 2, 7]) for one in case.customers}
        self.sites = {one: dice.choice("xy") for one in case.customers if dice.random() < 0.3}
        case.locations = [self.sites.get(place, case.points[place]) for place in case.places]

    def describe(self, case):
        case.constraints["SetupTimes"] = {"setup_time": case.setups, "setup_site": self.sites}


class Traffic(ClockRule):
    """With one or two classes of road, and perhaps vehicles that it does not slow."""

    choices = (1, 1, 0.5, 0.5, 0.25)

    def draw(self, case, dice):
        classes = range(dice.randint(1, 2))
        times = sorted(dice.sample(range(90), dice.randint(1, 4)))
        self.shares = {time: [dice.choice(self.choices) for _ in classes] for time in times}
        self.roads = [[dice.choice(classes) for _ in case.places] for _ in case.places]
        self.has_classes = len(classes) > 1
        self.slowed = [dice.random() < 0.85 for _ in case.vehicles]

    def describe(self, case):
        roads = self.roads if self.has_classes else None
        arguments = {"shares": self.shares, "roads": roads, "in_traffic": self.slowed}
        case.constraints[f"Traffic {type(self).__name__}"] = arguments

    def speeds(self, kind, origin, target):
        road = self.roads[origin][target]
        return {time: own[road] for time, own in self.shares.items() if self.slowed[kind]}


class SecondTraffic(Traffic):
    needs = (Traffic,)
    choices = (1, 1, 0.5)


class Profiles(Feature):
    """Each has any of the three matrices, perhaps with missing arcs. Vehicles may share one."""

    def draw(self, case, dice):
        def table():
            holes = dice.choice([0, 0, 0.2])
            return [
                [
                    0 if a == b else math.inf if dice.random() < holes else dice.randint(0, 20)
                    for b in case.places
                ]
                for a in case.places
            ]

        for name in ("bike", "truck"):
            tables = [one for one in ("distances", "durations", "costs") if dice.random() < 0.55]
            case.profiles[name] = {one: table() for one in tables}
        self.names = [dice.choice(["", "bike", "bike", "truck"]) for _ in case.vehicles]
        for vehicle, name in zip(case.vehicles, self.names):
            vehicle.profile = case.profiles.get(name, {})

    def describe(self, case):
        for vehicle, name in zip(case.vehicles, self.names):
            vehicle.arguments["profile"] = name


class SpeedFactors(Feature):
    splits_time = True

    def draw(self, case, dice):
        for vehicle in case.vehicles:
            vehicle.speed_factor = dice.choice([0.5, 1, 2, 2])

    def describe(self, case):
        for vehicle in case.vehicles:
            vehicle.arguments["speed_factor"] = vehicle.speed_factor


class _Rate(Feature):
    """A cost for each unit of some amount."""

    def draw(self, case, dice):
        self.rates = [dice.choice([0, 0.5, 1, 3]) for _ in case.vehicles]

    def describe(self, case):
        for vehicle, rate in zip(case.vehicles, self.rates):
            vehicle.arguments[self.field] = rate

    def cost(self, trip):
        return self.rates[trip.kind] * self.amount(self.case, trip)


class DrivingCost(_Rate):
    field = "driving_cost"

    def amount(self, case, trip):
        if "costs" in case.vehicles[trip.kind].profile:
            return 0
        return sum(case.travel_time(trip.kind, *arc) for arc in itertools.pairwise(trip.path))


class TimeCost(_Rate, ClockRule):
    field = "time_cost"

    def amount(self, case, trip):
        return trip.finish - trip.departure


class WorkCost(_Rate, ClockRule):
    field = "work_cost"

    def amount(self, case, trip):
        work = case.service.get(trip.path[0], 0) + sum(map(case.stay, trip.stops))
        work += sum(map(case.setup, trip.path, trip.stops))
        return work + sum(one.length for one in case.vehicles[trip.kind].breaks if one.always)
