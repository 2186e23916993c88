"""Built-in parts that other parts derive from, hold or consult.

Each is imported when it is first asked for, so that a run loads only those of its recipe.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

_HOMES = {
    "Arcs": "problems.routing.search.attributes",
    "Lateness": "problems.routing.timing.lateness",
    "TimeWarp": "problems.routing.timing.time_warp",
    "neutral_kernel": "strategies.neutral",
    "Pacing": "strategies.pacing",
    "Relinkable": "strategies.relinkable",
    "swapped_toward": "strategies.relinkable",
    "EliteSearch": "strategies.relinking",
    "PathRelinking": "strategies.relinking",
    "Rounds": "strategies.rounds",
    "I1": "strategies.route_neighborhoods.i1",
}
__all__ = [
    "I1",
    "Arcs",
    "EliteSearch",
    "Lateness",
    "Pacing",
    "PathRelinking",
    "Relinkable",
    "Rounds",
    "TimeWarp",
    "neutral_kernel",
    "swapped_toward",
]

if TYPE_CHECKING:
    from tabukit.plugins.problems.routing.search.attributes import Arcs
    from tabukit.plugins.problems.routing.timing.lateness import Lateness
    from tabukit.plugins.problems.routing.timing.time_warp import TimeWarp
    from tabukit.plugins.strategies.neutral import neutral_kernel
    from tabukit.plugins.strategies.pacing import Pacing
    from tabukit.plugins.strategies.relinkable import Relinkable, swapped_toward
    from tabukit.plugins.strategies.relinking import EliteSearch, PathRelinking
    from tabukit.plugins.strategies.rounds import Rounds
    from tabukit.plugins.strategies.route_neighborhoods.i1 import I1
else:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"tabukit.plugins.{_HOMES[name]}"), name)
