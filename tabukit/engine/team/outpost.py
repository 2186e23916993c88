"""What runs in the processes of a Dask cluster."""

import pickle
import secrets
import threading
from typing import Any, NamedTuple

from tabukit.engine.clock import Clock
from tabukit.engine.cluster import installed, require_versions
from tabukit.engine.errors import PluginError, TabukitError
from tabukit.engine.extras import optional
from tabukit.engine.native import compile_seconds
from tabukit.engine.saving.packing import pack, unpack
from tabukit.engine.saving.snapshots import Snapshots
from tabukit.engine.team.tasks import Report, Task
from tabukit.engine.team.worker import Setting, Worker

_MOST_RUNS = 4  # kept in a process; a client that is killed cannot ask for its own to be forgotten


class Order(NamedTuple):
    """One leg: from the state with this stamp, or else of this task from this state."""

    run: str
    clock: float
    seconds: float
    stamp: str | None
    task: Task | None
    state: bytes | None


class Reply(NamedTuple):
    report: Report
    state: bytes
    stamp: str
    solutions: tuple[Any, Any] | None
    compiled: float  # seconds, in this process since the run reached it


class _Site:
    """What a process keeps of a run between legs. All of it can be sent again."""

    def __init__(self, parcel: bytes, address: str) -> None:
        wanted, content = pickle.loads(parcel)
        require_versions(wanted, {address: installed(wanted)})  # it may have joined late
        try:
            setting, base = pickle.loads(content)
        except (ImportError, AttributeError) as error:
            raise PluginError(f"it lacks a module or a class that the run needs: {error}") from None
        self.setting: Setting = setting
        self.base = unpack(base)
        self._idle: dict[str, tuple[Worker, Task]] = {}  # by stamp
        self._model: Snapshots | None = None
        self._lock = threading.Lock()

    def _whole(self) -> Snapshots:
        with self._lock:
            self._model = self._model or self.setting.whole()
            return self.setting.twin(self._model)

    def take(self, order: Order) -> tuple[Worker, Task] | None:
        with self._lock:
            if order.task is None:
                return self._idle.pop(order.stamp or "", None)
            # One from an earlier round has nothing more to do.
            done = [key for key, (_, task) in self._idle.items() if task.round < order.task.round]
            worker = self._idle.pop(done[0])[0] if done else Worker(self.setting, self._whole)
        base = None if order.task.region else self.base
        worker.assign(order.task, unpack(order.state, base) if order.state else None)
        return worker, order.task

    def keep(self, worker: Worker, task: Task) -> str:
        with self._lock:
            self._idle[stamp := secrets.token_hex(8)] = worker, task
        return stamp


_sites: dict[str, _Site] = {}
_compiled_before: dict[str, float] = {}  # by run, this process's seconds of compiling until then
_lock = threading.Lock()


def compiled_for(run: str) -> float:
    """The seconds that this process has spent compiling since the run reached it."""
    now = compile_seconds()
    return now - _compiled_before.get(run, now)


def leg(order: bytes, parcel: bytes | None) -> bytes:
    """A pickled reply or error; or None, if this process lacks what the order builds on."""
    address = optional("distributed", "dask").get_worker().address
    try:
        outcome: Reply | TabukitError | None = _leg(order, parcel, address)
    except TabukitError as error:
        outcome = type(error)(f"on the worker {address}: {error}")
    return optional("cloudpickle", "dask").dumps(outcome)


def _leg(packed: bytes, parcel: bytes | None, address: str) -> Reply | None:
    order: Order = pickle.loads(packed)
    clock = Clock(order.clock)
    _compiled_before.setdefault(order.run, compile_seconds())
    with clock:
        site = _site(order.run, parcel, address)
        if site is None or (taken := site.take(order)) is None:
            return None
        worker, task = taken
        report = worker.work(clock, order.seconds)
    snapshot = worker.snapshot()
    assert snapshot is not None
    state = pack(snapshot, None if task.region else site.base)
    solutions = worker.solutions()
    stamp = site.keep(worker, task)
    return Reply(report, state, stamp, solutions, compiled_for(order.run))


def _site(run: str, parcel: bytes | None, address: str) -> _Site | None:
    with _lock:
        site = _sites.pop(run, None) or (_Site(parcel, address) if parcel else None)
        if site:
            _sites[run] = site
        for stale in list(_sites)[:-_MOST_RUNS]:
            forget(stale)
        return site


def forget(run: str) -> None:
    _sites.pop(run, None)
    _compiled_before.pop(run, None)
