"""The tables of docs/recipes/nguyen2013.md and docs/multizone.md.

`margin` compares `nguyen2013` with the paper's baseline, and `baseline` runs the baseline alone.
`departures`, `studies` and `costs` run on the A instances. `timed` compares `default` with
`nguyen2013`.

`nguyen2013` runs to its own stop, or for ten times --seconds. So `timed`, and `margin` on the C
instances, need a quiet machine.
"""

import argparse
import json
import math
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory
from typing import Any

from harness import Instance, data_folder, in_parallel, table, verified
from papers import changes_of, paper_options, variants
from zone_baseline import baseline

import tabukit
from tabukit.multizone import MultiZoneProblem

Outcome = dict[str, Any]
Task = tuple[str, str, dict[str, Any], dict[str, float]]  # instance, method, its options, costs

DEPARTURES = {
    "weights": "penalty.factor=1",
    "bounds": "penalty.lowest=1e-12 penalty.highest=1e12",
    "neighbors": "moves.width=64",
    "per-customer": "construction.per_customer=false",
    "time-charge": "construction.charges_time=false",
}
NO_TRIP_MOVES = "moves-=relocate_trip,exchange_trips"
NO_ELITE_SET = "elite.size=0"
STUDIES = {
    "frozen": f"{NO_TRIP_MOVES} evaluator.fixed_trips=true",
    "no-trip-moves": NO_TRIP_MOVES,
    "no-elite-set": NO_ELITE_SET,
}
FIGURES = ("cost", "vehicles", "distance")


def run(task: Task) -> Outcome:
    name, method, options, costs = task
    path = data_folder() / "multizone" / f"{name}.json"
    problem = tabukit.read(path, **costs)
    if "time_limit" in options:  # compile before the clock runs
        warm_up = options | {"time_limit": None, "iterations": 100}
        tabukit.solve(MultiZoneProblem.generate(20, 2), **warm_up)
    result = (baseline if method == "baseline" else tabukit.solve)(problem, **options)
    assessment = result.assessment
    with TemporaryDirectory() as folder:
        edited = Path(folder, path.name)
        edited.write_text(json.dumps(json.loads(path.read_text()) | costs))
        plan = {"cost": assessment.cost, **assessment.details}
        checked = verified(Instance(edited, "", "", None, math.nan), plan)
    if not checked.feasible:
        raise RuntimeError(f"{name}, {method} {options}: {checked.faults[0]}")
    return {"cost": assessment.cost, "iterations": result.iterations, **assessment.figures}


class Runs:
    """Runs each task only once. With a folder, the outcomes last from one call to the next,
    whatever has become of the code."""

    def __init__(self, options: argparse.Namespace) -> None:
        self.options = options
        self.file = options.folder and options.folder / "outcomes.jsonl"
        rows = self.file.read_text().splitlines() if self.file and self.file.exists() else []
        self.known: dict[str, Outcome] = dict(map(json.loads, rows))

    def __call__(
        self, names: list[str], method: str, costs: dict[str, float] | None = None, **options: Any
    ) -> list[Outcome]:
        tasks = [(n, method, options | {"seed": self.options.seed}, costs or {}) for n in names]
        keys = [json.dumps(task, sort_keys=True) for task in tasks]
        new = {key: task for key, task in zip(keys, tasks) if key not in self.known}
        workers = self.options.workers
        outcomes = (
            in_parallel(run, new.values(), workers) if workers > 1 else map(run, new.values())
        )
        for key, outcome in zip(new, outcomes):
            self.known[key] = outcome
            if self.file:
                self.file.parent.mkdir(parents=True, exist_ok=True)
                with self.file.open("a") as file:
                    print(json.dumps([key, outcome]), file=file)
        return [self.known[key] for key in keys]

    def paper(
        self, names: list[str], changes: str = "", costs: dict[str, float] | None = None
    ) -> list[Outcome]:
        settings = changes_of(" ".join([changes, *self.options.set]))
        limit = 10 * self.options.seconds
        return self(names, "solve", costs, recipe="nguyen2013", time_limit=limit, set=settings)

    def baseline(self, names: list[str]) -> list[Outcome]:
        return self(names, "baseline", effort=self.options.effort)


