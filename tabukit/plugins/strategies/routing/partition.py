"""The cheapest plan that can be made of pooled routes, by HiGHS."""

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

import numpy as np

from tabukit import Ints
from tabukit.plugins.strategies.routing.pool import Pool

_KEPT = 5  # columns for each customer, in the integer program
_NODES = 100  # of branch and bound, when the clock may have no say


def partition(pool: Pool, columns: int, bar: float, seconds: float | None) -> Ints | None:
    """The slots of a plan whose objective is under the bar, if one is found.

    The linear relaxation over the routes of the best plans picks a few for the integer program.
    """
    from scipy.optimize import linprog, milp

    deadline = time.perf_counter() + (math.inf if seconds is None else seconds)

    def options(**more: float) -> dict[str, float]:
        return {"presolve": False, "time_limit": max(deadline - time.perf_counter(), 1e-3), **more}

    filled = np.isfinite(pool.merits).sum()
    if not filled:
        return None
    slots = np.argsort(pool.merits, kind="stable")[: min(columns, filled)]
    costs, visits, fleet = _model(pool, slots)
    ones = np.ones(visits.shape[0])
    limits = np.append(pool.plan.group_limit, pool.plan.limit)
    relaxed = _apart(linprog, costs, fleet, limits, visits, ones, options=options())
    if not relaxed.success or relaxed.fun > bar - 1e-9 * abs(bar):
        return None
    chosen = relaxed.x
    if np.abs(chosen - chosen.round()).max() > 1e-6:
        reduced = relaxed.lower.marginals
        useful = (reduced < bar - relaxed.fun).sum()
        kept = np.argsort(reduced, kind="stable")[: min(_KEPT * len(ones), useful)]
        rules = [(visits[:, kept], 1, 1), (fleet[:, kept], 0, limits)]
        effort = options(mip_rel_gap=0.0) | ({"node_limit": _NODES} if seconds is None else {})
        found = _apart(
            milp, costs[kept], integrality=1, bounds=(0, 1), constraints=rules, options=effort
        )
        if found.x is None or found.fun >= bar:
            return None
        chosen = np.zeros(len(costs))
        chosen[kept] = found.x
    return slots[chosen[: len(slots)] > 0.5]


def _apart(solver: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
    """Call HiGHS from a fresh thread.

    It keeps a pool of helper threads for each thread that has called it. A forked process inherits
    the pool without the helpers, and would wait for them for ever.
    """
    outcome: Future[Any] = Future()

    def call() -> None:
        try:
            outcome.set_result(solver(*arguments, **keywords))
        except Exception as error:
            outcome.set_exception(error)

    thread = threading.Thread(target=call, name="tabukit")
    thread.start()
    thread.join()
    return outcome.result()


def _model(pool: Pool, slots: Ints) -> tuple[Any, Any, Any]:
    """The costs, the requests' rows and the fleet's rows.

    There is a column for each route, and then one for leaving out each optional request.
    """
    from scipy.sparse import csc_array

    network, sizes = pool.network, pool.sizes[slots]
    leaders = network.customers[network.leader[network.customers] == network.customers]
    optional = leaders[np.isfinite(network.prize[leaders])]
    # A pair counts by its first stop, and a group by any. The rest go to a row that is left out.
    counts = network.goes_first | (network.partner < 0)
    row_of = np.where(counts, network.leader[network.place], network.places)
    costs = np.append(pool.costs[slots] + pool.state.rank_weight, network.prize[optional])
    stops = pool.stops[slots][np.arange(pool.stops.shape[1]) < sizes[:, None]]
    rows = np.append(row_of[stops], optional)
    starts = np.cumsum([0, *sizes, *np.ones_like(optional)])
    visits = csc_array((np.ones(len(rows)), rows, starts), (network.places + 1, len(costs)))
    fleet = np.zeros((len(pool.plan.group_limit) + 1, len(costs)))
    fleet[pool.groups[slots], np.arange(len(slots))] = fleet[-1, : len(slots)] = 1
    return costs, visits[leaders], fleet
