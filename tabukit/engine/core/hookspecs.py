"""The functions by which a package contributes to tabukit.

The package names a module in the `tabukit` entry-point group. That module defines any of the
functions below, each under `@tabukit.hookimpl`.
"""

from collections.abc import Iterable
from pathlib import Path

import pluggy

from tabukit.engine.core.constraints import BaseConstraint
from tabukit.engine.core.formats import Reader, Writer
from tabukit.engine.core.parts import Part
from tabukit.engine.core.stages import Observer

hookspec = pluggy.HookspecMarker("tabukit")
hookimpl = pluggy.HookimplMarker("tabukit")
"""The decorator for a function by which a package contributes, such as `tabukit_parts`."""


@hookspec
def tabukit_parts() -> Iterable[type[Part]]:
    """Return part classes of any kind. Recipes and `--set` can then use them by name."""
    raise NotImplementedError


@hookspec
def tabukit_constraints() -> Iterable[type[BaseConstraint]]:
    """Return constraint classes. Readers then know their columns, and commands their options."""
    raise NotImplementedError


@hookspec
def tabukit_recipes() -> Iterable[Path]:
    """Return the paths of recipes in TOML. Each recipe is named after its file."""
    raise NotImplementedError


@hookspec
def tabukit_readers() -> Iterable[Reader]:
    """Return readers of problem files. `tabukit.read` asks each whether it knows the content."""
    raise NotImplementedError


@hookspec
def tabukit_writers() -> Iterable[Writer]:
    """Return writers of result files. `Result.write` chooses one by the file's suffix."""
    raise NotImplementedError


@hookspec
def tabukit_observers() -> Iterable[Observer]:
    """Return observers that watch every run, whatever its recipe."""
    raise NotImplementedError
