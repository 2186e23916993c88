"""A connection to a Dask cluster whose workers are known to run the same code."""

import contextlib
import importlib.metadata
import logging
from collections.abc import Iterable, Iterator, Mapping
from concurrent import futures
from functools import partial
from typing import Any, NamedTuple

from tabukit.engine.errors import InputError, PluginError
from tabukit.engine.extras import optional
from tabukit.engine.recipe import Recipe
from tabukit.engine.threads import Call

_LIBRARIES = ("numba", "numpy", "scipy")  # another version of these may take another path
_PATIENCE = 10  # seconds, for the scheduler to answer and for its first worker to join
_STRAGGLING = 2  # seconds, for the other workers to answer once one has
_FAREWELL = 1  # seconds, for the connection to close


class Connection(NamedTuple):
    client: Any
    threads: dict[str, int]  # of each worker, by its address
    responsive: list[str]  # the workers that have answered; there is at least one


@contextlib.contextmanager
def connect(address: str, recipes: Iterable[Recipe] = ()) -> Iterator[Any]:
    """A `distributed.Client`, once every worker is seen to have what the recipes need.

    That is tabukit, its numerical libraries and each package that a part comes from, in the
    versions that this process has.
    """
    with connection(address, recipes) as cluster:
        yield cluster.client


@contextlib.contextmanager
def connection(address: str, recipes: Iterable[Recipe]) -> Iterator[Connection]:
    """Like `connect`, with what was learned of the workers."""
    distributed = optional("distributed", "dask")
    if not isinstance(address, str) or not address.strip():  # Dask would start a cluster itself
        raise InputError(f"a scheduler's address looks like tcp://HOST:8786, not {address!r}")
    try:
        client = distributed.Client(address, timeout=_PATIENCE, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(
            f"no Dask scheduler answers at {address} ({error}). Start one with: dask scheduler"
        ) from None
    log = logging.getLogger("distributed.client")

    def is_news(record: logging.LogRecord) -> bool:
        """Dask logs a traceback for a lost connection, which the run reports in its own words."""
        return client.status == "running" or not record.exc_info

    log.addFilter(is_news)
    try:
        if not Call(partial(client.wait_for_workers, 1, timeout=_PATIENCE)).join(_PATIENCE + 1):
            raise InputError(
                f"the scheduler at {address} has no workers. Start some with: dask worker {address}"
            )
        roster = Call(client.nthreads)
        if not roster.join(_PATIENCE):
            raise InputError(f"the scheduler at {address} has stopped answering")
        threads = roster.result()
        yield Connection(client, threads, _examine(client, threads, requirements(recipes)))
    finally:
        closing = Call(client.close)
        closing.add_done_callback(lambda _: log.removeFilter(is_news))
        closing.join(_FAREWELL)


def _examine(client: Any, workers: Iterable[str], wanted: dict[str, str]) -> list[str]:
    """Returns the workers that answer. The others are examined if they are ever given work."""

    def ask(addresses: Iterable[str], *call: Any) -> list[Call[Any]]:
        run = partial(client.run, *call, on_error="ignore")
        return [Call(partial(run, workers=[address])) for address in addresses]

    def load() -> None:
        """Importing takes seconds, in which a worker would seem frozen."""
        importlib.import_module("tabukit.engine.team.outpost")

    inquiries = ask(workers, _inquiry(), list(wanted))
    futures.wait(inquiries, _PATIENCE, futures.FIRST_COMPLETED)
    futures.wait(inquiries, _STRAGGLING)
    answers = [one.result() for one in inquiries if one.done() and one.join()]
    versions = {address: found for answer in answers for address, found in answer.items()}
    if not versions:
        raise InputError("no worker of the Dask cluster answers. Restart them.")
    require_versions(wanted, versions)
    futures.wait(ask(versions, load), _PATIENCE)
    return list(versions)


def packages_of(recipes: Iterable[Recipe]) -> dict[str, str]:
    """The versions of tabukit and of the packages that the recipes' parts come from."""
    found = {"tabukit": importlib.metadata.version("tabukit")}
    for recipe in recipes:
        used = {type(part) for part in recipe.parts()}
        versions = recipe.registry.versions
        for entry in recipe.registry:
            outside = entry.package != "tabukit" and entry.package in versions
            if outside and isinstance(entry.item, type) and entry.item in used:
                found[entry.package] = versions[entry.package]
    return found


def requirements(recipes: Iterable[Recipe]) -> dict[str, str]:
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


def _inquiry() -> Any:
    """Dask sends an inner function whole, so a worker can run it even without tabukit."""

    def versions(packages: Iterable[str]) -> dict[str, str]:
        found = {}
        for package in packages:
            with contextlib.suppress(importlib.metadata.PackageNotFoundError):
                found[package] = importlib.metadata.version(package)
        return found

    return versions


installed = _inquiry()
