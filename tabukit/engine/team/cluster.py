"""A connection to a Dask cluster whose workers are known to run the same code."""

import contextlib
import importlib
import logging
from collections.abc import Iterable, Iterator
from concurrent import futures
from functools import partial
from typing import Any, NamedTuple

from tabukit.engine.recipes.recipe import Recipe
from tabukit.engine.recipes.versions import require_versions, requirements, version_lookup
from tabukit.engine.support.errors import InputError
from tabukit.engine.support.extras import optional
from tabukit.engine.support.threads import Call

_CONNECT_TIMEOUT = 10  # seconds for the scheduler to answer, and for its first worker to join
_SLOW_WORKER_TIMEOUT = 2  # seconds, for the other workers to answer once one has
_CLOSE_TIMEOUT = 1  # seconds, for the connection to close


class Connection(NamedTuple):
    """A Dask client, and what is known of its cluster's workers."""

    client: Any
    threads: dict[str, int]  # of each worker, by its address
    responsive: list[str]  # the workers that have answered; there is at least one


@contextlib.contextmanager
def connect(address: str, recipes: Iterable[Recipe] = ()) -> Iterator[Any]:
    """Connect to a Dask cluster, and check that its workers can run some recipes.

    The workers must have this process's versions of tabukit, of its numerical libraries, and of
    each package that a part comes from. Use the function in a `with` statement.

    Args:
        address: the scheduler's address, such as "tcp://127.0.0.1:8786".
        recipes: the recipes that the workers will run.

    Yields:
        A `distributed.Client`, which is closed when the block ends.

    Raises:
        InputError: if the scheduler does not answer, or has no workers.
        PluginError: if a worker lacks a package, or has another version.
    """
    with connection(address, recipes) as cluster:
        yield cluster.client


@contextlib.contextmanager
def connection(address: str, recipes: Iterable[Recipe]) -> Iterator[Connection]:
    """Like `connect`, but it yields the workers' addresses and threads with the client."""
    distributed = optional("distributed", "dask")
    if not isinstance(address, str) or not address.strip():  # Dask would start a cluster itself
        raise InputError(f"a scheduler's address looks like tcp://HOST:8786, not {address!r}")
    try:
        client = distributed.Client(address, timeout=_CONNECT_TIMEOUT, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(
            f"no Dask scheduler answers at {address} ({error}). Start one with: dask scheduler"
        ) from None
    log = logging.getLogger("distributed.client")

    def is_worth_logging(record: logging.LogRecord) -> bool:
        """Dask logs a traceback for a lost connection, which the run reports in its own words."""
        return client.status == "running" or not record.exc_info

    log.addFilter(is_worth_logging)
    logging.getLogger("asyncio").addFilter(_is_no_abandoned_wait)
    try:
        if not Call(partial(client.wait_for_workers, 1, timeout=_CONNECT_TIMEOUT)).join(
            _CONNECT_TIMEOUT + 1
        ):
            raise InputError(
                f"the scheduler at {address} has no workers. Start some with: dask worker {address}"
            )
        thread_counts = Call(client.nthreads)
        if not thread_counts.join(_CONNECT_TIMEOUT):
            raise InputError(f"the scheduler at {address} has stopped answering")
        threads = thread_counts.result()
        yield Connection(client, threads, _check_workers(client, threads, requirements(recipes)))
    finally:
        closing = Call(client.close)
        closing.add_done_callback(lambda _: log.removeFilter(is_worth_logging))
        closing.join(_CLOSE_TIMEOUT)


def _is_no_abandoned_wait(record: logging.LogRecord) -> bool:
    """A lost scheduler can leave one of Dask's own tasks with its internal `AllExit`. asyncio logs
    that whenever the task is collected, perhaps after the run, so this filter stays."""
    error = type(record.exc_info[1]) if record.exc_info else type(None)
    return (error.__module__, error.__name__) != ("distributed.client", "AllExit")


def _check_workers(client: Any, workers: Iterable[str], wanted: dict[str, str]) -> list[str]:
    """Check the versions on the workers that answer, and return those workers' addresses.

    A worker that does not answer is checked when it is first given work.
    """

    def ask(addresses: Iterable[str], *call: Any) -> list[Call[Any]]:
        run = partial(client.run, *call, on_error="ignore")
        return [Call(partial(run, workers=[address])) for address in addresses]

    def load() -> None:
        """Import tabukit now. In mid-run, the seconds that it takes would look like a freeze."""
        importlib.import_module("tabukit.engine.team.dask_worker")

    inquiries = ask(workers, version_lookup(), list(wanted))
    futures.wait(inquiries, _CONNECT_TIMEOUT, futures.FIRST_COMPLETED)
    futures.wait(inquiries, _SLOW_WORKER_TIMEOUT)
    answers = [one.result() for one in inquiries if one.done() and one.join()]
    versions = {address: found for answer in answers for address, found in answer.items()}
    if not versions:
        raise InputError("no worker of the Dask cluster answers. Restart them.")
    require_versions(wanted, versions)
    futures.wait(ask(versions, load), _CONNECT_TIMEOUT)
    return list(versions)
