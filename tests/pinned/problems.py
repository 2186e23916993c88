"""The problems whose search paths are pinned. They are the same, bit for bit, on any machine.

They are drawn from `random.Random.random` alone, the one stream that Python promises to keep, and
by arithmetic that IEEE 754 rounds in one way. Coordinates have many digits, so that no two angles
or distances tie where a sort or a sine could break the tie differently on another processor.
"""

import math
import random

import attrs
import numpy as np

from tabukit import constraints
from tabukit.coloring import ColoringProblem
from tabukit.generic import BinaryProblem, IntegerProblem, PermutationProblem
from tabukit.jobshop import JobShopProblem
from tabukit.multizone import MultiZoneProblem
from tabukit.plugins.problems.generic import samples
from tabukit.qap import AssignmentProblem
from tabukit.qubo import MaxCutProblem, QuboProblem
from tabukit.routing import Profile, RoutingProblem, VehicleType


class Dice:
    def __init__(self, seed):
        self._next = random.Random(seed).random

    def real(self, low, high):
        return low + (high - low) * self._next()

    def whole(self, low, high):
        return low + int((high - low + 1) * self._next())

    def pick(self, choices):
        return choices[self.whole(0, len(choices) - 1)]


class Draft:
    """The arguments of a routing problem, which each feature edits in turn."""

    def __init__(self, customers):
        dice = Dice(customers)
        self.places = range(customers + 1)
        self.points = [(20.0, 20.0)]
        self.points += [(dice.real(0, 40), dice.real(0, 40)) for _ in range(customers)]
        self.fleet = [VehicleType(count=customers // 3, capacity=20, depot=0)]
        self.arguments = {
            "coordinates": self.points,
            "demands": [0, *(dice.whole(1, 5) for _ in range(customers))],
            "service": 3,
        }

    def change_vehicles(self, **fields):
        self.fleet = [attrs.evolve(vehicle, **fields) for vehicle in self.fleet]

    def constrain(self, *given):
        self.arguments.setdefault("constraints", []).extend(given)

    def add_vehicles(self, **fields):
        self.fleet.append(attrs.evolve(self.fleet[0], **fields))


def windows(draft, dice):
    earliest = [dice.real(0, 150) for _ in draft.places]
    latest = [max(opens + dice.real(10, 60), 70) for opens in earliest]
    # Place 1 is a depot in some problems.
    draft.arguments["earliest"] = [0, 0, *earliest[2:]]
    draft.arguments["latest"] = [260, 270, *latest[2:]]


def soft(draft, dice):
    windows(draft, dice)
    draft.arguments |= {
        "early_cost": [dice.real(0, 2) for _ in draft.places],
        "late_cost": [dice.real(0, 2) for _ in draft.places],
        "max_early": [dice.pick([0, 15, math.inf]) for _ in draft.places],
        "max_late": [dice.pick([35, math.inf]) for _ in draft.places],
        "max_wait": [dice.pick([10, 40, math.inf]) for _ in draft.places],
    }


def duration(draft, dice):
    draft.change_vehicles(max_duration=90)


def depots(draft, dice):
    draft.arguments["demands"][1] = 0
    draft.add_vehicles(depot=1)


def days(draft, dice):
    choices = [[[1], [2], [3]], [[1, 2], [2, 3], [1, 3]], [[1, 2, 3]], [[1], [2, 3]]]
    draft.arguments |= {"days": 3, "patterns": [dice.pick(choices) for _ in draft.places]}


def asymmetric(draft, dice):
    for name, spread in (("distances", 0.4), ("durations", 0.2)):
        draft.arguments[name] = [
            [_length(origin, target) * dice.real(1 - spread, 1 + spread) for target in draft.points]
            for origin in draft.points
        ]


def missing_arcs(draft, dice):
    asymmetric(draft, dice)
    for row in draft.arguments["distances"][1:]:
        for _ in range(4):
            row[dice.whole(1, len(row) - 1)] = math.inf


def types(draft, dice):
    end = draft.fleet[-1].depot
    draft.add_vehicles(count=2, capacity=32, fixed_cost=20, distance_cost=0.7, end=end)


def shifts(draft, dice):
    draft.add_vehicles(count=2, earliest=40, latest=130, distance_cost=0.9)
    draft.fleet[0] = attrs.evolve(draft.fleet[0], latest=250)


def open_routes(draft, dice):
    draft.add_vehicles(count=2, returns=False, fixed_cost=5)


def prizes(draft, dice):
    draft.arguments["prizes"] = [dice.pick([dice.real(0, 15), math.inf]) for _ in draft.places]


def globe(draft, dice):
    """Across the date line. Whole kilometers hide the last digits of the processor's sines."""
    points = [(x / 40 + 179.5, y / 40 + 40) for x, y in draft.points]
    draft.arguments |= {"coordinates": points, "geographic": True}
    draft.arguments |= {"speed": 2.5, "rounding": "nearest"}


def rounded(draft, dice):
    draft.arguments["rounding"] = "dimacs"


def tight(draft, dice):
    """The fleet has hardly more room than the demand, so first plans are infeasible."""
    draft.change_vehicles(count=5, capacity=math.ceil(sum(draft.arguments["demands"]) / 5))


def one_tour(draft, dice):
    draft.change_vehicles(count=1, capacity=math.inf)


def fewest_vehicles(draft, dice):
    draft.arguments["objective"] = "vehicles"


def skipping(draft, dice):
    draft.change_vehicles(count=3)
    draft.arguments["skip_unservable"] = True


def loads(draft, dice):
    volumes = [0, 0, *(dice.real(0, 2) for _ in draft.places[2:])]
    draft.arguments["loads"] = {"volume": volumes, "pallets": 1}
    draft.change_vehicles(capacities={"volume": 6, "pallets": 7})


def pins(draft, dice):
    draft.add_vehicles(count=2, name="chilled")
    draft.arguments["pins"] = dict.fromkeys(draft.places[-3:], "chilled")


def limits(draft, dice):
    draft.add_vehicles(count=3, name="crane")
    few = draft.places[2::5]
    draft.constrain(
        constraints.Skills(needs=dict.fromkeys(few[:3], "lift"), skills={"crane": "lift"}),
        constraints.AllowedVehicles(allowed_vehicles=dict.fromkeys(few[3:], "crane")),
        constraints.MaxDistance(max_distance=75),
        constraints.MaxDriving(max_driving={"crane": 70}),
        constraints.MaxStops(max_stops=5),
        constraints.IncompatibleGoods(
            goods={place: dice.pick(["food", "soap"]) for place in draft.places[3::3]},
            incompatible="food:soap",
        ),
    )


def pickups(draft, dice):
    amounts = {place: dice.whole(1, 6) for place in draft.places[2:]}
    draft.constrain(constraints.Pickups(pickup=amounts))


def backhauls(draft, dice):
    amounts = {place: dice.whole(1, 6) for place in draft.places[3::3]}
    for place in amounts:
        draft.arguments["demands"][place] = 0
    draft.constrain(constraints.Pickups(pickup=amounts), constraints.Backhauls(backhauls=True))


def shipments(draft, dice, max_ride=None):
    """Among the places 2 to 17, from the earlier window to the later, which is widened."""
    opens = draft.arguments.get("earliest", draft.places)
    deliveries = dict(sorted((one, one + 1), key=opens.__getitem__) for one in range(2, 18, 2))
    for place in deliveries.values():
        draft.arguments["demands"][place] = 0
        if "latest" in draft.arguments:
            draft.arguments["latest"][place] += 50
    draft.constrain(constraints.Shipments(delivers_to=deliveries, max_ride=max_ride))


def rides(draft, dice):
    shipments(draft, dice, max_ride={2: 110, 6: 110, 10: 110})


def groups(draft, dice):
    draft.constrain(constraints.Groups(one_of={place: place // 3 for place in draft.places[18:]}))


def reloads(draft, dice):
    draft.change_vehicles(count=6, capacity=10, fixed_cost=30)
    draft.constrain(constraints.Reloads(max_trips=3, reload_time=4))


def releases(draft, dice):
    times = {place: dice.real(0, 35) for place in draft.places[2::2]}
    draft.constrain(constraints.ReleaseTimes(release=times))


def several_windows(draft, dice):
    firsts = {place: dice.real(0, 60) for place in draft.places[1:]}
    spans = {
        place: [(first + later, first + later + 25) for later in (0, 70, 140)]
        for place, first in firsts.items()
    }
    draft.constrain(constraints.Windows(windows=spans))


def breaks(draft, dice):
    draft.constrain(constraints.Breaks(break_length=12, break_window=(45, 70)))


def rests(draft, dice):
    draft.constrain(constraints.Rests(rest_after=40, rest_length=8))


def setups(draft, dice):
    sites = {place: f"site {place // 3}" for place in draft.places[1:]}
    draft.constrain(constraints.SetupTimes(setup_time=4, setup_site=sites))


def traffic(draft, dice):
    roads = [[dice.whole(0, 1) for _ in draft.places] for _ in draft.places]
    shares = {time: [dice.real(0.6, 1), dice.real(0.6, 1)] for time in (20, 60, 110)}
    draft.constrain(constraints.Traffic(shares, roads))


def time_costs(draft, dice):
    draft.change_vehicles(time_cost=0.5, driving_cost=0.2, work_cost=0.1)


def profiles(draft, dice):
    lengths = [
        [_length(origin, target) * dice.real(0.7, 1.2) for target in draft.points]
        for origin in draft.points
    ]
    draft.arguments["profiles"] = {"bike": Profile(distances=lengths)}
    draft.add_vehicles(profile="bike", speed_factor=0.8, capacity=12, distance_cost=0.7)


def routing(*features, customers=30):
    """A routing problem. Each feature has dice of its own, so a new one changes no other."""
    draft = Draft(customers)
    for feature in features:
        feature(draft, Dice(sum(feature.__name__.encode())))
    return RoutingProblem(fleet=draft.fleet, **draft.arguments)


def multizone(stations):
    """Whole coordinates, since the distances are a library's `hypot`."""
    dice = Dice(stations)

    def place(id):
        return {"id": id, "x": dice.whole(0, 60), "y": dice.whole(0, 60)}

    points = [place(f"s{zone}") | {"opens": 100 + 220 * zone, "loading": 6} for zone in range(4)]
    customers = []
    for number in range(40):
        point = points[number % len(points)]
        earliest = point["opens"] + dice.whole(40, 100)
        customer = place(f"c{number}") | {"supply_point": point["id"], "service": 4}
        customer |= {"earliest": earliest, "latest": earliest + dice.whole(55, 90)}
        customers.append(customer | {"demand": dice.whole(5, 25)})
    return MultiZoneProblem(
        garage=place("garage"),
        supply_points=points,
        customers=customers,
        waiting_stations=[place(f"w{number}") for number in range(stations)],
        capacity=60,
        vehicle_cost=50,
        max_wait=20 if stations else 100,
        station_surcharge=0.25,
    )


def assignment(symmetric):
    dice = Dice(20)

    def matrix():
        cells = [[dice.whole(0, 20) for _ in range(20)] for _ in range(20)]
        if symmetric:
            return [[cells[min(i, j)][max(i, j)] for j in range(20)] for i in range(20)]
        return cells

    return AssignmentProblem(matrix(), matrix())


def graph(density):
    dice = Dice(60)
    pairs = [(one, other) for one in range(1, 61) for other in range(1, one)]
    return ColoringProblem(60, [pair for pair in pairs if dice.real(0, 1) < density])


def job_shop():
    dice = Dice(1)
    routes = [sorted(range(8), key=lambda _: dice.real(0, 1)) for _ in range(12)]
    return JobShopProblem([[(one, dice.whole(1, 99)) for one in route] for route in routes])


def quadratic(density, cut):
    dice = Dice(1)
    rows = [[dice.whole(-9, 9) * (dice.real(0, 1) < density) for _ in range(80)] for _ in range(80)]
    return MaxCutProblem(np.triu(rows)) if cut else QuboProblem(rows)


def function(kind):
    dice = Dice(1)
    lengths = np.array([[dice.whole(1, 99) for _ in range(25)] for _ in range(25)])
    given = samples.tour, (lengths + lengths.T,)
    if kind == "deltas":
        return PermutationProblem(25, *given, deltas={"reverse": samples.reversal})
    if kind == "integer":
        return IntegerProblem(range(5, 26), *given, constraints=[samples.order_violation])
    cls = BinaryProblem if kind == "binary" else PermutationProblem
    return cls(25, *given, constraints=[samples.order_violation], maximize=kind == "binary")


def _length(origin, target):
    across = origin[0] - target[0]
    up = origin[1] - target[1]
    return math.sqrt(across * across + up * up)
