"""How a round is planned, and what the leader takes from it.

Where the solution can be cut into regions, each worker improves one, and they are merged.
Otherwise all go on from the leader's state with random numbers of their own, and the one that ends
best becomes the leader. Its whole state is taken over, not its solution alone, so that no phase or
memory is ever out of step with the solution, whoever wrote it.
"""

import math
import sys
from collections.abc import Mapping
from statistics import fmean

import numpy as np

from tabukit.engine.assembly import blaming
from tabukit.engine.regions import Region
from tabukit.engine.saving.snapshots import Snapshots
from tabukit.engine.search import Search
from tabukit.engine.team.crews import Crew
from tabukit.engine.team.tasks import Bearing, Report, Task, divides

_ROUNDS = 16
# Seconds, and so many more for each unit of size. The first two pay for a round's set-up, which
# takes longer with regions. The last keeps the regions of a long run from going stale.
_SHORTEST = (0.4, 2e-5)
_WORTH_CUTTING = (1.2, 6e-4)
_LONGEST = (20.0, 1e-3)
_FEWEST_CUTS = 4  # in a short run, even if they cost more than they should


def plan(search: Search, size: int, round: int) -> list[Task]:
    """The tasks of the next round, for a search that has paused."""
    if size == 1:
        return [Task(round=round, seed=None, iteration=sys.maxsize, seconds=math.inf)]
    regions = _regions(search, size)
    goal = search.pause.goal
    if goal is None or divides(search):
        goal = 1.0, sys.maxsize
    iteration, seconds = sys.maxsize, math.inf
    if search.recipe.iterations is None and search.recipe.time_limit is not None:
        seconds, cut = _by_the_clock(search, goal if regions else None)
    else:
        iteration, cut = _by_iterations(search, goal)
    regions = regions if cut else []
    bearing = Bearing.of(search, goal) if regions else None
    seeds = np.random.SeedSequence([search.seed, round]).generate_state(size).tolist()
    return [
        Task(
            round=round,
            seed=seed if index or regions else None,
            iteration=iteration,
            seconds=seconds,
            region=regions[index % len(regions)] if regions else None,
            bearing=bearing,
        )
        for index, seed in enumerate(seeds)
    ]


def _regions(search: Search, most: int) -> list[Region]:
    """Only the recipe's own kernel can run in a region: a phase's own kernels need the phase."""
    if search.pause.goal is None or search.state.best_cost == math.inf:
        return []
    if divides(search) and search.state.iteration > search.state.span_first:
        search.scorekeeper.restore()
    with blaming(search.representation):
        regions = list(search.representation.split(search, most))
    return regions if len(regions) > 1 else []


def _by_iterations(search: Search, goal: tuple[float, int]) -> tuple[int, bool]:
    """The round's last iteration, and whether the phase would leave regions alone long enough."""
    now, limit = search.state.iteration, search.recipe.iterations
    length = max(100, now // 8) if limit is None else math.ceil(limit / _ROUNDS)
    left = min(goal[1], goal[0] * (limit or math.inf)) - now
    return now + length, left >= length / 8


def _by_the_clock(search: Search, goal: tuple[float, int] | None) -> tuple[float, bool]:
    """The same in seconds. There is a goal only if there are regions."""
    now, (begins, ends, closes) = search.clock.seconds, search.schedule
    shortest, worthwhile, longest = (
        fixed + each * search.problem.size for fixed, each in (_SHORTEST, _WORTH_CUTTING, _LONGEST)
    )
    length = min(max((ends - begins) / _ROUNDS, shortest), longest)
    cut = False
    if goal and goal[1] == sys.maxsize:
        left = (goal[0] - search.state.progress) * (ends - begins)
        worthwhile = max(shortest, min(worthwhile, (ends - begins) / _FEWEST_CUTS))
        cut = left >= worthwhile / 2
        # If the phase wants a say too soon, regions may pay right after it.
        length = max(length, worthwhile) if cut else min(length, max(left, 0.0) + shortest / 4)
    return now + length if now + 1.5 * length < ends else closes, cut


def conclude(
    leader: Snapshots, tasks: list[Task], reports: Mapping[int, Report], crew: Crew
) -> None:
    """Bring the leader up to date with the workers that have reported, finished or not."""
    search: Search = leader.root
    ranked = _ranking(reports)
    if not ranked:
        return
    if tasks[0].region is None:
        if ranked[0] != 0 and (snapshot := crew.snapshot(ranked[0])):
            leader.restore(snapshot)
        return
    regions = list({id(task.region): task.region for task in tasks if task.region}.values())
    outcomes = []
    for region in regions:
        found = (crew.solutions(index) for index in ranked if tasks[index].region is region)
        outcomes.append(next(found, None) or (region.solution, region.solution))
    follow(search, reports)
    for index, name in enumerate(search.constraints):
        if weights := [one.weights[name] for one in reports.values() if name in one.weights]:
            search.state.weights[index] = fmean(weights)  # exact, whatever the order
    with blaming(search.representation):
        for solutions in zip(*outcomes):  # the best of each, and then the current ones
            search.representation.merge(regions, solutions)
            search.scorekeeper.update()
    search.history.note(search.state, search.clock.seconds)


def _ranking(reports: Mapping[int, Report]) -> list[int]:
    """By their best solutions, and then by their current ones at the highest of their weights."""
    weights: dict[str, float] = {}
    for report in reports.values():
        weights |= {name: max(own, weights.get(name, 0.0)) for name, own in report.weights.items()}

    def standing(index: int) -> tuple[float, ...]:
        report = reports[index]
        penalty = sum(weights[name] * amount for name, amount in report.violations.items())
        return *report.best, report.objective + penalty, index

    return sorted(reports, key=standing)


def follow(search: Search, reports: Mapping[int, Report]) -> None:
    """Move the leader as far on as its regions are."""
    search.state.iteration = max(report.iteration for report in reports.values())
    search.state.progress = max(report.progress for report in reports.values())
