"""The tables of docs/recipes/gendreau1994.md: TABUROUTE on CMT1 to CMT14, beside the paper's.

`instances` gives the gap on each instance, and `departures` the effect of each departure.
"""

import argparse
import math
from statistics import fmean, variance

from harness import Instance, instances, study, table
from papers import paper_options, selected, variants

# The column "standard" of the paper's Table 1, for CMT1 to CMT14.
PAPER = (
    "524.61 835.77 829.45 1036.16 1322.65 555.43 913.23 865.94 1177.76 1418.51 1073.47 819.56 "
    "1573.81 866.37"
)
DEPARTURES = {
    "strength": "diversification.strength=0.01",
    "cut": "construction.random_cut=false",
    "neighbors": "geni.skips_own_route=false",
    "depot": "geni.depot_is_neighbor=false",
    "pruning": "geni.prunes=false",
    "idling": "selection.idles=true",
    "forgetting": "phases.forgets=true",
    "bounds": "penalty.lowest=1e-12 penalty.highest=1e12",
}

Gaps = dict[str, list[float]]  # by instance, the gap of each seed in percent


def number(instance: Instance) -> int:
    return int(instance.name.removeprefix("CMT"))


def gaps(own: list[Instance], changes: str, options: argparse.Namespace) -> Gaps:
    recipe = f"gendreau1994 {changes}".strip()
    runs = study(own, [recipe], options.folder, seeds=options.seeds, workers=options.workers).runs
    if infeasible := [run.instance for run in runs if not run.feasible]:
        raise RuntimeError(f"infeasible: {infeasible}")
    return {
        one.name: [one.gap(run.cost) for run in runs if run.instance == one.name] for one in own
    }


def by_instance(own: list[Instance], options: argparse.Namespace) -> None:
    chosen = variants(DEPARTURES, options, default=("recipe", "printed"))
    columns = [gaps(own, changes, options) for changes in chosen.values()]
    rows = []
    for one in own:
        paper = one.gap(float(PAPER.split()[number(one) - 1]))
        rows.append((one.name, *(fmean(column[one.name]) for column in columns), paper))
    means = ("mean", *map(fmean, list(zip(*rows))[1:]))
    table((f"gap, %, mean of {options.seeds}", *chosen, "paper"), [*rows, means])


def by_departure(own: list[Instance], options: argparse.Namespace) -> None:
    def row(name: str, changes: str) -> tuple[str, float, float]:
        found = gaps(own, changes, options).values()
        spread = sum(map(variance, found)) / options.seeds if options.seeds > 1 else math.nan
        return name, fmean(map(fmean, found)), math.sqrt(spread) / len(own)

    rows = (row(*variant) for variant in variants(DEPARTURES, options).items())
    table(("taken back", "mean gap, %", "standard error"), rows)


if __name__ == "__main__":
    tables = {"instances": by_instance, "departures": by_departure}
    parser = paper_options(__doc__, list(tables))
    parser.add_argument("--seeds", type=int, default=10)
    arguments = parser.parse_args()
    for wanted in arguments.tables:
        tables[wanted](selected(sorted(instances("cmt"), key=number), arguments), arguments)
