"""Travel on real roads, through OSRM: matrices for a problem, and the streets of a route."""

from tabukit.plugins.roads.answers import Leg, Table
from tabukit.plugins.roads.base import Roads
from tabukit.plugins.roads.extract import Extract
from tabukit.plugins.roads.options import roads_from
from tabukit.plugins.roads.server import Server

__all__ = ["Extract", "Leg", "Roads", "Server", "Table", "roads_from"]
