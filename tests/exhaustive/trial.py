"""Holds tabukit against the oracle on one case. This alone imports both."""

import itertools
import math
import random
import re
from collections import defaultdict

import numpy as np

import tabukit
from tabukit import constraints
from tabukit.routing import Profile, Route, RoutingProblem, VehicleType
from tests.exhaustive.case import HORIZON, Case
from tests.exhaustive.features import CONSTRAINTS, DAY, OPTIONAL, completed, structure
from tests.exhaustive.optimum import (
    Tour,
    cost_and_duration,
    has_room,
    is_enumerated,
    judge,
    optimum,
    route_cost,
    servable,
)

PAIRS = list(itertools.combinations(OPTIONAL, 2))
CONSTRAINED_PAIRS = [
    *zip(CONSTRAINTS),
    *itertools.combinations(CONSTRAINTS, 2),
    *itertools.product(CONSTRAINTS, OPTIONAL),
]
DAY_PAIRS = [
    *zip(DAY),
    *itertools.combinations(DAY, 2),
    *itertools.product(DAY, CONSTRAINTS + OPTIONAL),
]
_TIMELY = (structure.Shipments, structure.Reloads, structure.ReleaseTimes)


class Disagreement(AssertionError):
    """A wrong verdict, cost or refusal. A search that merely misses the optimum is not one."""


class LongerSchedule(Disagreement):
    """The oracle has a better schedule for a route than tabukit."""


def _case(seed, size, chosen):
    features = completed(chosen)
    return Case(seed, min(size, *(one.most_customers for one in features)), features)


def mixed(seed, fewest=1, most=7, given=()):
    """A case with the given features and any mix of those that are no constraints: sometimes a
    few, sometimes half of them."""
    dice = random.Random(f"mix {seed}")
    share = dice.choice([0.1, 0.25, 0.5])
    chosen = [feature for feature in OPTIONAL if dice.random() < share]
    clashing = {other for feature in completed(given) for other in feature.clashes}
    chosen = [feature for feature in chosen if feature not in clashing]
    return _case(seed, dice.randint(fewest, most), [*chosen, *given])


def constrained(seed, fewest=1, most=7):
    """The same with any mix of constraints."""
    dice = random.Random(f"constraints {seed}")
    share = dice.choice([0.15, 0.3, 0.5])
    return mixed(seed, fewest, most, [one for one in CONSTRAINTS if dice.random() < share])


def clocked(seed, fewest=1, most=7, given=()):
    """The same with any mix of the features of a driver's day, and a few constraints."""
    dice = random.Random(f"day {seed}")
    share = dice.choice([0.15, 0.3, 0.6])
    chosen = [one for one in DAY if dice.random() < share]
    chosen += [one for one in CONSTRAINTS if dice.random() < (0.25 if one in _TIMELY else 0.05)]
    clashing = {other for feature in completed([*chosen, *given]) for other in feature.clashes}
    return mixed(seed, fewest, most, [*given, *(one for one in chosen if one not in clashing)])


def paired(seed, fewest=1, most=7, pairs=PAIRS):
    """A case with two features. Consecutive seeds go through every pair."""
    size = random.Random(f"pair {seed}").randint(fewest, most)
    return _case(seed, size, pairs[seed % len(pairs)])


def problem_of(case):
    fleet = []
    for vehicle in case.vehicles:
        fields = {"count": vehicle.count, "depot": vehicle.depot, "distance_cost": vehicle.rate}
        fields |= {"returns": False} if vehicle.end is None else {"end": vehicle.end}
        fleet.append(VehicleType(**fields | vehicle.arguments))
    given = [getattr(constraints, key.split()[0])(**data) for key, data in case.constraints.items()]
    profiles = {name: Profile(**tables) for name, tables in case.profiles.items()}
    problem = RoutingProblem(fleet=fleet, constraints=given, profiles=profiles, **case.arguments)
    return problem.configure(**case.options)


def routes_of(case, plan):
    return [Route(one.stops, None, one.day if case.days > 1 else None, one.kind) for one in plan]


def plan_of(routes):
    return [Tour(one.day or 1, one.vehicle_type, tuple(map(int, one.stops))) for one in routes]


