"""A crew on a Dask cluster. Each leg is one Dask task, and brings the worker's state back.

So the cluster holds nothing that cannot be sent again, and a process that dies or freezes costs one
leg. Only threads wait for the cluster, so that the run can end whatever has become of it.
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

from tabukit.engine.cluster import Connection, requirements
from tabukit.engine.errors import PluginError, TabukitError
from tabukit.engine.extras import optional
from tabukit.engine.saving.packing import pack, unpack
from tabukit.engine.saving.snapshots import Snapshot, Snapshots
from tabukit.engine.team import outpost, watch
from tabukit.engine.team.crews import Crew, CrewLost
from tabukit.engine.team.outpost import Order, Reply
from tabukit.engine.team.tasks import Report, Task
from tabukit.engine.team.worker import Setting
from tabukit.engine.threads import Call

_LEG = 2.0  # seconds
_LATE = 0.5  # seconds past a leg's length, after which its process is asked for a sign of life
_PATIENCE = 20.0  # seconds, for a cluster to come back, or for a late leg whose process answers
_MOST_MOVES = 5  # of one leg; more suggest that it is the leg that kills the processes
_SCHEDULER_LOST = "The connection to the scheduler is lost."
_log = logging.getLogger("tabukit")


@attrs.define
class _Seat:
    """What is known here of one worker."""

    address: str  # of the process that runs it
    task: Task | None = None
    state: bytes | None = None
    stamp: str | None = None  # of that state, if the process still has it
    solutions: tuple[Any, Any] | None = None
    introduced: bool = False  # whether the process has been sent the problem

    # Of the leg under way.
    sent_at: float = 0.0  # by the search's clock
    moves: int = 0  # how often it has been given to another process
    abandoned: threading.Event = attrs.Factory(threading.Event)

    @property
    def due(self) -> float:
        """The reading of the search's clock at which the leg should end."""
        round_ends = self.task.seconds if self.task else math.inf
        return max(self.sent_at, min(self.sent_at + _LEG, round_ends))


