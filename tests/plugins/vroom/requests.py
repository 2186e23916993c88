"""Small requests, and a way to have a plan of one's own written as a solution."""

import copy

import tabukit
import tabukit.vroom

# Four locations on a line, 100 s and 1 km apart.
DURATIONS = [[100 * abs(one - other) for other in range(4)] for one in range(4)]
DISTANCES = [[10 * seconds for seconds in row] for row in DURATIONS]


def job(id, at=None, **fields):
    return {"id": id, "location_index": id if at is None else at, **fields}


def vehicle(id=1, **fields):
    return {"id": id, "start_index": 0, "end_index": 0, **fields}


def request(jobs=None, vehicles=None, **fields):
    matrices = {"car": {"durations": DURATIONS, "distances": DISTANCES}}
    parts = {"vehicles": vehicles or [vehicle()], "jobs": [job(1)] if jobs is None else jobs}
    return copy.deepcopy(parts | {"matrices": matrices} | fields)


def plan(*routes, unassigned=(), cost=None):
    """A solution. A route is a vehicle's id and its steps, each a job's id or a type with an id."""

    def steps(keys):
        keys = [key if isinstance(key, tuple) else ("job", key) for key in keys]
        return [{"type": kind, "id": id} for kind, id in keys]

    return {
        "code": 0,
        "summary": {"cost": cost},
        "unassigned": steps(unassigned),
        "routes": [{"vehicle": id, "steps": steps(keys)} for id, *keys in routes],
    }


def result_of(problem, *routes):
    solution = tuple(problem.decode(plan(*routes)))
    return tabukit.Result(
        problem=problem,
        solution=solution,
        assessment=problem.assess(solution),
        recipe=tabukit.Recipe.load("default"),
        seed=0,
        iterations=0,
        seconds=0.0,
        ended_by="iterations",
    )


def written(given, *routes, **options):
    return tabukit.vroom.solution_of(result_of(tabukit.vroom.read(given, **options), *routes))


def column(solution, *names):
    """Some fields of each step of the first route."""
    rows = [tuple(step.get(name) for name in names) for step in solution["routes"][0]["steps"]]
    return rows if len(names) > 1 else [row[0] for row in rows]
