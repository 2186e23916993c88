"""What a package can contribute. It names a module in the `tabukit` entry-point group, and
that module defines any of these functions under `@tabukit.hookimpl`."""

from collections.abc import Iterable
from pathlib import Path

import pluggy

from tabukit.engine.constraints import BaseConstraint
from tabukit.engine.formats import Reader, Writer
from tabukit.engine.parts import Part
from tabukit.engine.stages import Observer

hookspec = pluggy.HookspecMarker("tabukit")
hookimpl = pluggy.HookimplMarker("tabukit")


@hookspec
def tabukit_parts() -> Iterable[type[Part]]:
    """Part classes of any kind. Recipes and `--set` then know them by name."""
    raise NotImplementedError


@hookspec
def tabukit_constraints() -> Iterable[type[BaseConstraint]]:
    """Constraint classes. Readers then know their columns, and the command line their options."""
    raise NotImplementedError


@hookspec
def tabukit_recipes() -> Iterable[Path]:
    """TOML files. Each recipe is named after its file."""
    raise NotImplementedError


@hookspec
def tabukit_readers() -> Iterable[Reader]:
    """Formats of problem files, each recognized from the content."""
    raise NotImplementedError


@hookspec
def tabukit_writers() -> Iterable[Writer]:
    """Formats of result files, each chosen by the suffix."""
    raise NotImplementedError


@hookspec
def tabukit_observers() -> Iterable[Observer]:
    """Observers of every run, whatever its recipe."""
    raise NotImplementedError