def change(outcomes: list[Outcome], references: list[Outcome], figure: str = "cost") -> float:
    """The mean difference, in percent."""
    return fmean(100 * (a[figure] / b[figure] - 1) for a, b in zip(outcomes, references))


def means(outcomes: list[Outcome], *figures: str) -> list[float]:
    return [fmean(one[figure] for one in outcomes) for figure in figures]


def shown(outcome: Outcome) -> str:
    return f"{outcome['cost']:,.0f} ({outcome['vehicles']})"


def small(names: list[str]) -> list[str]:
    return [name for name in names if name.startswith("A")]


def baseline_alone(runs: Runs, names: list[str]) -> None:
    table(("instance", "baseline"), zip(names, map(shown, runs.baseline(names))))


def margin(runs: Runs, names: list[str]) -> None:
    theirs = runs.baseline(names)
    ours = runs.paper(names)
    rows = [
        (name, shown(base), shown(own), *(change([own], [base], one) for one in FIGURES))
        for name, base, own in zip(names, theirs, ours)
    ]
    mean = ("mean", "", "", *(change(ours, theirs, one) for one in FIGURES))
    header = ("instance", "baseline", "`nguyen2013`", "cost, %", "vehicles, %", "travel, %")
    table(header, [*rows, mean])


def compare_variants(runs: Runs, names: list[str], chosen: dict[str, str]) -> None:
    def row(label: str, changes: str) -> tuple[Any, ...]:
        own = runs.paper(small(names), changes)
        return label, *means(own, *FIGURES), change(own, runs.paper(small(names)))

    table(("variant", *FIGURES, "change, %"), (row(*variant) for variant in chosen.items()))


def departures(runs: Runs, names: list[str]) -> None:
    compare_variants(runs, names, variants(DEPARTURES, runs.options))


def studies(runs: Runs, names: list[str]) -> None:
    compare_variants(runs, names, variants({}, runs.options, STUDIES, ["recipe", *STUDIES]))


def cost_studies(runs: Runs, names: list[str]) -> None:
    figures = ("cost", "distance", "vehicles", "trips", "waits")
    for option, usual, values in (
        ("vehicle_cost", 500, (0, 250, 500, 1000)),
        ("station_surcharge", 0, (0, 0.5, 1)),
    ):
        rows = []
        for value in values:
            own = runs.paper(small(names), NO_ELITE_SET, {} if value == usual else {option: value})
            *shared, vehicles, trips, waits = means(own, *figures)
            rows.append((str(value), *shared, vehicles, trips, waits, trips - vehicles - waits))
        table((f"`{option}`", *figures, "direct moves"), rows)


def timed(runs: Runs, names: list[str]) -> None:
    ours = runs(names, "solve", recipe="default", time_limit=runs.options.seconds)
    paper = runs.paper(names)
    rows = [
        (name, shown(own), shown(tabu), change([own], [tabu]))
        for name, own, tabu in zip(names, ours, paper)
    ]
    header = ("instance", "`default`", "`nguyen2013`", "change, %")
    table(header, [*rows, ("mean", "", "", change(ours, paper))])


if __name__ == "__main__":
    tables = {
        "baseline": baseline_alone,
        "margin": margin,
        "departures": departures,
        "studies": studies,
        "costs": cost_studies,
        "timed": timed,
    }
    parser = paper_options(__doc__, list(tables))
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--effort", type=int, default=500, help="baseline's iterations a customer")
    parser.add_argument(
        "--seconds", type=float, default=60.0, help="of default; nguyen2013 gets ten times as many"
    )
    arguments = parser.parse_args()
    files = sorted((data_folder() / "multizone").glob("*.json"))
    chosen_names = [
        file.stem for file in files if not arguments.only or file.stem in arguments.only
    ]
    all_runs = Runs(arguments)
    for wanted in arguments.tables:
        tables[wanted](all_runs, chosen_names)
