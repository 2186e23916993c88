"""The statistics of a study's finished runs."""

import math
from collections.abc import Iterable
from functools import cached_property
from numbers import Real
from pathlib import Path
from statistics import fmean
from typing import TYPE_CHECKING, Literal, NamedTuple

from tabukit import InputError
from tabukit.studies import inference, plots, tables
from tabukit.studies.inference import Estimate
from tabukit.studies.instances import Location
from tabukit.studies.references import BestKnown
from tabukit.studies.runs import Point, Run
from tabukit.studies.store import make_folder, save

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Reference(NamedTuple):
    """What an instance's gaps are measured from."""

    cost: float
    rank: float
    given: bool  # by the user, rather than the best of the study

    def gap(self, found: Run | Point) -> float | None:
        """The gap in percent; None if infeasible, at another rank, or against a cost of 0."""
        if found.rank != self.rank or not getattr(found, "feasible", True):
            return None
        if math.isclose(found.cost, self.cost, rel_tol=1e-9):
            return 0.0
        return 100 * (found.cost - self.cost) / abs(self.cost) if self.cost else None


class Summary(NamedTuple):
    """One recipe's results over all instances."""

    runs: int
    infeasible: int
    other_rank: int  # feasible runs whose rank is not the reference's
    excess_rank: float | None  # the rank minus the reference's, averaged over the feasible runs
    gap: Estimate  # over the instances on which every run of the study has a gap
    seconds: float  # the mean time of a run


class Contrast(NamedTuple):
    """One recipe compared with the baseline."""

    difference: Estimate  # in gap, over the instances on which all runs of these two have one
    wins: int  # wins, ties, losses and the test cover every instance
    ties: int
    losses: int
    favored: bool  # whether the test leans toward this recipe
    p: float  # of Wilcoxon's signed-rank test
    adjusted_p: float  # after Holm's correction


