"""A wrong draft is refused with the call that was made, and a wrong amount with the term's name."""

import math
import re

import pytest

import tabukit
from tabukit import Choice, Floats, Ints, PluginError, native, parameter
from tabukit.routing import Route, RouteMove, Term
from tests.support import scattered, solve, started

PROBLEM = scattered(6, demands=1)
START = [Route(["1", "2", "3"]), Route(["4", "5"])]  # 6 is in no route


@pytest.fixture(scope="module")
def routes():
    search = started(PROBLEM)
    search.load(START)
    return search.representation


@pytest.mark.parametrize(
    ("calls", "message"),
    [
        ("take_out(6)", "the visit is in no route"),
        ("take_out(start)", "start or the end of a route"),
        ("take_out(999)", "index 999 is out of range"),
        ("take_out(-1)", "index -1 is out of range"),
        ("put_in(6, end)", "nothing can go after the end"),
        ("put_in(1, 6)", "the node to go after is in no route"),
        ("relocate(3, 1, 4)", "the stretch ends before it begins"),
        ("relocate(1, 4, 5)", "a stretch must lie in one route"),
        ("relocate(1, 3, 2)", "lies inside the stretch"),
        ("exchange(2, 1, 4, 5)", "ends before its head"),
        ("take_out(1); put_in(1, 3)", r"rewrites this route already. Call begin\(\)"),
        ("visit(6)", r"must follow begin\(\) and between\(\)"),
        ("begin(999)", "must each be a node"),
    ],
)
def test_a_wrong_call_says_what_is_wrong(routes, calls, message):
    with pytest.raises((ValueError, IndexError), match=message):
        draft(routes, calls)


@pytest.mark.parametrize(
    ("calls", "message"),
    [
        ("put_in(1, 4)", "visits a customer twice"),
        ("take_out(1); put_in(1, 4); visit(1)", "visits a customer twice"),
        ("take_out(1); put_in(2, 4)", "visits a customer twice"),
        ("take_out(1); drop(2)", "visits a customer twice"),
        ("take_out(1)", "leaves out a visit"),
    ],
)
def test_a_draft_must_place_or_drop_each_visit_once(routes, calls, message):
    draft(routes, calls)
    with pytest.raises(ValueError, match=message):
        routes.check_draft()


def draft(routes, calls):
    network, route = routes.network, routes.plan.route_of[1]
    names = {"start": network.start(route), "end": network.end(route)}
    routes.draft.begin(1)
    for name, arguments in re.findall(r"(\w+)\((.*?)\)", calls):
        values = [names.get(one) or int(one) for one in arguments.split(", ")]
        getattr(routes.draft, name)(*values)


@native
class Clumsy(RouteMove):
    begins: bool = parameter(True, "whether it calls begin")

    def scan(self, choice: Choice) -> None:
        for visit in range(1, 4):
            if self.begins:
                self.draft.begin(visit)
                self.draft.put_in(visit, self.network.end(0))
            self.draft.relocate(visit, visit, 4)
            self.evaluator.offer(choice)


@pytest.mark.parametrize(
    ("begins", "message"),
    [
        (True, r"Draft.put_in\(visit=1, after=\d+\): nothing can go after"),
        (False, r"Draft.relocate\(first=\d, last=\d, after=4\): .* Call begin\(\)"),
    ],
)
def test_in_a_search_the_error_has_the_move_the_call_and_the_line(begins, message):
    with pytest.raises(PluginError, match=f"move clumsy failed: .*{message}.*test_drafts.py, line"):
        solve(PROBLEM, start=START, set={"moves": [Clumsy(begins=begins)]})


@native
class Odd(Term):
    amount: float
    total: float

    def measure(self, route: int, stops: Ints) -> float:
        return self.amount

    def combine(self, amounts: Floats) -> float:
        return self.total


@pytest.mark.parametrize("recipe", ["default", "cordeau2001"])
@pytest.mark.parametrize("field", ["amount", "total"])
@pytest.mark.parametrize("value", [math.nan, math.inf, -1.0])
def test_a_term_that_returns_no_amount_is_named(recipe, field, value):
    with pytest.raises(PluginError, match="the term odd failed"):
        solve(PROBLEM, recipe, set={"evaluator.terms": [Odd(**{field: value})]})


@native
class Lookup(Term):
    def measure(self, route: int, stops: Ints) -> float:
        return self.network.distance(stops[0], 10**6)


def test_a_wrong_argument_is_an_index_error_with_the_call():
    call = r"term lookup failed: IndexError: Network.distance\(.*=1000000\): index 1000000 is"
    with pytest.raises(IndexError, match=call) as caught:
        solve(PROBLEM, set={"evaluator.terms": [Lookup]})
    assert isinstance(caught.value, tabukit.PluginError)
