"""The contract test of a constraint: compares its compiled rule with its `faults`, and the rule's
shortcuts with its `measure`."""

import math
from collections.abc import Iterator
from typing import cast

import numpy as np

from tabukit import TOLERANCE, Recipe, Search
from tabukit.plugins.problems.routing.constraints.base import Constraint
from tabukit.plugins.problems.routing.model import constraint_set, examples
from tabukit.plugins.problems.routing.model.problem import RoutingProblem
from tabukit.plugins.problems.routing.model.route import Route
from tabukit.plugins.problems.routing.rules.interpreter import Interpreter
from tabukit.plugins.problems.routing.search.evaluator import RouteEvaluator
from tabukit.plugins.problems.routing.sketch.sketch import Sketch

_FEATURE_MIXES = (
    (),
    ("windows", "depots", "types", "asymmetric"),
    ("days", "types", "open", "prizes"),
)
_MOST_STOPS = 7


def problems_with(cls: type[Constraint]) -> Iterator[RoutingProblem]:
    """Small problems with the constraint's own example data. None is refused as impossible."""
    for seed, features in enumerate(_FEATURE_MIXES * 2, 1):
        settings = examples.settings(features, seed)
        settings["skip_unservable"] = True
        plain = RoutingProblem(**settings)
        random = np.random.default_rng(seed)
        given = cls.example(plain, random)
        given = [given] if isinstance(given, Constraint) else list(given)
        if plain.periodic and _declares_structure(plain, given):
            del settings["days"], settings["patterns"]
        yield RoutingProblem(**settings, constraints=given)


def _declares_structure(problem: RoutingProblem, given: list[Constraint]) -> bool:
    """Whether some constraints have pairs, groups or stations, which rule out several days."""
    bound = [one.bound(problem, range(len(problem.fleet))) for one in given]
    return any([*one.pairs(problem), *one.groups(problem), *one.stations(problem)] for one in bound)


