"""Searches a recipe's parameters on some instances, and judges the outcome on others."""

import contextlib
import math
import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

import attrs

from tabukit import InputError, Recipe, RecipeError, tools
from tabukit.studies import references, tables, variants
from tabukit.studies.bench import Bench, require_count
from tabukit.studies.comparison import Comparison
from tabukit.studies.instances import Instance, Instances, Location, gather, require_distinct
from tabukit.studies.runs import Run
from tabukit.studies.space import Dimension, Space, dimensions
from tabukit.studies.store import save


class Score(NamedTuple):
    """How a trial did against the untuned recipe. The fields count in order; lower is better."""

    infeasible: float  # how many more of its runs are infeasible
    rank: float  # how much higher its ranks are in sum, over the runs feasible with both
    cost: float  # how many percent higher its costs are, on average over those runs

    def __str__(self) -> str:
        if math.isinf(self.infeasible):
            return "refused by the recipe"
        words = [f"infeasible runs {self.infeasible:+g}"] * bool(self.infeasible)
        return ", ".join(
            [*words, *[f"rank {self.rank:+g}"] * bool(self.rank), f"cost {self.cost:+.3f}%"]
        )


class Trial(NamedTuple):
    """One setting of the parameters, and its score on the training instances."""

    number: int  # from 1; 0 is the untuned recipe
    changes: dict[str, Any]
    score: Score


@attrs.frozen(kw_only=True, repr=False)
class Tuning:
    """The best recipe that `tune` found, and how it does on other instances and seeds.

    Printing it gives the report as Markdown. `space` is the range of each parameter, for that
    report.
    """

    recipe: Recipe
    """The tuned recipe. It has the untuned settings if no trial was better."""
    best: Trial
    """The best trial. Its `number` counts from 1, and is 0 for the untuned recipe. Its `changes`
    are as `Recipe.set` takes them, and its `score` is relative to the untuned recipe.
    """
    trials: tuple[Trial, ...]
    """All trials in order, each with a `number`, `changes` and a `score`."""
    training: tuple[str, ...]
    """The names of the instances that the trials ran on."""
    comparison: Comparison
    """The recipes "untuned" and "tuned" on the test instances, with seeds that no trial used."""
    _space: Mapping[str, Dimension]

    def write(self, path: Location) -> None:
        """Write the tuned recipe to `path`, as TOML."""
        save(Path(path), self.recipe.to_toml().encode())

    def __str__(self) -> str:
        rows = [
            (key, one, "" if one.start is None else one.start, self.best.changes.get(key, "kept"))
            for key, one in self._space.items()
        ]
        outcome = f"Trial {self.best.number} of {len(self.trials)} was best: {self.best.score}."
        outcome += " That figure is flattered by having been picked."
        if not self.best.number:
            outcome = f"None of {len(self.trials)} trials beat the untuned recipe, which is kept."
        return (
            f"{tables.markdown(('parameter', 'range', 'untuned', 'tuned'), rows)}\n\n"
            f"Trained on {tables.listed(self.training)}.\n{outcome}\n"
            f"On the other instances, with new seeds:\n\n{self.comparison}"
        )


