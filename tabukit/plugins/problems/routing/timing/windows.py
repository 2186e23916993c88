"""The arithmetic of one time window, for every part of the search.

`segments` has the same for a stretch of a route. The independent check has its own.
"""

from tabukit import compiled, inline
from tabukit.plugins.problems.routing.search.network import Network

__all__ = ["departure", "lateness", "latest_arrival", "leaving", "pass_through", "service_start"]


@compiled
@inline
def service_start(network: Network, node: int, arrival: float) -> float:
    """When service starts at a `node` of a `network` after this `arrival`, however late."""
    return max(arrival, network.earliest[node])


@compiled
@inline
def lateness(network: Network, node: int, arrival: float) -> float:
    """By how much an `arrival` misses the window of a `node` of a `network`."""
    return max(0.0, arrival - network.latest[node])


@compiled
@inline
def departure(network: Network, node: int, arrival: float) -> float:
    """When a vehicle leaves a `node` of a `network` after this `arrival`, under time warp, which
    puts a late vehicle back to the window's end."""
    return min(service_start(network, node, arrival), network.latest[node]) + network.service[node]


@compiled
@inline
def leaving(network: Network, origin: int, ready: float, node: int) -> float:
    """When a vehicle leaves a `node` of a `network`, late or not, if it comes from the node
    `origin` and left there at the time `ready`."""
    arrival = ready + network.duration(origin, node)
    return service_start(network, node, arrival) + network.service[node]


@compiled
@inline
def latest_arrival(network: Network, node: int, onward: float, due: float) -> float:
    """The latest arrival at a `node` of a `network` that meets its window, and lets the vehicle
    reach the next node by the time `due`. `onward` is the travel time between the two."""
    return min(network.latest[node], due - onward - network.service[node])


@compiled
@inline
def pass_through(
    network: Network, visit: int, arrival: float, onward: float, due: float
) -> tuple[float, float]:
    """The time warp at a visit and at the node after it, and the arrival at that node.

    Args:
        network: The problem as arrays.
        visit: The visit.
        arrival: When the vehicle reaches the visit.
        onward: The travel time from the visit to the next node.
        due: The latest arrival at that node.
    """
    next_arrival = departure(network, visit, arrival) + onward
    return lateness(network, visit, arrival) + max(0.0, next_arrival - due), next_arrival