def check(cls: type[Constraint], problems: list[RoutingProblem], routes: int) -> None:
    """Try so many random `routes` on each problem.

    Raise AssertionError at the first disagreement.
    """
    verdicts = set()
    for problem in problems:
        own = [one for one in problem.all_constraints if isinstance(one, cls)]
        if not own:
            raise AssertionError(f"the problem '{problem.name}' has no constraint {cls.name}")
        if not own[0].needs_rule(problem):  # it only declares, and the checked search tests that
            continue
        trial = _Trial(problem, own[0])
        verdicts |= {trial.check_random_route() for _ in range(routes)}
        for _ in range(routes // 4):
            trial.check_random_edit()
    if len(verdicts) == 1:
        verdict = "broke" if True in verdicts else "met"
        raise AssertionError(
            f"every route {verdict} the constraint {cls.name}, which proves little. Give it an "
            "`example` with data that some routes meet and others break, or pass problems."
        )


class _Trial:
    """One problem, with a search whose plan is edited at random."""

    def __init__(self, problem: RoutingProblem, constraint: Constraint) -> None:
        self.problem = problem
        self.constraint = constraint
        self.random = np.random.default_rng(0)
        recipe = Recipe.default_for(problem).replace(time_limit=None, iterations=1)
        recipe = recipe.replace(moves=(), phases=(), intensification="none")
        self.search = Search(problem, recipe, check_moves=True)
        self.sketch = self.search.helper(Sketch)
        while not self.search.constructed:
            self.search.step()
        self.evaluator = cast(RouteEvaluator, self.search.evaluator)
        self.index = constraint_set.priced(problem).index(constraint)
        self.rule = self.evaluator.rules.members[self.index]
        self.interpreter = Interpreter(constraint, self.evaluator.network)

    def check_random_route(self) -> bool:
        """Compare the rule with `faults` and `obstacle`. Returns whether the route breaks it."""
        problem, constraint, random = self.problem, self.constraint, self.random
        count = random.integers(1, 1 + min(_MOST_STOPS, problem.size))
        places = random.choice(problem.customers, count, replace=False).tolist()
        for place in list(problem.structure.stations) * 2:
            if random.random() < 0.5:
                places.insert(random.integers(len(places) + 1), place)
        vehicle_type = int(random.integers(len(problem.fleet)))
        day = int(random.integers(problem.days)) + 1 if problem.periodic else None
        route = Route(
            [problem.ids[one] for one in places],
            problem.fleet[vehicle_type].depot,
            day,
            vehicle_type,
        )
        amount = self.rule.measure(*self.interpreter.numbered(route))
        faults = list(constraint.faults(problem, route))
        where = f"the stops {' '.join(route.stops)} with vehicle type {vehicle_type}"
        if constraint.is_cost:
            cost = constraint.cost(problem, route)
            if not math.isclose(amount, cost, rel_tol=1e-9, abs_tol=TOLERANCE):
                self._fail(f"for {where}, its rule gives {amount:.10g} and its cost is {cost:.10g}")
            return cost > 0
        if not 0 <= amount < math.inf or (amount > TOLERANCE) != bool(faults):
            self._fail(f"for {where}, its rule gives {amount:.10g} and its faults are {faults}")
        for place in () if faults else route.customers(problem):
            if obstacle := constraint.obstacle(problem, vehicle_type, place):
                self._fail(
                    f"{where} meet it, but its obstacle to {problem.ids[place]} is: {obstacle}"
                )
        return bool(faults)

    def check_random_edit(self) -> None:
        """Move some visits in the sketch, and compare each shortcut with `measure`."""
        sketch, evaluator, reader = self.sketch, self.evaluator, self.rule.reader
        alone = evaluator.network.partner[: evaluator.network.visits] < 0
        planned = np.flatnonzero(alone & (evaluator.plan.route_of[: len(alone)] >= 0))
        moved = self.random.choice(planned, min(2, len(planned)), replace=False).tolist()
        sketch.begin()
        for visit in moved:
            sketch.remove(visit)
        for visit in moved:
            route = self.random.choice(evaluator.plan.routes_for(visit))
            nodes = [evaluator.network.start(route), *reader.sketched(route)]
            after = self.random.choice(nodes)
            self._compare_places(route, visit, nodes)
            sketch.insert(visit, after)
        differs = bool(moved) and sketch.describe(moved[0])
        sketch.undo()
        if differs:
            for index in range(evaluator.draft.count):
                if len(stops := reader.drafted(index)):
                    route = evaluator.draft.route(index)
                    self._compare(self.rule.drafted(index), route, stops)
            evaluator.make()

    def _compare_places(self, route: int, visit: int, nodes: list[int]) -> None:
        """Compare `with_visit` with `measure`, for the visit after each of the route's `nodes`."""
        rule, reader = self.rule, self.rule.reader
        stops = reader.sketched(route)
        before = rule.measure(route, stops) if len(stops) else 0.0
        for after in nodes:
            asked = after if self.constraint.rule.order_matters else nodes[0]
            amount = rule.with_visit(route, visit, asked, before)
            if amount < math.inf or rule.admits(route, visit):
                self._compare(amount, route, reader.sketched(route, visit, after))

    def _compare(self, amount: float, route: int, stops: np.ndarray) -> None:
        whole = self.rule.measure(route, stops)
        if not math.isclose(amount, whole, rel_tol=1e-9, abs_tol=TOLERANCE):
            ids = " ".join(self.problem.ids[one] for one in self.evaluator.network.place[stops])
            self._fail(
                f"for the stops {ids}, its rule gives {whole:.10g} stop by stop, and {amount:.10g} "
                "when it is put together otherwise. `join` must be associative, and "
                "`order_matters` may be False only if the order does not matter"
            )

    def _fail(self, reason: str) -> None:
        raise AssertionError(
            f"{self.constraint.name}, on the problem '{self.problem.name}': {reason}"
        )
