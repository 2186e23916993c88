"""The versions of the packages that a recipe needs, for checkpoints and clusters to compare."""

import contextlib
from collections.abc import Iterable, Mapping
from typing import Any

import importlib_metadata

from tabukit.engine.recipes.recipe import Recipe
from tabukit.engine.support.errors import PluginError

_LIBRARIES = ("numba", "numpy", "scipy")  # another version of these may change the search path


def packages_of(recipes: Iterable[Recipe]) -> dict[str, str]:
    """The versions of tabukit and of the packages that the recipes' parts come from."""
    found = {"tabukit": importlib_metadata.version("tabukit")}
    for recipe in recipes:
        used = {type(part) for part in recipe.parts()}
        versions = recipe.registry.versions
        for entry in recipe.registry:
            outside = entry.package != "tabukit" and entry.package in versions
            if outside and isinstance(entry.item, type) and entry.item in used:
                found[entry.package] = versions[entry.package]
    return found


def requirements(recipes: Iterable[Recipe]) -> dict[str, str]:
    """By package, the versions that a worker needs in order to run the recipes."""
    return packages_of(recipes) | installed(_LIBRARIES)


def require_versions(wanted: Mapping[str, str], workers: Mapping[str, Mapping[str, str]]) -> None:
    """Raise an error that names each worker that differs, and how."""
    faults = [
        f"the worker {worker} has {package} {found[package]}, and this run needs {version}"
        if package in found
        else f"the worker {worker} lacks {package} {version}"
        for worker, found in sorted(workers.items())
        for package, version in wanted.items()
        if found.get(package) != version
    ]
    if faults:
        raise PluginError("\n".join([*faults, "Install the same versions there, and restart it."]))


def version_lookup() -> Any:
    """Make a function that returns the installed versions of some packages.

    Dask sends an inner function with its code, so a worker can run it even without tabukit.
    """

    def versions(packages: Iterable[str]) -> dict[str, str]:
        found = {}
        for package in packages:
            with contextlib.suppress(importlib_metadata.PackageNotFoundError):
                found[package] = importlib_metadata.version(package)
        return found

    return versions


installed = version_lookup()
