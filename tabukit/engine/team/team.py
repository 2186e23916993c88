"""A run by any number of workers, taken a step at a time."""

import logging
from typing import Any

import attrs

from tabukit.engine.accounts import merged
from tabukit.engine.pause import Pause
from tabukit.engine.result import Result
from tabukit.engine.saving.snapshots import Snapshot, Snapshots
from tabukit.engine.search import Search
from tabukit.engine.team import rounds
from tabukit.engine.team.crews import Crew, CrewLost
from tabukit.engine.team.tasks import Report, Task
from tabukit.engine.team.worker import Setting


@attrs.define
class Agenda:
    """The team's own state."""

    round: int = 0
    tasks: list[Task] = attrs.Factory(list)  # none between rounds
    opened_at: int = 0  # the leader's iteration when this round began
    iterations: int = 0  # of all workers in earlier rounds, beyond the leader's own count


class Team:
    """Between rounds the leader runs alone, until its phase next asks for iterations.

    With no crew it runs alone throughout.
    """

    def __init__(self, setting: Setting, leader: Snapshots, size: int, crew: Crew | None) -> None:
        self.leader = leader
        self.size = size
        self._setting = setting
        self._crew = crew
        self.search: Search = leader.root
        self.concluded = self.search  # the search that gave the last result
        self._agenda = Agenda()
        self._reports = dict[int, Report]()
        self._lost = False  # whether the run has ended because the crew is gone
        self._saved_best: Any = None  # of a resumed round, whose workers may not report again
        self._own = Snapshots(self._agenda, setting.packages)

    def step(self) -> bool:
        """Returns False once the run is over. Until the next call, the leader can be looked at."""
        if self._crew is None or not (self._agenda.tasks or self.search.stage):
            return self.search.step()
        try:
            if self._agenda.tasks:
                self._attend(self._crew)
            else:
                self._lead(self._crew)
        except CrewLost as error:
            logging.getLogger("tabukit").warning("%s The run ends with its best solution.", error)
            self._lost = True
            return False
        except BaseException:
            self._crew.break_off()
            raise
        return bool(self._agenda.tasks) or self.search.stage is not None

    def _lead(self, crew: Crew) -> None:
        search, agenda = self.search, self._agenda
        search.pause = Pause(iteration=0)
        # One worker never pauses, and so takes the path of a search that runs alone.
        if (self.size == 1 and search.constructed) or (search.step() and search.pause.hits):
            agenda.round = agenda.round + 1
            agenda.opened_at = search.state.iteration
            agenda.tasks = rounds.plan(search, self.size, agenda.round)
            opening = None if agenda.tasks[0].region else self.leader.take()
            crew.assign(agenda.tasks, [opening] * self.size)

    def _attend(self, crew: Crew) -> None:
        agenda, reports = self._agenda, self._reports
        while True:
            unfinished = [i for i in range(self.size) if not (i in reports and reports[i].finished)]
            if not unfinished:
                rounds.conclude(self.leader, agenda.tasks, reports, crew)
                agenda.iterations = self._iterations() - self.search.state.iteration
                agenda.tasks = []
                self._reports = {}
                self._saved_best = None
                return
            for index in unfinished:
                if index not in crew.running:
                    crew.start(index)
            crew.supervise()
            reports.update(crew.collect())
            if not crew.holds_leader:
                break
        if reports and agenda.tasks[0].region:
            rounds.follow(self.search, reports)

    def _iterations(self) -> int:
        """Those of all workers, up to their last reports."""
        agenda = self._agenda
        if not self._reports:
            return agenda.iterations + self.search.state.iteration
        done = sum(report.iteration - agenda.opened_at for report in self._reports.values())
        return agenda.iterations + agenda.opened_at + done

    def result(self) -> Result:
        """The best that any worker has so far. The run can go on afterwards, on the same path."""
        leader = self.leader
        if self._crew and self._agenda.tasks:
            self._reports.update(self._crew.rest())
            leader = self._setting.twin(leader)
            rounds.conclude(leader, self._agenda.tasks, self._reports, self._crew)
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
                [*self.search.accounts(), *(self._crew.accounts if self._crew else ())]
            ),
        )

    def twin(self) -> Search:
        """A copy of the leader's search."""
        return self._setting.twin(self.leader).root

    def count_from(self, iterations: int) -> None:
        """Between rounds, set the number of iterations that all workers have taken."""
        self._agenda.iterations = iterations - self.search.state.iteration

    def snapshots(self) -> list[Snapshot | None]:
        """The agenda, the leader and, within a round, each worker. Call `result` just before."""
        crew, tasks = self._crew, self._agenda.tasks
        workers = [
            crew.snapshot(index) if crew and (index or task.region) else None
            for index, task in enumerate(tasks)
        ]
        return [self._own.take(), self.leader.take(), *workers]

    def restore(self, snapshots: list[Snapshot | None], best: Any = None) -> None:
        """The reverse of `snapshots`. `best` is the solution of the result that went with them."""
        own, leader, *workers = snapshots
        if own is None or leader is None:
            raise ValueError("a part of it is missing")
        self._own.restore(own)
        self.leader.restore(leader)
        if self._crew is None:  # which it may have had, on a cluster
            self._agenda.tasks, self.search.pause = [], Pause()
        elif tasks := self._agenda.tasks:
            self._saved_best = best
            self._crew.assign(tasks, workers if tasks[0].region else [leader, *workers[1:]])
