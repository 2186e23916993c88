"""tabukit's routing recipes beside other solvers: one core and the same time each, plans verified.

A solver is a peer or a recipe, with any changes after a colon and its own seconds after an @, as
in `default:strings.width=12@2`. A commit before a slash, as in `449cb88/default`, runs that
commit's tabukit.
"""

import argparse
import math
import pickle
import resource
import subprocess
import time
from dataclasses import dataclass, replace
from fnmatch import fnmatch
from pathlib import Path
from statistics import fmean
from typing import Any

from commits import python_of
from harness import Instance, in_parallel, instances, table, verified
from peers import PEERS as PLAIN_PEERS
from peers import Course
from variant_peers import VARIANT_PEERS

PEERS = PLAIN_PEERS | VARIANT_PEERS


@dataclass(frozen=True)
class Contest:
    collection: str
    seconds: float
    solvers: tuple[str, ...]
    objective: str = "distance"
    only: tuple[str, ...] = ()  # patterns of names; none for all
    ranks_by: str = ""  # in place of the objective that the best-known values assume


FIRST = "449cb88/default"
# By set, the instances that no tuning of `default` has seen. They get a mean of their own.
HELD_OUT = {"x": ("X-n101-k25", "X-n148-k46"), "xxl": ("Antwerp1", "Brussels1")}
CONTESTS = {
    "x": Contest("x", 20, ("default", "granular", "449cb88/granular", "pyvrp", "hgs")),
    "x-short": Contest("x", 2, ("default", FIRST)),
    "x-120": Contest(
        "x", 120, ("default", FIRST), only=("*n449-*", "*n502-*", "*n701-*", "*n895-*")
    ),
    "xxl": Contest("xxl", 60, ("default", FIRST)),
    "gh1000-wide": Contest("gh1000-wide", 30, ("default", FIRST, "pyvrp")),
    "mdvrptw-large": Contest("mdvrptw-large", 20, ("default", FIRST)),
    "tsp": Contest("tsp", 10, ("default", FIRST), only=("fl1400", "rl1889", "pr2392", "fnl4461")),
    "x-long": Contest(
        "x",
        300,
        ("default", "pyvrp", "hgs"),
        only=("X-n322-k28", "X-n502-k39", "X-n701-k44", "X-n1001-k43"),
    ),
    "gh1000": Contest("gh1000", 30, ("default", "pyvrp")),
    "solomon": Contest("solomon", 5, ("default", "pyvrp")),
    "solomon-vehicles": Contest("solomon", 30, ("default",), "vehicles"),
    "mdvrptw": Contest("cordeau/mdvrptw", 20, ("default", "pyvrp")),
    "pvrptw": Contest("cordeau/pvrptw", 20, ("default",)),
    "cmt": Contest("cmt", 10, ("default",)),
    "mixed-fleet": Contest("mixed-fleet", 20, ("default", "pyvrp")),
    "prizes": Contest("prizes", 30, ("default", "pyvrp")),
    "site-dependent": Contest("site-dependent", 20, ("default", "pyvrp-file")),
    "dethloff": Contest("dethloff", 10, ("default",)),
    "li-lim-100": Contest("li-lim", 10, ("default",), "vehicles", ("l*[0-9][0-9][0-9]",)),
    "li-lim-fleet": Contest("li-lim", 60, ("default",), "vehicles", ("*_[24]_1",)),
    "sartori": Contest("sartori", 60, ("default",), "vehicles"),
    "li-lim-distance": Contest(
        "li-lim", 30, ("default", "pyvrp-shipments", "vroom"), "vehicles", ("*_1",), "distance"
    ),
    "reloads": Contest("reloads", 20, ("default", "pyvrp-file")),
    "backhauls": Contest("backhauls", 20, ("default", "pyvrp-file")),
    "groups": Contest("groups", 10, ("default", "pyvrp-file")),
    "belhaiza": Contest("belhaiza", 20, ("default",)),
    "dabia": Contest("dabia", 20, ("default",), "duration"),
}


@dataclass(frozen=True)
class Outcome:
    gap: float | None  # None for an infeasible plan
    vehicles: int
    seconds: float
    megabytes: float
    course: Course  # it ends with the verified cost


def compete(task: tuple[Instance, str, float, int, dict[str, Any]]) -> tuple[Any, ...]:
    """One run, in a process of its own. Returns its routes, seconds, peak memory and course."""
    instance, solver, seconds, seed, model = task
    course: Course = []
    if "/" in solver.partition(":")[0]:
        return _compete_at_commit(task)
    if solver in PEERS:
        started = time.perf_counter()
        found = PEERS[solver](model, seconds, seed, course)
        routes = [(kind, [model["ids"][place] for place in stops]) for kind, stops in found]
        plan = [
            {
                "vehicle_type": kind,
                "depot": model["fleet"][kind]["depot"],
                "stops": [{"id": id} for id in stops],
            }
            for kind, stops in routes
        ]
        taken = time.perf_counter() - started
    else:
        import tabukit

        started, (recipe, *changes) = time.perf_counter(), solver.split(":")
        problem = instance.read()
        settings = dict(change.split("=") for change in changes)
        spent = time.perf_counter() - started
        result = tabukit.solve(
            problem, recipe, time_limit=seconds, seed=seed, set=settings, spent=spent
        )
        plan, taken = result.to_dict()["routes"], result.seconds
        course += [(one.seconds, one.best) for one in result.history if one.best < math.inf]
    return {"routes": plan}, taken, _peak_megabytes(), course


