"""Runs the workers' legs: the interface, and its implementation with threads."""

from abc import ABC, abstractmethod
from concurrent import futures
from functools import partial
from typing import Any

from tabukit.engine.running.accounts import Account, merged
from tabukit.engine.saving.snapshots import Snapshot, Snapshots
from tabukit.engine.support.threads import Call
from tabukit.engine.team.tasks import Report, Task
from tabukit.engine.team.worker import RunSetup, Worker

_LEG_SECONDS = 0.1
_POLL_SECONDS = 0.1  # the longest wait before Ctrl-C and observers get their turn
_STUCK_SECONDS = 1.0  # the longest wait for a leg of a run that has broken off


class BackendLost(Exception):
    """No more legs will finish. The reports that have arrived are still valid."""


class Backend(ABC):
    """Runs legs somewhere, and knows nothing of rounds. Workers are known by their index.

    In a round on the whole problem, the leader's search has the state of worker 0.
    """

    def __init__(self) -> None:
        self.running: dict[int, Call[Any]] = {}  # the legs under way, by worker
        self.accounts: tuple[Account, ...] = ()  # of all the legs that have ended
        self._longest_wait: float | None = None  # seconds

    @abstractmethod
    def assign(self, tasks: list[Task], snapshots: list[Snapshot | None]) -> None:
        """Give each worker a task, and the state from which to go on with it."""

    @abstractmethod
    def start(self, index: int) -> None:
        """Start a leg of an idle worker."""

    @abstractmethod
    def snapshot(self, index: int) -> Snapshot | None:
        """The state of a worker. Call `rest` first if it may be in a leg."""

    @abstractmethod
    def solutions(self, index: int) -> tuple[Any, Any] | None:
        """The best and the current solution of a worker's region; None if it has no region."""

    @abstractmethod
    def rest(self) -> dict[int, Report]:
        """Make sure that each worker's state can be read. Returns any further reports."""

    @property
    def holds_leader(self) -> bool:
        """Whether a leg is changing the leader's search right now."""
        return False

    def supervise(self) -> None:  # noqa: B027
        """Check on the legs under way. Raises `BackendLost` if they will never finish."""

    def collect(self) -> dict[int, Report]:
        """By worker, the reports of the legs that have ended, after a short wait for one.

        The error of a leg that failed is raised once no successful leg is left to report.
        """
        ended, _ = futures.wait(self.running.values(), _POLL_SECONDS, futures.FIRST_COMPLETED)
        indexes = [index for index, leg in self.running.items() if leg in ended]
        good = [index for index in indexes if self.running[index].join()]
        reports = {i: self._receive(i, self.running.pop(i).result()) for i in good or indexes}
        legs = (account for report in reports.values() for account in report.accounts)
        self.accounts = merged([*self.accounts, *legs])
        return reports

    def _receive(self, index: int, outcome: Any) -> Report:
        """Turn what a worker's leg returned into its report."""
        return outcome

    def break_off(self) -> None:
        """From now on, wait only briefly for a leg, which may be stuck."""
        self._longest_wait = _STUCK_SECONDS

    def close(self) -> None:
        """Wait for the legs under way."""
        for leg in self.running.values():
            leg.join(self._longest_wait)


class ThreadBackend(Backend):
    """Runs each worker in a thread, which works because compiled code releases the GIL.

    Worker 0 runs the leader's own search.
    """

    def __init__(self, size: int, setup: RunSetup, leader: Snapshots) -> None:
        super().__init__()
        self._clock = leader.root.clock
        self._on_whole_problem = False
        makers: list[Any] = [lambda: leader, *[partial(setup.duplicate, leader)] * (size - 1)]
        self._workers = [Worker(setup, maker) for maker in makers]

    def assign(self, tasks: list[Task], snapshots: list[Snapshot | None]) -> None:
        self._on_whole_problem = tasks[0].region is None
        for index, (worker, task, snapshot) in enumerate(zip(self._workers, tasks, snapshots)):
            worker.assign(task, None if self._on_whole_problem and index == 0 else snapshot)

    def start(self, index: int) -> None:
        self.running[index] = Call(self._workers[index].work, self._clock, _LEG_SECONDS)

    def snapshot(self, index: int) -> Snapshot | None:
        return self._workers[index].snapshot()

    def solutions(self, index: int) -> tuple[Any, Any] | None:
        return self._workers[index].solutions()

    def rest(self) -> dict[int, Report]:
        futures.wait(self.running.values(), self._longest_wait)
        return self.collect()

    @property
    def holds_leader(self) -> bool:
        return self._on_whole_problem and 0 in self.running
