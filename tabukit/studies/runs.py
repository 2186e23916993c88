"""One run of a study: what is asked for, how it is done, and what is kept of it."""

import contextlib
import logging
import math
import platform
from collections.abc import Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import attrs

import tabukit
from tabukit import PluginError, Problem, Recipe, Result, TabukitError
from tabukit.studies import digests
from tabukit.studies.instances import Instance


class Point(NamedTuple):
    """The best feasible solution of a run at one moment."""

    iteration: int
    """The number of iterations until then."""
    seconds: float
    """The time used until then, in seconds."""
    cost: float
    """The solution's cost."""
    rank: float = 0.0
    """The solution's rank, as in `Run.rank`."""


@attrs.frozen(kw_only=True)
class Run:
    """A finished run of a study. To compare with another solver, make its runs yourself."""

    instance: str
    """The instance's name in the study."""
    recipe: str
    """The recipe's name in the study."""
    seed: int = 0
    """The run's seed."""
    feasible: bool = True
    """Whether its best solution breaks no rule."""
    cost: float
    """The cost of its best solution."""
    rank: float = 0.0
    """That solution's value on an objective that comes before cost, such as the number of vehicles
    under `objective="vehicles"`. It is 0 if there is no such objective.
    """
    iterations: int = 0
    """The number of iterations that it took."""
    seconds: float = 0.0
    """The time that it took for set-up and search, in seconds."""
    trace: tuple[Point, ...] = attrs.field(default=(), repr=False)
    """Its improvements, in order. The plots are drawn from them."""
    figures: Mapping[str, Any] = attrs.Factory(dict)
    """The solution's `Assessment.figures`."""
    plan: Path | None = None
    """The path of its JSON result, or None if the study has no folder."""


@attrs.frozen(eq=False)
class Task:
    """A run that a study asks for. `label` is the recipe's name in the study."""

    instance: Instance
    label: str
    recipe: Recipe
    recipe_digest: str
    seed: int

    @cached_property
    def key(self) -> str:
        """A digest of all that decides the run. The run is saved under it."""
        return digests.digest((self.instance.digest, self.recipe_digest, self.seed))

    def order(self) -> "Order":
        title = f"{self.label} on {self.instance.name}, seed {self.seed}"
        return Order(title, self.recipe, self.seed, digests.of_packages(self.recipe))


class Order(NamedTuple):
    """A task as another process gets it. The problem is sent separately."""

    title: str
    recipe: Recipe
    seed: int
    packages: dict[str, str]


class Outcome(NamedTuple):
    """What comes back from a run."""

    record: dict[str, Any]  # the fields of a `Run` that do not depend on names
    plan: bytes  # the JSON result


_warm: set[tuple[type, ...]] = set()
_warned: set[str] = set()


def warm_up(problem: Problem, order: Order) -> None:
    """Compile or load a recipe's code in a short run, so that no measured run pays for that."""
    if (key := (type(problem), *map(type, order.recipe.parts()))) not in _warm:
        # Parts put these off until they need them, and one run would then pay for all.
        import scipy.optimize
        import scipy.spatial  # noqa: F401

        with _without_idle_warnings():  # so short a run leaves many a part out
            _solve(problem, order, iterations=20, time_limit=3.0)
        _warm.add(key)


@contextlib.contextmanager
def _without_idle_warnings(once: bool = False) -> Iterator[None]:
    """Drop the warnings about parts that were never consulted; if `once`, only repeated ones."""

    def is_wanted(record: logging.LogRecord) -> bool:
        if not once or record.getMessage() in _warned:
            return False
        _warned.add(record.getMessage())
        return True

    logger = logging.getLogger("tabukit.accounts")
    logger.addFilter(is_wanted)
    try:
        yield
    finally:
        logger.removeFilter(is_wanted)


def perform(problem: Problem, order: Order) -> Outcome:
    """Do one run, after checking that this process has the same code as the study."""
    for package, digest in digests.of_packages(order.recipe).items():
        if order.packages.get(package, digest) != digest:  # a late joiner, or an edit meanwhile
            raise PluginError(
                f"a worker on {platform.node()} has other code for {package} than this study "
                "began with. Install the same there, and restart it."
            )
    warm_up(problem, order)
    with _without_idle_warnings(once=True):
        result = _solve(problem, order)
    rank = result.history[-1].rank + result.assessment.rank
    record = {
        "feasible": result.feasible,
        "cost": float(result.cost),
        "rank": rank if result.feasible and math.isfinite(rank) else 0.0,
        "iterations": result.iterations,
        "seconds": result.seconds,
        "figures": dict(result.assessment.figures),
    }
    return Outcome(record | {"trace": _trace(result)}, result.render(".json"))


def _solve(problem: Problem, order: Order, **limits: Any) -> Result:
    try:
        result = tabukit.solve(problem, order.recipe, seed=order.seed, **limits)
    except TabukitError as error:
        raise type(error)(f"{order.title}: {error}") from error
    if result.ended_by == "interrupt":  # a run that was cut short must not pass for a finished one
        raise KeyboardInterrupt
    return result


def _trace(result: Result) -> list[Point]:
    """The samples at which a run's best solution had changed."""
    points: list[Point] = []
    for sample in result.history if result.feasible else ():
        new = not points or (points[-1].cost, points[-1].rank) != (sample.best, sample.rank)
        if new and math.isfinite(sample.best):
            points.append(Point(sample.iteration, sample.seconds, sample.best, sample.rank))
    # The search's own figure for the last one has rounding noise, and any surcharge.
    return [*points[:-1], points[-1]._replace(cost=float(result.cost))] if points else []
