"""The parts that steer a search. Those outside `routing` work on any problem."""

from tabukit import Part, hookimpl
from tabukit.plugins.strategies import (
    aspiration,
    diversification,
    intensification,
    memory,
    penalty,
    phases,
    selection,
    stop,
)
from tabukit.plugins.strategies.routing.fleet import Fleet
from tabukit.plugins.strategies.routing.genius import Genius
from tabukit.plugins.strategies.routing.recombine import Recombine
from tabukit.plugins.strategies.routing.repair import Repair
from tabukit.plugins.strategies.routing.savings import Savings
from tabukit.plugins.strategies.routing.shrink import Shrink
from tabukit.plugins.strategies.routing.sweep import Sweep


@hookimpl
def tabukit_parts() -> list[type[Part]]:
    return [
        aspiration.Never,
        aspiration.Best,
        aspiration.Record,
        aspiration.PerAttribute,
        diversification.Unbiased,
        diversification.Frequency,
        diversification.Overdue,
        intensification.Idle,
        intensification.Descent,
        memory.Forgetful,
        memory.Recency,
        memory.Reactive,
        penalty.Fixed,
        penalty.Adaptive,
        penalty.Balanced,
        phases.Plain,
        selection.BestOfAll,
        selection.Annealing,
        stop.Stagnation,
        stop.Target,
        Fleet,
        Genius,
        Recombine,
        Repair,
        Savings,
        Shrink,
        Sweep,
    ]
