"""The outcome of a search, and its files."""

import platform
from os import PathLike
from pathlib import Path
from typing import Any, Literal

import attrs
import numpy as np
from importlib_metadata import version

from tabukit.engine.core.formats import Writer
from tabukit.engine.core.problem import Assessment, Problem
from tabukit.engine.recipes.recipe import Recipe
from tabukit.engine.recipes.registry import Registry
from tabukit.engine.running.accounts import Account
from tabukit.engine.running.history import Sample
from tabukit.engine.support.errors import InputError, suggest
from tabukit.engine.support.files import require_writable, write_atomically
from tabukit.engine.support.text import printable

FORMAT = "tabukit-result/1"
NOTEBOOK = ".notebook.html"  # the suffix of a writer whose output a notebook shows
Ending = Literal["iterations", "time", "recipe", "interrupt", "cluster", "error"]


@attrs.frozen(kw_only=True, repr=False, eq=False)
class Result:
    """A run's best solution, recomputed from the input, and what it takes to repeat the run."""

    problem: Problem
    """The problem that was solved."""
    solution: Any
    """The best solution, in the form that `Problem.assess` takes. It may be infeasible."""
    assessment: Assessment
    """The solution's cost, faults and figures, recomputed from the input."""
    recipe: Recipe
    """The recipe that was run, with the run's limits and settings."""
    seed: int
    """The seed of the random numbers."""
    iterations: int
    """The number of iterations, summed over all workers."""
    seconds: float
    """The time that the run used, in seconds, without compilation."""
    ended_by: Ending
    """Why the run ended: "iterations" or "time" for a limit, "recipe" for the recipe's own rule,
    "interrupt" for a signal, "cluster" for a lost cluster, or "error".
    """
    workers: int = 1
    """The number of searches that cooperated."""
    history: tuple[Sample, ...] = ()
    """Samples of the search, in order. Their costs include any `Assessment.surcharge`."""
    constraints: tuple[str, ...] = ()
    """The names of the constraints, in the order of each sample's `weights`."""
    accounts: tuple[Account, ...] = ()
    """What each part did."""

    @property
    def feasible(self) -> bool:
        """Whether the solution breaks no rule."""
        return self.assessment.feasible

    @property
    def cost(self) -> float:
        """The solution's cost, recomputed from the input. Lower is better."""
        return self.assessment.cost

    @property
    def value(self) -> float:
        """What people are shown: the cost, or its negative if the problem maximizes."""
        return 0.0 - self.cost if self.problem.maximizes else self.cost

    def to_dict(self) -> dict[str, Any]:
        """The content of the JSON result, in the format `tabukit-result/1`."""
        tools = {"python": platform.python_version(), "numba": version("numba")}
        return {
            "format": FORMAT,
            "problem": self.problem.kind,
            "name": self.problem.name,
            "feasible": self.feasible,
            "cost": self.cost,
            **self.assessment.figures,
            "violations": list(self.assessment.faults),
            "iterations": self.iterations,
            "seconds": round(self.seconds, 3),
            "ended_by": self.ended_by,
            "seed": self.seed,
            "workers": self.workers,
            "options": {**self.problem.read_with, **self.problem.options()},
            **self.assessment.details,
            "recipe": self.recipe.to_dict(),
            "versions": self.recipe.registry.versions | tools | {"numpy": np.__version__},
        }

    def write(self, path: str | PathLike[str], **options: Any) -> None:
        """Write the result to a file, atomically.

        Args:
            path: the file. Its suffix chooses the format.
            **options: options of writers, such as the report's `tiles`. The chosen writer ignores
                those of the other writers.

        Raises:
            InputError: if no format fits, an option is unknown, or the file cannot be written.
        """
        writer = writer_for(path, self.problem, self.recipe.registry, **options)
        try:
            # Rendering can raise OSError too, since a writer may use scratch files.
            content = writer.render(self, **_options_for(writer, options))
            write_atomically(Path(path), content)
        except OSError as error:
            raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None

    def render(self, suffix: str, **options: Any) -> bytes:
        """The content that `write` would give a file with this `suffix`, with these `options`."""
        writer = _writer(suffix, self.problem, self.recipe.registry, options)
        return writer.render(self, **_options_for(writer, options))

    def _repr_html_(self) -> str | None:
        """How a notebook shows it, if a plugin offers a way."""
        try:
            return self.render(NOTEBOOK).decode()
        except InputError:
            return None

    def __repr__(self) -> str:
        verdict = "feasible" if self.feasible else "infeasible"
        figure = f"{'value' if self.problem.maximizes else 'cost'} {self.value:.10g}"
        return f"<Result for {printable(self.problem.name)}: {verdict}, {figure}>"


def writer_for(
    path: str | PathLike[str], problem: Problem, registry: Registry, **options: Any
) -> Writer:
    """Find the writer for a file, and check that writing will work. Call it before a search.

    Args:
        path: the file. Its suffix chooses the format.
        problem: the problem whose result will be written.
        registry: the plugins whose writers are asked.
        **options: options of writers, as for `Result.write`.

    Raises:
        InputError: if no format fits, an option is unknown, or the file cannot be written.
    """
    require_writable(Path(path))
    try:
        return _writer(_suffix(Path(path), registry), problem, registry, options)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _options_for(writer: Writer, options: dict[str, Any]) -> dict[str, Any]:
    """The given options that this writer takes."""
    return {name: options[name] for name in writer.options if options.get(name) is not None}


def _writer(suffix: str, problem: Problem, registry: Registry, options: dict[str, Any]) -> Writer:
    for name in options:
        if name not in (known := {one for w in registry.each("writer") for one in w.options}):
            raise InputError(f"no format has the option {name!r}. {suggest(name, known)}")
    objection = None
    for writer in registry.each("writer"):
        if writer.suffix == suffix.lower():
            if (own := writer.objection(problem, **_options_for(writer, options))) is None:
                return writer
            objection = own or objection
    writers = registry.items("writer")
    suffixes = ", ".join(
        sorted({w.suffix for w in writers if w.objection(problem) is None} - {NOTEBOOK})
    )
    raise InputError(f"{objection or 'no format has this suffix'}. Use one of: {suffixes}.")


def _suffix(path: Path, registry: Registry) -> str:
    """The last two suffixes of a file's name if a format has them both, or else the last."""
    both = "".join(path.suffixes[-2:]).lower()
    if both in (path.suffix.lower(), NOTEBOOK):
        return path.suffix
    return both if any(both == one.suffix for one in registry.each("writer")) else path.suffix
