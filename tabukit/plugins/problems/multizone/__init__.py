"""Multi-zone multi-trip routing with timed supply points. `tabukit.multizone` has the public names.

`model` is the problem in plain Python, `search` its compiled form, and `parts` the moves and
strategies that routing does not have.
"""

from tabukit import Part, Reader, hookimpl


@hookimpl
def tabukit_parts() -> list[type[Part]]:
    from tabukit.plugins.problems.multizone.parts.assignment import Rechain
    from tabukit.plugins.problems.multizone.parts.legs import Legs
    from tabukit.plugins.problems.multizone.parts.memory import PerZone
    from tabukit.plugins.problems.multizone.parts.trip_moves import ExchangeTrips, RelocateTrip
    from tabukit.plugins.problems.multizone.search.arcs import TripArcs
    from tabukit.plugins.problems.multizone.search.evaluator import Appointments
    from tabukit.plugins.problems.multizone.search.trips import Trips

    return [Trips, Appointments, TripArcs, Legs, PerZone, Rechain, RelocateTrip, ExchangeTrips]


@hookimpl
def tabukit_readers() -> list[Reader]:
    from tabukit.plugins.problems.multizone.model import reader

    return [Reader("multi-zone JSON", reader.recognizes, reader.parse)]
