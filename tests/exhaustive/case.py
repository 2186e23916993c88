"""A random problem as the oracle knows it, and the hooks by which a feature adds its rules.

Nothing here, in `features/`, `driving.py` or `optimum.py` imports tabukit. Every time is a whole
number, so the oracle needs no theory of schedules: it tries each departure from 0 to `HORIZON`, all
at once, as an array. Where speeds vary, the best may lie between two, so others can be added.
"""

import functools
import itertools
import math
import random
from dataclasses import dataclass, field

import numpy as np

HORIZON = 240


class Feature:
    """One rule or option. A subclass overrides what it needs, and is listed in `FEATURES`."""

    needs = ()  # features that come along with this one; they stand earlier in the list
    clashes = ()  # features that tabukit may refuse to combine with this one
    timed = False  # whether the time of departure can matter
    splits_time = False  # whether the best departure may lie between two whole numbers
    most_customers = math.inf  # past which the enumeration takes too long

    def __init__(self, case):
        self.case = case

    # How to draw it, and how to pass it to tabukit.

    def draw(self, case, dice):
        """Choose the feature's data. `dice` is a `random.Random`."""

    def describe(self, case):
        """Add to what the case, or one of its vehicles, keeps for tabukit."""

    # What makes a route legal. An answer is one value, or an array with one for each departure.

    def service_start(self, stop, arrival):
        """When service begins for a vehicle that is ready at `arrival`."""
        return arrival

    def speeds(self, kind, origin, target):
        """By the time from which it holds, a share of the usual speed."""
        return {}

    def holds(self, trip):
        """Positions among the stops, each with a time before which the last stop forbids its
        service to begin. The route is then driven anew."""
        return ()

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
        """Those of the absent requests that may be so, and the cost. Infinity forbids the plan."""
        return set(), 0


@dataclass
class Vehicle:
    """A type of vehicle. `end` is None for a route that ends at its last stop."""

    depot: int
    end: int | None
    count: int | None  # on each day; None for no limit
    rate: float = 1  # the cost of a unit of distance
    arguments: dict = field(default_factory=dict)  # for `VehicleType`, besides the above
    stations: tuple[int, ...] = ()  # the depots that it may call at on its way
    most_calls: int = 0  # that the enumeration tries on one route
    profile: dict = field(default_factory=dict)  # its own "distances", "durations" and "costs"
    speed_factor: float = 1
    breaks: list = field(default_factory=list)  # in the order that they are taken
    rest: tuple[int, int] | None = None  # the most driving without one, and its length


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
        self.service = dict.fromkeys(self.customers, 0)  # at a depot, before the route sets out
        self.setups = {}  # by customer
        self.locations = None  # by place, if there are setups
        self.profiles = {}  # by name, the arguments of a `Profile`
        self.call_time = None  # at a station; None for the depot's service time
        self.pairs = {}  # by a shipment's pickup, its delivery
        self.groups = []  # lists of customers, among which a pickup stands for its shipment
        self.returns = {}  # by customer, what goes back to the depot
        self.days = 1
        self.patterns = {customer: [(1,)] for customer in self.customers}
        self.may_skip = False
        self.vehicles_first = False
        self.arguments = {}  # for `RoutingProblem`
        self.constraints = {}  # by the name of its class and any label, a constraint's arguments
        self.options = {}  # for `configure`
        self.solving = {}  # for `solve`
        self.features = []
        for kind in features:
            feature = kind(self)
            # Dice of its own, so that a new feature changes the data of no other.
            feature.draw(self, random.Random(f"{seed} {kind.__name__}"))
            feature.describe(self)
            self.features.append(feature)
        timed = any(feature.timed for feature in self.features)
        # Whether all times that matter are whole, so that no departure needs to be added.
        self.is_whole = not (timed and any(feature.splits_time for feature in self.features))
        self.departures = np.arange(HORIZON + 1.0) if timed else np.zeros(1)

    def __repr__(self):
        names = " ".join(type(feature).__name__ for feature in self.features)
        return f"<seed {self.seed}, {len(self.customers)} customers: {names}>"

    @property
    def places(self):
        return range(len(self.points))

    @property
    def depots(self):
        return [place for place in self.places if place not in self.customers]

    @functools.cached_property
    def requests(self):
        """What is served or left out as a whole. By its first customer, the ways to serve it."""
        taken = {*self.pairs.values(), *itertools.chain(*self.groups)}
        lone = [[one] for one in self.customers if one not in taken]
        return {
            members[0]: [(one, self.pairs[one]) if one in self.pairs else (one,) for one in members]
            for members in (*self.groups, *lone)
        }

    @property
    def is_orderly(self):
        """False where being later or more tired can pay: a rest may then cover a break, or a rest
        or a break's second window may fall into a jam. tabukit does not look for such luck, so its
        schedules are legal there, but may not be the shortest."""
        slowed = any(one.speeds(kind, 0, 0) for one in self.features for kind in self.kinds)
        return not any(
            (one.rest and (slowed or any(pause.length < one.rest[1] for pause in one.breaks)))
            or (slowed and any(len(pause.windows) > 1 for pause in one.breaks))
            for one in self.vehicles
        )

    @property
    def kinds(self):
        return range(len(self.vehicles))

    def also_try(self, departures):
        """Add the exact times that these stand for, or else some very near them."""
        departures = np.setdiff1d(departures, self.departures)
        near = [np.round(np.multiply(departures, 256)) / 256]
        near += [np.round(np.multiply(departures, 2**18) + step) / 2**18 for step in (-1, 1)]
        self.departures = np.union1d(self.departures, np.maximum(near, 0))

    def feature(self, kind):
        """The case's feature of that class, or None."""
        return next((one for one in self.features if type(one) is kind), None)

    def stay(self, stop):
        """How long the service of a customer takes, or a call at a station."""
        if stop in self.customers or self.call_time is None:
            return self.service.get(stop, 0)
        return self.call_time

    def setup(self, origin, stop):
        time = self.setups.get(stop, 0)
        return time if time and self.locations[origin] != self.locations[stop] else 0

    def last_round(self, stops):
        """The stops since the last call at a station."""
        return list(itertools.takewhile(self.customers.__contains__, stops[::-1]))[::-1]

    def by_place(self, values, default):
        """A dict by place, as the list that tabukit takes."""
        return [values.get(place, default) for place in self.places]

    def distance(self, kind, origin, target):
        return self.vehicles[kind].profile.get("distances", self.distances)[origin][target]

    def travel_cost(self, kind, origin, target):
        vehicle = self.vehicles[kind]
        if "costs" in vehicle.profile:
            return vehicle.profile["costs"][origin][target]
        return vehicle.rate * self.distance(kind, origin, target)

    def travel_time(self, kind, origin, target):
        """On a clear road. Infinite if any of the vehicle's matrices lacks the arc."""
        vehicle = self.vehicles[kind]
        own = vehicle.profile
        distance = self.distance(kind, origin, target)
        if math.inf in (distance, self.travel_cost(kind, origin, target)):
            return math.inf
        durations = own.get("durations", None if "distances" in own else self.durations)
        time = self.slowness * distance if durations is None else durations[origin][target]
        return time / vehicle.speed_factor

    def shares(self, kind, origin, target):
        """By the time from which it holds, the product of all shares of the usual speed."""
        tables = [table for one in self.features if (table := one.speeds(kind, origin, target))]
        return {
            time: math.prod(
                next((table[one] for one in reversed(table) if one <= time), 1) for table in tables
            )
            for time in sorted({0}.union(*tables))
        }
