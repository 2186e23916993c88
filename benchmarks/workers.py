"""Two workers beside one in the same wall time, and the traffic of a run on a Dask cluster.

The timed tables need two idle cores. With --iterations, each worker takes so many instead, and the
gaps do not depend on the machine.
"""

import argparse
import logging
import time
from statistics import fmean
from typing import Any

from harness import Instance, instances, table, verified

import tabukit

SECONDS = {"x": 20, "xxl": 60}
TRAFFIC = ("X-n101-k25", "X-n1001-k43", "Ghent1")


def outcome(instance: Instance, workers: int, seed: int, **options: Any) -> tuple[float, int]:
    """The gap of a verified plan, and the iterations of all workers."""
    started = time.perf_counter()
    problem = tabukit.read(instance.path, rounding=instance.rounding)
    spent = time.perf_counter() - started
    result = tabukit.solve(problem, workers=workers, seed=seed, spent=spent, **options)
    assessment = verified(instance, result.to_dict())
    if not assessment.feasible:
        raise RuntimeError(f"{instance.name}: {assessment.faults[0]}")
    return instance.gap(assessment.cost), result.iterations


def scaling(collection: str, options: argparse.Namespace) -> None:
    chosen = [one for one in instances(collection) if one.name in (options.only or [one.name])]
    limit = {"time_limit": options.seconds or SECONDS[collection]}
    limit = {"iterations": options.iterations} if options.iterations else limit
    settings = limit | {"set": dict(change.split("=") for change in options.set)}
    shared = dict(settings)
    if options.same_work and "time_limit" in limit:
        shared["time_limit"] /= options.workers
    outcome(chosen[0], 2, 0, iterations=1000)  # loads the compiled code for both

    def rows() -> Any:
        figures = []
        for instance in chosen:
            (one, alone), (several, together) = (
                map(fmean, zip(*(outcome(instance, n, seed, **own) for seed in options.seeds)))
                for n, own in ((1, settings), (options.workers, shared))
            )
            figures.append((one, several, together / alone))
            yield instance.name, *figures[-1]
        yield "mean", *(f"{fmean(column):.3f}" for column in zip(*figures))

    ((name, amount),) = limit.items()
    title = f"{collection}, {amount:,} {'iterations' if name == 'iterations' else 's'}"
    table((title, "gap of 1, %", f"gap of {options.workers}, %", "iterations, ratio"), rows())


class Meter(logging.Handler):
    """Reads the sizes of the messages from tabukit's debug log."""

    def __init__(self) -> None:
        super().__init__()
        self.sizes: list[Any] = []

    def emit(self, record: logging.LogRecord) -> None:
        if "bytes" in record.msg:
            self.sizes.append(record.args)


def traffic(options: argparse.Namespace) -> None:
    from distributed import LocalCluster

    meter, log = Meter(), logging.getLogger("tabukit")
    log.addHandler(meter)
    log.setLevel(logging.DEBUG)

    def row(instance: Instance, address: str) -> tuple[Any, ...]:
        meter.sizes.clear()
        outcome(instance, 2, 1, iterations=options.iterations or 500_000, scheduler=address)
        (problem,), *legs = meter.sizes
        out, back = zip(*legs)
        sizes = problem, fmean(out), fmean(back), max(out), max(back)
        return instance.name, *(f"{size / 1000:,.0f}" for size in sizes)

    chosen = [one for name in SECONDS for one in instances(name) if one.name in TRAFFIC]
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=2, worker_dashboard_address="127.0.0.1:0", **local) as cluster:
        header = "kB", "the problem", "to a worker", "back", "most to a worker", "most back"
        table(header, (row(instance, cluster.scheduler_address) for instance in chosen))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", help="x, xxl or traffic; all unless given")
    parser.add_argument("--workers", type=int, default=2, help="to set beside one")
    parser.add_argument("--seconds", type=float, help="in place of 20 on x and 60 on xxl")
    parser.add_argument("--iterations", type=int, help="in place of a time limit")
    parser.add_argument(
        "--same-work", action="store_true", help="divide the time limit among several workers"
    )
    parser.add_argument("--seeds", type=int, nargs="+", default=[1])
    parser.add_argument("--only", nargs="+", metavar="INSTANCE")
    parser.add_argument("--set", nargs="+", default=[], metavar="KEY=VALUE")
    arguments = parser.parse_args()
    for wanted in arguments.tables or [*SECONDS, "traffic"]:
        traffic(arguments) if wanted == "traffic" else scaling(wanted, arguments)