class Comparison:
    """The runs of several recipes on several instances, with their statistics and plots.

    Printing it gives the report as Markdown.

    Args:
        runs: at least one run of each recipe on each instance. The first run's recipe is the
            baseline.
        best_known: by instance, a cost, or a cost and a rank. An instance without one is measured
            from its best run.
        axis: what the plots show from left to right.
    """

    runs: tuple[Run, ...]
    """All runs, in the order in which they were given."""
    axis: Literal["seconds", "iterations"]
    """What the plots show from left to right."""
    instances: tuple[str, ...]
    """The names of the instances."""
    recipes: tuple[str, ...]
    """The names of the recipes. The first is the baseline."""
    references: dict[str, Reference]
    """By instance, the `cost` and the `rank` that gaps are measured from, and whether they were
    `given` as best-known values.
    """

    def __init__(
        self,
        runs: Iterable[Run],
        best_known: BestKnown | None = None,
        axis: Literal["seconds", "iterations"] = "seconds",
    ) -> None:
        self.runs = tuple(runs)
        self.axis = axis
        self.instances = tuple(dict.fromkeys(run.instance for run in self.runs))
        self.recipes = tuple(dict.fromkeys(run.recipe for run in self.runs))
        self._cells: dict[tuple[str, str], list[Run]] = {
            (instance, recipe): [] for instance in self.instances for recipe in self.recipes
        }
        for run in self.runs:
            self._cells[run.instance, run.recipe].append(run)
        if not self.runs:
            raise InputError("a comparison needs at least one run")
        for (instance, recipe), cell in self._cells.items():
            if not cell:
                raise InputError(f"there is no run of {recipe} on {instance}")
        self.references = {name: self._reference(name, best_known or {}) for name in self.instances}

    def _reference(self, instance: str, best_known: BestKnown) -> Reference:
        runs = [run for one in self.recipes for run in self.of(instance, one) if run.feasible]
        ranked = any(run.rank for run in runs)
        match best_known.get(instance):
            case (Real() as cost, Real() as rank):
                return Reference(float(cost), float(rank) if ranked else 0.0, True)
            case Real() as cost if not ranked:
                return Reference(float(cost), 0.0, True)
            case None | Real():  # where ranks come first, a cost without its rank says nothing
                scores = ((run.rank, run.cost) for run in runs)
                best_rank, best_cost = min(scores, default=(0.0, math.nan))
                return Reference(best_cost, best_rank, False)
        raise InputError(f"the best-known value of {instance} must be a cost, or a cost and a rank")

    def of(self, instance: str, recipe: str) -> list[Run]:
        """The runs of one recipe on one instance."""
        return list(self._cells[instance, recipe])

    def gap(self, run: Run) -> float | None:
        """By how many percent the cost of `run` exceeds its instance's reference.

        It is None if the run is infeasible, if its rank is not the reference's, or if only the
        reference's cost is 0.
        """
        return self.references[run.instance].gap(run)

    def mean_gaps(self, *recipes: str) -> dict[str, list[float]]:
        """By instance, each recipe's mean gap over its seeds, if all those runs have a gap."""
        means = {}
        for instance in self.instances:
            gaps = [[self.gap(run) for run in self.of(instance, recipe)] for recipe in recipes]
            if all(None not in own for own in gaps):
                means[instance] = [fmean(gap or 0.0 for gap in own) for own in gaps]
        return means

    @cached_property
    def summaries(self) -> dict[str, Summary]:
        """By recipe, its results over all instances.

        A summary counts the `runs`, the `infeasible` ones, and the feasible ones at an `other_rank`
        than the reference. It has the means `excess_rank` and `seconds`. Its `gap`, in percent, has
        a `mean`, the `margin` of its 95% interval, and the number of instances as `size`.
        """
        means = self.mean_gaps(*self.recipes).values()
        summaries = {}
        for index, recipe in enumerate(self.recipes):
            runs = [run for run in self.runs if run.recipe == recipe]
            excess = [r.rank - self.references[r.instance].rank for r in runs if r.feasible]
            summaries[recipe] = Summary(
                len(runs),
                len(runs) - len(excess),
                sum(map(bool, excess)),
                fmean(excess) if excess else None,
                inference.estimate([row[index] for row in means]),
                fmean(run.seconds for run in runs),
            )
        return summaries

    @cached_property
    def contrasts(self) -> dict[str, Contrast]:
        """By recipe, except for the baseline, how it compares with the baseline.

        A contrast has the `difference` in gap, with a `mean`, a `margin` and a `size`, and counts
        the instances as `wins`, `ties` and `losses`. `p` is from Wilcoxon's signed-rank test, and
        `adjusted_p` has Holm's correction. `favored` says whether the test leans toward the recipe.
        """
        baseline, *others = self.recipes
        contrasts = {}
        for recipe in others:
            by_instance = [
                inference.difference(self.of(name, recipe), self.of(name, baseline), reference.cost)
                for name, reference in self.references.items()
            ]
            wins, losses = (sum(sign * one.amount > 0 for one in by_instance) for sign in (-1, 1))
            differences = [own - base for own, base in self.mean_gaps(recipe, baseline).values()]
            tally = wins, len(by_instance) - wins - losses, losses
            p, favored = inference.signed_rank(by_instance)
            contrasts[recipe] = Contrast(inference.estimate(differences), *tally, favored, p, p)
        adjusted = inference.holm([contrast.p for contrast in contrasts.values()])
        return {
            recipe: contrast._replace(adjusted_p=p)
            for (recipe, contrast), p in zip(contrasts.items(), adjusted)
        }

    def convergence(self) -> "Figure":
        """A matplotlib figure of each recipe's mean gap as its runs go on."""
        return plots.convergence(self)

    def time_to_target(self, target: float = 1.0) -> "Figure":
        """A matplotlib figure of the share of runs that have reached a gap of `target` percent."""
        return plots.time_to_target(self, target)

    def write(self, folder: Location, *, target: float = 1.0, plot: bool = True) -> list[Path]:
        """Write the report, the CSV files and the plots, and return their paths.

        Args:
            folder: where to write them. It is created if need be.
            target: the gap to reach in the time-to-target plot, in percent.
            plot: whether to draw the plots, which need matplotlib.
        """
        folder = make_folder(Path(folder))
        files = {
            "report.md": f"{self}\n".encode(errors="backslashreplace"),
            "summary.csv": tables.summary_csv(self),
            "runs.csv": tables.runs_csv(self, folder),
        }
        if plot:
            files["convergence.png"] = plots.png(self.convergence())
            files["time-to-target.png"] = plots.png(self.time_to_target(target))
        for name, content in files.items():
            save(folder / name, content)
        return [folder / name for name in files]

    def __str__(self) -> str:
        """The tables and their notes, as Markdown."""
        return tables.report(self)

    def _repr_markdown_(self) -> str:
        return str(self)

    def __repr__(self) -> str:
        return f"<Comparison of {len(self.recipes)} recipes on {len(self.instances)} instances>"