class Remote(Crew):
    def __init__(self, size: int, setting: Setting, leader: Snapshots, cluster: Connection) -> None:
        super().__init__()
        self._setting = setting
        self._leader = leader
        self._clock = leader.root.clock
        self._client = cluster.client
        self._dumps = optional("cloudpickle", "dask").dumps
        self._run = secrets.token_hex(8)
        self._watch = watch.Watch(cluster.client, self._run, cluster.threads)
        slots = sorted(
            (turn, address)
            for address in cluster.responsive
            for turn in range(cluster.threads[address])
        )
        self._seats = [_Seat(slots[index % len(slots)][1]) for index in range(size)]
        self._base: Snapshot | None = None  # what whole searches are packed against
        self._parcel = b""  # the problem and the recipe
        self._holder = self._seats[0].address  # the process from which the others get the parcel
        self._published: Any = None  # the parcel there, as a Dask future
        self._forgiven = 0.0  # seconds of compiling that have been taken off the clock
        self._attended_at = 0.0  # by the watch, when a leg last had a process that answered

    def _pack_problem(self) -> None:
        self._base = self._leader.take().copy()
        try:
            content = self._dumps((self._setting, pack(self._base)))
        except (pickle.PicklingError, TypeError) as error:
            raise PluginError(f"the problem or a part cannot be sent: {error}") from None
        self._parcel = pickle.dumps((requirements([self._setting.recipe]), content))

    def _publish(self) -> Any:
        """Send the problem to its holder, once."""
        _log.debug("sent the problem: %d bytes", len(self._parcel))
        with warnings.catch_warnings():
            # Dask would rather have it scattered, but scattered data dies with its holder.
            warnings.filterwarnings("ignore", "Sending large graph")
            where = {"workers": self._holder, "allow_other_workers": True}
            return self._client.submit(bytes, self._parcel, pure=False, **where)

    def _base_for(self, task: Task | None) -> Snapshot | None:
        return None if task and task.region else self._base

    def assign(self, tasks: list[Task], snapshots: list[Snapshot | None]) -> None:
        if self._base is None:
            self._pack_problem()
        distinct = {id(snapshot): snapshot for snapshot in snapshots}
        packed = {key: one and pack(one, self._base_for(tasks[0])) for key, one in distinct.items()}
        for seat, task, snapshot in zip(self._seats, tasks, snapshots):
            seat.task = task
            seat.state = packed[id(snapshot)]
            seat.stamp = seat.solutions = None

    def start(self, index: int) -> None:
        seat = self._seats[index]
        seat.sent_at = self._clock.seconds
        seat.abandoned.set()  # any earlier try of this leg
        seat.abandoned = threading.Event()
        try:
            self._published = self._published or self._publish()
        except Exception as error:
            raise self._explained(error) from error
        self.running[index] = Call(self._exchange, attrs.evolve(seat), self._published)

    def _exchange(self, seat: _Seat, parcel: Any) -> Reply:
        """Send as little as may do, and everything if that does not."""
        reply = self._ask(seat, seat.stamp, None if seat.introduced else parcel)
        reply = reply or self._ask(seat, None, parcel)
        assert reply is not None
        return reply

    def _ask(self, seat: _Seat, stamp: str | None, parcel: Any) -> Reply | None:
        task, state = (None, None) if stamp else (seat.task, seat.state)
        order = self._dumps(Order(self._run, self._clock.seconds, _LEG, stamp, task, state))
        answer = None
        try:
            leg = self._client.submit(outpost.leg, order, parcel, pure=False, workers=seat.address)
            while answer is None and not seat.abandoned.is_set():
                with contextlib.suppress(TimeoutError):
                    answer = leg.result(timeout=0.2)
        except (Exception, CancelledError) as error:
            raise self._explained(error) from error
        if answer is None:
            raise CancelledError
        _log.debug("a leg: %d bytes out, %d bytes back", len(order), len(answer))
        if isinstance(reply := pickle.loads(answer), TabukitError):
            raise reply
        return reply

    def _explained(self, error: BaseException) -> Exception:
        if isinstance(error, CancelledError | OSError) or self._client.status != "running":
            return CrewLost(_SCHEDULER_LOST)
        return PluginError(f"the cluster failed: {type(error).__name__}: {error}")

    def _receive(self, index: int, outcome: Reply) -> Report:
        seat = self._seats[index]
        seat.stamp = outcome.stamp
        seat.state = outcome.state
        seat.solutions = outcome.solutions
        seat.introduced = True
        seat.moves = 0
        self._forgive(outcome.compiled)
        if index == 0 and outcome.solutions is None:
            self._leader.restore(unpack(outcome.state, self._base))
        return outcome.report

    def _forgive(self, compiled: float) -> None:
        """A time limit leaves out compilation, on the cluster as it does here."""
        if compiled > self._forgiven:
            self._clock.set(self._clock.seconds - (compiled - self._forgiven))
            self._forgiven = compiled

    def supervise(self) -> None:
        now = self._clock.seconds
        closes = self._leader.root.schedule.closes
        seats = [self._seats[index] for index in self.running]
        self._watch.poll(seat.address for seat in seats if now > min(closes, seat.due + _LATE))
        self._forgive(self._watch.compiled)
        overtime = self._clock.seconds - closes
        self._require_scheduler(overtime)
        if self._watch.scheduler_silence < watch.SILENCE / 2:  # or every worker would seem frozen
            for index in list(self.running):
                self._move_if_stuck(index)
            self._require_workers(overtime)

    def _require_scheduler(self, overtime: float) -> None:
        if self._client.status != "running":
            raise CrewLost(_SCHEDULER_LOST)
        if self._watch.scheduler_silence >= (watch.SILENCE if overtime > 0 else _PATIENCE):
            raise CrewLost("The scheduler does not answer.")

    def _require_workers(self, overtime: float) -> None:
        if any(self._watch.answers(self._seats[index].address) for index in self.running):
            self._attended_at = self._watch.now
            if overtime > _PATIENCE:
                raise CrewLost("The time is up, and the cluster's workers have not finished.")
        elif overtime > 0 or self._watch.now - self._attended_at >= _PATIENCE:
            frozen = "No worker of the cluster answers."
            raise CrewLost(frozen if self._watch.threads else "The cluster has no workers left.")

    def _move_if_stuck(self, index: int) -> None:
        """Give a leg to the least busy other process, if its own is gone, frozen or far behind."""
        seat = self._seats[index]
        threads = self._watch.threads
        if self.running[index].done():
            return
        queue = _LEG * len(self._seats) / max(1, sum(threads.values()))  # legs may share a thread
        if not self._watch.answers(seat.address):
            reason = "does not answer" if seat.address in threads else "is gone"
        elif self._clock.seconds > seat.due + queue + _PATIENCE * 2**seat.moves:
            reason = "is taking too long"
        else:
            return
        others = [one for one in threads if one != seat.address and self._watch.answers(one)]
        if not others:
            return
        if seat.moves == _MOST_MOVES:
            raise PluginError(
                f"the cluster failed: {seat.moves + 1} workers in a row were lost on the same "
                "piece of work. A part may be crashing them; try it with --check-moves."
            )
        load = Counter(one.address for one in self._seats)
        target = min(others, key=lambda address: load[address] / threads[address])
        _log.warning("The worker %s %s, so %s takes over.", seat.address, reason, target)
        lost = seat.address
        seat.address = target
        seat.stamp = None
        seat.introduced = False
        seat.moves += 1
        again = [index]
        if lost == self._holder or not self._watch.answers(self._holder):
            self._holder = target
            self._published = None
            again = [one for one in self.running if not self._seats[one].introduced]
        for one in again:
            self.start(one)

    def snapshot(self, index: int) -> Snapshot | None:
        seat = self._seats[index]
        return unpack(seat.state, self._base_for(seat.task)) if seat.state else None

    def solutions(self, index: int) -> tuple[Any, Any] | None:
        return self._seats[index].solutions

    def rest(self) -> dict[int, Report]:
        return {}  # the state is that of each worker's last leg, whatever is under way

    def close(self) -> None:
        for seat in self._seats:
            seat.abandoned.set()
        alive = list(filter(self._watch.answers, {seat.address for seat in self._seats}))
        if alive and self._client.status == "running":
            run = partial(self._client.run, workers=alive, on_error="ignore")
            Call(run, outpost.forget, self._run).join(_LATE)
