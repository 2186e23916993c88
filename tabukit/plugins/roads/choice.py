"""The roads that the options `map` and `osrm` name."""

from os import PathLike

from tabukit import InputError
from tabukit.plugins.roads.base import Roads
from tabukit.plugins.roads.extract import Extract
from tabukit.plugins.roads.server import Server


def roads_from(
    map: str | PathLike[str] | Roads | None = None, osrm: str | Roads | None = None
) -> Roads | None:
    """For a reader: the roads that its option `map` or `osrm` names; None if neither is given."""
    if map is not None and osrm is not None:
        raise InputError("give either --map or --osrm, not both")
    if map is not None:
        return map if isinstance(map, Roads) else Extract(map)
    if osrm is not None:
        return osrm if isinstance(osrm, Roads) else Server(osrm)
    return None
