"""The runs whose checkpoints are kept, and the script that makes a release's stored files.

Run it with the release's own interpreter: `python tests/released/runs.py FOLDER`.
"""

import contextlib
import json
import os
import signal
import sys
from pathlib import Path
from typing import NamedTuple

import tabukit
from tabukit import Ints, Observer, Recipe, native, parameter, plain
from tabukit.routing import RoutingProblem, Term, VehicleType

INPUTS = Path(__file__).with_name("samples") / "inputs"


@native
class MostStops(Term):
    """A user's own constraint."""

    is_constraint = True

    most: int = parameter(5, "the most stops on a route")

    def measure(self, route: int, stops: Ints) -> float:
        return max(0, len(stops) - self.most)


def scatter(count):
    """Points by arithmetic alone, so that no library's upgrade moves them."""
    return [(index * index * 37 % 101, index * 59 % 97) for index in range(count)]


def plain_stops(count=25):
    demands = [0, *(1 + index * 7 % 9 for index in range(1, count))]
    fleet = VehicleType(count=count // 3, capacity=30)
    return RoutingProblem(coordinates=scatter(count), demands=demands, fleet=fleet)


def soft_windows():
    earliest = [0, *(index * 53 % 200 for index in range(1, 21))]
    return RoutingProblem(
        coordinates=scatter(21),
        demands=3,
        earliest=earliest,
        latest=[900, *(opens + 60 for opens in earliest[1:])],
        early_cost=0.5,
        late_cost=2,
        fleet=VehicleType(count=6, capacity=15),
    )


def three_days():
    patterns = [[[1], [2], [3]], [[1, 2], [2, 3]], [[1, 2, 3]]] * 6
    fleet = VehicleType(count=3, capacity=20, max_duration=400)
    return RoutingProblem(
        coordinates=scatter(18), demands=3, days=3, patterns=patterns, fleet=fleet
    )


def sheets():
    """Clock times, a mixed fleet, pins, a further load and prizes."""
    with contextlib.chdir(INPUTS):  # so that the files record no machine's folders
        return tabukit.read("orders.csv", fleet="vans.csv")


def file(name):
    return lambda: tabukit.read(INPUTS / name)


class Run(NamedTuple):
    problem: object  # a function that makes it
    recipe: str
    iterations: int
    stop_at: int
    options: dict | None = None  # of `solve`
    terms: tuple = ()

    def own_recipe(self):
        """None unless it has parts that are not installed, and so must be passed to resume."""
        return Recipe.load(self.recipe).set({"evaluator.terms": self.terms}) if self.terms else None


RUNS = {
    "cordeau2001": Run(three_days, "cordeau2001", 300, 150),
    "default": Run(plain_stops, "default", 3000, 600, {"set": {"penalty.factor": 1.3}, "seed": 7}),
    "fu2008": Run(soft_windows, "fu2008", 200, 100),
    "gendreau1994": Run(plain_stops, "gendreau1994", 200, 70),
    "granular": Run(plain_stops, "granular", 300, 150, {"set": {"memory.tenure": 9}}),
    "liu1999": Run(plain_stops, "liu1999", 12, 5),
    "multizone": Run(file("zones.json"), "multizone", 2000, 300),
    "nguyen2013": Run(file("zones.json"), "nguyen2013", 120, 40),
    "tabucol": Run(file("graph.col"), "tabucol", 400, 200),
    "taillard1991": Run(file("halls.dat"), "taillard1991", 200, 100),
    "two-workers": Run(plain_stops, "granular", 320, 150, {"workers": 2}),
    "regions": Run(
        lambda: plain_stops(90), "default", 640, 200, {"workers": 2, "set": {"routes.region": 20}}
    ),
    "pins-loads-and-a-term": Run(sheets, "default", 2000, 400, terms=(MostStops(most=6),)),
}


def standing(search):
    """Where a search stands, as plain data."""
    present = search.representation.export(best=False)
    if hasattr(present[0], "stops"):
        present = sorted([one.day or 0, one.vehicle_type or 0, *one.stops] for one in present)
    return {
        "present": present,
        "iteration": search.state.iteration,
        "progress": search.state.progress,
        "stage": search.stage.name,
    }


@plain
class Interrupter(Observer):
    """Presses Ctrl-C after an iteration, once the present solution is not the best."""

    at: int = 0
    seen: object = None

    def update(self, search):
        export = search.representation.export
        present = export(best=False)
        if search.state.iteration >= self.at and present and present != export(best=True):
            self.seen = standing(search)
            os.kill(os.getpid(), signal.SIGINT)


def store_checkpoints(folder):
    signal.signal(signal.SIGINT, signal.default_int_handler)
    standings = {}
    for name, run in RUNS.items():
        observer = Interrupter(at=run.stop_at)
        tabukit.solve(
            run.problem(),
            run.own_recipe() or run.recipe,
            iterations=run.iterations,
            checkpoint=folder / f"{name}.json",
            observers=[observer],
            **run.options or {},
        )
        standings[name] = observer.seen
    (folder.parent / "standings.json").write_text(json.dumps(standings) + "\n")


def store(folder):
    for inner in ("checkpoints", "recipes", "plans"):
        (folder / inner).mkdir(parents=True)
    for path in tabukit.Registry.discover().items("recipe"):
        (folder / "recipes" / path.name).write_text(Recipe.load(path.stem).to_toml())
    store_checkpoints(folder / "checkpoints")
    plans = {
        "sheets": (sheets(), (".json", ".csv", ".xlsx", ".geojson")),
        "three_days": (three_days(), (".json", ".csv")),
        "soft_windows": (soft_windows(), (".json", ".sol")),
        "zones": (file("zones.json")(), (".json",)),
        "graph": (file("graph.col")(), (".json",)),
        "halls": (file("halls.dat")(), (".json",)),
    }
    for name, (problem, suffixes) in plans.items():
        result = tabukit.solve(problem, iterations=500)
        for suffix in suffixes:
            result.write(folder / "plans" / f"{name}{suffix}")
    study(folder / "study").write(folder / "study", plot=False)


def study(folder):
    from tabukit.studies import compare

    return compare([INPUTS / "halls.dat"], ["taillard1991"], seeds=2, iterations=50, folder=folder)


if __name__ == "__main__":
    store(Path(sys.argv[1]))
