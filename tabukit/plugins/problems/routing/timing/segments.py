"""A stretch of a route in four numbers, after Vidal, Crainic, Gendreau and Prins (2013).

They are its least duration, its least time warp, and the earliest and the latest start that
give both. Two stretches are joined in constant time.
"""

from typing import TypeAlias

from tabukit import FloatMatrix, compiled, inline
from tabukit.plugins.problems.routing.search.network import Network

__all__ = ["alone", "finish", "joined", "store", "stored"]

Segment: TypeAlias = tuple[float, float, float, float]
"""A stretch of a route under time warp: its least duration, its least time warp, and the earliest
and the latest start that give both."""


@compiled
@inline
def alone(network: Network, node: int) -> Segment:
    """The segment of one `node` of a `network`."""
    return network.service[node], 0.0, network.earliest[node], network.latest[node]


@compiled
@inline
def joined(first: Segment, travel: float, second: Segment) -> Segment:
    """The segment of `first` followed by `second`, with the time `travel` between them."""
    duration, warp, earliest, latest = first
    more_duration, more_warp, opens, closes = second
    elapsed = duration - warp + travel
    wait = max(opens - elapsed - latest, 0.0)
    late = max(earliest + elapsed - closes, 0.0)
    return (
        duration + travel + wait + more_duration,
        warp + late + more_warp,
        max(opens - elapsed, earliest) - wait,
        min(closes - elapsed, latest) + late,
    )


@compiled
@inline
def finish(segment: Segment, arrival: float) -> float:
    """When a vehicle leaves a `segment` that it reaches at the time `arrival`, under time warp."""
    duration, warp, earliest, latest = segment
    return max(earliest, min(arrival, latest)) + duration - warp


@compiled
@inline
def stored(table: FloatMatrix, node: int) -> Segment:
    """The segment in the row `node` of a `table` with four columns."""
    return table[node, 0], table[node, 1], table[node, 2], table[node, 3]


@compiled
@inline
def store(table: FloatMatrix, node: int, segment: Segment) -> None:
    """Write a `segment` into the row `node` of a `table` with four columns."""
    table[node, 0], table[node, 1], table[node, 2], table[node, 3] = segment
