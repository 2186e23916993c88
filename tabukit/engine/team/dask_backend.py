"""Runs the workers on a Dask cluster. Each leg is one Dask task, and returns the worker's state.

So the cluster holds nothing that cannot be sent again, and a process that dies or freezes costs one
leg. Only background threads wait for the cluster, so that the run can end even if the cluster
hangs.
"""

import contextlib
import logging
import math
import pickle
import secrets
import threading
import warnings
from collections import Counter
from concurrent.futures import CancelledError
from functools import partial
from typing import Any

import attrs

from tabukit.engine.recipes.versions import requirements
from tabukit.engine.saving.packing import pack, unpack
from tabukit.engine.saving.snapshots import Snapshot, Snapshots
from tabukit.engine.support.errors import PluginError, TabukitError
from tabukit.engine.support.extras import optional
from tabukit.engine.support.threads import Call
from tabukit.engine.team import dask_monitor, dask_worker
from tabukit.engine.team.backends import Backend, BackendLost
from tabukit.engine.team.cluster import Connection
from tabukit.engine.team.dask_worker import Order, Reply
from tabukit.engine.team.tasks import Report, Task
from tabukit.engine.team.worker import RunSetup

_LEG_SECONDS = 2.0
_LATE_SECONDS = 0.5  # when a leg is this late, its process is asked whether it is alive
_TIMEOUT = 20.0  # seconds for a cluster to come back, or for a late leg whose process answers
_MOST_RETRIES = 5  # of one leg; needing more suggests that the leg kills the processes
_SCHEDULER_LOST = "The connection to the scheduler is lost."
_log = logging.getLogger("tabukit")


@attrs.define
class _WorkerStatus:
    """What the client knows about one worker."""

    address: str  # of the process that runs it
    task: Task | None = None
    state: bytes | None = None
    state_id: str | None = None  # under which the process keeps that state, if it does
    solutions: tuple[Any, Any] | None = None
    has_problem: bool = False  # whether the process has been sent the problem

    # Of the leg under way.
    sent_at: float = 0.0  # by the search's clock
    retries: int = 0  # how often it has been given to another process
    abandoned: threading.Event = attrs.Factory(threading.Event)

    @property
    def due(self) -> float:
        """The reading of the search's clock at which the leg should end."""
        round_ends = self.task.seconds if self.task else math.inf
        return max(self.sent_at, min(self.sent_at + _LEG_SECONDS, round_ends))


