"""Holds tabukit against the oracle on one case. This alone imports both."""

import itertools
import math
import random
from collections import defaultdict

import tabukit
from tabukit.routing import Route, RoutingProblem, VehicleType
from tests.exhaustive.case import Case
from tests.exhaustive.features import OPTIONAL, completed
from tests.exhaustive.optimum import Tour, judge, optimum

PAIRS = list(itertools.combinations(OPTIONAL, 2))


class Disagreement(AssertionError):
    """A wrong verdict, cost or refusal. A search that merely misses the optimum is not one."""


def mixed(seed, fewest=1, most=7):
    """A case with any mix of features: sometimes a few, sometimes half of them."""
    dice = random.Random(f"mix {seed}")
    share = dice.choice([0.1, 0.25, 0.5])
    chosen = [feature for feature in OPTIONAL if dice.random() < share]
    return Case(seed, dice.randint(fewest, most), completed(chosen))


def paired(seed, fewest=1, most=7):
    """A case with two features. Consecutive seeds go through every pair."""
    size = random.Random(f"pair {seed}").randint(fewest, most)
    return Case(seed, size, completed(PAIRS[seed % len(PAIRS)]))


def problem_of(case):
    fleet = []
    for vehicle in case.vehicles:
        fields = {"count": vehicle.count, "depot": vehicle.depot, "distance_cost": vehicle.rate}
        fields |= {"returns": False} if vehicle.end is None else {"end": vehicle.end}
        fleet.append(VehicleType(**fields | vehicle.arguments))
    return RoutingProblem(fleet=fleet, **case.arguments).configure(**case.options)


def routes_of(case, plan):
    return [Route(one.stops, None, one.day if case.days > 1 else None, one.kind) for one in plan]


def plan_of(routes):
    return [Tour(one.day or 1, one.vehicle_type, tuple(map(int, one.stops))) for one in routes]


def _require_same(case, plan, assessment, who):
    standing = judge(case, plan)
    if assessment.feasible != (standing is not None):
        raise Disagreement(
            f"{case}: the oracle has {standing} for {plan}, and {who} finds "
            f"{assessment.faults or 'no fault'}"
        )
    if standing and not math.isclose(assessment.cost, standing.cost, abs_tol=1e-6):
        raise Disagreement(f"{case}: {plan} costs {standing.cost}; {who} says {assessment.cost}")
    return standing


def _altered(case, plan, dice):
    """A plan with one stop moved, dropped or repeated, or one route given to another vehicle."""
    tours = [[tour.day, tour.kind, list(tour.stops)] for tour in plan]
    tours.append([dice.randint(1, case.days), dice.randrange(len(case.vehicles)), []])
    source = dice.choice(tours)
    edit = dice.choice(["move", "move", "move", "drop", "add", "vehicle"])
    stop = dice.choice(case.customers)
    if edit == "vehicle":
        source[1] = dice.randrange(len(case.vehicles))
    elif edit != "add" and source[2]:
        stop = source[2].pop(dice.randrange(len(source[2])))
    if edit in ("move", "add"):
        target = dice.choice(tours)[2]
        target.insert(dice.randint(0, len(target)), stop)
    return [Tour(day, kind, tuple(stops)) for day, kind, stops in tours if stops]


def _random_plan(case, dice):
    """Everyone is visited on one of its patterns, by one of the first two vehicles of a type."""
    routes = defaultdict(list)
    for customer in dice.sample(case.customers, len(case.customers)):
        for day in dice.choice(case.patterns[customer]):
            kind = dice.randrange(len(case.vehicles))
            number = dice.randrange(min(2, case.vehicles[kind].count or 2))
            routes[day, kind, number].append(customer)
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


def try_solve(case, problem, best, recipe, iterations):
    """How the search did: "optimal", "impossible", "refused", or in what its plan falls short."""
    try:
        result = tabukit.solve(problem, recipe, iterations=iterations, seed=1, **case.solving)
    except tabukit.InputError as error:
        if best is not None:
            raise Disagreement(f"{case} has a plan at {best}, but is refused: {error}") from error
        return "refused"
    found = _require_same(case, plan_of(result.solution), result.assessment, "solve")
    if found and (best is None or found.beats(best)):
        raise Disagreement(f"{case}: the oracle's best is {best}, but {found} is legal")
    if found is None:
        return "impossible" if best is None else "missed: no feasible plan"
    if not best.beats(found):
        return "optimal"
    if found.skipped > best.skipped:
        return "missed: stops served"
    return "missed: vehicles" if found.vehicles > best.vehicles else "missed: cost"


def trial(case, recipe="default", iterations=3000, plans=20):
    """The outcome of `try_solve`. Raises `Disagreement` if tabukit is wrong."""
    problem = problem_of(case)
    best, best_plan = optimum(case)
    try_check(case, problem, best_plan, plans)
    return try_solve(case, problem, best, recipe, iterations)
