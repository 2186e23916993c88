"""Goods that may not share a vehicle, such as food and chemicals."""

from collections.abc import Iterator
from typing import Any, Self

import numpy as np

from tabukit import InputError, IntMatrix, Ints, native
from tabukit.routing import Constraint, Network, Route, RoutingProblem, Term, by_stop, setting


@native
class GoodsRule(Term):
    """Stops with the same goods and the same bans form a class. For each two classes that clash,
    the amount is the number of stops of the rarer one, so it falls as those stops are moved
    away."""

    order_matters = False

    class_of: Ints  # by node; -1 for a stop that clashes with none
    clashes: IntMatrix  # by class and class, 1 or 0
    counts: Ints  # by class; zero between calls
    present: Ints  # scratch space for the classes on the route

    def measure(self, route: int, stops: Ints) -> float:
        classes = 0
        for visit in stops:
            own = self.class_of[visit]
            if own >= 0:
                self.present[classes] = own
                classes += self.counts[own] == 0
                self.counts[own] += 1
        amount = 0
        for index in range(classes):
            own = self.present[index]
            amount += self.clashes[own, own] * (self.counts[own] - 1)
            for other in self.present[index + 1 : classes]:
                amount += self.clashes[own, other] * min(self.counts[own], self.counts[other])
            self.counts[own] = 0
        return amount


class IncompatibleGoods(Constraint):
    """Two stops may not be on one route if their goods are `incompatible`, or if one has goods
    that the other is `not_with`. Letter case does not count."""

    rule = GoodsRule

    goods = by_stop(
        (), "the stop's kinds of goods", headings="goods type, kind of goods, cargo type"
    )
    not_with = by_stop(
        (),
        "the kinds of goods that may not be on the stop's vehicle",
        headings="incompatible with, incompatible goods, keep apart from",
    )
    incompatible = setting((), "kinds of goods that may not share a vehicle: food:soap,food:paint")

    def _goods_and_bans(self, place: int) -> tuple[frozenset[str], frozenset[str]]:
        """A stop's goods, and the goods that may not travel with them."""
        goods = frozenset(name.casefold() for name in self.goods[place])
        banned = {name.casefold() for name in self.not_with[place]}
        for pair in self.incompatible:
            one, other = (name.strip().casefold() for name in pair.split(":"))
            banned |= {other} if one in goods else set()
        return goods, frozenset(banned)

    def validate(self, problem: RoutingProblem) -> None:
        for pair in sorted(self.incompatible):
            if len(sides := pair.split(":")) != 2 or not all(map(str.strip, sides)):
                raise InputError(
                    f"incompatible goods come in pairs such as food:soap, not {pair!r}"
                )

    def notes(self, problem: RoutingProblem) -> Iterator[str]:
        named = {name.strip() for pair in self.incompatible for name in pair.split(":")}
        named.update(*self.not_with)
        carried = {name.casefold() for goods in self.goods for name in goods}
        if not named:
            yield (
                "the kinds of goods have no effect, since none are said to be incompatible. Pass "
                "--incompatible food:soap, or add a column 'not with'"
            )
        elif absent := sorted(name for name in named if name.casefold() not in carried):
            yield f"no stop has the goods {', '.join(map(repr, absent))}, which others must avoid"

    def faults(self, problem: RoutingProblem, route: Route) -> Iterator[str]:
        classes = {id: self._goods_and_bans(problem.places[id]) for id in route.stops}
        named: set[str] = set()
        for id, (_, banned) in classes.items():
            for other, (goods, _) in classes.items() if banned else ():
                if other != id and (clash := banned & goods - named):
                    named |= clash
                    yield f"serves {id}, which may not travel with the {min(clash)} for {other}"

    def describe(self, problem: RoutingProblem, route: Route) -> str:
        goods = sorted({name for place in route.places(problem) for name in self.goods[place]})
        return f"goods: {', '.join(goods)}" if goods else ""

    def rule_fields(self, network: Network) -> dict[str, Any]:
        numbers: dict[tuple[frozenset[str], frozenset[str]], int] = {}
        own = [
            numbers.setdefault(self._goods_and_bans(place), len(numbers))
            for place in range(network.places)
        ]
        bans = np.array([[bool(banned & goods) for goods, _ in numbers] for _, banned in numbers])
        clashes = bans | bans.T
        return {
            "class_of": np.where(clashes.any(axis=1)[own], own, -1)[network.place],
            "clashes": clashes.astype(np.int64, order="C"),
            "counts": np.zeros(len(numbers), np.int64),
            "present": np.zeros(len(numbers) + 1, np.int64),
        }

    def scale(self, network: Network) -> float:
        return network.typical_trip()

    @classmethod
    def example(cls, problem: RoutingProblem, random: np.random.Generator) -> Self:
        goods = random.choice(["food", "soap", "toys"], len(problem.ids)).tolist()
        picky = problem.ids[problem.customers[0]]
        return cls(goods=goods, not_with={picky: "toys"}, incompatible="food:soap")
