"""The end of a construction under `skip_unservable`."""

from tabukit import compiled
from tabukit.routing import Insertions

_PROHIBITIVE = 1e6  # times a constraint's scale, so that a place that fits beats any other


def settle(insertions: Insertions) -> bool:
    """Make a first plan feasible, and then serve each required customer that has a place in it.

    A construction can thus treat those customers as it does without the option. Always True.
    """
    state = insertions.state
    if insertions.network.problem.skip_unservable:
        weights = state.weights.copy()
        state.weights[:] = _PROHIBITIVE * state.scales
        _drop_what_breaks_limits(insertions)
        _add_what_fits(insertions)
        state.weights[:] = weights
    return True


@compiled
def _drop_what_breaks_limits(insertions: Insertions) -> None:
    """A customer who loses one visit loses all. Where a detour is a shortcut, that can in turn
    break a limit on another day."""
    plan = insertions.plan
    insertions.relieve()
    while plan.unserved:
        for customer in insertions.network.customers:
            if plan.absent_index[customer] >= 0:
                _withdraw(insertions, customer)
        insertions.relieve()


@compiled
def _add_what_fits(insertions: Insertions) -> None:
    network = insertions.network
    violations = insertions.state.violations
    for customer in network.customers:
        if network.is_skippable(customer) and insertions.plan.days_of[customer] == 0:
            before = violations.sum()
            insertions.serve(customer)
            if violations.sum() > before:
                _withdraw(insertions, customer)


@compiled
def _withdraw(insertions: Insertions, customer: int) -> None:
    network = insertions.network
    for day in range(network.days):
        visit = network.visit(customer, day)
        if insertions.plan.route_of[visit] >= 0:
            insertions.draft.begin(visit)
            insertions.draft.take_out(visit)
            insertions.draft.drop(visit)
            insertions.evaluator.make()
