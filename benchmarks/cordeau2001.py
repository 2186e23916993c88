"""The tables of docs/recipes/cordeau2001.md: one run on each instance, beside the paper's.

`mdvrptw`, `pvrptw` and `solomon` list the results on that set. `departures` gives the effect of
each departure on the first two sets.
"""

import argparse
from statistics import fmean

from harness import Instance, instances, solomon_classes, study, table
from papers import changes_of, paper_options, selected, variants

from tabukit import Problem, Recipe
from tabukit.studies import Run

# Tables 2 and 3 of the paper, by iterations, for pr01 to pr20.
PAPER = {
    ("pvrptw", 10_000): "3027.89 5523.07 7711.44 8724.32 9278.18 11978.90 7152.45 10428.95 "
    "14818.66 19689.12 2491.40 4447.14 5836.36 7001.34 7532.90 9441.53 5770.03 8359.63 11815.13 "
    "14692.50",
    ("pvrptw", 100_000): "3012.99 5454.80 7520.63 8615.30 9134.20 11728.86 6996.98 10179.26 "
    "14472.60 18918.14 2381.24 4384.94 5742.92 6853.96 7282.34 9296.64 5646.73 8062.15 11415.61 "
    "14324.66",
    ("mdvrptw", 10_000): "1104.10 1789.27 2480.90 3053.96 3350.42 4272.32 1436.90 2230.30 2849.62 "
    "3886.00 1060.74 1514.58 2050.47 2437.81 2719.48 3071.25 1294.55 1858.34 2371.72 3427.41",
    ("mdvrptw", 100_000): "1084.83 1764.65 2441.45 3008.38 3165.69 3944.49 1428.03 2204.58 2849.62 "
    "3717.72 1048.44 1514.58 2036.90 2266.76 2583.14 2995.45 1250.09 1823.16 2338.94 3231.68",
}
# The vehicles and the distance of Tables 4 and 5. The classes are from the means that Nguyen,
# Crainic and Toulouse (2013) quote.
PAPER_SOLOMON = {
    "C1": "90, 7,455",
    "C2": "24, 4,719",
    "R1": "145, 14,522",
    "R2": "30, 10,665",
    "RC1": "92, 11,118",
    "RC2": "26, 9,076",
    "all": "407, 57,556",
}
DEPARTURES = {
    "duration": "evaluator.forward_slack=false",
    "frequency": "diversification=solution_frequency",
    "bounds": "penalty.lowest=1e-12 penalty.highest=1e12 penalty.wrap=false",
    "descent": "intensification=none",
    "polish": "polish=",
    "shrinking": "fleet.shrinks=false",
}


def runs(own: list[Instance], changes: str, options: argparse.Namespace) -> tuple[Run, ...]:
    recipe = Recipe.load("cordeau2001").set(changes_of(changes))
    # The paper's protocol: where vehicles come first, it starts from the best-known fleet.
    fleets = {one.name: one.vehicles for one in own if one.objective == "vehicles"}

    def protocol(problem: Problem) -> Recipe:
        return recipe.set({"fleet.start": fleets[problem.name]}) if fleets else recipe

    limits = {"seeds": [options.seed], "iterations": options.iterations}
    return study(own, [protocol], options.folder, workers=options.workers, **limits).runs


def paper_cost(name: str, run: Run, options: argparse.Namespace) -> float:
    return float(PAPER[name, options.iterations].split()[int(run.instance.removeprefix("pr")) - 1])


def by_instance(name: str, options: argparse.Namespace) -> None:
    own = selected(instances(f"cordeau/{name}"), options)
    chosen = variants(DEPARTURES, options, default=("recipe", "duration", "printed"))
    rows = []
    for found in zip(*(runs(own, changes, options) for changes in chosen.values())):
        costs = (run.cost if run.feasible else "infeasible" for run in found)
        rows.append((found[0].instance, *costs, paper_cost(name, found[0], options)))
    means = ("" if "infeasible" in column else fmean(column) for column in list(zip(*rows))[1:])
    table((name, *chosen, "paper"), [*rows, ("mean", *means)])


def by_departure(options: argparse.Namespace) -> None:
    def cell(name: str, changes: str) -> str:
        """The mean change from the paper's costs, over the runs that found a feasible plan."""
        found = runs(selected(instances(f"cordeau/{name}"), options), changes, options)
        ratios = [run.cost / paper_cost(name, run, options) for run in found if run.feasible]
        change = f"{100 * (fmean(ratios) - 1):+.2f}" if ratios else "none"
        return f"{change} ({len(ratios)} of {len(found)})"

    rows = (
        (row, *(cell(name, changes) for name in options.sets))
        for row, changes in variants(DEPARTURES, options).items()
    )
    table(("taken back: % above the paper (feasible runs)", *options.sets), rows)


def solomon(options: argparse.Namespace) -> None:
    own = selected(instances("solomon", "vehicles"), options)
    # The paper's results on Solomon's instances include the polish.
    departures = {row: changes for row, changes in DEPARTURES.items() if row != "polish"}
    for row, changes in variants(departures, options, default=("recipe",)).items():
        found = runs(own, changes, options)
        rows = []
        for name, members in solomon_classes(run for run in found if run.feasible).items():
            total = f"{sum(r.rank for r in members):.0f}, {sum(r.cost for r in members):,.0f}"
            rows.append((name, total, PAPER_SOLOMON[name], len(members)))
        table(("Solomon", row, "paper", "feasible runs"), rows)


if __name__ == "__main__":
    parser = paper_options(__doc__, ["mdvrptw", "pvrptw", "solomon", "departures"])
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--iterations", type=int, choices=(10_000, 100_000), default=100_000)
    parser.add_argument("--sets", nargs="+", default=["mdvrptw", "pvrptw"], help="of departures")
    arguments = parser.parse_args()
    for wanted in arguments.tables:
        if wanted == "solomon":
            solomon(arguments)
        elif wanted == "departures":
            by_departure(arguments)
        else:
            by_instance(wanted, arguments)
