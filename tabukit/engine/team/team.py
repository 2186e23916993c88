"""A run by any number of workers, taken a step at a time."""

import logging
from typing import Any

import attrs

from tabukit.engine.running.accounts import merged
from tabukit.engine.running.pause import Pause
from tabukit.engine.running.result import Result
from tabukit.engine.running.search import Search
from tabukit.engine.saving.snapshots import Snapshot, Snapshots
from tabukit.engine.team import rounds
from tabukit.engine.team.backends import Backend, BackendLost
from tabukit.engine.team.tasks import Report, Task
from tabukit.engine.team.worker import RunSetup


@attrs.define
class RoundState:
    """The team's own state, which checkpoints save beside the searches."""

    round: int = 0
    tasks: list[Task] = attrs.Factory(list)  # none between rounds
    opened_at: int = 0  # the leader's iteration when this round began
    iterations: int = 0  # of all workers in earlier rounds, beyond the leader's own count


class Team:
    """Alternates between steps of the leader alone and rounds of all workers.

    Between rounds the leader runs alone, until its phase next asks for iterations. With no backend,
    it runs alone throughout.
    """

    def __init__(
        self, setup: RunSetup, leader: Snapshots, size: int, backend: Backend | None
    ) -> None:
        self.leader = leader
        self.size = size
        self._setup = setup
        self._backend = backend
        self.search: Search = leader.root
        self.concluded = self.search  # the search that gave the last result
        self._round = RoundState()
        self._reports = dict[int, Report]()
        self._lost = False  # whether the run has ended because the backend is gone
        self._saved_best: Any = None  # of a resumed round, whose workers may not report again
        self._round_snapshots = Snapshots(self._round, setup.packages)

    def step(self) -> bool:
        """Do a short piece of work. Returns False once the run is over.

        Until the next call, no worker changes the leader's search.
        """
        if self._backend is None or not (self._round.tasks or self.search.stage):
            return self.search.step()
        try:
            if self._round.tasks:
                self._step_round(self._backend)
            else:
                self._step_leader(self._backend)
        except BackendLost as error:
            logging.getLogger("tabukit").warning("%s The run ends with its best solution.", error)
            self._lost = True
            return False
        except BaseException:
            self._backend.break_off()
            raise
        return bool(self._round.tasks) or self.search.stage is not None

    def _step_leader(self, backend: Backend) -> None:
        """Take a step of the leader alone, and open a round if it asks for iterations."""
        search, current = self.search, self._round
        search.pause = Pause(iteration=0)
        # One worker never pauses, and so takes the path of a search that runs alone.
        if (self.size == 1 and search.constructed) or (search.step() and search.pause.hits):
            current.round = current.round + 1
            current.opened_at = search.state.iteration
            current.tasks = rounds.plan(search, self.size, current.round)
            opening = None if current.tasks[0].region else self.leader.take()
            backend.assign(current.tasks, [opening] * self.size)

    def _step_round(self, backend: Backend) -> None:
        """Start the next legs and collect reports, or conclude the round if all are done."""
        current, reports = self._round, self._reports
        while True:
            unfinished = [i for i in range(self.size) if not (i in reports and reports[i].finished)]
            if not unfinished:
                rounds.conclude(self.leader, current.tasks, reports, backend)
                current.iterations = self._iterations() - self.search.state.iteration
                current.tasks = []
                self._reports = {}
                self._saved_best = None
                return
            for index in unfinished:
                if index not in backend.running:
                    backend.start(index)
            backend.supervise()
            reports.update(backend.collect())
            if not backend.holds_leader:
                break
        if reports and current.tasks[0].region:
            rounds.follow(self.search, reports)

    def _iterations(self) -> int:
        """The iterations of all workers, up to their last reports."""
        current = self._round
        if not self._reports:
            return current.iterations + self.search.state.iteration
        done = sum(report.iteration - current.opened_at for report in self._reports.values())
        return current.iterations + current.opened_at + done

    def result(self) -> Result:
        """The best that any worker has so far. The run can go on afterwards, on the same path."""
        leader = self.leader
        if self._backend and self._round.tasks:
            self._reports.update(self._backend.rest())
            leader = self._setup.duplicate(leader)
            rounds.conclude(leader, self._round.tasks, self._reports, self._backend)
            if self._saved_best is not None:
                present = leader.root.representation.export(best=False)
                leader.root.load(self._saved_best)
                leader.root.load(present)
        self.concluded = leader.root
        result = leader.root.result()
        return attrs.evolve(
            result,
            ended_by="cluster" if self._lost else result.ended_by,
            iterations=self._iterations(),
            seconds=self.search.clock.seconds,
            workers=self.size,
            accounts=merged(
                [*self.search.accounts(), *(self._backend.accounts if self._backend else ())]
            ),
        )

    def duplicate(self) -> Search:
        """A copy of the leader's search."""
        return self._setup.duplicate(self.leader).root

    def count_from(self, iterations: int) -> None:
        """Between rounds, set the number of iterations that all workers have taken."""
        self._round.iterations = iterations - self.search.state.iteration

    def snapshots(self) -> list[Snapshot | None]:
        """The states of the team, the leader and any busy workers. Call `result` first."""
        backend, tasks = self._backend, self._round.tasks
        workers = [
            backend.snapshot(index) if backend and (index or task.region) else None
            for index, task in enumerate(tasks)
        ]
        return [self._round_snapshots.take(), self.leader.take(), *workers]

    def restore(self, snapshots: list[Snapshot | None], best: Any = None) -> None:
        """The reverse of `snapshots`. `best` is the solution of the result that went with them."""
        own, leader, *workers = snapshots
        if own is None or leader is None:
            raise ValueError("a part of it is missing")
        self._round_snapshots.restore(own)
        self.leader.restore(leader)
        # The saved run may have had a backend, for a single worker on a cluster.
        if self._backend is None:
            self._round.tasks = []
            self.search.pause = Pause()
        elif tasks := self._round.tasks:
            self._saved_best = best
            self._backend.assign(tasks, workers if tasks[0].region else [leader, *workers[1:]])
