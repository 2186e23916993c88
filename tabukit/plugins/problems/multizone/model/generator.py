"""Random problems, as the arguments of `MultiZoneProblem`."""

import math
from numbers import Integral
from typing import Any

import numpy as np

from tabukit import InputError


def city(customers: int, zones: int, side: int, seed: int) -> dict[str, Any]:
    """A problem after section 6 of Nguyen, Crainic and Toulouse (2013).

    The paper gives no demands or service times, and does not say how customers get their zones.
    Here they are dealt to the zones in turn, wherever they lie.
    """
    given = {"customers": (customers, 0), "zones": (zones, 1), "side": (side, 1), "seed": (seed, 0)}
    for name, (value, least) in given.items():
        if not isinstance(value, Integral) or value < least:
            raise InputError(f"{name} must be a whole number from {least}, not {value!r}")
    random = np.random.default_rng(seed)
    opening = random.integers(0, 14_400, zones, endpoint=True).tolist()
    stations = max(1, customers // 100)
    settings = {"capacity": 100, "vehicle_cost": 500, "max_wait": 100}
    name = f"city-{customers}-{zones}-{seed}"
    return _places(random, side, opening, stations, customers, 1.0) | settings | {"name": name}


def village(stations: int, seed: int) -> dict[str, Any]:
    """A dozen customers, and supply points so close in time that every rule comes into play."""
    random = np.random.default_rng(seed)
    places = _places(random, 30, [0, 130, 240, 400], stations, 13, 0.2)
    settings = {"capacity": 40, "vehicle_cost": 30, "max_wait": 20 if stations else 60}
    return places | settings | {"station_surcharge": 0.25, "name": f"{stations} waiting stations"}


def _places(
    random: np.random.Generator,
    side: int,
    opening: list[int],
    stations: int,
    customers: int,
    time_scale: float,
) -> dict[str, Any]:
    """The four kinds of places, at random points. `time_scale` multiplies the paper's times."""

    def draw(low: float, high: float) -> int:
        return int(random.integers(int(low), int(high), endpoint=True))

    def place(id: str) -> dict[str, Any]:
        return {"id": id, "x": draw(0, side), "y": draw(0, side)}

    points = [
        place(f"s{number}") | {"opens": opens, "loading": 30 * time_scale}
        for number, opens in enumerate(opening, 1)
    ]
    deliveries = []
    for number in range(customers):
        point = points[number % len(points)]
        customer = place(f"c{number + 1}")
        drive = math.ceil(math.hypot(customer["x"] - point["x"], customer["y"] - point["y"]))
        earliest = point["opens"] + point["loading"] + drive + draw(0, 300 * time_scale)
        customer |= {"supply_point": point["id"], "demand": draw(5, 25), "service": 20 * time_scale}
        latest = earliest + draw(150 * time_scale, 450 * time_scale)
        deliveries.append(customer | {"earliest": earliest, "latest": latest})
    return {
        "garage": {"id": "g", "x": side / 2, "y": side / 2},
        "supply_points": points,
        "waiting_stations": [place(f"w{number + 1}") for number in range(stations)],
        "customers": deliveries,
    }
