"""The cheapest plan that can be made of pooled routes, by HiGHS."""

import math
import time

import numpy as np

from tabukit import Ints
from tabukit.plugins.strategies.routing.pool import Pool

_KEPT = 5  # columns for each customer, in the integer program
_NODES = 100  # of branch and bound, when the clock may have no say


def partition(pool: Pool, columns: int, bar: float, seconds: float | None) -> Ints | None:
    """The slots of a plan whose objective is under the bar, if one is found.

    The linear relaxation over the routes of the best plans picks a few for the integer program.
    """
    from scipy import optimize, sparse

    network, plan, started = pool.network, pool.plan, time.perf_counter()
    slots = np.argsort(pool.merits, kind="stable")[: min(columns, np.isfinite(pool.merits).sum())]
    sizes, optional = pool.sizes[slots], np.flatnonzero(np.isfinite(network.prize))
    optional = np.intersect1d(optional, network.customers)
    # A column for each route, then one for leaving out each optional customer.
    rows = np.concatenate(
        [pool.stops[slots][np.arange(pool.stops.shape[1]) < sizes[:, None]], optional]
    )
    starts = np.cumsum([0, *sizes, *np.ones_like(optional)])
    costs = np.concatenate([pool.costs[slots] + pool.state.rank_weight, network.prize[optional]])
    visits = sparse.csc_array((np.ones(len(rows)), rows, starts), (network.places, len(costs)))
    visits, ones = visits[network.customers], np.ones(len(network.customers))
    fleet = np.zeros((len(plan.group_limit) + 1, len(costs)))
    fleet[pool.groups[slots], np.arange(len(slots))] = fleet[-1, : len(slots)] = 1
    limits = np.append(plan.group_limit, plan.limit)

    def allowance() -> dict[str, float]:
        left = math.inf if seconds is None else seconds - (time.perf_counter() - started)
        return {"time_limit": max(left, 1e-3)}

    relaxed = optimize.linprog(
        costs, fleet, limits, visits, ones, options={"presolve": False} | allowance()
    )
    if not relaxed.success or relaxed.fun > bar - 1e-9 * abs(bar):
        return None
    chosen = relaxed.x
    if np.abs(chosen - chosen.round()).max() > 1e-6:
        reduced = relaxed.lower.marginals
        kept = np.argsort(reduced, kind="stable")[
            : min(_KEPT * len(ones), (reduced < bar - relaxed.fun).sum())
        ]
        rules = [(visits[:, kept], 1, 1), (fleet[:, kept], 0, limits)]
        options = (
            allowance()
            | {"mip_rel_gap": 0.0, "presolve": False}
            | ({"node_limit": _NODES} if seconds is None else {})
        )
        found = optimize.milp(
            costs[kept], integrality=1, bounds=(0, 1), constraints=rules, options=options
        )
        if found.x is None or found.fun >= bar:
            return None
        chosen = np.zeros(len(costs))
        chosen[kept] = found.x
    return slots[chosen[: len(slots)] > 0.5]
