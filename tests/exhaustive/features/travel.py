"""How far apart the places are. Of the features that set distances, the last one counts."""

import math

from tests.exhaustive.case import Feature

ROUNDINGS = {
    "exact": float,
    "nearest": lambda length: math.floor(length + 0.5),
    "dimacs": lambda length: math.floor(10 * length) / 10,
    "up": math.ceil,
}


def _table(case, measure):
    return [[measure(a, b) if a != b else 0 for b in case.places] for a in case.places]


class Plane(Feature):
    def draw(self, case, dice):
        case.lengths = _table(case, lambda a, b: math.dist(case.points[a], case.points[b]))
        case.distances = _table(case, lambda a, b: ROUNDINGS["nearest"](case.lengths[a][b]))

    def describe(self, case):
        case.arguments |= {"coordinates": case.points, "rounding": "nearest"}


class Globe(Feature):
    """The same points as hundredths of degrees, on both sides of the date line."""

    def draw(self, case, dice):
        self.degrees = [((x / 100 + 359.9) % 360 - 180, y / 100 - 33) for x, y in case.points]
        case.lengths = _table(case, lambda a, b: self._kilometers(*map(self._radians, (a, b))))
        case.distances = _table(case, lambda a, b: ROUNDINGS["nearest"](case.lengths[a][b]))

    def _radians(self, place):
        return [math.radians(angle) for angle in self.degrees[place]]

    @staticmethod
    def _kilometers(origin, target):
        """By Vincenty's formula for a sphere."""
        turn = target[0] - origin[0]
        sin, cos = math.sin, math.cos
        east = cos(target[1]) * sin(turn)
        north = cos(origin[1]) * sin(target[1]) - sin(origin[1]) * cos(target[1]) * cos(turn)
        ahead = sin(origin[1]) * sin(target[1]) + cos(origin[1]) * cos(target[1]) * cos(turn)
        return 6371.0088 * math.atan2(math.hypot(east, north), ahead)

    def describe(self, case):
        case.arguments |= {"coordinates": self.degrees, "geographic": True}


class Asymmetric(Feature):
    """A matrix in which a detour may be a shortcut."""

    def draw(self, case, dice):
        case.distances = _table(case, lambda a, b: dice.randint(0, 25))

    def describe(self, case):
        case.arguments["distances"] = case.distances


class Durations(Feature):
    def draw(self, case, dice):
        case.durations = _table(case, lambda a, b: dice.randint(0, 20))

    def describe(self, case):
        case.arguments["durations"] = case.durations


class MissingArcs(Feature):
    """They are missing from the durations, if there are any, or else from the distances."""

    def draw(self, case, dice):
        self.table = "durations" if case.durations else "distances"
        whole = getattr(case, self.table)
        holed = _table(case, lambda a, b: math.inf if dice.random() < 0.25 else whole[a][b])
        setattr(case, self.table, holed)

    def describe(self, case):
        case.arguments[self.table] = getattr(case, self.table)


class Speed(Feature):
    def draw(self, case, dice):
        case.slowness = 2

    def describe(self, case):
        case.arguments["speed"] = 0.5
