"""The code that runs in the worker processes of a Dask cluster."""

import pickle
import secrets
import threading
from typing import Any, NamedTuple

from tabukit.engine.native import compile_seconds
from tabukit.engine.recipes.versions import installed, require_versions
from tabukit.engine.running.clock import Clock
from tabukit.engine.saving.packing import pack, unpack
from tabukit.engine.saving.snapshots import Snapshots
from tabukit.engine.support.errors import PluginError, TabukitError
from tabukit.engine.support.extras import optional
from tabukit.engine.team.tasks import Report, Task
from tabukit.engine.team.worker import RunSetup, Worker

_MOST_RUNS = 4  # that a process keeps; a client that is killed never calls `forget`


class Order(NamedTuple):
    """A request for one leg. It has a `state_id`, or else a `task` and a `state`."""

    run: str  # the run's id
    clock: float  # the seconds that the search has used
    seconds: float  # the length of the leg
    state_id: str | None  # of a state that this process has kept from an earlier leg
    task: Task | None
    state: bytes | None  # a packed snapshot


class Reply(NamedTuple):
    """The outcome of one leg."""

    report: Report
    state: bytes  # a packed snapshot
    state_id: str  # under which the process keeps that state
    solutions: tuple[Any, Any] | None  # the best and the current solution of a region
    compiled: float  # seconds of compiling in this process since the run reached it


class _RunCache:
    """What a process keeps of a run between legs. All of it can be sent again."""

    def __init__(self, payload: bytes, address: str) -> None:
        wanted, content = pickle.loads(payload)
        require_versions(wanted, {address: installed(wanted)})  # it may have joined late
        try:
            setup, base = pickle.loads(content)
        except (ImportError, AttributeError) as error:
            raise PluginError(f"it lacks a module or a class that the run needs: {error}") from None
        self.setup: RunSetup = setup
        self.base = unpack(base)
        self._idle: dict[str, tuple[Worker, Task]] = {}  # by state_id
        self._model: Snapshots | None = None
        self._lock = threading.Lock()

    def _whole(self) -> Snapshots:
        with self._lock:
            self._model = self._model or self.setup.whole()
            return self.setup.duplicate(self._model)

    def take(self, order: Order) -> tuple[Worker, Task] | None:
        """The worker and the task for an order; None if the state that it names is not here."""
        with self._lock:
            if order.task is None:
                return self._idle.pop(order.state_id or "", None)
            # A worker from an earlier round has nothing more to do, and can be used again.
            done = [key for key, (_, task) in self._idle.items() if task.round < order.task.round]
            worker = self._idle.pop(done[0])[0] if done else Worker(self.setup, self._whole)
        base = None if order.task.region else self.base
        worker.assign(order.task, unpack(order.state, base) if order.state else None)
        return worker, order.task

    def keep(self, worker: Worker, task: Task) -> str:
        """Keep a worker for its next leg, and return the id of its state."""
        with self._lock:
            self._idle[state_id := secrets.token_hex(8)] = worker, task
        return state_id


_caches: dict[str, _RunCache] = {}
_compiled_before: dict[str, float] = {}  # by run, this process's seconds of compiling until then
_lock = threading.Lock()


def compiled_for(run: str) -> float:
    """The seconds that this process has spent compiling since the run reached it."""
    now = compile_seconds()
    return now - _compiled_before.get(run, now)


def run_leg(order: bytes, payload: bytes | None) -> bytes:
    """Run one leg. `payload` holds the problem and the recipe, unless they were sent before.

    Returns, pickled, a `Reply`, an error, or None if this process lacks the problem or the state.
    """
    address = optional("distributed", "dask").get_worker().address
    try:
        outcome: Reply | TabukitError | None = _leg(order, payload, address)
    except TabukitError as error:
        outcome = type(error)(f"on the worker {address}: {error}")
    return optional("cloudpickle", "dask").dumps(outcome)


def _leg(packed: bytes, payload: bytes | None, address: str) -> Reply | None:
    order: Order = pickle.loads(packed)
    clock = Clock(order.clock)
    _compiled_before.setdefault(order.run, compile_seconds())
    with clock:
        cache = _cache_for(order.run, payload, address)
        if cache is None or (taken := cache.take(order)) is None:
            return None
        worker, task = taken
        report = worker.work(clock, order.seconds)
    snapshot = worker.snapshot()
    assert snapshot is not None
    state = pack(snapshot, None if task.region else cache.base)
    solutions = worker.solutions()
    state_id = cache.keep(worker, task)
    return Reply(report, state, state_id, solutions, compiled_for(order.run))


def _cache_for(run: str, payload: bytes | None, address: str) -> _RunCache | None:
    """What this process keeps of a run. It drops the least recently used runs."""
    with _lock:
        cache = _caches.pop(run, None) or (_RunCache(payload, address) if payload else None)
        if cache:
            _caches[run] = cache
        for stale in list(_caches)[:-_MOST_RUNS]:
            forget(stale)
        return cache


def forget(run: str) -> None:
    """Drop all that this process keeps of a run."""
    _caches.pop(run, None)
    _compiled_before.pop(run, None)
