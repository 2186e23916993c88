"""The runs that are pinned, each named `recipe/problem`.

A name says which rules its problem has. Those with `pins`, `loads`, `term` or `missing-arcs` are
priced as terms, and those with `skipping` leave customers out; no other name has these rules.
"""

import functools
import hashlib
import json
from collections.abc import Callable
from pathlib import Path

import attrs

import tabukit
from tabukit import Floats, Ints, native
from tabukit.routing import Route, Term
from tests.pinned import problems as p

PINS = Path(__file__).with_name("paths.json")
SEED = 1


@native
class Apart(Term):
    """A constraint on each route: at most two of the customers 2 to 9."""

    is_constraint = True

    def measure(self, route: int, stops: Ints) -> float:
        count = 0
        for visit in stops:
            count += 2 <= self.network.place[visit] <= 9
        return max(0, count - 2)


@native
class Uneven(Term):
    """A cost that spans routes: the gap between the most stops and the fewest."""

    def measure(self, route: int, stops: Ints) -> float:
        return len(stops)

    def combine(self, amounts: Floats) -> float:
        return 5 * (max(amounts) - min(amounts))


@attrs.frozen
class Case:
    recipe: str
    make_problem: Callable
    iterations: int
    changes: dict = attrs.Factory(dict)
    workers: int = 1

    def path(self):
        """Where the run went, in one line.

        A search that strays may still find the same best plan. So the line also has the iteration
        that found it, and the plan at which the search stood in the end.
        """
        recipe = tabukit.Recipe.load(self.recipe).set(self.changes)
        recipe = recipe.replace(iterations=self.iterations, time_limit=None)
        if self.workers > 1:
            result = tabukit.solve(self.make_problem(), recipe, seed=SEED, workers=self.workers)
            return _outcome(result)
        search = tabukit.Search(self.make_problem(), recipe, seed=SEED)
        result = search.run()
        last = _digest(search.representation.export(best=False))
        return f"{_outcome(result)}, found at {search.state.improved_at}, last plan {last}"


def _outcome(result):
    verdict = "feasible" if result.feasible else "infeasible"
    return f"{verdict} at {result.cost:.4f}, plan {_digest(result.solution)}"


def _digest(solution):
    """Of what a solution means, so that a new field of `Route` changes no pin."""

    def plain(item):
        if isinstance(item, Route):
            return [item.day, item.vehicle_type, item.stops]
        return attrs.astuple(item) if attrs.has(type(item)) else item.tolist()

    return hashlib.sha256(json.dumps(solution, default=plain).encode()).hexdigest()[:10]


_ALONE = (
    *(p.windows, p.soft, p.duration, p.depots, p.days, p.asymmetric, p.types, p.shifts),
    *(p.open_routes, p.prizes, p.globe, p.rounded, p.tight, p.one_tour, p.fewest_vehicles),
    *(p.skipping, p.loads, p.pins, p.missing_arcs),
)
_MIXED = (
    (p.windows, p.fewest_vehicles),
    (p.windows, p.duration, p.depots),
    (p.windows, p.days, p.fewest_vehicles),
    (p.soft, p.duration, p.types, p.fewest_vehicles),
    (p.depots, p.types, p.open_routes, p.prizes, p.asymmetric),
    (p.windows, p.duration, p.depots, p.days, p.types, p.shifts, p.open_routes, p.prizes, p.globe),
    (p.windows, p.prizes, p.skipping),
    (p.windows, p.skipping, p.fewest_vehicles),
    (p.windows, p.depots, p.days, p.types, p.loads, p.pins),
)
_CONSTRAINED = (
    *((one,) for one in (p.limits, p.pickups, p.backhauls, p.shipments, p.groups, p.reloads)),
    (p.windows, p.shipments, p.fewest_vehicles),
    (p.windows, p.reloads, p.releases),
    (p.windows, p.rides, p.groups, p.reloads, p.pickups, p.skipping),
)
_CLOCKED = (
    (p.several_windows,),
    (p.traffic, p.time_costs),
    (p.windows, p.profiles),
    (p.windows, p.breaks, p.setups, p.shipments),
)
_ITERATIONS = {
    "default": 1500,
    "granular": 200,
    "cordeau2001": 200,
    "gendreau1994": 150,
    "fu2008": 150,
    "liu1999": 60,
    "ropke2006": 120,
}


