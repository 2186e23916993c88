"""An OpenStreetMap extract, on which OSRM's bindings find routes inside this process."""

import os
import sys
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any

import importlib_metadata

from tabukit import FloatMatrix, InputError, tools
from tabukit.plugins.roads import preparation
from tabukit.plugins.roads.answers import Refusal
from tabukit.plugins.roads.base import Roads
from tabukit.plugins.roads.store import key_of

PROFILES = ("car", "bicycle", "foot")
OLDEST_PYTHON = (3, 12)  # that osrm-bindings has wheels for
_SUFFIXES = (".pbf", ".osm", ".osm.bz2", ".osm.gz")


class Extract(Roads):
    """The roads of an OpenStreetMap extract. It needs the extra `roads`, and Python 3.12 or later.

    The file is prepared into the cache when it is first needed. Nothing leaves the machine.

    Args:
        path: The file, which ends in `.osm.pbf`, `.osm`, `.osm.bz2` or `.osm.gz`.
        profile: Who travels: "car", "bicycle" or "foot".
    """

    _BLOCK_SIZE = 1000

    def __init__(self, path: str | os.PathLike[str], profile: str = "car") -> None:
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"--map needs the name of a file, not {repr(path)[:40]}")
        if profile not in PROFILES:
            hint = tools.suggest(str(profile), PROFILES)
            raise InputError(f"there is no profile {profile!r}. {hint}")
        super().__init__(os.fspath(path))
        _bindings()
        self._path = Path(os.path.abspath(path))
        self._profile = profile
        self._digest = ""
        self._engine: Any = None
        if not os.path.isfile(self._path):
            raise InputError(f"{self.name}: there is no such file, which --map needs")
        if not self._path.name.endswith(_SUFFIXES):
            raise InputError(f"{self.name}: --map needs an OpenStreetMap extract, named *.osm.pbf")

    def options(self) -> dict[str, str]:
        return {"map": self.name}

    def _identity(self) -> str:
        if not self._digest:
            version = importlib_metadata.version("osrm-bindings")  # files fit one version only
            self._digest = key_of(preparation.digest_of(self._path), self._profile, version)
        return self._digest

    def _ask_table(self, points: FloatMatrix, sources: range, destinations: range) -> Any:
        request = _bindings().TableParameters(
            coordinates=list(map(tuple, points.tolist())),
            sources=list(sources),
            destinations=list(destinations),
            annotations=["duration", "distance"],
            generate_hints=False,
        )
        return _answer(self._loaded().Table, request)

    def _ask_route(self, points: FloatMatrix) -> Any:
        request = _bindings().RouteParameters(
            coordinates=list(map(tuple, points.tolist())),
            steps=True,
            geometries="geojson",
            overview="false",
            continue_straight=False,
            generate_hints=False,
        )
        return _answer(self._loaded().Route, request)

    def _loaded(self) -> Any:
        if self._engine is None:
            osrm = _bindings()
            script = Path(osrm.__path__[0], "share", "profiles", f"{self._profile}.lua")
            base = preparation.prepared(self._path, script, self._identity())
            try:
                self._engine = osrm.OSRM(
                    storage_config=str(base), algorithm="CH", use_shared_memory=False
                )
            except (RuntimeError, MemoryError) as error:
                raise InputError(
                    f"{self.name}: its prepared form cannot be loaded ({error}). "
                    f"Delete {base.parent} to prepare it again"
                ) from None
        return self._engine

    def __getstate__(self) -> dict[str, Any]:
        """Leave out OSRM's engine, which cannot be sent to other processes with a problem."""
        return vars(self) | {"_engine": None}


def _bindings() -> ModuleType:
    try:
        osrm = tools.optional("osrm", "roads")
    except InputError:
        if sys.version_info >= OLDEST_PYTHON:
            raise
        raise InputError(
            "--map needs Python 3.12 or later, as OSRM's package osrm-bindings does, and this is "
            f"Python {sys.version_info[0]}.{sys.version_info[1]}. Install 'tabukit[roads]' with a "
            "newer Python, or ask a server with --osrm URL"
        ) from None
    if not hasattr(osrm, "TableParameters"):  # other packages and folders have this name too
        raise InputError(
            f"--map needs osrm-bindings, but the module osrm is something else: {osrm!r}. "
            "Remove that, and with Python 3.12 or later run: pip install 'tabukit[roads]'"
        )
    return osrm


def _answer(service: Callable[[Any], Any], request: Any) -> Any:
    try:
        return service(request)
    except RuntimeError as error:  # as in "NoRoute - Impossible route between points"
        code, _, message = str(error).partition(" - ")
        raise Refusal(code, message) from None
