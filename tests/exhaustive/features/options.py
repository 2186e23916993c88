"""What the command line can change once a problem has been read."""

from tests.exhaustive.case import Feature
from tests.exhaustive.features.clock import Windows
from tests.exhaustive.features.loads import Capacity
from tests.exhaustive.features.travel import ROUNDINGS, Durations


class FewestVehicles(Feature):
    def draw(self, case, dice):
        case.vehicles_first = True

    def describe(self, case):
        case.options["objective"] = "vehicles"


class SkipUnservable(Feature):
    def draw(self, case, dice):
        case.may_skip = True

    def describe(self, case):
        case.options["skip_unservable"] = True


class VehiclesOption(Feature):
    def draw(self, case, dice):
        self.count = dice.randint(1, 3)
        for vehicle in case.vehicles:
            vehicle.arguments["count"] = vehicle.count  # what the option overrides
            vehicle.count = self.count

    def describe(self, case):
        case.options["vehicles"] = self.count


class CapacityOption(Feature):
    needs = (Capacity,)

    def draw(self, case, dice):
        self.limit = dice.randint(5, 16)
        case.feature(Capacity).limits = [self.limit] * len(case.vehicles)

    def describe(self, case):
        case.options["capacity"] = self.limit


class RoundingOption(Feature):
    """It leaves a matrix as it is."""

    needs = (Durations,)  # which keep the times whole

    def draw(self, case, dice):
        self.rounding = dice.choice(["exact", "dimacs", "up"])
        if "distances" not in case.arguments:
            case.distances = [list(map(ROUNDINGS[self.rounding], row)) for row in case.lengths]

    def describe(self, case):
        case.options["rounding"] = self.rounding


class LateOptions(Feature):
    """An option replaces the values of every customer."""

    needs = (Windows,)
    choices = ({"late_cost": 1.5}, {"max_late": 10}, {"late_cost": 0.25, "max_late": 15})

    def draw(self, case, dice):
        self.chosen = dice.choice(self.choices)
        for own in case.feature(Windows).soft.values():
            own |= self.chosen

    def describe(self, case):
        case.options |= self.chosen


class EarlyOptions(LateOptions):
    choices = (
        {"early_cost": 1, "max_wait": 0},
        {"early_cost": 0.5, "max_early": 10},
        {"max_early": 10},
        {"max_wait": 8},
    )


class Workers(Feature):
    def describe(self, case):
        case.solving["workers"] = 2