def tune(
    instances: Instances,
    recipe: Recipe | Location = "default",
    *,
    test: Instances | None = None,
    space: Space | None = None,
    trials: int = 50,
    seeds: int = 1,
    test_seeds: int = 5,
    seed: int = 0,
    iterations: int | None = None,
    time_limit: float | None = None,
    options: Mapping[str, Any] | None = None,
    best_known: references.BestKnown | Location | None = None,
    folder: Location | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    progress: Callable[[Trial, Trial], None] | None = None,
) -> Tuning:
    """Search for a recipe's best parameters with Optuna, and test them on other instances.

    Args:
        instances: the files or problems to train on. A dict gives each a name.
        recipe: the untuned recipe: a `Recipe`, a name or a TOML file.
        test: the instances to test on. By default a third of `instances` is held out.
        space: what to vary; by default all parameters but those of the evaluator, the stop rules
            and the observers. It maps keys, as `Recipe.set` takes them, to a pair of ends, a list
            of choices, or None to derive a range. A part's name stands for all its parameters.
        trials: how many settings to try.
        seeds: the runs on each training instance in a trial.
        test_seeds: the runs of each recipe on each test instance.
        seed: the seed of Optuna's sampler, and of the choice of test instances.
        iterations: the limit on each run's iterations. With neither limit, the recipe has its own.
        time_limit: the limit on each run's time, in seconds.
        options: options for every problem, as `tabukit.read` takes them.
        best_known: the values that the test's gaps are measured from, as for `compare`.
        folder: where each run is saved as it finishes. Runs that are found there are not repeated.
        workers: how many runs are done at once, each in a process.
        scheduler: the address of a Dask scheduler, whose cluster does the runs instead.
        progress: called with each trial and the best trial so far.
    """
    for count, what in ((trials, "trials"), (seeds, "seeds"), (test_seeds, "test seeds")):
        require_count(count, f"the number of {what}")
    require_count(seed, "the seed", 0)
    with _optuna() as optuna, Bench(iterations, time_limit, folder, workers, scheduler) as bench:
        training, held = _split(instances, test, options or {}, seed)
        known = references.matched(best_known, held)
        untuned = variants.resolver(recipe, bench.registry)(training[0].problem)
        ranges = dimensions(untuned, space)

        def train(label: str, candidate: Recipe) -> list[Run]:
            return bench.run(bench.tasks(training, {label: candidate}, range(1, seeds + 1)))

        baseline = train("untuned", untuned)
        search = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed % 2**32))
        search.enqueue_trial(_start(ranges))
        done = []
        best = Trial(0, {}, Score(0, 0, 0))
        for number in range(1, trials + 1):
            asked = search.ask()
            changes = {key: one.suggest(asked, key) for key, one in ranges.items()}
            try:
                score = _score(train(f"trial {number}", untuned.set(changes)), baseline)
            except RecipeError:  # values that are good alone may be refused together
                score = Score(math.inf, 0, 0)
            # Optuna takes one number. Its sampler looks at the order of the trials only.
            search.tell(asked, 1e9 * score.infeasible + 1e3 * score.rank + math.atan(score.cost))
            done.append(Trial(number, changes, score))
            best = min(best, done[-1], key=lambda trial: trial.score)
            if progress:
                progress(done[-1], best)
        if all(math.isinf(trial.score.infeasible) for trial in done):
            train("trial 1", untuned.set(done[0].changes))  # raises, with the reason
        about = f"{untuned.name}, tuned on {len(training)} instances"
        tuned = untuned.set(best.changes).replace(name=f"{untuned.name}-tuned", description=about)
        fresh = range(seeds + 1, seeds + 1 + test_seeds)
        runs = bench.run(bench.tasks(held, {"untuned": untuned, "tuned": tuned}, fresh))
    return Tuning(
        recipe=tuned,
        best=best,
        trials=tuple(done),
        training=tuple(one.name for one in training),
        comparison=Comparison(runs, known, bench.axis),
        space=ranges,
    )


@contextlib.contextmanager
def _optuna() -> Iterator[Any]:
    """Import Optuna, and silence its log within the block."""
    optuna = tools.optional("optuna", "tune")
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        yield optuna
    finally:
        optuna.logging.set_verbosity(verbosity)


def _split(
    instances: Instances, test: Instances | None, options: Mapping[str, Any], seed: int
) -> tuple[list[Instance], list[Instance]]:
    """The training instances and the test instances."""
    own = gather(instances, options)
    if test is not None:
        held = gather(test, options)
        require_distinct([*own, *held])
    elif len(own) < 2:
        raise InputError(
            "tuning needs two instances or more: some to train on, and some to test on"
        )
    else:
        drawn = random.Random(seed).sample(sorted(one.digest for one in own), (len(own) + 1) // 3)
        held = [one for one in own if one.digest in drawn]
    if len(kinds := sorted({one.problem.kind for one in (*own, *held)})) > 1:
        raise InputError(
            f"a recipe is tuned for one kind of problem, not for {' and '.join(kinds)}"
        )
    return [one for one in own if one not in held], held


def _start(ranges: Mapping[str, Dimension]) -> dict[str, Any]:
    """The recipe's own values, so that the sampler knows one good point."""
    return {
        key: one.choices.index(one.start) if one.choices else one.start
        for key, one in ranges.items()
        if one.start is not None
    }


def _score(runs: Sequence[Run], baseline: Sequence[Run]) -> Score:
    pairs = [(own, base) for own, base in zip(runs, baseline) if own.feasible and base.feasible]
    shares = [(own.cost - base.cost) / (abs(base.cost) or 1.0) for own, base in pairs]
    return Score(
        sum(base.feasible - own.feasible for own, base in zip(runs, baseline)),
        sum(own.rank - base.rank for own, base in pairs),
        round(100 * fmean(shares or [0.0]), 7),
    )