class DaskBackend(Backend):
    """Runs each worker's legs in a process of the cluster, and moves them if it fails."""

    def __init__(self, size: int, setup: RunSetup, leader: Snapshots, cluster: Connection) -> None:
        super().__init__()
        self._setup = setup
        self._leader = leader
        self._clock = leader.root.clock
        self._client = cluster.client
        self._dumps = optional("cloudpickle", "dask").dumps
        self._run = secrets.token_hex(8)
        self._monitor = dask_monitor.Monitor(cluster.client, self._run, cluster.threads)
        slots = sorted(
            (turn, address)
            for address in cluster.responsive
            for turn in range(cluster.threads[address])
        )
        addresses = [address for _, address in slots]  # one thread of each process comes first
        self._workers = [_WorkerStatus(addresses[index % len(slots)]) for index in range(size)]
        self._base: Snapshot | None = None  # what whole searches are packed against
        self._payload = b""  # the problem and the recipe
        self._holder = self._workers[0].address  # the process from which the others get the payload
        self._published: Any = None  # the payload there, as a Dask future
        self._discounted = 0.0  # seconds of compiling that are already off the clock
        self._answered_at = 0.0  # by the monitor's clock, when a busy process last answered

    def _pack_problem(self) -> None:
        self._base = self._leader.take().copy()
        try:
            content = self._dumps((self._setup, pack(self._base)))
        except (pickle.PicklingError, TypeError) as error:
            raise PluginError(f"the problem or a part cannot be sent: {error}") from None
        self._payload = pickle.dumps((requirements([self._setup.recipe]), content))

    def _publish(self) -> Any:
        """Send the problem to its holder, once."""
        _log.debug("sent the problem: %d bytes", len(self._payload))
        with warnings.catch_warnings():
            # Dask would rather have it scattered, but scattered data dies with its holder.
            warnings.filterwarnings("ignore", "Sending large graph")
            where = {"workers": self._holder, "allow_other_workers": True}
            return self._client.submit(bytes, self._payload, pure=False, **where)

    def _base_for(self, task: Task | None) -> Snapshot | None:
        return None if task and task.region else self._base

    def assign(self, tasks: list[Task], snapshots: list[Snapshot | None]) -> None:
        if self._base is None:
            self._pack_problem()
        distinct = {id(snapshot): snapshot for snapshot in snapshots}
        packed = {key: one and pack(one, self._base_for(tasks[0])) for key, one in distinct.items()}
        for worker, task, snapshot in zip(self._workers, tasks, snapshots):
            worker.task = task
            worker.state = packed[id(snapshot)]
            worker.state_id = worker.solutions = None

    def start(self, index: int) -> None:
        worker = self._workers[index]
        worker.sent_at = self._clock.seconds
        worker.abandoned.set()  # any earlier try of this leg
        worker.abandoned = threading.Event()
        try:
            self._published = self._published or self._publish()
        except Exception as error:
            raise self._translated(error) from error
        self.running[index] = Call(self._exchange, attrs.evolve(worker), self._published)

    def _exchange(self, worker: _WorkerStatus, payload: Any) -> Reply:
        """Run a leg. Send only what the process should lack, and everything if that fails."""
        reply = self._ask(worker, worker.state_id, None if worker.has_problem else payload)
        reply = reply or self._ask(worker, None, payload)
        assert reply is not None
        return reply

    def _ask(self, worker: _WorkerStatus, state_id: str | None, payload: Any) -> Reply | None:
        """Send one order, and wait. Returns None if the process lacks the problem or the state."""
        task, state = (None, None) if state_id else (worker.task, worker.state)
        order = self._dumps(
            Order(self._run, self._clock.seconds, _LEG_SECONDS, state_id, task, state)
        )
        answer = None
        try:
            leg = self._client.submit(
                dask_worker.run_leg, order, payload, pure=False, workers=worker.address
            )
            while answer is None and not worker.abandoned.is_set():
                with contextlib.suppress(TimeoutError):
                    answer = leg.result(timeout=0.2)
        except (Exception, CancelledError) as error:
            raise self._translated(error) from error
        if answer is None:
            raise CancelledError
        _log.debug("a leg: %d bytes out, %d bytes back", len(order), len(answer))
        if isinstance(reply := pickle.loads(answer), TabukitError):
            raise reply
        return reply

    def _translated(self, error: BaseException) -> Exception:
        """The error to raise for one that came from Dask."""
        if isinstance(error, CancelledError | OSError) or self._client.status != "running":
            return BackendLost(_SCHEDULER_LOST)
        return PluginError(f"the cluster failed: {type(error).__name__}: {error}")

    def _receive(self, index: int, outcome: Reply) -> Report:
        worker = self._workers[index]
        worker.state_id = outcome.state_id
        worker.state = outcome.state
        worker.solutions = outcome.solutions
        worker.has_problem = True
        worker.retries = 0
        self._discount_compiling(outcome.compiled)
        if index == 0 and outcome.solutions is None:
            self._leader.restore(unpack(outcome.state, self._base))
        return outcome.report

    def _discount_compiling(self, compiled: float) -> None:
        """Take the cluster's seconds of compiling off the clock, since time limits omit them."""
        if compiled > self._discounted:
            self._clock.set(self._clock.seconds - (compiled - self._discounted))
            self._discounted = compiled

    def supervise(self) -> None:
        now = self._clock.seconds
        closes = self._leader.root.schedule.closes
        workers = [self._workers[index] for index in self.running]
        self._monitor.poll(
            worker.address for worker in workers if now > min(closes, worker.due + _LATE_SECONDS)
        )
        self._discount_compiling(self._monitor.compiled)
        overtime = self._clock.seconds - closes
        self._require_scheduler(overtime)
        # While the scheduler is silent, every worker would seem frozen.
        if self._monitor.scheduler_silence < dask_monitor.SILENCE / 2:
            for index in list(self.running):
                self._move_if_stuck(index)
            self._require_workers(overtime)

    def _require_scheduler(self, overtime: float) -> None:
        """Raise if the scheduler is gone. `overtime` is the seconds past the time limit."""
        if self._client.status != "running":
            raise BackendLost(_SCHEDULER_LOST)
        if self._monitor.scheduler_silence >= (dask_monitor.SILENCE if overtime > 0 else _TIMEOUT):
            raise BackendLost("The scheduler does not answer.")

    def _require_workers(self, overtime: float) -> None:
        """Raise `BackendLost` if no process answers for long, or if the time has long been up."""
        if any(self._monitor.answers(self._workers[index].address) for index in self.running):
            self._answered_at = self._monitor.now
            if overtime > _TIMEOUT:
                raise BackendLost("The time is up, and the cluster's workers have not finished.")
        elif overtime > 0 or self._monitor.now - self._answered_at >= _TIMEOUT:
            frozen = "No worker of the cluster answers."
            raise BackendLost(
                frozen if self._monitor.threads else "The cluster has no workers left."
            )

    def _move_if_stuck(self, index: int) -> None:
        """Give a leg to the least busy other process, if its own is gone, frozen or far behind."""
        worker = self._workers[index]
        threads = self._monitor.threads
        if self.running[index].done():
            return
        # A leg may have to wait for others that share its thread.
        queue = _LEG_SECONDS * len(self._workers) / max(1, sum(threads.values()))
        if not self._monitor.answers(worker.address):
            reason = "does not answer" if worker.address in threads else "is gone"
        elif self._clock.seconds > worker.due + queue + _TIMEOUT * 2**worker.retries:
            reason = "is taking too long"
        else:
            return
        others = [one for one in threads if one != worker.address and self._monitor.answers(one)]
        if not others:
            return
        if worker.retries == _MOST_RETRIES:
            raise PluginError(
                f"the cluster failed: {worker.retries + 1} workers in a row were lost on the same "
                "piece of work. A part may be crashing them; try it with --check-moves."
            )
        load = Counter(one.address for one in self._workers)
        target = min(others, key=lambda address: load[address] / threads[address])
        _log.warning("The worker %s %s, so %s takes over.", worker.address, reason, target)
        lost = worker.address
        worker.address = target
        worker.state_id = None
        worker.has_problem = False
        worker.retries += 1
        again = [index]
        if lost == self._holder or not self._monitor.answers(self._holder):
            self._holder = target
            self._published = None
            again = [one for one in self.running if not self._workers[one].has_problem]
        for one in again:
            self.start(one)

    def snapshot(self, index: int) -> Snapshot | None:
        worker = self._workers[index]
        return unpack(worker.state, self._base_for(worker.task)) if worker.state else None

    def solutions(self, index: int) -> tuple[Any, Any] | None:
        return self._workers[index].solutions

    def rest(self) -> dict[int, Report]:
        return {}  # the state is that of each worker's last leg, whatever is under way

    def close(self) -> None:
        for worker in self._workers:
            worker.abandoned.set()
        alive = list(filter(self._monitor.answers, {worker.address for worker in self._workers}))
        if alive and self._client.status == "running":
            run = partial(self._client.run, workers=alive, on_error="ignore")
            Call(run, dask_worker.forget, self._run).join(_LATE_SECONDS)