def _routing(*features, customers=30):
    return functools.partial(p.routing, *features, customers=customers)


def _name(features):
    return "+".join(one.__name__.replace("_", "-") for one in features) or "capacity"


def _routing_cases(recipe, iterations):
    for features in ((), *((one,) for one in _ALONE), *_MIXED):
        # A polish begins at the best plan, which hides where the search had got to.
        changes = {"polish": []} if len(features) == 1 else {}
        yield _name(features), Case(recipe, _routing(*features), iterations, changes)
    for name, term in (("term-constraint", Apart), ("term-spanning", Uneven)):
        yield name, Case(recipe, _routing(p.windows), iterations, {"evaluator.terms": [term]})


def _cases():
    for recipe, iterations in _ITERATIONS.items():
        yield from _routing_cases(recipe, iterations)
    for recipe in ("default", "granular"):
        iterations = _ITERATIONS[recipe]
        # Past 400 places distances are computed, and neighbor lists leave most customers out.
        yield "large", Case(recipe, _routing(customers=420), iterations)
        yield "large+windows", Case(recipe, _routing(p.windows, customers=420), iterations)
        yield "two-workers", Case(recipe, _routing(p.windows, customers=60), iterations, workers=2)
        for features in _CONSTRAINED:
            yield _name(features), Case(recipe, _routing(*features), iterations)
        for features in _CLOCKED:
            yield _name(features), Case(recipe, _routing(*features, customers=20), iterations // 4)
    whole_day = (p.several_windows, p.breaks, p.rests, p.traffic, p.time_costs, p.reloads)
    yield _name(whole_day), Case("default", _routing(*whole_day, customers=20), 375)
    regions = {"representation.region": 30}
    yield "regions", Case("default", _routing(customers=150), 1500, regions, workers=2)
    small = {"subproblems.size": 15, "subproblems.routes": 2, "subproblems.effort": 5}
    yield "subproblems", Case("default", _routing(p.windows, customers=80), 2000, small)
    yield "chain", Case("default", _routing(p.one_tour, customers=200), 500)
    # Without HiGHS, whose ties and last digits depend on how it was built.
    rounds = {"phases": [{"use": "recombine", "effort": 0.1, "columns": 0}]}
    yield "rounds", Case("default", _routing(p.windows, customers=60), 2000, rounds)
    yield "long+tight", Case("default", _routing(p.windows, p.tight), 12_000)
    for recipe, iterations in (("multizone", 1500), ("nguyen2013", 400)):
        yield "stations", Case(recipe, functools.partial(p.multizone, 2), iterations)
        yield (
            "no-stations",
            Case(recipe, functools.partial(p.multizone, 0), iterations, {"polish": []}),
        )
    yield "symmetric", Case("taillard1991", functools.partial(p.assignment, True), 500)
    yield "asymmetric", Case("taillard1991", functools.partial(p.assignment, False), 500)
    yield "sparse", Case("tabucol", functools.partial(p.graph, 0.2), 500)
    yield "dense", Case("tabucol", functools.partial(p.graph, 0.6), 500)
    for recipe in ("permutation", "integer", "binary"):
        yield "constrained", Case(recipe, functools.partial(p.function, recipe), 3000)
    yield "deltas", Case("permutation", functools.partial(p.function, "deltas"), 3000)
    tabu = {"selection": "best", "memory": "recency"}
    yield "tabu", Case("permutation", functools.partial(p.function, "permutation"), 40, tabu)
    yield "relinking", Case("peng2015", p.job_shop, 3000, {"phases.patience": 100})
    yield "dense", Case("glover2010", functools.partial(p.quadratic, 0.6, False), 5000)
    yield "sparse", Case("maxcut", functools.partial(p.quadratic, 0.05, True), 20_000)
    relinking = {"phases": [{"use": "path_relinking", "patience": 50, "per_size": 0}]}
    yield "relinking", Case("taillard1991", functools.partial(p.assignment, True), 1500, relinking)


CASES = {f"{case.recipe}/{name}": case for name, case in _cases()}


def pinned():
    """By case, the path that it must take."""
    return json.loads(PINS.read_text()) if PINS.exists() else {}