def _compete_at_commit(task: tuple[Instance, str, float, int, dict[str, Any]]) -> tuple[Any, ...]:
    """`compete` in that commit's interpreter, after a run that has compiled its code."""
    instance, solver, seconds, *rest = task
    commit, _, solver = solver.partition("/")
    program = (
        "import pickle, sys, routing\n"
        "pickle.dump(routing.compete(pickle.load(sys.stdin.buffer)), sys.stdout.buffer)"
    )
    for limit in (0.0, seconds):
        output = subprocess.run(
            [python_of(commit), "-c", program],
            cwd=Path(__file__).parent,
            input=pickle.dumps((instance, solver, limit, *rest)),
            stdout=subprocess.PIPE,
            check=True,
        ).stdout
    return pickle.loads(output)


def _peak_megabytes() -> float:
    try:  # getrusage would include the parent's peak on Linux
        with open("/proc/self/status") as status:
            return next(int(line.split()[1]) for line in status if line.startswith("VmHWM")) / 1024
    except OSError:
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def model_of(instance: Instance) -> dict[str, Any]:
    import attrs

    import tabukit

    problem: Any = tabukit.read(instance.path, rounding=instance.rounding)
    names = "ids coordinates demands service earliest latest prizes depots customers rounding"
    fleet = {
        "fleet": [attrs.asdict(one) for one in problem.fleet],
        "ends": [*map(problem.ends, problem.fleet)],
        "pairs": [(pair.first, pair.second) for pair in problem.structure.pairs],
        "path": str(instance.path),
    }
    return {name: getattr(problem, name) for name in names.split()} | fleet


def hold(name: str, options: argparse.Namespace) -> None:
    contest = CONTESTS[name]
    own = instances(contest.collection, contest.objective)
    patterns = options.only or contest.only or ["*"]
    own = [one for one in own if any(fnmatch(one.name, pattern) for pattern in patterns)]
    own = [replace(one, objective=contest.ranks_by or one.objective) for one in own]
    solvers, tasks = options.solvers or contest.solvers, []
    for instance in own:
        model = model_of(instance)
        for solver, _, seconds in (spelled.partition("@") for spelled in solvers):
            limit = float(seconds or options.seconds or contest.seconds)
            tasks.append((instance, solver, limit, options.seed, model if solver in PEERS else {}))
    outcomes = []
    for (instance, *_), (plan, seconds, megabytes, course) in zip(
        tasks, in_parallel(compete, tasks, options.workers, fresh=True)
    ):
        assessment = verified(instance, plan)
        gap = instance.gap(assessment.cost) if assessment.feasible else None
        course.append((seconds, assessment.cost))
        outcomes.append(Outcome(gap, assessment.figures["vehicles"], seconds, megabytes, course))
    columns = [outcomes[index :: len(solvers)] for index in range(len(solvers))]
    rows = [
        (one.name, *(_cell(one, column[row]) for column in columns)) for row, one in enumerate(own)
    ]
    summaries = [_summary(own, column) for column in columns]
    rows += [(label, *(summary[label] for summary in summaries)) for label in summaries[0]]
    table((f"{name}, {options.seconds or contest.seconds:g} s", *solvers), rows)
    if options.plots:
        _plot(own, dict(zip(solvers, columns)), options.plots / f"convergence-{name}.png")


def _plot(own: list[Instance], columns: dict[str, list[Outcome]], path: Path) -> None:
    from tabukit.studies import Comparison, Point, Run

    runs = [
        Run(
            instance=instance.name,
            recipe=solver,
            feasible=outcome.gap is not None,
            cost=outcome.course[-1][1],
            seconds=outcome.seconds,
            trace=tuple(Point(0, *point) for point in outcome.course),
        )
        for solver, column in columns.items()
        for instance, outcome in zip(own, column)
    ]
    Comparison(runs, {one.name: one.cost for one in own}).convergence().savefig(path, dpi=110)


def _cell(instance: Instance, outcome: Outcome) -> float | str:
    if outcome.gap is None:
        return "infeasible"
    if instance.objective == "vehicles" and outcome.vehicles != instance.vehicles:
        return f"{outcome.vehicles - (instance.vehicles or 0):+} vehicles"
    return outcome.gap


def _summary(own: list[Instance], column: list[Outcome]) -> dict[str, Any]:
    gaps = [cell for cell in map(_cell, own, column) if isinstance(cell, float)]
    halves: dict[str, list[float]] = {}
    for instance, cell in zip(own, map(_cell, own, column)):
        is_tuned = instance.name not in HELD_OUT.get(instance.path.parent.name, ())
        half = halves.setdefault("of those tuned on" if is_tuned else "of the others", [])
        half += [cell] if isinstance(cell, float) else []
    means = {"mean gap, %": gaps} | (dict(sorted(halves.items())) if len(halves) > 1 else {})
    return {
        **{label: f"{fmean(some):.3f}" if some else "none" for label, some in means.items()},
        "instances in that mean": len(gaps),
        "mean cost": fmean(outcome.course[-1][1] for outcome in column),
        "best-known vehicles": sum(one.vehicles or 0 for one in own),
        "vehicles": sum(outcome.vehicles for outcome in column),
        "longest run, s": max(outcome.seconds for outcome in column),
        "peak memory, MB": round(max(outcome.megabytes for outcome in column)),
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("contests", nargs="+", choices=CONTESTS)
    parser.add_argument("--solvers", nargs="+", help="in place of the contest's own")
    parser.add_argument("--seconds", type=float, help="in place of the contest's own")
    parser.add_argument("--only", nargs="+", metavar="PATTERN", help="of the instances' names")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("--plots", type=Path, metavar="FOLDER", help="for convergence plots")
    arguments = parser.parse_args()
    for chosen in arguments.contests:
        hold(chosen, arguments)
