"""The tables of docs/recipes/liu1999.md: RNETS on Solomon's instances, beside the paper's.

`giants` runs each giant route at radius 1, and then the wider radii. `departures` runs the giant
route `sweep` at radius 1, with and without each departure.
"""

import argparse
from collections.abc import Iterable
from typing import Any

from harness import Instance, best_runs, instances, solomon_classes, study, table
from papers import paper_options, selected, variants

GIANTS = ("sweep", "nearest", "spacefilling")
DEPARTURES = {"reseed": "end_effect.reseed=false"}
# Table 4: at radius 1 with each giant route, and the best of all. The vehicles and the distances
# are the table's means, times the instances in a class.
PAPER = ("421, 59,591", "423, 59,270", "418, 60,098", "412, 59,318")
PAPER_SWEEP = {
    "C1": "90, 7,538",
    "C2": "24, 4,728",
    "R1": "151, 14,826",
    "R2": "32, 11,367",
    "RC1": "97, 11,488",
    "RC2": "27, 9,645",
    "all": PAPER[0],
}


def runs(own: list[Instance], recipes: dict[str, str], options: argparse.Namespace) -> list[Any]:
    found = study(own, recipes, options.folder, seeds=[options.seed], workers=options.workers)
    return list(found.runs)


def by_class(columns: Iterable[Iterable[Any]]) -> list[tuple[str, ...]]:
    """For each of Solomon's classes, its name and each column's vehicles and distance."""

    def total(members: list[Any]) -> str:
        return f"{sum(r.rank for r in members):.0f}, {sum(r.cost for r in members):,.0f}"

    classes = [solomon_classes(column) for column in columns]
    return [(name, *(total(column[name]) for column in classes)) for name in classes[0]]


def giants(own: list[Instance], options: argparse.Namespace) -> None:
    for row, changes in variants(DEPARTURES, options, default=("recipe", "printed")).items():
        found: list[Any] = []
        wider = own
        for radius in range(1, options.radius + 1):
            common = f"liu1999 {changes} construction.radius={radius}"
            recipes = {f"{one} {radius}": f"{common} construction.giant={one}" for one in GIANTS}
            found += runs(wider, recipes, options) if wider else []
            # As in the paper, the radius stops growing once a neighborhood holds all the routes.
            best = best_runs(found)
            wider = [one for one in own if best[one.name].rank > 2 * radius + 1]
        columns = [[run for run in found if run.recipe == f"{giant} 1"] for giant in GIANTS]
        header = (f"{row}: vehicles, distance", *GIANTS, f"best of radii 1 to {options.radius}")
        table(header, [*by_class([*columns, best_runs(found).values()]), ("paper", *PAPER)])


def departures(own: list[Instance], options: argparse.Namespace) -> None:
    chosen = variants(DEPARTURES, options, default=("recipe", "printed"))
    columns = [runs(own, {row: f"liu1999 {changes}"}, options) for row, changes in chosen.items()]
    rows = [(*row, PAPER_SWEEP[row[0]]) for row in by_class(columns)]
    table(("vehicles, distance", *chosen, "paper"), rows)


if __name__ == "__main__":
    tables = {"giants": giants, "departures": departures}
    parser = paper_options(__doc__, list(tables))
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--radius", type=int, default=5, help="the largest")
    arguments = parser.parse_args()
    for wanted in arguments.tables:
        tables[wanted](selected(instances("solomon", "vehicles"), arguments), arguments)
