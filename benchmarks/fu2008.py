"""The tables of docs/recipes/fu2008.md: Solomon's instances with soft windows, beside the paper's.

`1`, `2` and `3` run the paper's recipe on that type, `clustered` lists C101 to C109 under type 1,
and `departures` gives the effect of each departure. Those repeat exactly. `default` runs on types 1
and 2, and needs a quiet machine.
"""

import argparse
import dataclasses
from math import inf
from statistics import fmean
from typing import Any

from harness import Instance, Soft, best_runs, instances, solomon_classes, study, table
from papers import paper_options, selected, variants

SOFT = {"1": Soft(0, inf, inf, 0, 100), "2": Soft(inf, inf, 0, 100, 100)}
TYPE_2 = (
    "R101 R102 R103 R104 R108 R109 C101 C102 C103 C104 C105 C106 C107 C108 C109 "
    "RC101 RC102 RC103 RC104 RC106 RC108"
)
TYPE_3 = "R101 R102 R103 R109 RC101 RC102 RC103 RC106"
SAMPLE = "C101 C104 C204 R105 R205 RC105"  # on which the departures are measured
DEPARTURES = {
    "vehicle": "evaluator.vehicle_weight=1e12",
    "needed-routes": "moves.spares_needed_routes=false",
    "redraw": "moves.redraw=false",
    "bounds": "penalty.scaled=false",
}
OTHER_ROWS = {
    "no-null-moves": "moves.null_moves=false",
    "delay-0": "evaluator.vehicle_delay=0",
    "delay-2": "evaluator.vehicle_delay=2",
    "arc-tabus": "attributes=arcs",
}
# The distances of Table 1 on C101 to C109, each with 10 vehicles and every window kept.
PAPER_C1 = {f"C10{n}": 828.94 for n in range(1, 10)} | {"C103": 831.03, "C104": 824.78}
# Vehicles, distance and the percentage of windows kept, summed from Tables 1 and 3.
PAPER = {
    "1": {
        "C1": (90, 7458, 100.0),
        "C2": (24, 4719, 100.0),
        "R1": (132, 14576, 96.2),
        "R2": (29, 10883, 99.0),
        "RC1": (90, 11244, 97.9),
        "RC2": (25, 9525, 99.1),
        "all": (390, 58405, 98.6),
    },
    "2": {
        "C1": (90, 7620, 100.0),
        "R1": (70, 8604, 85.7),
        "RC1": (70, 9059, 95.3),
        "all": (230, 25283, 94.6),
    },
}
# Those three figures from Tables 5 and 6, by the caps on missing a window and on waiting, in
# percent of the day. The first row lacks R101, for which the paper found no plan.
PAPER_3 = {
    (0, 0): (100, 10780, 100.0),
    (0, 5): (116, 11719, 100.0),
    (0, 10): (115, 11384, 100.0),
    (5, 0): (96, 11075, 73.3),
    (5, 5): (94, 10781, 71.5),
    (5, 10): (95, 10645, 70.8),
    (10, 0): (88, 10657, 67.5),
    (10, 5): (89, 10510, 68.4),
    (10, 10): (89, 10467, 67.4),
}


def solomon(names: str = "") -> list[Instance]:
    return [
        one for one in instances("solomon", "vehicles") if not names or one.name in names.split()
    ]


def softened(kind: str, names: str, options: argparse.Namespace) -> list[Instance]:
    return [dataclasses.replace(one, soft=SOFT[kind]) for one in selected(solomon(names), options)]


def best(own: list[Instance], recipe: str, options: argparse.Namespace) -> list[Any]:
    """The best run on each instance. `recipe` is a name, which changes may follow."""
    limits = {"seeds": options.seeds}
    if recipe == "default":
        limits = {"seeds": 1, "time_limit": options.seconds}
    recipes = [recipe.strip()]
    found = study(own, recipes, options.folder, workers=options.workers, **limits)
    return list(best_runs(found.runs).values())


def totals(runs: list[Any]) -> tuple[int, float, float]:
    vehicles, distances, kept = (
        [run.figures[name] for run in runs] for name in ("vehicles", "distance", "windows_kept")
    )
    return sum(vehicles), sum(distances), 100 * fmean(kept or [0])


def shown(vehicles: int, distance: float, kept: float) -> str:
    return f"{vehicles}, {distance:,.0f}, {kept:.1f}%"


def uncapped(kind: str, recipes: dict[str, str], options: argparse.Namespace) -> None:
    own = softened(kind, TYPE_2 if kind == "2" else "", options)
    columns = [solomon_classes(best(own, recipe, options)) for recipe in recipes.values()]
    rows = [
        (name, *(shown(*totals(column[name])) for column in columns), shown(*PAPER[kind][name]))
        for name in columns[0]
    ]
    table((f"type {kind}", *recipes, "paper"), rows)


def recipes_of(options: argparse.Namespace, default: list[str] | None) -> dict[str, str]:
    chosen = variants(DEPARTURES, options, OTHER_ROWS, default)
    return {name: f"fu2008 {changes}" for name, changes in chosen.items()}


def clustered(options: argparse.Namespace) -> None:
    [recipe, *_] = recipes_of(options, ["recipe"]).values()
    runs = best(softened("1", " ".join(PAPER_C1), options), recipe, options)
    rows = []
    for run in sorted(runs, key=lambda run: run.instance):
        vehicles, distance, kept = totals([run])
        paper = PAPER_C1[run.instance]
        rows.append((run.instance, vehicles, distance, kept, paper, 100 * (distance / paper - 1)))
    table(("type 1", "vehicles", "distance", "windows kept, %", "paper", "above it, %"), rows)


def departures(options: argparse.Namespace) -> None:
    own = softened("1", SAMPLE, options)
    rows = (
        (name, shown(*totals(best(own, recipe, options))))
        for name, recipe in recipes_of(options, None).items()
    )
    table(("taken back", "vehicles, distance, windows kept"), rows)


def capped(options: argparse.Namespace) -> None:
    def row(miss: int, wait: int) -> tuple[str, ...]:
        own = []
        for one in solomon(TYPE_3):
            percent = one.read().latest[0] / 100
            soft = Soft(miss * percent, miss * percent, wait * percent, 1, 1)
            if miss or wait or one.name != "R101":
                own.append(dataclasses.replace(one, soft=soft))
        runs = best(own, " ".join(["fu2008", *options.set]), options)
        solved = [run for run in runs if run.feasible]
        figures = shown(*totals(solved)), shown(*PAPER_3[miss, wait])
        return f"{miss}%, {wait}%", f"{len(solved)} of {len(runs)}", *figures

    table(("type 3: miss, wait", "solved", "`fu2008`", "paper"), (row(*caps) for caps in PAPER_3))


if __name__ == "__main__":
    parser = paper_options(__doc__, ["clustered", "departures", "1", "2", "3", "default"])
    parser.add_argument("--seeds", type=int, default=5, help="of fu2008; the best run counts")
    parser.add_argument("--seconds", type=float, default=30, help="of default")
    arguments = parser.parse_args()
    for wanted in arguments.tables:
        if wanted in SOFT:
            uncapped(wanted, recipes_of(arguments, ["recipe", "printed"]), arguments)
        elif wanted == "default":
            for kind in SOFT:
                uncapped(kind, {"`default`": "default"}, arguments)
        else:
            {"clustered": clustered, "departures": departures, "3": capped}[wanted](arguments)
