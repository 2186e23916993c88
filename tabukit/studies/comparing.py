"""`compare`: one call from instances and recipes to a comparison."""

from collections.abc import Iterable, Mapping
from typing import Any

from tabukit import InputError
from tabukit.studies import references, variants
from tabukit.studies.bench import Bench, Progress, require_count
from tabukit.studies.comparison import Comparison
from tabukit.studies.instances import Instances, Location, gather


def compare(
    instances: Instances,
    recipes: variants.Variants = ("default",),
    *,
    seeds: int | Iterable[int] = 3,
    iterations: int | None = None,
    time_limit: float | None = None,
    options: Mapping[str, Any] | None = None,
    best_known: references.BestKnown | Location | None = None,
    folder: Location | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Comparison:
    """Run every recipe on every instance with every seed, and compare the results.

    Args:
        instances: files or problems. A dict gives each a name.
        recipes: each is a `Recipe`, a function from a problem to a `Recipe`, or a name or a file
            with any changes after it, as in "granular memory.tenure=5". A dict gives each a name.
            The first is the baseline.
        seeds: the seeds, or their number, in which case they count from 1.
        iterations: the limit on each run's iterations. With neither limit, each recipe has its own.
        time_limit: the limit on each run's time, in seconds.
        options: options for every problem, as `tabukit.read` takes them.
        best_known: the values that gaps are measured from: a CSV file, or a dict from an instance's
            name to a cost, or to a cost and a rank. By default they are the study's own best.
        folder: where each run is saved as it finishes. Runs that are found there are not repeated.
        workers: how many runs are done at once, each in a process.
        scheduler: the address of a Dask scheduler, whose cluster does the runs instead.
        progress: called with each new run, the number of finished runs and the number of all runs.
    """
    chosen = _seeds(seeds)
    with Bench(iterations, time_limit, folder, workers, scheduler) as bench:
        own = gather(instances, options or {})
        known = references.matched(best_known, own)
        runs = bench.run(bench.tasks(own, variants.labeled(recipes), chosen), progress)
    return Comparison(runs, known, bench.axis)


def _seeds(seeds: int | Iterable[int]) -> list[int]:
    if not isinstance(seeds, Iterable):
        require_count(seeds, "the number of seeds")
        return list(range(1, seeds + 1))
    listed = list(seeds)
    for seed in listed:
        require_count(seed, "a seed", 0)
    if not listed or len(set(listed)) < len(listed):
        raise InputError("give at least one seed, and none twice")
    return list(map(int, listed))
