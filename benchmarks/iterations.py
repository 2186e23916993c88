"""The time of an iteration, beside that of another commit.

Each side has one process, and they take turns. A figure is the median over the seeds. Where a
problem's search differs between the two, the table also gives the ratio of the mean costs.
"""

import argparse
import json
import subprocess
import sys
import time
from dataclasses import asdict, dataclass, replace
from statistics import fmean, geometric_mean, median
from typing import Any

import numpy as np
from commits import python_of
from harness import instances, table

import tabukit
from tabukit import Floats, Ints, native, routing


@dataclass(frozen=True)
class Work:
    recipe: str
    collection: str
    names: tuple[str, ...]
    iterations: int
    rule: str = ""  # what `with_rule` adds


_X = ("X-n176-k26", "X-n322-k28", "X-n502-k39", "X-n1001-k43")
_GH = ("C1_10_1", "R1_10_1", "RC2_10_1")
_RULED = Work("default", "x", _X[:3], 60_000)
WORKS = {
    "default-x": Work("default", "x", _X, 60_000),
    "default-gh1000": Work("default", "gh1000", _GH, 40_000),
    "granular-x": Work("granular", "x", _X, 400),
    "granular-600": Work("granular", "x", ("X-n627-k43",), 4000),
    "granular-gh1000": Work("granular", "gh1000", _GH, 300),
    "outsider": replace(_RULED, rule="outsider"),
    "loads": replace(_RULED, rule="loads"),
    "pins": replace(_RULED, rule="pins"),
    "term": replace(_RULED, rule="term"),
    "granular-loads": replace(_RULED, recipe="granular", iterations=400, rule="loads"),
    "granular-pins": replace(_RULED, recipe="granular", iterations=400, rule="pins"),
    "granular-term": replace(_RULED, recipe="granular", iterations=400, rule="term"),
}


@native
class VolumeTerm(routing.Term):
    """The second capacity, as a term."""

    is_constraint = True

    volume: Floats
    space: float

    def setup(self, search: tabukit.Search) -> None:
        self.volume, self.space = second_load(search.problem)

    def measure(self, route: int, stops: Ints) -> float:
        total = 0.0
        for visit in stops:
            total += self.volume[visit]
        return max(0.0, total - self.space)


if hasattr(routing, "Constraint"):

    @native
    class VolumeRule(routing.SegmentRule):
        """The second capacity, as an outsider would write it, with no hint about order."""

        volume: Floats
        space: Floats

        def alone(self, node: int) -> float:
            return self.volume[node]

        def join(self, first: float, second: float) -> float:
            return first + second

        def excess(self, route: int, whole: float) -> float:
            return whole - self.space[route]

    class Volume(routing.Constraint):
        rule = VolumeRule
        volume = routing.by_stop(0.0)
        space = routing.by_vehicle(np.inf)


def second_load(problem: Any) -> tuple[Floats, float]:
    """The demands in another order, under the same capacity, so that both limits bind."""
    shuffled = np.random.default_rng(0).permutation(problem.demands[1:])
    return np.append(0.0, shuffled), problem.fleet[0].capacity


def with_rule(problem: Any, rule: str) -> Any:
    """A commit that has no constraints takes the outsider's as a further load."""
    volume, space = second_load(problem)
    vehicle = {"capacity": space}
    given = {name: getattr(problem, name) for name in ("coordinates", "demands", "rounding")}
    if rule == "outsider" and hasattr(routing, "Constraint"):
        given["constraints"] = [Volume(volume=volume, space=space)]
    elif rule in ("outsider", "loads"):
        given["loads"] = {"volume": volume}
        vehicle["capacities"] = {"volume": space}
    fleet = [routing.VehicleType(**vehicle)]
    if rule == "pins":
        given["pins"] = {place: f"van {place % 3}" for place in problem.customers[::20]}
        count = 1 + int(problem.demands[list(given["pins"])].sum() / space)
        fleet += [routing.VehicleType(**vehicle, name=f"van {n}", count=count) for n in range(3)]
    return routing.RoutingProblem(**given, fleet=fleet)


def run(work: Work, name: str, seed: int) -> tuple[float, float]:
    """Microseconds of processor time for an iteration, and the cost."""
    problem = next(one for one in instances(work.collection) if one.name == name).read()
    recipe = tabukit.Recipe.load(work.recipe).replace(iterations=work.iterations, time_limit=None)
    if work.rule:
        problem = with_rule(problem, work.rule)
    if work.rule == "term":
        recipe = recipe.set({"evaluator.terms": [VolumeTerm]})
    search = tabukit.Search(problem, recipe, seed=seed)
    while not search.constructed:
        search.step()
    started = time.process_time()
    while search.step():
        pass
    taken = time.process_time() - started
    result = search.result()
    return 1e6 * taken / result.iterations, result.cost if result.feasible else np.inf


def serve() -> None:
    for line in sys.stdin:
        work, name, seed = json.loads(line)
        print(json.dumps(run(Work(**work), name, seed)), flush=True)


def ask(side: subprocess.Popen, work: Work, name: str, seed: int) -> tuple[float, float]:
    print(json.dumps([asdict(work), name, seed]), file=side.stdin, flush=True)
    return json.loads(side.stdout.readline())


def compared(sides: list[subprocess.Popen], label: str, seeds: int) -> tuple[Any, ...]:
    work, times, costs = WORKS[label], [], []
    for side in sides:  # compile
        ask(side, replace(work, iterations=200), work.names[0], 0)
    for name in work.names:
        runs = np.array([[ask(side, work, name, seed) for side in sides] for seed in range(seeds)])
        times.append([median(runs[:, side, 0]) for side in (0, 1)])
        costs.append(fmean(runs[:, 0, 1]) / fmean(runs[:, 1, 1]))
    own, other = (geometric_mean(column) for column in zip(*times))
    return label, own, other, f"{own / other:.3f}", f"{fmean(costs):.4f}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit")
    parser.add_argument("works", nargs="*", default=WORKS, help=", ".join(WORKS))
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    if options.commit == "serve":
        sys.exit(serve())
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    pythons = sys.executable, python_of(options.commit)
    sides = [subprocess.Popen([python, __file__, "serve"], **pipes) for python in pythons]
    header = "work", "µs", f"µs in {options.commit}", "time ratio", "cost ratio"
    table(header, (compared(sides, label, options.seeds) for label in options.works))
    for side in sides:
        side.communicate()
