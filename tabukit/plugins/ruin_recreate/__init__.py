"""Ruin and recreate: the moves, and their removals, orderings and insertions."""

from tabukit import Part, hookimpl


@hookimpl
def tabukit_parts() -> list[type[Part]]:
    from tabukit.plugins.ruin_recreate.absences import Absences
    from tabukit.plugins.ruin_recreate.insertions.adaptive import AdaptiveInsertion
    from tabukit.plugins.ruin_recreate.insertions.greedy import GreedyInsertion
    from tabukit.plugins.ruin_recreate.insertions.nearby import NearbyInsertion
    from tabukit.plugins.ruin_recreate.insertions.regret import RegretInsertion
    from tabukit.plugins.ruin_recreate.move import RuinRecreate
    from tabukit.plugins.ruin_recreate.orderings.mixed import MixedOrder
    from tabukit.plugins.ruin_recreate.orderings.random import RandomOrder
    from tabukit.plugins.ruin_recreate.removals.adaptive import AdaptiveRemoval
    from tabukit.plugins.ruin_recreate.removals.passes import PassRemoval
    from tabukit.plugins.ruin_recreate.removals.random import RandomRemoval
    from tabukit.plugins.ruin_recreate.removals.related import RelatedRemoval
    from tabukit.plugins.ruin_recreate.removals.route import RouteRemoval
    from tabukit.plugins.ruin_recreate.removals.strings import StringRemoval
    from tabukit.plugins.ruin_recreate.removals.worst import WorstRemoval
    from tabukit.plugins.ruin_recreate.requests import ChangeCalls, ReinsertRequest
    from tabukit.plugins.ruin_recreate.strings import Strings

    return [
        Absences,
        ChangeCalls,
        ReinsertRequest,
        RuinRecreate,
        Strings,
        AdaptiveRemoval,
        RandomRemoval,
        RelatedRemoval,
        RouteRemoval,
        PassRemoval,
        StringRemoval,
        WorstRemoval,
        MixedOrder,
        RandomOrder,
        AdaptiveInsertion,
        GreedyInsertion,
        NearbyInsertion,
        RegretInsertion,
    ]