def _require_shortest(case, plan, assessment, who):
    """Each legal route lasts as long as the oracle's best schedule for it. The oracle takes the
    route's departure as one more to try, and nothing else on trust."""
    routes = assessment.details["routes"]
    case.also_try([one["departure"] for one in routes if math.isfinite(one["departure"])])
    visits = [(one.day, stop) for one in plan for stop in one.stops if stop in case.customers]
    if len(set(visits)) < len(visits) or any(case.feature(one) for one in structure.SOFT):
        return
    for number, (tour, route) in enumerate(zip(plan, routes, strict=True), 1):
        least = cost_and_duration(case, tour.kind, tour.stops)[1]
        faults = [one for one in assessment.faults if one.startswith(f"route {number} ")]
        duration = math.inf if faults else route["duration"]
        if not math.isclose(duration, least, abs_tol=_tolerance(case)):
            error = LongerSchedule if duration > least else Disagreement
            raise error(f"{case}: {tour} can last {least}; {who} finds {faults or duration}")


def _tolerance(case):
    return 1e-6 if case.is_whole else 1e-3


def _require_same(case, plan, assessment, who):
    if not case.is_whole:
        _require_shortest(case, plan, assessment, who)
    standing = judge(case, plan)
    if assessment.feasible != (standing is not None):
        raise Disagreement(
            f"{case}: the oracle has {standing} for {plan}, and {who} finds "
            f"{assessment.faults or 'no fault'}"
        )
    if standing and not math.isclose(assessment.cost, standing.cost, abs_tol=_tolerance(case)):
        raise Disagreement(f"{case}: {plan} costs {standing.cost}; {who} says {assessment.cost}")
    _require_true_reasons(case, plan, assessment.details["reasons"], who)
    return standing


def _require_true_reasons(case, plan, reasons, who):
    """Every request that is left out has a reason. One that speaks of the likeliest places claims
    no more, and any other says for certain whether the plan has room."""
    visited = {stop for tour in plan for stop in tour.stops}
    absent = {
        request: [stop for way in ways for stop in way]
        for request, ways in case.requests.items()
        if all(way[0] not in visited for way in ways)
    }
    if set(map(int, reasons)) != {stop for stops in absent.values() for stop in stops}:
        raise Disagreement(f"{case}: {plan} leaves out {absent}, and {who} explains {reasons}")
    if not absent or any(route_cost(case, tour.kind, tour.stops) == math.inf for tour in plan):
        return
    for request in absent:
        reason = reasons[str(request)]
        is_certain = "likeliest" not in reason and "optional" not in reason
        fits = "there is a place for it" in reason
        if fits and not case.is_whole and not has_room(case, plan, request):
            case.also_try(np.arange(0, HORIZON, 0.25))
        if is_certain and has_room(case, plan, request) != fits:
            raise Disagreement(f"{case}: {who} says of {request} in {plan} that {reason}")


def _altered(case, plan, dice):
    """A plan with one stop moved, dropped or added, a request left out, or one route given to
    another vehicle."""
    tours = [[tour.day, tour.kind, list(tour.stops)] for tour in plan]
    tours.append([dice.randint(1, case.days), dice.randrange(len(case.vehicles)), []])
    source = dice.choice(tours)
    edit = dice.choice(["move", "move", "move", "drop", "add", "omit", "vehicle"])
    stop = dice.choice([*case.customers, *(id for one in case.vehicles for id in one.stations)])
    if edit == "omit":
        omitted = set(itertools.chain(*dice.choice(list(case.requests.values()))))
        for tour in tours:
            tour[2] = [one for one in tour[2] if one not in omitted]
    elif edit == "vehicle":
        source[1] = dice.randrange(len(case.vehicles))
    elif edit != "add" and source[2]:
        stop = source[2].pop(dice.randrange(len(source[2])))
    if edit in ("move", "add"):
        target = dice.choice(tours)[2]
        target.insert(dice.randint(0, len(target)), stop)
    return [Tour(day, kind, tuple(stops)) for day, kind, stops in tours if stops]


