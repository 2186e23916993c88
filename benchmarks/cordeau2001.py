"""The tables of docs/recipes/cordeau2001.md: one run on each instance, beside the paper's."""

import argparse
import re
from collections import defaultdict
from statistics import fmean

from harness import Instance, in_parallel, instances, table, verified

import tabukit

# Tables 2 and 3 of the paper, at 10^5 iterations, for pr01 to pr20.
PAPER = {
    "pvrptw": "3012.99 5454.80 7520.63 8615.30 9134.20 11728.86 6996.98 10179.26 14472.60 18918.14 "
    "2381.24 4384.94 5742.92 6853.96 7282.34 9296.64 5646.73 8062.15 11415.61 14324.66",
    "mdvrptw": "1084.83 1764.65 2441.45 3008.38 3165.69 3944.49 1428.03 2204.58 2849.62 3717.72 "
    "1048.44 1514.58 2036.90 2266.76 2583.14 2995.45 1250.09 1823.16 2338.94 3231.68",
}
PAPER_SOLOMON = (407, 57_556.0)


def run(task: tuple[Instance, argparse.Namespace]) -> tuple[float, int, float]:
    instance, options = task
    changes = dict(change.split("=") for change in options.set)
    if instance.objective == "vehicles":  # the paper's protocol
        changes["fleet.start"] = instance.vehicles
    problem = tabukit.read(instance.path, objective=instance.objective)
    result = tabukit.solve(problem, "cordeau2001", seed=options.seed, set=changes)
    assessment = verified(instance, result.to_dict())
    if not assessment.feasible:
        raise RuntimeError(f"{instance.path}: {assessment.faults[0]}")
    return assessment.cost, assessment.figures["vehicles"], result.seconds


def cordeau(name: str, options: argparse.Namespace) -> None:
    own = instances(f"cordeau/{name}")
    runs = in_parallel(run, [(instance, options) for instance in own], options.workers)
    rows = [
        (instance.name, cost, float(paper), seconds)
        for instance, (cost, _, seconds), paper in zip(own, runs, PAPER[name].split())
    ]
    means = ("mean", *map(fmean, list(zip(*rows))[1:]))
    table((name, "tabukit", "paper", "seconds"), [*rows, means])


def solomon(options: argparse.Namespace) -> None:
    own, classes = instances("solomon", "vehicles"), defaultdict(list)
    runs = list(in_parallel(run, [(instance, options) for instance in own], options.workers))
    for instance, outcome in zip(own, runs):
        classes[re.sub(r"\d\d$", "", instance.name)].append(outcome)
    rows = []
    for name, members in (*classes.items(), ("all 56", runs)):
        costs, vehicles, seconds = zip(*members)
        rows.append((name, sum(vehicles), sum(costs), fmean(seconds)))
    table(("Solomon", "vehicles", "distance", "seconds"), [*rows, ("paper", *PAPER_SOLOMON, "")])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", default=["mdvrptw", "pvrptw", "solomon"])
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    arguments = parser.parse_args()
    for chosen in arguments.sets:
        if chosen == "solomon":
            solomon(arguments)
        else:
            cordeau(chosen, arguments)
