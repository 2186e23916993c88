"""The end of a construction under `skip_unservable`, or where every prize is worth a trip."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from tabukit import Ints, State, compiled
from tabukit.routing import Insertions

_PROHIBITIVE = 1e6  # times a constraint's scale


@contextmanager
def prohibitive_weights(state: State) -> Iterator[None]:
    """Weigh every violation so heavily that a place that fits beats any other."""
    weights = state.weights.copy()
    state.weights[:] = _PROHIBITIVE * state.scales
    yield
    state.weights[:] = weights


def settle(insertions: Insertions) -> bool:
    """Make a first plan feasible, and then serve each such customer that has a place in it.

    A construction can thus treat those customers as it does without the option. Always True.
    """
    state, network = insertions.state, insertions.network
    outweigh_travel = network.prizes_outweigh_travel
    if network.problem.skip_unservable or outweigh_travel:
        prizes = network.prize[network.customers]
        wanted = np.flatnonzero(
            np.isfinite(prizes) if outweigh_travel else prizes == network.skip_cost
        )
        wanted = wanted[np.argsort(-prizes[wanted], kind="stable")]
        with prohibitive_weights(state):
            _drop_what_breaks_limits(insertions)
            _add_what_fits(insertions, network.customers[wanted])
    return True


@compiled
def _drop_what_breaks_limits(insertions: Insertions) -> None:
    """A customer who loses one visit loses all. Where a detour is a shortcut, that can in turn
    break a limit on another day."""
    plan = insertions.plan
    insertions.relieve()
    while plan.unserved and insertions.network.skip_cost:
        for customer in insertions.network.customers:
            if plan.absent_index[customer] >= 0 and plan.days_of[customer]:
                _withdraw(insertions, customer)
        insertions.relieve()


@compiled
def _add_what_fits(insertions: Insertions, customers: Ints) -> None:
    violations = insertions.state.violations
    for customer in customers:
        missed = insertions.plan.absence(customer, insertions.plan.days_of[customer])[1]
        if missed > 0:
            before = violations.sum()
            insertions.serve(customer)
            if violations.sum() > before:
                _withdraw(insertions, customer)
                insertions.relieve()  # a call at a station may have come with it


@compiled
def _withdraw(insertions: Insertions, customer: int) -> None:
    network = insertions.network
    option = customer
    while True:
        for day in range(network.days):
            if insertions.plan.route_of[network.visit(option, day)] >= 0:
                insertions.withdraw(network.visit(option, day))
        option = network.next_option[option]
        if option < 0 or option == customer:
            return
