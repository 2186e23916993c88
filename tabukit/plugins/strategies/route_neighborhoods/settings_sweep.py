"""The two stages of RNETS, which build a plan for each of several settings."""

import itertools
from typing import Any

import attrs

from tabukit import Kernel, Phase, Search, native, parameter, plain
from tabukit.parts import neutral_kernel
from tabukit.plugins.strategies.route_neighborhoods.budget import Budget
from tabukit.plugins.strategies.route_neighborhoods.nested_regret import (
    POSITIVE,
    SHARE,
    NestedRegret,
)
from tabukit.plugins.strategies.route_neighborhoods.perturbation import Perturbation
from tabukit.plugins.strategies.route_neighborhoods.ring import Ring
from tabukit.routing import Insertions, Plan

# The tasks of one setting.
_NEXT, _BUILD, _IMPROVE = range(3)


def _each(*validators: Any) -> Any:
    return attrs.validators.deep_iterable(
        attrs.validators.and_(*validators), attrs.validators.min_len(1)
    )


@native
class SettingsSweep(Phase):
    """Build a plan afresh by `nested_regret` for each of its settings, and improve it. Then do
    it all again, beginning with one route less than the best plan has (Liu and Shen, 1999).

    One setting is an iteration. The other parameters of `nested_regret` are the recipe's, if that
    is its construction.
    """

    supports = ("routes",)
    finite = True
    carried_over = ("tried",)

    weights: tuple[float, ...] = parameter(
        (1.0,), "the values of nested_regret.weight", _each(*SHARE)
    )
    per_route: tuple[float, ...] = parameter(
        (4.0,),
        "the values of nested_regret.per_route, each tried with each weight",
        _each(*POSITIVE),
    )
    shares: tuple[float, ...] = parameter(
        (0.4,), "the value of nested_regret.share for each value of per_route", _each(*SHARE)
    )
    stages: int = parameter(2, "how often to go through the settings", attrs.validators.ge(1))
    improvement: Perturbation = parameter(Perturbation(), "what improves each plan")

    plan: Plan
    insertions: Insertions
    budget: Budget
    ring: Ring
    builder: NestedRegret
    kernel: Kernel  # it has no moves: it counts the iterations, and asks the stop rules
    settings: list[tuple[float, tuple[float, float]]]  # each a weight, and a per_route and share
    tried: int  # how many settings have been begun, over all stages
    task: int

    def __attrs_post_init__(self) -> None:
        if len(self.per_route) != len(self.shares):
            raise ValueError("per_route and shares must be equally long")

    def setup(self, search: Search) -> None:
        given = search.recipe.construction
        self.builder = search.build(given if isinstance(given, NestedRegret) else NestedRegret())
        self.settings = list(itertools.product(self.weights, zip(self.per_route, self.shares)))
        self.kernel = neutral_kernel(search)

    def step(self, search: Search) -> bool:
        self.budget.refill()
        if self.task == _BUILD:
            self.task = _IMPROVE if self.builder.work() else _BUILD
        elif self.task == _IMPROVE:
            self.task = _NEXT if self.improvement.work() else _IMPROVE
        elif search.exhausted or self.tried == self.stages * len(self.settings):
            self.ring.keeps_seeds = False
            search.scorekeeper.restore()
            return True
        else:
            iteration = search.state.iteration
            search.advance(self.kernel, iteration=iteration + 1)
            if search.state.iteration > iteration:
                self._begin(search)
        return False

    def wind_up(self, search: Search) -> None:
        self.improvement.wind_up(search)

    @plain
    def _begin(self, search: Search) -> None:
        """Empty the plan, and give the builder the next setting."""
        builder, plan = self.builder, self.plan
        stage, index = divmod(self.tried, len(self.settings))
        if stage and index == 0:
            search.scorekeeper.restore()
            builder.first_fleet[:] = plan.group_used.reshape(plan.network.days, -1).sum(axis=1)
            if (route := plan.least_needed()) >= 0:
                builder.first_fleet[plan.network.day[plan.network.start(route)]] -= 1
        builder.weight, (builder.per_route, builder.share) = self.settings[index]
        self._clear()
        self.ring.keeps_seeds = True
        self.tried = self.tried + 1
        self.task = _BUILD

    def _clear(self) -> None:
        for route in range(self.plan.network.route_count()):
            if self.plan.size(route):
                self.insertions.evict(route)
