"""Small random problems that mix the features of the model, for testing parts."""

from collections.abc import Collection
from typing import Any

import attrs
import numpy as np

from tabukit.plugins.problems.routing.model.fleet import VehicleType

FEATURES = (
    *("windows", "duration", "depots", "days", "asymmetric", "types", "prizes"),
    *("soft", "loads", "pins", "open", "globe"),
)


def settings(features: Collection[str], seed: int, customers: int = 9) -> dict[str, Any]:
    """The arguments of a problem with these features."""
    random = np.random.default_rng(seed)
    depots = 2 if "depots" in features else 1
    places = depots + customers
    points = random.uniform(0, 40, (places, 2))
    given: dict[str, Any] = {"coordinates": points, "demands": random.integers(1, 6, places)}
    if "asymmetric" in features:
        direct = np.linalg.norm(points[:, None] - points, axis=2)
        given["distances"] = direct * random.uniform(0.6, 1.4, direct.shape)
        given["durations"] = direct * random.uniform(0.8, 1.2, direct.shape)
    if "windows" in features or "soft" in features:
        given["earliest"] = earliest = random.uniform(0, 120, places)
        given["latest"] = latest = np.maximum(earliest + random.uniform(5, 60, places), 80)
        earliest[:depots] = 0
        latest[:depots] = 220 + 10 * np.arange(depots)
    if "days" in features:
        choices = [[[1], [2], [3]], [[1, 2], [2, 3], [1, 3]], [[1, 2, 3]], [[1], [2, 3]]]
        given |= {"days": 3, "patterns": [choices[one] for one in random.integers(0, 4, places)]}
    if "prizes" in features:
        optional = random.random(places) < 0.5
        given["prizes"] = np.where(optional, random.uniform(0, 40, places), np.inf)
    limit = 150 if "duration" in features else np.inf
    fleet = [VehicleType(count=4, capacity=12, max_duration=limit, depot=d) for d in range(depots)]
    if "types" in features:
        costs: dict[str, Any] = {"fixed_cost": 20, "distance_cost": 0.7, "latest": 200}
        fleet.append(VehicleType(count=2, capacity=20, depot=0, end=depots - 1, **costs))
    given |= {"fleet": fleet, "service": 3}
    _add_practical_features(given, features, random, places)
    name = ", ".join(sorted(features)) or "capacity only"
    objective = "vehicles" if seed % 3 == 0 else "distance"
    return given | {"objective": objective, "name": name}


def _add_practical_features(
    given: dict[str, Any], features: Collection[str], random: np.random.Generator, places: int
) -> None:
    """Add the features that real fleets have and benchmarks lack to the arguments in `given`."""
    fleet: list[VehicleType] = given["fleet"]
    if "soft" in features:
        given["latest"][2:] = given["earliest"][2:] + random.uniform(0, 30, places - 2)
        given["latest"][2:] = np.maximum(given["latest"][2:], 50)
        given |= {name: random.uniform(0, 2, places) for name in ("early_cost", "late_cost")}
        given["max_early"] = random.choice([0, 15, np.inf], places)
        given["max_late"] = random.choice([35, np.inf], places)
        given["max_wait"] = random.choice([0, 10, np.inf], places)
    if "loads" in features:
        given["loads"] = {"volume": random.uniform(0, 2, places), "pallets": 1}
        fleet[:] = [attrs.evolve(one, capacities={"volume": 4, "pallets": 4}) for one in fleet]
    if "pins" in features:
        fleet.append(attrs.evolve(fleet[0], count=1, name="chilled"))
        given["pins"] = {places - 1: "chilled"}
    if "open" in features:
        fleet.append(attrs.evolve(fleet[0], count=2, returns=False, fixed_cost=5))
    if "globe" in features:
        given |= {"coordinates": given["coordinates"] / 130 + (179.9, 40), "geographic": True}
        given["speed"] = 1.25
