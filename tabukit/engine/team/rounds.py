"""How a round is planned, and what the leader takes from it.

If the solution can be cut into regions, each worker improves one, and the regions are merged.
Otherwise all workers go on from the leader's state with random numbers of their own, and the leader
takes over the state of the worker that ends best. It takes the whole state, and not the solution
alone, so that no phase or memory is ever out of step with the solution.
"""

import math
import sys
from collections.abc import Mapping

import numpy as np

from tabukit.engine.core.regions import Region
from tabukit.engine.running.assembly import blaming
from tabukit.engine.running.search import Search
from tabukit.engine.saving.snapshots import Snapshots
from tabukit.engine.team.backends import Backend
from tabukit.engine.team.tasks import Report, SharedProgress, Task

_ROUNDS = 16  # in a run, where the lengths below allow
# Lengths of a round. Each is a number of seconds, and further seconds for each unit of size.
_SHORTEST = (0.4, 2e-5)  # long enough to pay for a round's set-up
_WORTH_CUTTING = (1.2, 6e-4)  # long enough to pay for setup up regions
_LONGEST = (20.0, 1e-3)  # so that a long run still cuts new regions often
_FEWEST_CUTS = 4  # rounds with regions in a short run, even if their set-up does not pay


def plan(search: Search, size: int, round: int) -> list[Task]:
    """A task for each of `size` workers in the next round, for a search that has paused."""
    if size == 1:
        return [Task(round=round, seed=None, iteration=sys.maxsize, seconds=math.inf)]
    regions = _regions(search, size)
    goal = search.pause.goal
    if goal is None or search.in_divisible_phase:
        goal = 1.0, sys.maxsize
    iteration, seconds = sys.maxsize, math.inf
    if search.recipe.iterations is None and search.recipe.time_limit is not None:
        seconds, cut = _by_the_clock(search, goal if regions else None)
    else:
        iteration, cut = _by_iterations(search, goal)
    regions = regions if cut else []
    shared_progress = SharedProgress.of(search, goal) if regions else None
    seeds = np.random.SeedSequence([search.seed, round]).generate_state(size).tolist()
    return [
        Task(
            round=round,
            seed=seed if index or regions else None,
            iteration=iteration,
            seconds=seconds,
            region=regions[index % len(regions)] if regions else None,
            shared_progress=shared_progress,
        )
        for index, seed in enumerate(seeds)
    ]


def _regions(search: Search, most: int) -> list[Region]:
    """The regions of the current solution, or none if regions cannot be used now.

    Only the recipe's own kernel can run in a region, because a phase's kernels need the phase.
    """
    if search.pause.goal is None or search.state.best_cost == math.inf:
        return []
    if search.in_divisible_phase and search.state.iteration > search.state.span_first:
        search.scorekeeper.restore()
    with blaming(search.representation):
        regions = list(search.representation.split(search, most))
    return regions if len(regions) > 1 else []


def _by_iterations(search: Search, goal: tuple[float, int]) -> tuple[int, bool]:
    """The round's last iteration, and whether the phase's goal is far enough away for regions."""
    now, limit = search.state.iteration, search.recipe.iterations
    length = max(100, now // 8) if limit is None else math.ceil(limit / _ROUNDS)
    goal_progress, goal_iteration = goal
    left = min(goal_iteration, goal_progress * (limit or math.inf)) - now
    return now + length, left >= length / 8


def _by_the_clock(search: Search, goal: tuple[float, int] | None) -> tuple[float, bool]:
    """The time at which the round ends, and whether the goal is far enough away for regions.

    `goal` is None if there are no regions.
    """
    now = search.clock.seconds
    begins, ends, closes = search.schedule
    shortest, worthwhile, longest = (
        fixed + each * search.problem.size for fixed, each in (_SHORTEST, _WORTH_CUTTING, _LONGEST)
    )
    length = min(max((ends - begins) / _ROUNDS, shortest), longest)
    cut = False
    goal_progress, goal_iteration = goal or (None, None)
    if goal_progress is not None and goal_iteration == sys.maxsize:
        left = (goal_progress - search.state.progress) * (ends - begins)
        worthwhile = max(shortest, min(worthwhile, (ends - begins) / _FEWEST_CUTS))
        cut = left >= worthwhile / 2
        # If the goal is too near, end the round just past it, when regions may pay again.
        length = max(length, worthwhile) if cut else min(length, max(left, 0.0) + shortest / 4)
    return now + length if now + 1.5 * length < ends else closes, cut


def conclude(
    leader: Snapshots, tasks: list[Task], reports: Mapping[int, Report], backend: Backend
) -> None:
    """Bring the leader up to date with the workers that have reported, finished or not."""
    search: Search = leader.root
    ranked = _ranking(reports)
    if not ranked:
        return
    if tasks[0].region is None:
        if ranked[0] != 0 and (snapshot := backend.snapshot(ranked[0])):
            leader.restore(snapshot)
        return
    regions = list({id(task.region): task.region for task in tasks if task.region}.values())
    outcomes = []
    for region in regions:
        found = (backend.solutions(index) for index in ranked if tasks[index].region is region)
        outcomes.append(next(found, None) or (region.solution, region.solution))
    follow(search, reports)
    for index, name in enumerate(search.constraints):
        if weights := [one.weights[name] for one in reports.values() if name in one.weights]:
            total = math.fsum(weights)  # exact, whatever the order
            search.state.weights[index] = total / len(weights)
    with blaming(search.representation):
        for solutions in zip(*outcomes):  # the best of each, and then the current ones
            search.representation.merge(regions, solutions)
            search.scorekeeper.update()
    search.history.note(search.state, search.clock.seconds)


def _ranking(reports: Mapping[int, Report]) -> list[int]:
    """The workers, best first: by their best solutions, and then by their current solutions.

    Current solutions are compared at the highest weight that any worker has for each constraint.
    """
    weights: dict[str, float] = {}
    for report in reports.values():
        weights |= {name: max(own, weights.get(name, 0.0)) for name, own in report.weights.items()}

    def standing(index: int) -> tuple[float, ...]:
        report = reports[index]
        penalty = sum(weights[name] * amount for name, amount in report.violations.items())
        return *report.best, report.objective + penalty, index

    return sorted(reports, key=standing)


def follow(search: Search, reports: Mapping[int, Report]) -> None:
    """Set the leader's iteration and progress to those of the region that is furthest on."""
    search.state.iteration = max(report.iteration for report in reports.values())
    search.state.progress = max(report.progress for report in reports.values())
