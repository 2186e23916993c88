"""The roads that the options `map` and `osrm` name."""

from os import PathLike

from tabukit import InputError
from tabukit.plugins.roads.base import Roads
from tabukit.plugins.roads.extract import Extract
from tabukit.plugins.roads.server import Server


def roads_from(
    map: str | PathLike[str] | Roads | None = None, osrm: str | Roads | None = None
) -> Roads | None:
    """The roads that a reader's option `map` or `osrm` names.

    Args:
        map: The path of an OpenStreetMap extract, or `Roads`.
        osrm: The address of an OSRM server, or `Roads`.

    Returns:
        An `Extract`, a `Server` or the `Roads` that were given; None if neither option is given.

    Raises:
        InputError: If both are given, or if the file or the address cannot be used.
    """
    if map is not None and osrm is not None:
        raise InputError("give either --map or --osrm, not both")
    if map is not None:
        return map if isinstance(map, Roads) else Extract(map)
    if osrm is not None:
        return osrm if isinstance(osrm, Roads) else Server(osrm)
    return None
