"""A problem's clock rules as compiled code reads them."""

import math
from collections.abc import Sequence
from typing import Self

import numpy as np

from tabukit import Bools, FloatMatrix, Floats, IntMatrix, Ints, Native, native, plain
from tabukit.plugins.problems.routing.model.clock_rules import Spans
from tabukit.plugins.problems.routing.search.network import Network


@native
class Calendar(Native):
    """Nodes and breaks share one list of windows. Break b comes after the nodes, as the entry
    `first_break + b` of `window_bounds`."""

    opens: Floats
    closes: Floats
    window_bounds: Ints  # entry i has the windows from `window_bounds[i]` up to the next bound
    first_break: int

    # By node.
    setup: Floats  # 0 where it is never skipped, since the network's service time then has it
    location: Ints
    release: Floats
    has_releases: bool

    # By break.
    length: Floats
    always: Bools

    # By route.
    break_bounds: IntMatrix  # its first break, and the one past its last
    most_driving: Floats  # between two rests
    rest_length: Floats
    time_cost: Floats
    work_cost: Floats
    is_slowed: Bools
    is_simple: Bools  # whether it has only windows, setups and at most one break, and no costs
    first_road: Ints  # the row of `shares` for its vehicle and the first class of road

    period_ends: Floats
    shares: FloatMatrix  # of the usual speed, by row and period
    roads: IntMatrix  # by site and site; empty if there is one class

    @classmethod
    def of(cls, network: Network) -> Self:
        problem, rules, kind = network.problem, network.problem.clock_rules, network.vehicle_type
        breaks = [one for own in rules.breaks for one in own]
        bounds = np.cumsum([0, *map(len, rules.breaks)])
        self = cls(
            first_break=len(network.place),
            setup=network.by_node(rules.setups - network.sure_setups()),
            location=rules.locations[network.place],
            release=network.by_node(problem.structure.release),
            has_releases=bool(problem.structure.release.any()),
            length=np.array([one.length for one in breaks], float),
            always=np.array([one.always for one in breaks], bool),
            break_bounds=np.column_stack([bounds[:-1], bounds[1:]])[kind],
            most_driving=np.array([r.after if r else math.inf for r in rules.rests], float)[kind],
            rest_length=np.array([one.length if one else 0 for one in rules.rests], float)[kind],
            time_cost=np.array([one.time_cost for one in problem.fleet], float)[kind],
            work_cost=np.array([one.work_cost for one in problem.fleet], float)[kind],
            is_slowed=rules.shares.min(axis=(1, 2))[kind] < 1,
            first_road=kind * rules.shares.shape[1],
            period_ends=rules.period_ends,
            shares=np.ascontiguousarray(rules.shares.reshape(-1, len(rules.period_ends))),
            roads=np.zeros((0, 0), np.int64)
            if rules.roads is None
            else np.pad(rules.roads, (0, 1)),
        )
        limited = np.isfinite(self.most_driving) | np.isfinite(network.max_duration)
        priced = self.time_cost + self.work_cost > 0
        breaks_often = np.diff(bounds)[kind] > 1
        self.is_simple = ~(limited | priced | breaks_often | self.is_slowed | self.has_releases)
        windows: list[Spans] = [(one,) for one in zip(network.earliest, network.latest)]
        for node in range(network.visits):
            windows[node] = rules.windows.get(int(network.place[node]), windows[node])
        self._list_windows([*windows, *(one.windows for one in breaks)])
        return self

    @plain
    def _list_windows(self, windows: Sequence[Spans]) -> None:
        self.window_bounds = np.cumsum([0, *map(len, windows)])
        self.opens = np.array([opens for own in windows for opens, _ in own], float)
        self.closes = np.array([closes for own in windows for _, closes in own], float)

    def __deepcopy__(self, memo: dict[int, object]) -> Self:
        return self
