"""Small random routing problems that mix every feature of the model."""

import numpy as np

from tabukit.routing import RoutingProblem, VehicleType

FEATURES = ("windows", "duration", "depots", "days", "asymmetric", "types", "prizes")


def problem_with(features, seed, customers=9):
    random = np.random.default_rng(seed)
    depots = 2 if "depots" in features else 1
    places = depots + customers
    points = random.uniform(0, 40, (places, 2))
    settings = {"coordinates": points, "demands": random.integers(1, 6, places), "service": 3}
    if "asymmetric" in features:
        direct = np.linalg.norm(points[:, None] - points, axis=2)
        settings["distances"] = direct * random.uniform(0.6, 1.4, direct.shape)
        settings["durations"] = direct * random.uniform(0.8, 1.2, direct.shape)
    if "windows" in features:
        settings["earliest"] = earliest = random.uniform(0, 120, places)
        settings["latest"] = latest = np.maximum(earliest + random.uniform(5, 60, places), 80)
        earliest[:depots], latest[:depots] = 0, 220 + 10 * np.arange(depots)
    if "days" in features:
        choices = [[[1], [2], [3]], [[1, 2], [2, 3], [1, 3]], [[1, 2, 3]], [[1], [2, 3]]]
        settings |= {"days": 3, "patterns": [choices[i] for i in random.integers(0, 4, places)]}
    if "prizes" in features:
        settings["prizes"] = np.where(
            random.random(places) < 0.5, random.uniform(0, 40, places), np.inf
        )
    limit = 150 if "duration" in features else np.inf
    fleet = [VehicleType(count=4, capacity=12, max_duration=limit, depot=d) for d in range(depots)]
    if "types" in features:
        costs = {"fixed_cost": 20, "distance_cost": 0.7}
        fleet.append(
            VehicleType(count=2, capacity=20, depot=0, end=depots - 1, latest=200, **costs)
        )
    objective = "vehicles" if seed % 3 == 0 else "distance"
    return RoutingProblem(fleet=fleet, objective=objective, **settings)