def _random_plan(case, dice):
    """Each request is served on one of its patterns, by one of the first two vehicles of a type."""
    routes = defaultdict(list)
    for ways in dice.sample(list(case.requests.values()), len(case.requests)):
        first, *rest = dice.choice(ways)
        for day in dice.choice(case.patterns[first]):
            kind = dice.randrange(len(case.vehicles))
            number = dice.randrange(min(2, case.vehicles[kind].count or 2))
            stops = routes[day, kind, number]
            stops.insert(dice.randint(0, len(stops)), first)
            stops += rest
            if case.vehicles[kind].stations and dice.random() < 0.3:
                stops.append(dice.choice(case.vehicles[kind].stations))
    return [Tour(day, kind, tuple(stops)) for (day, kind, _), stops in routes.items()]


def try_check(case, problem, best_plan, plans):
    """`check` must agree on the best plan, and on others near what is legal, and on random ones."""
    dice = random.Random(f"plans {case.seed}")
    legal = best_plan or []
    plan = legal
    for _ in range(plans):
        if _require_same(case, plan, tabukit.check(problem, routes_of(case, plan)), "check"):
            legal = plan
        plan = _altered(case, legal, dice) if dice.random() < 0.6 else _random_plan(case, dice)


def is_refused(case, problem, best):
    """Whether tabukit sees without a search that there is no plan. Each such claim must be true."""
    claims = problem.unservable()
    if claims and (wrong := servable(case).intersection(map(int, claims))):
        raise Disagreement(f"{case}: a route can serve {wrong}, despite {claims}")
    try:
        problem.validate()
    except tabukit.InputError as error:
        if best is not None:
            raise Disagreement(f"{case} has a plan at {best}, but is refused: {error}") from error
        return True
    return False


def try_solve(case, problem, best, recipe, iterations):
    """How the search did: "optimal", "impossible", or in what its plan falls short."""
    result = tabukit.solve(problem, recipe, iterations=iterations, seed=1, **case.solving)
    plan = plan_of(result.solution)
    found = _require_same(case, plan, result.assessment, "solve")
    if found and not case.is_whole and (best is None or found.beats(best)):
        best = optimum(case)[0]  # with the departures that have been added since
    if found and (best is None or found.beats(best)):
        if not is_enumerated(case, plan):
            return "optimal"
        raise Disagreement(f"{case}: the oracle's best is {best}, but {found} is legal")
    if found is None:
        return "impossible" if best is None else "missed: no feasible plan"
    if not best.beats(found):
        return "optimal"
    if found.skipped > best.skipped:
        return "missed: stops served"
    return "missed: vehicles" if found.vehicles > best.vehicles else "missed: cost"


def try_start(case, problem, best, best_plan, recipe):
    """A search that starts from the best plan must end with one as good."""
    result = tabukit.solve(problem, recipe, iterations=5, start=routes_of(case, best_plan))
    found = _require_same(case, plan_of(result.solution), result.assessment, "solve")
    if found is None or best.beats(found):
        raise Disagreement(f"{case}: a start from {best_plan} at {best} ends at {found}")


def trial(case, recipe="default", iterations=3000, plans=20):
    """The outcome of `try_solve`, or "unsupported" or "refused". Without a recipe, it is
    "checked" instead. See `Case.is_orderly` for "missed: a lucky schedule".
    Raises `Disagreement` if tabukit is wrong."""
    try:
        problem = problem_of(case)
    except tabukit.InputError as error:
        clashes = any(case.feature(other) for one in case.features for other in one.clashes)
        if clashes and re.search("over several days|combined with (soft|longest)", str(error)):
            return "unsupported"
        raise Disagreement(f"{case} is taken for bad input: {error}") from error
    try:
        return _compare(case, problem, recipe, iterations, plans)
    except LongerSchedule:
        if case.is_orderly:
            raise
        return "missed: a lucky schedule"


def _compare(case, problem, recipe, iterations, plans):
    best, best_plan = optimum(case)
    try_check(case, problem, best_plan, plans)
    if is_refused(case, problem, best):
        return "refused"
    if not recipe:
        return "checked"
    if best_plan and (case.constraints or not case.is_whole):
        try_start(case, problem, best, best_plan, recipe)
    return try_solve(case, problem, best, recipe, iterations)
