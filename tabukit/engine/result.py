"""The outcome of a search, and its files."""

import platform
from importlib.metadata import version
from os import PathLike
from pathlib import Path
from typing import Any, Literal

import attrs
import numpy as np

from tabukit.engine.accounts import Account
from tabukit.engine.errors import InputError, suggest
from tabukit.engine.files import require_writable, write_atomically
from tabukit.engine.formats import Writer
from tabukit.engine.history import Sample
from tabukit.engine.problem import Assessment, Problem
from tabukit.engine.recipe import Recipe
from tabukit.engine.registry import Registry
from tabukit.engine.text import printable

FORMAT = "tabukit-result/1"
NOTEBOOK = ".notebook.html"  # the suffix of a writer whose output a notebook shows
Ending = Literal["iterations", "time", "recipe", "interrupt", "cluster", "error"]


@attrs.frozen(kw_only=True, repr=False, eq=False)
class Result:
    """The best solution found, recomputed from the input, with what it takes to repeat the run."""

    problem: Problem
    solution: Any
    assessment: Assessment
    recipe: Recipe
    seed: int
    iterations: int
    seconds: float
    ended_by: Ending
    workers: int = 1
    history: tuple[Sample, ...] = ()  # its costs are the search's, with any surcharge
    constraints: tuple[str, ...] = ()  # what the weights in the history are for
    accounts: tuple[Account, ...] = ()  # what each part did

    @property
    def feasible(self) -> bool:
        return self.assessment.feasible

    @property
    def cost(self) -> float:
        return self.assessment.cost

    @property
    def value(self) -> float:
        """What people are shown: the cost, or its negative if the problem maximizes."""
        return 0.0 - self.cost if self.problem.maximizes else self.cost

    def to_dict(self) -> dict[str, Any]:
        """What the JSON file holds."""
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
        """Write the result in the format that the suffix names. Of the `options`, such as the
        report's `tiles`, a format takes its own and passes over those of the others."""
        writer = writer_for(path, self.problem, self.recipe.registry, **options)
        try:
            content = writer.render(self, **_own(writer, options))  # it may use scratch files
            write_atomically(Path(path), content)
        except OSError as error:
            raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None

    def render(self, suffix: str, **options: Any) -> bytes:
        """What a file with this suffix would hold."""
        writer = _writer(suffix, self.problem, self.recipe.registry, options)
        return writer.render(self, **_own(writer, options))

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
    """The writer of a path. Ask before a search: it raises if writing there would fail."""
    require_writable(Path(path))
    try:
        return _writer(_suffix(Path(path), registry), problem, registry, options)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _own(writer: Writer, options: dict[str, Any]) -> dict[str, Any]:
    return {name: options[name] for name in writer.options if options.get(name) is not None}


def _writer(suffix: str, problem: Problem, registry: Registry, options: dict[str, Any]) -> Writer:
    for name in options:
        if name not in (known := {one for w in registry.each("writer") for one in w.options}):
            raise InputError(f"no format has the option {name!r}. {suggest(name, known)}")
    objection = None
    for writer in registry.each("writer"):
        if writer.suffix == suffix.lower():
            if (own := writer.objection(problem, **_own(writer, options))) is None:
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
