"""Which vehicles there are, what they cost, and whom they may serve."""

from tests.exhaustive.case import Feature, Vehicle


def new_depot(case, dice):
    case.points.append((dice.randint(0, 20), dice.randint(0, 20)))
    return len(case.points) - 1


class Depots(Feature):
    def draw(self, case, dice):
        depot = new_depot(case, dice)
        case.vehicles.append(Vehicle(depot, depot, dice.randint(1, 2)))


class Types(Feature):
    """A second type at the first depot. The other features make it differ."""

    def draw(self, case, dice):
        case.vehicles.append(Vehicle(0, 0, dice.randint(1, 2)))


class OtherEnd(Feature):
    def draw(self, case, dice):
        dice.choice(case.vehicles).end = new_depot(case, dice)


class OpenRoutes(Feature):
    def draw(self, case, dice):
        homing = [vehicle for vehicle in case.vehicles if vehicle.end == vehicle.depot]
        if homing:
            dice.choice(homing).end = None


class Costs(Feature):
    def draw(self, case, dice):
        self.fixed = [dice.choice([0, 5, 30, 200]) for _ in case.vehicles]
        for vehicle in case.vehicles:
            vehicle.rate = dice.choice([0, 0.5, 1, 1, 3])

    def describe(self, case):
        for vehicle, fixed in zip(case.vehicles, self.fixed):
            vehicle.arguments["fixed_cost"] = fixed

    def cost(self, trip):
        return self.fixed[trip.kind]


class Pins(Feature):
    """Several types may share a name, and then any of them will do."""

    needs = (Types,)

    def draw(self, case, dice):
        self.names = [dice.choice(["dry", "cold", "tall"]) for _ in case.vehicles]
        self.pins = {one: dice.choice(self.names) for one in case.customers if dice.random() < 0.4}

    def describe(self, case):
        case.arguments["pins"] = self.pins
        for vehicle, name in zip(case.vehicles, self.names):
            vehicle.arguments["name"] = name

    def allows_so_far(self, trip):
        return self.pins.get(trip.stops[-1]) in (None, self.names[trip.kind])
