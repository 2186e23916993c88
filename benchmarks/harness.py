"""What the benchmarks share: the public data, the verification of plans, and worker processes."""

import argparse
import csv
import json
import multiprocessing
import os
import re
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

_UNITS = {"mixed-fleet": 100}  # of an instance's costs, in those of its best-known value
_VARIANTS = (
    *("mixed-fleet", "prizes", "site-dependent", "dethloff", "li-lim", "sartori", "reloads"),
    *("backhauls", "groups", "belhaiza", "dabia", "tsp"),
)


def data_folder() -> Path:
    if "TABUKIT_DATA" not in os.environ:
        sys.exit("Set TABUKIT_DATA to the folder of public instances; docs/benchmarks.md says how.")
    return Path(os.environ["TABUKIT_DATA"])


class Soft(NamedTuple):
    """Soft windows for every customer, in the order that the checker takes them."""

    max_early: float
    max_late: float
    max_wait: float
    early_cost: float
    late_cost: float


@dataclass(frozen=True)
class Instance:
    """A row of best_known.csv."""

    path: Path
    rounding: str
    objective: str
    vehicles: int | None
    cost: float
    soft: Soft | None = None

    @property
    def name(self) -> str:
        return self.path.stem

    def gap(self, cost: float) -> float:
        return 100 * (cost / self.cost - 1)

    def read(self) -> Any:
        """The problem, under the rules that its best-known value assumes."""
        import tabukit

        rules = {"rounding": self.rounding, "objective": self.objective}
        # The cost is a duration where the format says so, and that is no objective to choose.
        rules = {name: rule for name, rule in rules.items() if rule not in ("", "duration")}
        return tabukit.read(self.path, **rules, **self.soft._asdict() if self.soft else {})


def instances(collection: str, objective: str | None = None) -> list[Instance]:
    with (data_folder() / "best_known.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["set"] == collection]
    return [
        Instance(
            data_folder() / row["file"],
            row["rounding"],
            row["objective"],
            int(row["vehicles"]) if row["vehicles"] else None,
            float(row["cost"]) * _UNITS.get(collection, 1),
        )
        for row in rows
        if objective in (None, row["objective"])
    ]


def verified(instance: Instance, plan: dict[str, Any]) -> Any:
    """Recompute a plan with `tabukit.check`, and with the checker that TABUKIT_CHECKER names.

    That is a script that takes an instance, a JSON plan, --rounding and --soft, and fails on a
    fault. For the sets with further rules it is the one that TABUKIT_VARIANT_CHECKER names.
    """
    import tabukit  # not at the top, which the processes of other solvers also run

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "plan.json")
        path.write_text(json.dumps(plan))
        assessment = tabukit.check(instance.read(), path)
        is_variant = instance.path.parent.name in _VARIANTS
        if checker := os.environ.get(
            "TABUKIT_VARIANT_CHECKER" if is_variant else "TABUKIT_CHECKER"
        ):
            command = [sys.executable, checker, instance.path, path]
            command += ["--rounding", instance.rounding] if instance.rounding else []
            command += ["--soft", ",".join(map(str, instance.soft))] if instance.soft else []
            outcome = subprocess.run(command, capture_output=True, text=True)
            if (outcome.returncode == 0) != assessment.feasible:
                raise RuntimeError(f"{instance.name}: {outcome.stdout}{outcome.stderr}")
    return assessment


def study(own: Sequence[Instance], recipes: Any, folder: Path | None = None, **options: Any) -> Any:
    """`tabukit.studies.compare` against the best-known values, with routing plans verified."""
    from tabukit.studies import compare

    problems = {one.name: one.read() for one in own}
    known = {one.name: (one.cost, one.vehicles or 0) for one in own}
    with tempfile.TemporaryDirectory() as scratch:
        outcome = compare(problems, recipes, best_known=known, folder=folder or scratch, **options)
        routing = {one.name: one for one in own if one.rounding}
        for run in outcome.runs:
            if run.instance in routing:
                assessment = verified(routing[run.instance], json.loads(run.plan.read_bytes()))
                if assessment.feasible != run.feasible:
                    raise RuntimeError(f"{run}: the check disagrees. {assessment.faults}")
    return outcome


def study_options(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("--folder", type=Path, help="keeps the runs, so that none is done twice")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    return parser


def best_runs(runs: Iterable[Any]) -> dict[str, Any]:
    """By instance, the feasible run with the fewest vehicles and then the least cost."""
    ranked = sorted(runs, key=lambda run: (not run.feasible, run.rank, run.cost), reverse=True)
    return {run.instance: run for run in ranked}


def solomon_classes(runs: Iterable[Any]) -> dict[str, list[Any]]:
    """The runs of each class, and then all of them. An infeasible one is an error."""
    classes, runs = defaultdict(list), sorted(runs, key=lambda run: run.instance)
    for run in runs:
        if not run.feasible:
            raise RuntimeError(f"{run.instance} is infeasible under {run.recipe}")
        classes[re.sub(r"\d\d$", "", run.instance)].append(run)
    return {**classes, "all": runs}


def in_parallel(
    job: Callable[[Any], Any], tasks: Iterable[Any], workers: int, fresh: bool = False
) -> Iterator[Any]:
    """The results in order. With `fresh`, each task gets a new process."""
    with multiprocessing.get_context("spawn").Pool(workers, maxtasksperchild=fresh or None) as pool:
        yield from pool.imap(job, tasks)


def table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Print a Markdown table, each row as soon as it is known."""
    print(f"\n| {' | '.join(header)} |\n| --- |{' ---: |' * (len(header) - 1)}", flush=True)
    for row in rows:
        cells = (f"{cell:z,.2f}" if isinstance(cell, float) else str(cell) for cell in row)
        print(f"| {' | '.join(cells)} |", flush=True)
