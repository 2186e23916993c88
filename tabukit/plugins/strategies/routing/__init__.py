"""The parts that steer a search of routes, and the moves that share GENI with them."""

from tabukit import Part, hookimpl


@hookimpl
def tabukit_parts() -> list[type[Part]]:
    from tabukit.plugins.strategies.routing.arc_frequency import ArcFrequency
    from tabukit.plugins.strategies.routing.customer_frequency import CustomerFrequency
    from tabukit.plugins.strategies.routing.descend import Descend
    from tabukit.plugins.strategies.routing.elite import Elite
    from tabukit.plugins.strategies.routing.fleet import Fleet
    from tabukit.plugins.strategies.routing.geni.geni import Geni
    from tabukit.plugins.strategies.routing.geni.restring import Restring
    from tabukit.plugins.strategies.routing.genius import Genius
    from tabukit.plugins.strategies.routing.giant_tour import GiantTour
    from tabukit.plugins.strategies.routing.random_fill import RandomFill
    from tabukit.plugins.strategies.routing.recombine import Recombine
    from tabukit.plugins.strategies.routing.repair import Repair
    from tabukit.plugins.strategies.routing.savings import Savings
    from tabukit.plugins.strategies.routing.shrink import Shrink
    from tabukit.plugins.strategies.routing.subproblems import Subproblems
    from tabukit.plugins.strategies.routing.sweep import Sweep

    return [
        ArcFrequency,
        CustomerFrequency,
        Descend,
        Elite,
        Fleet,
        Geni,
        Genius,
        GiantTour,
        RandomFill,
        Recombine,
        Repair,
        Restring,
        Savings,
        Shrink,
        Subproblems,
        Sweep,
    ]
