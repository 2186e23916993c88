"""A random problem as the oracle knows it, and the hooks by which a feature adds its rules.

Nothing here, in `features/` or in `optimum.py` imports tabukit. Every time is a whole number, so
the oracle needs no theory of schedules: it tries each departure from 0 to `HORIZON`, all at once,
as an array.
"""

import math
import random
from dataclasses import dataclass, field

import numpy as np

HORIZON = 240


class Feature:
    """One rule or option. A subclass overrides what it needs, and is listed in `FEATURES`."""

    needs = ()  # features that come along with this one; they stand earlier in the list
    timed = False  # whether the time of departure can matter

    # How to draw it, and how to pass it to tabukit.

    def draw(self, case, dice):
        """Choose the feature's data. `dice` is a `random.Random`."""

    def describe(self, case):
        """Add to `case.arguments`, `case.options`, `case.solving` or a vehicle's `arguments`."""

    # What makes a route legal. An answer is one value, or an array with one for each departure.

    def service_start(self, stop, arrival):
        """When service begins for a vehicle that is ready at `arrival`."""
        return arrival

    def allows_so_far(self, trip):
        """False if neither this route nor any that begins like it is legal. Asked at each stop."""
        return True

    def allows(self, trip):
        """Whether the route may end here. `trip.finish` and `trip.path` include the way home."""
        return True

    def cost(self, trip):
        """What a finished route pays on top of its distance."""
        return 0

    # What makes a plan legal.

    def excuse(self, absent):
        """Those of the absent customers that may be so, and the cost. Infinity forbids the plan."""
        return set(), 0


@dataclass
class Vehicle:
    """A type of vehicle. `end` is None for a route that ends at its last stop."""

    depot: int
    end: int | None
    count: int | None  # on each day; None for no limit
    rate: float = 1  # the cost of a unit of distance
    arguments: dict = field(default_factory=dict)  # for `VehicleType`, besides the above


class Case:
    """Places are numbers. The customers are 1 to `size`, and the depot is 0."""

    def __init__(self, seed, size, features):
        dice = random.Random(seed)
        self.seed = seed
        self.customers = list(range(1, size + 1))
        self.points = [(dice.randint(0, 20), dice.randint(0, 20)) for _ in range(size + 1)]
        self.vehicles = [Vehicle(0, 0, dice.choice([1, 2, 3, 3, None]))]
        self.distances = None  # by origin and target; a feature of travel fills it in
        self.durations = None  # the same; None if a unit of distance takes `slowness`
        self.slowness = 1
        self.service = dict.fromkeys(self.customers, 0)
        self.days = 1
        self.patterns = {customer: [(1,)] for customer in self.customers}
        self.may_skip = False
        self.vehicles_first = False
        self.arguments = {}  # for `RoutingProblem`
        self.options = {}  # for `configure`
        self.solving = {}  # for `solve`
        self.features = []
        for kind in features:
            feature = kind()
            # Dice of its own, so that a new feature changes the data of no other.
            feature.draw(self, random.Random(f"{seed} {kind.__name__}"))
            feature.describe(self)
            self.features.append(feature)
        timed = any(feature.timed for feature in self.features)
        self.departures = np.arange(HORIZON + 1.0) if timed else np.zeros(1)

    def __repr__(self):
        names = " ".join(type(feature).__name__ for feature in self.features)
        return f"<seed {self.seed}, {len(self.customers)} customers: {names}>"

    @property
    def places(self):
        return range(len(self.points))

    def feature(self, kind):
        return next(one for one in self.features if type(one) is kind)

    def by_place(self, values, default):
        """A dict by place, as the list that tabukit takes."""
        return [values.get(place, default) for place in self.places]

    def travel_time(self, origin, target):
        if self.distances[origin][target] == math.inf:
            return math.inf
        if self.durations is None:
            return self.slowness * self.distances[origin][target]
        return self.durations[origin][target]
