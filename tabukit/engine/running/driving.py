"""The loop around the steps of a run: observers, checkpoints, signals and failures."""

import contextlib
import logging
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Protocol

import attrs

from tabukit.engine.core.stages import Observer
from tabukit.engine.running.accounts import sampling
from tabukit.engine.running.assembly import blaming
from tabukit.engine.running.interrupts import StopRequest, deferred_interrupt
from tabukit.engine.running.result import Ending, Result

if TYPE_CHECKING:
    from tabukit.engine.running.search import Search

Save = Callable[[Result | None], None]  # writes a checkpoint; it gets the result at the end
_log = logging.getLogger("tabukit")


class Runner(Protocol):
    """A `Search`, or a `Team` of them."""

    def step(self) -> bool: ...

    def result(self) -> Result: ...


def drive(
    runner: Runner, search: "Search", observers: Iterable[Observer], save: Save | None = None
) -> Result:
    """Take steps until the run ends or a signal comes, and return the result.

    An exception that ends the run carries the best solution so far, as its attribute `result`.

    Args:
        runner: a search or a team.
        search: the search that observers see: the runner itself, or the team's leader.
        observers: observers besides those of the recipe and the plugins.
        save: called after each step once there is a solution, and at the end with the result.
    """
    result = None
    try:
        with search.clock, deferred_interrupt(every_signal=save is not None) as request:
            watching = [*search.observers(), *observers]
            try:
                _step_until(request, runner, search, watching, save)
            except KeyboardInterrupt as interrupt:
                # A step was abandoned halfway, so the state is not fit for a checkpoint.
                result = _best_so_far(runner, search, "interrupt") if request.received else None
                if result is None:
                    raise
                if source := vars(interrupt).get("_source"):
                    _log.warning("warning: a loop that did not end was broken off (%s)", source)
            else:
                result = runner.result()
                if save:
                    save(result)
        for observer in watching:
            with blaming(observer):
                observer.finish(result)
    except BaseException as error:
        vars(error)["result"] = result or _best_so_far(runner, search, "error")
        raise
    return result


def _step_until(
    request: StopRequest,
    runner: Runner,
    search: "Search",
    observers: list[Observer],
    save: Save | None,
) -> None:
    with request.abandonable(), sampling():
        while runner.step():
            for observer in observers:
                with blaming(observer):
                    observer.update(search)
            if search.constructed:
                if request.received:
                    return
                if save:
                    save(None)


def _best_so_far(runner: Runner, search: "Search", ending: Ending) -> Result | None:
    """The result of a run that broke off: that of all workers, or failing that the leader's."""
    for source in (runner, search) if search.constructed else ():
        with contextlib.suppress(Exception, KeyboardInterrupt):  # another worker may be stuck too
            return attrs.evolve(source.result(), ended_by=ending)
    return None
